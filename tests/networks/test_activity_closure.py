"""Growth by activity and triadic closure, against exact chances and a plain reference."""

import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import growth_reference
from reference.agreement import assert_distribution, assert_mean, assert_same_mean
from scipy import stats

import contagio
from contagio import InputError
from contagio.networks.assembly import largest_component
from contagio.networks.generators import link_growth
from contagio.networks.generators.link_growth import Schedule, grow
from contagio.networks.storage import load_network, save_network


def generate(seed=0, **keys):
    return contagio.generate("activity_closure", seed=seed, **keys)


def in_order(network):
    return network.to_pandas().sort_values("time")[["source", "target"]].to_numpy()


def around(links, nodes):
    sets = [set() for _ in range(nodes)]
    for one, other in links:
        sets[one].add(other)
        sets[other].add(one)
    return sets


def link_chances(links, activity, closure, by_walk):
    sets = around(links, len(activity))
    able = [node for node, known in enumerate(sets) if len(known) < len(sets) - 1]
    return {
        (source, target): chance * activity[source] / activity[able].sum()
        for source in able
        for target, chance in growth_reference.target_chances(
            sets, source, closure, by_walk
        ).items()
    }


@pytest.mark.parametrize("by_walk", [True, False])
@pytest.mark.parametrize("activity", [[1, 1, 2, 3, 5, 8, 1], [1, 1, 2, 3, 4000, 9000, 1]])
def test_every_link_is_drawn_with_its_exact_chance(activity, by_walk):
    """Links are sorted into classes, whose chances are added up from the network before each."""
    activity, rng = np.array(activity, float), np.random.default_rng(1)
    found, expected = Counter(), Counter()
    for _ in range(400):
        links = grow(rng, Schedule(7, 0, 18, 0, 0), activity, 0.7, by_walk, False)[0].tolist()
        for at, link in enumerate(links):
            sets = around(links[:at], 7)
            for pair, chance in link_chances(links[:at], activity, 0.7, by_walk).items():
                kind = pair[0], len(sets[pair[0]] & sets[pair[1]])
                expected[kind] += chance
                found[kind] += list(pair) == link
    counts = np.array([found[kind] for kind in expected])
    assert counts.sum() == 400 * 18
    assert_distribution(counts, np.array(list(expected.values())) / counts.sum())


@pytest.mark.parametrize("by_walk", [True, False])
def test_growth_with_deletion_is_like_its_reference(by_walk):
    activity, rng = np.tile([1.0, 6, 0.3], 10), np.random.default_rng(2)

    def features(links):
        matrix = np.zeros((30, 30))
        matrix[tuple(np.transpose(links))] = 1
        matrix += matrix.T
        degrees, triangles = matrix.sum(axis=0), np.trace(matrix @ matrix @ matrix)
        return degrees.var(), degrees[:10].sum(), degrees[1::3].sum(), triangles

    schedule = Schedule(10, 0, 80, 20, 30)
    ours = [features(grow(rng, schedule, activity, 0.8, by_walk, False)[0]) for _ in range(1500)]
    references = [
        features(growth_reference.grow(s, activity, 10, 80, 30, 0.8, by_walk)) for s in range(500)
    ]
    for first, second in zip(np.transpose(ours), np.transpose(references), strict=True):
        assert_same_mean(first, second)


def test_without_closure_degree_given_activity_is_poisson():
    network = generate(nodes=40_000, mean_degree=6, activity_exponent=1, activity_range=[1, 30])
    activity = network.attributes["activity"]
    means = 3 * (1 + activity / activity.mean())
    for chosen in (activity < 3, activity > 15):
        chances = stats.poisson.pmf(np.arange(50)[:, None], means[chosen]).mean(axis=1)
        assert_distribution(np.bincount(network.degrees[chosen], minlength=50), chances)


@pytest.mark.parametrize("exponent", [0, 0.79, 1, 1.5, 3])
def test_activity_follows_its_power_law(exponent):
    activity = generate(nodes=5000, mean_degree=0, activity_exponent=exponent).attributes[
        "activity"
    ]
    edges = np.geomspace(0.001, 1, 13)
    masses = np.diff(np.log(edges) if exponent == 1 else edges ** (1 - exponent))
    assert_distribution(np.histogram(activity, edges)[0], masses / masses.sum())


def test_activity_may_have_any_distribution():
    law = {"distribution": "gamma", "mean": 3, "sd": 2}
    activity = generate(nodes=5000, mean_degree=2, activity=law).attributes["activity"]
    assert_mean(activity, 3)
    assert_mean((activity - 3) ** 2, 4)


def test_growth_without_steps_is_a_random_recursive_tree():
    network = generate(nodes=20_000, mean_degree=2 - 1e-4, initial_nodes=1)
    assert contagio.describe(network, measures={"only": ["components"]})["components"] == 1
    assert_distribution(np.bincount(network.degrees, minlength=40)[1:], 0.5 ** np.arange(1, 40))


def test_newcomers_arrive_evenly_and_times_give_the_order():
    network = generate(nodes=60, mean_degree=5, initial_nodes=10, closure=0.5)
    assert sorted(network.to_pandas().time) == list(range(150))
    newest = np.maximum.accumulate(in_order(network).max(axis=1))
    assert np.searchsorted(newest, np.arange(10, 60)).tolist() == list(range(2, 150, 3))


def test_deletion_is_uniform_among_the_links():
    times = generate(nodes=4000, mean_degree=5, deletion=0.5).to_pandas().time / 20_000
    # A link made at the share s of all time outlives the deletions with the chance s.
    assert_distribution(np.histogram(times, 10, (0, 1))[0], np.diff(np.linspace(0, 1, 11) ** 2))


@settings(max_examples=150)
@given(st.data(), st.integers(1, 40), st.sampled_from([0, 0.5, 1]), st.sampled_from([0, 0.3, 0.9]))
def test_any_network_is_simple_and_has_its_links(data, nodes, closure, deletion):
    first = data.draw(st.integers(1, nodes))
    initial_links = data.draw(st.integers(0, first * (first - 1) // 2))
    links = data.draw(st.integers(initial_links + nodes - first, nodes * (nodes - 1) // 2))
    laws = [None, *({"distribution": kind, "mean": 1, "shape": shape} for kind, shape in SKEWED)]
    network = generate(
        nodes=nodes,
        mean_degree=2 * links / nodes,
        closure=closure,
        deletion=deletion,
        initial_nodes=first,
        initial_mean_degree=2 * initial_links / first,
        second_neighbour=data.draw(st.sampled_from(["walk", "uniform"])),
        activity=data.draw(st.sampled_from(laws)),
    )
    assert (network.node_count, network.edge_count) == (nodes, links)
    assert not links or network.to_pandas().time.nunique() == links


SKEWED = [("lognormal", 1), ("lognormal", 10), ("gamma", 0.02), ("weibull", 0.02)]


def test_looking_ahead_and_making_room_change_nothing(monkeypatch):
    """The larger network is drawn with both, and its first links must be the smaller one's."""
    keys = {"nodes": 3000, "closure": 0.9, "activity_exponent": 1.5}
    small = in_order(generate(mean_degree=40, **keys))
    monkeypatch.setattr(link_growth, "_room", lambda schedule, _: np.zeros(schedule.nodes))
    assert (in_order(generate(mean_degree=80, **keys))[: len(small)] == small).all()


def test_times_change_no_link_and_bring_no_weights(tmp_path):
    keys = {"nodes": 500, "mean_degree": 3, "closure": 0.6, "deletion": 0.2}
    timed, plain = generate(**keys), generate(link_times=False, **keys)
    assert np.array_equal(timed.neighbours, plain.neighbours)
    assert plain.contact_times is None
    assert not np.array_equal(timed.neighbours, generate(seed=1, **keys).neighbours)
    save_network(timed, tmp_path)
    assert load_network(tmp_path).to_pandas().equals(timed.to_pandas())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for network in (timed, largest_component(timed)):
            contagio.simulate(network, "SIR", transmission_rate=1, recovery_rate=1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mean_degree": 100}, "mean_degree: 100 nodes allow a degree of at most 99"),
        ({"closure": 1.2}, "closure: should be less than or equal to 1"),
        ({"initial_nodes": 101}, "initial_nodes: should be at most nodes"),
        ({"initial_nodes": 10, "mean_degree": 1}, "mean_degree: .* give 1.8 already"),
        ({"initial_mean_degree": 5}, "mean_degree: .* give 5 already"),
        ({"initial_nodes": 3, "initial_mean_degree": 3}, "initial_mean_degree: 3 nodes allow"),
        ({"deletion": 1}, "deletion: should be less than 1"),
        ({"deletion": 1 - 1e-9}, "deletion: would take"),
        ({"activity_range": [1, 2]}, "activity_range: needs activity_exponent"),
        ({"activity_exponent": 1, "activity_range": [2, 1]}, r"should be \[lowest, highest\]"),
        ({"activity_exponent": -1}, "activity_exponent: should be greater"),
        ({"activity_exponent": 1, "activity": {"distribution": "fixed", "mean": 1}}, "contradicts"),
        ({"second_neighbour": "any"}, "'walk' or 'uniform'"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        generate(**{"nodes": 100, "mean_degree": 4} | keys)

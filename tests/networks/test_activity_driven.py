"""The temporal network of Perra et al. (2012), and epidemics on it."""

import numpy as np
import pytest
from reference.agreement import assert_distribution, assert_mean, assert_same_mean
from scipy import stats

import contagio
from contagio import InputError
from contagio.networks.generation import parse_family

POWER_LAW = {"activity_exponent": 2, "activity_range": [0.02, 1]}
STEPPED = {"time_step": 1, "temporal": True}


def generate(seed=0, **keys):
    return contagio.generate("activity_driven", seed=seed, **keys)


def fixed(mean):
    return {"distribution": "fixed", "mean": mean}


def test_contacts_follow_activity_and_are_even_in_time():
    keys = {"nodes": 3000, "steps": 40, "contacts": 3, **POWER_LAW}
    network = generate(**keys)
    rows, activity = network.to_pandas(), network.attributes["activity"]
    counts = np.bincount(np.r_[rows.source, rows.target], minlength=3000)
    for chosen in (activity < 0.03, activity > 0.3):
        assert_mean((counts - 120 * (activity + activity.mean()))[chosen], 0)
    assert_distribution(np.bincount(rows.time) // 3, np.full(40, 1 / 40))
    assert network.weights is None
    assert parse_family("activity_driven", keys).size()[1] == pytest.approx(len(rows), rel=0.1)


def test_a_pair_meets_with_its_chance_in_every_step():
    rows = generate(nodes=6, steps=4000, contacts=2, activity=fixed(0.5)).to_pandas()
    met = np.bincount(rows.time[(rows.source == 0) & (rows.target == 5)], minlength=4000)
    chance = 1 - (1 - 0.5 * 2 / 5) ** 2
    counts = np.bincount(met.reshape(-1, 4).sum(axis=1), minlength=5)
    assert_distribution(counts, stats.binom.pmf(np.arange(5), 4, chance))


def test_those_always_active_who_meet_everyone_do_so():
    assert len(generate(nodes=5, steps=7, contacts=4, activity=fixed(3)).to_pandas()) == 70


def plain_sis(rng, activity, steps, infected, transmission, recovery):
    """Each step's contacts are drawn as it comes, and forgotten."""
    nodes = len(activity)
    ill = rng.permutation(nodes) < infected
    for _ in range(steps):
        active = np.flatnonzero(rng.random(nodes) < activity)
        met = (active + rng.integers(1, nodes, len(active))) % nodes
        pairs = np.unique(np.r_[active * nodes + met, met * nodes + active])
        caught = (pairs % nodes)[ill[pairs // nodes] & (rng.random(len(pairs)) < transmission)]
        ill = np.where(ill, rng.random(nodes) >= recovery, np.isin(np.arange(nodes), caught))
    return ill.sum()


def test_sis_is_like_a_reference_that_keeps_no_network():
    rng, ours, plain = np.random.default_rng(1), [], []
    keys = {"transmission_probability": 0.8, "recovery_probability": 0.1, "until": 20, **STEPPED}
    for seed in range(60):
        network = generate(seed, nodes=1500, steps=20, **POWER_LAW)
        run = contagio.simulate(network, "SIS", initial_infected=300, seed=seed, **keys)
        ours.append(run.runs.final_infected.mean())
        plain.append(plain_sis(rng, network.attributes["activity"], 20, 300, 0.8, 0.1))
    assert_same_mean(ours, plain)


@pytest.mark.parametrize("excess", [0.85, 1.15])
def test_sis_has_the_published_threshold(excess):
    """It is where transmission / recovery = 1 / (m (<a> + √<a²>)), 30% under that for equal a."""
    network = generate(nodes=10_000, steps=250, contacts=2, **POWER_LAW)
    activity = network.attributes["activity"]
    threshold = 0.25 / (2 * (activity.mean() + np.sqrt(np.mean(activity**2))))
    keys = {"recovery_probability": 0.25, "until": 250, "initial_infected": 200, **STEPPED}
    run = contagio.simulate(
        network, "SIS", transmission_probability=excess * threshold, replicates=8, **keys
    )
    assert run.runs.final_infected.mean() > 200 if excess > 1 else run.runs.final_infected.max() < 5


def test_a_network_without_any_contact_says_so():
    network = generate(nodes=10, steps=1, activity=fixed(1e-9))
    with pytest.raises(InputError, match="no contact times"):
        contagio.simulate(network, "SI", transmission_rate=1, until=1, temporal=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"activity": None}, "needs activity_exponent or activity"),
        ({"contacts": 100}, "contacts: 100 nodes allow a degree of at most 99"),
        ({"steps": 0}, "steps: should be greater"),
        ({"steps": 10**8}, "steps: would give 5,000,000,000 contacts"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        generate(**{"nodes": 100, "steps": 5, "activity": fixed(0.5)} | keys)

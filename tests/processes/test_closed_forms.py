import math

import numpy as np
import pytest
from reference.agreement import assert_distribution, assert_mean
from scipy import stats

import contagio
from contagio import Network

PAIR = Network.from_edges([(0, 1)])
FIRST = {"initial_infected": {"nodes": [0]}, "replicates": 50_000}
STAYS = {
    "gamma": ({"shape": 3}, stats.gamma(3, scale=2 / 3)),
    "gamma below one": ({"sd": 4}, stats.gamma(0.25, scale=8)),
    "weibull": ({"shape": 2}, stats.weibull_min(2, scale=2 / math.gamma(1.5))),
    "weibull by its spread": ({"sd": 2}, stats.expon(scale=2)),
    "lognormal": ({"sd": 2}, stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
    "exponential": ({}, stats.expon(scale=2)),
}


def period(name):
    return {"distribution": name.split()[0], "mean": 2} | (STAYS[name][0] if name in STAYS else {})


@pytest.mark.parametrize("name", STAYS)
def test_stays_follow_their_distribution_and_steps_round_them_up(name):
    keys, law = {"transmission_rate": 0, "infectious_period": period(name), **FIRST}, STAYS[name][1]
    exact = contagio.simulate(PAIR, "SIR", **keys).runs.duration
    assert stats.kstest(exact, law.cdf).pvalue > 1e-4
    stepped = contagio.simulate(PAIR, "SIR", time_step=0.5, **keys).runs.duration
    counts = np.bincount((stepped * 2).astype(int), minlength=2000)
    assert_distribution(counts, np.diff(law.cdf(np.arange(-1, len(counts)) / 2)))


@pytest.mark.parametrize("time_step", [None, 0.1])
@pytest.mark.parametrize("name", [*STAYS, "fixed"])
def test_transmissibility_is_the_chance_that_a_link_transmits(name, time_step):
    out = contagio.simulate(
        PAIR,
        "SIR",
        transmissibility=0.3,
        infectious_period=period(name),
        time_step=time_step,
        **FIRST,
    )
    assert_mean(out.runs.ever_infected - 1, 0.3)


def test_certain_steps_move_one_link_at_a_time():
    line = contagio.generate("lattice", shape=[3000])
    keys = {"transmission_probability": 1, "incubation_probability": 1, "recovery_probability": 1}
    out = contagio.simulate(
        line, "SEIR", time_step=0.1, initial_infected={"nodes": [0]}, record="tree", **keys
    )
    assert out.tree.time.to_numpy()[1:] == pytest.approx(0.1 * (2 * np.arange(1, 3000) - 1))
    assert out.runs.peak_infected[0] == 1


def test_the_peak_is_a_state_that_lasted():
    # Three index cases recover at the moment at which nothing else happens in between.
    network = contagio.generate("complete", nodes=6)
    keys = {"transmission_probability": 1, "recovery_probability": 1, "time_step": 1}
    run = contagio.simulate(network, "SIR", initial_infected=2, **keys).runs.iloc[0]
    assert (run.peak_infected, run.peak_time, run.duration) == (4, 1, 2)


def test_exclusive_probabilities_add_up():
    exits = [{"from": "I", "to": to, "probability": p} for to, p in (("R", 0.7), ("D", 0.3))]
    model = {"compartments": list("SIRD"), "infected": "I", "transitions": exits}
    runs = contagio.simulate(PAIR, model, time_step=1, **FIRST).runs
    assert (runs.duration == 1).all()
    assert_mean(runs.final_D, 0.3)


@pytest.mark.parametrize("time_step", [None, 0.5])
@pytest.mark.parametrize(("trait", "variance"), [("susceptibility", 0), ("infectiousness", 1)])
def test_traits_from_a_distribution_belong_to_the_node(trait, variance, time_step):
    star = Network.from_edges([(0, 1), (0, 2)])
    keys = {trait: {"distribution": "gamma", "mean": 1, "shape": 0.5}, "time_step": time_step}
    cases = contagio.simulate(
        star, "SI", transmission_rate=1, until=1, **keys, **FIRST
    ).runs.ever_infected
    # Both leaves escape with E[exp(−2x)] if they share the source's trait, else with E[exp(−x)]².
    assert_mean(cases == 1, 5**-0.5 if variance else 1 / 3)


@pytest.mark.parametrize("time_step", [None, 0.5])
def test_imports_are_poisson_and_stop(time_step):
    network = contagio.generate("erdos_renyi", nodes=1000, mean_degree=0)
    keys = {
        "transmission_rate": 1,
        "recovery_rate": 1,
        "initial_infected": 0,
        "immune": {"fraction": 0.97},
    }
    runs = contagio.simulate(
        network, "SIR", import_rate=2, imports_until=3, time_step=time_step, replicates=4000, **keys
    ).runs
    assert_distribution(
        np.bincount(runs.ever_infected, minlength=40), stats.poisson(6).pmf(np.arange(40))
    )


def test_contacts_are_replayed_in_order():
    keys = {
        "transmission_probability": 1,
        "time_step": 20 / 86400,
        "temporal": True,
        "initial_infected": {"nodes": ["a"]},
    }

    def reached(times, **more):
        network = Network.from_edges(
            [("a", "b"), ("b", "c"), ("c", "d")], times=np.array(times) / 86400
        )
        return (
            contagio.simulate(network, "SI", replicates=20, **keys, **more)
            .runs.ever_infected.unique()
            .tolist()
        )

    assert reached([7000, 7020, 7060]) == [4]
    assert reached([7000, 7000, 7020]) == [2]
    assert reached([7040, 7020, 7000]) == [2]
    assert reached([7040, 7020, 7000], loop=True, until=100 / 86400) == [3]


def test_a_closed_link_stays_closed_even_if_transmission_is_certain():
    closure = [{"at": 0, "until": 7, "scale_transmission": 0}]
    out = contagio.simulate(
        PAIR, "SI", transmission_probability=1, time_step=1, interventions=closure, **FIRST
    )
    assert (out.runs.peak_time == 8).all()
    forever = [{"at": 0, "scale_transmission": 0}]
    assert (
        contagio.simulate(
            PAIR, "SI", transmission_rate=9, interventions=forever, **FIRST
        ).runs.ever_infected.max()
        == 1
    )


def test_window_means_are_time_averages():
    keys = {"transmission_rate": 0, "recovery_rate": 1, "until": 3, "window": [1, 2]}
    out = contagio.simulate(PAIR, "SIS", **keys, **FIRST)
    assert_mean(out.runs.mean_I, math.exp(-1) - math.exp(-2))
    assert out.summary["survival_probability"] == pytest.approx(math.exp(-2), abs=0.007)
    assert out.summary["endemic_I"] == pytest.approx(1)


def test_curves_hold_the_mean_at_their_times():
    for keys in (
        {},
        {"until": 3},
        {"until": 1000},
        {"until": 3, "curve_step": 0.7},
        {"time_step": 0.01},
    ):
        curves = contagio.simulate(
            PAIR, "SIR", transmission_rate=0, recovery_rate=1, **keys, **FIRST
        ).curves
        assert curves.I.to_numpy() == pytest.approx(np.exp(-curves.time), abs=0.01)
        assert curves.time.iloc[-1] == keys.get("until", curves.time.iloc[-1])
        assert "curve_step" in keys or len(curves) > 100


def test_waits_of_very_different_lengths_stay_in_order():
    network = contagio.generate("erdos_renyi", nodes=3000, mean_degree=6)
    for slow in (1e-2, 1e-5, 1e-8, 1e-12):
        keys = {"transmission_rate": slow, "incubation_rate": 1, "recovery_rate": slow}
        out = contagio.simulate(network, "SEIR", initial_infected=30, record="tree", **keys)
        assert out.tree.time.is_monotonic_increasing
        assert out.runs.attack_rate[0] == pytest.approx(0.94, abs=0.03)


def test_alignment_keeps_the_peak_that_delays_flatten():
    network = contagio.generate("erdos_renyi", nodes=20_000, mean_degree=8)
    out = contagio.simulate(network, "SIR", transmission_rate=0.3, recovery_rate=1, replicates=150)
    peak = out.summary["major_peak_infected"]
    assert out.curves.major_I.max() == pytest.approx(peak, rel=0.02)
    assert out.curves.I.max() / out.summary["outbreak_probability"] < 0.9 * peak


def test_shifts_that_shrink_before_until_make_no_false_peak_of_incidence():
    network = contagio.generate("erdos_renyi", nodes=240, mean_degree=9, seed=1)
    keys = {"transmission_rate": 0.07, "incubation_rate": 0.4, "recovery_rate": 0.25}
    keys |= {"time_step": 1, "replicates": 20_000}
    whole, cut = (
        contagio.simulate(network, "SEIR", until=until, **keys).curves["major_incidence"][20:46]
        for until in (None, 45)
    )
    assert 0.9 * whole.max() < cut.max() < whole.max()
    assert np.abs(np.diff(cut, 2)).max() < 0.3

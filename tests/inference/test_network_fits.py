"""The simulation itself, fitted by a particle filter."""

import itertools
from functools import cache

import numpy as np
import pandas as pd
import pytest
from reference import network_fits
from scipy import stats
from scipy.linalg import expm

import contagio
from contagio import InputError
from contagio.base.cautions import collecting_warnings
from contagio.inference.estimates import Search
from contagio.inference.fitting import files_of
from contagio.inference.network import importance
from contagio.inference.network.filter import run_filter
from contagio.inference.network.model import NetworkModel, prepare_target
from contagio.inference.observation.keys import Inference

LINKS = [(0, 1, "home"), (0, 2, "home"), (1, 2, "home"), (2, 3, "work"), (0, 3, "work")]
COUNTS, HOME = [1, 0, 2], 0.3
TINY = {
    "transmission_rate": {"home": HOME, "work": 1},
    "infectious_period": {"distribution": "gamma", "mean": 2, "shape": 2},
    "initial_infected": {"nodes": [0]},
    "interventions": [{"at": 1.5, "scale_transmission": 0.5, "layers": ["work"]}],
    "observed": "incidence",
    "likelihood": "poisson",
    "reporting_fraction": 0.8,
}
WORK = {"transmission_rate.work": [0.05, 2]}
# Each node is susceptible, in one of two infectious stages, or recovered.
STATES = np.array(list(itertools.product(range(4), repeat=4)))


def tiny():
    return contagio.Network.from_pandas(pd.DataFrame(LINKS, columns=["source", "target", "layer"]))


def generator(work):
    rates, matrix = {"home": HOME, "work": work}, np.zeros((len(STATES),) * 2)
    for at, state in enumerate(STATES):
        for node, own in enumerate(state):
            others = ((a + b - node, layer) for a, b, layer in LINKS if node in (a, b))
            force = sum(rates[layer] for other, layer in others if state[other] in (1, 2))
            if own < 3:
                matrix[at, at + 4 ** (3 - node)] = 1 if own else force
    return matrix - np.diag(matrix.sum(axis=1))


@cache
def exact(work):
    """The chance of the counts together with each state at time 3, and at time 4."""
    before, after = (expm(generator(rate) / 2) for rate in (work, work / 2))
    cases, chances = (STATES > 0).sum(axis=1), np.eye(len(STATES))[4**3]
    means = 0.8 * np.maximum(cases - cases[:, None], 0)
    for count, day in zip(COUNTS, [before @ before, before @ after, after @ after], strict=True):
        chances = chances @ (day * stats.poisson.pmf(count, means))
    return chances, chances @ after @ after


def test_the_filter_is_unbiased_for_the_likelihood_of_the_master_equation():
    target = prepare_target(
        {"model": "SIR"} | TINY, Search.parse({"parameters": WORK}), files_of(COUNTS)
    )
    model, rng = NetworkModel(target.keys, target.asked, tiny(), 0), np.random.default_rng(0)
    for work, particles in ((0.2, 16), (1.5, 2000)):
        found = np.exp(
            [run_filter(model, np.array([work]), particles, rng, -np.inf)[0] for _ in range(100)]
        )
        assert (
            abs(found.mean() - exact(work)[0].sum()) < 3.5 * stats.sem(found) < 0.3 * found.mean()
        )


@pytest.fixture(scope="module")
def tiny_fit():
    with collecting_warnings():
        keys = {"parameters": WORK, "iterations": 250, "particles": 64} | TINY
        return contagio.calibrate(tiny(), "SIR", method="likelihood", data=COUNTS, **keys)


RATES = 0.05 + 1.95 * (np.arange(20) + 0.5) / 20


def test_the_posterior_is_that_of_the_master_equation(tiny_fit):
    weights = np.array([exact(work)[0].sum() for work in RATES])
    mean = np.average(RATES, weights=weights)
    draws = tiny_fit.draws["transmission_rate.work"]
    assert draws.mean() == pytest.approx(mean, abs=0.08)
    assert draws.var() == pytest.approx(np.average((RATES - mean) ** 2, weights=weights), rel=0.2)


@pytest.mark.parametrize(("until", "which"), [(3 + 1e-6, 0), (4, 1)])
def test_the_present_state_and_the_next_are_those_of_the_master_equation(tiny_fit, until, which):
    """The second holds only if people keep the time that they have been infectious for."""
    fitted = {"from": tiny_fit, "start": "last_count", "draws": 400}
    with collecting_warnings():
        found = contagio.simulate(
            tiny(), "SIR", fitted=fitted, until=until, replicates=3, record=["final_states"]
        ).final_states
    chances = sum(exact(work)[which] for work in RATES)
    for name, stages in (("S", [0]), ("I", [1, 2])):
        shares = (found.state == name).groupby(found.node.astype(int)).mean().to_numpy()
        assert shares == pytest.approx(chances @ np.isin(STATES, stages) / chances.sum(), abs=0.075)


@pytest.mark.parametrize("size", [1, 3, 8])
def test_importance_sampling_finds_a_narrow_posterior_through_noise(size):
    rng, inference, rounds = np.random.default_rng(size), Inference.parse({"posterior": True}), []
    centre = np.linspace(-1, 1, size)
    while (
        len(rounds) < importance.ROUNDS
        and (stage := (stages := importance.stages_of(rounds, size, inference))[-1]).points_each
    ):
        points, variance = stage.proposal.draw(rng, 4 * stage.points_each), 60 / stage.particles
        logs = -np.square((points - centre) / 0.05).sum(axis=1) / 2
        logs += rng.normal(-variance / 2, variance**0.5, len(points))
        rounds.append(
            importance.Round(
                points, logs, np.arange(len(points)) % 4, variance * rng.exponential(1, 4)
            )
        )
    kept = sum(each.is_kept for each in stages[: len(rounds)])
    points, logs = importance.weights_of(stages[: len(rounds)][-kept:], rounds[-kept:])
    mean = np.average(points, axis=0, weights=np.exp(logs))
    spread = np.average((points - mean) ** 2, axis=0, weights=np.exp(logs)) ** 0.5
    assert importance.effective_count(np.exp(logs)) >= 300
    assert mean == pytest.approx(centre, abs=0.012)
    assert spread == pytest.approx([0.05] * size, rel=0.17)


def test_the_same_seed_gives_the_same_tables_on_any_number_of_cores(monkeypatch):
    found = []
    for cores in (1, 3):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        with collecting_warnings() as warnings:
            keys = {"parameters": WORK, "iterations": 20, "particles": 16} | TINY
            found.append(
                contagio.calibrate(tiny(), "SIR", method="likelihood", data=COUNTS, **keys)
            )
        assert any("Raise `iterations`" in each for each in warnings)
    pd.testing.assert_frame_equal(found[0].draws, found[1].draws)


SMALL = {"recovery_rate": 0.25, "initial_infected": 3, "observed": "incidence"}


def small(data=(2, 3, 5, 4, 6, 3), **keys):
    network = contagio.generate("erdos_renyi", nodes=200, mean_degree=6)
    keys = {"parameters": {"r0": [0.5, 3]}} | SMALL | keys
    return contagio.calibrate(
        network, keys.pop("model", "SIR"), method="likelihood", data=list(data), **keys
    )


def test_a_filter_that_collapses_says_so():
    with collecting_warnings() as warnings:
        found = small(
            [0, 40, 0, 0, 45, 0, 0, 30], likelihood="poisson", particles=16, iterations=20
        )
    assert found.summary["status"] == "filter collapses"
    assert "Raise `particles`" in warnings[0]


def test_r0_is_that_of_the_edge_based_closure():
    with collecting_warnings():
        draw = small(iterations=20).draws.iloc[0]
    network = contagio.generate("erdos_renyi", nodes=200, mean_degree=6)
    keys = {"transmission_rate": draw.transmission_rate, "recovery_rate": 0.25}
    solved = contagio.mean_field(network, "SIR", closure="edge_based", **keys)
    assert solved.summary["r0"] == pytest.approx(draw.r0, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"interventions": [{"at": 1, "call": lambda state: None}]}, "call: may keep a state"),
        (
            {"rewiring": {"from": "S", "away_from": "I", "to": "S", "rate": 1}},
            "rewiring: has a state",
        ),
        ({"model": "SIS"}, "r0: has no formula with a return to S"),
        ({"parameters": {"r0": [9, 12]}}, "can be at most"),
        ({"parameters": {"network.nodes": [9, 12]}}, "choose the method abc_smc"),
        ({"group": "old"}, "needs the simulation's count_by"),
        ({"likelihood": "least_squares"}, "use poisson or negative_binomial"),
        ({"time_step": 2}, "should divide the times"),
        ({"closure": "pairwise"}, "closure: is not for the method likelihood"),
        ({"model": "threshold"}, "is for compartment models"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(InputError, match=message):
        small(**keys)


@pytest.mark.long
def test_its_intervals_cover():
    _, values = network_fits.NETWORK_FITS["projection: by likelihood"].measure(4)
    assert np.mean([covered for covered, _ in values.values()]) >= 0.8

"""The particle filter against the master equation, and the compiled equations against a closure."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from reference.count_models import built
from scipy.linalg import expm
from scipy.stats import nbinom, poisson

import contagio
from contagio.inference.count_model import CountModel
from contagio.inference.posterior.well_mixed import WellMixed
from contagio.models.likelihoods import POISSON_SIZE

NODES = 9
RUMOUR = {
    "compartments": ["S", "I", "R"],
    "transitions": [
        {"from": "S", "to": {"I": 0.8, "R": "rest"}, "by": "I", "rate": "transmission_rate"},
        {"from": "I", "to": "R", "by": ["I", "R"], "rate": 0.6},
    ],
}


def sir(s, i, r, beta, time):
    return [(0, 1, beta * s * i / NODES), (1, 2, 0.5 * i)]


def with_more(s, i, r, beta, time):
    beta *= 0.3 if 1 <= time < 3 else 1
    return [*sir(s, i, r, beta, time), (0, 1, 0.4 * (s > 0)), (1, 0, 0.2 * i), (2, 0, 0.2 * r)]


def rumour(s, i, r, beta, time):
    hearing = beta * s * i / NODES
    return [(0, 1, 0.8 * hearing), (0, 2, 0.2 * hearing), (1, 2, 0.6 * i * (i - 1 + r) / NODES)]


def exact_likelihood(moves, beta, counts, observed, chance):
    """The forward algorithm, on the numbers susceptible and infected, and the new cases."""
    most = 0 if observed == "prevalence" else NODES
    states = list(itertools.product(range(NODES + 1), range(NODES + 1), range(most + 1)))
    index = {state: at for at, state in enumerate(s for s in states if s[0] + s[1] <= NODES)}
    chances = np.eye(len(index))[index[NODES - 1, 1, int(observed == "cumulative")]]
    steps = {}
    for time, count in enumerate(counts):
        if (piece := moves(1, 1, 1, beta, time)[0]) not in steps:
            generator = np.zeros((len(index), len(index)))
            for (s, i, new), at in index.items():
                for old, to, rate in moves(s, i, NODES - s - i, beta, time):
                    after = (
                        np.array([s, i, 0]) + np.eye(3, dtype=int)[to] - np.eye(3, dtype=int)[old]
                    )
                    if rate:
                        generator[at, index[*after[:2], min(new + (to == 1), most)]] += rate
                        generator[at, at] -= rate
            steps[piece] = expm(generator)
        shown = np.array([new if most else i for _, i, new in index])
        weighed = chances @ steps[piece] * chance(count, shown)
        chances = np.bincount([index[s, i, 0] for s, i, _ in index], weighed, len(index))
    return chances.sum()


MORE = {"import_rate": 0.4, "turnover_rate": 0.2}
MORE["interventions"] = [{"at": 1, "until": 3, "scale_transmission": 0.3}]
CASES = {
    "prevalence": (sir, "prevalence", {}),
    "incidence": (sir, "incidence", {}),
    "cumulative": (sir, "cumulative", {}),
    "imports, turnover and a closure": (with_more, "prevalence", MORE),
    "one's own model": (rumour, "prevalence", {"model": RUMOUR}),
}


@pytest.mark.parametrize("size", [POISSON_SIZE, 3.0])
@pytest.mark.parametrize("name", CASES)
def test_the_filters_likelihood_is_the_master_equations(name, size):
    (moves, observed, keys), counts = CASES[name], [2, 3, 1, 2, 0]
    keys = {"reporting_fraction": 0.8, "process_noise": True, "observed": observed} | keys
    keys = keys if "model" in keys else keys | {"model": "SIR", "recovery_rate": 0.5}
    data = np.cumsum(counts) if observed == "cumulative" else counts
    run = built(WellMixed, NODES, data, {"transmission_rate": [0, 5]}, **keys).filter
    scatter, no_walk = np.array([size**-0.5]), np.zeros(0)
    rng = np.random.default_rng(1)
    found = np.exp([run(np.array([1.8]), scatter, no_walk, 64, rng)[0] for _ in range(3000)])

    def chance(count, shown):
        means = 0.8 * shown + 1e-9
        return poisson.pmf(count, means) if size > 3 else nbinom.pmf(count, 3, 3 / (3 + means))

    error = 4 * found.std() / len(found) ** 0.5
    assert abs(found.mean() - exact_likelihood(moves, 1.8, counts, observed, chance)) < error
    assert abs(found.mean() - exact_likelihood(moves, 1.4, counts, observed, chance)) > error


def test_the_posterior_is_the_master_equations():
    counts, grid = [2, 4, 5, 3, 1], np.linspace(0.05, 5.95, 60)
    weights = np.array(
        [exact_likelihood(sir, beta, counts, "prevalence", poisson.pmf) for beta in grid]
    ) * np.exp(-((grid - 2) ** 2) / 2)
    mean = np.average(grid, weights=weights)
    prior = {"between": [0, 6], "distribution": "normal", "mean": 2, "sd": 1}
    keys = {"recovery_rate": 0.5, "likelihood": "poisson", "process_noise": True}
    found = contagio.fit(
        NODES,
        "SIR",
        data=counts,
        observed="prevalence",
        parameters={"transmission_rate": prior},
        iterations=3000,
        **keys,
    )
    draws = found.draws.transmission_rate
    assert draws.mean() == pytest.approx(mean, abs=4 * draws.std() / 1500**0.5)
    assert draws.std() == pytest.approx(
        np.average((grid - mean) ** 2, weights=weights) ** 0.5, rel=0.07
    )


def test_leaps_have_the_mean_and_variance_of_exact_growth():
    """In a vast population, the number infected is a linear birth and death process."""
    keys = {"model": "SIR", "recovery_rate": 1, "initial_infected": 2000, "observed": "prevalence"}
    model = built(WellMixed, 10**9, [1, 1, 1], {"transmission_rate": [0, 5]}, **keys)
    model = replace(model, observed=model.observed.known_by(1))
    path, rng = np.array([[10**9 - 2000.0, 2000, 0, 0]]), np.random.default_rng(1)
    values = np.array([2.0]), np.ones(1), np.zeros(0)
    grown = np.array([model.carried_on(path, *values, rng)[-1, 1] for _ in range(3000)])
    assert grown.mean() == pytest.approx(2000 * np.e**2, rel=0.004)
    assert grown.var() == pytest.approx(2000 * 3 * np.e**2 * (np.e**2 - 1), rel=0.11)


@pytest.mark.parametrize("observed", ["prevalence", "incidence", "cumulative"])
@pytest.mark.parametrize(
    "keys",
    [
        {"model": "SIR", "immune": {"fraction": 0.2}},
        {"model": "SIR", **MORE, "imports_until": 5},
        {
            "model": "SIRS",
            "waning_rate": 0.1,
            "seasonality": {"amplitude": 0.4, "period": 9, "peak": -2},
        },
        {"model": "SEIR", "latent_period": {"distribution": "gamma", "shape": 3, "mean": 2}},
        {"model": "SIR", "interventions": [{"at": 4, "set": {"recovery_rate": 1.5}}]},
    ],
)
def test_the_compiled_equations_are_the_closures(keys, observed):
    parameters = {"r0": [1, 6], "recovery_rate": [0.1, 1], "initial_infected": [0.1, 50]}
    data = {"time": [1, 2, 3, 6, 7, 8, 9, 10, 11, 12], "count": range(1, 11)}
    quick, plain = (
        built(kind, 5000, data, parameters, observed=observed, **keys).means(
            np.array([7.5, 3, 0.6])
        )
        for kind in (WellMixed, CountModel)
    )
    assert quick == pytest.approx(plain, rel=1e-3)

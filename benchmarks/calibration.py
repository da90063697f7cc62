"""`abc_smc` beside pyABC, on a problem whose posterior is known, at as many simulations."""

import logging
import tempfile
from collections.abc import Iterator

import numpy as np
from scipy import stats

import contagio

CASES, SIMULATIONS, DATA_SETS = 100, 500, 20
LEVELS = np.linspace(0.025, 0.975, 39)


def _ours(left: int, seed: int) -> np.ndarray:
    """Each case is still infected at time 1 with the chance exp(−γ)."""
    found = contagio.calibrate(
        contagio.Network.from_edges([], nodes=range(CASES)),
        "SIR",
        data={"time": [1], "infected": [left]},
        method="abc_smc",
        samples=SIMULATIONS,
        parameters={"recovery_rate": [0, 3]},
        seed=seed,
        **{"transmission_rate": 0, "initial_infected": CASES, "until": 1, "curve_step": 1},
    )
    return np.quantile(found.draws.recovery_rate, LEVELS)


def _theirs(left: int, seed: int) -> np.ndarray:
    """With 50 particles. It finishes the round in which the simulations run out."""
    import pyabc

    logging.getLogger("ABC").setLevel(logging.ERROR)
    np.random.seed(seed)  # noqa: NPY002 (it draws from the global generator)
    rng = np.random.default_rng(seed)
    search = pyabc.ABCSMC(
        lambda values: {"left": rng.binomial(CASES, np.exp(-values["rate"]))},
        pyabc.Distribution(rate=pyabc.RV("uniform", 0, 3)),
        population_size=50,
        sampler=pyabc.SingleCoreSampler(),
    )
    with tempfile.TemporaryDirectory() as folder:
        search.new(f"sqlite:///{folder}/abc.db", {"left": left})
        draws, weights = search.run(max_total_nr_simulations=SIMULATIONS).get_distribution()
    return np.quantile(draws.rate, LEVELS, weights=weights, method="inverted_cdf")


def against_pyabc() -> Iterator[str]:
    errors: dict[str, list[float]] = {"abc_smc": [], "pyABC": []}
    for seed, left in enumerate(np.random.default_rng(1).binomial(CASES, 0.4, DATA_SETS).tolist()):
        exact = -np.log(stats.beta(left, CASES - left + 1).ppf(1 - LEVELS))
        for own, find in zip(errors.values(), (_ours, _theirs), strict=True):
            own.append(np.abs(find(left, seed) - exact).mean() / exact.std())
    for name, own in errors.items():
        yield f"{name}: quantiles are off by {np.mean(own):.2f} ± {stats.sem(own):.2f} posterior sd"

"""One fit to counts, in this process."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from contagio.base.cautions import collecting_warnings, warn
from contagio.base.errors import under
from contagio.base.options import Options, Whole
from contagio.base.progress import Progress
from contagio.inference import backtest
from contagio.inference.backtest import Forecast
from contagio.inference.count_model import CountModel
from contagio.inference.counts import as_text
from contagio.inference.estimates import Search, estimate_columns
from contagio.inference.observed import fit_counts
from contagio.inference.posterior.chains import Chain, is_hamiltonian, quickest, run_chain
from contagio.inference.posterior.results import describe_posterior
from contagio.inference.preparation import Asked, prepare_fit
from contagio.inference.troubles import NoResult, no_result
from contagio.io.tabular.text import read_bytes
from contagio.models.fitted import FittedValues
from contagio.networks.network import Network
from contagio.theory.errors import SolverError
from contagio.theory.population import as_contacts
from contagio.theory.problem import Problem
from contagio.theory.solution import Solution


class _Call(Options):
    seed: Whole


def files_of(data: Any) -> Callable[[str | None], bytes]:
    """For a call, whose `data` may be a file or the counts themselves."""

    def read(name: str | None) -> bytes:
        given = data if name is None else name
        with under("data"):
            return (
                read_bytes(Path(given)) if isinstance(given, str | os.PathLike) else as_text(given)
            )

    return read


def fit_to_counts(
    network: Network | int | Mapping[int, float], *, data: Any, closure: str, seed: int, **keys: Any
) -> Solution:
    seed = _Call.parse({"seed": seed}).seed
    search = Search.parse({key: keys.pop(key) for key in Search.key_names() if key in keys})
    theory, asked = prepare_fit(closure, keys, search, files_of(data))
    problem, origins = Problem.of(theory, as_contacts(network), seed), backtest.origins(asked)
    warn(*problem.warnings())
    model = CountModel(problem, *asked)
    try:
        solution = fit_model(model, seed, _chains_in_threads)
    except (NoResult, SolverError) as reason:
        gaps = {k: value for name in search.fitted for k, value in estimate_columns(name).items()}
        summary = gaps | no_result(reason, is_fit=True)
        return Solution(pd.DataFrame(), summary, values=FittedValues({}, {}))
    forecasts = []
    with Progress("Backtesting", len(origins)) as progress:
        for origin in origins:
            forecasts.append(forecast_from(CountModel(problem, *origin), seed, _chains_in_threads))
            progress.advance()
    return with_backtest(solution, asked, forecasts)


def fit_model(
    model: CountModel, seed: int, chains: Callable[[CountModel, int], Iterable[Chain]]
) -> Solution:
    if not model.inference.is_sampled:
        return fit_counts(quickest(model) if model.has_many_parameters else model, seed)
    return describe_posterior(model, seed, list(chains(model, seed)))


def forecast_from(
    model: CountModel, seed: int, chains: Callable[[CountModel, int], Iterable[Chain]]
) -> Forecast:
    """What is wrong with it shows in its status, and the backtest sums that up."""
    try:
        with collecting_warnings():
            solution = fit_model(model, seed, chains)
    except (NoResult, SolverError):
        return model.observed.now, "failed", None
    return model.observed.now, solution.summary["status"], solution.quantiles


def with_backtest(solution: Solution, asked: Asked, forecasts: list[Forecast]) -> Solution:
    if not asked.inference.backtest or solution.quantiles is None:
        return solution
    scored, quantiles, summary = backtest.score(asked.observed, forecasts, solution.quantiles)
    return replace(
        solution, summary=solution.summary | summary, backtest=scored, quantiles=quantiles
    )


def _chains_in_threads(model: CountModel, seed: int) -> list[Chain]:
    cancelled, chains, count = threading.Event(), [], model.inference.chains
    with Progress("Sampling", count) as progress, ThreadPoolExecutor(os.cpu_count()) as pool:
        # Only these two run for long without Python, and so gain from threads.
        is_compiled = model.inference.process_noise or is_hamiltonian(model)
        each: Any = pool.map if is_compiled and model.can_add_noise else map
        try:
            # Each has a copy of the model, which remembers its latest solution.
            for chain in each(
                lambda at: run_chain(replace(model), seed, at, cancelled), range(count)
            ):
                chains.append(chain)
                progress.advance()
        finally:
            cancelled.set()
    return chains

"""`contagio.fit`."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from contagio.base.cautions import warn
from contagio.base.errors import under
from contagio.base.options import Options, Whole
from contagio.inference.count_model import prepare_fit
from contagio.inference.counts import as_text
from contagio.inference.estimates import Search, estimate_columns
from contagio.inference.observed import fit_counts
from contagio.inference.optimiser import NoOptimum
from contagio.inference.posterior.chains import run_chain
from contagio.inference.posterior.results import describe_posterior
from contagio.io.tabular.text import read_bytes
from contagio.models.fitted import FittedValues
from contagio.networks.network import Network
from contagio.theory.integration import SolverError
from contagio.theory.population import as_contacts, populate
from contagio.theory.problem import Problem
from contagio.theory.solution import Solution


class _Call(Options):
    seed: Whole


def fit(
    network: Network | int | Mapping[int, float],
    model: str | Mapping[str, Any],
    *,
    data: Any,
    closure: str = "homogeneous",
    seed: int = 0,
    **keys: Any,
) -> Solution:
    """Fit a closure's parameters to counts. The keywords are the keys of a study's fit.

    `data` is a file, a list of counts at the times 1, 2, ..., a pandas Series or DataFrame, or a
    dict of columns. It warns unless the summary's status is `converged`; if `failed`, there is no
    estimate.
    """
    seed = _Call.parse({"seed": seed}).seed
    search = Search.parse({key: keys.pop(key) for key in Search.key_names() if key in keys})
    with under("data"):
        text = read_bytes(Path(data)) if isinstance(data, str | os.PathLike) else as_text(data)
    theory, observation, counts = prepare_fit(closure, {"model": model, **keys}, search, text)
    problem = Problem(theory, populate(as_contacts(network), theory.epidemic, seed))
    try:
        asked = problem, search, observation, counts, seed
        if observation.is_sampled:
            # Only the particle filter runs for long without Python, and so gains from threads.
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                each: Any = pool.map if observation.process_noise else map
                chains = list(each(partial(run_chain, *asked), range(observation.chains)))
            solution = describe_posterior(*asked, chains)
        else:
            solution = fit_counts(*asked)
    except (NoOptimum, SolverError) as reason:
        gaps = {k: value for name in search.fitted for k, value in estimate_columns(name).items()}
        solution = Solution(
            pd.DataFrame(),
            gaps | {"status": "failed", "note": str(reason)},
            values=FittedValues({}, {}),
        )
    if (status := solution.summary["status"]) != "converged":
        warn(f"{status}: {solution.summary['note']}")
    return solution

"""`contagio.calibrate` and `contagio.sensitivity`: a study's tasks, run in this process."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from contagio.api.sensitivity_indices import drawing_itself
from contagio.api.subjects import Choice, called_subject
from contagio.base.cautions import warning_at_end
from contagio.base.errors import InputError, under
from contagio.base.table import SUMMARY
from contagio.entries.calibration import plan_calibration, split_calibration
from contagio.entries.keys import split_entry
from contagio.entries.network_fit import keep_solution, plan_network_fit
from contagio.entries.sensitivity import plan_sensitivity
from contagio.entries.work import InMemory
from contagio.inference.calibration.results import Calibrated
from contagio.inference.counts import as_text
from contagio.inference.estimates import Search
from contagio.inference.fitting import files_of
from contagio.inference.network.model import NetworkModel, prepare_target
from contagio.inference.sensitivity import Sensitivity
from contagio.io.tabular.sheet import SheetOptions
from contagio.io.tabular.text import read_bytes
from contagio.networks.network import Network, require_network
from contagio.processes.threads import Call
from contagio.theory.solution import Solution


def calibrate(
    network: Network | int | Mapping[int, float],
    model: str | Mapping[str, Any],
    *,
    data: Any,
    seed: int = 0,
    closure: str | None = None,
    scenarios: Mapping[str, Mapping[str, Any] | None] | None = None,
    baseline: str | Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    after: Any = None,
    fitted: Any = None,
    **keys: Any,
) -> Calibrated | Solution:
    """Fit a simulation or a closure to a table, by approximate Bayesian computation or a search.

    It warns unless the summary's `status` is `determined`. With `method="likelihood"` it fits the
    simulation to counts by a particle filter, and takes the keywords of `fit` for those.

    Args:
        network: The contact network; for a closure, also a number of people or `{degree: people}`.
        model: The model, as for `simulate`, whose keywords may stand beside those below.
        data: The target: a file, a DataFrame or a dict of columns, named as in the simulated table.
        seed: The same seed gives the same samples.
        closure: Solve these equations in place of simulating, as for `sensitivity`.
        scenarios: As for `sensitivity`.
        baseline: As for `sensitivity`. The data may then have columns that end in `_difference`.
        where: As for `sensitivity`.
        after: As for `sensitivity`.
        fitted: As for `sensitivity`.

    Returns:
        `Calibrated`, whose table `parameters` has each one's best value and interval. By
        likelihood it is a `Solution`, as for a posterior.

    Example:
        >>> town = contagio.generate("erdos_renyi", nodes=1000, mean_degree=8)
        >>> found = contagio.calibrate(
        ...     town,
        ...     "SIR",
        ...     data={"attack_rate": [0.88]},
        ...     recovery_rate=1,
        ...     initial_infected=20,
        ...     method="latin_hypercube",
        ...     parameters={"transmissibility": [0.1, 0.5]},
        ...     samples=100,
        ... )
        >>> round(found.summary["transmissibility"], 1)
        0.3
    """
    choice = Choice(closure, scenarios, baseline, where, after, fitted)
    if keys.get("method") == "likelihood":
        return _by_likelihood(network, {"model": model, **keys}, data, seed, choice)
    calibration, scoring, keys = split_calibration(keys)
    reading, keys = split_entry(SheetOptions, keys)
    memory, keys = InMemory(), {"model": model, **keys}
    checked = calibration.check_with
    with warning_at_end():
        subject = called_subject(memory, network, keys, seed, choice, calibration, list(checked))
        with under("data"):
            text = read_bytes(Path(data)) if isinstance(data, str | os.PathLike) else as_text(data)
        address, _ = plan_calibration(memory, calibration, scoring, subject, (text, reading))
        tables = dict(memory.run("Calibrating", str(address)))
    values = tables.pop("values")
    return Calibrated(tables, values)


def _by_likelihood(
    network: Any, keys: dict[str, Any], data: Any, seed: int, choice: Choice
) -> Solution:
    for name, given in choice._asdict().items():
        if given is not None:
            raise InputError("is not for the method likelihood, which fits one simulation", name)
    require_network(network)
    seed = Call.parse({"seed": seed, "threads": 1}).seed
    search, keys = split_entry(Search, {k: v for k, v in keys.items() if k != "method"})
    memory = InMemory(os.cpu_count() or 1)
    with warning_at_end():
        target = prepare_target(keys, search, files_of(data))
        NetworkModel(target.keys, target.asked, network, seed).check()
        size = network.node_count, network.edge_count, 0
        address = plan_network_fit(
            memory, target, memory.given(network=network), seed, size, keep_solution
        )
        solution: Solution = memory.run("Sampling", address)["solution"]
    return solution


def sensitivity(
    network: Network | int | Mapping[int, float],
    model: str | Mapping[str, Any],
    *,
    seed: int = 0,
    closure: str | None = None,
    scenarios: Mapping[str, Mapping[str, Any] | None] | None = None,
    baseline: str | Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    after: Any = None,
    fitted: Any = None,
    **keys: Any,
) -> pd.DataFrame:
    """Find how much a model's results depend on each of its parameters.

    Args:
        network: The contact network; for a closure, also a number of people or `{degree: people}`.
        model: The model, as for `simulate`, whose keywords may stand beside those below.
        seed: The same seed gives the same design and the same runs.
        closure: Solve these equations, as `mean_field` does, in place of simulating. Then `r0` may
            be a parameter, in place of the transmission rate.
        scenarios: Named sets of changes to the keys, as for `simulate`.
        baseline: A scenario's name. Then `of` may name columns that end in `_difference`.
        where: The scenario to analyse, as in `{"scenario": "vaccine"}`, if there is a choice.
        after: An earlier result, or a list of all in a longer chain. Each trial simulates those
            anew, and their parameters start with `after.`.
        fitted: The result of `fit` or `calibrate`, whose best values hold for what is not varied.

    Returns:
        A row for each result and parameter, with its Sobol indices or its partial rank
        correlation, and their 95% intervals. Its `plot()` draws them.

    Example:
        >>> town = contagio.generate("erdos_renyi", nodes=500, mean_degree=8)
        >>> indices = contagio.sensitivity(
        ...     town,
        ...     "SIR",
        ...     initial_infected=10,
        ...     parameters={"transmissibility": [0.05, 0.4], "recovery_rate": [0.5, 2]},
        ...     of="attack_rate",
        ...     samples=32,
        ... )
        >>> indices.sort_values("total")["parameter"].tolist()
        ['recovery_rate', 'transmissibility']
    """
    asked, keys = split_entry(Sensitivity, keys)
    memory, choice = InMemory(), Choice(closure, scenarios, baseline, where, after, fitted)
    with warning_at_end():
        subject = called_subject(memory, network, {"model": model, **keys}, seed, choice, asked)
        address = plan_sensitivity(memory, asked, subject)
        return drawing_itself(memory.run("Simulating", str(address))[SUMMARY].frame)

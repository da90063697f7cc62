"""A fit with `method: likelihood`, as rounds of tasks and one that makes its tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from contagio.base.batches import join
from contagio.base.cautions import collecting_warnings, warn
from contagio.base.options import Conditions, Options, Whole
from contagio.base.table import Table
from contagio.entries.solutions import load_forecast, save_forecast, solution_tables
from contagio.entries.work import Artefact, Planner, Runner, Work
from contagio.inference.backtest import origins
from contagio.inference.fitting import with_backtest
from contagio.inference.network.importance import ROUNDS
from contagio.inference.network.model import NetworkModel, Target
from contagio.inference.network.results import columns_of, describe_fit
from contagio.inference.network.sampling import Tried, try_points
from contagio.inference.preparation import Asked
from contagio.inference.troubles import NoResult, no_result
from contagio.models.fitted import FittedValues
from contagio.theory.solution import Solution

# The runs that a task of a round makes, roughly, and what pausing them costs beside.
_RUNS_PER_TASK, _COST_OF_PAUSES = 1500, 2


class ByLikelihood(Options):
    method: Literal["likelihood"]
    """Fit the simulation itself to counts. It takes the keys of a fit to data, and gives a
    posterior."""


class NetworkFitEntry(ByLikelihood):
    """A simulation that is fitted to counts by a particle filter."""

    simulation: str
    """The simulation to fit, with its network."""
    where: Conditions = {}  # noqa: RUF012
    """Which of its points, if it has several."""
    data: str | list[float | None] | dict[str, list[float | str | None]]
    """The counts, as for any fit."""
    optional: bool = False
    """If its file of counts is absent, run the study without it."""
    seed: Whole | None = None
    """Default: the study's."""


def plan_network_fit(
    planner: Planner,
    target: Target,
    network: str,
    seed: int,
    size: tuple[int, float, float],
    last: Runner | None = None,
) -> str:
    """The address of its tables, or of what `last` makes in their place.

    `size` is the network's nodes, links and megabytes.
    """
    cost = target.typical.cost(*size[:2])
    megabytes = size[2] + 40 * cost.megabytes

    def rounds(asked: Asked) -> tuple[dict[str, Any], dict[str, Any]]:
        """The parameters and the inputs of a task that follows them."""
        # They see no count that is held out.
        inference = asked.inference.model_copy(
            update={"backtest": None, "forecast": None, "hold_out": None}
        )
        alone = asked._replace(inference=inference, observed=asked.observed.fitted)
        shared, done = {"keys": target.keys, "seed": seed}, list[str]()
        for number in range(ROUNDS):
            done += [
                planner.add(
                    run_filters,
                    shared | alone.dump() | {"round": number, "chain": chain},
                    {"network": network, "rounds": list(done)},
                    seconds=_RUNS_PER_TASK * _COST_OF_PAUSES * cost.seconds,
                    megabytes=megabytes,
                )
                for chain in range(inference.chains)
            ]
        return shared | asked.dump(), {"network": network, "rounds": done}

    costs: Any = {"seconds": 5 + 800 * cost.seconds, "megabytes": megabytes}
    earlier = [
        planner.add(run_network_origin, *rounds(each), **costs) for each in origins(target.asked)
    ]
    parameters, inputs = rounds(target.asked)
    return planner.add(last or run_network_fit, parameters, inputs | {"origins": earlier}, **costs)


def _model(work: Work[Artefact]) -> NetworkModel:
    given = work.parameters
    network = work.one("network")["network"]
    return NetworkModel(given["keys"], Asked.load(given), network, given["seed"])


def _rounds(work: Work[Artefact]) -> Sequence[Tried]:
    """Those in which points were tried."""
    chains = Asked.load(work.parameters).inference.chains
    # Joining rewrites its parts, which tasks in other threads read too.
    parts = [dict(each["tried"]) for each in work.all("rounds") if "tried" in each]
    return [join(parts[first : first + chains]) for first in range(0, len(parts), chains)]


def run_filters(work: Work[Artefact]) -> None:
    work.made["round"] = number = work.parameters["round"]
    if number and "tried" not in work.all("rounds")[-1]:
        return
    # The fit gives the model's warnings once.
    with collecting_warnings():
        model = _model(work)
        if not number:
            model.check()
        if tried := try_points(model, _rounds(work), work.parameters["chain"]):
            work.made["tried"] = tried


def _solution(work: Work[Artefact], model: NetworkModel) -> Solution:
    try:
        return describe_fit(model, _rounds(work))
    except NoResult as reason:
        return Solution(pd.DataFrame(), no_result(reason, is_fit=True), values=FittedValues({}, {}))


def run_network_origin(work: Work[Artefact]) -> None:
    with collecting_warnings():
        solution = _solution(work, model := _model(work))
    save_forecast(
        work.made, (model.asked.observed.now, solution.summary["status"], solution.quantiles)
    )


def _whole_solution(work: Work[Artefact], model: NetworkModel) -> Solution:
    warn(*model.typical.warnings(model.whole_network))
    forecasts = list(map(load_forecast, work.all("origins")))
    solution = with_backtest(_solution(work, model), model.asked, forecasts)
    names = columns_of(model)["curves"]
    return replace(solution, curves=solution.curves.reindex(columns=[*names[0], *names[1]]))


def keep_solution(work: Work[Artefact]) -> None:
    work.made["solution"] = _whole_solution(work, _model(work))


def run_network_fit(work: Work[Artefact]) -> None:
    solution = _whole_solution(work, model := _model(work))
    tables = {part: Table.schema(*names) for part, names in columns_of(model).items()}
    columns = {part: (table.keys, list(table.frame)) for part, table in tables.items()}
    work.made.update(solution_tables(solution, columns), values=solution.values)

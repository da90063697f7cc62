"""A closure's or a fit's results, as a task stores them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from contagio.base.table import SUMMARY, Table
from contagio.entries.work import Artefact
from contagio.inference.backtest import Forecast
from contagio.theory.solution import Solution


def _with_dates_as_text(frame: pd.DataFrame, keys: Sequence[str] = ()) -> Table:
    dates = frame.select_dtypes("datetime")
    return Table(
        frame.assign(**{str(name): dates[name].astype(str) for name in dates}), tuple(keys)
    )


def solution_tables(solution: Solution, schemas: Mapping[str, Any]) -> dict[str, Table]:
    """`schemas` has each table's keys, and all its columns. A failure leaves gaps in them."""
    tables = {}
    for part, (keys, columns) in schemas.items():
        rows = [solution.summary] if part == SUMMARY else getattr(solution, part)
        frame = pd.DataFrame(rows).reindex(columns=columns)
        tables[part] = _with_dates_as_text(frame, keys)
    return tables


def save_forecast(made: Artefact, forecast: Forecast) -> None:
    made["origin"], made["status"], quantiles = forecast
    if quantiles is not None:
        made["quantiles"] = _with_dates_as_text(quantiles)


def load_forecast(made: Artefact) -> Forecast:
    return made["origin"], made["status"], made["quantiles"].frame if "quantiles" in made else None

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.table import Table
from contagio.models.fitted import DRAW
from contagio.report.figures.figure import Axes, Figure
from contagio.report.wording import heading, phrase, value_label, with_unit

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


_MOST_NAMED, _MOST_CELLS = 6, 5000
# Of the largest value's size. Values of the other sign that stay under it may be mere noise.
_NOTABLE = 0.1


class HeatMap(Figure):
    """One column's value over two others. Nodes and a fit's draws are averaged; other labels
    set the panel."""

    table: str
    """The table."""
    x: str
    """The column along the bottom."""
    y: str
    """The column up the side."""
    value: str
    """The column that sets the colour."""
    shared: bool = True
    """Whether all panels have one scale of colours."""
    log: Axes = []  # noqa: RUF012
    """Which of x and y are logarithmic."""

    def tables(self) -> list[str]:
        return [self.table]

    def check(self, tables: Mapping[str, Table]) -> None:
        rows = self.main_rows(tables)
        rows.require(self.x, "x"), rows.require(self.y, "y"), rows.numbers(self.value, "value")  # type: ignore[func-returns-value]

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        from contagio.report.figures.canvas import say_empty
        from contagio.report.figures.ticks import use_log

        table = self.main_rows(tables)
        values, label = table.numbers(self.value), with_unit(self.value)
        panel = [key for key in table.varying_keys() if key not in (self.x, self.y, "node", DRAW)]
        panels = canvas.panels(table, panel, with_unit(self.x), with_unit(self.y), least=2.2)
        for axes, _, rows in panels:
            cells = rows.frame.groupby([self.y, self.x], sort=False)[self.value].mean()
            if cells.empty:
                say_empty(axes, "No values")
                continue
            ys, xs = (_values_along(cells.index.get_level_values(at)) for at in (0, 1))
            grid = cells.unstack().reindex(index=ys, columns=xs).to_numpy(float)
            edges = _edges(axes.xaxis, xs), _edges(axes.yaxis, ys)
            colours = _colours(values if self.shared else cells)
            mesh = axes.pcolormesh(*edges, grid, rasterized=True, **colours)
            for axis in self.log:
                use_log(axes, axis)
            if (self.x, self.y) == ("column", "row"):
                axes.set_aspect("equal")
            if not self.shared:
                canvas.figure.colorbar(mesh, ax=axes, label=label)
            elif axes is panels[-1][0]:
                canvas.figure.colorbar(mesh, ax=[each for each, _, _ in panels], label=label)
        return f"{heading(self.value)} by {phrase(self.x)} and {phrase(self.y)}."


def _colours(values: "pd.Series[float]") -> dict[str, Any]:
    """Where both signs matter, each has its own colour, and zero is white."""
    low, high = values.min(), values.max()
    if min(-low, high) > _NOTABLE * (reach := max(-low, high)):
        return {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    return {"cmap": "viridis", "vmin": low, "vmax": high}


def _values_along(values: "pd.Index[Any]") -> "pd.Index[Any]":
    if values.dtype.kind not in "iuf":
        return values.unique()
    ordered = values.unique().sort_values()
    # A degree that no node has is a gap, and does not widen its neighbours.
    are_counts = values.dtype.kind != "f" and 1 in np.diff(ordered)
    if are_counts and ordered[-1] - ordered[0] < _MOST_CELLS:
        return pd.Index(range(ordered[0], ordered[-1] + 1))
    return ordered


def _edges(axis: Any, values: "pd.Index[Any]") -> Floats:
    """Numbers stand at their values, in cells that meet half-way. Names get equal cells."""
    is_numeric = values.dtype.kind in "iuf" and len(values) > 1
    middles = values.to_numpy(float) if is_numeric else np.arange(len(values), dtype=float)
    if not is_numeric or len(values) <= _MOST_NAMED:
        axis.set_ticks(middles, list(map(value_label, values)))
    gaps = np.diff(middles) if len(values) > 1 else np.ones(1)
    first = middles[0] - gaps[0] / 2
    # A positive value keeps a positive edge, as a logarithmic axis needs.
    first = middles[0] / 2 if first <= 0 < middles[0] else first
    return np.array([first, *(middles[1:] - np.diff(middles) / 2), middles[-1] + gaps[-1] / 2])

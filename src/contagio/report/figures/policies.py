"""Rt through time, and the periods in which interventions were in force."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from contagio.base.options import Names
from contagio.base.table import Table
from contagio.report.figures.dates import along_time, show_dates, start_date_of
from contagio.report.figures.figure import Figure
from contagio.report.wording import describe_labels, phrase, with_unit

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas

# An Rt whose interval is wider than this rests on too few cases to draw.
_WIDEST = 0.6
# A single run has no intervals.
_FEWEST_CASES = 30
# Shares of a line's cases, and of its steps.
_MOST_LEFT_OUT, _LONGEST_BLOCK = 0.15, 0.15


def _in_blocks(line: Table, length: int) -> pd.DataFrame:
    """Rt over so many steps at a time, weighted by their cases. The first step stays apart."""
    time, rt, cases = map(line.numbers, ("time", "rt", "cases"))
    block = -(-np.arange(len(time)) // length)
    weights = cases / cases.groupby(block).transform("sum")

    def total(values: "pd.Series[float]") -> "pd.Series[float]":
        return values.groupby(block).sum(min_count=1)

    mean, counted = total(weights * rt), total(cases)
    below, above = (
        total((weights * (line.numbers(end) - rt)) ** 2) ** 0.5 for end in ("rt_low", "rt_high")
    )
    is_vague = (below + above > _WIDEST * mean.clip(lower=1)) | mean.isna()
    is_vague |= above.isna() & (counted < _FEWEST_CASES)
    columns = {"time": time.groupby(block).mean(), "rt": mean, "cases": counted}
    columns |= {"low": mean - below, "high": mean + above}
    is_cut = total(line.numbers("cut_short")) > 0
    return pd.DataFrame(columns).assign(is_vague=is_vague, is_cut=is_cut)


def _pooled(line: Table) -> pd.DataFrame:
    """In the shortest blocks that leave most cases, other than the first, sharp enough to draw."""
    length = 1
    while True:
        blocks, length = _in_blocks(line, length), 2 * length
        later = blocks.iloc[1:]
        few_are_vague = later.cases[later.is_vague].sum() <= _MOST_LEFT_OUT * later.cases.sum()
        if few_are_vague or length > _LONGEST_BLOCK * len(line.frame):
            return blocks


class _OfSimulation(Figure):
    simulation: str
    """The simulation."""
    panel: Names | None = None
    """The columns that set a row's panel. Default: the network."""

    def check(self, tables: Mapping[str, Table]) -> None:
        for name in self.panel or ():
            self.main_rows(tables).require(name, "panel")

    def split(self, table: Table) -> tuple[list[str], list[str]]:
        """The columns that tell panels apart, and those that tell the points in a panel apart."""
        free = [key for key in table.varying_keys() if key not in ("time", "intervention")]
        panel = [key for key in free if key == "network"] if self.panel is None else self.panel
        return panel, [key for key in free if key not in panel]


class Rt(_OfSimulation):
    """The reproduction number through time. A simulation needs record: [rt]."""

    simulation: str | None = None  # type: ignore[assignment]
    """The simulation."""
    fit: str | None = None
    """In its place: a fit to counts."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("simulation", "fit")
        return self

    def tables(self) -> list[str]:
        return [f"{self.simulation or self.fit}.rt"]

    def _draw_fitted(self, canvas: "Canvas", table: Table) -> str:
        from contagio.report.figures.canvas import INK, say_empty

        panel, colour = self.split(table)
        colours, dated = canvas.colours(table, colour), "date" in table.frame and not self.x_label
        for axes, _, rows in canvas.panels(
            table, panel, "Date" if dated else with_unit("time"), "Rt"
        ):
            axes.axhline(1, color=INK, linewidth=0.7)
            if not np.isfinite(rows.numbers("rt")).any():
                say_empty(axes, "No estimate")
                continue
            for labels, line in rows.groups(colour):
                if (hue := colours.get(describe_labels(labels))) is None:
                    continue
                along, rt = along_time(axes, line, dated=dated), line.numbers("rt")
                is_open = line.frame["undetermined"].astype(bool)
                joined = is_open | is_open.shift(-1, fill_value=False)
                for part, style, alpha in ((~is_open, "-", 0.25), (joined, ":", 0.09)):
                    low, high = (line.numbers(end).where(part) for end in ("rt_low", "rt_high"))
                    axes.fill_between(along, low, high, color=hue, alpha=alpha, linewidth=0)
                    axes.plot(along, rt.where(part), style, color=hue, linewidth=1.7)
                canvas.explain(describe_labels(labels), axes.lines[-2])
                if is_open.any():
                    canvas.remark(
                        "Where it is dotted, the counts do not show those infections yet."
                    )
            axes.set_ylim(bottom=0)
        return (
            "The fitted reproduction number, with its 95% interval. From equations, it is what one "
            "case would cause if things stayed as they were; from a fit of the simulation, what "
            "the cases of that time went on to cause."
        )

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        from contagio.report.figures.canvas import INK, say_empty

        table = self.main_rows(tables)
        if self.fit:
            return self._draw_fitted(canvas, table)
        panel, colour = self.split(table)
        colours = canvas.colours(table, colour)
        first_day = None if self.x_label else start_date_of(table)
        x_label = "Date of infection" if first_day else with_unit("time", "Time of infection")
        for axes, _, rows in canvas.panels(table, panel, x_label, "Rt"):
            axes.axhline(1, color=INK, linewidth=0.7)
            for labels, line in rows.groups(colour):
                if (hue := colours.get(describe_labels(labels))) is None:
                    continue
                pooled = _pooled(line)
                time, rt, low, high = (pooled[name] for name in ("time", "rt", "low", "high"))
                is_vague, is_cut = pooled["is_vague"], pooled["is_cut"]
                sound = ~is_vague & ~is_cut
                axes.fill_between(
                    time, low.where(sound), high.where(sound), color=hue, alpha=0.16, linewidth=0
                )
                handle = axes.plot(time, rt.where(sound), color=hue, linewidth=1.7)[0]
                axes.plot(time, rt.where(is_cut & ~is_vague), color=hue, linestyle=":")
                canvas.explain(describe_labels(labels), handle)
                if (is_cut & ~is_vague).any():
                    canvas.remark(
                        "Dotted lines are too low, as the run's end cuts those cases short."
                    )
                if len(pooled) < len(line.frame):
                    canvas.remark("Where cases are few, neighbouring times are pooled.")
                if is_vague.any():
                    canvas.remark("Times with too few cases are left out.")
            if not any(np.isfinite(line.get_ydata()).any() for line in axes.lines[1:]):
                say_empty(axes, "Too few cases")
            axes.set_ylim(bottom=0)
            axes.set_xlim(left=0)
            if first_day:
                show_dates(axes, first_day)
        return "The mean number infected by the cases of each time, with its 95% interval."


class InForce(_OfSimulation):
    """When each intervention was in force."""

    def tables(self) -> list[str]:
        return [f"{self.simulation}.in_force"]

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        table = self.main_rows(tables)
        panel, points = self.split(table)
        colours = canvas.colours(table, ["intervention"])
        first_day = None if self.x_label else start_date_of(table)
        x_label = "Date" if first_day else with_unit("time")
        for axes, _, rows in canvas.panels(table, panel, x_label, "", columns=1, least=3.2):
            strips = canvas.at_most(rows.groups([*points, "intervention"]), 16, "strips")
            names = []
            for at, (labels, strip) in enumerate(strips):
                name = labels.pop("intervention")
                hue = colours.get(describe_labels({"intervention": name}), "gray")
                time, half = strip.numbers("time"), 0.4 * strip.numbers("share")
                axes.axhspan(at - 0.4, at + 0.4, color="0.95", linewidth=0)
                axes.fill_between(time, at - half, at + half, step="post", color=hue, linewidth=0)
                names.append(": ".join(filter(None, [describe_labels(labels), phrase(name)]))[:50])
            axes.set_yticks(range(len(strips)), names)
            axes.set(ylim=(len(strips) - 0.5, -0.5), xlim=(0, rows.numbers("time").max() or 1))
            if first_day:
                show_dates(axes, first_day)
            axes.tick_params(axis="y", length=0)
            axes.spines["left"].set_visible(False)
        height = 1 + 0.35 * len(strips)
        canvas.resize(7, height * canvas.shape[0])
        return "When each intervention was in force. A strip is as thick as the share of runs."

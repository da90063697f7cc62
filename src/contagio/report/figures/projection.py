from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from contagio.base.table import Table
from contagio.report.figures.dates import along_time
from contagio.report.figures.figure import Figure
from contagio.report.wording import describe_labels

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


class Projected(Figure):
    """The counts, their fit, and beyond its start each scenario of a projection."""

    simulation: str
    """A simulation with `start` under `fitted`."""

    def tables(self) -> list[str]:
        return [f"{self.simulation}.predictions"]

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        from contagio.report.figures.canvas import INK

        table = self.main_rows(tables)
        varying = [key for key in table.varying_keys() if key != "time"]
        panel = [key for key in varying if key in ("observation", "network")]
        lines = [key for key in varying if key not in panel]
        colours, dated = canvas.colours(table, lines), "date" in table.frame and not self.x_label
        x_label = "Date" if dated else "Time since the index cases"
        for axes, _, rows in canvas.panels(table, panel, x_label, "Count"):
            for at, (labels, own) in enumerate(rows.groups(lines)):
                name, along = describe_labels(labels), along_time(axes, own, dated=dated)
                ahead = own.frame["forecast"].to_numpy(bool)
                # The last count before the start joins the two parts.
                parts = [(name or "projected", colours.get(name), np.r_[ahead[1:], ahead[-1]])]
                if at == 0:
                    dots = axes.plot(along, own.numbers("observed"), "o", c=INK, ms=3, zorder=3)
                    canvas.explain("observed", dots[0])
                    parts.insert(0, ("fitted", "0.45", ~ahead))
                    if not ahead.all():
                        today = axes.axvline(along[~ahead].iloc[-1], c=INK, ls=":", linewidth=1)
                        canvas.explain("projection begins", today, last=True)
                for label, colour, shown in parts if name in colours else ():
                    middle, low, high = (
                        own.numbers(column)[shown]
                        for column in ("expected", "predicted_low", "predicted_high")
                    )
                    axes.fill_between(
                        along[shown], low, high, color=colour, alpha=0.18, linewidth=0
                    )
                    canvas.explain(label, axes.plot(along[shown], middle, c=colour)[0])
            axes.set_ylim(bottom=0)
        return (
            "Each run goes on from its own draw of the fitted epidemic. A line is the median of "
            "the expected counts, and its band should hold 95% of the counts that are reported."
        )

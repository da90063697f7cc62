from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from contagio.base.table import Table
from contagio.report.figures.dates import along_time
from contagio.report.figures.figure import Figure, rows_like

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


class PastForecasts(Figure):
    """The forecasts from earlier origins, over the counts that came."""

    fit: str
    """A fit with `backtest`."""

    def tables(self) -> list[str]:
        return [f"{self.fit}.backtest", f"{self.fit}.predictions"]

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        from contagio.report.figures.canvas import BLUE, INK, say_empty

        table = self.main_rows(tables)
        panel = [key for key in table.varying_keys() if key not in ("origin", "horizon")]
        dated = "date" in table.frame and not self.x_label
        x_label = "Date" if dated else "Time since the index cases"
        for axes, labels, rows in canvas.panels(table, panel, x_label, "Count"):
            if rows.frame.empty:
                say_empty(axes, "the fit failed")
                continue
            counts = rows_like(self.rows_of(tables[self.tables()[1]]), labels)
            if dated and (days := counts.frame["date"].astype(str).str[:10]).is_unique:
                # As the forecasts, without the hour of their release.
                counts = replace(counts, frame=counts.frame.assign(date=days))
            along = along_time(axes, counts, dated=dated)
            dots = axes.plot(along, counts.numbers("observed"), "o", c=INK, ms=3, zorder=3)
            canvas.explain("observed", dots[0])
            for _, own in rows.groups(["origin"]):
                along = along_time(axes, own, dated=dated)
                band = own.numbers("predicted_low"), own.numbers("predicted_high")
                style: Any = {"color": BLUE, "alpha": 0.17, "linewidth": 0}
                shade = (
                    axes.fill_between(along, *band, **style)
                    if len(along) > 1
                    else axes.vlines(along, *band, **style | {"linewidth": 5})
                )
                line = axes.plot(along, own.numbers("predicted"), ".-", c=BLUE, ms=3)
                canvas.explain("forecast", line[0])
                canvas.explain("95% predictive band", shade)
            # The widest bands would flatten the counts.
            axes.set_ylim(0, min(axes.get_ylim()[1], 2 * counts.numbers("observed").max() + 5))
        return (
            "Each forecast was made with only the counts before it. Its line is the median, and "
            "its band should hold 95% of the counts that came."
        )

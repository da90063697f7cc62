from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from contagio.base.table import Table
from contagio.report.figures.dates import along_time
from contagio.report.figures.figure import Figure
from contagio.report.wording import heading, with_unit

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


class Predictions(Figure):
    """Data, with what a fit expects and predicts."""

    fit: str
    """A fit to data, or a calibration."""

    def tables(self) -> list[str]:
        return [f"{self.fit}.predictions"]

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        from contagio.report.figures.canvas import BLUE, INK, say_empty

        table = self.main_rows(tables)
        calibrated = "column" in table.keys
        x = table.keys[-1] if calibrated else "time"
        panel = [key for key in table.varying_keys() if key != x]
        x_label, y_label = "Time since the index cases", "Count"
        if calibrated:
            compared = table.frame["column"].unique()
            x_label = with_unit(x) * (x != "column")
            y_label = with_unit(compared[0]) if len(compared) == 1 else "Value"
        # A label of the user's speaks of the times, so those are then kept.
        dated = "date" in table.frame and not calibrated and not self.x_label
        x_label = "Date" if dated else x_label
        forecasts = "forecast" in table.frame and table.frame["forecast"].any()
        for axes, _, rows in canvas.panels(
            table,
            panel,
            x_label,
            y_label,
            shared=not (calibrated or forecasts or "observation" in panel),
        ):
            if rows.frame.empty:
                say_empty(axes, "the fit failed")
                continue
            joined = rows.frame[x].dtype.kind in "iuf" and len(rows.frame) > 1
            along = rows.frame[x] if joined else rows.frame[x].map(heading)
            along = along_time(axes, rows, dated=True) if dated else along
            observed = rows.numbers("observed")
            ahead = rows.frame.get("forecast", observed < -np.inf).astype(bool)
            dots = axes.plot(along[~ahead], observed[~ahead], "o", c=INK, ms=3.5, zorder=3)
            canvas.explain("observed", dots[0])
            if ahead.any():
                last: Any = along[~ahead].iloc[-1]
                start = axes.axvline(last, c=INK, ls=":", linewidth=1)
                canvas.explain("forecast begins", start, last=True)
            if observed[ahead].notna().any():
                style: Any = {"c": INK, "mfc": "white", "ms": 3.5, "zorder": 3}
                canvas.explain(
                    "held out", axes.plot(along[ahead], observed[ahead], "o", **style)[0]
                )
            line = axes.plot(along, rows.numbers("expected"), "-" if joined else "_", c=BLUE, ms=20)
            canvas.explain("fitted", line[0])
            for name, label, alpha in (
                ("expected", "95% interval", 0.3),
                ("predicted", "95% predictive band", 0.13),
            ):
                low, high = rows.numbers(f"{name}_low"), rows.numbers(f"{name}_high")
                shade: Any = (
                    axes.fill_between(along, low, high, color=BLUE, alpha=alpha, linewidth=0)
                    if joined
                    else axes.vlines(along, low, high, color=BLUE, alpha=alpha, linewidth=12)
                )
                canvas.explain(label, shade)
        if calibrated:
            return (
                "The data, and the mean of fresh trials at the best point, with its interval. The "
                "predictive band holds 95% of fresh trials at accepted samples."
            )
        return (
            "Counts and the fitted model. The inner band is the uncertainty of the fit, and "
            "the outer one should hold 95% of new counts. If the data are running totals, their "
            "increments are shown."
        )

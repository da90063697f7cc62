from collections.abc import Mapping
from typing import TYPE_CHECKING

from contagio.base.options import Names
from contagio.base.table import Table, is_draw
from contagio.report.figures.figure import Figure
from contagio.report.wording import describe_labels, heading, with_unit

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


class OutbreakSizes(Figure):
    """A histogram over the runs."""

    simulation: str
    """The simulation."""
    x: str = "attack_rate"
    """The column of its runs."""
    panel: Names = ["network"]  # noqa: RUF012
    """The columns that set the panel. Any other that varies sets the colour."""

    def tables(self) -> list[str]:
        return [f"{self.simulation}.runs"]

    def check(self, tables: Mapping[str, Table]) -> None:
        runs = self.main_rows(tables)
        runs.numbers(self.x, "x")
        for name in self.panel:
            runs.require(name, "panel")

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        import numpy as np
        from matplotlib.colors import to_rgba
        from matplotlib.patches import Patch

        from contagio.report.figures.canvas import say_empty

        runs = self.main_rows(tables)
        free = [key for key in runs.varying_keys() if not is_draw(key)]
        panel = [key for key in free if key in self.panel]
        colour = [key for key in free if key not in panel]
        colours = canvas.colours(runs, colour)
        for axes, _, rows in canvas.panels(runs, panel, with_unit(self.x), "Share of runs"):
            values = rows.numbers(self.x).dropna()
            if values.empty:
                say_empty(axes, "No runs")
                continue
            top, gaps = values.max() or 1, np.diff(np.unique(np.r_[0, values]))
            # Bins hold equally many possible values, so that small networks show no false ripples.
            grain = min(gaps.min(initial=top), top / 12)
            width = grain * np.ceil(top / grain / 40)
            edges = np.arange(-grain / 2, top + width, width)
            for labels, group in rows.groups(colour):
                if (name := describe_labels(labels)) in colours:
                    counts = np.histogram(group.numbers(self.x).dropna(), edges)[0]
                    axes.stairs(
                        counts / max(counts.sum(), 1),
                        edges,
                        fill=True,
                        facecolor=to_rgba(colours[name], 0.35),
                        edgecolor=colours[name],
                        linewidth=0.8,
                    )
                    canvas.explain(name, Patch(color=colours[name], alpha=0.6))
        has_die_outs = "major" in runs.frame and runs.frame["major"].nunique() > 1
        is_size = self.x in ("attack_rate", "ever_infected", "infections", "peak_infected")
        pile = " Minor outbreaks lie at the left." * (has_die_outs and is_size)
        return f"{heading(self.x)} of each run.{pile}"

"""The house style: panels, colours, one shared legend, and files that repeat byte for byte."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, NullFormatter

from contagio.base.table import Table
from contagio.report.wording import describe_labels, number

T = TypeVar("T")
INK, BLUE = "#262626", "#0173b2"
DASHES = [(4, 1.5), (1, 1.2), (6, 1.5, 1, 1.5), (3, 1, 1, 1, 1, 1), (8, 2), (2, 2)]
MARKERS = "osD^vP*X<>"
# Seaborn's palette for readers with colour blindness.
_HUES = [BLUE, "#de8f05", "#029e73", "#d55e00", "#cc78bc"]
_HUES += ["#ca9161", "#fbafe4", "#949494", "#ece133", "#56b4e9"]
_MOST_PANELS, _MOST_COLOURS = 12, len(_HUES)
# For labels in scripts that Matplotlib's own font lacks, where the machine has one of these.
_FALLBACK_FONTS = {
    "Noto Sans CJK JP",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "WenQuanYi Zen Hei",
}


class Canvas:
    def __init__(self) -> None:
        self.figure = Figure(layout="constrained")
        self.remarks: list[str] = []
        self._legend: dict[str, Any] = {}
        self._closing: dict[str, Any] = {}

    def at_most(self, items: Sequence[T], most: int, what: str) -> list[T]:
        if len(items) <= most:
            return list(items)
        self.remark(f"Shown are {most} of {len(items):,} {what}.")
        return [items[round(at)] for at in np.linspace(0, len(items) - 1, most)]

    def panels(
        self,
        table: Table,
        by: Sequence[str],
        x: str,
        y: str,
        *,
        shared: bool = False,
        columns: int = 3,
    ) -> list[tuple[Axes, dict[str, Any], Table]]:
        """A titled panel for each group of rows."""
        groups = self.at_most(table.groups(by), _MOST_PANELS, "panels") or [({}, table)]
        columns = min(columns, 2 if len(groups) == 4 else len(groups))
        rows = math.ceil(len(groups) / columns)
        width, height = {1: (5.6, 3.6), 2: (3.7, 2.9), 3: (2.9, 2.5)}[columns]
        self.figure.set_size_inches(width * columns, height * rows)
        panels: list[tuple[Axes, dict[str, Any], Table]] = []
        for at, (labels, group) in enumerate(groups):
            like = panels[0][0] if shared and panels else None
            axes = self.figure.add_subplot(rows, columns, at + 1, sharex=like, sharey=like)
            axes.set_title(textwrap.fill(describe_labels(labels)[:120], int(width * 11)))
            axes.set_xlabel(
                textwrap.fill(x, int(width * 12)) if at + columns >= len(groups) else ""
            )
            axes.set_ylabel(textwrap.fill(y, int(height * 11)) if at % columns == 0 else "")
            panels.append((axes, labels, group))
        return panels

    def colours(self, table: Table, by: Sequence[str]) -> dict[str, Any]:
        """A colour for each group's description: a ramp along one number, else distinct hues."""
        groups = [labels for labels, _ in table.groups(by)]
        names = self.at_most(
            [describe_labels(labels) for labels in groups], _MOST_COLOURS, "series"
        )
        ordered = (
            len(by) == 1
            and table.frame[by[0]].dtype.kind in "iuf"
            and len(names) > 2
            and all(names)
        )
        ramp = mpl.colormaps["viridis"](np.linspace(0, 1, len(names) + 2)[1:-1])
        return dict(zip(names, map(to_hex, ramp) if ordered else _HUES, strict=False))

    def explain(self, label: str, handle: Any, *, last: bool = False) -> None:
        if label:
            (self._closing if last else self._legend).setdefault(label[:80], handle)

    def remark(self, text: str) -> None:
        """Add to the caption, once."""
        self.remarks += [text] * (text not in self.remarks)

    def save(self, folder: Path) -> None:
        for axes in self.figure.axes:
            _group_digits(axes)
        self._legend |= self._closing
        if self._legend:
            width, height = self.figure.get_size_inches()
            room = max(int(width / (0.75 + 0.068 * max(map(len, self._legend)))), 1)
            rows = math.ceil(len(self._legend) / room)
            self.figure.set_size_inches(width, height + 0.2 * rows + 0.1)
            self.figure.legend(
                self._legend.values(),
                [f" {label}" if label.startswith("_") else label for label in self._legend],
                loc="outside lower center",
                ncols=math.ceil(len(self._legend) / rows),
            )
        self.figure.savefig(folder / "figure.png", dpi=170, metadata={"Software": None})
        # The first file has settled the layout, which is most of the work.
        self.figure.set_layout_engine("none")
        self.figure.savefig(folder / "figure.svg", dpi=200, metadata={"Date": None})


def _group_digits(axes: Axes) -> None:
    """Long numbers get commas, and along the bottom more room."""
    for axis in (axes.xaxis, axes.yaxis):
        locator, reach = axis.get_major_locator(), np.abs(axis.get_view_interval()).max()
        if isinstance(locator, AutoLocator) and 1e4 <= reach < 1e10:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0:,.12g}"))
            if axis is axes.xaxis:
                locator.set_params(nbins=3 if axes.get_position().width < 0.5 else 5)


def use_log(axes: Axes, which: str) -> None:
    """A logarithmic axis with plain numbers, since mathematical text is off."""
    # Panels that share an axis share its ticks, so the range is that of them all.
    shared = axes.get_shared_x_axes() if which == "x" else axes.get_shared_y_axes()
    side, limits = "xy".index(which), [each.dataLim for each in shared.get_siblings(axes)]
    high = max(box.p1[side] for box in limits)
    if not high > 0:
        return
    low = min(box.p0[side] if box.p0[side] > 0 else box.minpos[side] for box in limits)
    (axes.set_xscale if which == "x" else axes.set_yscale)("log", nonpositive="mask")
    axis = axes.xaxis if which == "x" else axes.yaxis
    if high / low < 200:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 4 else range(1, 10)))
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: (number if high / low < 200 else _power)(value))
    )
    axis.set_minor_formatter(NullFormatter())


def use_dates(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _power(value: float) -> str:
    exponent = math.log10(value) if value > 0 else 0
    if abs(exponent) < 3.5 or abs(exponent - round(exponent)) > 1e-9:
        return number(value)
    return "10" + str(round(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes, color="gray")


@contextmanager
def new_canvas() -> Iterator[Canvas]:
    style: Any = {
        **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], INK),
        **dict.fromkeys(["xtick.color", "ytick.color"], INK),
        **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 10.08),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 9.24),
        **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 1),
        **dict.fromkeys(["patch.linewidth", "xtick.minor.width", "ytick.minor.width"], 0.8),
        **dict.fromkeys(["lines.markersize", "xtick.major.size", "ytick.major.size"], 4.8),
        **dict.fromkeys(["xtick.minor.size", "ytick.minor.size"], 3.2),
        "axes.axisbelow": True,
        "grid.color": "0.8",
        "lines.linewidth": 1.2,
        "lines.solid_capstyle": "round",
        "patch.edgecolor": "white",
        "patch.force_edgecolor": True,
        "font.family": [
            "DejaVu Sans",
            *sorted(_FALLBACK_FONTS & set(fontManager.get_font_names())),
        ],
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.limits": (-4, 7),
        "axes.formatter.useoffset": False,
        "legend.frameon": False,
        "legend.handlelength": 2.6,
        # A dollar sign in a user's label is a dollar sign.
        "text.parse_math": False,
        "svg.hashsalt": "contagio",
    }
    with mpl.rc_context({**mpl.rcParamsDefault, **style, "backend": "agg"}):
        yield Canvas()

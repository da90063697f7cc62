"""All that it takes to draw a figure from its tables: in a study, in Python, or from a folder."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from contagio.base.errors import look_up
from contagio.base.options import Options
from contagio.base.table import Table
from contagio.report.figures import FIGURES
from contagio.report.figures.figure import Figure
from contagio.report.figures.formula import PointValues, with_parameters
from contagio.report.figures.presentation import Presentation
from contagio.report.figures.published import Published
from contagio.report.wording import describe_labels, in_own_words

if TYPE_CHECKING:
    from contagio.report.figures.canvas import Canvas


class Recipe(Options):
    """Results folders store its keys, so every later release must read them."""

    kind: str
    figure: dict[str, Any]
    """The figure's own keys."""
    tables: list[str]
    """With those of its parts."""
    presentation: Presentation
    published: list[Published] = []  # noqa: RUF012
    parameters: list[PointValues] = []  # noqa: RUF012
    """Those that its formula names."""
    parts: list["Recipe"] = []  # noqa: RUF012

    def parsed(self) -> Figure:
        return look_up("kind of figure", self.kind, FIGURES).parse(self.figure)

    def prepared(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        """In the order to draw, and the main one with the parameters as columns."""
        own = {name: self.presentation.in_order(tables[name]) for name in self.tables}
        main = self.tables[0]
        return own | {main: with_parameters(own[main], self.parameters)}

    def draw(self, canvas: "Canvas", tables: Mapping[str, Table]) -> str:
        """It returns the whole caption."""
        from contagio.report.figures.canvas import Part

        figure, canvas.published = self.parsed(), self.published
        canvas.parts = [
            Part(part.parsed().title, part.presentation, partial(part.draw, tables=tables))
            for part in self.parts
        ]
        with in_own_words(self.presentation.labels, self.presentation.units):
            caption = figure.draw(canvas, {} if self.parts else self.prepared(tables))
            chosen = {k: v for k, v in figure.where.items() if not isinstance(v, list | dict)}
            if point := describe_labels(chosen):
                caption += f" Shown for {point}."
        return " ".join([figure.caption or caption, *canvas.remarks])

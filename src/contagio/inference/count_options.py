"""The keys that say how a table of counts is to be read."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from contagio.base.errors import InputError
from contagio.base.options import Names, Number, Positive
from contagio.io.tabular.selection import (
    Selection,
    dates_as_text,
)
from contagio.io.tabular.sheet import SheetOptions


class CountOptions(SheetOptions):
    """What a fit's data are."""

    observed: Literal["prevalence", "incidence", "cumulative"]
    """Each count is of those ill at its time, of new cases up to it, or of all cases so far."""
    column: str | None = None
    """The column of counts. Default: the only one, or the one whose name fits `observed`."""
    time_column: str | None = None
    """The column of times. Dates, and periods such as 2024-W05, count days; a column of weeks or
    months beside one of years or seasons counts those. Default: judged from the content."""
    begins: Number | str | None = None
    """The time or date of the index cases. Default: 0, or one interval before the first date
    or calendar week."""
    interval: Positive | Literal["varies"] | None = None
    """For incidence, the time that a count covers; with `varies`, all the time since the row
    before. Default: since the row before, but the usual spacing after a gap."""
    select: Selection | None = None
    """Use only the rows with these values, as in {state: Ohio}. A list stands for any of its
    values."""
    sum_over: Names | None = None
    """Add up the rows of each time that differ in these columns, such as [age, sex]."""
    between: list[Number | str | None] | None = None
    """Use only the counts from the first of these two times or dates to the second, both included.
    The epidemic then begins one interval before the first count that is used."""
    line_list: str | None = None
    """Each row is a case, and this column has its date. The cases are counted for each day, or
    for each `interval`."""

    @field_validator("begins", "between", mode="before")
    @classmethod
    def _dates_as_text(cls, given: Any) -> Any:
        return dates_as_text(given)

    @model_validator(mode="after")
    def _check_reading(self) -> Self:
        if self.between is not None and len(self.between) != 2:
            raise InputError("should be two times: the first and the last to use", "between")
        if self.line_list is None:
            return self
        if needless := self.given("column", "time_column", "sum_over"):
            raise InputError("has no meaning with line_list; remove one of the two", needless[0])
        if self.observed == "prevalence":
            raise InputError("should be incidence, since a line list gives new cases", "observed")
        if self.interval == "varies":
            raise InputError("should be a number with line_list, such as 7", "interval")
        return self

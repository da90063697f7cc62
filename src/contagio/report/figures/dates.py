"""Dates along a time axis whose numbers stay days."""

import math
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import pandas as pd

from contagio.base.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def start_date_of(table: Table) -> datetime | None:
    """The date at time 0, if all rows agree on one."""
    if "date" not in table.frame or table.frame.empty or table.frame["date"].isna().any():
        return None
    dates = pd.to_datetime(table.frame["date"], format="ISO8601")
    starts = (dates - pd.to_timedelta(table.numbers("time"), unit="D")).dt.round("min")
    return starts.iloc[0].to_pydatetime() if (starts == starts.iloc[0]).all() else None


def show_dates(axes: "Axes", start: datetime) -> None:
    """Call it once the axis has its limits."""
    from matplotlib import dates

    calendar: Any = dates
    low, high = axes.get_xlim()
    locator = calendar.AutoDateLocator(minticks=3, maxticks=7)
    ticks = locator.tick_values(start + timedelta(low), start + timedelta(high))
    zero = calendar.date2num(start)
    ticks = [tick for tick in ticks if low <= tick - zero <= high]
    if not ticks:
        return
    # A label such as "15 Mar" takes half an inch.
    ticks = ticks[:: math.ceil(len(ticks) * 0.5 * axes.figure.dpi / axes.bbox.width)]
    form = "%d %b %H:%M" if high - low < 3 else "%d %b" if high - low < 300 else "%b %Y"
    labels = [calendar.num2date(tick).strftime(form).lstrip("0") for tick in ticks]
    axes.set_xticks([tick - zero for tick in ticks], labels)


def along_time(axes: Any, rows: Table, *, dated: bool) -> Any:
    """The rows' places along the x axis, for a table whose dates are those of a user's counts."""
    from contagio.report.figures.ticks import use_dates

    if not dated:
        return rows.numbers("time")
    use_dates(axes)
    return rows.frame["date"].astype("datetime64[s]")

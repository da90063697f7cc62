"""Signs that a simulation's clock is not that of its network's timed contacts."""

import numpy as np

from contagio.base.arrays import Floats
from contagio.models.calendar import dates_at
from contagio.networks.network import Network

_DAY = 86_400
# A reader counts dates from 1970. Times within these days, from 1990 to 2100, are taken for such.
_EARLIEST, _LATEST = 7305, 47_482
# Among fewer times, long contacts are usual.
_MANY_TIMES = 500


def warnings_on_duration(network: Network, duration: float) -> list[str]:
    if network.history_end is not None:
        return [
            "`contact_duration` replaces the partnerships' own durations. Remove it, unless "
            "each should last that long from its start."
        ]
    times = _times(network)
    if not len(times) or duration <= 0.1 * np.ptp(times) or len(np.unique(times)) <= _MANY_TIMES:
        return []
    return [
        f"A `contact_duration` of {duration:g} is over a tenth of the whole recording. It is in "
        "the network's unit of time, so after `time_unit: 3600`, 20 seconds are 0.00556. Leave it "
        "out to use the least gap between two times."
    ]


def warnings_on_dates(network: Network, start_date: str, start_time: float | None) -> list[str]:
    """Without a `start_time`, the run need not begin on any day in particular."""
    first = float(_times(network).min(initial=np.inf))
    if any(_EARLIEST < first * seconds / _DAY < _LATEST for seconds in (1, 60, 3600)):
        return [
            "With a `start_date`, time is in days, but the contacts seem to be dated in a shorter "
            "unit. Read the network with `time_unit: 86400`."
        ]
    if start_time is None or not _EARLIEST < first < _LATEST:
        return []
    day = dates_at("1970-01-01", np.floor([first + start_time]))[0]
    if day == start_date:
        return []
    return [
        f"The run starts with the contacts of {day}, but its `start_date` is {start_date}. So "
        f"dated interventions meet the contacts of other days. Set `start_date` to {day}, or "
        "start later in the recording with `start_time`."
    ]


def _times(network: Network) -> Floats:
    return np.zeros(0) if network.contact_times is None else network.contact_times

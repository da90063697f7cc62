"""Mean curves and bands from the replicates' traces."""

import math
from dataclasses import dataclass

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import tight_kernel
from contagio.engine.layout import record
from contagio.engine.traces import effects_of_moves, read_row

BAND = (0.05, 0.95)
_MOST_POINTS = 256
_VALUES_AT_ONCE = 4_000_000
_CURSOR = record(f8="spacing shift", i8="at end cell value")


@dataclass(frozen=True)
class Traces:
    """Each run's lies in `packed`, from its start to its end."""

    runs: Array
    packed: Array
    starts: Ints
    ends: Ints
    infected: Array
    until: float

    def grid(self, unit: float, fixed: bool) -> Floats:
        """Times that every trace holds exactly, up to the last change, and then `until`."""
        spacings = self.runs["spacing"]
        last = float((self.runs["last_cell"] * spacings).max())
        is_whole = self.until < math.inf and (fixed or last > self.until / 4)
        end = self.until if is_whole else last
        spacing = unit if fixed else float(spacings.max())
        while not fixed and end > _MOST_POINTS * spacing:
            spacing *= 2
        times = spacing * np.arange(math.ceil(end / spacing - 1e-9) + 1)
        if self.until == math.inf:
            return times
        return np.append(times[times < self.until - 1e-9 * spacing], self.until)

    def just_before(self, column: int, runs: Ints, times: Floats) -> Floats:
        """For each of these runs and its time, the last value that was recorded up to then."""
        return self._read([column], self._cursors(runs, times), np.zeros(1), rounding=0.0).ravel()

    def _cursors(self, chosen: Ints, shifts: Floats) -> Array:
        cursors = np.zeros(len(chosen), _CURSOR)
        cursors["at"], cursors["end"] = self.starts[chosen], self.ends[chosen]
        cursors["spacing"], cursors["shift"] = self.runs["spacing"][chosen], shifts
        return cursors

    def _read(
        self,
        columns: list[int],
        cursors: Array,
        times: Floats,
        *,
        stretch: float | None = None,
        rounding: float = 0.5,
        shifted_as: Floats | None = None,
    ) -> Floats:
        """Moves the cursors on. Over the last `stretch`, if given, the shifts shrink to nothing.

        They are those of the `times`, or of the times in `shifted_as`.
        """
        counted = np.isin(np.arange(len(self.infected) + 1), columns).astype(np.int64)
        left = self.until - (times if shifted_as is None else shifted_as)
        kept = np.clip(left / stretch, 0, 1) if stretch else np.ones(len(times))
        last = self.until if stretch is None else math.inf
        samples = np.empty((len(times), len(cursors)))
        series = self.packed, counted, effects_of_moves(counted, self.infected)
        _sample(*series, cursors, kept, times, self.until, last, rounding, samples)
        return samples

    def sample(self, columns: list[int], chosen: Ints, shifts: Floats, times: Floats) -> Floats:
        """The sum of some columns, with a row for each time and a column for each chosen run.

        A run is read at the time plus its shift, and is missing where that is past `until`.
        """
        return self._read(columns, self._cursors(chosen, shifts), times)

    def summarise(
        self,
        name: str,
        columns: list[int],
        chosen: Ints,
        shifts: Floats,
        times: Floats,
        *,
        increments: bool = False,
    ) -> dict[str, Floats]:
        """The mean, and the band that holds nine runs in ten. `increments` are step by step."""
        summary = np.full((3, len(times)), np.nan)
        cursors, stretch = self._cursors(chosen, shifts), float(shifts.max(initial=0))
        earlier_cursors, earlier = cursors.copy(), np.r_[times[0], times[:-1]]
        block = max(_VALUES_AT_ONCE // max(len(chosen), 1), 1)
        for start in range(0, len(times) if len(chosen) else 0, block):
            now, then = times[start : start + block], earlier[start : start + block]
            values = self._read(columns, cursors, now, stretch=stretch)
            if increments:
                # Both ends of a step have one shift, or it would cover too much or too little.
                before = self._read(columns, earlier_cursors, then, stretch=stretch, shifted_as=now)
                values[start == 0 :] -= before[start == 0 :]
            values.sort(axis=1)
            summary[0, start : start + block] = values.sum(axis=1) / len(chosen)
            for at, share in enumerate(BAND, 1):
                position = share * (len(chosen) - 1)
                low, high = values[:, math.floor(position)], values[:, math.ceil(position)]
                summary[at, start : start + block] = low + (high - low) * (position % 1)
        return dict(zip((name, f"{name}_low", f"{name}_high"), summary, strict=True))


@tight_kernel
def _sample(
    packed: Array,
    counted: Ints,
    effects: Ints,
    cursors: Array,
    kept: Floats,
    times: Floats,
    until: float,
    last: float,
    rounding: float,
    samples: Floats,
) -> None:
    for column in range(len(cursors)):
        cursor = cursors[column]
        at, cell, value = cursor.at, cursor.cell, cursor.value
        following, gap, change = at, 0, 0
        for row in range(len(times)):
            time = times[row] + cursor.shift * kept[row]
            reached = max(time / cursor.spacing + rounding, 0.0) if time < until else math.inf
            while at < cursor.end:
                if following == at:
                    following, gap, change = read_row(packed, at, counted, effects)
                if cell + gap > reached:
                    break
                at, cell, value = following, cell + gap, value + change
            samples[row, column] = value if time <= last else math.nan
        cursor.at, cursor.cell, cursor.value = at, cell, value

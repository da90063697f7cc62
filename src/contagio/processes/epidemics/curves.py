"""Mean curves and bands from the replicates' traces."""

import math
from dataclasses import dataclass

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import kernel

BAND = (0.05, 0.95)
_MOST_POINTS = 256
_VALUES_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Traces:
    runs: Array
    cells: Ints
    counts: Array
    until: float

    def grid(self, unit: float, fixed: bool) -> Floats:
        """Times that every trace holds exactly, up to the last change, and then `until`."""
        spacings = self.runs["spacing"]
        last = float((self.cells[np.cumsum(self.runs["rows"]) - 1] * spacings).max())
        end = self.until if fixed or last > self.until / 4 else last
        spacing = unit if fixed else float(spacings.max())
        while not fixed and end > _MOST_POINTS * spacing:
            spacing *= 2
        times = spacing * np.arange(math.ceil(end / spacing - 1e-9) + 1)
        if self.until == math.inf:
            return times
        return np.append(times[times < self.until - 1e-9 * spacing], self.until)

    def just_before(self, column: int, runs: Ints, times: Floats) -> Floats:
        """For each of these runs and its time, the last value that was recorded up to then."""
        width = int(self.cells.max()) + 1
        rows = np.repeat(np.arange(len(self.runs)), self.runs["rows"]) * width + self.cells
        cells = np.minimum(times / self.runs["spacing"][runs], width - 1).astype(np.int64)
        at = np.searchsorted(rows, runs.astype(np.int64) * width + cells, "right") - 1
        return np.asarray(self.counts[at, column], float)

    def sample(
        self,
        columns: list[int],
        chosen: Ints,
        shifts: Floats,
        times: Floats,
        *,
        whole: bool = False,
    ) -> Floats:
        """The sum of some columns, with a row for each time and a column for each chosen run.

        A run is read at the time plus its shift, and is missing where that is past `until`. To
        keep every run `whole` instead, the shifts shrink to nothing over that last stretch.
        """
        starts = np.r_[0, np.cumsum(self.runs["rows"])]
        values = self.counts[:, columns].sum(axis=1, dtype=float)
        spacings = np.ascontiguousarray(self.runs["spacing"])
        kept = np.ones(len(times))
        if whole and (stretch := shifts.max(initial=0)) > 0:
            kept = np.clip((self.until - times) / stretch, 0, 1)
        last = math.inf if whole else self.until
        traces = starts, spacings, self.cells, values
        return _sample(*traces, chosen, shifts, kept, times, self.until, last)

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
        before: Floats = np.zeros((1, len(chosen)))
        block = max(_VALUES_AT_ONCE // max(len(chosen), 1), 1)
        for start in range(0, len(times) if len(chosen) else 0, block):
            values = self.sample(columns, chosen, shifts, times[start : start + block], whole=True)
            if increments:
                values, before = np.diff(values, axis=0, prepend=before), values[-1:]
            values.sort(axis=1)
            present, rows = (~np.isnan(values)).sum(axis=1), np.arange(len(values))
            summary[0, start : start + block] = np.nansum(values, axis=1) / np.where(
                present, present, np.nan
            )
            for at, share in enumerate(BAND, 1):
                position = share * np.maximum(present - 1, 0)
                low, high = (values[rows, f(position).astype(int)] for f in (np.floor, np.ceil))
                summary[at, start : start + block] = low + (high - low) * (position % 1)
        return dict(zip((name, f"{name}_low", f"{name}_high"), summary, strict=True))


@kernel
def _sample(
    starts: Ints,
    spacings: Floats,
    cells: Ints,
    values: Floats,
    chosen: Ints,
    shifts: Floats,
    kept: Floats,
    times: Floats,
    until: float,
    last: float,
) -> Floats:
    samples = np.empty((len(times), len(chosen)))
    for column, run in enumerate(chosen):
        row = starts[run]
        for at in range(len(times)):
            time = times[at] + shifts[column] * kept[at]
            cell = time / spacings[run] + 0.5 if time < until else math.inf
            while row + 1 < starts[run + 1] and cells[row + 1] <= cell:
                row += 1
            samples[at, column] = values[row] if time <= last else math.nan
    return samples

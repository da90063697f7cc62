"""The recorder of counts: each replicate's totals, and its trace through time.

A trace holds the counts at multiples of a spacing, but only where they changed. The spacing
doubles as the replicate goes on, so a trace stays short, and depends on no other replicate.
"""

import math
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, enlarged
from contagio.base.kernels import inlined, tight_kernel
from contagio.engine.layout import NOBODY

RUN = np.dtype(
    [(name, "f8") for name in ("peak_time", "takeoff_time", "duration", "spacing")]
    + [(name, "i8") for name in ("ever_infected", "peak_infected", "final_infected", "rows")]
)
_STATUS = np.dtype(
    [(name, "f8") for name in ("time", "cell_end", "emptied")]
    + [(name, "i8") for name in ("run", "row", "first_row", "cell")]
    + [("fresh", "?")],
    align=True,
)


class Counting(NamedTuple):
    infected: Array  # 1 for each compartment that is.
    groups: Array  # Each node's group; empty where all are one.
    start_counts: Array  # For each group: each compartment's count, then infections so far.
    until: float
    major_size: int
    finest_spacing: float
    most_cells: int
    window_start: float
    window_end: float


class Totals(NamedTuple):
    status: Array
    counts: Array
    runs: Array
    group_cases: Array
    window_sums: Array
    cells: Array
    traces: Array


class Tally:
    def __init__(self, counting: Counting, prefix: str = "") -> None:
        self.counting, self.prefix = counting, prefix
        self.status = np.zeros(1, _STATUS)

    def begin(self, replicates: range) -> None:
        self.status[["run", "row", "fresh"]] = 0, 0, True
        width, compartments = len(self.counting.start_counts), len(self.counting.infected)
        rows = 2 * self.counting.most_cells + 4
        self.totals = Totals(
            self.status,
            np.zeros(width, np.int64),
            np.zeros(len(replicates), RUN),
            np.zeros((len(replicates), width // (compartments + 1)), np.int64),
            np.zeros((len(replicates), compartments)),
            np.zeros(rows, np.int32),
            np.zeros((rows, width), np.int64),
        )

    def read(self, changes: Array) -> None:
        while (done := _count(self.counting, self.totals, changes)) < len(changes):
            changes, rows = changes[done:], 2 * len(self.totals.cells)
            self.totals = self.totals._replace(
                cells=enlarged(self.totals.cells, rows), traces=enlarged(self.totals.traces, rows)
            )

    def results(self) -> dict[str, Array]:
        totals, rows = self.totals, int(self.status["row"][0])
        traces = totals.traces[:rows]
        arrays = {
            "runs": totals.runs,
            "cases": totals.group_cases,
            "window_sums": totals.window_sums,
            "cells": totals.cells[:rows].copy(),
            "traces": traces.astype(np.int32 if traces.max(initial=0) < 2**31 else np.int64),
        }
        return {self.prefix + name: array for name, array in arrays.items()}


@tight_kernel
def _count(counting: Counting, totals: Totals, changes: Array) -> int:
    """Returns how many changes it read before the traces needed more room."""
    status, counts = totals.status[0], totals.counts
    compartments = len(counting.infected)
    for at in range(len(changes)):
        if status.fresh:
            if status.row + counting.most_cells + 2 > len(totals.cells):
                return at
            _begin_run(counting, totals)
        change, run = changes[at], totals.runs[np.uint64(status.run)]
        if change.node == NOBODY:
            _end_run(counting, totals)
            continue
        if change.time > status.time:
            _pass_time(counting, totals, change.time)
            if change.time > status.cell_end:
                _next_cell(counting, totals, change.time)
        node = np.uint64(change.node)
        group = np.uint64(counting.groups[node] if len(counting.groups) else 0)
        first = group * np.uint64(compartments + 1)
        was, becomes = counting.infected[change.old], counting.infected[change.new]
        counts[first + change.old] -= 1
        counts[first + change.new] += 1
        counts[first + np.uint64(compartments)] += becomes > was
        run.final_infected += becomes - was
        if run.final_infected == 0 and was:
            status.emptied = change.time
        new_case = change.first_infection
        totals.group_cases[np.uint64(status.run), group] += new_case
        run.ever_infected += new_case
        if run.ever_infected == counting.major_size and new_case:
            run.takeoff_time = change.time
    return len(changes)


@inlined
def _begin_run(counting: Counting, totals: Totals) -> None:
    status = totals.status[0]
    run = totals.runs[status.run]
    status.fresh, status.first_row, status.cell = False, status.row, 0
    status.time = status.cell_end = status.emptied = 0.0
    run.spacing = counting.finest_spacing
    for column in range(len(totals.counts)):
        totals.counts[column] = counting.start_counts[column]
        compartment = column % (len(counting.infected) + 1)
        if compartment < len(counting.infected):
            run.final_infected += counting.infected[compartment] * totals.counts[column]


@inlined
def _pass_time(counting: Counting, totals: Totals, time: float) -> None:
    """The counts have held from the last change to now, so they are a real state."""
    status = totals.status[0]
    run = totals.runs[np.uint64(status.run)]
    if run.final_infected > run.peak_infected:
        run.peak_infected, run.peak_time = run.final_infected, status.time
    if time > counting.window_start and status.time < counting.window_end:
        overlap = min(time, counting.window_end) - max(status.time, counting.window_start)
        for compartment in range(len(counting.infected)):
            totals.window_sums[status.run, compartment] += overlap * totals.counts[compartment]
    status.time = time


@inlined
def _write_row(totals: Totals) -> None:
    status = totals.status[0]
    totals.cells[status.row] = status.cell
    for column in range(len(totals.counts)):
        totals.traces[status.row, column] = totals.counts[column]
    status.row += 1


@inlined
def _next_cell(counting: Counting, totals: Totals, time: float) -> None:
    status = totals.status[0]
    run = totals.runs[status.run]
    _write_row(totals)
    doublings = 0
    while time > run.spacing * counting.most_cells * (1 + 1e-12):
        run.spacing *= 2
        doublings += 1
    # The margin keeps a change at a round time in its cell, whatever the rounding.
    status.cell = max(math.ceil(time / run.spacing - 1e-9), 1)
    status.cell_end = (status.cell + 1e-9) * run.spacing
    if doublings:
        kept = status.first_row + 1
        for row in range(kept, status.row):
            cell = ((totals.cells[row] - 1) >> min(doublings, 31)) + 1
            kept -= cell == totals.cells[kept - 1]
            totals.cells[kept] = cell
            for column in range(len(totals.counts)):
                totals.traces[kept, column] = totals.traces[row, column]
            kept += 1
        status.row = kept
    status.row -= totals.cells[status.row - 1] == status.cell


@inlined
def _end_run(counting: Counting, totals: Totals) -> None:
    status = totals.status[0]
    run = totals.runs[status.run]
    end = counting.until if counting.until < math.inf else status.time
    run.duration = end if run.final_infected else status.emptied
    _pass_time(counting, totals, end)
    _write_row(totals)
    run.rows = status.row - status.first_row
    status.run += 1
    status.fresh = True

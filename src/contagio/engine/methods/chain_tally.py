"""The totals and the trace that `Tally` would record, from a chain's cases in any order.

Changes are counted into the trace's cells. Only those in the few cells that may hold the peak, or
the case that makes the outbreak major, are sorted.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.draws import pair
from contagio.base.kernels import inlined, int64, lowest_bit, outlined, seldom
from contagio.engine.layout import record
from contagio.engine.methods.chain import Cases, Chain
from contagio.engine.tally import (
    Counting,
    Results,
    cell_at,
    finished,
    make_room,
    new_results,
    spacing_for,
)
from contagio.engine.traces import (
    MOST_REPEATS,
    SHORT_COMPARTMENTS,
    move_code,
    repeat_move,
    write_move,
    write_row,
)

# A call runs about so many cases before it returns to Python, which may cancel.
CASES_AT_ONCE = 2_000_000
_LAST_CELL = 2**31 - 1
# A cell in which cases are infected, and how many are infected before it and at most within it.
_RISE = record(i4="cell before at_most")


class Sheet(NamedTuple):
    """One thread's. A run leaves `entries` and `occupied` as zeros."""

    moves: Array  # The code of the move into each stage. Empty unless all have one.
    entries: Ints  # By cell and stage, with at least one stage to spare.
    occupied: Array  # A bit for each cell.
    cells: Array  # Those in which cases are infected.
    rises: Floats
    falls: Floats
    spare: Floats
    buckets: Ints
    row: Ints


def new_sheet(counting: Counting, chain: Chain, nodes: int) -> Sheet:
    cells = counting.most_cells + 3
    stages, moves = chain.stages, np.zeros(0, np.uint8)
    if stages.max() < SHORT_COMPARTMENTS:
        moves = np.resize(move_code(np.append(0, stages[:-1]), stages), 3).astype(np.uint8)
    return Sheet(
        moves,
        np.zeros((cells, max(len(stages) + 1, 4)), np.int32),
        np.zeros(cells // 64 + 1, np.uint64),
        np.zeros(cells, _RISE),
        np.empty(nodes + 1),
        np.empty(nodes + 1),
        np.empty(nodes + 1),
        np.empty(nodes + 1, np.int32),
        np.zeros(len(counting.start_counts), np.int64),
    )


def run_chains(
    counting: Counting,
    advance: Callable[[Results], None],
    replicates: range,
    cancelled: threading.Event,
) -> dict[str, Array]:
    """`advance` fills in some runs, as far as the traces have room."""
    results = new_results(counting, replicates)
    while results.status["run"][0] < len(replicates) and not cancelled.is_set():
        make_room(counting, results)
        advance(results)
    return {"replicate": np.arange(replicates.start, replicates.stop)} | finished(counting, results)


@inlined
def _sort_roughly(values: Floats, buckets: Ints, spare: Floats) -> int:
    """Into as many even buckets as there are values. Returns the size of the largest."""
    low, high, count, largest = math.inf, 0.0, len(values), 0
    for at in range(count):
        low, high, spare[at], buckets[at] = (
            min(low, values[at]),
            max(high, values[at]),
            values[at],
            0,
        )
    scale = (count - 1) / max(high - low, 1e-290)
    for value in values:
        buckets[np.uint64((value - low) * scale)] += 1
    end = 0
    for at in range(count):
        largest, end = max(largest, buckets[at]), end + buckets[at]
        buckets[at] = end
    for value in spare[:count]:
        bucket = np.uint64((value - low) * scale)
        buckets[bucket] -= 1
        values[np.uint64(buckets[bucket])] = value
    return largest


@outlined
def _sort(values: Floats, buckets: Ints, spare: Floats) -> None:
    """Shell's method finishes the work. Numba's own sort would allocate."""
    gap = _sort_roughly(values, buckets, spare) if len(values) > 8 else len(values)
    while gap > 1:
        gap = 1 if gap < 24 else 3 * gap // 10 | 1
        for at in range(gap, len(values)):
            value, to = values[np.uint64(at)], at
            while to >= gap and values[np.uint64(to - gap)] > value:
                values[np.uint64(to)] = values[np.uint64(to - gap)]
                to -= gap
            values[np.uint64(to)] = value


@outlined
def _cell_near_edge(finest: float, most_cells: int, spacing: float, time: float) -> int:
    """`Tally` finds it at the spacing that it has by then, whose margin is narrower."""
    seldom()
    if time == 0:
        return 0
    early = spacing_for(finest, most_cells, time)
    return int64(math.ceil(cell_at(time, early) * early / spacing - 1e-12))


@inlined
def _cell(counting: Counting, spacing: float, stepped: bool, time: float) -> int:
    position = time * (1 / spacing)
    cell = math.ceil(position)
    if not stepped and abs(cell - position - 0.5) > 0.5 - 2e-9:
        return _cell_near_edge(counting.finest_spacing, counting.most_cells, spacing, time)
    return cell


@inlined
def _sorted_within(
    counting: Counting,
    sheet: Sheet,
    spacing: float,
    stepped: bool,
    times: Floats,
    first: int,
    last: int,
    found: Floats,
) -> int:
    """Leaves in `found` the times in the cells from `first` to `last`, and says how many."""
    low, high = (first - 1.001) * spacing, min((last + 0.001) * spacing, counting.until)
    near = count = 0
    for time in times:
        found[np.uint64(near)] = time
        near += (time > low) & (time <= high)
    for time in found[:near]:
        found[np.uint64(count)] = time
        count += first <= _cell(counting, spacing, stepped, time) <= last
    _sort(found[:count], sheet.buckets, sheet.spare)
    return count


@inlined
def _accumulate(counting: Counting, chain: Chain, cases: Cases, count: int) -> tuple[float, float]:
    """Turn durations into times. Returns that of the last change, and of the last recovery."""
    last = emptied = 0.0
    for case in range(count):
        time = cases.infected_at[cases.nodes[np.uint64(case)]]
        cases.times[0, np.uint64(case)], last = time, max(last, time)
    for stage in range(1, len(chain.stages)):
        before, times, latest = cases.times[stage - 1], cases.times[stage], 0.0
        for case in range(count):
            time = times[np.uint64(case)] + before[np.uint64(case)]
            times[np.uint64(case)] = time
            latest = max(latest, time if (time <= counting.until) & (time < math.inf) else 0.0)
        last, emptied = max(last, latest), latest if stage == chain.cleared else emptied
    return last, emptied


@inlined
def _write_moves(sheet: Sheet, packed: Array, at: int, gap: int, entries: Ints) -> int:
    """A cell's few changes as short rows, with no branch that their numbers decide."""
    first, second = entries[0], entries[0] + entries[1]
    end = second + entries[2]
    at = write_move(packed, at, gap, sheet.moves[np.uint64((first == 0) + (second == 0))])
    for stage, start in ((0, 0), (1, max(first - 1, 0)), (2, max(second - 1, 0))):
        repeat_move(packed, at + start, sheet.moves[stage])
    return int64(at + end - 1)


@inlined
def _write_totals(
    chain: Chain, sheet: Sheet, packed: Array, at: int, gap: int, entries: Ints
) -> int:
    sheet.row[0], sheet.row[len(sheet.row) - 1] = -entries[0], entries[0]
    for stage in range(len(chain.stages)):
        sheet.row[chain.stages[stage]] = entries[stage] - entries[stage + 1]
        entries[stage] = 0
    return write_row(packed, at, gap, sheet.row)


@outlined
def tally_cases(
    counting: Counting,
    chain: Chain,
    cases: Cases,
    sheet: Sheet,
    results: Results,
    count: int,
    stepped: bool,
) -> None:
    status = results.status[0]
    run, final = results.runs[status.run], results.final_counts[status.run]
    last, emptied = _accumulate(counting, chain, cases, count)
    spacing = spacing_for(counting.finest_spacing, counting.most_cells, last)
    for column in range(len(final)):
        final[column] = cases.counts[column]
    for stage in range(len(chain.stages)):
        entered = 0
        for time in cases.times[stage, :count]:
            if time <= last:
                cell = _cell(counting, spacing, stepped, time)
                sheet.entries[np.uint64(cell), np.uint64(stage)] += 1
                sheet.occupied[np.uint64(cell >> 6)] |= np.uint64(1) << np.uint64(cell & 63)
                entered += 1
        final[chain.stages[stage - 1] if stage else 0] -= entered
        final[chain.stages[stage]] += entered
    final[len(final) - 1] = run.ever_infected = count
    run.index_cases = sheet.entries[0, 0]
    at = write_row(results.traces, status.bytes, 0, cases.counts)
    cell = listed = infected = peak = so_far = major_cell = major_rank = 0
    for word in range(len(sheet.occupied)):
        occupied, sheet.occupied[word] = sheet.occupied[word], 0
        while occupied:
            earlier, cell = cell, 64 * word + lowest_bit(occupied)
            occupied &= occupied - np.uint64(1)
            entries = sheet.entries[np.uint64(cell)]
            cases_in, cases_out = entries[0], entries[np.uint64(chain.cleared)]
            if len(sheet.moves) and entries[0] + entries[1] + entries[2] <= MOST_REPEATS:
                at = _write_moves(sheet, results.traces, at, cell - earlier, entries)
                entries[0] = entries[1] = entries[2] = 0
            else:
                at = _write_totals(chain, sheet, results.traces, at, cell - earlier, entries)
            rise = sheet.cells[np.uint64(listed)]
            rise.cell, rise.before, rise.at_most = cell, infected, infected + cases_in
            listed += cases_in > 0
            if so_far < counting.major_size:
                major_cell, major_rank = cell, counting.major_size - so_far
            so_far, infected = so_far + cases_in, infected + cases_in - cases_out
            # The count is in the upper half, and the first cell to reach it in the lower.
            peak = max(peak, pair(_LAST_CELL - cell, infected))
    run.spacing, run.last_cell, run.final_infected = spacing, cell, infected
    run.duration = (counting.until if counting.until < math.inf else last) if infected else emptied
    results.trace_sizes[status.run, 0], status.bytes = at - status.bytes, at
    # Where a cell is one step, its changes are all at one time.
    is_exact = stepped and spacing == 1
    if count >= counting.major_size:
        run.takeoff_time = major_cell
        if major_cell and not is_exact:
            times = cases.times[0, :count]
            _sorted_within(
                counting, sheet, spacing, stepped, times, major_cell, major_cell, sheet.rises
            )
            run.takeoff_time = sheet.rises[major_rank - 1]
    run.peak_infected = peak >> 32
    if run.peak_infected:
        run.peak_time = (_LAST_CELL - (peak & _LAST_CELL)) * spacing
    if listed and not is_exact:
        _find_peak(counting, chain, cases, sheet, run, listed, stepped)
    status.run += 1


@inlined
def _find_peak(
    counting: Counting,
    chain: Chain,
    cases: Cases,
    sheet: Sheet,
    run: Any,
    listed: int,
    stepped: bool,
) -> None:
    """`run` has the highest count at the end of a cell. Within one, the count may be higher."""
    first, last, count, spacing = 0, listed - 1, run.ever_infected, run.spacing
    while sheet.cells[first].at_most < run.peak_infected:
        first += 1
    while sheet.cells[last].at_most < run.peak_infected:
        last -= 1
    start, end, falls = int64(sheet.cells[first].cell), int64(sheet.cells[last].cell), 0
    times = cases.times[0, :count]
    rises = _sorted_within(counting, sheet, spacing, stepped, times, start, end, sheet.rises)
    if chain.cleared < len(chain.stages):
        times = cases.times[chain.cleared, :count]
        falls = _sorted_within(counting, sheet, spacing, stepped, times, start, end, sheet.falls)
    fallen = peak = 0
    for risen in range(rises):
        time = sheet.rises[risen]
        while fallen < falls and sheet.falls[fallen] <= time:
            fallen += 1
        infected = sheet.cells[first].before + risen + 1 - fallen
        if infected > peak:
            peak, run.peak_time = infected, time
    run.peak_infected = peak

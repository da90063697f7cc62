"""Chains on a lasting network, a stretch of time at once. The draws are the event loop's.

A case's durations and the delays on its links do not depend on when it was infected. So the times
of infection are shortest paths, found by Δ-stepping (Meyer and Sanders 2003): all cases within a
stretch are drawn together, in plain loops without branches, and their times are then lowered until
none changes. Recoveries need no queue.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats
from contagio.base.batches import Runner
from contagio.base.draws import as_bits, bits, many_bits, pair, uniform
from contagio.base.elementary import plain_exp
from contagio.base.kernels import copy_record, inlined, prefetch, tight_kernel
from contagio.base.vectors import WIDTH, above, append_chosen, load
from contagio.engine.hazards import just_after
from contagio.engine.layout import Setup, Workspace, new_workspace, record
from contagio.engine.methods.chain import (
    Cases,
    Chain,
    begin_cases,
    chain_obstacle,
    chain_of,
    draw_durations,
    end_cases,
    infectious_period,
    latent_period,
    new_cases,
)
from contagio.engine.methods.chain_tally import (
    CASES_AT_ONCE,
    Sheet,
    new_sheet,
    run_chains,
    tally_cases,
)
from contagio.engine.methods.method import Method, Work
from contagio.engine.tally import Counting, Results, has_room

_TRANSMISSION = record(f8="latent delay", u4="source target")
_SENDER = record(u8="key", i8="begin end", f8="latent period", u4="node")
_SENDERS_AT_ONCE, _MANY_SWEEPS, _NO_ROOM = 128, 6, -1
# Added to a time, in place of a branch that chance would decide.
_NOW_OR_NEVER = np.array([0, math.inf])


class Lists(NamedTuple):
    waiting: Array  # Nodes with a time of infection beyond this stretch.
    senders: Array
    escapes: Floats  # By sender: the chance that a link of it never transmits.
    hits: Array  # The arc, and above its 32 bits the sender.
    transmissions: Array  # Those of this stretch's cases.
    quick: Array  # Those of them that may arrive within the stretch.
    heaviest: Floats  # By node: the most that a link of it weighs. Empty without weights.


@inlined
def _draw_hits(
    setup: Setup, work: Workspace, chain: Chain, cases: Cases, lists: Lists, first: int, stop: int
) -> int:
    """The links of the cases first:stop that transmit before their case recovers."""
    key, rate = work.keys[chain.infection], setup.transitions[chain.infection].rate
    for case in range(first, stop):
        sender, node = lists.senders[np.uint64(case - first)], cases.nodes[np.uint64(case)]
        sender.begin, sender.end = setup.offsets[node], setup.offsets[node + 1]
        prefetch(setup.link_names, sender.begin)
        prefetch(setup.weights, sender.begin * (len(setup.weights) > 0))
        prefetch(setup.weights, (sender.end - 1) * (len(setup.weights) > 0))
        prefetch(setup.link_names, sender.begin + WIDTH - 1)
        sender.node, sender.key = node, bits(key, pair(node, 0))
        sender.latent = latent_period(chain, cases, case)
        sender.period = infectious_period(chain, cases, case)
        heaviest = lists.heaviest[node] if len(lists.heaviest) else 1.0
        lists.escapes[np.uint64(case - first)] = -rate * heaviest * sender.period
    for at in range(stop - first):
        lists.escapes[at] = plain_exp(lists.escapes[at])
    count, names, hits = 0, setup.link_names, lists.hits
    for at in range(stop - first):
        sender = lists.senders[np.uint64(at)]
        begin, end = sender.begin, sender.end
        if count + end - begin + WIDTH >= len(hits):
            return _NO_ROOM
        key, escape = sender.key, as_bits(lists.escapes[np.uint64(at)])
        while begin < end:
            found = above(many_bits(key, load(names, begin, end), 0), escape)
            found &= (1 << min(end - begin, WIDTH)) - 1
            count, begin = append_chosen(hits, count, pair(begin, at), found), begin + WIDTH
    return _heavy_enough(setup, lists, rate, count) if len(lists.heaviest) else count


@inlined
def _heavy_enough(setup: Setup, lists: Lists, rate: float, count: int) -> int:
    """The hits were drawn as if all of a node's links weighed as much as its heaviest."""
    kept = 0
    for hit in lists.hits[:count]:
        sender, arc = lists.senders[np.uint64(hit >> 32)], np.uint32(hit)
        prefetch(lists.heaviest, setup.neighbours[arc])
        hazard = rate * setup.weights[arc]
        escape = plain_exp(-hazard * sender.period)
        lists.hits[np.uint64(kept)] = hit
        kept += (uniform(sender.key, setup.link_names[arc]) > escape) & (hazard > 0)
    return kept


@inlined
def _keep_open(setup: Setup, cases: Cases, hits: Array, count: int, settled: float) -> int:
    kept = 0
    for hit in hits[:count]:
        hits[np.uint64(kept)] = hit
        kept += cases.infected_at[np.uint64(setup.neighbours[np.uint32(hit)])] > settled
    return kept


@inlined
def _draw_delays(
    setup: Setup, chain: Chain, lists: Lists, hits: int, listed: int, quick: int, length: float
) -> int:
    rate, stepped = setup.transitions[chain.infection].rate, setup.settings[0].stepped
    drawn = lists.transmissions[listed : listed + hits]
    # In three loops, since the processor overlaps short turns better than long ones.
    for at in range(hits):
        hit, found = lists.hits[at], drawn[at]
        sender, arc = lists.senders[np.uint64(hit >> 32)], np.uint32(hit)
        found.latent, found.delay = sender.latent, uniform(sender.key, setup.link_names[arc])
        found.source, found.target = sender.node, setup.neighbours[arc]
    for at in range(hits):
        hit, found, delay = lists.hits[at], drawn[at], 1.0
        period = lists.senders[np.uint64(hit >> 32)].period
        if not stepped or period > 1:
            hazard = rate * setup.weights[np.uint32(hit)] if len(setup.weights) else rate
            delay = -math.log(found.delay) / hazard
            delay = min(max(np.ceil(delay), 1.0) if stepped else delay, period)
        found.delay = delay
    for found in drawn:
        copy_record(found, lists.quick[np.uint64(quick)])
        quick += found.latent + found.delay < length
    return quick


@inlined
def _lower(
    cases: Cases, transmissions: Array, end: float, reached: Array, count: int
) -> tuple[int, bool]:
    """Adds to `reached` the targets whose time first falls under `end`, and says if any fell."""
    times, changed = cases.infected_at, False
    for each in transmissions:
        time, before = times[each.source] + each.latent + each.delay, times[each.target]
        times[each.target] = min(time + _NOW_OR_NEVER[np.uint64(time >= end)], before)
        reached[np.uint64(count)] = each.target
        count += (time < end) & (before >= end)
        changed |= (time < before) & (before < end)
    return count, changed


@inlined
def _spread(
    setup: Setup, work: Workspace, chain: Chain, cases: Cases, lists: Lists, seeded: int
) -> int:
    """Returns the number of cases."""
    settings, times = setup.settings[0], cases.infected_at
    beyond = np.nextafter(settings.until, math.inf)
    # The length of a stretch changes only the speed. It adapts, to keep the loops long and few.
    length = 0.5 if settings.stepped else 1 / setup.transitions[chain.infection].rate
    count, drawn, waiting, start = seeded, 0, 0, 0.0
    if not settings.stepped and chain.infectious < len(chain.exits):
        length = min(length, setup.transitions[chain.exits[chain.infectious]].scale)
    end = min(length, beyond)
    while drawn < count:
        listed = quick = sweeps = swept = 0
        first, changed = drawn, False
        while drawn < count or changed:
            while drawn < count:
                stop = min(drawn + _SENDERS_AT_ONCE, count)
                draw_durations(setup, work, chain, cases, drawn, stop, seeded)
                hits = _draw_hits(setup, work, chain, cases, lists, drawn, stop)
                if hits == _NO_ROOM or listed + hits >= len(lists.quick):
                    return _NO_ROOM
                hits = _keep_open(setup, cases, lists.hits, hits, start + settings.stepped)
                reach = just_after(end, 3) - start
                quick = _draw_delays(setup, chain, lists, hits, listed, quick, reach)
                listed, drawn = listed + hits, stop
            count, fell = _lower(cases, lists.quick[swept:quick], end, cases.nodes, count)
            changed = fell or (changed and swept > 0)
            sweeps, swept = sweeps + 1, quick if drawn < count else 0
        waiting, _ = _lower(cases, lists.transmissions[:listed], math.inf, lists.waiting, waiting)
        if sweeps > _MANY_SWEEPS and count - first > 64:
            length *= 0.5
        elif 8 * (count - first) < waiting:
            length *= 2
        start = math.inf
        for node in lists.waiting[:waiting]:
            start = min(start, times[node] if times[node] >= end else math.inf)
        done, end, kept = end, min(max(start + length, just_after(start, 3)), beyond), 0
        for node in lists.waiting[:waiting]:
            cases.nodes[np.uint64(count)] = lists.waiting[np.uint64(kept)] = node
            count += (times[node] >= done) & (times[node] < end)
            kept += times[node] >= end
        waiting = kept
    for node in lists.waiting[:waiting]:
        times[node] = math.inf
    return count


@inlined
def _reach(
    setup: Setup, work: Workspace, chain: Chain, cases: Cases, lists: Lists, seeded: int
) -> int:
    """The same where only the number matters: percolation, without any times."""
    count, drawn = seeded, 0
    while drawn < count:
        stop = min(drawn + _SENDERS_AT_ONCE, count)
        draw_durations(setup, work, chain, cases, drawn, stop, seeded)
        hits = _draw_hits(setup, work, chain, cases, lists, drawn, stop)
        if hits == _NO_ROOM:
            return _NO_ROOM
        for hit in lists.hits[:hits]:
            node = np.uint64(setup.neighbours[np.uint32(hit)])
            prefetch(setup.offsets, node)
            cases.nodes[np.uint64(count)] = node
            count += cases.infected_at[node] > 0
            cases.infected_at[node] = min(cases.infected_at[node], 0.0)
        drawn = stop
    return count


@tight_kernel
def _advance(
    setup: Setup,
    work: Workspace,
    chain: Chain,
    cases: Cases,
    lists: Lists,
    counting: Counting,
    sheet: Sheet,
    results: Results,
) -> bool:
    """Says whether the lists had room. If not, the run at hand is left unfinished."""
    status, done = results.status[0], 0
    while has_room(counting, results) and done < CASES_AT_ONCE:
        seeded = begin_cases(setup, work, cases, counting.start_counts, status.first + status.run)
        count = _spread(setup, work, chain, cases, lists, seeded)
        if count == _NO_ROOM:
            return False
        tally_cases(counting, chain, cases, sheet, results, count, setup.settings[0].stepped)
        end_cases(setup, work, cases, count)
        done += count + 1
    return True


@tight_kernel
def _advance_without_times(
    setup: Setup,
    work: Workspace,
    chain: Chain,
    cases: Cases,
    lists: Lists,
    counting: Counting,
    results: Results,
) -> bool:
    """The same for final sizes alone. It stands apart, so that a run compiles only one of them."""
    status, done = results.status[0], 0
    while status.run < len(results.runs) and done < CASES_AT_ONCE:
        seeded = begin_cases(setup, work, cases, counting.start_counts, status.first + status.run)
        count = _reach(setup, work, chain, cases, lists, seeded)
        if count == _NO_ROOM:
            return False
        results.runs[status.run].ever_infected = count
        results.runs[status.run].index_cases = seeded
        end_cases(setup, work, cases, count)
        status.run, done = status.run + 1, done + count + 1
    return True


class _Thread:
    def __init__(self, asked: Work, chain: Chain, heaviest: Floats) -> None:
        self.asked, self.chain, nodes = asked, chain, len(asked.setup.start_state)
        self.heaviest = heaviest
        self.sheet = new_sheet(asked.counting, chain, nodes)
        self._start_anew(nodes + 1024)

    def _start_anew(self, room: int) -> None:
        setup = self.asked.setup
        self.work, self.cases = new_workspace(setup), new_cases(setup, self.chain)
        self.lists = Lists(
            np.empty(len(setup.start_state) + 1, np.uint32),
            np.empty(_SENDERS_AT_ONCE, _SENDER),
            np.empty(_SENDERS_AT_ONCE),
            np.empty(room, np.int64),
            np.empty(room, _TRANSMISSION),
            np.empty(room, _TRANSMISSION),
            self.heaviest,
        )

    def advance(self, results: Results) -> None:
        asked = self.asked
        spreading = asked.setup, self.work, self.chain, self.cases, self.lists, asked.counting
        if asked.only_sizes and asked.epidemic.until is None:
            had_room = _advance_without_times(*spreading, results)
        else:
            had_room = _advance(*spreading, self.sheet, results)
        if not had_room:
            self._start_anew(2 * len(self.lists.hits))


def _prepare(asked: Work) -> Callable[[], Runner]:
    chain = chain_of(asked.epidemic.compartment_model())
    offsets, weights, heaviest = asked.setup.offsets, asked.setup.weights, np.zeros(0)
    if len(weights):
        heaviest, is_linked = np.zeros(len(offsets) - 1), offsets[1:] > offsets[:-1]
        heaviest[is_linked] = np.maximum.reduceat(weights, offsets[:-1][is_linked])
    return lambda: partial(run_chains, asked.counting, _Thread(asked, chain, heaviest).advance)


PHASES = Method(partial(chain_obstacle, "phases"), _prepare)

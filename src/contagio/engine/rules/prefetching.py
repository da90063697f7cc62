"""Loading into the cache what the coming events will read."""

import numpy as np

from contagio.base.arrays import Array
from contagio.base.kernels import inlined, lowest_bit, outlined, prefetch
from contagio.engine.hazards import may_meet
from contagio.engine.layout import Setup, Workspace
from contagio.engine.loop import linked_node
from contagio.engine.queue import Queue
from contagio.engine.rules.flags import prefetch_flags
from contagio.engine.rules.layout import Ledger, Rules
from contagio.engine.rules.links import Links
from contagio.engine.rules.records import RULE_EVENT, TRACE

_ARCS_IN_CACHE, _BATCH = 200_000, 8


@inlined
def prefetch_coming(
    rules: Rules, ledger: Ledger, links: Links, setup: Setup, work: Workspace, queue: Queue
) -> None:
    head = queue.cursor[0].head - 1
    if head % _BATCH == 0 and head + 1 < queue.cursor[0].due:
        _prefetch_batch(rules, ledger, links, setup, work, queue, head)
    if len(setup.contacts.spans) > _ARCS_IN_CACHE:
        _prefetch_partners(links, setup, work, queue)


@inlined
def _batch(queue: Queue, head: int, ahead: int) -> tuple[int, int]:
    """The events so many batches ahead. At the start of a tick, those before them too."""
    stop = min(head + (ahead + 1) * _BATCH, queue.cursor[0].due)
    return head + ahead * _BATCH if head else 0, stop


@outlined
def _prefetch_batch(
    rules: Rules,
    ledger: Ledger,
    links: Links,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    head: int,
) -> None:
    """In three stages, each of which reads what the one before has fetched."""
    first, stop = _batch(queue, head, 3)
    for event in queue.due[first:stop]:
        prefetch(work.state, event.node)
        prefetch(setup.offsets, event.node)
        # `drop_hopeless` has fetched the flags of the whole tick.
        if not rules.settings[0].drops_hopeless:
            prefetch_flags(ledger, event.node)
            # Without a source, node 0 stands in, which is in the cache. A branch would cost more.
            prefetch_flags(ledger, max(event.source, 0))
        if not rules.settings[0].one_way_streams:
            prefetch(setup.link_names, event.arc)
    if len(setup.contacts.spans) > _ARCS_IN_CACHE:
        return
    first, stop = _batch(queue, head, 2)
    for event in queue.due[first:stop]:
        begin = setup.offsets[_linked_node(setup, event)]
        for arc in (begin + 0, begin + 15):
            prefetch(links.layers, arc)
            prefetch(setup.neighbours, arc)
            prefetch(setup.link_names, arc)
    first, stop = _batch(queue, head, 1)
    events, traced = queue.due[first:stop], 0
    for at in range(len(events)):
        traced |= ((events[at].kind == RULE_EVENT) & (events[at].arc == TRACE)) << at
    while traced:
        node, traced = np.uint64(events[lowest_bit(traced)].node), traced & traced - 1
        for arc in range(setup.offsets[node], setup.offsets[node + np.uint64(1)]):
            prefetch_flags(ledger, setup.neighbours[np.uint64(arc)])


@inlined
def _linked_node(setup: Setup, event: Array) -> np.uint64:
    is_traced = (event["kind"] == RULE_EVENT) & (event["arc"] == TRACE)
    return np.uint64(np.uint64(event["node"] * is_traced) | linked_node(setup, event))


@outlined
def _prefetch_partners(links: Links, setup: Setup, work: Workspace, queue: Queue) -> None:
    """On timed contacts, in three stages, each of which reads what the one before has fetched."""
    contacts, head = setup.contacts, queue.cursor[0].head
    far, near, nearest = queue.due[head + 12], queue.due[head + 6], queue.due[head + 3]
    prefetch(contacts.offsets, far.arc)
    node = _linked_node(setup, far)
    # One cache line holds the spans of eight arcs.
    for arc in range(setup.offsets[node], setup.offsets[node + np.uint64(1)] * (node > 0), 8):
        prefetch(contacts.spans, 2 * arc)
    for event, is_last in ((near, False), (nearest, True)):
        if is_last and event.kind >= 0 and 0 <= event.arc < len(contacts.spans):
            prefetch(contacts.times, contacts.offsets[np.uint64(event.arc)])
            prefetch(contacts.durations, contacts.offsets[np.uint64(event.arc)])
        node = _linked_node(setup, event)
        first, stop = setup.offsets[node], setup.offsets[node + np.uint64(1)] * (node > 0)
        time = event.time + work.progress[0].started_at
        hits = may_meet(contacts, first, stop, time, time)
        while hits:
            arc = first + lowest_bit(hits)
            hits &= hits - np.uint64(1)
            if is_last:
                prefetch(contacts.times, contacts.offsets[np.uint64(arc)])
                prefetch(contacts.durations, contacts.offsets[np.uint64(arc)])
            else:
                prefetch(contacts.offsets, arc)
                prefetch(setup.neighbours, arc)
                prefetch(setup.link_names, arc)
                prefetch(links.layers, arc)

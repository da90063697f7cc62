"""Isolating a case, and tracing its contacts."""

import math

import numpy as np

from contagio.base.draws import Key, bits, many_bits, pair, uniform
from contagio.base.kernels import inlined, int64, lowest_bit, outlined, seldom
from contagio.base.vectors import WIDTH, above, load
from contagio.engine.layout import FIXED, NOBODY, Setup
from contagio.engine.queue import Queue
from contagio.engine.rules.flags import isolate, prefetch_flags
from contagio.engine.rules.layout import Ledger, Rates, Rules
from contagio.engine.rules.links import (
    NO_ARC,
    Links,
    arcs_in_layer,
    first_arc,
    head_of,
    is_listed,
    layer_of,
    name_of,
    next_arc,
)
from contagio.engine.rules.reach import have_met
from contagio.engine.rules.records import (
    ISOLATION,
    NONE,
    QUARANTINE,
    QUARANTINE_LENGTH,
    TRACE,
    TRACING_DELAY,
)
from contagio.engine.rules.triggers import (
    draw_wait,
    rule_key,
    schedule,
    ticket_of,
)


@inlined
def _has_capacity(rules: Rules, ledger: Ledger, row: int) -> bool:
    own = ledger.rules[np.uint64(row)]
    day = math.floor(ledger.status[0].now * rules.settings[0].step + 1e-9)
    own.traced, own.day = own.traced + 1 if day == own.day else 1, day
    return bool(own.traced <= rules.table[np.uint64(row)].capacity)


@outlined
def _find_contacts(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    setup: Setup,
    row: int,
    node: int,
    key: Key,
) -> int:
    """Lists those whom tracing finds in `ledger.chosen`, and says how many."""
    seldom()
    found, arc = 0, first_arc(setup.offsets, links, node)
    while arc != NO_ARC:
        other = head_of(setup.neighbours, links, arc)
        chance = rules.tracing_chances[np.uint64(row), layer_of(links, arc)]
        is_found = uniform(key, name_of(setup.link_names, links, arc)) < chance
        is_found = is_found and have_met(rates, ledger, setup, arc, rules.table[row].look_back)
        if is_found and not is_listed(links, node, other, ledger.chosen[:found]):
            prefetch_flags(ledger, other)
            ledger.chosen[found] = other
            found += 1
        arc = next_arc(setup.offsets, links, node, arc)
    return found


@inlined
def _find_neighbours(
    rules: Rules, ledger: Ledger, links: Links, setup: Setup, row: int, node: int, key: Key
) -> int:
    """The same for lasting links, which are drawn 16 at a time."""
    found, last, stop = 0, int64(NOBODY), int64(setup.offsets[np.uint64(node + 1)])
    for first in range(setup.offsets[np.uint64(node)], stop, WIDTH):
        draws, hits = many_bits(key, load(setup.link_names, first, stop), 0) >> 12, 0
        for layer in range(rules.tracing_chances.shape[1]):
            bound = math.ceil(rules.tracing_chances[np.uint64(row), layer] * 2.0**52 - 0.5)
            hits |= above(bound, draws) & arcs_in_layer(links, first, stop, layer)
        while hits:
            other = int64(setup.neighbours[np.uint64(first + lowest_bit(hits))])
            prefetch_flags(ledger, other)
            ledger.chosen[np.uint64(found)] = other
            found, last, hits = found + (other != last), other, hits & hits - 1
    return found


@inlined
def act_on_node(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    setup: Setup,
    queue: Queue,
    purpose: int,
    row: int,
    node: int,
    ticket: int,
) -> None:
    """Isolate a case and trace its contacts, or put one of those into quarantine.

    Where all contacts are found after the same delay, one event serves them all.
    """
    rule, status, until = rules.table[np.uint64(row)], ledger.status[0], rules.settings[0].until
    key, totals = bits(rule_key(rules, ledger, row), pair(node, ticket)), ledger.totals[status.run]
    if purpose == QUARANTINE:
        totals.quarantines += 1
        isolate(ledger, node, rule.quarantine, draw_wait(rules, row, QUARANTINE_LENGTH, key), until)
        return
    if purpose != TRACE:
        if rule.isolation != NONE:
            totals.isolations += 1
            isolate(ledger, node, rule.isolation, draw_wait(rules, row, ISOLATION, key), until)
        if rule.quarantine == NONE or not _has_capacity(rules, ledger, row):
            return
        if rule.traces_at_once:
            time = status.now + draw_wait(rules, row, TRACING_DELAY, key)
            schedule(rules.settings, queue, time, TRACE, row, node, ticket, 0)
            return
    if len(links.lists) or len(links.spans) or len(setup.contacts.offsets):
        found = _find_contacts(rules, rates, ledger, links, setup, row, node, key)
    else:
        found = _find_neighbours(rules, ledger, links, setup, row, node, key)
    if rule.traces_at_once and rules.waits[np.uint64(row), QUARANTINE_LENGTH].family == FIXED:
        # The usual case needs no draws.
        length, kind = draw_wait(rules, row, QUARANTINE_LENGTH, key), rule.quarantine
        totals.quarantines += found
        for other in ledger.chosen[:found]:
            isolate(ledger, other, kind, length, until)
        return
    for other in ledger.chosen[:found]:
        own_key = bits(bits(key, -1), other)
        if rule.traces_at_once:
            totals.quarantines += 1
            length = draw_wait(rules, row, QUARANTINE_LENGTH, own_key)
            isolate(ledger, other, rule.quarantine, length, until)
        else:
            time = status.now + draw_wait(rules, row, TRACING_DELAY, own_key)
            lives = ledger.visits[np.uint64(other)].lives
            schedule(rules.settings, queue, time, QUARANTINE, row, other, ticket_of(own_key), lives)

"""Drawing a node's exits and its links' attempts, and deciding what becomes of each."""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.draws import Key, as_bits, bits, exponential, many_bits, pair, uniform
from contagio.base.kernels import inlined, int64, lowest_bit, outlined, seldom
from contagio.base.vectors import WIDTH, above, load
from contagio.engine.hazards import after_wait, just_after, may_meet
from contagio.engine.layout import EXPONENTIAL, FIXED, LAYER_SHIFT, NOBODY, Setup, Workspace
from contagio.engine.queue import Queue, push
from contagio.engine.rules.flags import is_shut_until, openness
from contagio.engine.rules.layout import FREE_FROM, Ledger, Rates, Rules
from contagio.engine.rules.links import (
    NO_ARC,
    Links,
    arcs_in_layer,
    first_link,
    head_of,
    layer_of,
    name_of,
    next_link,
)
from contagio.engine.rules.profile import profile_at
from contagio.engine.rules.responses import bound_on_link
from contagio.engine.rules.routes import Routes
from contagio.engine.scheduling import (
    INFECTIOUSNESS,
    SUSCEPTIBILITY,
    draw_from,
    trait_of,
    transmission_time,
)

_MOST_TRIES = 1_000_000


@inlined
def visit_name(rules: Rules, ledger: Ledger, work: Workspace, node: int) -> int:
    """Names a node's draws as the plain loop does, for as long as nobody has moved it."""
    if rules.settings[0].one_way_streams:
        return pair(node, ledger.visits[np.uint64(node)].laps)
    return pair(node, work.nodes[np.uint64(node)].epoch)


@inlined
def _redrawn(key: Key, redraws: int) -> Key:
    return bits(key, -2 - redraws) if redraws else key


@inlined
def class_of(rates: Rates, node: int) -> np.uint64:
    return np.uint64(rates.classes[np.uint64(node)] if len(rates.classes) else 0)


@inlined
def link_key(rules: Rules, ledger: Ledger, work: Workspace, kind: int, source: int) -> Key:
    key = bits(work.keys[np.uint64(kind)], visit_name(rules, ledger, work, source))
    return _redrawn(key, ledger.visits[np.uint64(source)].redraws)


@inlined
def exit_version(ledger: Ledger, work: Workspace, node: int) -> int:
    """An exit is stale once its node has moved, or all nodes have drawn anew."""
    return int64(np.int32(work.nodes[np.uint64(node)].epoch + ledger.status[0].all_redrawn))


@outlined
def _draw_beyond(family: int, scale: float, shape: float, key: Key, spent: float) -> float:
    """A duration, given that it has outlasted this. That takes 1 / (the chance of it) tries."""
    for attempt in range(_MOST_TRIES):
        duration = draw_from(family, scale, shape, bits(key, -2 - attempt))
        if duration > spent:
            return duration
    return spent


@inlined
def draw_exit(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    node: int,
) -> None:
    """In place of any that is pending. A duration with memory comes out as before."""
    settings, status, visit = setup.settings[0], ledger.status[0], ledger.visits[np.uint64(node)]
    row = setup.compartments[work.state[np.uint64(node)]]
    leaves, chosen = math.inf, 0
    for kind in range(row.exits, row.causes):
        wait = rates.durations[np.uint64(status.setting), class_of(rates, node), np.uint64(kind)]
        key, start = bits(work.keys[kind], visit_name(rules, ledger, work, node)), visit.entered
        if wait.family == EXPONENTIAL:
            key, start = _redrawn(key, visit.redraws), status.now
        if wait.family == FIXED:
            time = after_wait(start, wait.scale)
        else:
            time = start + draw_from(wait.family, wait.scale, wait.shape, key)
        if time <= status.resumed and start < status.resumed and wait.family != FIXED:
            time = start + _draw_beyond(
                wait.family, wait.scale, wait.shape, key, status.resumed - start
            )
        if time < leaves:
            leaves, chosen = time, kind
    if leaves < math.inf:
        leaves = max(leaves, just_after(status.now, 3))
        if leaves <= min(settings.until, status.horizon):
            push(queue, leaves, chosen, node, NOBODY, 0, exit_version(ledger, work, node), 0)
    end = np.ceil(leaves) if settings.stepped else leaves
    work.nodes[np.uint64(node)].leaves = min(end, settings.until, status.horizon)


@inlined
def _follows_profile(rules: Rules, setup: Setup, kind: int) -> bool:
    transition = setup.transitions[np.uint64(kind)]
    return bool(
        rules.settings[0].has_profile
        and transition.is_transmission
        and setup.compartments[transition.by].infected
    )


@inlined
def strength_of(
    rules: Rules, ledger: Ledger, setup: Setup, work: Workspace, kind: int, source: int
) -> tuple[float, float, bool]:
    """A source's highest factor on its rates, when it stops, and whether its attempts follow its
    profile piece by piece."""
    strength, end, by_pieces = 1.0, work.nodes[np.uint64(source)].leaves, False
    if setup.transitions[np.uint64(kind)].is_transmission:
        strength = trait_of(setup, work, INFECTIOUSNESS, source)
    if _follows_profile(rules, setup, kind):
        by_pieces = rules.settings[0].profile_by_pieces
        strength *= rules.settings[0].profile_peak
        end = min(end, ledger.visits[np.uint64(source)].infected_at + rules.settings[0].profile_end)
    return strength, end, by_pieces


@inlined
def in_layer(kind: int, layer: np.uint64) -> int:
    return kind | int64(layer) << LAYER_SHIFT


@inlined
def _screen(
    ledger: Ledger,
    links: Links,
    setup: Setup,
    key: Key,
    first: int,
    stop: int,
    layer_rates: Floats,
    exposure: float,
    scaled: bool,
) -> np.uint64:
    """A bit for each of 16 links that is not sure to fail, where only its layer sets its rate."""
    draws, hits = many_bits(key, load(setup.link_names, first, stop), 0), 0
    for layer in range(len(layer_rates)):
        most = exposure * layer_rates[layer] * (ledger.bound[layer] if scaled else 1.0)
        # A link transmits with the chance 1 − exp(−most), which is under most / (1 + most / 2).
        escape = 1 - most / (1 + 0.499 * most)
        escape = escape if escape > 0 else 0.0
        hits |= above(draws, as_bits(escape)) & arcs_in_layer(links, first, stop, layer)
    return np.uint64(hits)


@inlined
def _toward(
    setup: Setup, work: Workspace, compartments: np.uint64, first: int, arcs: np.uint64
) -> np.uint64:
    """Of these arcs, those to a node in one of the compartments. No branch waits for the nodes."""
    kept = np.uint64(0)
    while arcs:
        at = np.uint64(lowest_bit(arcs))
        state = work.state[np.uint64(setup.neighbours[np.uint64(first) + at])]
        kept |= (compartments >> np.uint64(state) & np.uint64(1)) << at
        arcs &= arcs - np.uint64(1)
    return kept


@outlined
def time_by_pieces(
    rates: Rates,
    setup: Setup,
    work: Workspace,
    arc: int,
    span: tuple[float, float, float],
    rate: float,
    key: Key,
) -> float:
    """A link's next attempt, drawn for each piece of the profile at that piece's own rate."""
    seldom()
    (infected_at, start, end), times = span, rates.profile_times
    for at in range(len(times)):
        begins = max(infected_at + times[at], start)
        ends = min(infected_at + times[at + 1], end) if at + 1 < len(times) else end
        if begins < ends and rates.profile_factors[at]:
            needed = exponential(key, at) / (rate * rates.profile_factors[at])
            time = transmission_time(setup, work, setup.pieces, arc, begins, ends, needed)
            if time <= ends:
                return time
    return math.inf


@inlined
def attempt_links(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    links: Links,
    routes: Routes | None,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    kind: int,
    source: int,
    only: tuple[int, int, np.uint64],
    attempt: int,
    start: float,
) -> None:
    """Schedule the next attempt on each of a node's links, or `only` on one arc, with its
    target and layer."""
    transition, visit = setup.transitions[np.uint64(kind)], ledger.visits[np.uint64(source)]
    key, scaled = link_key(rules, ledger, work, kind, source), transition.is_transmission
    strength, end, by_pieces = strength_of(rules, ledger, setup, work, kind, source)
    pieces = setup.pieces if scaled else rates.flat_pieces
    setting, steady = np.uint64(ledger.status[0].setting), setup.settings[0].steady
    arc, target, layer = only
    is_single, hits, screened, stop = arc != NO_ARC, np.uint64(0), 0, 0
    is_timed = len(setup.contacts.spans) > 0
    at_once = 64 if is_timed else WIDTH
    is_screened = not is_single and (is_timed or (steady and rules.settings[0].alike_in_layers))
    if not is_single:
        arc = screened = first_link(setup.offsets, links, source)
        stop = setup.offsets[np.uint64(source + 1)]
    may_be_shut = scaled and end <= ledger.flags[np.uint64(source), FREE_FROM]
    layer_rates = rates.on_links[setting, 0, np.uint64(kind)]
    while arc != NO_ARC and start < end:
        if is_screened:
            while not hits and screened < stop:
                if is_timed:
                    shift = work.progress[0].started_at
                    hits = may_meet(setup.contacts, screened, stop, start + shift, end + shift)
                else:
                    most = strength * (end - start)
                    hits = _screen(
                        ledger, links, setup, key, screened, stop, layer_rates, most, scaled
                    )
                    hits = _toward(setup, work, transition.reachable, screened, hits)
                screened += at_once
            if not hits:
                return
            arc = screened - at_once + lowest_bit(hits)
            hits &= hits - np.uint64(1)
        if not is_single:
            target, layer = head_of(setup.neighbours, links, arc), layer_of(links, arc)
        rate = strength * rates.on_links[setting, class_of(rates, target), np.uint64(kind), layer]
        if scaled:
            rate *= ledger.bound[layer] * trait_of(setup, work, SUSCEPTIBILITY, target)
        if routes is not None:
            rate *= bound_on_link(routes, kind, target)
        if len(setup.weights) and not transition.rewires:
            rate *= setup.weights[np.uint64(arc)]
        # Where the plain loop never tries again, the name need not be fetched to match its draws.
        is_own = attempt and rules.settings[0].one_way_streams
        name = pair(arc if is_own else name_of(setup.link_names, links, arc), attempt)
        draw = uniform(key, name)
        # As 1 − x ≤ −log x, most links that fail need no logarithm, nor a look at their target.
        if (
            rate
            and not (steady and not by_pieces and 1 - draw >= rate * (end - start))
            and not (may_be_shut and is_shut_until(ledger, rules.leaks, source, layer, end))
            and (transition.reachable >> np.uint64(work.state[np.uint64(target)])) & np.uint64(1)
        ):
            if by_pieces:
                span = visit.infected_at, start, end
                time = time_by_pieces(rates, setup, work, arc, span, rate, bits(key, name))
            else:
                needed = -math.log(draw) / rate
                time = transmission_time(setup, work, pieces, arc, start, end, needed)
            if time <= end and time < math.inf:
                push(
                    queue, time, in_layer(kind, layer), target, source, arc, visit.version, attempt
                )
        if not is_screened:
            arc = NO_ARC if is_single else next_link(setup.offsets, links, source, arc)


@inlined
def chance_of_success(
    rules: Rules,
    rates: Rates,
    ledger: Ledger,
    setup: Setup,
    kind: int,
    source: int,
    target: int,
    layer: np.uint64,
    time: float,
) -> tuple[float, float]:
    """Of an attempt; and the time from which the link should try again if it fails."""
    if not setup.transitions[np.uint64(kind)].is_transmission:
        return 1.0, time
    settings = rules.settings[0]
    chance, closed_until = openness(ledger, rules.leaks, source, target, layer, time)
    if settings.has_deaths and closed_until:
        # A newborn has no flags, and may come at any step or moment.
        closed_until = np.ceil(time) if settings.stepped else time
    if _follows_profile(rules, setup, kind) and not settings.profile_by_pieces:
        infected_at = ledger.visits[np.uint64(source)].infected_at
        share, resumes = profile_at(
            rules.settings, rates.profile_times, rates.profile_factors, time - infected_at
        )
        chance, closed_until = chance * share, max(closed_until, infected_at + resumes)
    return chance * ledger.scale[layer] / ledger.bound[layer], max(time, closed_until)


@inlined
def draw_outcome(
    rules: Rules, rates: Rates, ledger: Ledger, setup: Setup, work: Workspace, kind: int, node: int
) -> int:
    transition = setup.transitions[np.uint64(kind)]
    at = int64(transition.outcomes)
    if transition.outcomes_end > at + 1:
        shares = rates.cumulative_shares[ledger.status[0].setting, class_of(rates, node)]
        draw = uniform(bits(work.keys[kind], visit_name(rules, ledger, work, node)), -1)
        while at + 1 < transition.outcomes_end and draw > shares[at]:
            at += 1
    return int64(setup.outcomes[np.uint64(at)].target)

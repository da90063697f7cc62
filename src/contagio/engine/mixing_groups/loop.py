"""The event loop with sites. The engine runs all that does not pass through one.

An infectious person's contacts at a site, the bites that they get there, and an infected
mosquito's bites are each a Poisson process with one event in the queue. An event picks a uniform
partner, and does nothing if that is not susceptible. So no cost grows with the pairs at a site.
"""

import math

import numpy as np

from contagio.base.arrays import Array
from contagio.base.draws import Key, below, bits, exponential, pair, uniform
from contagio.base.kernels import inlined, int64, outlined, tight_kernel
from contagio.engine.external_events import begin_replicate
from contagio.engine.hazards import just_after, time_exposed
from contagio.engine.layout import DEATH, NOBODY, Setup, Workspace
from contagio.engine.loop import Event, carry_out, enact, end_replicate, outcome
from contagio.engine.mixing_groups.layout import NO_SITE, MixingGroups
from contagio.engine.queue import Queue, has_room, pop, push

# Kinds of event beside the engine's. A contact at a site has its transition's kind.
# A person's events have the site in `arc`. A BITE has the mosquito there, and as its source the
# person who infected that.
BITTEN, BITE = DEATH - 1, DEATH - 2


@tight_kernel
def advance_sites(
    sites: MixingGroups, setup: Setup, work: Workspace, queue: Queue, changes: Array
) -> int:
    """Like the engine's `advance`."""
    progress, direct, written = work.progress[0], sites.rates[0].direct, 0
    while written < len(changes) and has_room(queue, setup.settings[0].burst):
        change = changes[written]
        if queue.cursor[0].pending:
            event = pop(queue)
            kind, source = event[1], event[3]
            if kind == BITE:
                changed = _bite(sites, setup, work, queue, event, change)
            elif kind == BITTEN or (direct and source != NOBODY):
                changed = _meet(sites, setup, work, queue, event, change)
            else:
                changed = carry_out(setup, work, queue, event, change)
            if changed:
                _enter(sites, setup, work, queue, int64(change["node"]), change["time"])
                written += 1
        elif progress.running:
            end_replicate(setup, work, change)
            written += 1
        elif progress.replicate < progress.stop:
            begin_replicate(setup, work, queue)
            _start_vectors(sites, setup, work, queue)
        else:
            break
    return written


@inlined
def _next_time(setup: Setup, key: Key, rate: float, now: float, end: float) -> float:
    """The next event of a process with seasons and interventions; infinite if not before `end`."""
    if rate == 0:
        return math.inf
    needed = exponential(key, 0) / rate
    steady = setup.settings[0].steady
    time = now + needed if steady else time_exposed(setup.pieces, now, end, needed)
    time = max(time, just_after(now, 3))
    return time if time < end else math.inf


@inlined
def _enter(
    sites: MixingGroups, setup: Setup, work: Workspace, queue: Queue, person: int, now: float
) -> None:
    """Start the processes of a person's new compartment, at each of their sites."""
    rates, compartment = sites.rates[0], work.state[person]
    row = setup.compartments[compartment]
    for site in sites.sites_of[person]:
        if site == NO_SITE:
            continue
        for kind in range(row.causes, row.causes_end if rates.direct else row.causes):
            _plan_meeting(sites, setup, work, queue, int64(kind), person, int64(site), 0, now)
        if (rates.infectious >> np.uint64(compartment)) & np.uint64(1):
            _plan_meeting(sites, setup, work, queue, int64(BITTEN), person, int64(site), 0, now)


@inlined
def _plan_meeting(
    sites: MixingGroups,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    kind: int,
    person: int,
    at: int,
    attempt: int,
    now: float,
) -> None:
    """Schedule a person's next infectious meeting at a site, with a mosquito or another person."""
    rates, site, record = sites.rates[0], sites.sites[at], work.nodes[person]
    if kind == BITTEN:
        key, partners = bits(rates.bitten_key, work.progress[0].replicate), site.vectors
        rate = rates.to_vector * sites.presence[person] / site.crowd
    else:
        key, partners, rate = work.keys[kind], site.size - 1, setup.transitions[kind].rate
    key = bits(bits(key, pair(person, record.epoch)), pair(at, attempt))
    time = _next_time(setup, key, rate * partners, now, record.leaves)
    if time == math.inf:
        return
    partner = below(key, 1, partners)
    if kind == BITTEN:
        partner += site.first_vector
    else:
        partner = sites.members[site.first + partner]
        partner = sites.members[site.first + partners] if partner == person else partner
    push(queue, time, kind, partner, person, at, record.epoch, attempt)


@inlined
def _meet(
    sites: MixingGroups, setup: Setup, work: Workspace, queue: Queue, event: Event, change: Array
) -> bool:
    now, kind, partner, person, at, epoch, attempt = event
    if work.nodes[person].epoch != epoch:
        return False
    _plan_meeting(
        sites, setup, work, queue, int64(kind), int64(person), int64(at), attempt + 1, now
    )
    if kind == BITTEN:
        _infect_vector(sites, setup, work, queue, int64(partner), int64(person), now)
    elif work.state[partner] == setup.transitions[kind].source:
        new = outcome(setup, work, kind, partner)
        enact(setup, work, queue, change, int64(partner), new, int64(person), now, False)
        return True
    return False


@outlined
def _start_vectors(sites: MixingGroups, setup: Setup, work: Workspace, queue: Queue) -> None:
    rates = sites.rates[0]
    key = bits(rates.start_key, work.progress[0].replicate)
    infected = draws = 0
    while infected < rates.infected:
        vector = below(key, draws, rates.vectors)
        infected += _infect_vector(sites, setup, work, queue, vector, int64(NOBODY), 0.0)
        draws += 1


@inlined
def _vector_key(sites: MixingGroups, work: Workspace, vector: int) -> Key:
    key = bits(sites.rates[0].bite_key, work.progress[0].replicate)
    return bits(key, pair(vector, sites.vectors[vector].epoch))


@inlined
def _infect_vector(
    sites: MixingGroups,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    vector: int,
    source: int,
    now: float,
) -> bool:
    """Say whether it was susceptible."""
    record, run = sites.vectors[vector], work.progress[0].replicate + 1
    if record.run != run:
        record.run, record.epoch = run, 0
    elif record.dies > now:
        return False
    record.epoch += 1
    life = exponential(_vector_key(sites, work, vector), -1) / sites.rates[0].death_rate
    record.dies = now + life
    low, high = 0, len(sites.sites)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if sites.first_vectors[middle] <= vector else (low, middle)
    _plan_bite(sites, setup, work, queue, vector, low, source, 0, now)
    return True


@inlined
def _plan_bite(
    sites: MixingGroups,
    setup: Setup,
    work: Workspace,
    queue: Queue,
    vector: int,
    at: int,
    source: int,
    attempt: int,
    now: float,
) -> None:
    """Schedule a mosquito's next infectious bite. Its site takes the place of an epoch."""
    site, end = sites.sites[at], min(sites.vectors[vector].dies, setup.settings[0].until)
    key = bits(_vector_key(sites, work, vector), attempt)
    time = _next_time(setup, key, sites.rates[0].to_person * site.size / site.crowd, now, end)
    if time < math.inf:
        person = sites.members[site.first + below(key, 1, site.size)]
        # Those who have more sites are here less, and some bites at them find nobody.
        person = person if uniform(key, 2) < sites.presence[person] else NOBODY
        push(queue, time, BITE, person, source, vector, at, attempt)


@inlined
def _bite(
    sites: MixingGroups, setup: Setup, work: Workspace, queue: Queue, event: Event, change: Array
) -> bool:
    now, _, person, cause, vector, at, attempt = event
    source = int64(cause)
    _plan_bite(sites, setup, work, queue, int64(vector), int64(at), source, attempt + 1, now)
    if person == NOBODY or work.state[person] != 0:
        return False
    enact(setup, work, queue, change, int64(person), sites.rates[0].target, source, now, False)
    return True

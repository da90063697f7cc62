"""The arrays that the engine reads and writes. Times are counted in steps where there are steps."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.kernels import inlined, int64
from contagio.engine.hazards import Contacts

# An event's kind is a row of `transitions`, or one of these.
ENTER, VACCINATE, SELECT, IMPORT, DEATH = -1, -2, -3, -4, -5
# Looks whether anything can still happen. The numbers between belong to the other loops.
STANDSTILL = -9
# In the loop with rules, a link's event has the layer in the bits of its kind from this one up.
LAYER_SHIFT = 20
KIND_MASK = (1 << LAYER_SHIFT) - 1
# A change's source is a node, or nobody. A change of nobody ends a replicate.
NOBODY = -1
# As a source: a quasi-stationary run has gone back to a past state, which is no new infection.
RESTORED = -2
EXPONENTIAL, FIXED, GAMMA, WEIBULL, LOGNORMAL, UNIFORM_TRAIT, LISTED_TRAIT = range(7)
FAMILIES = {
    "exponential": EXPONENTIAL,
    "fixed": FIXED,
    "gamma": GAMMA,
    "weibull": WEIBULL,
    "lognormal": LOGNORMAL,
}


def record(**fields: str) -> np.dtype[np.void]:
    names = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype(names, align=True)


def records(kind: np.dtype[np.void], rows: list[dict[str, object]]) -> Array:
    """Fields that a row leaves out are zero."""
    return np.array([tuple(row.get(name, 0) for name in kind.names or ()) for row in rows], kind)


# `reachable` has a bit for each compartment from which a node can come to `source`, and
# `reachable_alive` for each from which it can without dying.
TRANSITION = record(
    f8="scale shape rate",
    u8="key reachable reachable_alive",
    i4="family source by outcomes outcomes_end",
    b1="is_transmission rewires",
)
OUTCOME = record(f8="cumulative_share", i4="target")
# Its spontaneous transitions are exits:causes, and those that it causes are causes:causes_end.
# A node in a `sheltered` compartment stays until the exit that it drew on entering.
COMPARTMENT = record(i4="exits causes causes_end", b1="sheltered infected")
TRAIT = record(f8="scale shape", u8="key", i4="family")
SELECTION = record(
    f8="time efficacy per_round", u8="key", i8="count pool pool_size", i4="kind target", b1="drawn"
)
SETTINGS = record(
    f8="until import_rate imports_until death_rate first_standstill start_time",
    u8="import_key death_key start_key spreading_transitions",
    i8="index burst",
    b1="stepped ordered steady alike one_way random_start",
)
# `epoch` counts a node's changes: it names its random streams, and tells stale events.
# In a `one_way` model a node is infected once at most and enters no compartment twice, so its
# compartment tells all of that, and these records stay out of the cache.
NODE = record(f8="leaves", i4="epoch", u4="step")
EVER_INFECTED = 1 << 31  # The highest bit of `step`.
CHANGE = record(f8="time", i4="node source", u1="old new first_infection")
# `started_at` is the time among the timed contacts that is time 0 of this replicate. After a pause,
# `replicate` plus `shift` names its imports and deaths.
PROGRESS = record(
    f8="last_import last_death last_foreseen started_at",
    i8="replicate stop touched shift",
    i4="foreseen",
    b1="running",
)


class Setup(NamedTuple):
    """What all replicates share."""

    settings: Array
    offsets: Ints
    neighbours: Ints
    link_names: Ints  # Name an arc's draws: its head, unless an earlier arc has that head too.
    weights: Floats  # Empty unless weighted.
    compartments: Array
    transitions: Array
    outcomes: Array
    traits: Array  # Susceptibility, then infectiousness.
    listed_traits: Floats
    pieces: Array
    contacts: Contacts
    selections: Array
    pools: Ints
    start_state: Array
    restless: Ints  # Nodes whose starting compartment has something to schedule or to count.


class Workspace(NamedTuple):
    """What one thread changes. A replicate resets only what it touched."""

    progress: Array
    state: Array
    nodes: Array
    touched: Ints
    keys: Array  # This replicate's key for each transition.
    shuffled: Ints
    swaps: Ints
    chosen: Ints
    coming_deaths: Array  # For each node, those foreseen. Empty without births and deaths.


@inlined
def changed_in_step(setup: Setup, work: Workspace, node: int, now: float) -> bool:
    if setup.settings[0].one_way or not setup.settings[0].stepped:
        return False
    return bool(work.nodes[np.uint64(node)].step & (EVER_INFECTED - 1) == int64(now))


@inlined
def epoch_of(setup: Setup, work: Workspace, node: int) -> int:
    return 0 if setup.settings[0].one_way else int(work.nodes[np.uint64(node)].epoch)


def new_workspace(setup: Setup) -> Workspace:
    nodes = len(setup.start_state)
    return Workspace(
        progress=np.zeros(1, PROGRESS),
        state=setup.start_state.copy(),
        nodes=np.zeros(nodes, NODE),
        touched=np.empty(2 * nodes + 1, np.uint32),
        keys=np.zeros(len(setup.transitions), np.uint64),
        shuffled=np.zeros(nodes, np.int32),
        swaps=np.empty(nodes, np.int32),
        chosen=np.empty(nodes, np.int32),
        coming_deaths=np.zeros(nodes if setup.settings["death_rate"][0] else 0, np.uint8),
    )

"""The arrays of the loop with rules. An intervention is a row of `Rules.table`."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints, aligned_zeros
from contagio.engine.layout import record
from contagio.engine.rules.records import (
    NONE,
    PERIOD,
    RULE_STATE,
    TOTALS,
    Notes,
    Programmes,
    new_notes,
)

# Why a node changes.
NATURAL, PLACED, FORCED, DIED = range(4)
# Why the loop has returned to Python.
CARRY_ON, CALLBACK, LOG_FULL, ENDLESS, NEW_SETTING, PAUSED = range(6)
# The columns of `Ledger.flags`. The first six hold the node's visit, since a large network's cost
# lies in the number of cache lines that an event reads. The last have an expiry for each kind of
# isolation. With one kind, that is FREE_FROM itself, and a row is one line.
FIRST_FLAG = PROTECTION = 6
FREE_FROM = 7

WAIT = record(f8="scale shape", i4="family")
# `pace` is about the most attempts that a link makes during one infection. `live` has a bit for
# each compartment whose nodes keep a run without `until` going, and `watched` for each whose
# entry may set off a rule.
RULE_SETTINGS = record(
    f8="until step pace profile_peak profile_end profile_scale profile_shape profile_log_peak",
    u8="partners live watched",
    i8="profile_family nodes",
    b1="stepped one_way_streams has_profile profile_by_pieces has_deaths alike_in_layers pauses "
    "drops_hopeless",
)

# `version` tells the stale events of its links. `laps` counts its forced moves, `lives` its deaths,
# and `redraws` how often it has drawn anew since it entered. It has the fields of `NODE` too.
VISIT = record(f8="leaves entered infected_at", i4="epoch version redraws laps lives", u4="step")
MOVE = record(i4="node source", u1="new cause")
# Moves next_move:released are due; those up to `requested` wait for the end of the step.
# `last_live` is the time of the last move into or out of a live compartment. A run that pauses
# draws nothing beyond `horizon`. It last went on at `resumed`, with a `factor` on transmission, and
# since then `replicate` plus `shift` names its draws.
STATUS = record(
    f8="now moment last_live last_action horizon next_pause resumed factor",
    i8="run replicate shift setting burst interrupt next_move released requested redraws restarts "
    "firing firing_node stage flagged logged stamp spins all_redrawn",
    b1="settling settle_pending",
)


class Rules(NamedTuple):
    """What all replicates share."""

    settings: Array
    table: Array
    conditions: Array
    waits: Array
    selections: Array
    pools: Ints
    factors: Floats  # By rule and layer.
    tracing_chances: Floats  # By rule and layer.
    leaks: Floats  # By kind of isolation and layer.
    efficacies: Floats
    filters: Array
    sets: Array  # By rule and group of parameters: whether it sets them.
    start_counts: Ints
    programmes: Programmes


class Rates(NamedTuple):
    """By setting and class of node; a class has the same value of every attribute that is used.

    A setting is one combination of the values that `set` gives.
    """

    setters: Ints  # By setting and group of parameters: the rule whose values hold, or NONE.
    classes: Ints  # Empty where all nodes are of one.
    on_links: Floats  # Then by transition and layer.
    highest_on_links: Floats  # By setting, transition and layer: the highest of any class.
    durations: Array  # Then by transition.
    cumulative_shares: Floats  # Then by outcome.
    import_shares: Floats  # By setting alone: the rate of imports over its highest.
    profile_times: Floats
    profile_factors: Floats  # Over the highest.
    flat_pieces: Array  # Time without seasons.


class Ledger(NamedTuple):
    """What one thread changes. A replicate resets only what it touched."""

    status: Array
    rules: Array
    counts: Ints
    watched: Ints  # The count behind each condition.
    cleared: Array  # By condition: whether the count has been clear of it since its rule started.
    setters: Ints  # As in `Rates`, for the present moment.
    scale: Floats  # The factor on transmission in each layer.
    bound: Floats  # The factor that pending attempts were drawn with.
    called_factors: Floats  # By rule and layer: those that its callback has set.
    visits: Array  # The same memory as `flags`, and as the workspace's `nodes`.
    flags: Floats
    flagged: Ints
    moves: Array
    chosen: Ints
    restarts: Ints
    lines: Ints  # For each roll-out: the two arrays of its shuffle.
    totals: Array
    periods: Array
    notes: Notes


def new_ledger(rules: Rules) -> Ledger:
    nodes, layers = int(rules.settings["nodes"][0]), rules.factors.shape[1]
    width = FREE_FROM + 1 + (len(rules.leaks) if len(rules.leaks) > 1 else 0)
    flags = aligned_zeros((nodes, width))
    return Ledger(
        status=np.zeros(1, STATUS),
        rules=np.zeros(len(rules.table), RULE_STATE),
        counts=rules.start_counts.copy(),
        watched=np.zeros(len(rules.conditions), np.int64),
        cleared=np.zeros(len(rules.conditions), bool),
        setters=np.full(rules.sets.shape[1], NONE, np.int64),
        scale=np.ones(layers),
        bound=np.ones(layers),
        called_factors=np.ones(rules.factors.shape),
        visits=flags[:, :FIRST_FLAG].view(VISIT)[:, 0],
        flags=flags,
        flagged=np.empty(nodes + 1, np.int32),
        moves=np.zeros(nodes, MOVE),
        chosen=np.empty(nodes, np.int32),
        restarts=np.zeros(3, np.int32),
        lines=np.zeros((int((rules.table["line"] != NONE).sum()), 2, nodes), np.int32),
        totals=np.zeros(0, TOTALS),
        periods=np.zeros(4096 + 4 * len(rules.table), PERIOD),
        notes=new_notes(rules.table, nodes),
    )

"""The records and constants of interventions. Each is a row of `Rules.table`."""

from typing import NamedTuple

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.engine.layout import DEATH, record

# The one kind of event that runs the table. It has the row in `source` and its purpose in `arc`.
RULE_EVENT = DEATH - 3
OPEN, ROUND, CLOSE, FADE, MIDNIGHT, FIRE, REACH, TRACE, QUARANTINE = range(9)
APPLY, WATCH, SETTLE, RESULT, PROTECT, PAUSE = range(9, 15)
# At one moment: a step's changes, the onset of protection, the rules' other events, and then their
# conditions and actions.
APPLY_RANK, PROTECT_RANK, RULE_RANK, SETTLE_RANK = 0.5, 0.75, 1.0, 1.5
# A pause comes before them all, and first makes the step's changes itself.
PAUSE_RANK = 0.25
# A rule's phase.
IDLE, WAITING, ACTIVE, OVER = range(4)
# The columns of `Rules.waits` and of `Rules.selections`.
DELAY, ISOLATION, TRACING_DELAY, QUARANTINE_LENGTH, ONSET, RESULT_DELAY = range(6)
VACCINEES, MOVED, CHOSEN = range(3)
# The rows of each of `Programmes.classes`.
MEMBERS, FIRST, STOP = range(3)
NONE = -1
EVERY_DAY, EVERY_STATE = 2**7 - 1, np.uint64(2**64 - 1)
# As the node that set off a firing: it has died since, and a newborn has its place.
DEPARTED = -2
# In a condition's `counted`, the bit for infections so far.
INFECTIONS_BIT = 63

# Its conditions are when:when_end and until:until_end. `entering`, `movable` and `filter_states`
# have a bit for each compartment. `isolation` and `quarantine` are kinds of isolation;
# `efficacies`, `filter`, `line`, `classes` and `offers` are rows of the arrays of those names. Each
# may be NONE. It is `by_node` if a node sets it off, and `gathers` if it lists those it acts on.
RULE = record(
    f8="at last_time period pulse every probability coverage efficacy look_back reach_chance "
    "reach_look_back",
    u8="key vaccine_key entering movable filter_states",
    i8="capacity days rings",
    i4="when when_end until until_end to isolation quarantine efficacies filter line "
    "classes offers",
    b1="by_node on_infection lasting vaccinates leaky only_vaccinates moves picks calls "
    "acts_on_all traces_at_once once scheduled on_positive reaches gathers tests has_onset",
)
# Outside near_above:near_below, the count is clear of the limits by more than chance explains.
CONDITION = record(f8="above below near_above near_below", u8="counted")

# `period` counts a rule's periods in force, and tells stale events. `effects` counts the firings
# whose lasting effect holds, and `reached` those who were offered a dose. `found` is the length of
# `Notes.reached`, `run` a number that no other run has, and `resting` says that it is a day off.
RULE_STATE = record(
    f8="opens closes in_force_since day",
    i8="phase period due effects started firings rounds reached traced found run",
    b1="armed in_force resting",
)
# `awaited_at_end` counts the results and the protection that were due after the end.
# `ends` is the run's end. `flickered` is 1 + the row of a rule that chance set off a second time.
# `shielded` counts the nodes that callbacks moved from the first compartment to a healthy one.
TOTALS = record(
    f8="time_isolated ends",
    i8="doses isolations quarantines rewirings tests positives",
    i4="flickered shielded isolated_at_end awaited_at_end",
)
PERIOD = record(f8="start end", i8="replicate rule")
# What a selector adds to its selection. It `is_current` if its pool is known only as it fires, and
# then has `states` and a row of `ranks`. Its `amounts` start there; a list has one for each round.
CHOICE = record(u8="states", i8="amounts rounds ranks", b1="is_current is_ranked")
AMOUNT = record(f8="count share")


class Programmes(NamedTuple):
    """What all replicates share of reach, tests and the selectors that change."""

    choices: Array  # As `Rules.selections`.
    amounts: Array
    ranks: Ints  # Each node's place in a selector's pool, or NONE.
    classes: Ints  # The nodes in the order of their class, and where each one's class lies.
    reach_layers: Array  # By rule and layer.
    positive_chances: Floats  # By rule and compartment.


class Notes(NamedTuple):
    """What one thread changes of those. The arrays by node are empty unless a rule needs them."""

    asked: Floats  # As `Rules.selections`: how many nodes it has asked for in this run.
    reached: Ints
    marks: Ints  # By node: the last firing that looked for it.
    offered: Ints  # By a rule's `offers` and node: the last `run` in which it was offered a dose.


def new_notes(table: Array, nodes: int) -> Notes:
    gathered = nodes if table["gathers"].any() else 0
    return Notes(
        asked=np.zeros((len(table), 3)),
        reached=np.zeros(gathered, np.int32),
        marks=np.zeros(gathered, np.int64),
        offered=np.zeros((int((table["offers"] != NONE).sum()), nodes), np.int64),
    )

"""Who starts where, and who is vaccinated, on one network."""

from dataclasses import dataclass

import numpy as np

from contagio.base.arrays import Array
from contagio.base.errors import InputError, under, unknown
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic, Intervention
from contagio.models.selectors import Selection, Selector
from contagio.networks.network import Network

# The node attribute in which a simulation leaves each node's last compartment.
STATE = "state"


@dataclass(frozen=True)
class Placement:
    start_state: Array
    """Each node's compartment before anything is drawn."""
    immune: Selection | None
    """The immune, if they are drawn."""
    index: Selection
    doses: list[tuple[Intervention, Selection]]


def place(epidemic: Epidemic, network: Network, seed: int, *, rehearsal: bool = False) -> Placement:
    """A rehearsal only looks for mistakes, and so skips the ranking of nodes."""

    def select(selector: Selector) -> Selection:
        return selector.check(network) if rehearsal else selector.select(network, seed)

    model = epidemic.compartment_model()
    continued = STATE in network.categories
    if not continued and epidemic.given("carry_over"):
        raise InputError("needs after", "carry_over")
    state = np.zeros(network.node_count, np.uint8)
    if continued and epidemic.carry_over is not False:
        with under("carry_over"):
            state = _carried_over(epidemic, model, network)
    with under("initial_infected"):
        index = select(epidemic.initial_infected)
    immune = None
    if epidemic.immune:
        with under("immune"):
            immune = _place_immune(select(epidemic.immune), index, network, state, model)
    # What an earlier simulation left is not the user's mistake: take the susceptibles there are.
    if index.fixed is None and not continued:
        _require_susceptibles(index, immune, state)
    doses = []
    for at, each in enumerate(epidemic.interventions):
        if each.vaccinate:
            with under("interventions", at, "vaccinate"):
                doses.append((each, select(each.vaccinate)))
    return Placement(state, immune, index, doses)


def _place_immune(
    immune: Selection, index: Selection, network: Network, state: Array, model: CompartmentModel
) -> Selection | None:
    """Put fixed immune nodes into `state`, or return the pool to draw them from."""
    if immune.fixed is not None:
        for node in np.intersect1d(immune.fixed, [] if index.fixed is None else index.fixed):
            label = network.labels[int(node)]
            raise InputError(f"the node '{label}' is in initial_infected too; it cannot be both")
        state[immune.fixed] = len(model.names) - 1
        return None
    if index.fixed is None:
        return immune
    pool = np.arange(network.node_count) if immune.pool is None else immune.pool
    pool = np.setdiff1d(pool, index.fixed)
    if len(pool) < immune.count:
        raise InputError(f"asks for {immune.count:,} nodes, but index cases leave {len(pool):,}")
    return Selection(immune.count, pool)


def _require_susceptibles(index: Selection, immune: Selection | None, state: Array) -> None:
    candidates = state == 0
    if index.pool is not None:
        candidates &= np.isin(np.arange(len(state)), index.pool)
    sure = int(candidates.sum())
    if immune:
        exposed = sure if immune.pool is None else int(candidates[immune.pool].sum())
        sure -= min(immune.count, exposed)
    if sure < index.count:
        problem = f"asks for {index.count:,} nodes, but only {sure:,} are sure not to be immune"
        raise InputError(problem, "initial_infected")


def _carried_over(epidemic: Epidemic, model: CompartmentModel, network: Network) -> Array:
    renamed = epidemic.carry_over if isinstance(epidemic.carry_over, dict) else {}
    earlier = network.categories[STATE]
    for name in sorted(set(renamed) - set(earlier)):
        raise unknown("compartment of the earlier simulation", name, earlier, name)
    state = np.zeros(network.node_count, np.uint8)
    for name in earlier:
        target = renamed.get(name, name)
        if target not in model.names:
            fix = f"{{{name}: {target if target == 'immune' else model.names[0]}}}"
            raise InputError(f"this model has no compartment {target}; say where to, as in {fix}")
        compartment, members = model.names.index(target), network.attributes[STATE] == name
        timed = any(
            transition.wait.kind != "exponential" for transition in model.exits(compartment)
        )
        if timed and members.any():
            raise InputError(
                f"nodes ended part-way through a duration in {target} that is not exponential, "
                "which cannot be continued exactly; let the earlier simulation run to its end"
            )
        state[members] = compartment
    return state

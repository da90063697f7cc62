"""From an epidemic and a network to the engine's arrays."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from contagio.base.arrays import Array, Floats, Ints, read_only
from contagio.base.distributions import Distribution, ScaledDistribution
from contagio.base.errors import InputError, under
from contagio.base.kernels import kernel
from contagio.base.streams import stream_key
from contagio.engine import layout
from contagio.engine.external_events import IMMUNE_TIME, INDEX_TIME
from contagio.engine.hazards import Contacts, build_pieces
from contagio.engine.queue import Queue, new_queue
from contagio.engine.shortcuts import Shortcut, obstacles, shortcuts_for
from contagio.engine.standstill import first_standstill
from contagio.models.compartments import CompartmentModel, Transition
from contagio.models.epidemic import PAUSES, Epidemic
from contagio.models.placement import Placement
from contagio.models.selectors import Selection
from contagio.models.timetable import timetable
from contagio.models.variation import FromAttribute, node_factors
from contagio.networks.contacts import contact_durations
from contagio.networks.layers import by_layer
from contagio.networks.network import Network

Naming = Callable[..., np.uint64]
_TICKS_PER_WAIT = 64


def build_setup(
    epidemic: Epidemic,
    network: Network,
    placement: Placement,
    stream: tuple[int, ...],
    *,
    traced: bool,
) -> layout.Setup:
    """`stream` is the seed and what else tells these replicates from others of their number."""

    def key(*names: str | int) -> np.uint64:
        return stream_key(*stream, *names)

    model, step = epidemic.compartment_model(), epidemic.time_step or 1.0
    has_parallel = network.parallel is not None
    # Here a neighbour in two layers counts once towards `degree`, as it does everywhere.
    traits, listed_traits = _traits(epidemic, network, key)
    shortcuts, network = shortcuts_for(epidemic.features()), by_layer(network)
    # The loop with rules runs all interventions as rules.
    is_plain = "plain_loop" in shortcuts
    compartments, transitions, outcomes = _transition_tables(epidemic, model, key, shortcuts)
    selections, pools = _selections(epidemic, model, placement, key, is_plain)
    edges, factors, _ = timetable(epidemic.interventions if is_plain else [], None)
    contacts = _contacts(epidemic, network)
    season = epidemic.seasonality
    wave = (season.amplitude, season.period / step, season.peak / step) if season else (0, 1, 0)
    busy = compartments["causes_end"] > compartments["exits"]
    busy[list(model.infected)] = True
    restless = np.flatnonzero(busy[placement.start_state]).astype(np.int32)
    most_causes = (compartments["causes_end"] - compartments["causes"]).max()
    settings = {
        "until": epidemic.whole_steps(epidemic.until) if epidemic.until else math.inf,
        "import_rate": epidemic.highest_import_rate() * step,
        "imports_until": (epidemic.imports_until or math.inf) / step,
        "death_rate": model.turnover_rate * step * network.node_count,
        "first_standstill": first_standstill(epidemic, model) / step,
        "import_key": key("import"),
        "death_key": key("death"),
        "start_key": key("start_time"),
        "random_start": epidemic.start_time == "random",
        "start_time": _fixed_start(epidemic, contacts),
        "index": model.index,
        "burst": max(
            most_causes * network.degrees.max(),
            selections["count"].max(initial=0),
            len(restless) + len(selections),
        )
        + 4,
        "stepped": epidemic.time_step is not None,
        "ordered": not is_plain
        or _order_matters(epidemic, model)
        or (traced and not _order_chooses_draws(model)),
        "one_way": "one_way" in shortcuts and is_one_way(epidemic, model),
        "spreading_transitions": sum(
            1 << kind
            for kind, transition in enumerate(transitions[:64])
            if not transition["rewires"]
            and model.caused_by(outcomes["target"][transition["outcomes"]])
        ),
        "steady": factors == [1] and not wave[0] and not len(contacts.weights),
        "alike": "alike" in shortcuts,
    }
    weights = network.weights if epidemic.weighted and not epidemic.temporal else None
    return layout.Setup(
        settings=layout.records(layout.SETTINGS, [settings]),
        offsets=network.offsets,
        neighbours=network.neighbours,
        link_names=_link_names(network) if has_parallel else network.neighbours,
        weights=read_only(np.zeros(0)) if weights is None else weights,
        compartments=compartments,
        transitions=transitions,
        outcomes=outcomes,
        traits=traits,
        listed_traits=listed_traits,
        pieces=build_pieces(snapped(np.array(edges) / step), factors, *wave),
        contacts=contacts,
        selections=selections,
        pools=pools,
        start_state=placement.start_state,
        restless=restless,
    )


def _link_names(network: Network) -> Ints:
    heads = network.neighbours
    repeated = np.flatnonzero(heads[1:] == heads[:-1]) + 1
    repeated = repeated[network.offsets[np.searchsorted(network.offsets, repeated)] != repeated]
    names = heads.copy()
    names[repeated] = network.node_count + np.arange(len(repeated))
    return read_only(names)


def in_engine_order(model: CompartmentModel) -> list[Transition]:
    compartments = range(len(model.names))
    return [each for at in compartments for each in (*model.exits(at), *model.caused_by(at))]


def queue_for(setup: layout.Setup) -> Queue:
    """A queue whose ticks are short beside most waits, so that few events need its heap."""
    settings, transitions = setup.settings[0], setup.transitions
    if settings["stepped"]:
        ticks = 16.0 if settings["ordered"] else 1.0
    else:
        usual_weight = float(setup.weights[:10_000].mean()) if len(setup.weights) else 1.0
        rates = transitions["rate"] * np.where(transitions["by"] < 0, 1, usual_weight)
        ticks = _TICKS_PER_WAIT * (float(rates.max(initial=0)) or 1.0)
    capacity = 2 * int(settings["burst"]) + max(len(setup.start_state) // 2, 1024)
    return new_queue(ticks, bool(settings["ordered"]), capacity)


def snapped(times: Floats) -> Floats:
    """A time that is meant to fall on a step must not slip into the one before by rounding."""
    whole = np.round(times)
    return np.where(np.abs(times - whole) < 1e-7, whole, times)


def is_one_way(epidemic: Epidemic, model: CompartmentModel) -> bool:
    """Whether nodes are exposed, and infected, only in the first compartment, and never loop."""
    doses = epidemic.vaccine_moves(model)
    if any(at in model.ancestors(at, *doses) for at in range(len(model.names))):
        return False
    return not any(
        transition.by is not None
        or (transition.source not in model.infected and target in model.infected)
        for transition in model.transitions
        for target, _ in transition.outcomes
        if transition.source
    )


def _order_matters(epidemic: Epidemic, model: CompartmentModel) -> bool:
    """Within a step, it does only where two events could take one node different ways."""
    outside = epidemic.import_rate or model.turnover_rate or epidemic.vaccine_moves(model)
    if epidemic.time_step is None or outside:
        return True
    exposed = {transition.source for transition in model.transitions if transition.by is not None}
    ways = {
        (f.source, to) for f in model.transitions if f.source in exposed for to, _ in f.outcomes
    }
    return len(ways) > len(exposed)


def _order_chooses_draws(model: CompartmentModel) -> bool:
    """Where a node comes back by way of another compartment, as in SIRS, the order within a step
    decides from when a link tries again. That gives other runs from the same distribution.
    """
    exposed = {transition.source for transition in model.transitions if transition.by is not None}
    return any(
        to not in exposed and any(to in model.ancestors(at) for at in exposed)
        for transition in model.transitions
        for to, _ in transition.outcomes
        if transition.source not in exposed
    )


def _transition_tables(
    epidemic: Epidemic, model: CompartmentModel, key: Naming, shortcuts: set[Shortcut]
) -> tuple[Array, Array, Array]:
    step = epidemic.time_step or 1.0
    jumps = [*epidemic.vaccine_moves(model), *epidemic.forced_moves(model)]
    jumps += [(0, model.names.index(name)) for name in epidemic.initial]
    if epidemic.highest_import_rate():
        jumps.append((0, model.index))

    def open_from(model: CompartmentModel, transition: Transition) -> int:
        if "reachable" not in shortcuts:
            return (1 << len(model.names)) - 1
        return sum(
            1 << at for at in {transition.source, *model.ancestors(transition.source, *jumps)}
        )

    compartments: list[dict[str, object]] = []
    transitions: list[dict[str, object]] = []
    outcomes: list[dict[str, object]] = []
    for at in range(len(model.names)):
        exits, causes = model.exits(at), model.caused_by(at)
        exposed = any(
            transition.source == at and transition.by is not None
            for transition in model.transitions
        )
        compartments.append(
            {
                "exits": len(transitions),
                "causes": len(transitions) + len(exits),
                "causes_end": len(transitions) + len(exits) + len(causes),
                "sheltered": "sheltered" in shortcuts and at > 0 and not exposed,
                "infected": at in model.infected,
            }
        )
        for transition in exits + causes:
            wait = transition.wait
            # A sure exit that nothing competes with needs no draw.
            if (
                epidemic.time_step
                and exits == [transition]
                and not exposed
                and at
                and wait.mean < 1e-8 * step
            ):
                wait = ScaledDistribution("fixed", step, step)
            fixed = wait.kind == "fixed"
            transitions.append(
                {
                    "family": layout.FAMILIES[wait.kind],
                    "scale": round(wait.mean / step)
                    if fixed and epidemic.time_step
                    else transition.wait.scale / step,
                    "shape": transition.wait.shape,
                    "rate": transition.rate * step,
                    "key": key("flow", transition.name),
                    "reachable": open_from(model, transition),
                    "reachable_alive": open_from(replace(model, turnover_rate=0), transition),
                    "source": transition.source,
                    "by": -1 if transition.by is None else transition.by,
                    "is_transmission": transition.is_transmission,
                    "rewires": transition.rewires,
                    "outcomes": len(outcomes),
                    "outcomes_end": len(outcomes) + len(transition.outcomes),
                }
            )
            shares = np.cumsum([share for _, share in transition.outcomes])
            for (target, _), share in zip(transition.outcomes, shares, strict=True):
                outcomes.append({"target": target, "cumulative_share": share})
    return (
        layout.records(layout.COMPARTMENT, compartments),
        layout.records(layout.TRANSITION, transitions),
        layout.records(layout.OUTCOME, outcomes),
    )


class Pools:
    """The pools of all selections, end to end."""

    def __init__(self, nodes: int) -> None:
        self.nodes, self.parts = nodes, [np.zeros(0, np.int32)]

    def row(self, selection: Selection, *, ranked: bool = False) -> dict[str, object]:
        pool, start = selection.pool, sum(map(len, self.parts))
        if pool is not None:
            self.parts.append(pool.astype(np.int32))
        return {
            "count": selection.count,
            "per_round": selection.count + selection.excess,
            "drawn": selection.fixed is None and not ranked,
            "pool": -1 if pool is None else start,
            "pool_size": self.nodes if pool is None else len(pool),
        }

    def joined(self) -> Ints:
        return np.concatenate(self.parts)


def vaccination_turns(epidemic: Epidemic) -> dict[int, int]:
    """Campaigns are told apart by their turn in time, so that moving one keeps its vaccinees."""
    order = sorted(
        (bool(obstacles("plain_loop", each.features())), each.at, str(each.dump()), at)
        for at, each in enumerate(epidemic.interventions)
        if each.vaccinate
    )
    if PAUSES in epidemic.features():
        # Those of a past keep their turns, whatever is added after it.
        order.sort(key=lambda campaign: campaign[-1])
    return {campaign[-1]: turn for turn, campaign in enumerate(order)}


def _selections(
    epidemic: Epidemic, model: CompartmentModel, placement: Placement, key: Naming, is_plain: bool
) -> tuple[Array, Array]:
    rows: list[dict[str, object]] = []
    pools = Pools(len(placement.start_state))

    def add(selection: Selection, **row: object) -> None:
        rows.append({"kind": layout.ENTER, "efficacy": 1} | row | pools.row(selection))

    if placement.immune:
        add(placement.immune, time=IMMUNE_TIME, target=len(model.names) - 1, key=key("immune"))
    for turn, (target, selection) in enumerate(placement.starts):
        name = ["index"] if target == model.index else ["initial", model.names[target]]
        add(selection, time=INDEX_TIME + turn / 100, target=target, key=key(*name))
    for at, turn in vaccination_turns(epidemic).items() if is_plain else ():
        campaign = epidemic.interventions[at]
        add(
            placement.doses[at],
            kind=layout.VACCINATE,
            time=np.nextafter(epidemic.whole_steps(campaign.at), math.inf),
            target=model.names.index(campaign.to),
            efficacy=campaign.efficacy,
            key=key("vaccinate", turn),
        )
    return layout.records(layout.SELECTION, rows), pools.joined()


def _traits(epidemic: Epidemic, network: Network, key: Naming) -> tuple[Array, Floats]:
    given = {"susceptibility": epidemic.susceptibility, "infectiousness": epidemic.infectiousness}
    any_listed = any(isinstance(trait, FromAttribute | str) for trait in given.values())
    listed = np.zeros((2, network.node_count if any_listed else 0))
    rows: list[dict[str, object]] = []
    for which, (name, trait) in enumerate(given.items()):
        if isinstance(trait, Distribution):
            scaled = trait.scaled()
            rows.append(
                {
                    "family": layout.FAMILIES[scaled.kind],
                    "scale": scaled.scale,
                    "shape": scaled.shape,
                    "key": key(name),
                }
            )
        elif trait:
            with under(name):
                listed[which] = node_factors(trait, network, along_links=not epidemic.sites)
            rows.append({"family": layout.LISTED_TRAIT})
        else:
            rows.append({"family": layout.UNIFORM_TRAIT})
    return layout.records(layout.TRAIT, rows), listed


def _contacts(epidemic: Epidemic, network: Network) -> Contacts:
    no_weights, no_spans = read_only(np.zeros(0)), np.zeros((0, 2), np.float32)
    if not epidemic.temporal:
        no_offsets = read_only(np.zeros(0, np.int64))
        return Contacts(no_offsets, np.zeros(0), np.zeros(1), no_weights, 0.0, no_spans)
    if network.contact_offsets is None or network.contact_times is None:
        raise InputError(
            "this network has no contact times; read a file with a time column", "temporal"
        )
    weights = network.contact_weights if epidemic.weighted else no_weights
    if weights is None:
        raise InputError(
            "cannot go with temporal here, since the contacts have no weights of their own, and "
            "each counts by its duration already",
            "weighted",
        )
    step = epidemic.time_step or 1.0
    times = np.asarray(network.contact_times - network.contact_times.min(), float)
    durations = _durations(epidemic, network, times)
    end = float((times + durations).max())
    lap = end if epidemic.loop is True else float(epidemic.loop)
    if 0 < lap < end * (1 - 1e-9):
        raise InputError(f"is shorter than the contacts, which span {end:g}", "loop")
    if epidemic.time_step:
        lengths = snapped(np.append(durations, lap) / step)
        times, durations, lap = snapped(times / step), lengths[:-1], float(lengths[-1])
    offsets = read_only(network.contact_offsets.astype(np.int64, copy=False))
    spans = no_spans if lap else _spans(offsets, times, durations)
    return Contacts(offsets, times, durations, weights, lap, spans)


@kernel
def _spans(offsets: Ints, times: Floats, durations: Floats) -> Array:
    """In single precision, so that a node's take few cache lines, and widened beyond its errors."""
    spans = np.empty((len(offsets) - 1, 2), np.float32)
    for arc in range(len(spans)):
        first, last = offsets[arc], offsets[arc + 1] - 1
        if last < first:
            spans[arc, 0], spans[arc, 1] = np.inf, -np.inf
        else:
            spans[arc, 0] = times[first] * (1 - 1e-6)
            spans[arc, 1] = (times[last] + durations[min(last, len(durations) - 1)]) * (1 + 1e-6)
    return spans


def _fixed_start(epidemic: Epidemic, contacts: Contacts) -> float:
    if epidemic.start_time == "random" or not epidemic.start_time:
        return 0.0
    start = epidemic.whole_steps(epidemic.start_time)
    if contacts.lap:
        return start % contacts.lap
    if start >= (end := float((contacts.times + contacts.durations).max())):
        last = end * (epidemic.time_step or 1.0)
        problem = f"should be below {last:g}, the time from the first contact to the last one's end"
        raise InputError(problem, "start_time")
    return start


def _durations(epidemic: Epidemic, network: Network, times: Floats) -> Floats:
    if epidemic.contact_duration:
        return np.array([epidemic.contact_duration], float)
    if network.contact_durations is None and not times.any():
        raise InputError("all contacts are at one time, so contact_duration is needed", "temporal")
    return contact_durations(network, times)

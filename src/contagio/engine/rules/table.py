"""From an epidemic's interventions to the table of rules."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.distributions import Distribution
from contagio.base.errors import InputError, under
from contagio.base.streams import stream_key
from contagio.engine.layout import FAMILIES, FIXED, SELECTION, Setup, records
from contagio.engine.rules import layout
from contagio.engine.rules.hopeless import can_drop_hopeless
from contagio.engine.rules.layout import Rates, Rules
from contagio.engine.rules.profile import profile_tables
from contagio.engine.rules.programmes import ProgrammeTable
from contagio.engine.rules.records import (
    CONDITION,
    EVERY_DAY,
    EVERY_STATE,
    INFECTIONS_BIT,
    NONE,
    RULE,
)
from contagio.engine.setup import Pools, is_one_way, snapped, vaccination_turns
from contagio.engine.shortcuts import obstacles
from contagio.models.calendar import days_from
from contagio.models.definition import IMMUNE
from contagio.models.epidemic import PAUSES, Epidemic
from contagio.models.interventions import Intervention, Isolation
from contagio.models.selectors import ActionSelector, Selection, Selector
from contagio.models.triggers import Limits
from contagio.networks.layers import layer_mask
from contagio.networks.network import Network

# By each link, before a profile is followed piece by piece and no longer thinned from its peak.
_MOST_WASTED_ATTEMPTS = 1e5


def _noise(limit: float) -> float:
    """How far chance alone takes a count from this limit, just after it has crossed it."""
    return math.floor(min(3 * math.sqrt(limit), limit / 2)) if math.isfinite(limit) else 0


class RuleTable:
    """A rehearsal only looks for mistakes, and so skips the ranking of nodes."""

    def __init__(
        self, epidemic: Epidemic, network: Network, stream: tuple[int, ...], *, rehearsal: bool
    ) -> None:
        self.epidemic, self.network, self.stream, self.rehearsal = (
            epidemic,
            network,
            stream,
            rehearsal,
        )
        self.model, self.nodes = epidemic.compartment_model(), network.node_count
        self.layers = len(network.layer_names) or 1
        self.conditions: list[dict[str, object]] = []
        self.pools = Pools(self.nodes)
        # The first kind of isolation is that of callbacks.
        called = any(each.call for each in epidemic.interventions)
        self.leaks: list[tuple[float, ...]] = [(0.0,) * self.layers] if called else []
        self.efficacies: list[Floats] = []
        self.filters: list[Ints] = []
        self.lines, self.alike = 0, Counter[str]()
        self.programmes = ProgrammeTable(self.model, network, stream[0], rehearsal=rehearsal)

    def rules(self, setup: Setup, rates: Rates, sets: Array) -> Rules:
        interventions = self.epidemic.interventions
        rows, waits, selections, factors, chances = [], [], [], [], []
        turns = vaccination_turns(self.epidemic)
        for at, each in enumerate(interventions):
            with under("interventions", at):
                row = self._trigger(each) | self._actions(each, turns.get(at, 0))
                rows.append(row | self.programmes.add(each))
                waits += self._waits(each)
                selections += self._selections(each)
                factors.append(self._by_layer(each.layers, each.scale_transmission, 1))
                chances.append(self._tracing_chances(each))
        counts = np.bincount(setup.start_state, minlength=len(self.model.names) + 1)
        return Rules(
            settings=records(layout.RULE_SETTINGS, [self._settings(setup, rates)]),
            table=records(RULE, rows),
            conditions=records(CONDITION, self.conditions),
            waits=np.array(waits, layout.WAIT).reshape(-1, 6),
            selections=records(SELECTION, selections).reshape(-1, 3),
            pools=self.pools.joined(),
            factors=np.array(factors, float).reshape(-1, self.layers),
            tracing_chances=np.array(chances, float).reshape(-1, self.layers),
            leaks=np.array(self.leaks, float).reshape(-1, self.layers),
            efficacies=np.array(self.efficacies, float).reshape(-1, self.nodes),
            filters=np.array(self.filters, bool).reshape(-1, self.nodes),
            sets=sets,
            start_counts=counts,
            programmes=self.programmes.joined(),
        )

    def _settings(self, setup: Setup, rates: Rates) -> dict[str, object]:
        epidemic, model, until = self.epidemic, self.model, float(setup.settings["until"][0])
        step = epidemic.time_step or 1.0
        longest = max(
            (
                min((each.wait.mean / step for each in model.exits(at)), default=math.inf)
                for at in range(len(model.names))
                if model.caused_by(at)
            ),
            default=0,
        )
        # What comes after a pause must have no bearing on the draws before it.
        pauses = PAUSES in epidemic.features()
        on_links, span = (rates.on_links[0], math.inf) if pauses else (rates.on_links, until)
        fastest = on_links.max(initial=0) * max(setup.weights.max(initial=1), 1)
        pace = fastest * min(max(longest, 1 if epidemic.time_step else 0), span, 1e100)
        profile, _, shares = profile_tables(epidemic.infectiousness_profile, step)
        wasted = min(pace * profile.get("profile_peak", 0), 1 / shares[shares > 0].min(initial=1))
        by_pieces = wasted > _MOST_WASTED_ATTEMPTS
        return profile | {
            "until": until,
            "step": step,
            "pace": pace,
            "profile_by_pieces": by_pieces,
            "live": self._mask(self._live_compartments()),
            "watched": self._mask(self._entered()),
            "partners": self._mask(epidemic.rewiring.to if epidemic.rewiring else ()),
            "nodes": self.nodes,
            "stepped": epidemic.time_step is not None,
            "one_way_streams": is_one_way(epidemic, model) and not pauses,
            "pauses": pauses,
            "alike_in_layers": not (by_pieces or obstacles("alike_in_layers", epidemic.features())),
            "drops_hopeless": can_drop_hopeless(setup, self.leaks) and not pauses,
            "has_deaths": model.turnover_rate > 0,
        }

    def _entered(self) -> set[str]:
        return {name for each in self.epidemic.interventions for name in each.on_entering or ()}

    def _live_compartments(self) -> list[str]:
        """The infected ones, and those whose nodes may on their own fall ill or set a rule off."""
        model, names, entered = self.model, self.model.names, self._entered()
        ends = [at for at, name in enumerate(names) if at in model.infected or name in entered]
        live = set(model.infected).union(*map(model.without_contacts().ancestors, ends))
        return [names[at] for at in live]

    def _time(self, time: float) -> float:
        step = self.epidemic.time_step
        return float(snapped(np.array(time / step))) if step and time < math.inf else time

    def _mask(self, names: Iterable[str]) -> int:
        infected = [self.model.names[at] for at in self.model.infected]
        members = {each for name in names for each in (infected if name == "infected" else [name])}
        bits = {"infections": INFECTIONS_BIT} | {n: at for at, n in enumerate(self.model.names)}
        return sum(1 << bits[name] for name in members)

    def _condition(self, key: str, condition: dict[str, Limits]) -> dict[str, object]:
        first = len(self.conditions)
        for name, threshold in condition.items():
            with under(key, name):
                above, below = threshold.limits(self.nodes)
            near = {"near_above": above - _noise(above), "near_below": below + _noise(below)}
            limits = {"counted": self._mask([name]), "above": above, "below": below}
            self.conditions.append({**limits, **near})
        return {key: first, f"{key}_end": len(self.conditions)}

    def _trigger(self, each: Intervention) -> dict[str, object]:
        entered = each.on_entering or []
        # Named by what it does and not by its place, a rule draws alike in scenarios that share it.
        kind = " ".join([each.actions[0], *sorted(entered), *each.given("on_positive")])
        self.alike[kind] += 1
        row: dict[str, object] = {
            name: self._time(getattr(each, name) or 0)
            for name in ("at", "last_time", "period", "pulse", "every")
        }
        for key, condition in each.conditions().items():
            row |= self._condition(key, condition)
        return row | {
            "key": stream_key(*self.stream, "rule", kind, self.alike[kind]),
            "probability": each.probability,
            "once": each.once,
            "scheduled": each.is_scheduled,
            "by_node": each.is_by_node,
            "on_positive": each.on_positive,
            "days": self._days(each),
            "on_infection": "infected" in entered,
            "entering": self._mask(name for name in entered if name != "infected"),
            **(self._filter(each.who) if each.who and each.is_by_node else {"filter": NONE}),
        }

    def _days(self, each: Intervention) -> int:
        if not (each.weekdays and self.epidemic.start_date):
            return EVERY_DAY
        return sum(1 << day for day in days_from(self.epidemic.start_date, each.weekdays))

    def _filter(self, selector: ActionSelector) -> dict[str, object]:
        compartments = selector.compartments(self.network)
        with under("who"):
            if compartments is not None and selector.by:
                raise InputError("cannot rank within a compartment for a single node", "top")
            states = EVERY_STATE if compartments is None else self.programmes.states(compartments)
            fixed = selector if compartments is None else selector.pool(self.network)
            chosen = self._select(fixed, in_line=False, in_rounds=False).candidates(self.nodes)
        self.filters.append(np.bincount(chosen, minlength=self.nodes))
        return {"filter": len(self.filters) - 1, "filter_states": states}

    def _actions(self, each: Intervention, turn: int) -> dict[str, object]:
        names, trace = self.model.names, each.trace
        is_rolled_out = bool(each.vaccinate and (each.repeats or each.when))
        is_in_line = is_rolled_out and not each.chooses_as_it_fires("vaccinate", self.network)
        self.lines += is_in_line
        efficacy, by_node = each.dose.one_efficacy(), NONE
        if efficacy is None:
            self.efficacies.append(np.asarray(each.dose.efficacies(self.network)))
            by_node = len(self.efficacies) - 1
        movable = each.source or [name for name in names if name != IMMUNE]
        return {
            "lasting": each.has_lasting_effect,
            "vaccinates": bool(each.vaccinate),
            "only_vaccinates": is_rolled_out and each.actions == ["vaccinate"],
            "vaccine_key": stream_key(*self.stream, "vaccinate", turn),
            "line": self.lines - 1 if is_in_line else NONE,
            "coverage": each.dose.coverage,
            "efficacy": efficacy or 0,
            "efficacies": by_node,
            "leaky": each.dose.leaky,
            "to": names.index(each.to) if each.to in names else NONE,
            "moves": bool(each.move),
            "movable": self._mask(name for name in movable if name != each.to),
            "isolation": self._kind_of(each.isolate),
            "quarantine": self._kind_of(trace.quarantine if trace else None),
            "capacity": min((trace and trace.capacity) or 2**62, 2**62),
            "look_back": ((trace and trace.look_back) or math.inf) / (self.epidemic.time_step or 1),
            "reach_look_back": ((each.reach and each.reach.look_back) or math.inf)
            / (self.epidemic.time_step or 1),
            "traces_at_once": bool(trace)
            and not isinstance(trace and trace.delay, Distribution)
            and not {"rewiring", "temporal", "turnover"} & set(self.epidemic.features()),
            "picks": bool(each.who),
            "calls": each.call is not None,
            "has_onset": bool(each.onset),
            "acts_on_all": bool(each.reach) or not {*each.actions} <= {"isolate", "trace"},
        }

    def _by_layer(self, layers: list[str] | None, value: float | None, other: float) -> Floats:
        return (
            np.where(layer_mask(self.network, layers), other if value is None else value, other)
            * 1.0
        )

    def _kind_of(self, isolation: Isolation | None) -> int:
        if isolation is None:
            return NONE
        leaks = tuple(self._by_layer(isolation.layers, isolation.leak, 1))
        if leaks not in self.leaks:
            self.leaks.append(leaks)
        return self.leaks.index(leaks)

    def _tracing_chances(self, each: Intervention) -> Floats:
        if not each.trace:
            return np.zeros(self.layers)
        given = each.trace.probability
        chances = (
            [given.get(name, 0) for name in self.network.layer_names]
            if isinstance(given, dict)
            else given
        )
        return self._by_layer(each.trace.layers, 1, 0) * chances

    def _waits(self, each: Intervention) -> list[tuple[float, float, int]]:
        isolation = each.isolate.duration if each.isolate else 0
        tracing = (each.trace.delay, each.trace.quarantine.duration) if each.trace else (0, 0)
        rows = []
        for wait in (
            each.delay,
            isolation,
            *tracing,
            each.onset,
            each.test.delay if each.test else 0,
        ):
            if isinstance(wait, Distribution) and wait.distribution != "fixed":
                scaled, step = wait.scaled(), self.epidemic.time_step or 1.0
                rows.append((scaled.scale / step, scaled.shape, FAMILIES[scaled.kind]))
            else:
                rows.append((self._time(getattr(wait, "mean", wait)), 1.0, FIXED))  # type: ignore[arg-type]
        return rows

    def _select(self, selector: Selector, *, in_line: bool, in_rounds: bool) -> Selection:
        if self.rehearsal:
            return selector.check(self.network, in_rounds=in_rounds)
        if in_line or (in_rounds and not selector.is_ranked):
            return selector.in_line(self.network, self.stream[0], in_rounds=in_rounds)
        return selector.select(self.network, self.stream[0])

    def _selections(self, each: Intervention) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for key in ("vaccinate", "move", "who"):
            selector = getattr(each, key)
            if selector is None or each.chooses_as_it_fires(key, self.network):
                rows.append({})
                continue
            goes_on = key == "move" or (key == "vaccinate" and bool(each.repeats or each.when))
            with under(key):
                if selector.is_listed:
                    pool = self._select(selector.pool(self.network), in_line=True, in_rounds=True)
                    selection = Selection(0, pool.pool)
                else:
                    selection = self._select(selector, in_line=goes_on, in_rounds=each.has_rounds)
            rows.append(self.pools.row(selection, ranked=selector.is_ranked))
        return rows

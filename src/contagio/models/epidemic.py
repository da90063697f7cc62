"""Everything that defines an epidemic on a network."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from contagio.base.cautions import warn
from contagio.base.errors import InputError, KeyPath, under, unknown
from contagio.base.expressions import is_condition, names_in, parse
from contagio.base.options import Names, NonNegative, Number, Options, Positive, Share
from contagio.models.calendar import Date, with_dates_as_days
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import IMMUNE, TransitionKeys
from contagio.models.intervention_checks import (
    check_intervention,
    check_weekdays,
    names_compartments,
    warnings_on_second_doses,
)
from contagio.models.interventions import BY_COMPARTMENT, Intervention, intervention_names
from contagio.models.profiles import Profile
from contagio.models.resolution import Circumstances, forms_of
from contagio.models.rewiring import Rewiring
from contagio.models.selectors import Selector
from contagio.models.timed_contacts import warnings_on_dates, warnings_on_duration
from contagio.models.timetable import may_act_at
from contagio.models.transmission import LayerChoice, Transmission
from contagio.models.vectors import Vectors
from contagio.networks.groups import warnings_on_grouping
from contagio.networks.layers import require_layers
from contagio.networks.network import Network

_ACTING_ON_TRANSMISSION = frozenset(
    {"scale_transmission", "seasonality", "susceptibility", "infectiousness"}
    | {"infectiousness_profile", "isolate", "trace", "leaky"}
)
# A feature: the loop of mixing groups alone cannot run these.
VARIED_SITES = "mixing groups with steps or individual differences"
# A feature of the runs of a particle filter, and of those that go on from one.
PAUSES = "a fitted past"
_VARYING_SITES = ("time_step", "susceptibility", "infectiousness")
# The share of nodes that may die during a roll-out before its missing their successors matters.
_MOST_REPLACED = 0.2


def _infects(keys: TransitionKeys, model: CompartmentModel) -> bool:
    """A second strain that takes over an infected node infects it too."""
    infected = {model.names[at] for at in model.infected}
    return infected.issuperset(keys.by) and (
        not infected.isdisjoint(keys.targets())
        if keys.source not in infected
        else set(keys.targets()) <= set(keys.by) - {keys.source}
    )


class Seasonality(Options):
    """Transmission is multiplied by 1 + amplitude × cos(2π (t − peak) / period)."""

    amplitude: Share
    """From 0 to 1."""
    period: Positive
    """The length of a year, in the model's unit of time."""
    peak: Number = 0
    """A time of highest transmission."""


class Epidemic(Transmission, LayerChoice):
    until: Positive | None = None
    """The end. Default: when nothing can change any more; required where that may never come."""
    start_date: Date | None = None
    """The date at time 0, as in 2024-09-02. Time is then in days, times may be written as dates,
    and curves have the column `date`."""
    initial_infected: Selector = Selector(count=1)
    """The index cases. Random ones are drawn anew in each replicate, among the susceptible."""
    initial: dict[str, Selector] = {}  # noqa: RUF012
    """Who starts in each compartment, as in {I1: 5, I2: {nodes: [a]}, R: {fraction: 0.2}}. If one
    of them is infected, it takes the place of initial_infected."""
    import_rate: NonNegative = 0
    """Cases from outside per unit of time, in the whole network. Each is a random susceptible."""
    imports_until: Positive | None = None
    """When imports stop. Default: never."""
    seasonality: Seasonality | None = None
    """Transmission that rises and falls with the seasons."""
    interventions: list[Intervention] = []  # noqa: RUF012
    """Closures, vaccination, isolation, tracing and other measures, each with its trigger."""
    infectiousness_profile: Profile | None = None
    """Multiplies transmission by the time since infection: a list with a factor for each unit of
    time, and 0 after it; the factor from each time on, as in {0: 0, 2: 1, 5: 0.3}; or a
    distribution, whose density is the factor."""
    rewiring: Rewiring | None = None
    """Links that move, as in {from: S, away_from: I, to: S, rate: 0.2}."""
    temporal: bool = False
    """A link transmits only during its timed contacts. The first contact starts at time 0,
    unless start_time is set."""
    contact_duration: Positive | None = None
    """How long each contact lasts, in the unit of time that `time_unit` has given the network.
    Default: the network's own durations, or else the least gap between two of its times."""
    loop: bool | Positive = False
    """Replay the contacts: true for end to end, or the time between two starts."""
    start_time: NonNegative | Literal["random"] = 0.0
    """How long after the first contact each run starts. With loop, random draws a point of the
    loop for each run. All other times, given or reported, count from the run's start."""
    sites: Names = []  # noqa: RUF012
    """Node attributes, such as [home, workplace], whose values are the sites among which people
    split their time. transmission_rate is then per pair at a site, and links are unused."""
    vectors: Vectors | None = None
    """Mosquitoes at each site, or without sites, at a single one that everyone shares."""
    carry_over: bool | dict[str, str] = True
    """With `after`: nodes start in the compartment in which they ended. A mapping renames
    compartments, as in {R: immune}; false starts all anew."""

    key_aliases: ClassVar = {"mixing_groups": "sites"}
    basic_keys: ClassVar = Transmission.basic_keys | {
        *("until", "start_date", "initial_infected", "carry_over", "links"),
        # Each of these has its own features.
        "interventions",
    }

    @model_validator(mode="before")
    @classmethod
    def _dates_as_days(cls, given: Any) -> Any:
        return with_dates_as_days(given)

    @model_validator(mode="after")
    def _check_epidemic(self) -> Self:
        model = self.compartment_model()
        intervention_names(self.interventions)
        for at, intervention in enumerate(self.interventions):
            with under("interventions", at):
                check_intervention(intervention, self, model, self.until, temporal=self.temporal)
                check_weekdays(intervention, self.start_date, self.time_step)
                if intervention.on_positive and not self.has_tests(other_than=intervention):
                    raise InputError("needs another intervention with test", "on_positive")
        if model.names[0] in self.initial:
            problem = "is the first compartment, where all other nodes start; leave it out"
            raise InputError(problem, "initial", model.names[0])
        if strange := [name for name in self.initial if name not in model.names[1:]]:
            raise unknown("compartment to start in", strange[0], model.names[1:], "initial")
        if "initial_infected" in self.model_fields_set and not self.has_own_index_cases(model):
            raise InputError("contradicts initial, which has index cases too", "initial_infected")
        if self.until is None and (reason := self._endless(model)):
            raise InputError(f"needs until, since {reason}")
        if (
            self.until is not None
            and self.whole_steps(self.until, "until") > 2e9
            and self.time_step
        ):
            raise InputError("is more than two billion steps", "until")
        if not self.temporal and (needless := self.given("loop", "contact_duration", "start_time")):
            raise InputError("needs temporal: true", needless[0])
        if self.start_time != "random":
            self.whole_steps(self.start_time, "start_time")
        elif not self.loop:
            problem = "random needs loop, or runs that start late would have few contacts left"
            raise InputError(f"{problem}; add loop: true", "start_time")
        if self.rewiring and (
            fixed := [key for key in ("temporal", "directed") if getattr(self, key)]
        ):
            raise InputError("cannot go with rewiring, which moves lasting, mutual links", fixed[0])
        if self.imports_until and not self.highest_import_rate():
            raise InputError("needs import_rate", "imports_until")
        return self

    @model_validator(mode="after")
    def _check_sites(self) -> Self:
        for route, keys in (
            ("sites", ["weighted", "temporal", "directed", "rewiring"]),
            ("vectors", _VARYING_SITES),
        ):
            for key in keys:
                if getattr(self, route) and getattr(self, key):
                    raise InputError(f"cannot go with {route}; remove one of the two", key)
        if len(set(self.sites)) < len(self.sites):
            raise InputError("lists an attribute twice", "sites")
        return self

    @model_validator(mode="after")
    def _check_routes(self) -> Self:
        transitions = self.definition().transitions
        for at, keys in enumerate(transitions):
            if not (keys.within or keys.has_response):
                continue
            path = "model", "transitions", at, "within" if keys.within else "response"
            if changing := [key for key in ("temporal", "rewiring") if getattr(self, key)]:
                lasting = "groups" if keys.within else "neighbours to count"
                problem = f"needs lasting {lasting}, and with {changing[0]} links come and go"
                raise InputError(f"{problem}; remove one of the two", *path)
            if self.sites and not keys.within:
                problem = "counts links, which mixing groups do not use; add `within: groups`"
                raise InputError(problem, *path)
        caused = [keys for keys in transitions if keys.by]
        if self.weighted and caused and all(keys.within for keys in caused):
            raise InputError("is for links, and all transitions are within groups", "weighted")
        for each in self.compartment_model().transitions:
            if each.response:
                each.response.check()
        return self

    def _endless(self, model: CompartmentModel) -> str | None:
        if model.turnover_rate:
            return "turnover never ends"
        if self.highest_import_rate() and self.imports_until is None:
            return "imports never end"
        for each in self.interventions:
            is_open = min(each.last_time, each.period) == math.inf
            if each.every and is_open and not each.runs_out:
                return "an intervention with every never ends"
            if each.weekdays and is_open:
                return "an intervention with weekdays never ends"
            if (each.when or each.is_by_node) and each.move and each.last_time == math.inf:
                return "nodes may be moved again and again"
        doses = self.vaccine_moves(model)
        for at, name in enumerate(model.names):
            if at in model.ancestors(at, *doses):
                return f"nodes return to {name}, so the epidemic may never end"
            bitten = any(transition.by == at for transition in model.bites())
            keeps_trying = any(
                self.loop or self.sites or self.rewiring or each.response or each.within_groups
                for each in model.caused_by(at)
            )
            if (bitten or keeps_trying) and not model.exits(at):
                return f"nodes in {name} transmit for ever"
        return None

    def has_waiting_links(self, model: CompartmentModel) -> bool:
        """Whether a node that never moves on has links that wait for their targets to do so."""
        jumps = [*self.vaccine_moves(model), *self.forced_moves(model)]
        return any(
            model.ancestors(each.source, *jumps)
            for each in model.transitions
            if each.by is not None and not model.exits(each.by)
        )

    def can_return_at(self, time: float) -> bool:
        """Whether cases may still arise at this time in a run in which nobody is infected."""
        model = self.compartment_model()
        infected = {model.names[at] for at in model.infected}
        sources = set().union(*map(model.without_contacts().ancestors, model.infected))
        lasting = [each for each in self.interventions if may_act_at(each, time)]
        moved_in = any(each.move and each.to in infected for each in lasting)
        # Of the interventions that are sure to be in force, the one that began last sets the rate.
        rate, others = self.import_rate, [0.0]
        for each in sorted(lasting, key=lambda each: each.at):
            given = (each.set or {}).get("import_rate")
            if given is not None and (each.conditions() or each.repeats):
                others.append(given)
            elif given is not None:
                rate = given
        imported = max(rate, *others) > 0 and (self.imports_until or math.inf) >= time
        return imported or moved_in or not sources <= {*model.infected}

    def changeable(self) -> frozenset[str]:
        changes = (change for each in self.interventions for change in each.changes())
        return frozenset(form for change in changes for form in forms_of(change.parameter))

    def has_tests(self, other_than: Intervention | None = None) -> bool:
        return any(each.test for each in self.interventions if each is not other_than)

    def tally_names(self) -> list[str]:
        return sorted({name for each in self.interventions for name in each.tallies})

    def highest_import_rate(self) -> float:
        later = ((each.set or {}).get("import_rate", 0) for each in self.interventions)
        return max(self.import_rate, *later, 0)

    def compartment_model(self, circumstances: Circumstances | None = None) -> CompartmentModel:
        model = super().compartment_model(circumstances)
        if self.vectors:
            model = self.vectors.added_to(model, self.definition())
        renamed = self.carry_over.values() if isinstance(self.carry_over, dict) else ()
        moved = [each.to for each in self.interventions if each.move]
        if self.immune or IMMUNE in (*renamed, *self._protected(), *moved, *self.initial):
            model = replace(model, names=(*model.names, IMMUNE))
        return self.rewiring.added_to(model) if self.rewiring else model

    def _protected(self) -> list[str]:
        return [each.to for each in self.interventions if each.vaccinate and not each.dose.leaky]

    def vaccine_moves(self, model: CompartmentModel) -> list[tuple[int, int]]:
        return [(0, model.names.index(name)) for name in self._protected() if name in model.names]

    def forced_moves(self, model: CompartmentModel) -> list[tuple[int, int]]:
        """From and to where `move` and callbacks may take a node."""
        targets = {each.to for each in self.interventions if each.move}
        anywhere = any(each.call for each in self.interventions)
        ends = [at for at, name in enumerate(model.names) if anywhere or name in targets]
        return [(start, end) for start in range(len(model.names)) for end in ends]

    def has_own_index_cases(self, model: CompartmentModel) -> bool:
        """Whether `initial_infected` counts."""
        return not any(model.names[at] in self.initial for at in model.infected)

    def find_features(self) -> list[str]:
        own = (feature for each in self.interventions for feature in each.features())
        imports = ["import_rate"] if self.highest_import_rate() else []
        current = [
            BY_COMPARTMENT
            for each in self.interventions
            for selector in each.selectors().values()
            if selector.compartments() is not None
            and names_compartments(selector, self.compartment_model())
        ]
        is_varied = self.sites and any(getattr(self, key) for key in _VARYING_SITES)
        varied = [VARIED_SITES] if is_varied else []
        return list(dict.fromkeys([*super().find_features(), *own, *current, *imports, *varied]))

    def all_layers_named(self) -> Iterator[tuple[KeyPath, list[str]]]:
        yield from self.layers_named()
        for at, intervention in enumerate(self.interventions):
            for path, names in intervention.layers_named():
                yield ("interventions", at, *path), names
        if self.rewiring and self.rewiring.layers:
            yield ("rewiring", "layers"), self.rewiring.layers

    def with_sites_as_layers(self, network: Network) -> Network:
        """Each kind of mixing group is a layer, under the name of its attribute."""
        return replace(network, layer_names=tuple(self.sites)) if self.sites else network

    def check_layers(self, network: Network) -> None:
        for path, names in self.all_layers_named():
            with under(*path):
                require_layers(self.with_sites_as_layers(network), names)
        if network.group_layers is None or self.sites:
            return
        grouped = {network.layer_names[code] for code in np.unique(network.group_layers)}
        for at, keys in enumerate(self.definition().transitions):
            if keys.within and (lacking := sorted({*(keys.layers or ())} - grouped)):
                problem = f"the layer {lacking[0]} has links but no groups; remove `within`"
                raise InputError(problem, "model", "transitions", at, "layers")

    def layers_on(self, network: Network) -> list[str | None]:
        """Those that the parameters are needed in: None where the simulation leaves one out."""
        if self.sites:
            return [*self.sites]
        return [
            name if name in (self.links or [name]) else None for name in network.layer_names
        ] or [None]

    def _warnings_on_newborns(self, model: CompartmentModel) -> list[str]:
        found, names = [], intervention_names(self.interventions)
        for name, each in zip(names, self.interventions, strict=True):
            if not (each.vaccinate and each.repeats and model.turnover_rate) or each.reach:
                continue
            span = min(each.period, min(each.last_time, self.until or math.inf) - each.at)
            if each.has_rounds and -math.expm1(-model.turnover_rate * span) > _MOST_REPLACED:
                found.append(
                    f'The roll-out "{name}" misses newborns, as it comes to each place in the '
                    "network only once, and many nodes are replaced while it lasts. For a single "
                    "campaign, end it with `until`. For routine vaccination, give the model a "
                    "transition to a protected compartment."
                )
        return found

    def warnings_on_index_cases(self) -> list[str]:
        model = self.compartment_model()
        is_used = self.has_own_index_cases(model) or self.highest_import_rate()
        if self.definition().index or not is_used:
            return []
        return [
            f"Index and imported cases all start in {model.names[model.index]}, so none passes "
            f"through {model.names[at]}, as other cases may. That changes the chance of an "
            "outbreak. Set the model's `index` to the compartment before the branch, or to "
            f"{model.names[model.index]} if this is meant."
            for at in model.branches_beside_index()[:1]
        ]

    def warnings_on_model(self) -> list[str]:
        model, scaled = (
            self.compartment_model(),
            _ACTING_ON_TRANSMISSION.intersection(self.features()),
        )
        untargeted = [
            f"On each positive result, `{action}` chooses among all nodes, whoever tested "
            "positive. To act on that node, add `reach: {contacts: 0}`."
            for each in self.interventions
            for action in each.actions
            if each.on_positive and not each.reach and action in ("vaccinate", "move")
        ]
        certain = [
            f"The transition from {keys.source} to {' or '.join(keys.targets())} is certain "
            "wherever its `response` is above 0, since a response multiplies the rate, and not the "
            "`probability`. For a chance of x in a step of 1, write `rate: 1` and "
            "`response: -log(1 - min(x, 0.999999))`."
            for keys in self.definition().transitions
            if keys.has_response and keys.probability == 1
            if not is_condition(parse(keys.response))
        ]
        idle = warnings_on_second_doses(self.interventions, model)
        return [*self._warnings_on_newborns(model), *untargeted, *certain, *idle] + [
            f"The transition from {keys.source} to {' or '.join(keys.targets())} infects nobody, "
            f"but `{min(scaled)}` acts on it as if it did. To leave it alone, give it "
            "`transmission: false`. If this is meant, give it `transmission: true`."
            for keys in self.definition().transitions
            if scaled and keys.by and keys.transmission is None and not _infects(keys, model)
        ]

    @field_validator("start_time", mode="before")
    @classmethod
    def _check_start(cls, given: object) -> object:
        if isinstance(given, str) and given != "random" and not given.replace(".", "").isdecimal():
            raise InputError(f"should be a number or random, but is {given!r}")
        return given

    def chosen_links(self, network: Network) -> Network:
        chosen = super().chosen_links(network)
        if self.temporal and chosen.contact_times is not None and len(chosen.contact_times):
            whole, own = np.asarray(network.contact_times), chosen.contact_times
            lost = own.min() - whole.min() + (self.loop is True) * (whole.max() - own.max())
            if lost > 0.02 * np.ptp(whole):
                warn(
                    "Time starts at the first contact of the chosen `layers`, and `loop: true` "
                    "replays only their span, which is shorter than the recording. To keep its "
                    "clock, use all layers, and give the others a `transmission_rate` of 0."
                )
        return chosen

    def warnings_on_links(self, network: Network) -> list[str]:
        reached = [each.reach.same for each in self.interventions if each.reach and each.reach.same]
        found = warnings_on_grouping(network, [*self.sites, *reached])
        traits = (
            each for each in (self.susceptibility, self.infectiousness) if isinstance(each, str)
        )
        if self.sites and (self.links or any("degree" in names_in(parse(each)) for each in traits)):
            key = "layers" if self.links else "degree"
            found.append(
                f"Transmission is within `mixing_groups`, and `{key}` is about the links, which it "
                "does not use. To leave out a kind of group, drop it from `mixing_groups`. To "
                "divide by a group's size, use `response: m / k`."
            )
        if self.contact_duration:
            found += warnings_on_duration(network, self.contact_duration)
        if self.temporal and self.start_date:
            # A loop stands for any week, and not for its own dates.
            start = None if self.loop or self.start_time == "random" else self.start_time
            found += warnings_on_dates(network, self.start_date, start)
        return super().warnings_on_links(network) + found

    def leaves_weights_unused(self, network: Network) -> bool:
        caused = [keys for keys in self.definition().transitions if keys.by]
        in_groups = caused and all(keys.within for keys in caused)
        return super().leaves_weights_unused(network) and not (
            self.temporal or self.sites or in_groups
        )

    def follows_calendar(self) -> bool:
        """Whether something happens at set times, so that runs cannot be shifted in time."""
        return bool(self.seasonality or self.interventions or self.temporal or self.import_rate)

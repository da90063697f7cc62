"""An intervention is a trigger and one or more actions. Any trigger goes with any action."""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_serializer, model_validator
from pydantic.json_schema import SkipJsonSchema

from contagio.base.distributions import Distribution
from contagio.base.errors import InputError, KeyPath, look_up
from contagio.base.options import Count, Names, NonNegative, Options, Positive, Share, Whole
from contagio.base.registry import Registry
from contagio.models.definition import IMMUNE
from contagio.models.resolution import Change
from contagio.models.selectors import ActionSelector
from contagio.models.triggers import Trigger, Wait
from contagio.models.vaccination import Vaccine
from contagio.networks.network import Network

CALLBACKS: Registry[Callable[..., Any]] = Registry("callback", {}, lambda plugin: plugin.definition)
ACTIONS = ("scale_transmission", "set", "vaccinate", "move", "isolate", "trace", "test", "call")
SELECTORS = ("vaccinate", "move", "who")
ROLL_OUT = "repeated vaccination"
BY_ROUND, BY_COMPARTMENT = "a list of rounds", "choosing by compartment"
LayerNames = Annotated[Names, Field(min_length=1)]
# Keys that mean nothing without one of these others.
_NEEDS = {
    "layers": ("scale_transmission",),
    "efficacy": ("vaccinate",),
    "leaky": ("vaccinate",),
    "vaccine": ("vaccinate",),
    "to": ("vaccinate", "move"),
    "source": ("move",),
    "onset": ("vaccinate",),
    "reach": ("isolate", "trace", "test", "vaccinate", "move", "call"),
    "who": ("isolate", "trace", "test", "reach", "on_entering", "on_positive"),
    "probability": ("on_entering", "on_positive", "isolate", "trace", "test", "reach"),
    "arguments": ("call",),
    "tallies": ("call",),
}


class Isolation(Options):
    """The node's links transmit less, both ways. Its illness runs on.

    A bare number or distribution is the duration.
    """

    duration: Wait
    """For how long: a number or a distribution."""
    layers: LayerNames | None = None
    """The layers in which it keeps away. Default: all."""
    leak: Share = 0
    """Those links transmit at this share of their rate. If both ends are isolated, it counts
    twice; of one node's isolations, the strictest counts."""

    @model_validator(mode="before")
    @classmethod
    def _expand_bare(cls, given: Any) -> Any:
        is_bare = isinstance(given, int | float) or (
            isinstance(given, Mapping) and "distribution" in given
        )
        return {"duration": given} if is_bare else given


class Tracing(Options):
    """A case's neighbours are found, and put into quarantine."""

    probability: Share | dict[str, Share] = 1
    """The chance of finding each; or one for each layer, and 0 in the layers that are left out."""
    delay: Wait = 0
    """The time that it takes. A distribution is drawn for each neighbour."""
    quarantine: Isolation
    """For how long they are isolated; or {duration, layers, leak}, as for isolate."""
    layers: LayerNames | None = None
    """Trace only the links of these layers."""
    capacity: Count | None = None
    """The most cases whose contacts are traced in each unit of time. Later ones are missed."""
    look_back: Positive | None = None
    """On timed contacts: only those met within this time. Default: all met so far."""


class Reach(Options):
    """From the node that set an intervention off to those on whom it acts, that node included."""

    same: str | None = None
    """All who share its value of this attribute, such as class. A missing value joins nobody."""
    contacts: Whole | None = None
    """Or its contacts (1), their contacts too (2), and so on; with 0, the node alone. On timed
    contacts, those met so far."""
    look_back: Positive | None = None
    """With contacts, on timed contacts: only those met within this time."""
    probability: Share = 1
    """Each is found with this chance. Contacts are found only through people who were found."""
    layers: LayerNames | None = None
    """With contacts: follow only the links of these layers."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.one_of("same", "contacts")
        if self.same and (unused := self.given("layers", "look_back")):
            raise InputError("is not used with same; remove it, or use contacts", unused[0])
        return self


class Testing(Options):
    """A test shows the compartment at the moment of its sample."""

    sensitivity: Share | Annotated[dict[str, Share], Field(min_length=1)] = Field(
        1, validate_default=True
    )
    """The chance of a positive result for the infected; or for each compartment, as in
    {E: 0.2, I: 0.7}. Compartments that are not listed count as not infected."""
    specificity: Share = 1
    """The chance of a negative result for all others."""
    delay: Wait = 0
    """The time from the sample to its result. A distribution is drawn for each."""


class Intervention(Trigger):
    """A trigger, from the first keys, and one or more actions."""

    name: Annotated[str, Field(pattern=r"^\w{1,40}$")] | None = None
    """What tables and figures call it. Default: its first action."""
    scale_transmission: NonNegative | None = None
    """Multiplies every rate of transmission while it is in force. Factors that overlap multiply."""
    layers: LayerNames | None = None
    """With scale_transmission: only in these layers."""
    set: Annotated[dict[str, NonNegative], Field(min_length=1)] | None = None
    """New values while it is in force, such as {recovery_rate: 0.3, transmission_rate.school: 0}.
    They hold for those already waiting too. Of two that overlap, the later one counts."""
    vaccinate: ActionSelector | None = None
    """Who gets a dose. Each round chooses among those whom this intervention has not reached yet.
    A dose protects only those who are susceptible at the time, unless it is leaky."""
    efficacy: Share = 1
    """The chance that a dose protects, wholly and for life."""
    leaky: bool = False
    """In its place, every dose multiplies susceptibility by 1 − efficacy."""
    vaccine: Vaccine | None = None
    """In place of those two: {coverage, efficacy, leaky}, whose efficacy may differ by age."""
    onset: Wait = 0
    """The time from a dose to its protection, for which the node must be susceptible then."""
    move: ActionSelector | None = None
    """Nodes to put into the compartment `to`, as when a variant arrives."""
    source: Annotated[Names, Field(min_length=1)] | None = Field(None, alias="from")
    """With move: only nodes in these compartments. Default: all but `to` and `immune`."""
    to: str = IMMUNE
    """Where the protected, or the moved, go. Protection can wane in a compartment of one's own."""
    isolate: Isolation | None = None
    """Isolates the node that set off on_entering; with another trigger, all who are infected."""
    trace: Tracing | None = None
    """Traces the contacts of the same nodes."""
    test: Testing | None = None
    """Tests the node that set it off, those reached, `who`, or else everyone. Another intervention
    acts on the results, with on_positive."""
    reach: Reach | None = None
    """Widens the actions from the node that set it off, or else from the infected, to a class or
    to rings of contacts. The selector of vaccinate or move chooses among those reached."""
    who: ActionSelector | None = None
    """With on_entering or on_positive, the nodes for which it fires. With another trigger, whom to
    isolate, trace, test or reach out from."""
    call: str | SkipJsonSchema[Callable[..., Any]] | None = None
    """A registered callback, or in Python any function. It is given a `contagio.State`."""
    arguments: dict[str, Any] = {}  # noqa: RUF012
    """With call: its keyword arguments, which can be swept."""
    tallies: Names = []  # noqa: RUF012
    """With call: further columns of `runs`, to which it adds with `state.tally(name, amount)`."""

    @field_validator("set", mode="before")
    @classmethod
    def _by_layer_as_dotted(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        dotted: dict[str, Any] = {}
        for name, value in given.items():
            by_layer = isinstance(value, Mapping) and not {"attribute", "mean"} & set(value)
            dotted |= {f"{name}.{k}": v for k, v in value.items()} if by_layer else {name: value}
        return dotted

    @model_validator(mode="before")
    @classmethod
    def _require_destination(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and given.get("move") is not None and "to" not in given:
            raise InputError("needs the key 'to': the compartment to move them into")
        return given

    @model_serializer(mode="wrap")
    def _keep_destination(self, plainly: Callable[[Any], dict[str, Any]]) -> Any:
        name = getattr(self.call, "__name__", "function") if callable(self.call) else self.call
        keys = plainly(self.model_copy(update={"call": name}))
        return keys | {"to": self.to} if self.move else keys

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.actions:
            raise InputError(f"needs {' or '.join(ACTIONS)}")
        for key in self.given(*_NEEDS):
            if not self.given(*_NEEDS[key]):
                problem = f"is not used with {self.actions[0]}; remove it, or add {_NEEDS[key][0]}"
                raise InputError(problem, "from" if key == "source" else key)
        happens_once = not (self.has_lasting_effect or self.repeats or self.when)
        if happens_once and (ends := self.given("until", "duration")):
            fix = "remove it, or repeat the action with every"
            raise InputError(f"is not used with {self.actions[0]}; {fix}", ends[0])
        only_lasting = {*self.actions} <= {"scale_transmission", "set"}
        if self.every and only_lasting and (self.when or not self.duration):
            raise InputError("needs duration, how long each round lasts, and no when", "every")
        if self.is_by_node and self.who and self.who.given("count", "fraction"):
            trigger = self.given("on_entering", "on_positive")[0]
            raise InputError(f"cannot be drawn at random with {trigger}; use probability", "who")
        if self.weekdays and happens_once:
            problem = "would leave a single firing; add every: 1, or write its date under at"
            raise InputError(problem, "weekdays")
        if self.reach and self.has_lasting_effect:
            problem = f"cannot confine {self.actions[0]}, which acts on the whole network"
            raise InputError(f"{problem}; write two interventions", "reach")
        for key, selector in self.selectors().items():
            if selector.is_listed and not self.every:
                fix = "add every, or to try several values, put them under sweep"
                raise InputError(f"has a list, with a value for each round; {fix}", key)
        self._check_vaccine()
        self._check_call()
        return self

    def _check_vaccine(self) -> None:
        self.one_of("vaccine", "efficacy", required=False)
        self.one_of("vaccine", "leaky", required=False)
        fix = "is for carriage. Here, send the protected to a compartment of one's own that wanes"
        self.dose.refuse_all_but("coverage", "efficacy", "leaky", fix=fix)
        if self.dose.leaky and self.given("to") and not self.move:
            raise InputError("is not used by a leaky vaccine, which moves nobody; remove it", "to")
        if self.move and self.vaccinate and not self.dose.leaky:
            raise InputError("would share `to` with vaccinate; write two interventions", "move")

    def _check_call(self) -> None:
        if self.call is None:
            return
        try:
            inspect.signature(self.callback()).bind(None, **self.arguments)
        except TypeError as error:
            raise InputError(f"is called with a State and its arguments: {error}", "call") from None

    def callback(self) -> Callable[..., Any]:
        return (
            self.call if callable(self.call) else look_up("callback", self.call, CALLBACKS, "call")
        )

    @cached_property
    def actions(self) -> list[str]:
        return self.given(*ACTIONS)

    def selectors(self) -> dict[str, ActionSelector]:
        return {key: getattr(self, key) for key in self.given(*SELECTORS)}

    def chooses_as_it_fires(self, key: str, network: Network | None = None) -> bool:
        """Whether the pool of this selector depends on the run."""
        is_narrowed = self.selectors()[key].compartments(network) is not None
        return is_narrowed or (self.reach is not None and key != "who")

    @property
    def runs_out(self) -> bool:
        """Whether it is a roll-out that stops by itself."""
        if self.actions != ["vaccinate"]:
            return False
        return self.selectors()["vaccinate"].is_listed or not self.chooses_as_it_fires("vaccinate")

    @cached_property
    def dose(self) -> Vaccine:
        return self.vaccine or Vaccine.parse({"efficacy": self.efficacy, "leaky": self.leaky})

    @property
    def has_lasting_effect(self) -> bool:
        return self.scale_transmission is not None or self.set is not None

    @property
    def pulse(self) -> float:
        """How long each firing's lasting effect holds."""
        is_pulsed = self.repeats and self.has_lasting_effect and not self.when
        return self.duration if is_pulsed and self.duration else math.inf

    @property
    def period(self) -> float:
        """The longest that it stays in force; 0 for what only happens once."""
        if self.duration and self.pulse == math.inf:
            return self.duration
        return math.inf if self.has_lasting_effect or self.repeats or self.until else 0

    @property
    def is_scheduled(self) -> bool:
        """Whether a run without `until` waits for it, even after the infection has died out.

        It waits for actions at set times, and for whatever may bring the infection back.
        """
        has_end = min(self.last_time, self.period) < math.inf
        if self.when or self.is_by_node:
            return bool(self.move or self.call) and self.last_time < math.inf
        return not {*self.actions} <= {"scale_transmission", "set"} and (has_end or not self.every)

    def changes(self) -> list[Change]:
        """Those for all layers come first."""
        named = sorted((name.partition("."), value) for name, value in (self.set or {}).items())
        return [Change(name, layer or None, value) for (name, _, layer), value in named]

    def features(self) -> list[str]:
        keys = self.given(*(key for key in type(self).model_fields if key not in _ALWAYS_KNOWN))
        if self.vaccinate and self.every:
            keys.append(ROLL_OUT)
        if any(selector.is_listed for selector in self.selectors().values()):
            keys.append(BY_ROUND)
        if self.vaccine and self.vaccine.leaky:
            keys.append("leaky")
        if isinstance(self.until, dict):
            keys.append("until a condition")
        if isinstance(self.delay, Distribution):
            keys.append("a random delay")
        if self.scale_transmission is not None and self.vaccinate:
            keys.append("several actions at once")
        return [{"layers": "scaling by layer", "source": "from"}.get(key, key) for key in keys]

    def layers_named(self) -> Iterator[tuple[KeyPath, list[str]]]:
        trace = self.trace
        named: dict[KeyPath, Any] = {
            ("layers",): self.layers,
            ("set",): [change.layer for change in self.changes() if change.layer],
            ("isolate", "layers"): self.isolate and self.isolate.layers,
            ("reach", "layers"): self.reach and self.reach.layers,
            ("trace", "layers"): trace and trace.layers,
            ("trace", "probability"): trace
            and isinstance(trace.probability, dict)
            and trace.probability,
            ("trace", "quarantine"): trace and trace.quarantine.layers,
        }
        return ((path, list(names)) for path, names in named.items() if names)

    def times_named(self) -> Iterator[tuple[KeyPath, float]]:
        """Those that must be whole numbers of steps."""
        if self.features() == ["scale_transmission"]:
            return
        times: dict[KeyPath, Any] = {(key,): getattr(self, key) for key in _TIMES}
        if self.isolate:
            times["isolate", "duration"] = self.isolate.duration
        if self.test:
            times["test", "delay"] = self.test.delay
        if self.trace:
            times["trace", "delay"] = self.trace.delay
            times["trace", "quarantine"] = self.trace.quarantine.duration
        for path, time in times.items():
            if isinstance(time, Distribution) and time.distribution == "fixed":
                yield path, time.mean
            elif isinstance(time, int | float):
                yield path, time


_ALWAYS_KNOWN = ("name", "at", "once", "until", "efficacy", "to", "tallies")
_TIMES = ("at", "until", "duration", "every", "delay", "onset")


def intervention_names(interventions: Sequence[Intervention]) -> list[str]:
    """Those without a name of their own go by their first action: isolate, isolate_2, ..."""
    names, counts = [each.name or "" for each in interventions], Counter[str]()
    for at, each in enumerate(interventions):
        if each.name and names.index(each.name) < at:
            raise InputError("is taken by an earlier one", "interventions", at, "name")
        action = each.actions[0]
        while not names[at]:
            counts[action] += 1
            name = action if counts[action] == 1 else f"{action}_{counts[action]}"
            names[at] = "" if name in names else name
    return names

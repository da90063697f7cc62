"""A model and its parameters, and how they combine into rates and durations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, field_validator

from contagio.base.distributions import Distribution, ScaledDistribution
from contagio.base.errors import InputError, look_up, under, unknown
from contagio.base.options import NonNegative, Options, Positive, Share
from contagio.models.compartments import CompartmentModel, Transition
from contagio.models.definition import BUILT_IN, Definition, Product, TransitionKeys

# The hazard per step that stands for a probability of one. It is finite so that it can be scaled.
_CERTAIN = 1e9
_FASTEST = 1e15


def _at_most_one(probability: float) -> float:
    if probability > 1:
        raise InputError(
            f"a probability is at most 1. For a duration of {probability:g} use a period, as in "
            f"infectious_period: {{distribution: fixed, mean: {probability:g}}}; or use a rate"
        )
    return probability


Probability = Annotated[NonNegative, AfterValidator(_at_most_one)]


class _Forms(NamedTuple):
    """The keys that may stand in for a standard rate."""

    probability: str
    other: str


_STANDARD = {
    "transmission_rate": _Forms("transmission_probability", "transmissibility"),
    "incubation_rate": _Forms("incubation_probability", "latent_period"),
    "recovery_rate": _Forms("recovery_probability", "infectious_period"),
    "waning_rate": _Forms("waning_probability", "immune_period"),
}
STANDARD_KEYS = tuple(key for rate, forms in _STANDARD.items() for key in (rate, *forms))


class Parameters(Options):
    model: str | Definition
    """SI, SIS, SIR, SIRS, SEIR, SEIRS, or one's own compartments and transitions."""
    parameters: dict[str, NonNegative] = {}  # noqa: RUF012
    """Values for the names that one's own model uses. Each can be swept and fitted by its name."""
    transmission_rate: NonNegative | None = None
    """τ, per link between an infectious and a susceptible node."""
    transmissibility: Share | None = None
    """In place of τ: the chance that a link transmits during one infection, τ/(τ+γ)."""
    transmission_probability: Probability | None = None
    """In place of τ, with time_step: per link and step."""
    incubation_rate: NonNegative | None = None
    """From E to I."""
    incubation_probability: Probability | None = None
    """In its place, with time_step: per step."""
    latent_period: Distribution | None = None
    """In its place: the duration in E."""
    recovery_rate: NonNegative | None = None
    """γ, out of I."""
    recovery_probability: Probability | None = None
    """In its place, with time_step: per step."""
    infectious_period: Distribution | None = None
    """In its place: the duration in I."""
    waning_rate: NonNegative | None = None
    """From R to S."""
    waning_probability: Probability | None = None
    """In its place, with time_step: per step."""
    immune_period: Distribution | None = None
    """In its place: the duration in R."""
    turnover_rate: NonNegative = 0
    """Each node dies at this rate, and a susceptible newborn takes its place."""
    turnover_probability: Probability = 0
    """In its place, with time_step: per step."""
    time_step: Positive | None = None
    """Synchronous steps of this length. Without it, time is continuous and exact."""

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str | Definition) -> str | Definition:
        if isinstance(model, str):
            look_up("model", model, BUILT_IN)
        return model

    def definition(self) -> Definition:
        return BUILT_IN[self.model] if isinstance(self.model, str) else self.model

    def whole_steps(self, time: float, *path: str | int) -> float:
        """A time that must fall on a step, counted in steps; as it is where time is continuous."""
        if self.time_step is None:
            return time
        steps = time / self.time_step
        if not math.isclose(steps, round(steps), rel_tol=1e-9):
            raise InputError(
                f"{time:g} is not a whole number of steps of {self.time_step:g}", *path
            )
        return round(steps)

    def compartment_model(self) -> CompartmentModel:
        return _resolved(_Identity(self))


@dataclass(frozen=True, eq=False)
class _Identity:
    """Stands for one object in a cache. Kept on the object itself, a value would pass to copies."""

    parameters: Parameters

    def __hash__(self) -> int:
        return id(self.parameters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.parameters is self.parameters


@lru_cache(maxsize=4)
def _resolved(identity: _Identity) -> CompartmentModel:
    """Planning asks several times over for the model of each point."""
    return _Resolver(identity.parameters).resolve()


def overlay(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A simulation's keys with some changed. A new rate, probability or period ousts the old."""
    forms = [{rate, *others} for rate, others in _STANDARD.items()]
    ousted = {key for keys_ in forms if keys_ & set(changes) for key in keys_}
    return {key: value for key, value in keys.items() if key not in ousted} | dict(changes)


def parameter_path(name: str, keys: Mapping[str, Any], known: list[str]) -> list[str]:
    """Where a swept or fitted name lives: a key, a dotted path, or a parameter of one's model."""
    path = name.split(".")
    if path[0] not in known and isinstance(keys.get("model"), Mapping):
        return ["parameters", *path]
    return path


class _Resolver:
    """Fills a definition in, and notes which parameters it used."""

    def __init__(self, given: Parameters) -> None:
        self.given = given
        self.definition = given.definition()
        self.position = {name: at for at, name in enumerate(self.definition.compartments)}
        self.values: dict[str, Any] = {
            key: getattr(given, key) for key in given.given(*STANDARD_KEYS)
        }
        for name in given.parameters:
            if name in STANDARD_KEYS:
                raise InputError(
                    "is a key of its own; move it out of parameters", "parameters", name
                )
        self.values |= given.parameters
        self.used: set[str] = set()

    def resolve(self) -> CompartmentModel:
        waits = self._spontaneous_waits()
        transitions: dict[str, Transition] = {}
        for at, transition in enumerate(self.definition.transitions):
            outcomes = self._outcomes(transition, at)
            causes: list[str | None] = [*transition.by]
            for cause in causes or [None]:
                wait = self._wait(transition, at, cause, waits) if cause else waits[at]
                name = f"{transition.source}>{','.join(sorted(transition.targets()))}:{cause or ''}"
                if name in transitions:
                    raise InputError("repeats an earlier transition", "model", "transitions", at)
                by = self.position[cause] if cause else None
                transitions[name] = Transition(
                    name, self.position[transition.source], outcomes, by, wait
                )
        for name in sorted(set(self.values) - self.used):
            path = ("parameters", name) if name in self.given.parameters else (name,)
            raise InputError("is not used by this model; remove it", *path)
        turnover = self.given.turnover_rate
        if self.given.one_of("turnover_rate", "turnover_probability", required=False):
            turnover = turnover or self._hazard(
                self.given.turnover_probability, "turnover_probability"
            )
        if turnover * (self.given.time_step or 0) > 5:
            raise InputError("turnover replaces nearly every node at every step; lower it")
        return CompartmentModel(
            names=tuple(self.position),
            infected=tuple(self.position[n] for n in self.definition.infected_compartments()),
            index=self.position[self.definition.index_compartment()],
            transitions=tuple(
                transitions[n] for n in sorted(transitions) if transitions[n].wait.mean < math.inf
            ),
            turnover_rate=turnover,
        )

    def _value(self, name: str) -> Any:
        if name in self.values:
            self.used.add(name)
            return self.values[name]
        if name in STANDARD_KEYS:
            raise InputError(f"needs the key '{name}'")
        if set(name) & set("*/+()"):
            raise InputError(
                f"'{name}' is not evaluated; write a product as a list, such as [beta, 0.5]",
                "model",
            )
        nearest = unknown("parameter", name, self.values).problem
        problem = nearest if self.values else f"unknown parameter '{name}'."
        raise InputError(f"{problem} Give its value under parameters.", "model")

    def _number(self, product: Product) -> float:
        terms = product if isinstance(product, list) else [product]
        values = [self._value(term) if isinstance(term, str) else term for term in terms]
        if any(isinstance(value, Distribution) for value in values):
            raise InputError("a period cannot stand where a number is needed", "model")
        return float(math.prod(values))

    def _hazard(self, probability: float, *path: str | int) -> float:
        if self.given.time_step is None:
            raise InputError("is per step, so it needs time_step; or give a rate", *path)
        with under(*path):
            _at_most_one(probability)
        return (-math.log1p(-probability) if probability < 1 else _CERTAIN) / self.given.time_step

    def _stay(self, period: Distribution, *path: str | int) -> ScaledDistribution:
        if period.distribution == "fixed":
            self.given.whole_steps(period.mean, *path)
        return period.scaled()

    def _outcomes(self, transition: TransitionKeys, at: int) -> tuple[tuple[int, float], ...]:
        if isinstance(transition.to, str):
            return ((self.position[transition.to], 1.0),)
        shares = {k: self._number(share) for k, share in transition.to.items() if share != "rest"}
        rest = [target for target in transition.to if target not in shares]
        if len(rest) == 1 and sum(shares.values()) <= 1 + 1e-9:
            shares[rest[0]] = max(1 - sum(shares.values()), 0)
        if len(shares) < len(transition.to) or not math.isclose(sum(shares.values()), 1):
            problem = "the shares should add up to 1; one of them may be 'rest'"
            raise InputError(problem, "model", "transitions", at, "to")
        return tuple((self.position[k], shares[k]) for k in sorted(shares) if shares[k] > 0)

    def _spontaneous_waits(self) -> dict[int, ScaledDistribution]:
        spontaneous = {at: t for at, t in enumerate(self.definition.transitions) if not t.by}
        waits = {at: self._wait(transition, at, None, {}) for at, transition in spontaneous.items()}
        for source in self.position:
            chances = {
                at: self._number(transition.probability)
                for at, transition in spontaneous.items()
                if transition.source == source and transition.probability is not None
            }
            # Probabilities out of one compartment exclude each other, so they add up.
            if len(chances) > 1 and (total := sum(chances.values())):
                if total > 1 + 1e-9:
                    raise InputError(f"the probabilities out of {source} add up to over 1", "model")
                hazard = self._hazard(min(total, 1))
                waits |= {
                    at: ScaledDistribution.exponential(hazard * p / total)
                    for at, p in chances.items()
                }
        return waits

    def _wait(
        self,
        transition: TransitionKeys,
        at: int,
        cause: str | None,
        durations: dict[int, ScaledDistribution],
    ) -> ScaledDistribution:
        path = ("model", "transitions", at)
        if transition.probability is not None:
            return ScaledDistribution.exponential(
                self._hazard(self._number(transition.probability), *path)
            )
        if isinstance(transition.period, str):
            period = self._value(transition.period)
            if not isinstance(period, Distribution):
                raise InputError(
                    f"write {{distribution: ..., mean: {transition.period}}}", *path, "period"
                )
            return self._stay(period, transition.period)
        if transition.period is not None:
            keys = {
                k: v if k == "distribution" else self._number(v)
                for k, v in transition.period.items()
            }
            with under(*path, "period"):
                return self._stay(Distribution.parse(keys))
        terms = transition.rate if isinstance(transition.rate, list) else [transition.rate or 0]
        rate = 1.0
        for term in terms:
            if not isinstance(term, str) or term not in _STANDARD:
                rate *= self._number(term)
                continue
            key = self.given.one_of(term, *_STANDARD[term]) or term
            value = self._value(key)
            if isinstance(value, Distribution):
                if len(terms) > 1 or cause:
                    raise InputError(f"the model uses {term} as a number; give that", key)
                return self._stay(value, key)
            if key == "transmissibility":
                value = self._transmission_rate(value, durations)
            rate *= self._hazard(value, key) if key == _STANDARD[term].probability else value
        if rate > _FASTEST:
            raise InputError(f"a rate of {rate:g} is too high; choose a shorter unit of time")
        return ScaledDistribution.exponential(rate)

    def _transmission_rate(
        self, transmissibility: float, durations: dict[int, ScaledDistribution]
    ) -> float:
        transitions = self.definition.transitions
        causes = {cause for transition in transitions for cause in transition.by}
        exits = [duration for at, duration in durations.items() if transitions[at].source in causes]
        if len(causes) != 1 or len(exits) != 1 or exits[0].mean == math.inf:
            problem = "needs one infectious compartment with one way out; give transmission_rate"
            raise InputError(problem, "transmissibility")
        duration, step = exits[0], self.given.time_step
        if transmissibility == 1:
            if step is None:
                raise InputError("1 would take an infinite rate; use less", "transmissibility")
            return _CERTAIN / step
        if transmissibility == 0 or (duration.kind == "exponential" and not step):
            return transmissibility / (1 - transmissibility) / duration.mean
        from scipy.optimize import brentq

        def excess(log_rate: float) -> float:
            return (
                1
                - duration.escape_chance(math.exp(log_rate) / duration.mean, step)
                - transmissibility
            )

        if not excess(-30) < 0 < excess(30):
            raise InputError("is too near 0 or 1 for this infectious period", "transmissibility")
        return math.exp(brentq(excess, -30, 30, xtol=1e-13)) / duration.mean

"""A model and its parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, field_validator

from contagio.base.errors import InputError, KeyPath, look_up
from contagio.base.options import NonNegative, Options, Positive
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import COMPARTMENT_MODELS, Definition
from contagio.models.resolution import (
    STANDARD_KEYS,
    Circumstances,
    Resolver,
    at_most_one,
    forms_of,
    whole_steps,
)
from contagio.models.variation import FromAttribute, Period, Varying, attributes_in

# Features that are no key of their own. Each reads well after "has no equations for".
GENERAL_DURATIONS = "durations that are not exponential"
BY_LAYER, BY_ATTRIBUTE = "rates by layer", "rates by attribute"
NOT_TRANSMISSION = "transmission: false"
RESPONSE, WITHIN_GROUPS = "a response", "within: groups"


def _if_number_at_most_one(probability: Any) -> Any:
    return at_most_one(probability) if isinstance(probability, float) else probability


Probability = Annotated[Varying, AfterValidator(_if_number_at_most_one)]


class Parameters(Options):
    model: str | Definition
    """SI, SIS, SIR, SIRS, SEIR, SEIRS, or one's own compartments and transitions."""
    parameters: dict[str, Varying] = {}  # noqa: RUF012
    """Values for the names that one's own model uses. Each can be swept and fitted by its name."""
    transmission_rate: Varying | None = None
    """τ, per link between an infectious and a susceptible node; or one for each layer, as in
    {home: 0.1, work: 0.02}. Any rate, probability or period's mean may be {attribute, values},
    but for those of turnover and imports."""
    transmissibility: Varying | None = None
    """In place of τ: the chance that a link transmits during one infection, τ/(τ+γ)."""
    transmission_probability: Probability | None = None
    """In place of τ, with time_step: per link and step."""
    incubation_rate: Varying | None = None
    """From E to I."""
    incubation_probability: Probability | None = None
    """In its place, with time_step: per step."""
    latent_period: Period | None = None
    """In its place: the duration in E."""
    recovery_rate: Varying | None = None
    """γ, out of I."""
    recovery_probability: Probability | None = None
    """In its place, with time_step: per step."""
    infectious_period: Period | None = None
    """In its place: the duration in I."""
    waning_rate: Varying | None = None
    """From R to S."""
    waning_probability: Probability | None = None
    """In its place, with time_step: per step."""
    immune_period: Period | None = None
    """In its place: the duration in R."""
    turnover_rate: NonNegative = 0
    """Each node dies at this rate, and a susceptible newborn takes its place."""
    turnover_probability: Annotated[NonNegative, AfterValidator(at_most_one)] = 0
    """In its place, with time_step: per step."""
    time_step: Positive | None = None
    """Synchronous steps of this length. Without it, time is continuous and exact."""

    key_aliases: ClassVar = {
        "birth_death_rate": "turnover_rate",
        "birth_death_probability": "turnover_probability",
    }
    basic_keys: ClassVar[frozenset[str]] = frozenset({"model", "parameters", *STANDARD_KEYS})
    """Those that whatever takes a compartment model understands."""

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str | Definition) -> str | Definition:
        if isinstance(model, str):
            look_up("model", model, COMPARTMENT_MODELS)
        return model

    def definition(self) -> Definition:
        return COMPARTMENT_MODELS[self.model] if isinstance(self.model, str) else self.model

    def whole_steps(self, time: float, *path: str | int) -> float:
        return whole_steps(time, self.time_step, *path)

    def values(self) -> dict[str, Any]:
        if standard := [name for name in self.parameters if name in STANDARD_KEYS]:
            problem = "is a key of its own; move it out of parameters"
            raise InputError(problem, "parameters", standard[0])
        return {key: getattr(self, key) for key in self.given(*STANDARD_KEYS)} | self.parameters

    def changeable(self) -> frozenset[str]:
        """The parameters that change during a run."""
        return frozenset()

    def resolver(self, circumstances: Circumstances) -> Resolver:
        given = self.definition(), self.values(), self.time_step, self.changeable()
        return Resolver(*given, circumstances)

    def compartment_model(self, circumstances: Circumstances | None = None) -> CompartmentModel:
        if circumstances is None:
            return _typical_model(_Identity(self))
        return self.resolver(circumstances).resolve(_typical_model(_Identity(self)).turnover_rate)

    def numbers_from_attributes(self) -> list[tuple[KeyPath, FromAttribute]]:
        keys = {key: getattr(self, key) for key in ("parameters", *self.given(*STANDARD_KEYS))}
        return list(
            attributes_in(keys if self._is_built_in() else keys | {"model": self.definition()})
        )

    def layers_named(self) -> Iterator[tuple[KeyPath, list[str]]]:
        """Wherever a number is given by layer, or a transition keeps to some."""
        for name, value in self.values().items():
            if isinstance(value, dict):
                yield (name,) if name in STANDARD_KEYS else ("parameters", name), list(value)
        for at, keys in enumerate([] if self._is_built_in() else self.definition().transitions):
            product = keys.probability if keys.rate is None else keys.rate
            terms = product if isinstance(product, list) else [product]
            for names in (keys.layers, *(term for term in terms if isinstance(term, dict))):
                if names:
                    yield ("model", "transitions", at), list(names)

    def _is_built_in(self) -> bool:
        return isinstance(self.model, str) and self.model in COMPARTMENT_MODELS.built_in

    def features(self) -> list[str]:
        """All that goes beyond a plain Markov model, by name.

        Closures and the engine's shortcuts each list what they can take. Since every key that is
        set counts, a new one is refused, or turns a shortcut off, until someone has allowed it.
        """
        return list(_features(_Identity(self)))

    def find_features(self) -> list[str]:
        keys = self.given(*(key for key in type(self).model_fields if key not in self.basic_keys))
        found = [
            "turnover" if key.startswith("turnover") else key for key in keys if getattr(self, key)
        ]
        transitions = self.compartment_model().transitions
        derived = {
            GENERAL_DURATIONS: any(each.wait.kind != "exponential" for each in transitions),
            RESPONSE: any(each.response for each in transitions),
            WITHIN_GROUPS: any(each.within_groups for each in transitions),
            BY_LAYER: any(self.layers_named()),
            BY_ATTRIBUTE: self.numbers_from_attributes(),
            NOT_TRANSMISSION: any(
                not (each.is_transmission or each.rewires) for each in transitions
            ),
        }
        return found + [name for name, is_used in derived.items() if is_used]


@dataclass(frozen=True, eq=False)
class _Identity:
    """Stands for one object in a cache. Kept on the object itself, a value would pass to copies."""

    parameters: Parameters

    def __hash__(self) -> int:
        return id(self.parameters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.parameters is self.parameters


@lru_cache(maxsize=4)
def _features(identity: _Identity) -> tuple[str, ...]:
    return tuple(identity.parameters.find_features())


@lru_cache(maxsize=4)
def _typical_model(identity: _Identity) -> CompartmentModel:
    """Planning asks several times over for the model of each point."""
    given = identity.parameters
    resolver, turnover = given.resolver(Circumstances()), given.turnover_rate
    if given.one_of("turnover_rate", "turnover_probability", required=False):
        turnover = turnover or resolver.hazard(given.turnover_probability, "turnover_probability")
    model = resolver.resolve(turnover)
    if unused := sorted(set(resolver.values) - resolver.used):
        path = ("parameters", unused[0]) if unused[0] in given.parameters else (unused[0],)
        raise InputError("is not used by this model; remove it", *path)
    if turnover * (given.time_step or 0) > 5:
        raise InputError("turnover replaces nearly every node at every step; lower it")
    return model


def overlay(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A simulation's keys with some changed. A new rate, probability or period ousts the old."""
    ousted = {form for key in changes for form in forms_of(key)}
    return {key: value for key, value in keys.items() if key not in ousted} | dict(changes)


def parameter_path(name: str, keys: Mapping[str, Any], known: list[str]) -> list[str]:
    """Where a swept or fitted name lives: a key, a dotted path, or a parameter of one's model."""
    path = name.split(".")
    model = keys.get("model")
    is_registered = isinstance(model, str) and model not in COMPARTMENT_MODELS.built_in
    is_own = isinstance(model, Mapping) or (is_registered and model in COMPARTMENT_MODELS)
    if path[0] not in known and is_own:
        return ["parameters", *path]
    return path

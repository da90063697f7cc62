"""Everything that defines an epidemic on a network."""

from dataclasses import replace
from typing import Self

from pydantic import model_validator

from contagio.base.errors import InputError, under, unknown
from contagio.base.options import Names, NonNegative, Number, Options, Positive, Share
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import IMMUNE
from contagio.models.selectors import Selector
from contagio.models.transmission import Transmission
from contagio.models.vectors import Vectors
from contagio.networks.network import Network


class Seasonality(Options):
    """Transmission is multiplied by 1 + amplitude × cos(2π (t − peak) / period)."""

    amplitude: Share
    """From 0 to 1."""
    period: Positive
    """The length of a year, in the model's unit of time."""
    peak: Number = 0
    """A time of highest transmission."""


class Intervention(Options):
    """Transmission scaled over [at, until), or a vaccination at a time."""

    at: NonNegative = 0
    """When it starts."""
    until: Positive | None = None
    """When the scaling ends. Default: never."""
    scale_transmission: NonNegative | None = None
    """Multiplies every rate of transmission. Where intervals overlap, their factors multiply."""
    vaccinate: Selector | None = None
    """Who gets a dose. It protects only those who are susceptible at the time."""
    efficacy: Share = 1
    """The chance that a dose protects, wholly and for life."""
    to: str = IMMUNE
    """Where the protected go. A compartment of one's own allows leaky or waning protection."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        kind = self.one_of("scale_transmission", "vaccinate")
        for key in self.given("until") if kind == "vaccinate" else self.given("efficacy", "to"):
            raise InputError(f"is not used with {kind}; remove it", key)
        if self.until is not None and self.until <= self.at:
            raise InputError(f"should be later than at, which is {self.at:g}", "until")
        return self


class Epidemic(Transmission):
    until: Positive | None = None
    """The end. Default: when nothing can change any more; required where that may never come."""
    initial_infected: Selector = Selector(count=1)
    """The index cases. Random ones are drawn anew in each replicate, among the susceptible."""
    import_rate: NonNegative = 0
    """Cases from outside per unit of time, in the whole network. Each is a random susceptible."""
    imports_until: Positive | None = None
    """When imports stop. Default: never."""
    seasonality: Seasonality | None = None
    """Transmission that rises and falls with the seasons."""
    interventions: list[Intervention] = []  # noqa: RUF012
    """Changes to transmission, and vaccinations."""
    temporal: bool = False
    """A link transmits only during its timed contacts. The first contact starts at time 0."""
    contact_duration: Positive | None = None
    """How long each contact lasts. Default: the network's own durations, or else the least gap
    between two of its times."""
    loop: bool | Positive = False
    """Replay the contacts: true for end to end, or the time between two starts."""
    sites: Names = []  # noqa: RUF012
    """Node attributes, such as [home, workplace], whose values are the sites among which people
    split their time. transmission_rate is then per pair at a site, and links are unused."""
    vectors: Vectors | None = None
    """Mosquitoes at each site, or without sites, at a single one that everyone shares."""
    carry_over: bool | dict[str, str] = True
    """With `after`: nodes start in the compartment in which they ended. A mapping renames
    compartments, as in {R: immune}; false starts all anew."""

    @model_validator(mode="after")
    def _check_epidemic(self) -> Self:
        model = self.compartment_model()
        if self.until is None and (reason := self._endless(model)):
            raise InputError(f"needs until, since {reason}")
        if (
            self.until is not None
            and self.whole_steps(self.until, "until") > 2e9
            and self.time_step
        ):
            raise InputError("is more than two billion steps", "until")
        for at, intervention in enumerate(self.interventions):
            with under("interventions", at):
                if self.until is not None and intervention.at >= self.until:
                    raise InputError(f"is not before the end, {self.until:g}", "at")
                if intervention.vaccinate:
                    self.whole_steps(intervention.at, "at")
                    targets = [
                        n for i, n in enumerate(model.names) if i and i not in model.infected
                    ]
                    if intervention.to not in targets:
                        raise unknown(
                            "compartment for the protected", intervention.to, targets, "to"
                        )
        for key in [] if self.temporal else self.given("loop", "contact_duration"):
            raise InputError("needs temporal: true", key)
        if self.temporal and self.weighted:
            raise InputError(
                "cannot go with temporal, where each contact counts already", "weighted"
            )
        if self.imports_until and not self.import_rate:
            raise InputError("needs import_rate", "imports_until")
        return self

    @model_validator(mode="after")
    def _check_sites(self) -> Self:
        refused = ["time_step", "susceptibility", "infectiousness"]
        for route, keys in (
            ("sites", [*refused, "weighted", "temporal", "directed"]),
            ("vectors", refused),
        ):
            for key in keys:
                if getattr(self, route) and getattr(self, key):
                    raise InputError(f"cannot go with {route}; remove one of the two", key)
        if len(set(self.sites)) < len(self.sites):
            raise InputError("lists an attribute twice", "sites")
        return self

    def _endless(self, model: CompartmentModel) -> str | None:
        if model.turnover_rate:
            return "turnover never ends"
        if self.import_rate and self.imports_until is None:
            return "imports never end"
        doses = self.vaccine_moves(model)
        for at, name in enumerate(model.names):
            if at in model.ancestors(at, *doses):
                return f"nodes return to {name}, so the epidemic may never end"
            waits_for_targets = any(model.ancestors(f.source, *doses) for f in model.caused_by(at))
            bitten = any(transition.by == at for transition in model.bites())
            keeps_trying = model.caused_by(at) and (self.loop or self.sites or waits_for_targets)
            if (bitten or keeps_trying) and not model.exits(at):
                return f"nodes in {name} transmit for ever"
        return None

    def compartment_model(self) -> CompartmentModel:
        model = super().compartment_model()
        if self.vectors:
            model = self.vectors.added_to(model, self.definition())
        renamed = self.carry_over.values() if isinstance(self.carry_over, dict) else ()
        doses = [each.to for each in self.interventions if each.vaccinate]
        if self.immune or IMMUNE in (*renamed, *doses):
            return replace(model, names=(*model.names, IMMUNE))
        return model

    def vaccine_moves(self, model: CompartmentModel) -> list[tuple[int, int]]:
        doses = [each.to for each in self.interventions if each.vaccinate]
        return [(0, model.names.index(name)) for name in doses if name in model.names]

    def scaling(self) -> tuple[list[float], list[float]]:
        """The times, from 0, at which the factor on transmission changes, and the factor then."""
        scalings = [each for each in self.interventions if each.scale_transmission is not None]
        edges = sorted({0.0, *(t for each in scalings for t in (each.at, each.until) if t)})
        factors = [1.0] * len(edges)
        for each in sorted(scalings, key=lambda each: each.scale_transmission or 0):
            for piece, start in enumerate(edges):
                if each.at <= start and (each.until is None or start < each.until):
                    factors[piece] *= each.scale_transmission or 0
        return edges, factors

    def leaves_weights_unused(self, network: Network) -> bool:
        return super().leaves_weights_unused(network) and not (self.temporal or self.sites)

    def follows_calendar(self) -> bool:
        """Whether something happens at set times, so that runs cannot be shifted in time."""
        return bool(self.seasonality or self.interventions or self.temporal or self.import_rate)

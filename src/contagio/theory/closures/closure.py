"""What every closure provides, and what it must refuse."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.base.options import Options
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import BUILT_IN
from contagio.models.epidemic import Epidemic, Intervention
from contagio.theory.population import Population


@dataclass(frozen=True)
class Equations:
    start: Floats
    change: Callable[[Floats, float, float], tuple[Floats, float]]
    """From the state, the factor on transmission and the rate of imports: the state's derivative,
    and the incidence."""
    counts: Callable[[Floats], dict[str, Floats]]
    """From states, one in each column: each compartment's count, and any further curves."""
    invasion: Callable[[float], tuple[Floats, Floats]]
    """From the factor on transmission: the matrices F and V of the infected part, linearised where
    everyone is susceptible. F holds new infections, and −V all other changes."""
    vaccinate: Callable[[Floats, Intervention], Floats] | None = None
    growth: Callable[[], float] | None = None
    """The early growth rate, where F and V give only R0."""


class Closure(Options):
    """A closure's own parameters, and its equations."""

    models: ClassVar[tuple[str, ...]] = ()
    """The built-in models that it has equations for; none stands for any definition."""
    features: ClassVar[tuple[str, ...]] = ("immune",)
    extra_curves: ClassVar[tuple[str, ...]] = ()
    gives_offspring: ClassVar[bool] = False
    """Whether it keeps the chances of each number of cases that one case causes."""

    @abstractmethod
    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations: ...

    def check_population(self, name: str, population: Population) -> None:
        """Refuse a population that these equations cannot be built from."""

    def check(self, name: str, epidemic: Epidemic) -> None:
        """Refuse, by name, whatever these equations would leave out."""
        model = epidemic.compartment_model()
        if self.models and not any(epidemic.definition() == BUILT_IN[m] for m in self.models):
            raise InputError(f"the closure {name} is for {', '.join(self.models)} only")
        used = {
            "turnover": model.turnover_rate,
            "immune": epidemic.immune,
            "import_rate": epidemic.import_rate,
            "vaccinate": epidemic.vaccine_moves(model),
            "durations that are not exponential": any(
                f.wait.kind != "exponential" for f in model.transitions
            ),
            "time_step": epidemic.time_step,
            "weighted": epidemic.weighted,
            "temporal": epidemic.temporal,
            "susceptibility": epidemic.susceptibility,
            "infectiousness": epidemic.infectiousness,
            "vectors": epidemic.vectors,
            "sites": epidemic.sites,
        }
        for feature, value in used.items():
            if value and feature not in self.features:
                raise InputError(f"the closure {name} has no equations for {feature}")


@dataclass(frozen=True)
class Rates:
    """The rates of SI, SIS or SIR."""

    transmission: float
    recovery: float
    turnover: float
    immunising: bool

    @classmethod
    def of(cls, model: CompartmentModel) -> "Rates":
        transmission = sum(
            transition.rate for transition in model.transitions if transition.by is not None
        )
        recovery = sum(transition.rate for transition in model.transitions if transition.by is None)
        return cls(transmission, recovery, model.turnover_rate, "R" in model.names)

"""An epidemic, a population and a closure: all that equations are built from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from contagio.base.errors import InputError, look_up, under
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import changed
from contagio.models.timetable import Regime
from contagio.networks.history import warnings_if_lasting
from contagio.theory.closures import CLOSURES
from contagio.theory.closures.closure import Closure, Equations, FinalSizeClosure
from contagio.theory.closures.homogeneous import Homogeneous
from contagio.theory.population import Contacts, Population, populate

INDEX_CASES = "initial_infected"
_SHARED = ("rewiring", "links")


def epidemic_keys(epidemic: Epidemic) -> dict[str, Any]:
    """Without a simulation's own, and with `layers` for `links`, which a closure may have too."""
    known = Epidemic.key_names()
    keys = {key: value for key, value in epidemic.dump().items() if key in known}
    return {"layers" if key == "links" else key: value for key, value in keys.items()}


@dataclass(frozen=True)
class Theory:
    """A closure applied to an epidemic, on no population yet."""

    name: str
    closure: Closure
    epidemic: Epidemic

    @classmethod
    def parse(cls, name: object, keys: Mapping[str, Any]) -> "Theory":
        """`keys` are the epidemic's and the closure's own, mixed."""
        kind = look_up("closure", name, CLOSURES)
        if "curve_step" in keys:
            raise InputError("is for simulations; equations take curve_points", "curve_step")
        # Some closures have a `rewiring` or `links` of their own, which is one number or word.
        own = [
            key
            for key in kind.key_names()
            if key not in _SHARED or not isinstance(keys.get(key), dict | list)
        ]
        closure = kind.parse({key: value for key, value in keys.items() if key in own})
        epidemic = Epidemic.parse({key: value for key, value in keys.items() if key not in own})
        closure.check(str(name), epidemic)
        return cls(str(name), closure, epidemic)

    def keys(self) -> dict[str, Any]:
        return epidemic_keys(self.epidemic) | self.closure.dump()

    def with_values(self, values: Mapping[str, float]) -> "Theory":
        return Theory.parse(self.name, with_values(self.keys(), values, self.name))


def with_values(keys: dict[str, Any], values: Mapping[str, float], closure: str) -> dict[str, Any]:
    known = [*Epidemic.key_names(), *look_up("closure", closure, CLOSURES).key_names()]
    with under("parameters"):
        return changed(keys, values, known, "parameter")


@dataclass(frozen=True)
class Problem:
    theory: Theory
    population: Population

    @classmethod
    def of(cls, theory: Theory, contacts: Contacts, seed: int) -> "Problem":
        directed = theory.closure.follows_direction
        return cls(theory, populate(contacts, theory.epidemic, seed, follows_direction=directed))

    def check(self) -> None:
        """Refuse a population that the closure cannot take."""
        if isinstance(self._closure, FinalSizeClosure):
            self._closure.check_population(self.theory.name, self.population)
        else:
            self.equations  # noqa: B018 (builds them)

    def warnings(self) -> list[str]:
        """Those that a simulation of this epidemic gives too."""
        epidemic, networks = self.theory.epidemic, self.population.networks
        on_links = epidemic.warnings_on_links(networks[0]) if networks else []
        on_links += warnings_if_lasting(networks[0]) if networks else []
        return on_links + epidemic.warnings_on_model()

    @cached_property
    def model(self) -> CompartmentModel:
        return self.theory.epidemic.compartment_model()

    @cached_property
    def _closure(self) -> Closure:
        closure = self.theory.closure
        is_limit = closure.tends_to_mass_action and self.population.is_well_mixed
        return Homogeneous() if is_limit else closure

    @cached_property
    def equations(self) -> Equations:
        """Before any intervention."""
        self._closure.check_population(self.theory.name, self.population)
        return self._closure.equations_under(Regime(), self.population, self.theory.epidemic)

    def equations_under(self, regime: Regime) -> Equations:
        if regime == Regime():
            return self.equations
        return self._closure.equations_under(regime, self.population, self.theory.epidemic)

    def with_values(self, values: Mapping[str, float]) -> "Problem":
        others = {name: value for name, value in values.items() if name != INDEX_CASES}
        problem = replace(self, theory=self.theory.with_values(others)) if others else self
        if INDEX_CASES not in values:
            return problem
        return replace(problem, population=self.population.with_index_cases(values[INDEX_CASES]))

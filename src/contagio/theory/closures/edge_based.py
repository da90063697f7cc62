import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.parameters import GENERAL_DURATIONS
from contagio.theory.closures.closure import Closure, Equations, change_of, counting_cases
from contagio.theory.compiled.systems import Edges
from contagio.theory.population import Population
from contagio.theory.stages import expand, infection_of_first


class EdgeBased(Closure):
    """Miller, Slim and Volz (2012): exact on a large configuration model.

    For any model in which the susceptible have one way out, by infection, and no way back.
    """

    features = ("immune", "set", GENERAL_DURATIONS)
    gives_offspring = True
    tends_to_mass_action = True
    is_compiled = True

    def check(self, name: str, epidemic: Epidemic) -> None:
        super().check(name, epidemic)
        model = epidemic.compartment_model()
        infection_of_first(expand(model), name)
        if 0 in model.ancestors(0):
            raise InputError(
                f"the closure {name} has no equations for a return to {model.names[0]}"
            )

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        stages, degrees, susceptible = expand(model), population.degrees, population.susceptible
        size = len(stages.compartment) - 1
        course = stages.spontaneous[1:, 1:].copy()
        rates, entry = (each[1:] for each in infection_of_first(stages))
        placed = np.zeros((size, len(degrees)))
        placed[stages.first(model.index) - 1] = population.infected
        placed[-1] += population.immune
        start = np.concatenate(([1.0], placed @ degrees, placed.sum(axis=1)))
        system = Edges(course, rates, entry, degrees.copy(), susceptible, population.stubs)

        def counts(states: Floats) -> dict[str, Floats]:
            left = susceptible @ np.maximum(states[0], 0) ** degrees[:, None]
            return stages.totals(model.names, np.vstack([left, states[size + 1 :]]))

        def invasion(factor: float) -> tuple[Floats, Floats]:
            infected = np.flatnonzero(stages.carrying[1:])
            among = np.ix_(infected, infected)
            new = population.excess_degree * np.outer(entry, factor * rates)
            return new[among], (np.diag(factor * rates) - course)[among]

        def flows(state: Floats, factor: float, imports: float, incidence: float) -> Floats:
            nodes = np.r_[0, state[size + 1 :]]
            return stages.flows(stages.spontaneous, nodes, np.r_[0, entry * incidence])

        equations = Equations(
            start, change_of(system), counts, invasion, flows=flows, system=system
        )
        return counting_cases(equations, model)

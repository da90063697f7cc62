import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic, Intervention
from contagio.theory.closures.closure import Closure, Equations
from contagio.theory.population import Population
from contagio.theory.stages import expand


class Homogeneous(Closure):
    """Everyone meets everyone, with β = τ⟨k⟩. For any model."""

    features = (
        "immune",
        "turnover",
        "import_rate",
        "vaccinate",
        "durations that are not exponential",
    )

    def check(self, name: str, epidemic: Epidemic) -> None:
        super().check(name, epidemic)
        expand(epidemic.compartment_model())
        for each in epidemic.interventions:
            if each.vaccinate and each.vaccinate.given("nodes", "by", "where"):
                raise InputError(f"the closure {name} can vaccinate only a count or a fraction")

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        stages, nodes = expand(model), population.nodes
        size, index = len(stages.compartment), stages.first(model.index)
        linear = stages.with_turnover(model.turnover_rate)

        # A last row gives the incidence.
        def with_incidence(change: Floats) -> Floats:
            return np.vstack([change, stages.new_infections(change).sum(axis=0)])

        spontaneous = with_incidence(linear)
        contacts = [
            (causes * population.mean_degree / nodes, with_incidence(change))
            for causes, change in stages.contacts
        ]
        start = np.zeros(size)
        start[0], start[index] = population.susceptible.sum(), population.infected.sum()
        start[-1] += population.immune.sum()

        def change(state: Floats, factor: float, imports: float) -> tuple[Floats, float]:
            rates = spontaneous @ state
            for causes, effect in contacts:
                rates += factor * (causes @ state) * (effect @ state)
            if imports:
                # They stop as the last susceptible goes.
                arriving = imports * min(state[0], 1)
                rates[[0, index, size]] += -arriving, arriving, arriving
            return rates[:-1], rates[-1]

        def invasion(factor: float) -> tuple[Floats, Floats]:
            infected = np.flatnonzero(stages.infected)
            free = np.eye(size)[0] * nodes
            healthy = np.flatnonzero(1 - stages.infected)
            # Where the healthy move by themselves, as with routine vaccination, they settle first.
            if linear[1:, 0].any():
                from scipy.linalg import expm

                moves = linear[np.ix_(healthy, healthy)]
                free[healthy] = expm(moves * 1e7 / np.abs(moves).max())[:, 0] * nodes
            new = sum(
                (np.outer(effect[:-1] @ free, causes) for causes, effect in contacts), 0 * linear
            )
            among = np.ix_(infected, infected)
            return factor * new[among], -linear[among]

        def vaccinate(state: Floats, campaign: Intervention) -> Floats:
            assert campaign.vaccinate
            share = campaign.efficacy * campaign.vaccinate.size_among(round(nodes)) / nodes
            protected = share * state * (stages.compartment == 0)
            state = np.array(state - protected)
            state[stages.first(model.names.index(campaign.to))] += protected.sum()
            return state

        return Equations(
            start, change, lambda y: stages.totals(model.names, y), invasion, vaccinate
        )

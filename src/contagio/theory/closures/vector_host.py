from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel
from contagio.models.definition import BUILT_IN
from contagio.models.epidemic import Epidemic
from contagio.theory.closures.closure import Closure, Equations
from contagio.theory.closures.homogeneous import WELL_MIXED, Homogeneous
from contagio.theory.population import Population
from contagio.theory.stages import expand


class VectorHost(Closure):
    """N people and M mosquitoes, all at one site: equation 2.13 of Rafo (2017), for SIR.

    S′ = μN − pₕ b V S/N − μS, I′ = pₕ b V S/N − (γ + μ) I, and for the infected mosquitoes
    V′ = pₘ b (M − V) I/N − μₘV. R0² = pₕ pₘ b² M / (N (γ + μ) μₘ), since R0 counts a mosquito as a
    generation. Other built-in models, and direct transmission, enter as in homogeneous.
    """

    models = tuple(BUILT_IN)
    features = (*WELL_MIXED, "vectors", "sites")
    extra_curves = ("infected_vectors",)

    def check(self, name: str, epidemic: Epidemic) -> None:
        super().check(name, epidemic)
        Homogeneous().check(name, epidemic.model_copy(update={"vectors": None, "sites": []}))
        if not epidemic.vectors:
            raise InputError(f"the closure {name} needs the key 'vectors'")
        model = epidemic.compartment_model()
        if epidemic.sites and model.caused_by(model.index):
            raise InputError(f"the closure {name} has no equations for direct transmission by site")

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        vectors, nodes = epidemic.vectors, population.nodes
        assert vectors
        direct = replace(
            model,
            transitions=tuple(
                transition for transition in model.transitions if not transition.bite
            ),
        )
        people, stages = Homogeneous().equations(direct, population, epidemic), expand(direct)
        infectious = stages.compartment == model.index
        first = stages.first(model.infected[0])
        total, death = vectors.count(nodes), vectors.death_rate
        to_person = vectors.biting_rate * vectors.infects_person / nodes
        to_vector = vectors.biting_rate * vectors.infects_vector / nodes

        # The last entry of a state counts the infected mosquitoes.
        def change(state: Floats, factor: float, imports: float) -> tuple[Floats, float]:
            rates, incidence = people.change(state[:-1], factor, imports)
            bitten = factor * to_person * state[-1] * state[0]
            rates[[0, first]] += -bitten, bitten
            gained = factor * to_vector * (total - state[-1]) * state[:-1][infectious].sum()
            return np.append(rates, gained - death * state[-1]), incidence + bitten

        def counts(states: Floats) -> dict[str, Floats]:
            return people.counts(states[:-1]) | {"infected_vectors": states[-1]}

        def invasion(factor: float) -> tuple[Floats, Floats]:
            new, other = (np.pad(matrix, (0, 1)) for matrix in people.invasion(factor))
            new[0, -1] = factor * to_person * nodes
            new[-1, :-1] = factor * to_vector * total * infectious[stages.infected > 0]
            other[-1, -1] = death
            return new, other

        def vaccinate(state: Floats, at: int, round_: int) -> Floats:
            assert people.vaccinate
            return np.append(people.vaccinate(state[:-1], at, round_), state[-1])

        def flows(state: Floats, factor: float, imports: float, incidence: float) -> Floats:
            assert people.flows
            moves = people.flows(state[:-1], factor, imports, incidence)
            moves[0, model.infected[0], 0] += factor * to_person * state[-1] * state[0]
            return moves

        def left(now: Mapping[str, float]) -> Floats:
            hosts = np.full(int(stages.infected.sum()), now[model.names[0]] / nodes)
            return np.append(hosts, 1 - now["infected_vectors"] / total)

        start = np.append(people.start, vectors.infected)
        return Equations(
            start, change, counts, invasion, vaccinate, flows=flows, still_susceptible=left
        )

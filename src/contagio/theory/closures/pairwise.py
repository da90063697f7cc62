"""Closures that follow pairs of neighbours, and guess triples from them."""

from functools import cache, cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError
from contagio.base.options import NUMERIC
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.parameters import GENERAL_DURATIONS
from contagio.theory.closures.closure import Closure, Equations, change_of, counting_cases
from contagio.theory.compiled.systems import TINY, Pairs
from contagio.theory.population import Population
from contagio.theory.stages import expand, infection_of_first


@cache
def _order_of_pairs(size: int) -> tuple[tuple[Ints, ...], Ints]:
    """The two stages of each pair, and the number of the pair for any two stages."""
    upper, unfold = np.triu_indices(size), np.zeros((size, size), int)
    unfold[upper] = unfold.T[upper] = np.arange(len(upper[0]))
    return upper, unfold


class _Pairs:
    """The state is each stage's nodes in each class of degree, then the pairs of stages."""

    def __init__(self, model: CompartmentModel, population: Population, clustering: float) -> None:
        self.model, self.population, self.clustering = model, population, clustering
        self.stages = stages = expand(model)
        self.size = size = len(stages.compartment)
        self.linear = stages.with_turnover(model.turnover_rate)
        self.rates, entry = infection_of_first(stages)
        self.move = entry - np.eye(size)[0]
        self.upper, self.unfold = _order_of_pairs(size)
        self.degrees = population.degrees.copy()
        # Without a way back, only the susceptible need to be known by degree.
        self.by_degree = size if 0 in model.ancestors(0) else 1

    def equations(self) -> Equations:
        population = self.population
        nodes = np.zeros((self.size, len(self.degrees)))
        nodes[0], nodes[self.stages.first(self.model.index)] = (
            population.susceptible,
            population.infected,
        )
        nodes[-1] += population.immune
        stubs = nodes @ self.degrees
        pairs = (stubs[:, None] * stubs / population.stubs)[self.upper]
        start = np.concatenate(
            (nodes[: self.by_degree].ravel(), nodes[self.by_degree :].sum(axis=1), pairs)
        )
        system = Pairs(
            self.linear,
            self.rates,
            self.move,
            self.degrees,
            places=self.unfold + (len(start) - len(pairs)),
            by_degree=self.by_degree,
            clustering=float(self.clustering),
            mean_degree=population.mean_degree,
            spare=np.empty((3, self.size)),
        )
        equations = Equations(
            start, change_of(system), self.counts, self.invasion, flows=self.flows, system=system
        )
        return counting_cases(equations, self.model)

    def _totals(self, state: Floats) -> Floats:
        known = self.by_degree * len(self.degrees)
        classed = state[:known].reshape(self.by_degree, len(self.degrees), *state.shape[1:])
        return np.concatenate(
            (classed.sum(axis=1), state[known : known + self.size - self.by_degree])
        )

    def counts(self, states: Floats) -> dict[str, Floats]:
        return self.stages.totals(self.model.names, self._totals(states))

    def flows(self, state: Floats, factor: float, imports: float, incidence: float) -> Floats:
        return self.stages.flows(self.linear, self._totals(state), self.move * incidence)

    def _third_corners(self, totals: Floats, pairs: Floats) -> Floats:
        """In a triangle on a pair S–B, the chance that the third node is A, at [A, B].

        They add up to one, so that every node keeps its degree; without that, solutions blow up.
        """
        to_susceptible = np.clip(
            pairs[0] / np.maximum(totals, TINY), 0, self.population.mean_degree
        )
        weights = to_susceptible[:, None] * np.maximum(pairs, 0)
        return np.asarray(weights / np.maximum(weights.sum(axis=0), TINY))

    def _pair_change(self, half: Floats) -> Floats:
        """Of each pair, from the change at one end of it. The stages are the first two axes."""
        return np.asarray(half[self.upper] + half[self.upper[::-1]])

    @cached_property
    def _without_transmission(self) -> Floats:
        size, count = self.size, len(self.upper[0])
        matrix = np.zeros((size + count, size + count))
        matrix[:size, :size] = self.linear
        units = np.eye(count)[self.unfold]
        matrix[size:, size:] = self._pair_change(np.tensordot(self.linear, units, 1))
        return matrix

    def _linearised(self, rates: Floats, triples: Floats) -> Floats:
        """The matrix for nodes and pairs, where each pair S–B is in triples[A, B] triples A–S–B."""
        size, matrix = self.size, self._without_transmission.copy()
        # The first pairs are those with a susceptible end.
        infecting = np.diag(rates) + triples * rates
        matrix[:size, size : 2 * size] += self.move[:, None] * rates
        matrix[size:, size : 2 * size] += self._pair_change(self.move[:, None, None] * infecting)
        return matrix

    @cached_property
    def _sick_pairs(self) -> tuple[Ints, ...]:
        """Their rows and columns in such a matrix."""
        sick = self.stages.carrying > 0
        pairs = self.size + np.flatnonzero(sick[self.upper[0]] | sick[self.upper[1]])
        return np.ix_(pairs, pairs)

    def invasion(self, factor: float) -> tuple[Floats, Floats]:
        rates, among = factor * self.rates, self._sick_pairs
        triples = np.zeros((self.size, self.size))
        triples[0] = self.population.excess_degree
        for _ in range(200 if self.clustering else 0):
            settled = self._early_triples(self._linearised(rates, triples))
            if (np.abs(settled - triples) <= 1e-10 + 1e-8 * np.abs(triples)).all():
                break
            triples = (triples + settled) / 2
        whole = self._linearised(rates, triples)[among]
        triples[0] = 0
        old = self._linearised(rates, triples)[among]
        return whole - old, -old

    def _early_triples(self, matrix: Floats) -> Floats:
        """With clustering, cases crowd together even while they are few. These are the triples in
        the growing pattern or, under the threshold, over the whole life of a dying one."""
        growth = max(np.linalg.eigvals(matrix[self._sick_pairs]).real.max(), 0)
        growth += 1e-9 * np.abs(matrix).max()
        first = self.stages.first(self.model.index)
        seed = np.zeros(len(matrix))
        seed[[first, self.size + self.unfold[0, first]]] = 1, self.population.mean_degree
        pattern = np.abs(np.linalg.solve(growth * np.eye(len(matrix)) - matrix, seed))
        totals, pairs = pattern[: self.size], pattern[self.size :][self.unfold]
        totals[0], pairs[0, 0] = 1, self.population.mean_degree
        triples = self.clustering * self._third_corners(totals, pairs)
        triples[0] += 1 - self.clustering
        triples *= self.population.excess_degree
        return triples


class CompactPairwise(Closure):
    """Pairs are counted whatever their degrees, and the susceptible by degree.

    For any model in which infection is the only way out of the first compartment.
    """

    features = ("immune", "set", "turnover", GENERAL_DURATIONS)
    tends_to_mass_action = True
    is_compiled = True

    def check(self, name: str, epidemic: Epidemic) -> None:
        super().check(name, epidemic)
        infection_of_first(expand(epidemic.compartment_model()), name)

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        return _Pairs(model, population, 0).equations()


class Pairwise(CompactPairwise):
    """Every node has the mean degree, and a share of triples close into triangles."""

    clustering: Annotated[float, Field(ge=0, lt=1), NUMERIC] | None = None
    """That share. Default: the network's transitivity."""

    def check_population(self, name: str, population: Population) -> None:
        if population.mean_degree < 1:
            raise InputError(f"the closure {name} needs a mean degree of at least 1")

    def equations(
        self, model: CompartmentModel, population: Population, epidemic: Epidemic
    ) -> Equations:
        clustering = population.transitivity if self.clustering is None else self.clustering
        counts, infected, immune = (
            np.array([each.sum()])
            for each in (population.counts, population.infected, population.immune)
        )
        return _Pairs(
            model,
            Population(np.array([population.mean_degree]), counts, infected, immune),
            clustering,
        ).equations()

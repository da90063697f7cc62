"""Mass action between groups, for any model.

The state counts each stage in each group, apart for each combination of the vaccinations whose
reach must be remembered: roll-outs, which pass over those reached, and leaky vaccines.
"""

from functools import cache

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.resolution import Circumstances
from contagio.models.timetable import Regime
from contagio.theory.closures.closure import Equations
from contagio.theory.groups import Groups
from contagio.theory.population import Population
from contagio.theory.stages import disease_free, expand

_MOST_REMEMBERED = 4


def remembered_campaigns(epidemic: Epidemic) -> list[int]:
    campaigns = [
        at
        for at, each in enumerate(epidemic.interventions)
        if each.vaccinate and (each.every or each.leaky)
    ]
    if len(campaigns) > _MOST_REMEMBERED:
        raise InputError(f"equations take {_MOST_REMEMBERED} roll-outs or leaky vaccines at most")
    if epidemic.compartment_model().turnover_rate and any(
        each.leaky for each in epidemic.interventions
    ):
        raise InputError("no closure has equations for a leaky vaccine together with turnover")
    return campaigns


class Multitype:
    def __init__(
        self, groups: Groups, population: Population, epidemic: Epidemic, regime: Regime
    ) -> None:
        self.groups, self.population, self.epidemic = groups, population, epidemic
        self.model, self.remembered = epidemic.compartment_model(), remembered_campaigns(epidemic)

        @cache
        def model_of(numbers: tuple[tuple[str, float], ...], layer: str | None) -> CompartmentModel:
            return epidemic.compartment_model(Circumstances(dict(numbers), layer, regime.changes))

        models = [
            [model_of(tuple(own.items()), layer) for layer in population.layers]
            for own in groups.numbers
        ]
        stages = [expand(each[0]) for each in models]
        if len({tuple(each.compartment) for each in stages}) > 1:
            raise InputError("equations need each gamma duration to have one shape for all nodes")
        self.stages = first = stages[0]
        self.shape = len(groups.sizes), len(first.compartment), 2 ** len(self.remembered)
        self.linear = np.array([each.with_turnover(self.model.turnover_rate) for each in stages])
        self.contacts = []
        caused = [at for at, each in enumerate(self.model.transitions) if each.by is not None]
        for number, at in enumerate(caused):
            transition = self.model.transitions[at]
            rates = np.array([[each.transitions[at].rate for each in own] for own in models])
            if transition.is_transmission:
                rates *= [regime.factor(layer) for layer in population.layers]
            mixing = np.einsum("gl,lgh->gh", rates, groups.links) / groups.sizes
            if transition.is_transmission:
                mixing *= np.outer(groups.susceptibility, groups.infectiousness)
            effects = np.array([each.contacts[number][1] for each in stages])
            causes = (first.compartment == transition.by) * 1.0
            self.contacts.append((causes, mixing, effects, transition.is_transmission))
        self.leak = np.ones(self.shape[2])
        for bit, at in enumerate(self.remembered):
            if epidemic.interventions[at].leaky:
                self.leak[self._has(bit)] *= 1 - epidemic.interventions[at].efficacy
        # Where nobody is infected twice, each group's infections so far follow the stages.
        self.counted = 0 if self.model.is_recurrent() else self.shape[0]

    def _has(self, bit: int) -> Array:
        return np.asarray((np.arange(self.shape[2]) >> bit) % 2 == 1)

    def _people(self, state: Floats) -> Floats:
        return state[: len(state) - self.counted].reshape(*self.shape, *state.shape[1:])

    def equations(self) -> Equations:
        start, infected = self.groups.start.copy(), list(self.model.infected)
        # A fit may have changed the number of index cases.
        if not start[infected].any():
            start[self.model.index] = start[0] * 1e-12
        before = start[infected].sum(axis=0)
        cases = min(self.population.infected.sum(), before.sum() + start[0].sum())
        start[infected] *= cases / before.sum()
        start[0] = np.maximum(start[0] + before - start[infected].sum(axis=0), 0)
        people = np.zeros(self.shape)
        people[:, [self.stages.first(at) for at in range(len(start))], 0] = start.T
        state = np.r_[people.ravel(), start[infected].sum(axis=0)[: self.counted]]
        return Equations(
            *(state, self.change, self.counts, self.invasion, self.vaccinate),
            by_group=self.by_group,
            flows=self.flows,
            bands=self.groups.bands,
            occupancy=self.occupancy,
        )

    def change(self, state: Floats, factor: float, imports: float) -> tuple[Floats, float]:
        people, infected = self._people(state), self.stages.infected
        rates, healthy = self.linear @ people, people * (1 - infected)[:, None]
        cases, stages = (self.linear @ healthy).sum(axis=2) @ infected, people.sum(axis=2)
        for causes, mixing, effects, is_transmission in self.contacts:
            force = (mixing @ (stages @ causes))[:, None, None]
            force = force * factor * self.leak if is_transmission else force
            rates += force * (effects @ people)
            cases += (force * (effects @ healthy)).sum(axis=2) @ infected
        if imports:
            arriving = imports * people[:, 0] / max(people[:, 0].sum(), 1)
            rates[:, 0] -= arriving
            rates[:, self.stages.first(self.model.index)] += arriving
            cases += arriving.sum(axis=1)
        return np.concatenate((rates.ravel(), cases[: self.counted])), cases.sum()

    def counts(self, states: Floats) -> dict[str, Floats]:
        return self.stages.totals(self.model.names, self._people(states).sum(axis=(0, 2)))

    def flows(self, state: Floats, factor: float, imports: float, _: float) -> Floats:
        people = self._people(state)
        stages = people.sum(axis=2)
        moves = self.linear * stages[:, None]
        for causes, mixing, effects, is_transmission in self.contacts:
            exposed = factor * people @ self.leak if is_transmission else stages
            moves += (mixing @ (stages @ causes))[:, None, None] * effects * exposed[:, None]
        arriving = imports * stages[:, 0] / max(stages[:, 0].sum(), 1)
        moves[:, self.stages.first(self.model.index), 0] += arriving
        return self.stages.between(moves)

    def occupancy(self, states: Floats) -> Floats:
        by_stage = self._people(states).sum(axis=2).swapaxes(0, 1)
        return np.stack(list(self.stages.totals(self.model.names, by_stage).values()), axis=1)

    def by_group(self, state: Floats) -> pd.DataFrame:
        finals = self.stages.totals(self.model.names, self._people(state).sum(axis=2).T)
        cases = state[-self.counted :] if self.counted else np.nan
        columns = {"group": self.groups.bands, "nodes": self.groups.sizes, "attack_rate": cases}
        frame = pd.DataFrame(columns | {f"final_{name}": each for name, each in finals.items()})
        frame = frame.groupby("group", sort=False).sum(min_count=1).reset_index()
        return frame.assign(attack_rate=frame["attack_rate"] / frame["nodes"])

    def invasion(self, factor: float) -> tuple[Floats, Floats]:
        from scipy.linalg import block_diag

        sick = np.flatnonzero(self.stages.carrying)
        free = (
            np.array([disease_free(self.stages, each) for each in self.linear])
            * self.groups.sizes[:, None]
        )
        new, moves = np.zeros((self.shape[0], len(sick)) * 2), self.linear.copy()
        for causes, mixing, effects, is_transmission in self.contacts:
            entering = np.einsum("gab,gb->ga", effects, free)[:, sick] * (
                factor if is_transmission else 1
            )
            new += np.einsum("ga,gh,b->gahb", entering, mixing, causes[sick])
            moves += (mixing @ (free @ causes))[:, None, None] * effects
        other = block_diag(*(-each[np.ix_(sick, sick)] for each in moves))
        return new.reshape(other.shape), other

    def vaccinate(self, state: Floats, at: int, round_: int) -> Floats:
        state, campaign, line = state.copy(), self.epidemic.interventions[at], self.groups.lines[at]
        people, everyone = self._people(state), np.ones(self.shape[2], bool)
        left = ~self._has(self.remembered.index(at)) if at in self.remembered else everyone
        share = (line.reached(round_ + 1) - line.reached(round_)) / np.maximum(
            people[:, :, left].sum(axis=(1, 2)), 1e-9
        )
        reached = people[:, :, left] * np.minimum(share, 1)[:, None, None]
        people[:, :, left] -= reached
        if not campaign.leaky:
            protected = campaign.efficacy * reached * (self.stages.compartment == 0)[:, None]
            reached -= protected
            reached[:, self.stages.first(self.model.names.index(campaign.to))] += protected.sum(
                axis=1
            )
        people[:, :, ~left if at in self.remembered else everyone] += reached
        return state

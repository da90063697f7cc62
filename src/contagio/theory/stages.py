"""A compartment model as a chain of exponential stages, which differential equations need.

A gamma duration with a whole shape n is exactly n stages in a row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from contagio.base.arrays import Floats, Ints
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel, Transition

_MOST_STAGES = 100


@dataclass(frozen=True)
class Stages:
    compartment: Ints
    """The compartment of each stage."""
    spontaneous: Floats
    """The matrix whose product with the stages' counts is their change."""
    contacts: Sequence[tuple[Floats, Floats]]
    """For each transition caused by neighbours: each stage's rate as a cause, and a matrix like
    `spontaneous` for one unit of that pressure."""
    infected: Floats
    carrying: Floats
    """1 for the stages that F and V are of, which include the latent ones."""

    def first(self, compartment: int) -> int:
        return int(np.searchsorted(self.compartment, compartment))

    def with_turnover(self, rate: float) -> Floats:
        """`spontaneous`, with deaths and births."""
        linear = self.spontaneous - rate * np.eye(len(self.compartment))
        linear[0] += rate
        return linear

    def new_infections(self, change: Floats) -> Floats:
        """The part of a matrix of changes that leads from outside the infected stages into them."""
        return change * np.outer(self.infected, 1 - self.infected)

    def between(self, moves: Floats) -> Floats:
        """Moves by new stage and old stage, in the last two axes, added up by compartment."""
        members = np.eye(self.compartment[-1] + 1)[self.compartment]
        return np.asarray(members.T @ moves @ members)

    def flows(self, linear: Floats, counts: Floats, infections: Floats) -> Floats:
        """For `Equations.flows`, where `infections` lead from the first stage to each stage."""
        moves = linear * counts
        moves[:, 0] += infections
        return self.between(moves)[None]

    def totals(self, names: tuple[str, ...], counts: Floats) -> dict[str, Floats]:
        return {name: counts[self.compartment == at].sum(axis=0) for at, name in enumerate(names)}


def disease_free(stages: Stages, linear: Floats) -> Floats:
    """Each stage's share. Where the healthy move by themselves, they settle first."""
    shares, healthy = np.eye(len(linear))[0], np.flatnonzero(1 - stages.carrying)
    if linear[healthy[1:], 0].any():
        from scipy.linalg import expm

        moves = linear[np.ix_(healthy, healthy)]
        # As with imports, infections that come by themselves are left out.
        moves += np.diag(stages.carrying @ linear[:, healthy])
        shares[healthy] = expm(moves * 1e7 / np.abs(moves).max())[:, 0]
    return np.asarray(shares)


def infection_of_first(stages: Stages, closure: str = "") -> tuple[Floats, Floats]:
    """Each stage's rate as a cause of infection, and its share of the new cases."""
    size = len(stages.compartment)
    entries = [change[:, 0] + np.eye(size)[0] for _, change in stages.contacts]
    others = stages.spontaneous[:, 0].any() or any(
        change[:, 1:].any() for _, change in stages.contacts
    )
    if others or any((entry != entries[0]).any() for entry in entries):
        raise InputError(
            f"the closure {closure} needs infection to be the only way out of the first "
            "compartment, and all other transitions to be spontaneous"
        )
    return sum((causes for causes, _ in stages.contacts), np.zeros(size)), entries[
        0
    ] if entries else np.eye(size)[1]


def _length(transition: Transition, name: str) -> int:
    wait = transition.wait
    if wait.kind == "exponential":
        return 1
    if (
        wait.kind == "gamma"
        and abs(wait.shape - round(wait.shape)) < 1e-9
        and wait.shape <= _MOST_STAGES
    ):
        return round(wait.shape)
    raise InputError(
        f"differential equations cannot hold the {wait.kind} duration in {name} exactly. They "
        f"take an exponential duration, or a gamma one with a whole shape up to {_MOST_STAGES}."
    )


@lru_cache(maxsize=4)
def expand(model: CompartmentModel) -> Stages:
    """Callers share its arrays, and must not change them."""
    lengths = []
    for at, name in enumerate(model.names):
        chains = [
            length for transition in model.exits(at) if (length := _length(transition, name)) > 1
        ]
        if len(chains) > 1:
            raise InputError(
                f"differential equations take one gamma duration out of {name}, not two"
            )
        lengths.append(max(chains, default=1))
    compartment = np.repeat(np.arange(len(lengths)), lengths)
    starts, size = np.cumsum([0, *lengths]), len(compartment)
    spontaneous, contacts = np.zeros((size, size)), []
    for transition in model.transitions:
        change, chain = np.zeros((size, size)), _length(transition, "")
        stages = range(starts[transition.source], starts[transition.source + 1])
        for stage in stages:
            change[stage, stage] = -chain
            if chain > 1 and stage != stages[-1]:
                change[stage + 1, stage] = chain
            else:
                for target, share in transition.outcomes:
                    change[starts[target], stage] = chain * share
        if transition.by is None:
            spontaneous += transition.rate * change
        else:
            contacts.append((transition.rate * (compartment == transition.by), change))
    infected, carrying = (
        np.array([float(at in each) for at in compartment.tolist()])
        for each in (model.infected, model.carrying())
    )
    return Stages(compartment, spontaneous, contacts, infected, carrying)

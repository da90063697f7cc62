"""A definition with its numbers filled in: what simulations and equations both start from."""

from dataclasses import dataclass, replace

from contagio.base.distributions import ScaledDistribution
from contagio.models.responses import Response


@dataclass(frozen=True)
class Transition:
    """One transition, between compartments given by position."""

    name: str
    """Names its random stream, so that the order of transitions does not matter."""
    source: int
    outcomes: tuple[tuple[int, float], ...]
    """Each target with its share."""
    by: int | None
    wait: ScaledDistribution
    """The duration or, where a neighbour causes it, the wait on one link."""
    bite: bool = False
    """Whether it passes through a mosquito, and not along a link. It then has the biting rate."""
    is_transmission: bool = True
    """If a neighbour causes it: whether scaling, seasons, traits and isolation act on it."""
    rewires: bool = False
    """Whether it moves the link, and leaves the node where it is. It then has no outcomes."""
    response: Response | None = None
    """What takes the place of the number of neighbours that cause it."""
    within_groups: bool = False

    @property
    def rate(self) -> float:
        return 1 / self.wait.mean


@dataclass(frozen=True)
class CompartmentModel:
    names: tuple[str, ...]
    infected: tuple[int, ...]
    index: int
    transitions: tuple[Transition, ...]
    turnover_rate: float

    def exits(self, compartment: int) -> list[Transition]:
        return [
            transition
            for transition in self.transitions
            if transition.source == compartment and transition.by is None
        ]

    def caused_by(self, compartment: int) -> list[Transition]:
        return [
            transition
            for transition in self.transitions
            if transition.by == compartment and not transition.bite
        ]

    def is_recurrent(self) -> bool:
        """Whether a node that was infected can be infected again, itself or as a newborn."""
        exposed = {each.source for each in self.transitions if each.by is not None} - set(
            self.infected
        )
        return any(set(self.infected) & self.ancestors(compartment) for compartment in exposed)

    def carrying(self) -> set[int]:
        """The infected compartments, and latent ones that lead to them but are not counted so."""
        exposed = {0, *(each.source for each in self.transitions if each.by in self.infected)}
        found = set(self.infected)
        for _ in self.names:
            found |= {
                each.source
                for each in self.transitions
                if each.by is None and any(target in found for target, _ in each.outcomes)
            } - exposed
        return found

    def branches_beside_index(self) -> list[int]:
        """Infectious compartments that a latent case may enter in place of that of index cases."""
        course = self.without_contacts()
        before = course.ancestors(self.index)
        return [
            at
            for at in self.infected
            if self.caused_by(at) and at not in {self.index, *before}
            if self.index not in (own := course.ancestors(at))
            and not (own & before).isdisjoint(self.infected)
        ]

    def arises_by_itself(self) -> bool:
        """Whether nodes come to carry the infection where nobody else does."""
        alone = self.without_contacts()
        return any(0 in alone.ancestors(at) for at in self.infected)

    def without_contacts(self) -> "CompartmentModel":
        """With only the transitions that a node makes on its own."""
        spontaneous = tuple(each for each in self.transitions if each.by is None)
        return replace(self, transitions=spontaneous, turnover_rate=0)

    def bites(self) -> list[Transition]:
        return [transition for transition in self.transitions if transition.bite]

    def ancestors(self, compartment: int, *shortcuts: tuple[int, int]) -> set[int]:
        """Compartments from which some transitions, or the shortcuts, lead to this one."""
        moves = {
            (transition.source, target)
            for transition in self.transitions
            for target, _ in transition.outcomes
        }
        moves.update(shortcuts)
        if self.turnover_rate:
            moves.update((source, 0) for source in range(len(self.names)))
        found: set[int] = set()
        for _ in self.names:
            found |= {source for source, target in moves if target in {*found, compartment}}
        return found

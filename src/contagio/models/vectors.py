"""Mosquitoes that carry an infection from person to person."""

from dataclasses import replace

from contagio.base.distributions import ScaledDistribution
from contagio.base.errors import InputError
from contagio.base.options import NonNegative, Options, Positive, Share, Whole
from contagio.models.compartments import CompartmentModel, Transition
from contagio.models.definition import Definition

MOST_VECTORS = 100_000_000


class Vectors(Options):
    """Mosquitoes stay at one site, are infectious for life, and are replaced by susceptibles."""

    per_person: Positive
    """M/N: all mosquitoes, infected or not, over all people."""
    infected: Whole = 0
    """How many of them start infected. They are drawn anew in each replicate."""
    biting_rate: NonNegative
    """b, the bites of one mosquito per unit of time."""
    infects_person: Share
    """The chance that an infected mosquito's bite infects a susceptible person."""
    infects_vector: Share
    """The chance that biting an infectious person infects a mosquito."""
    death_rate: Positive
    """Of a mosquito."""

    def count(self, people: float) -> int:
        count = round(min(self.per_person * people, 1e18))
        if self.infected > count:
            raise InputError(f"is more than all {count:,} mosquitoes", "vectors", "infected")
        return count

    def added_to(self, model: CompartmentModel, definition: Definition) -> CompartmentModel:
        """The model with a transition through bites beside its one transition by contact."""
        caused = [transition for transition in definition.transitions if transition.by]
        at = model.names.index
        if (
            len(caused) != 1
            or at(caused[0].source) != 0
            or not isinstance(target := caused[0].to, str)
            or at(target) not in model.infected
        ):
            problem = (
                "needs a model with just one transition that has 'by', "
                "from the first compartment to a single infected one"
            )
            raise InputError(problem, "vectors")
        wait = ScaledDistribution.exponential(self.biting_rate)
        bites = [
            Transition(f"bite:{cause}", 0, ((at(target), 1.0),), at(cause), wait, bite=True)
            for cause in sorted(caused[0].by)
        ]
        return (
            replace(model, transitions=(*model.transitions, *bites)) if self.biting_rate else model
        )

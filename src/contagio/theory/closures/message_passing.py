"""Message passing: the final state on the network itself, exact on trees."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.base.distributions import Distribution
from contagio.base.errors import InputError
from contagio.models.compartments import CompartmentModel
from contagio.models.epidemic import Epidemic
from contagio.models.parameters import BY_LAYER, GENERAL_DURATIONS
from contagio.networks.network import Network, tails
from contagio.theory.closures.closure import FinalSizeClosure, FinalState
from contagio.theory.messages import exposure
from contagio.theory.population import Population, starting_chances
from contagio.theory.transmissibility import Course, LinkRates
from contagio.topology.non_backtracking import non_backtracking_radius


class MessagePassing(FinalSizeClosure):
    """Each node's risk on the network itself. It is exact on trees, and has no time course.

    For any model in which the susceptible have one way out, by infection, and nobody returns.
    """

    features = (
        *("immune", "weighted", "time_step", "susceptibility", "infectiousness"),
        *(GENERAL_DURATIONS, BY_LAYER),
    )
    follows_direction = True
    gives_risks = True

    def check(self, name: str, epidemic: Epidemic) -> None:
        if obstacle := _obstacle(epidemic.compartment_model()):
            raise InputError(f"the closure {name} has no equations for {obstacle}")
        super().check(name, epidemic)
        if isinstance(epidemic.susceptibility, Distribution):
            raise InputError(
                f"the closure {name} has no equations for a susceptibility that is drawn from a "
                "distribution; give each node its own, by an attribute"
            )

    def check_population(self, name: str, population: Population) -> None:
        if not population.networks:
            raise InputError(f"the closure {name} needs a network, not a population or degrees")

    def final_state(self, population: Population, epidemic: Epidemic) -> FinalState:
        model, networks = epidemic.compartment_model(), population.networks
        course = Course(model, epidemic.time_step)
        counts, risks, radii = np.zeros(len(model.names)), [], []
        for network in networks:
            links = LinkRates.of(epidemic, network)
            start = starting_chances(epidemic, network, population.seed)
            from_index, from_later = links.transmissibility()[:, links.classes]
            index, susceptible, senders = start[model.index], start[0], tails(network)
            cases = susceptible * exposure(
                network, index[senders] * from_index, susceptible[senders] * from_later
            )
            entered = start.sum(axis=1) + cases.sum() * course.entry()
            entered[0] = (susceptible - cases).sum()
            counts += entered @ course.endings() / len(networks)
            risks.append(np.minimum(index + cases, 1))
            radii.append(_reproduction_number(network, links))
        return FinalState(
            dict(zip(model.names, counts.tolist(), strict=True)),
            float(np.mean([each.mean() for each in risks])),
            # Nodes of different draws have nothing to do with each other.
            pd.DataFrame({"node": networks[0].labels, "risk": risks[0]}),
            lambda factor: float(np.mean([radius(factor) for radius in radii])),
            round(np.mean([len(network.neighbours) for network in networks])),
        )


def _reproduction_number(network: Network, links: LinkRates) -> Callable[[float], float]:
    """From a factor on transmission: the radius with each arc weighted by its transmissibility."""
    unweighted = cache(partial(non_backtracking_radius, network))

    @cache
    def radius(factor: float) -> float:
        chances: Floats = links.transmissibility(factor)[1]
        if len(chances) == 1:
            return float(chances[0]) * unweighted()
        return non_backtracking_radius(network, chances[links.classes])

    return radius


def _obstacle(model: CompartmentModel) -> str | None:
    """What would make the final state depend on the order of events."""
    first = model.names[0]
    infections = [each for each in model.transitions if each.by is not None and not each.rewires]
    if model.turnover_rate:
        return "turnover"
    for at, name in enumerate(model.names):
        exits = model.exits(at)
        if at in model.ancestors(at):
            return f"a return to {name}"
        if len(exits) > 1 and any(each.wait.kind != "exponential" for each in exits):
            return f"competing ways out of {name} whose durations are not exponential"
    if any(each.source for each in infections):
        return f"a transition that neighbours cause, other than out of {first}"
    targets = {target for each in infections for target, _ in each.outcomes}
    if model.exits(0) or model.caused_by(0):
        return f"a way out of {first} other than infection"
    if outside := targets - set(model.infected):
        return (
            f"an infection that leads to {model.names[min(outside)]}, which is not under infected"
        )
    if len({each.outcomes for each in infections}) > 1:
        return "infections that lead to different compartments, depending on who caused them"
    return None

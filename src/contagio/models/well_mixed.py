"""The rates of a well-mixed fit, shared out among the links of a network."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.options import with_value
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import RATE, FittedValues, leaves
from contagio.models.transmission import links_as_asked
from contagio.networks.layers import by_layer
from contagio.networks.network import Network, tails

# Under this mean degree, or over this squared coefficient of variation, R0 is some 10% off β/γ.
_FEWEST_LINKS, _MOST_VARIATION = 30, 0.1
# A link transmits only once, so k links for each node make R0 into about R0 / (1 + R0 / k).
_LINKS_FOR_EACH_CASE = 10


def _well_mixed_r0(epidemic: Epidemic) -> float:
    """Roughly: the most that a case causes within one compartment that it will leave."""
    model = epidemic.compartment_model()
    stays = {
        at: min(each.wait.mean for each in model.exits(at))
        for at in model.infected
        if model.exits(at)
    }
    caused = (each.rate * stays[at] for at in stays for each in model.caused_by(at))
    return max(filter(math.isfinite, caused), default=0)


def _links_for_each_node(epidemic: Epidemic, network: Network) -> float:
    """Of those that the simulation uses. With `weighted`, each counts by its weight."""
    network = links_as_asked(
        epidemic.chosen_links(network), directed=epidemic.directed, weighted=epidemic.weighted
    )
    degree = float(network.degrees.mean())
    # Hazards add, so a neighbour counts once in each layer.
    network = by_layer(network)
    contacts: Any = network.degrees
    if epidemic.weighted:
        contacts = np.bincount(tails(network), network.weights, network.node_count)
    mean = float(contacts.mean())
    fewest = max(_FEWEST_LINKS, _LINKS_FOR_EACH_CASE * _well_mixed_r0(epidemic))
    is_sparse = degree < min(fewest, network.node_count - 1)
    if mean and (is_sparse or contacts.var() > _MOST_VARIATION * mean**2):
        warn(
            "The simulation may not follow its fit, which was to a well-mixed population. Its "
            f"rates of contact are shared among {degree:.3g} links for each node, and on so "
            "sparse or uneven a network that gives another R0. Fit on the network, with "
            "`closure: edge_based` or `closure: compact_pairwise`."
        )
    return mean or 1.0


def _is_of_fit(value: float, fit: FittedValues) -> bool:
    fixed = [each for name, each in leaves(fit.fitted_with) if name.endswith(RATE)]
    return any(value in each for each in (fixed, fit.best.values(), *fit.draws.values()))


def _as_betas(keys: dict[str, Any], fit: FittedValues, links: float) -> dict[str, Any]:
    """A transmission rate that its author has divided by the degree is not divided again."""
    beta = fit.best.get(RATE, fit.fitted_with.get(RATE))
    if not isinstance(beta, int | float):
        return keys
    for name, value in leaves(keys):
        if name.rpartition(".")[2] != RATE or not isinstance(value, int | float) or not value:
            continue
        is_tiny = links >= _FEWEST_LINKS and value * links <= 2 * beta
        is_divided = RATE not in fit.best and math.isclose(value * links, beta, rel_tol=0.02)
        if (is_tiny or is_divided) and not _is_of_fit(value, fit):
            keys = with_value(keys, name.split("."), value * links)
            warn(
                f"The simulation takes its `{name}` of {value:g} for the rate of one link, since "
                "it is so small. Its fit was to a well-mixed population, whose rates are those of "
                f"a node. Write {value * links:.4g}, or use `scale_transmission` for a deep cut."
            )
    return keys


def on_links(
    epidemic: Epidemic, keys: Mapping[str, Any], fit: FittedValues, network: Network
) -> dict[str, Any]:
    """The epidemic's `keys` with every transition that neighbours cause divided by the degree.

    The factor goes into the model, and so holds however a rate is given, and whatever sets it.
    """
    if unlike := epidemic.given("temporal", "sites"):
        raise InputError(
            f"the fit was to a well-mixed population, and with {unlike[0]} no rate for one "
            f"contact follows from its rates. Calibrate this simulation in its place",
            "fitted",
        )
    links, model = _links_for_each_node(epidemic, network), epidemic.definition().dump()
    for transition in model["transitions"]:
        if not transition.get("by"):
            continue
        if "rate" not in transition:
            raise InputError(
                "the fit was to a well-mixed population, and the probability of the transition "
                f"from {transition['from']} cannot be shared among links. Give it a rate",
                "fitted",
            )
        rate = transition["rate"]
        transition["rate"] = [*(rate if isinstance(rate, list) else [rate]), 1 / links]
    return _as_betas(dict(keys), fit, links) | {"model": model}

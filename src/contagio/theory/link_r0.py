"""R0 of a simulation: the cases that an early case causes, on the network's own links.

It knows degrees, layers and weights, and takes no account of clustering.
"""

from collections.abc import Callable

import numpy as np

from contagio.base.errors import InputError
from contagio.models.epidemic import Epidemic
from contagio.networks.network import Network, tails
from contagio.networks.sparse_rows import find_arcs
from contagio.theory.closures.message_passing import MessagePassing
from contagio.theory.transmissibility import LinkRates

_WITHOUT_BEARING = (
    "interventions",
    "seasonality",
    "import_rate",
    "imports_until",
    "initial",
    "immune",
)


def r0_obstacle(epidemic: Epidemic) -> str | None:
    """What the formula cannot take."""
    keys = {k: v for k, v in epidemic.dump().items() if k in Epidemic.key_names()}
    plain = Epidemic.parse({k: v for k, v in keys.items() if k not in _WITHOUT_BEARING})
    try:
        MessagePassing().check("", plain.model_copy(update={"until": None}))
    except InputError as error:
        return error.problem.rpartition("equations for ")[2].partition(";")[0]
    return "directed" if epidemic.directed else None


class LinkR0:
    def __init__(self, network: Network) -> None:
        self.network, self.tails = network, tails(network)
        self.back = find_arcs(network.offsets, network.neighbours, network.neighbours, self.tails)

    def by_factor(self, epidemic: Epidemic) -> Callable[[float], float]:
        """From a factor on all transmission."""
        links = LinkRates.of(epidemic, self.network)

        def r0(factor: float) -> float:
            out = links.transmissibility(factor)[1][links.classes]
            arriving = out[self.back]
            onward = np.bincount(self.tails, arriving) @ np.bincount(self.tails, out)
            return float((onward - out @ arriving) / max(out.sum(), 1e-300))

        return r0

    def factor_for(self, epidemic: Epidemic, r0: float) -> float | None:
        """None if even links that always transmit give less."""
        from scipy.optimize import brentq

        by_factor = self.by_factor(epidemic)
        if by_factor(np.exp(25)) <= r0:
            return None
        found = brentq(lambda x: np.log(by_factor(np.exp(x)) / r0), -60, 25, xtol=1e-9)
        return float(np.exp(found))

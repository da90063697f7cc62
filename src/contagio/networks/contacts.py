"""How long a network's timed contacts last."""

import numpy as np
import pandas as pd

from contagio.base.arrays import Floats
from contagio.networks.network import Network


def contact_durations(network: Network, times: Floats) -> Floats:
    """Each contact's own, or one for all: the least gap between two of `times`.

    `times` are those of the contacts, from any origin.
    """
    if network.contact_durations is None or network.contact_offsets is None:
        return np.array([np.diff(np.unique(times)).min()], float)
    # A contact within a longer one lasts as long as that, so that a link's ends are in order.
    counts, ends = np.diff(network.contact_offsets), times + network.contact_durations
    several = np.flatnonzero(counts > 1)
    shared = np.repeat(counts > 1, counts)
    ends[shared] = pd.Series(ends[shared]).groupby(np.repeat(several, counts[several])).cummax()
    return np.asarray(ends - times, float)

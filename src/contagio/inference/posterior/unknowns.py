"""All that a posterior is over: the observation model's values, the scatter, and a walk's shape."""

import numpy as np

from contagio.base.arrays import Floats
from contagio.inference import random_walk
from contagio.inference.observation.model import ObservationModel
from contagio.inference.priors import Prior

# In units of the walk's steps.
_LEVEL = {"between": [-20, 20], "distribution": "normal", "mean": 0, "sd": random_walk.LEVEL_SPREAD}


class Unknowns:
    def __init__(self, counting: ObservationModel, *, has_walk: bool) -> None:
        self.count, self.priors = len(counting.priors), [*counting.priors, *counting.scatter_priors]
        self._ends = [self.count, len(self.priors)]
        if has_walk:
            self.priors += [*random_walk.priors(), Prior.parse(_LEVEL)]

    def quantiles(self, unit: Floats) -> Floats:
        return np.array([prior.values(each) for prior, each in zip(self.priors, unit, strict=True)])

    def parts(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Those of the observation model, the scatter, and any walk's sd, persistence and level."""
        count, end = self._ends
        walk = values[end:] * [1, 1, values[end]] if end < len(values) else values[end:]
        return values[:count], values[count:end], walk

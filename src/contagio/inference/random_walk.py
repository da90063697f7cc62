"""The random walk of the logarithm of transmission.

It starts at 0, so that `r0` is that of the first interval. After each interval it keeps the share
`persistence` of its distance from a `level`, and takes a normal step of size `sd`.
"""

import math

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.inference.priors import Prior

COLUMNS = ("random_walk_sd", "random_walk_persistence")
# The level's standard deviation, in steps. A walk without steps thus goes nowhere.
LEVEL_SPREAD = 2.0
_SD = {"between": [1e-3, 2], "distribution": "gamma", "mean": 0.14, "sd": 0.1}
_PERSISTENCE = {"between": [0.01, 0.999], "distribution": "beta", "mean": 0.6, "sd": 0.15}
_MOST_INTERVALS = 200


def priors() -> list[Prior]:
    """In the order of `COLUMNS`."""
    return [Prior.parse(_SD), Prior.parse(_PERSISTENCE)]


def intervals_until(every: float, time: float) -> int:
    """Those that begin before this time."""
    return max(math.ceil(time / every - 1e-9), 1)


def check_length(every: float, now: float) -> None:
    count = intervals_until(every, now)
    if count < 3:
        raise InputError(
            f"should be under half of the {now:g} units that are fitted", "random_walk"
        )
    if count > _MOST_INTERVALS:
        problem = f"gives {count:,} steps, and the limit is {_MOST_INTERVALS}"
        raise InputError(f"{problem}; raise it, or fit a shorter time with between", "random_walk")


def carried_on(
    logs: Floats, count: int, sd: float, persistence: float, level: float, rng: np.random.Generator
) -> Floats:
    """To `count` intervals in all."""
    walk = logs.tolist()
    for step in rng.normal(0, sd, max(count - len(logs), 0)):
        walk.append(level + persistence * (walk[-1] - level) + step)
    return np.array(walk)

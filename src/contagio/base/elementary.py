"""The logarithm and the exponential as plain arithmetic, so that loops over them are vectorised.

They are right to a few units in the last place, and so may differ there from the system's.
"""

import math

import numpy as np

from contagio.base.kernels import inlined, int64

# Its first part has so few digits that whole multiples of it are exact.
_LOG_2 = 0.693145751953125, 1.42860682030941723212e-6
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ATANH_SERIES = tuple(2 / power for power in range(19, 0, -2))
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))


@inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for at in range(1, len(coefficients)):
        total = total * x + coefficients[at]
    return total


@inlined
def plain_log(x: float) -> float:
    """Of a finite number over 1e-307."""
    word = int64(np.float64(x).view(np.int64))
    power = (word - _ROOT_HALF) >> 52
    near_one = float(np.int64(word - (power << 52)).view(np.float64))
    ratio = (near_one - 1) / (near_one + 1)
    return power * math.log(2) + ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@inlined
def plain_exp(x: float) -> float:
    """Of a number up to 700. Under -700 it stays at about 1e-304."""
    x = x if x > -700.0 else -700.0
    power = np.floor(x * (1 / math.log(2)) + 0.5)
    scale = float(np.int64(int64(power) + 1023 << 52).view(np.float64))
    return scale * _polynomial(_EXP_SERIES, x - power * _LOG_2[0] - power * _LOG_2[1])

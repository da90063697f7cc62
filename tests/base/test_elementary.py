import numba
import numpy as np

from contagio.base.elementary import plain_exp, plain_log


@numba.njit
def both(numbers, powers):
    return [plain_log(each) for each in numbers], [plain_exp(each) for each in powers]


def test_they_are_right_to_the_last_digits():
    rng = np.random.default_rng(1)
    numbers = np.r_[
        1, 1 - 2.0**-53, 1e-306, rng.random(50_000), np.exp(rng.uniform(-700, 700, 999))
    ]
    powers = np.r_[0, -700, 700, -rng.exponential(3, 50_000), rng.uniform(-700, 700, 999), -np.inf]
    logs, exps = both(numbers, powers)
    np.testing.assert_allclose(logs, np.log(numbers), rtol=1e-15)
    np.testing.assert_allclose(exps, np.exp(powers), rtol=1e-15, atol=1e-304)

"""The rate equations of Medus (2015), against his closed forms and a plain integration."""

import numpy as np
import pytest
from reference.agreement import assert_distribution
from scipy import integrate, stats

import contagio
from contagio.base.distributions import Distribution
from contagio.networks.generation import parse_family
from contagio.networks.generators.link_growth import Schedule
from contagio.networks.generators.rate_equations import degree_shares, limit_shares

ACTIVITIES, SHARES = np.array([0.25, 1, 4]), np.array([0.4, 0.5, 0.1])


def integrated(schedule, closure, activity, most):
    """Equations 5.11 and 5.12 as printed, with deletion added."""
    nodes, links, steps, arrivals, deletions = schedule
    growth, deletion, k = arrivals / steps, deletions / steps, np.arange(most + 1)

    def change(step, counts):
        now = links + (1 + growth - deletion) * step
        kernel = (activity + 1 - closure + growth) / (nodes + growth * step) + closure * k / 2 / now
        up, down = kernel * counts, deletion * k / now * counts
        return np.r_[0, up[:-1]] - up + np.r_[down[1:], 0] - down + growth * (k == 1)

    start = nodes * stats.poisson.pmf(k, 2 * links / nodes)
    solved = integrate.solve_ivp(change, (0, steps), start, rtol=1e-8, atol=1e-10, t_eval=[steps])
    return solved.y[:, 0] / schedule.nodes


@pytest.mark.parametrize("closure", [0, 0.6, 1])
@pytest.mark.parametrize(("arrivals", "deletions"), [(0, 0), (900, 0), (0, 1200), (900, 2000)])
def test_against_the_equations_as_printed(closure, arrivals, deletions):
    schedule = Schedule(100 if arrivals else 1000, 150, 4000, arrivals, deletions)
    plain = SHARES @ [integrated(schedule, closure, each, 200)[:61] for each in ACTIVITIES]
    solved = degree_shares(schedule, closure, ACTIVITIES, SHARES, 60)
    assert solved == pytest.approx(plain, rel=1e-3, abs=1e-8)


def test_without_closure_they_give_the_poisson_of_5_18():
    solved = degree_shares(Schedule(1000, 0, 100_000, 0, 0), 0, ACTIVITIES, SHARES, 700)
    exact = stats.poisson.pmf(np.arange(701)[:, None], 100 * (ACTIVITIES + 1)) @ SHARES
    assert solved == pytest.approx(exact, abs=1e-9)


def product_of_5_25(q, growth, activity, most):
    j, front = np.arange(1, most), 2 * (growth + 1)
    below = front * (activity + 1 - q + 2 * growth)
    factors = (front * (activity + 1 - q + growth) + q * growth * j) / (
        below + q * growth * (j + 1)
    )
    return front * growth**2 / (below + q * growth) * np.cumprod(np.r_[1, factors])


@pytest.mark.parametrize("closure", [0, 1e-6, 0.3, 1])
def test_long_growth_settles_to_5_25(closure):
    schedule = Schedule(10, 10, 4 * 10**8, 10**8, 0)
    exact = SHARES @ [product_of_5_25(closure, 0.25, each, 150) for each in ACTIVITIES] / 0.25
    limit = limit_shares(schedule, closure, ACTIVITIES, SHARES, np.arange(1, 151))
    assert limit == pytest.approx(exact, rel=1e-5)
    solved = degree_shares(schedule, closure, ACTIVITIES, SHARES, 150)
    assert solved[1:] == pytest.approx(exact, rel=5e-3)


@pytest.mark.parametrize("closure", [0.5, 1])
def test_the_tail_has_the_exponent_of_5_31(closure):
    keys = {"nodes": 100_000, "mean_degree": 20, "initial_nodes": 1, "activity_exponent": 1.5}
    far = parse_family("activity_closure", keys | {"closure": closure}).limit_shares(
        np.array([10**7, 10**8])
    )
    assert np.log10(far[0] / far[1]) == pytest.approx(1 + 2 * (1 + 1 / 9) / closure, rel=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"activity_exponent": 1.5, "activity_range": [1, 100]},
        {"activity": {"distribution": "gamma", "mean": 2, "shape": 3}, "initial_nodes": 100},
        {"initial_mean_degree": 5, "deletion": 0.4},
    ],
)
def test_without_closure_they_hold_exactly_for_the_generator(keys):
    keys = keys | {"nodes": 60_000, "mean_degree": 8, "link_times": False}
    degrees = contagio.generate("activity_closure", **keys).degrees
    shares = parse_family("activity_closure", keys).expected_shares(400)
    assert_distribution(np.bincount(degrees, minlength=401), shares)


@pytest.mark.parametrize("kind", ["exponential", "fixed", "gamma", "weibull", "lognormal"])
def test_quantiles_of_activity_have_its_moments(kind):
    spread = {} if kind in ("exponential", "fixed") else {"sd": 1.5}
    law = Distribution.parse({"distribution": kind, "mean": 2} | spread).scaled()
    values = law.quantiles((np.arange(100_000) + 0.5) / 100_000)
    sd = {"exponential": 2, "fixed": 0}.get(kind, 1.5)
    assert (values.mean(), values.std()) == pytest.approx((2, sd), rel=3e-3)

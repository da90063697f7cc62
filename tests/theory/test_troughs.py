"""Equations that fall to a tiny fraction of a case, against the same in logarithms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import contagio
from contagio.base.cautions import collecting_warnings

PEOPLE = 1_000_000
SIR = {"recovery_rate": 0.2, "initial_infected": 10}


def in_logarithms(rate, turnover, times):
    def change(time, state):
        susceptible, infected = state[0], np.exp(min(state[1], 0))
        births, infections = turnover * (1 - susceptible), rate(time) * susceptible
        return births - infections * infected, infections - 0.2 - turnover

    start, span = [1 - 10 / PEOPLE, np.log(10 / PEOPLE)], (0, times[-1])
    found = solve_ivp(change, span, start, "DOP853", times, rtol=1e-11, atol=1e-13, max_step=5)
    return PEOPLE * np.exp(found.y[1])


def solved(population=PEOPLE, **keys):
    with collecting_warnings() as said:
        return contagio.mean_field(population, "SIR", **SIR, **keys).curves, " ".join(said)


@pytest.mark.parametrize(("rate", "life", "swing"), [(1, 10, 0), (3, 80, 0), (0.435, 5, 0.2)])
def test_births_bring_an_outbreak_back_at_the_right_time(rate, life, swing):
    keys = {"transmission_rate": rate, "turnover_rate": 1 / (365 * life), "until": 5000}
    keys |= {"seasonality": {"amplitude": swing, "period": 365}} if swing else {}
    curves, said = solved(curve_points=5000, **keys)
    exact = in_logarithms(
        lambda time: rate * (1 + swing * np.cos(2 * np.pi * time / 365)),
        keys["turnover_rate"],
        curves.time.to_numpy(),
    )
    assert exact.min() < 1e-20
    assert curves.I.to_numpy() == pytest.approx(exact, abs=1e-3 * exact[1000:].max())
    assert "return from that fraction of a case" in said


@pytest.mark.parametrize("closure", ["homogeneous", "pairwise", "edge_based"])
def test_a_long_lockdown_only_puts_an_outbreak_off(closure):
    """For each further day of it, the cases need as long to regain what they have lost."""
    keys = {"closure": closure, "transmission_rate": 0.01, "until": 1500, "curve_points": 15_000}
    peaks = []
    for days in (30, 330):
        lockdown = {"duration": days, "scale_transmission": 0}
        curves, said = solved({50: PEOPLE}, interventions=[lockdown], **keys)
        peaks.append(curves.time[curves.I.argmax()])
        assert ("would have died out" in said) == (days == 330)
    growth = 0.3 if closure == "homogeneous" else 0.28
    assert peaks[1] - peaks[0] == pytest.approx(300 + 300 * 0.2 / growth, abs=0.3)


def test_a_trough_beyond_floating_point_numbers_is_told():
    curves, said = solved(transmission_rate=0.6, turnover_rate=1 / (365 * 80), until=36_500)
    assert curves.I.iloc[-1] == 0
    assert "lose track of the infection" in said


@pytest.mark.parametrize(
    "keys",
    [
        {"transmission_rate": 0.1, "turnover_rate": 0.01},
        {"transmission_rate": 0.5, "turnover_rate": 0.01},
        {"transmission_rate": 1, "turnover_rate": 1 / 3650, "import_rate": 0.01},
        {"transmission_rate": 0.5, "interventions": [{"at": 9, "scale_transmission": 0.1}]},
        {"transmission_rate": 0.5, "seasonality": {"amplitude": 0.2, "period": 365}},
    ],
)
def test_an_end_for_good_or_a_shallow_trough_is_no_cause_for_a_warning(keys):
    assert not solved(until=3000, **keys)[1]

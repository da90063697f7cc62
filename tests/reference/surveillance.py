"""Counts as an agency would publish them, from known values, by a program that shares no code with
the fits. The tests run a short form of the coverages."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.integrate import solve_ivp

import contagio
from reference.coverage import Setting

PEOPLE, DAYS, LOCKDOWN, PARTS = 1_000_000, 70, 31, 20
R0, EFFECT = 2.4, 0.35
WEEK = np.array([0.7, 1.15, 1.2, 1.15, 1.1, 1.0, 0.7])
MODEL = {
    "compartments": ["S", "E", "I", "R", "D"],
    "infected": ["E", "I"],
    "transitions": [
        {"from": "S", "to": "E", "by": "I", "rate": "transmission_rate"},
        {"from": "E", "to": "I", "rate": 1 / 3},
        {"from": "I", "to": {"D": 0.02, "R": "rest"}, "rate": 1 / 4},
    ],
}
OBSERVATIONS = {
    "cases": {
        "column": "cases",
        "entering": "I",
        "delay": {"distribution": "gamma", "mean": 5, "sd": 2.5},
        "weekday_effect": True,
    },
    "deaths": {
        "column": "deaths",
        "entering": "D",
        "cumulative": True,
        "delay": {"distribution": "lognormal", "mean": 10, "sd": 4},
    },
}
PARAMETERS = {
    "r0": [1, 6],
    "initial_infected": [1, 1000],
    "interventions.0.scale_transmission": [0.05, 1.5],
    "observations.cases.reporting_fraction": [0.01, 1],
}
_LOG_WIDTH = np.sqrt(np.log1p(0.4**2))
DELAYS = stats.gamma(4, scale=1.25), stats.lognorm(_LOG_WIDTH, scale=10 / np.sqrt(1.16))


def epidemic(walk=None, index=100):
    """The onsets and the deaths so far, at `PARTS` times a day, and Rt on each day."""
    state, path, rt = np.array([PEOPLE - index, 0, index, index, 0.0]), [], []
    for day in range(DAYS + 1):
        r = (
            R0
            * (EFFECT if day >= LOCKDOWN else 1)
            * (1 if walk is None else np.exp(walk[day // 7]))
        )

        def change(_, y, r=r):
            new = r / 4 * y[0] * y[2] / PEOPLE
            return [-new, new - y[1] / 3, y[1] / 3 - y[2] / 4, y[1] / 3, 0.02 * y[2] / 4]

        rt.append(r * state[0] / PEOPLE)
        solved = solve_ivp(change, (0, 1), state, t_eval=np.linspace(0, 1, PARTS + 1), rtol=1e-8).y
        path, state = [*path, *solved.T[:-1]], solved[:, -1]
    return np.transpose(path)[3:, : DAYS * PARTS + 1], np.array(rt[1:])


def reported(total, delay):
    """Each day's reports of the events in a running total."""
    times = np.r_[0, (np.arange(DAYS * PARTS) + 0.5) / PARTS]
    return np.diff(delay.cdf(np.arange(DAYS + 1)[:, None] - times) @ np.diff(total, prepend=0))


def expected(walk=None):
    (onsets, deaths), rt = epidemic(walk)
    cases = 0.3 * reported(onsets, DELAYS[0]) * np.resize(WEEK, DAYS)
    return cases, reported(deaths, DELAYS[1]), rt


def published(seed, steps=0.0):
    """A table whose first day is a Monday, and the true Rt. `steps` is the sd of a weekly walk."""
    rng = np.random.default_rng([seed, 26])
    walk, level = [0.0], rng.normal(0, 2 * steps)
    for _ in range(DAYS // 7):
        walk.append(level + 0.6 * (walk[-1] - level) + rng.normal(0, steps))
    *means, rt = expected(walk)
    cases, deaths = (rng.negative_binomial(30, 30 / (30 + each)) for each in means)
    dates = pd.date_range("2021-03-01", periods=DAYS)
    return pd.DataFrame({"date": dates, "cases": cases, "deaths": deaths.cumsum()}), rt


def fitted(data, **keys):
    keys = {"parameters": PARAMETERS, "observations": OBSERVATIONS} | keys
    return contagio.fit(PEOPLE, MODEL, data=data, interventions=[{"at": "2021-03-31"}], **keys)


def wave(steps=0.0, **keys):
    def trial(seed):
        # The seeds under 2,000 are for tuning.
        data, rt = published(2000 + seed, steps)
        found = fitted(data, seed=seed, **keys)
        seen = ~found.rt.undetermined
        ends = {end: (found.rt[end] - rt)[seen].to_numpy() for end in ("rt_low", "rt_high")}
        return found.summary | ends

    return Setting(trial, lambda: {"r0": R0, "interventions.0.scale_transmission": EFFECT, "rt": 0})


SURVEILLANCE = {
    "surveillance: a plain fit": wave(starts=1),
    "surveillance: a posterior": wave(posterior=True, chains=2),
    "surveillance: a random walk": wave(0.1, random_walk=7, chains=2),
}

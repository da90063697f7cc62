"""Data from known values, and how often the intervals that Contagio gives then hold those values.

The tests run a short form. For the table in the manual: benchmarks/coverage
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

import contagio
from contagio.base.cautions import collecting_warnings
from contagio.base.table import Table, stack
from contagio.report.analyses.relations import Crossing

RATES = {"transmission_rate": [0, 5], "recovery_rate": [0, 2]}
START = {"initial_infected": [0.01, 100]}


@dataclass(frozen=True)
class Setting:
    """`trial` takes a seed, and gives a summary. `truth` gives the values that it estimates."""

    trial: Callable[[int], dict]
    truth: Callable[[], dict]
    is_sound: bool = False
    widths: list = field(default_factory=list)
    """Of the first value's intervals so far."""

    def measure(self, count):
        """The share of results with a warning; for each value, the shares that cover, and that
        neither cover nor have a warning."""
        flagged, covered, truth = [], [], self.truth()
        for seed in range(count):
            with collecting_warnings() as warnings:
                summary = self.trial(seed)
            flagged.append(bool(warnings))
            ends = [(summary[f"{k}_low"], v, summary[f"{k}_high"]) for k, v in truth.items()]
            covered.append([np.mean((low <= v) & (v <= high)) for low, v, high in ends])
            self.widths.append(ends[0][2] - ends[0][0])
        flagged, covered = np.array(flagged), np.array(covered)
        silent = (1 - covered) * ~flagged[:, None]
        return flagged.mean(), dict(
            zip(truth, zip(covered.mean(0), silent.mean(0), strict=True), strict=True)
        )


@cache
def _solved(nodes, beta, gamma, index, until):
    keys = {"transmission_rate": beta, "recovery_rate": gamma, "initial_infected": index}
    return contagio.mean_field(nodes, "SIR", closure="homogeneous", until=until, **keys).curves


def _expected(observed, times, *epidemic):
    from scipy.interpolate import CubicSpline

    curves = _solved(*epidemic, int(times[-1]))
    if observed == "prevalence":
        return CubicSpline(curves.time, curves.infected)(times)
    return np.diff(CubicSpline(curves.time, curves.infections)(np.r_[0, times]))


def outbreak(seed, observed, days, nodes, beta, gamma, index):
    """A major outbreak of the exact well-mixed SIR, by Gillespie's method, counted each day."""
    rng = np.random.default_rng([seed, 1])
    while True:
        susceptible, infected, time, counts = nodes - index, index, 0.0, []
        while len(counts) < days:
            infecting = beta * susceptible * infected / nodes
            total = infecting + gamma * infected
            time += rng.exponential(1 / total) if total else days
            while len(counts) < min(int(time), days):
                counts.append(infected if observed == "prevalence" else nodes - index - susceptible)
            infects = rng.random() * total < infecting
            susceptible, infected = susceptible - infects, infected + 2 * infects - 1
        if susceptible < 0.8 * nodes:
            return counts if observed == "prevalence" else np.diff(counts, prepend=0)


def _noisy(means, noise, seed):
    rng = np.random.default_rng([seed, 2])
    if noise == "poisson":
        return rng.poisson(means)
    if noise == "negative_binomial":
        return rng.poisson(means * rng.gamma(10, 0.1, len(means)))
    errors = rng.normal(size=len(means))
    if noise == "correlated":
        for at in range(1, len(errors)):
            errors[at] = 0.6 * errors[at - 1] + 0.8 * errors[at]
    return np.maximum(means + 0.02 * means.max() * errors, 0).round(1)


def _fit(nodes, times, counts, observed, **keys):
    data = {"time": times, "count": counts}
    return contagio.fit(nodes, "SIR", data=data, observed=observed, starts=1, **keys).summary


def school(noise, observed="prevalence", **keys):
    """763 people, one index case, β 1.7 and γ 0.5, counted on 14 days."""
    times, epidemic = np.arange(1, 15), (763, 1.7, 0.5, 1)

    def trial(seed):
        if noise == "outbreak":
            counts = outbreak(seed, observed, 14, *epidemic)
        else:
            counts = _noisy(_expected(observed, times, *epidemic), noise, seed)
        return _fit(763, times, counts, observed, **{"parameters": RATES} | keys)

    return Setting(trial, lambda: {"r0": 3.4, "transmission_rate": 1.7}, noise != "outbreak")


def town(noise, index=10, assumed=10, **keys):
    """100,000 people, R0 1.6 and γ 0.25, with 30% of new cases reported in each of 20 weeks."""
    times = 7 * np.arange(1, 21)
    keys |= {"recovery_rate": 0.25, "initial_infected": assumed}
    keys["parameters"] = {"transmission_rate": [0.3, 0.6], "reporting_fraction": [0.01, 1]}

    def trial(seed):
        means = 0.3 * _expected("incidence", times, 100_000, 0.4, 0.25, index)
        return _fit(100_000, times, _noisy(means, noise, seed), "incidence", **keys)

    sound = index == assumed and noise != "correlated"
    return Setting(trial, lambda: {"r0": 1.6, "reporting_fraction": 0.3}, sound)


FITS = {
    "school: exact outbreaks, least squares": school("outbreak"),
    "school: exact outbreaks, negative binomial": school(
        "outbreak", likelihood="negative_binomial"
    ),
    "school: exact outbreaks, start fitted too": school("outbreak", parameters=RATES | START),
    "school: new cases in exact outbreaks, Poisson": school(
        "outbreak", "incidence", likelihood="poisson"
    ),
    "school: Poisson noise, least squares": school("poisson"),
    "school: Poisson noise, Poisson": school("poisson", likelihood="poisson"),
    "school: Poisson noise, start fitted too": school("poisson", parameters=RATES | START),
    "school: normal noise, least squares": school("normal"),
    "school: negative binomial noise, negative binomial": school(
        "negative_binomial", likelihood="negative_binomial"
    ),
    "town: negative binomial noise, least squares": town("negative_binomial"),
    "town: negative binomial noise, Poisson": town("negative_binomial", likelihood="poisson"),
    "town: negative binomial noise, negative binomial": town(
        "negative_binomial", likelihood="negative_binomial"
    ),
    "town: Poisson noise, Poisson": town("poisson", likelihood="poisson"),
    "town: correlated noise, least squares": town("correlated"),
    "town: ten index cases taken for one, least squares": town("negative_binomial", assumed=1),
    "town: ten index cases taken for one, Poisson noise": town(
        "poisson", assumed=1, likelihood="poisson"
    ),
}


@cache
def _random(nodes, degree, seed=0, generator="erdos_renyi"):
    return contagio.generate(generator, nodes=nodes, mean_degree=degree, seed=seed)


def simulated(network, names, replicates, many=20_000, is_sound=False, **keys):
    """The truth is the mean of very many runs."""
    keys = {"model": "SIR", "recovery_rate": 1} | keys

    def trial(seed, replicates=replicates):
        return contagio.simulate(network(), replicates=replicates, seed=seed, **keys).summary

    def truth():
        with collecting_warnings():
            summary = trial(10**6, many)
        return {name: summary[name] for name in names.split()}

    return Setting(trial, truth, is_sound)


def over_networks(count):
    from contagio.processes.outcome import Source
    from contagio.processes.registry import parse_process
    from contagio.processes.simulation import run_from

    keys = {"transmissibility": 0.5, "recovery_rate": 1, "initial_infected": 10}
    process = parse_process({"model": "SIR", **keys})

    def trial(seed, count=count):
        networks = [_random(300, 4, 1000 * seed + at) for at in range(count)]
        starts = [({"network_replicate": at}, network) for at, network in enumerate(networks)]
        batches = list(run_from(process, starts, range(20), seed, 1))
        return process.outcome(Source(process, networks, batches)).summary

    return Setting(trial, lambda: {"attack_rate": trial(10**4, 1000)["attack_rate"]}, True)


def generation_r0(nodes, index):
    keys = {"transmissibility": 0.5, "recovery_rate": 1, "record": "generations", "until": 12}
    keys |= {"initial_infected": index, "major_threshold": 0.1, "replicates": 30}

    def trial(seed):
        network = _random(nodes, 6, generator="random_regular")
        return contagio.simulate(network, "SIR", seed=seed, **keys).summary

    return Setting(trial, lambda: {"r0": 2.5})


def crossing():
    def trial(seed, replicates=40):
        keys = {"recovery_rate": 1, "initial_infected": 10, "replicates": replicates, "seed": seed}
        rows = [
            Table.of_row(
                contagio.simulate(
                    _random(500, 5), "SIR", transmissibility=x, major_threshold=1, **keys
                ).summary
            ).labelled({"x": x})
            for x in (0.25, 0.3, 0.35, 0.4)
        ]
        verb = Crossing(x="x", y="attack_rate", level=0.5)
        return verb.apply(stack(rows), {}).frame.iloc[0].to_dict()

    return Setting(trial, lambda: {"x": trial(10**6, 20_000)["x"]}, True)


SUMMARIES = {
    "three networks": over_networks(3),
    "20 runs near the threshold": simulated(
        lambda: _random(2000, 5),
        "attack_rate outbreak_probability",
        20,
        transmissibility=0.24,
        major_threshold=0.0501,
    ),
    "100 runs above the threshold": simulated(
        lambda: _random(1000, 5),
        "attack_rate outbreak_probability major_attack_rate major_peak_infected"
        " major_peak_time major_duration",
        100,
        is_sound=True,
        transmissibility=0.4,
    ),
    "30 runs of SIS": simulated(
        lambda: _random(200, 5),
        "prevalence survival_probability endemic_I",
        30,
        many=10_000,
        is_sound=True,
        model="SIS",
        transmission_rate=0.35,
        initial_infected=3,
        until=20,
        window=[10, 20],
    ),
    "r0 by generations, 2,000 nodes and ten index cases": generation_r0(2000, 10),
    "r0 by generations, 20,000 nodes and one index case": generation_r0(20_000, 1),
    "crossing": crossing(),
}

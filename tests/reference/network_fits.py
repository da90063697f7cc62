"""Outbreaks from known values in a small town, and what is found from their counts.

The values of each outbreak are drawn from the fit's priors, and the true future is the same run
carried on, by a plain simulation.
"""

from functools import cache

import networkx as nx
import numpy as np

import contagio
from reference.coverage import Setting

PEOPLE, TODAY, AHEAD, LOCKDOWN, REPORTED = 400, 21, 28, 10, 0.6
BOUNDS = {"transmission_rate.home": [0.05, 0.3], "transmission_rate.outside": [0.03, 0.08]}
DISEASE = {"incubation_rate": 0.5, "recovery_rate": 0.25, "initial_infected": 10}
CLOSED = {"at": LOCKDOWN, "scale_transmission": 0.3, "layers": ["outside"]}
SCENARIOS = {"closed": {}, "reopened": {"interventions.0.until": TODAY}}


@cache
def town(people=PEOPLE):
    """Households of four, and outside them ten links each, many of which close triangles."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(people))
    for home in np.random.default_rng(0).permutation(people).reshape(-1, 4).tolist():
        graph.add_edges_from(nx.complete_graph(home).edges, layer="home")
    graph.add_edges_from(nx.watts_strogatz_graph(people, 10, 0.2, seed=0).edges, layer="outside")
    return contagio.Network.from_pandas(nx.to_pandas_edgelist(graph)[["source", "target", "layer"]])


def outbreak(seed):
    """The daily counts, with those to come; and the true values."""
    rng = np.random.default_rng([seed, 27])
    truth = {name: rng.uniform(*bounds) for name, bounds in BOUNDS.items()}
    rates = {name.partition(".")[2]: value for name, value in truth.items()}
    keys = DISEASE | {"transmission_rate": rates, "until": TODAY + AHEAD, "curve_step": 1}
    closed, reopened = (
        contagio.simulate(town(), "SEIR", interventions=[each], seed=seed, **keys).curves.infections
        for each in (CLOSED, CLOSED | {"until": TODAY})
    )
    assert closed[TODAY] == reopened[TODAY]
    counts = rng.poisson(REPORTED * np.diff(closed))
    added = reopened.iloc[-1] - closed.iloc[-1]
    return counts, truth | {"ever_infected": closed[TODAY], "reopening": added}


def _errors(found, projected, counts, truth):
    """The ends of each interval, less the true value."""
    summary = projected.summary.set_index("scenario")
    ends = {}
    for end in ("_low", "_high"):
        known = found | {"reopening" + end: summary["ever_infected_difference" + end]["reopened"]}
        ends |= {k + end: known[k + end] - value for k, value in truth.items() if k + end in known}
        weeks = projected.runs.query("scenario == 'closed'")
        cases = np.random.default_rng(0).poisson(REPORTED * (weeks.infections - weeks.so_far))
        level = 0.025 if end == "_low" else 0.975
        ends["forecast" + end] = np.quantile(cases, level, method="weibull") - counts[TODAY:].sum()
    return ends


def _projected(fit, network, seed):
    return contagio.simulate(
        *(network, "SEIR"),
        fitted={"from": fit, "start": "last_count"},
        until=TODAY + AHEAD,
        outcomes={"so_far": f"at(infections, {TODAY})"},
        scenarios=SCENARIOS,
        baseline="closed",
        seed=seed,
    )


def on_network(seed):
    # The seeds under 1,000 are for tuning.
    counts, truth = outbreak(1000 + seed)
    fit = contagio.calibrate(
        *(town(), "SEIR"),
        **_keys(counts, seed),
        method="likelihood",
        parameters=BOUNDS,
        interventions=[CLOSED],
    )
    return _errors(fit.summary, _projected(fit, town(), seed), counts, truth)


def _keys(counts, seed):
    counting = {"observed": "incidence", "likelihood": "poisson", "reporting_fraction": REPORTED}
    return DISEASE | counting | {"data": counts[:TODAY], "seed": seed}


@cache
def _everyone():
    return contagio.generate("erdos_renyi", nodes=PEOPLE, mean_degree=PEOPLE // 4)


def well_mixed(seed):
    """It has no layers, so the share of transmission that the closure leaves is fitted too."""
    counts, truth = outbreak(1000 + seed)
    parameters = {"r0": [0.5, 6], "interventions.0.scale_transmission": [0.05, 1.5]}
    keys = _keys(counts, seed) | {"interventions": [{"at": LOCKDOWN}], "parameters": parameters}
    fit = contagio.fit(PEOPLE, "SEIR", process_noise=True, chains=2, iterations=600, **keys)
    projected = _projected(fit, _everyone(), seed)
    low, high = np.quantile(projected.runs.so_far, [0.025, 0.975])
    return _errors({"ever_infected_low": low, "ever_infected_high": high}, projected, counts, truth)


_OF_BOTH = dict.fromkeys(["ever_infected", "forecast", "reopening"], 0)
NETWORK_FITS = {
    "projection: by likelihood": Setting(on_network, lambda: _OF_BOTH | dict.fromkeys(BOUNDS, 0)),
    "projection: well mixed": Setting(well_mixed, lambda: _OF_BOTH),
}

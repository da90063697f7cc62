import numpy as np
import pytest

import contagio
from contagio.inference.estimates import Search
from contagio.inference.optimiser import NoOptimum
from contagio.inference.simulated import Outbreaks, fit_outbreaks
from contagio.processes.outcome import stored_arrays
from contagio.theory.population import populate
from contagio.theory.problem import Problem, Theory

NETWORK = contagio.generate("erdos_renyi", nodes=20_000, mean_degree=8)
TRUTH = {"transmission_rate": 0.4, "recovery_rate": 1.3}


def fit(parameters, seed=0, closure="edge_based", replicates=60, **keys):
    out = contagio.simulate(NETWORK, "SIR", replicates=replicates, seed=seed, **TRUTH | keys)
    outbreaks = Outbreaks(
        stored_arrays(out)["times"],
        stored_arrays(out)["infected"],
        None,
        out.summary["major_peak_infected"],
        out.summary["major_attack_rate"],
        True,
    )
    theory = Theory.parse(closure, {"model": "SIR", **TRUTH})
    problem = Problem(theory, populate([NETWORK], theory.epidemic, 0))
    return fit_outbreaks(
        problem, Search.parse({"parameters": parameters, "starts": 1}), outbreaks, 0
    ).summary


def test_known_rates_come_back_despite_random_delays():
    summary = fit({"transmission_rate": [0, 3], "recovery_rate": [0, 9]}, replicates=150)
    assert summary["status"] == "converged"
    assert summary["curve_error"] < 0.01
    for name, value in TRUTH.items():
        assert summary[name] == pytest.approx(value, abs=4 * summary[f"{name}_se"])
        assert summary[f"{name}_low"] < summary[name] < summary[f"{name}_high"] < 1.02 * value


def test_the_standard_error_is_the_scatter_between_sets_of_runs():
    fits = [fit({"transmission_rate": [0.1, 1]}, seed, "homogeneous", 20) for seed in range(25)]
    scatter = np.std([each["transmission_rate"] for each in fits], ddof=1)
    assert np.mean([each["transmission_rate_se"] for each in fits]) == pytest.approx(
        scatter, rel=0.4
    )


def test_a_bound_is_reported():
    summary = fit({"transmission_rate": [0.1, 0.3]})
    assert summary["status"] == "on a bound"
    assert "transmission_rate" in summary["note"]


def test_without_outbreaks_there_is_no_fit():
    with pytest.raises(NoOptimum, match="no major outbreak"):
        fit({"transmission_rate": [0, 1]}, transmission_rate=0.01)

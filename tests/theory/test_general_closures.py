"""The closures that take any definition: homogeneous and edge_based."""

import math

import EoN
import numpy as np
import pytest
from scipy.optimize import brentq

import contagio
from contagio import InputError

SIR = {"transmission_rate": 0.4, "recovery_rate": 1, "initial_infected": 100}
SILENT = {
    "compartments": ["S", "E", "I", "A", "Q", "R"],
    "infected": ["E", "I", "A", "Q"],
    "transitions": [
        {"from": "S", "to": "E", "by": "I", "rate": "beta"},
        {"from": "S", "to": "E", "by": "A", "rate": ["beta", 0.5]},
        {
            "from": "E",
            "to": {"A": 0.4, "I": "rest"},
            "period": {"distribution": "gamma", "mean": 2, "shape": 3},
        },
        {"from": "I", "to": "Q", "rate": 1},
        {"from": "I", "to": "R", "rate": 0.25},
        {"from": "A", "to": "R", "rate": 0.5},
    ],
}


def well_mixed(model, **keys):
    return contagio.mean_field(1000, model, closure="homogeneous", **keys)


def test_textbook_solutions():
    si = well_mixed("SI", transmission_rate=2).curves
    assert si.I.to_numpy() / 1000 == pytest.approx(1 / (1 + 999 * np.exp(-2 * si.time)), abs=1e-6)
    sis = well_mixed("SIS", transmission_rate=4, recovery_rate=1, until=50).summary
    assert sis["final_infected"] == pytest.approx(750, abs=1e-3)
    assert math.isnan(sis["attack_rate"])
    sir = well_mixed("SIR", transmission_rate=2, recovery_rate=1).summary
    assert sir["attack_rate"] == pytest.approx(
        brentq(lambda r: 1 - 0.999 * math.exp(-2 * r) - r, 0.1, 1), abs=1e-7
    )
    assert sir["peak_infected"] == pytest.approx(1000 - 500 * (1 + math.log(1.998)), abs=1e-3)
    assert (sir["r0"], sir["growth_rate"], sir["threshold"]) == pytest.approx((2, 1, 1))


def test_r0_of_a_definition():
    assert well_mixed(SILENT, parameters={"beta": 2}).summary["r0"] == pytest.approx(
        0.6 * 2 / 1.25 + 0.4 * 1 / 0.5
    )
    on_links = contagio.mean_field({5: 1000}, SILENT, parameters={"beta": 2}).summary["r0"]
    assert on_links == pytest.approx(4 * (0.6 * 2 / 3.25 + 0.4 * 1 / 1.5))
    seir = well_mixed(
        "SEIR",
        transmission_rate=3,
        incubation_rate=2,
        recovery_rate=1,
        turnover_rate=0.1,
        until=900,
    ).summary
    assert seir["r0"] == pytest.approx(3 * 2 / 2.1 / 1.1)
    assert seir["final_S"] == pytest.approx(1000 / seir["r0"])


def test_edge_based_against_eon():
    network = contagio.generate("barabasi_albert", nodes=2000, mean_degree=6)
    ours = contagio.mean_field(network, "SIR", until=10, **SIR).curves
    _, *theirs = EoN.EBCM_from_graph(network.to_networkx(), 0.4, 1, rho=0.05, tmax=10, tcount=501)
    assert pytest.approx(np.array(theirs), abs=0.01) == ours[["S", "I", "R"]].to_numpy().T


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("SIR", SIR | {"immune": {"top": 0.02, "by": "degree"}}),
        (
            "SIR",
            SIR
            | {
                "seasonality": {"amplitude": 0.5, "period": 3},
                "interventions": [{"at": 1, "until": 2, "scale_transmission": 0.2}],
            },
        ),
        (SILENT, {"parameters": {"beta": 0.6}}),
    ],
)
def test_edge_based_is_the_limit_of_simulation(model, keys):
    network = contagio.generate(
        "configuration", nodes=50_000, exponent=2.5, min_degree=3, max_degree=40
    )
    keys = keys | {"initial_infected": 1000, "until": 25}
    ode = contagio.mean_field(network, model, **keys).curves
    simulated = contagio.simulate(network, model, replicates=20, **keys).curves
    for name in ("S", "I"):
        assert np.interp(simulated.time, ode.time, ode[name]) == pytest.approx(
            simulated[name].to_numpy(), abs=300
        )


def test_homogeneous_is_the_limit_of_a_complete_graph():
    network = contagio.generate("complete", nodes=1500)
    keys = {
        "transmission_rate": 3 / 1500,
        "latent_period": {"distribution": "gamma", "mean": 1, "shape": 2},
        "recovery_rate": 1,
        "waning_rate": 0.2,
        "turnover_rate": 0.1,
        "import_rate": 5,
        "initial_infected": 100,
        "immune": 100,
        "interventions": [{"at": 2, "vaccinate": {"fraction": 0.5}, "efficacy": 0.6}],
        "until": 10,
    }
    ode = contagio.mean_field(network, "SEIRS", closure="homogeneous", **keys).curves
    simulated = contagio.simulate(network, "SEIRS", replicates=100, **keys).curves.query(
        "time != 2"
    )
    for name in ("S", "E", "I", "R", "immune", "infections"):
        assert np.interp(simulated.time, ode.time, ode[name]) == pytest.approx(
            simulated[name].to_numpy(), abs=9, rel=0.02
        )


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("SIS", {"until": 5}, "edge_based has no equations for a return to S"),
        ("SIR", {"turnover_rate": 1, "until": 5}, "turnover"),
        ("SIR", {"time_step": 1}, "time_step"),
        ("SIR", {"weighted": True}, "weighted"),
        (
            "SIR",
            {"recovery_rate": None, "infectious_period": {"distribution": "fixed", "mean": 1}},
            "fixed duration in I",
        ),
        ("SIR", {"closure": "edgebased"}, "Did you mean"),
        ("SIR", {"replicates": 5}, "unknown key"),
    ],
)
def test_what_the_equations_lack_is_refused(model, keys, message):
    with pytest.raises(InputError, match=message):
        contagio.mean_field({4: 1000}, model, **SIR | keys)

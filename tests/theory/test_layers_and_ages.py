"""Closures with layers, ages and timed changes, against closed forms and dense simulations."""

import math

import numpy as np
import pytest

import contagio
from contagio import InputError
from contagio.models.epidemic import Epidemic
from contagio.theory.closures import CLOSURES

MATRIX, BANDS = np.array([[80, 30, 5], [10, 50, 10], [5, 30, 10]]), [0, 20, 65]
TOWN = contagio.generate(
    "population",
    nodes=6000,
    ages={"0-19": 0.2, "20-64": 0.6, "65+": 0.2},
    layers={"near": {"contact_matrix": MATRIX, "age_bands": BANDS}, "far": {"mean_degree": 100}},
)
SIR = {
    "transmission_rate": {"near": 0.02, "far": 0.005},
    "recovery_rate": 1,
    "initial_infected": 60,
}
AGED = {"closure": "age_structured", "age_bands": BANDS}
BY_AGE = {"attribute": "age", "values": {"0-19": 1.5, "20-64": 1, "65+": 0.5}}


def test_r0_and_the_final_size_are_those_of_the_matrix():
    solved = contagio.mean_field(
        TOWN, "SIR", **AGED, **SIR | {"layers": "near", "transmission_rate": 0.02}
    )
    sizes = np.ones(3)
    for _ in range(500):
        sizes = 1 - 0.99 * np.exp(-0.02 * MATRIX @ sizes)
    assert solved.summary["r0"] == pytest.approx(
        0.02 * np.linalg.eigvals(MATRIX).real.max(), rel=1e-4
    )
    assert solved.groups.group.tolist() == ["0-19", "20-64", "65+"]
    assert solved.groups.attack_rate.tolist() == pytest.approx(sizes, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "more"), [("SIS", {}), ("SEIR", {"incubation_rate": 2, "turnover_rate": 0.1})]
)
def test_a_single_band_is_well_mixed(model, more):
    keys = SIR | more | {"until": 40}
    one, mixed = (
        contagio.mean_field(TOWN, model, **keys, **own).summary
        for own in (AGED | {"age_bands": [0]}, {"closure": "homogeneous"})
    )
    for name in ("r0", "growth_rate", "threshold", "peak_infected", "endemic_I", "damping_rate"):
        assert one[name] == pytest.approx(mixed[name], rel=1e-4)


def test_well_mixed_layers_add_up():
    solved = contagio.mean_field(TOWN, "SIR", closure="homogeneous", **SIR)
    assert solved.summary["r0"] == pytest.approx(
        0.02 * MATRIX.sum(axis=1) @ [0.2, 0.6, 0.2] + 0.5, rel=1e-4
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"recovery_rate": BY_AGE, "susceptibility": BY_AGE, "initial": {"R": {"fraction": 0.1}}},
        {"interventions": [{"at": 1, "until": 25, "scale_transmission": 0.5, "layers": "near"}]},
        {
            "interventions": [
                {"at": 2, "set": {"recovery_rate": 1.5, "transmission_rate.far": 0.01}}
            ]
        },
        {
            "interventions": [
                {
                    "every": 0.5,
                    "vaccinate": {"top": 0.08, "by": "age"},
                    "efficacy": 0.7,
                    "leaky": True,
                }
            ]
        },
        {
            "interventions": [
                {"every": 0.5, "until": 4, "vaccinate": {"fraction": 0.08}, "efficacy": 0.6}
            ]
        },
    ],
    ids=["by age", "a closure", "set", "leaky by age", "a roll-out"],
)
def test_the_age_structured_closure_follows_a_dense_network(keys):
    keys = SIR | keys | {"until": 30}
    solved = contagio.mean_field(TOWN, "SIR", **AGED, **keys)
    plain = contagio.mean_field(TOWN, "SIR", **AGED, **SIR)
    simulated = contagio.simulate(
        TOWN, "SIR", replicates=60, count_by="age", count_bands=BANDS, **keys
    )
    assert solved.groups.attack_rate.tolist() == pytest.approx(
        simulated.groups.attack_rate, abs=0.03
    )
    assert np.abs(solved.groups.attack_rate - plain.groups.attack_rate).max() > 0.07


def test_a_roll_out_without_infection_protects_by_its_efficacy():
    rounds = {"every": 1, "vaccinate": {"fraction": 0.3}, "efficacy": 0.6}
    keys = {"transmission_rate": 0, "recovery_rate": 1, "initial_infected": 0, "until": 9}
    solved = contagio.mean_field(1000, "SIR", closure="homogeneous", interventions=[rounds], **keys)
    assert solved.summary["final_immune"] == pytest.approx(600)


@pytest.mark.parametrize(
    "closure",
    [name for name, kind in CLOSURES.items() if "set" in kind.features and name != "vector_host"],
)
def test_setting_the_transmission_rate_is_scaling_it(closure):
    network = contagio.generate(
        "population", nodes=100, ages={"0+": 1}, layers={"all": {"mean_degree": 4}}
    )
    keys = {"transmission_rate": 1, "recovery_rate": 1, "until": 6, "closure": closure}
    scaled, changed, plain = (
        contagio.mean_field(
            network, "SIR", interventions=[{"at": 1, "until": 3} | rule], **keys
        ).curves.I
        for rule in (
            {"scale_transmission": 0.2},
            {"set": {"transmission_rate": 0.2}},
            {"scale_transmission": 1},
        )
    )
    assert changed.tolist() == pytest.approx(scaled, rel=1e-4, abs=1e-6)
    assert (plain - scaled).abs().max() > 1


def test_a_rate_that_starts_at_zero_can_be_set():
    keys = {"transmission_rate": 0, "recovery_rate": 0, "initial_infected": 100, "until": 5}
    treated = [{"at": 2, "set": {"recovery_rate": 0.5}}]
    solved = contagio.mean_field(1000, "SIR", closure="homogeneous", interventions=treated, **keys)
    assert solved.summary["final_I"] == pytest.approx(100 * math.exp(-1.5))


def test_the_strength_of_a_change_can_be_fitted():
    keys = {
        "recovery_rate": 0.5,
        "transmission_rate": 1,
        "initial_infected": 10,
        "closure": "homogeneous",
    }
    truth = contagio.mean_field(
        10_000,
        "SIR",
        until=25,
        interventions=[{"at": 6, "set": {"transmission_rate": 0.6}}],
        **keys,
    )
    counts = np.interp(np.arange(1, 26), truth.curves.time, truth.curves.I)
    fitted = contagio.fit(
        10_000,
        "SIR",
        data=counts.tolist(),
        observed="prevalence",
        interventions=[{"at": 6, "set": {"transmission_rate": 1}}],
        parameters={"interventions.0.set.transmission_rate": [0, 2]},
        **keys,
    )
    assert fitted.summary["interventions.0.set.transmission_rate"] == pytest.approx(0.6, rel=1e-3)


@pytest.mark.parametrize("closure", [name for name in CLOSURES if name != "vector_host"])
@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({"interventions": [{"when": {"I": {"above": 5}}, "scale_transmission": 0}]}, "when"),
        ({"interventions": [{"on_entering": "I", "isolate": 1}]}, "on_entering"),
        (
            {"interventions": [{"at": 1, "until": {"I": {"below": 5}}, "scale_transmission": 0}]},
            "until a",
        ),
        ({"interventions": [{"at": 1, "move": 5, "to": "I"}]}, "move"),
        ({"infectiousness_profile": [1, 2]}, "infectiousness_profile"),
        ({"rewiring": {"from": "S", "away_from": "I", "to": "S", "rate": 1}}, "rewiring"),
    ],
)
def test_what_no_closure_declares_is_refused(closure, keys, name):
    keys = keys | {"transmission_rate": 1, "recovery_rate": 1, "until": 9}
    own = {key: 2 for key, field in CLOSURES[closure].model_fields.items() if field.is_required()}
    with pytest.raises(InputError, match=f"has no equations for {name}"):
        contagio.mean_field(TOWN, "SIR", closure=closure, **keys, **own)


def test_a_closure_refuses_a_key_that_it_has_never_heard_of():
    class Novel(Epidemic):
        travel: float = 0

    epidemic = Novel.parse(
        {"model": "SIR", "transmission_rate": 1, "recovery_rate": 1, "travel": 1}
    )
    with pytest.raises(InputError, match="has no equations for travel"):
        CLOSURES["homogeneous"]().check("homogeneous", epidemic)


def test_pair_closures_refuse_rates_by_layer():
    with pytest.raises(InputError, match="has no equations for rates by layer"):
        contagio.mean_field(TOWN, "SIR", closure="edge_based", **SIR)

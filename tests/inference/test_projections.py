"""Simulations that go on from a fit."""

import threading
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
import yaml
from reference import network_fits
from reference.network_fits import DISEASE

import contagio
from contagio import InputError
from contagio.base.cautions import collecting_warnings
from contagio.engine.particles import INFECTIONS, Particles
from contagio.engine.scripts import Leg, Script, ScriptedRunner
from contagio.engine.signals import SignalRecorder
from contagio.models.signals import Signal
from contagio.processes.epidemics.paused import Paused
from contagio.processes.epidemics.replicates import prepare

pytestmark = pytest.mark.filterwarnings("ignore::contagio.ContagioWarning")
TODAY, CLOSED = 28, network_fits.CLOSED | {"at": 14}
town = partial(network_fits.town, 1000)
GAMMA = {"distribution": "gamma", "mean": 4, "shape": 3}
TRACING = {"delay": 1, "probability": 0.7, "quarantine": {"duration": 5}}
FEATURES = {
    "durations": {
        "infectious_period": GAMMA,
        "latent_period": {"distribution": "fixed", "mean": 1.5},
    },
    "timed": {"temporal": True, "loop": True, "transmission_rate": 0.5},
    "groups": {"mixing_groups": ["home", "work"], "susceptibility": GAMMA | {"mean": 1.5}},
    "steps": {"time_step": 0.5, "infectious_period": GAMMA},
    "profile": {"infectiousness_profile": {0: 0.2, 3: 2, 6: 0.5}},
    "traits": {"infectiousness": GAMMA | {"mean": 1}, "susceptibility": GAMMA | {"mean": 1}},
    "outside": {
        "import_rate": 0.7,
        "turnover_rate": 0.02,
        "seasonality": {"amplitude": 0.5, "period": 9},
    },
    "tracing": {
        "interventions": [
            {
                "on_entering": "I",
                "delay": GAMMA | {"mean": 2},
                "isolate": {"duration": 4},
                "trace": TRACING,
            }
        ]
    },
    "roll-out": {
        "interventions": [
            {"at": 2, "every": 1, "vaccinate": {"count": 40}, "efficacy": 0.7, "onset": 1.5}
        ]
    },
    "leaky": {
        "interventions": [{"at": 3, "vaccinate": {"fraction": 0.6}, "efficacy": 0.7, "leaky": True}]
    },
    "trigger": {
        "interventions": [
            {"when": {"infected": {"above": 40}}, "duration": 3, "set": {"recovery_rate": 0.6}}
        ]
    },
    "rings": {
        "interventions": [
            {"on_entering": "I", "reach": {"contacts": 1}, "vaccinate": {"fraction": 0.5}}
        ]
    },
    "tests": {
        "interventions": [
            {"every": 2, "test": {"delay": 1}, "probability": 0.5},
            {"on_positive": True, "isolate": {"duration": 6}},
        ]
    },
}


def network_for(feature):
    rng, nodes = np.random.default_rng(0), np.arange(1000)
    links = pd.DataFrame(
        rng.permuted(np.tile(nodes, (2, 6)), axis=1).T, columns=["source", "target"]
    )
    links = links.query("source != target")
    if feature == "timed":
        return contagio.Network.from_pandas(links.assign(time=rng.integers(5, size=len(links))))
    if feature == "groups":
        places = pd.DataFrame({"node": nodes, "home": nodes // 4, "work": nodes % 50})
        return contagio.Network.from_pandas(links, places)
    return town()


def keys_with(feature):
    keys = {
        "model": "SEIR",
        "transmission_rate": 0.09,
        "initial_infected": 15,
        "until": 13,
    } | FEATURES[feature]
    periods = {"recovery_rate": "infectious_period", "incubation_rate": "latent_period"}
    return {rate: DISEASE[rate] for rate, period in periods.items() if period not in keys} | keys


@pytest.mark.parametrize("feature", FEATURES)
def test_pauses_and_copies_change_no_distribution_and_a_script_repeats_a_particle(feature):
    network = network_for(feature)
    epidemic, rng, count = (
        Paused.parse(keys_with(feature)),
        np.random.default_rng(1),
        1500,
    )
    engine, signals = prepare(epidemic, network, (0, 0)), [Signal(False, (1,)), Signal(False, (2,))]
    gauges = epidemic.gauges(engine, signals, epidemic.members(network, signals))
    grid, keys = epidemic.in_steps(np.arange(13.0)), rng.integers(2**52, size=(13, count))
    particles, lineage = Particles(engine, gauges, grid, count), []
    for at in range(13):
        lineage.append(rng.permutation(count) if at else np.arange(count))
        particles.go_on(at, at, lineage[-1], keys[at], np.ones(count))
    plain = contagio.simulate(network, replicates=count, **keys_with(feature) | {"until": 12}).runs
    for own, column in zip(
        particles.signals[-1, [0, 1, INFECTIONS]], ["final_E", "final_I", "infections"], strict=True
    ):
        assert abs(own.mean() - plain[column].mean()) < 4 * own.std() * (2 / count) ** 0.5
        assert own.std() == pytest.approx(plain[column].std(), rel=0.12)
    path = [7]
    for parents in lineage[:0:-1]:
        path.insert(0, parents[path[0]])
    name, *later = keys[np.arange(13), path].tolist()
    script = Script(name, [*map(Leg, grid[1:], later), Leg(np.inf)])
    runner = ScriptedRunner(engine, [SignalRecorder(gauges, grid)], lambda _: script)
    repeated = runner(range(1), threading.Event())["signals"][0]
    assert repeated.T.tolist() == particles.signals[np.arange(13), :2, path].tolist()


@cache
def fit(**more):
    keys = DISEASE | {"transmission_rate": 0.06, "until": TODAY, "curve_step": 1}
    true = contagio.simulate(town(), "SEIR", interventions=[CLOSED], **keys).curves.infections
    counts = np.random.default_rng(0).poisson(0.6 * np.diff(true))
    data = pd.DataFrame({"date": pd.date_range("2024-03-02", periods=TODAY), "cases": counts})
    keys = DISEASE | {"data": data, "observed": "incidence", "likelihood": "poisson"}
    keys |= {"reporting_fraction": 0.6, "interventions": [CLOSED]} | more
    keys |= {"parameters": {"r0": [0.5, 5]}}
    if "method" in more:
        return contagio.calibrate(town(), "SEIR", iterations=30, particles=24, **keys)
    keys["interventions"] = [{"at": 14, "scale_transmission": 0.5}]
    return contagio.fit(1000, "SEIR", **keys)


def projected(start="last_count", of=None, network=None, **keys):
    fitted = {"from": of or fit(method="likelihood"), "start": start, "draws": 40}
    keys = {"until": 50, "curve_step": 1} | keys
    return contagio.simulate(network or town(), "SEIR", fitted=fitted, **keys)


def test_each_run_has_its_draws_past_and_a_future_of_its_own():
    found = projected(replicates=2, outcomes={"so_far": f"at(infections, {TODAY})"})
    runs, draws = found.runs, fit(method="likelihood").draws
    assert runs.so_far.tolist() == draws.ever_infected[:40].repeat(2).tolist()
    assert (runs.groupby("draw").ever_infected.nunique() == 2).mean() > 0.8
    seen = found.predictions.query("not forecast")
    assert seen.date.iloc[-1] == "2024-03-29"
    assert seen.observed.between(seen.predicted_low, seen.predicted_high).mean() > 0.85
    assert seen.expected.sum() == pytest.approx(seen.observed.sum(), rel=0.1)


LATER = [
    {"at": 35, "vaccinate": {"fraction": 0.5}},
    {"at": 35, "set": {"transmission_rate.home": 0.5, "recovery_rate": 1}},
    {"at": 35, "on_entering": "I", "isolate": {"duration": 5}, "trace": TRACING},
    {"at": 35, "scale_transmission": 3},
    {"at": 35, "move": {"count": 20}, "from": "S", "to": "I"},
    {"at": 35, "set": {"import_rate": 3}},
    {"at": 35, "call": lambda state: state.scale_transmission(0.1)},
]


@pytest.mark.parametrize(
    "interventions", [[CLOSED | {"until": "2024-04-05"}], *([CLOSED, each] for each in LATER)]
)
def test_scenarios_are_the_same_run_for_run_until_they_act(interventions):
    outcomes = {"then": "at(infections, 34.99)", "ill": "at(I, 34.99)"}
    one, other = (
        projected(outcomes=outcomes, **keys).runs for keys in ({}, {"interventions": interventions})
    )
    pd.testing.assert_frame_equal(one[[*outcomes]], other[[*outcomes]])
    assert not one.ever_infected.equals(other.ever_infected)


@pytest.mark.parametrize("start", ["last_count", 20, 17.5, "2024-03-18"])
def test_what_a_scenario_changes_holds_from_the_start(start):
    time = {"last_count": TODAY, "2024-03-18": 17}.get(start, start)
    scenarios = {"same": {}, "stop": {"transmission_rate": 0}, "lifted": {"interventions": []}}
    scenarios |= {
        "ended": {"interventions.0.until": time},
        "whole": {"interventions.0.scale_transmission": 1},
    }
    found = projected(start, scenarios=scenarios, outcomes={"so_far": f"at(infections, {time})"})
    runs = {name: own.reset_index() for name, own in found.runs.groupby("scenario")}
    assert all(own.so_far.equals(runs["same"].so_far) for own in runs.values())
    assert runs["stop"].infections.tolist() == runs["stop"].so_far.tolist()
    assert runs["lifted"].infections.equals(runs["ended"].infections)
    assert runs["lifted"].infections.equals(runs["whole"].infections)
    assert runs["lifted"].infections.mean() > runs["same"].infections.mean() + 50


def test_each_draw_of_a_plain_fit_is_dealt_out_as_its_equations_count():
    crowd, own = contagio.generate("erdos_renyi", nodes=1000, mean_degree=100), fit()
    runs = projected(of=own, network=crowd, outcomes={"so_far": f"at(infections, {TODAY})"}).runs
    keys = DISEASE | {"interventions": [{"at": 14, "scale_transmission": 0.5}], "until": TODAY}
    for rate, so_far in zip(own.values.draws["transmission_rate"][:8], runs.so_far, strict=False):
        solved = contagio.mean_field(
            1000, "SEIR", closure="homogeneous", transmission_rate=rate, **keys
        )
        assert so_far == pytest.approx(1000 * solved.summary["attack_rate"], abs=1.5)


@pytest.mark.parametrize(
    "more",
    [
        {"process_noise": True, "chains": 2, "iterations": 100},
        {"random_walk": 7, "chains": 2, "iterations": 40},
    ],
)
def test_a_well_mixed_fit_is_dealt_out_as_it_counted(more):
    crowd = contagio.generate("erdos_renyi", nodes=1000, mean_degree=100)
    own = fit(forecast=7, **more)
    found = projected(of=own, network=crowd, until=TODAY + 7)
    past, ahead = (
        [table.query(rows).expected.sum() for table in (found.predictions, own.predictions)]
        for rows in ("not forecast", "forecast")
    )
    assert past[0] == pytest.approx(past[1], rel=0.05)
    assert ahead[0] == pytest.approx(ahead[1], rel=0.25)


def test_a_walk_on_the_network_is_repeated_and_carried_on():
    own = fit(method="likelihood", random_walk=7, forecast=14)
    runs = projected(of=own, outcomes={"so_far": f"at(infections, {TODAY})"}).runs
    assert runs.so_far.tolist() == own.draws.ever_infected[:40].tolist()
    assert np.ptp(own.values.walk["draws"], axis=0)[1:].all()


def test_a_scenario_without_a_list_beside_one_with_is_warned_of():
    with collecting_warnings() as warnings:
        projected(scenarios={"open": {}, "closed": {"interventions": [CLOSED]}})
    assert any("lifts the fit's interventions" in each for each in warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": 40}, "should lie between 0 and the last fitted count"),
        ({"start": "today"}, "should be last_count, a time or a date"),
        ({"until": 20}, "until: should be later than the start"),
        ({"interventions": [CLOSED | {"at": 7}]}, "set an earlier start"),
        ({"interventions": [CLOSED | {"until": 20}]}, "set an earlier start"),
        ({"initial_infected": 3}, "cannot change as a run goes on"),
        ({"infectious_period": GAMMA}, "cannot change as a run goes on"),
        ({"network": contagio.generate("complete", nodes=9)}, "needs the network of the fit"),
        ({"only": "final_size", "curve_step": None}, "only: cannot go with start"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(InputError, match=message):
        projected(**keys)


def test_a_projection_is_not_tried_as_if_it_began_at_time_0():
    fitted = {"from": fit(method="likelihood"), "start": 9}
    with pytest.raises(InputError, match="cannot be calibrated or varied"):
        contagio.sensitivity(
            town(),
            "SEIR",
            fitted=fitted,
            parameters={"recovery_rate": [1, 2]},
            of="attack_rate",
            incubation_rate=1,
        )


STUDY = """
networks:
  town: {generator: population, nodes: 600, ages: {0-19: 0.3, 20-99: 0.7},
         layers: {all: {mean_degree: 8}}}
simulations:
  outbreak: {model: SIR, transmission_rate: 1, recovery_rate: 0.25, initial_infected: 8,
             start_date: 2025-03-01, count_by: age, count_bands: [0, 20]}
  ahead:
    fitted: {from: cases, start: last_count, draws: 30}
    until: 2025-03-21
    scenarios: {none: {}, vaccine: {interventions: [{at: 2025-03-12, vaccinate: {fraction: 0.8}}]}}
    baseline: none
fits:
  cases:
    method: likelihood
    simulation: outbreak
    data: {date: [2025-03-03, 2025-03-05, 2025-03-07, 2025-03-09],
           young: [1, 3, 2, 5], old: [3, 4, 8, 9]}
    likelihood: poisson
    observations:
      young: {column: young, entering: I, group: 0-19,
              delay: {distribution: gamma, mean: 1, sd: 0.5}}
      old: {column: old, entering: I, group: 20+}
    parameters: {r0: [0.5, 4]}
    forecast: 2
    backtest: {from: 2025-03-07, every: 2}
    iterations: 20
    chains: 2
"""


def test_a_study_fits_by_age_backtests_and_projects_as_python_does(run):
    folder, keys = run(STUDY), yaml.safe_load(STUDY)
    study = contagio.load(folder)
    generator = keys["networks"]["town"]
    network = contagio.generate(generator.pop("generator"), **generator)
    simulation, own = keys["simulations"]["outbreak"], keys["fits"]["cases"]
    del own["simulation"], simulation["transmission_rate"]
    direct = contagio.calibrate(network, simulation.pop("model"), **simulation, **own)
    stored = pd.read_csv(folder / "tables/cases.draws.csv")
    assert stored.r0.to_numpy() == pytest.approx(direct.draws.r0.to_numpy())
    assert len(direct.backtest) == len(pd.read_csv(folder / "tables/cases.backtest.csv")) == 2
    expected = direct.predictions.groupby("observation").expected.sum()
    assert 1.5 < expected["old"] / expected["young"] < 5
    ahead = keys["simulations"]["ahead"]
    ahead["fitted"]["from"] = direct
    runs = contagio.simulate(network, "SIR", **ahead).runs
    assert (
        runs.ever_infected.tolist()
        == pd.read_csv(folder / "tables/ahead.runs.csv").ever_infected.tolist()
    )
    assert (study.folder / "figures/ahead_projection.png").exists()


UNDER_WAY = [
    CLOSED | {"name": "closure"},
    {"at": 1, "every": 1, "vaccinate": {"count": 30}, "efficacy": 0.2},
    {"at": 2, "every": 1, "vaccinate": {"count": 10, "where": {"compartment": "S"}}, "efficacy": 0},
    {"when": {"infected": {"above": 20}}, "once": True, "duration": 2, "scale_transmission": 0.9},
]


@cache
def with_measures():
    keys = DISEASE | {"observed": "incidence", "parameters": {"r0": [1, 3]}, "chains": 2}
    keys |= {"data": [3, 4, 3, 5, 7, 6, 9, 9, 12, 11, 14, 15, 13, 17, 12, 10], "iterations": 20}
    return contagio.calibrate(town(), "SEIR", method="likelihood", interventions=UNDER_WAY, **keys)


def test_a_roll_out_that_changes_its_pace_reaches_nobody_twice():
    scenarios = {"same": {}, "slower": {"interventions.1.vaccinate.count": 20}}
    scenarios["faster"] = {"interventions.2.vaccinate.count": 900}
    doses = (
        projected(of=with_measures(), until=120, scenarios=scenarios).runs.groupby("scenario").doses
    )
    assert doses.min().min() > 1000
    assert doses.max().max() <= 2000
    assert doses.mean()["slower"] == pytest.approx(doses.mean()["same"], abs=60)


def test_a_loosened_measure_keeps_its_time_in_force_and_outcomes_read_the_new_values():
    key, outcomes = "interventions.0.scale_transmission", {"rate": "recovery_rate"}
    sweep = {key: [0.3, 0.8], "recovery_rate": [0.25, 0.5]}
    found = projected(of=with_measures(), sweep=sweep, outcomes=outcomes | {"left": key})
    assert (found.runs.time_in_force_closure == 36).all()
    assert len(found.periods.query("intervention == 'closure'")) == len(found.runs)
    assert (
        found.runs[["left", "rate"]].to_numpy().tolist() == found.runs[[*sweep]].to_numpy().tolist()
    )
    assert (
        found.predictions.query("not forecast").groupby("time").predicted_high.nunique().max() == 1
    )


def test_a_trigger_is_not_reset_by_a_change():
    with pytest.raises(InputError, match="with this when it cannot change"):
        projected(of=with_measures(), sweep={"interventions.3.scale_transmission": [0.8]})


def test_imports_can_be_stopped_at_the_start():
    scenarios = {"none": {"import_rate": 0}, "ended": {"imports_until": TODAY}}
    runs = projected(
        of=fit(method="likelihood", import_rate=1),
        transmission_rate=0,
        scenarios={k: v | {"transmission_rate": 0} for k, v in scenarios.items()},
        outcomes={"so_far": f"at(infections, {TODAY})"},
    ).runs
    assert runs.infections.tolist() == runs.so_far.tolist()

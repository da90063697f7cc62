"""The engine against the exact distribution of all nodes' joint state, feature by feature."""

import itertools
import math

import pytest
from reference.four_nodes import (
    LINKS,
    OWN_MODELS,
    RUNS,
    TRAIT,
    built_in,
    compare,
    exact,
    linked,
    network,
    weight,
)
from reference.master_equation import compartment_moves

import contagio

CONTACTS = [(0, 1, 0.0), (1, 2, 0.0), (0, 2, 0.5), (1, 2, 0.5), (2, 3, 0.0), (2, 3, 0.5)]
BOTH_CLOCKS = pytest.mark.parametrize("time_step", [None, 0.5], ids=["continuous", "steps"])


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SI", "SIS", "SIR", "SIRS", "SEIR", "SEIRS"])
def test_built_in_models(model, time_step):
    keys, spontaneous, contacts = built_in(model)
    chances = exact(
        compartment_moves(spontaneous, contacts, linked), dict.fromkeys(model), time_step
    )
    out = compare(chances, network(), model, time_step=time_step, **keys)
    mean_infectious = sum(chance * states.count("I") for states, chance in chances.items())
    assert out.curves["I"].iloc[-1] == pytest.approx(mean_infectious, abs=4 * 1.6 / RUNS**0.5)


@BOTH_CLOCKS
@pytest.mark.parametrize("key", ["transmission_rate", "recovery_rate"])
def test_an_error_of_three_per_cent_is_caught(key, time_step):
    keys, spontaneous, contacts = built_in("SIR")
    chances = exact(compartment_moves(spontaneous, contacts, linked), "SIR", time_step)
    with pytest.raises(AssertionError):
        compare(chances, network(), "SIR", time_step=time_step, **keys | {key: keys[key] * 1.03})


def season(time):
    return 1 + 0.9 * math.cos(math.tau * (time - 0.3) / 1.7)


def lockdown(time):
    return (0.2 if 0.5 <= time < 1.5 else 1) * (3 if time >= 1 else 1)


def in_contact(source, target, time):
    return any({i, j} == {source, target} and at <= time < at + 0.5 for i, j, at in CONTACTS)


SEASON = {"seasonality": {"amplitude": 0.9, "period": 1.7, "peak": 0.3}}
LOCKDOWN = {
    "interventions": [
        {"at": 0.5, "until": 1.5, "scale_transmission": 0.2},
        {"at": 1, "scale_transmission": 3},
    ]
}
FEATURES = {
    "weighted": ({"weighted": True}, lambda s, t, time: weight(s, t)),
    "directed": ({"directed": True}, lambda s, t, time: (s, t) in LINKS),
    "susceptibility": (
        {"susceptibility": {"attribute": "trait"}},
        lambda s, t, time: linked(s, t) * TRAIT[t],
    ),
    "infectiousness": (
        {"infectiousness": {"attribute": "trait"}},
        lambda s, t, time: linked(s, t) * TRAIT[s],
    ),
    "seasons": (SEASON, lambda s, t, time: linked(s, t) * season(time)),
    "scaling": (LOCKDOWN, lambda s, t, time: linked(s, t) * lockdown(time)),
    "temporal": ({"temporal": True}, in_contact),
    "loop": ({"temporal": True, "loop": True}, lambda s, t, time: in_contact(s, t, time % 1)),
    "loop with a gap": (
        {"temporal": True, "loop": 1.5},
        lambda s, t, time: in_contact(s, t, time % 1.5),
    ),
    "weights in seasons under lockdown": (
        {"weighted": True} | SEASON | LOCKDOWN,
        lambda s, t, time: weight(s, t) * season(time) * lockdown(time),
    ),
    "contacts in seasons under lockdown": (
        {"temporal": True, "loop": True} | SEASON | LOCKDOWN,
        lambda s, t, time: in_contact(s, t, time % 1) * season(time) * lockdown(time),
    ),
}


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SIR", "SIS"])
@pytest.mark.parametrize("feature", FEATURES)
def test_features_of_links(feature, model, time_step):
    keys, spontaneous, contacts = built_in(model)
    more, strength = FEATURES[feature]
    net = network(directed="directed" in more)
    if "temporal" in more:
        net = contagio.Network.from_edges(
            [c[:2] for c in CONTACTS], times=[100 + c[2] for c in CONTACTS]
        )
    moves = compartment_moves(spontaneous, contacts, strength)
    wave = season if "seasonality" in more else None
    compare(
        exact(moves, dict.fromkeys(model), time_step, wave=wave),
        net,
        model,
        time_step=time_step,
        **keys,
        **more,
    )


@BOTH_CLOCKS
@pytest.mark.parametrize("model", ["SI", "SIS", "SEIR"])
def test_turnover(model, time_step):
    keys, spontaneous, contacts = built_in(model)
    chances = exact(
        compartment_moves(spontaneous, contacts, linked),
        dict.fromkeys(model),
        time_step,
        turnover=0.4,
    )
    compare(chances, network(), model, time_step=time_step, turnover_rate=0.4, **keys)


@pytest.mark.parametrize("model", ["SIS", "SEIR"])
def test_imports(model):
    keys, spontaneous, contacts = built_in(model)

    def arrivals(states, node):
        return [("I", 0.7 / states.count("S"))] if states[node] == "S" else []

    chances = exact(
        compartment_moves(spontaneous, contacts, linked), dict.fromkeys(model), None, extra=arrivals
    )
    compare(chances, network(), model, import_rate=0.7, **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize("at", [0, 0.5])
@pytest.mark.parametrize("model", ["SIS", "SIR"])
def test_vaccination(model, at, time_step):
    keys, spontaneous, contacts = built_in(model)

    def dose(states, node):
        return (
            [("immune", 0.6), ("S", 0.4)]
            if node in (0, 2) and states[node] == "S"
            else [(states[node], 1)]
        )

    moves = compartment_moves(spontaneous, contacts, linked)
    chances = exact(moves, [*dict.fromkeys(model), "immune"], time_step, jumps={at: dose})
    campaign = {"at": at, "vaccinate": {"nodes": [0, 2]}, "efficacy": 0.6}
    compare(chances, network(), model, time_step=time_step, interventions=[campaign], **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize("name", OWN_MODELS)
def test_own_models(name, time_step):
    names, transitions, spontaneous, contacts = OWN_MODELS[name]
    chances = exact(compartment_moves(spontaneous, contacts, linked), names, time_step)
    model = {"compartments": list(names), "transitions": transitions, "index": "I"}
    compare(chances, network(), model, time_step=time_step)


def test_random_index_cases_and_immune_nodes_are_uniform():
    chances = dict.fromkeys(itertools.permutations(["I", "immune", "S", "S"]), 1 / 12)
    compare(
        chances, network(), "SI", transmission_rate=0, initial_infected=1, immune={"fraction": 0.25}
    )

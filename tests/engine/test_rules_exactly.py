"""Layers, triggers, actions and rewiring against the exact distribution on four nodes."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from reference.agreement import assert_distribution, assert_mean
from reference.master_equation import replaced
from reference.with_memory import advance, branch, evolve

import contagio

RUNS, UNTIL, STEP = 60_000, 2.0, 0.5
LINKS = [(0, 1, "home"), (0, 1, "work"), (1, 2, "home"), (0, 2, "work"), (2, 3, "work")]
WEIGHTS = [1.0, 2.0, 0.5, 1.5, 0.7]
AGES = [40, 10, 70, 30]
BOTH_CLOCKS = pytest.mark.parametrize("time_step", [None, STEP], ids=["continuous", "steps"])
BOTH_MODELS = pytest.mark.parametrize("model", ["SIR", "SIS"])
RATES = {"transmission_rate": 1.0, "recovery_rate": 0.8}


def network(**more):
    pairs, layers = [link[:2] for link in LINKS], [link[2] for link in LINKS]
    built = contagio.Network.from_edges(pairs, layers=layers, **more)
    return replace(built, attributes={"age": np.array(AGES)})


def around(node):
    return [(a + b - node, layer) for a, b, layer in LINKS if node in (a, b)]


def moves_of(model, transmission=lambda *_: 1.0, recovery=lambda *_: 0.8):
    """From transmission(source, target, layer, memory, time) and recovery(node, memory, time)."""

    def moves(states, memory, node, time):
        if states[node] == "I":
            return [(model[-1], recovery(node, memory, time))]
        sources = [each for each in around(node) if states[each[0]] == "I" and states[node] == "S"]
        return [("I", sum(transmission(s, node, layer, memory, time) for s, layer in sources))]

    return moves


def forgets(before, after, memory):
    return [(memory, 1)]


def exact(moves, time_step, react=forgets, memory=None, jumps=None, start="ISSS"):
    states = tuple(start)
    chances = {(states, kept): share for kept, share in react(("S",) * 4, states, memory)}
    for time in np.arange(0, UNTIL, STEP):
        if jumps and time in jumps:
            chances = branch(chances, jumps[time])
        chances = advance(chances, moves, react, time, STEP, stepped=bool(time_step))
    return chances


def compare(chances, model, time_step, net=None, **keys):
    keys = ({} if "initial" in keys else {"initial_infected": {"nodes": [0]}}) | keys
    keys = (RATES if isinstance(model, str) else {}) | keys
    out = contagio.simulate(
        net or network(),
        model,
        until=UNTIL,
        replicates=RUNS,
        record="final_states",
        time_step=time_step,
        **keys,
    )
    states = out.final_states["state"].cat
    joint = list(itertools.product(states.categories, repeat=4))
    codes = states.codes.to_numpy().reshape(RUNS, 4) @ len(states.categories) ** np.arange(
        3, -1, -1
    )
    expected = Counter()
    for (each, _), chance in chances.items():
        expected[each] += chance
    assert_distribution(
        np.bincount(codes, minlength=len(joint)), [expected[each] for each in joint]
    )
    return out


def by_age(young, adult, old):
    return {"attribute": "age", "values": {"0-19": young, "20-64": adult, "65+": old}}


def of_age(node, *values):
    return values[(AGES[node] >= 20) + (AGES[node] >= 65)]


def weight_of(source, target, layer):
    return WEIGHTS[LINKS.index((min(source, target), max(source, target), layer))]


def isolated(node, layer, time):
    strict = 0.0 if node == 2 and 1 <= time < 1.5 else 1
    return min(0.3 if node in (1, 2) and layer == "home" and 0.5 <= time < 2 else 1, strict)


# Each has its keys, its transmission and its recovery.
TIMED = {
    "hazards add over layers": ({}, lambda *_: 1, None),
    "rates by layer": (
        {"transmission_rate": {"home": 2, "work": 0.3}},
        lambda s, t, layer, *_: {"home": 2, "work": 0.3}[layer],
        None,
    ),
    "one layer only": ({"layers": "work"}, lambda s, t, layer, *_: layer == "work", None),
    "rates by attribute": (
        {
            "transmission_rate": {"home": by_age(2, 1, 0), "work": 0.5},
            "recovery_rate": by_age(2, 0.4, 1),
        },
        lambda s, t, layer, *_: of_age(t, 2, 1, 0) if layer == "home" else 0.5,
        lambda node, *_: of_age(node, 2, 0.4, 1),
    ),
    "a layer closed, and a rise in all": (
        {
            "interventions": [
                {"at": 0.5, "duration": 1, "scale_transmission": 0, "layers": "work"},
                {"at": 0.5, "delay": 0.5, "scale_transmission": 3},
            ]
        },
        lambda s, t, layer, _, time: (
            (layer == "home" or not 0.5 <= time < 1.5) * (1 + 2 * (time >= 1))
        ),
        None,
    ),
    "weekends": (
        {"interventions": [{"at": 0.5, "every": 1, "duration": 0.5, "scale_transmission": 0.1}]},
        lambda s, t, layer, _, time: 0.1 if time % 1 else 1,
        None,
    ),
    "values set and taken back": (
        {
            "interventions": [
                {"at": 1, "until": 1.5, "set": {"recovery_rate": 0, "transmission_rate.work": 4}},
                {"at": 0.5, "set": {"recovery_rate": 2, "transmission_rate": 0.5}},
            ]
        },
        lambda s, t, layer, _, time: (
            1 if time < 0.5 else 4 if (time, layer) == (1, "work") else 0.5
        ),
        lambda node, _, time: 0.8 if time < 0.5 else 0 if time == 1 else 2,
    ),
    "a leaky roll-out from the oldest down": (
        {
            "interventions": [
                {"every": 0.5, "vaccinate": {"top": 1, "by": "age"}, "efficacy": 0.8, "leaky": True}
            ]
        },
        lambda s, t, layer, _, time: 0.2 if [2, 0, 3, 1].index(t) * 0.5 <= time else 1,
        None,
    ),
    "isolations that overlap": (
        {
            "interventions": [
                {
                    "at": 0.5,
                    "who": {"nodes": [1, 2]},
                    "isolate": {"duration": 1.5, "layers": "home", "leak": 0.3},
                },
                {"at": 1, "who": {"where": {"age": "65+"}}, "isolate": 0.5},
            ]
        },
        lambda s, t, layer, _, time: isolated(s, layer, time) * isolated(t, layer, time),
        None,
    ),
}


@BOTH_CLOCKS
@BOTH_MODELS
@pytest.mark.parametrize("name", TIMED)
def test_what_follows_the_calendar(name, model, time_step):
    keys, transmission, recovery = TIMED[name]
    moves = moves_of(model, transmission, recovery or (lambda *_: 0.8))
    compare(exact(moves, time_step), model, time_step, **keys)


@BOTH_CLOCKS
def test_an_error_of_five_per_cent_in_one_layer_is_caught(time_step):
    _, transmission, _ = TIMED["rates by layer"]
    chances = exact(moves_of("SIR", transmission), time_step)
    with pytest.raises(AssertionError):
        compare(chances, "SIR", time_step, transmission_rate={"home": 2.1, "work": 0.3})


@BOTH_CLOCKS
@pytest.mark.parametrize("rate", [1, {"home": 1, "work": 1}], ids=["plain loop", "rules"])
def test_each_layer_of_a_pair_has_its_own_weight(rate, time_step):
    moves = moves_of("SIS", lambda s, t, layer, *_: weight_of(s, t, layer))
    keys = {"transmission_rate": rate, "weighted": True}
    compare(exact(moves, time_step), "SIS", time_step, network(weights=WEIGHTS), **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize("work", [1, 0.4], ids=["plain loop", "rules"])
def test_each_contact_has_its_own_duration_and_weight(work, time_step):
    contacts = [(*LINKS[at], *rest) for at, *rest in (
        (0, 0.0, 0.5, 0.2), (0, 1.0, 1.0, 3.0), (1, 0.0, 1.5, 1.0), (2, 0.5, 0.5, 0.0),
        (2, 1.5, 0.5, 4.0), (3, 0.5, 1.0, 1.0), (4, 1.0, 1.0, 2.0),
    )]  # fmt: skip

    def transmission(source, target, layer, _, time):
        own = (c for c in contacts if (*sorted([source, target]), layer) == c[:3])
        weight = sum(weight for *_, at, length, weight in own if at <= time < at + length)
        return weight * (work if layer == "work" else 1)

    a, b, layers, times, durations, weights = zip(*contacts, strict=True)
    net = contagio.Network.from_edges(
        zip(a, b, strict=True), layers=layers, times=times, durations=durations, weights=weights
    )
    keys = {"transmission_rate": {"home": 1, "work": work} if work < 1 else 1}
    chances = exact(moves_of("SIS", transmission), time_step)
    compare(chances, "SIS", time_step, net, temporal=True, weighted=True, **keys)


@BOTH_CLOCKS
@pytest.mark.parametrize("factor", [0, 0.2, 4])
def test_a_condition_with_memory(factor, time_step):
    def react(before, after, closed):
        infected = after.count("I")
        return [(infected >= 2 if closed else infected > 2, 1)]

    moves = moves_of("SIS", lambda s, t, layer, closed, _: 2 * (factor if closed else 1))
    closure = {
        "when": {"I": {"above": 0.5}},
        "until": {"I": {"below": 2}},
        "scale_transmission": factor,
    }
    chances = exact(moves, time_step, react, False)
    compare(chances, "SIS", time_step, transmission_rate=2, interventions=[closure])


@BOTH_CLOCKS
def test_a_condition_sets_a_rate_for_those_already_waiting(time_step):
    def react(before, after, treated):
        return [(treated or after.count("I") > 1, 1)]

    moves = moves_of("SIR", recovery=lambda node, treated, _: 4 if treated else 0.8)
    treatment = {"when": {"infected": {"above": 1}}, "set": {"recovery_rate": 4}}
    compare(exact(moves, time_step, react, False), "SIR", time_step, interventions=[treatment])


@BOTH_CLOCKS
@BOTH_MODELS
def test_cases_are_isolated_and_their_contacts_traced(model, time_step):
    chance_in = {"home": 0.7, "work": 0.4}

    def react(before, after, held):
        chances = {held: 1.0}
        for case in (node for node in range(4) if after[node] == "I" != before[node]):
            outcomes = [(frozenset(), 0.4)]
            for found in itertools.product([False, True], repeat=len(around(case))):
                pairs = list(zip(around(case), found, strict=True))
                share = math.prod(
                    chance_in[k] if hit else 1 - chance_in[k] for (_, k), hit in pairs
                )
                traced = {("traced", other) for (other, _), hit in pairs if hit}
                outcomes.append((frozenset({("case", case), *traced}), 0.6 * share))
            chances = branch(chances, lambda old, new=outcomes: [(old | s, p) for s, p in new])
        return chances.items()

    def leak(node, layer, held):
        at_work = ("case", node) in held and layer == "work"
        return 0.1 if at_work else 0.5 if ("traced", node) in held else 1

    moves = moves_of(
        model, lambda s, t, layer, held, _: 2 * leak(s, layer, held) * leak(t, layer, held)
    )
    testing = {
        "on_entering": "I",
        "probability": 0.6,
        "isolate": {"duration": 5, "layers": "work", "leak": 0.1},
        "trace": {"probability": chance_in, "quarantine": {"duration": 5, "leak": 0.5}},
    }
    chances = exact(moves, time_step, react, frozenset())
    compare(chances, model, time_step, transmission_rate=2, interventions=[testing])


@BOTH_CLOCKS
def test_a_roll_out_at_random_passes_over_those_reached(time_step):
    def one_dose(state):
        states, reached = state
        for node in set(range(4)) - reached:
            protected = replaced(states, node, "immune") if states[node] == "S" else states
            yield (protected, reached | {node}), 0.8 * 0.75 / (4 - len(reached))
            yield (states, reached | {node}), (1 - 0.8 * 0.75) / (4 - len(reached))

    chances = exact(
        moves_of("SIS"), time_step, memory=frozenset(), jumps=dict.fromkeys([0.5, 1, 1.5], one_dose)
    )
    vaccine = {"coverage": 0.8, "efficacy": 0.75}
    out = compare(
        chances,
        "SIS",
        time_step,
        interventions=[{"at": 0.5, "every": 0.5, "vaccinate": 1, "vaccine": vaccine}],
    )
    assert_mean(out.runs.doses, 3 * 0.8)


@BOTH_CLOCKS
def test_a_move_infects_even_the_recovered(time_step):
    def arrival(state):
        others = [node for node in range(4) if state[0][node] != "I"]
        return [((replaced(state[0], n, "I"), None), 1 / len(others)) for n in others] or [
            (state, 1)
        ]

    chances = exact(moves_of("SIR"), time_step, jumps={1: arrival})
    compare(chances, "SIR", time_step, interventions=[{"at": 1, "move": 1, "to": "I"}])


@BOTH_CLOCKS
def test_branches_by_attribute_from_several_starts(time_step):
    def moves(states, memory, node, time):
        if states[node] == "I":
            severe = of_age(node, 0, 0.3, 0.9)
            return [("H", 1.2 * severe), ("R", 1.2 * (1 - severe))]
        if states[node] == "H":
            return [("R", 1 / of_age(node, 1, 1, 3))]
        return moves_of("SIR")(states, memory, node, time)

    model = {
        "compartments": ["S", "I", "H", "R"],
        "infected": ["I", "H"],
        "transitions": [
            {"from": "S", "to": "I", "by": "I", "rate": 1},
            {"from": "I", "to": {"H": by_age(0, 0.3, 0.9), "R": "rest"}, "rate": 1.2},
            {
                "from": "H",
                "to": "R",
                "period": {"distribution": "exponential", "mean": by_age(1, 1, 3)},
            },
        ],
    }
    starts = [exact(moves, time_step, start=each) for each in ("IHSS", "ISHS", "ISSH")]
    chances = {
        state: sum(each.get(state, 0) for each in starts) / 3 for state in set().union(*starts)
    }
    compare(chances, model, time_step, initial={"I": {"nodes": [0]}, "H": 1})


@BOTH_CLOCKS
def test_awareness_keeps_to_its_layer_and_is_not_scaled(time_step):
    def moves(states, memory, node, time):
        if states[node] in "IR":
            return [("R", 0.8)] if states[node] == "I" else []
        sick = sum(states[other] == "I" for other, _ in around(node))
        told = sum(states[other] in "AI" for other, layer in around(node) if layer == "work")
        return (
            [("I", 0.4 * 2 * sick), ("A", 1.5 * told)]
            if states[node] == "S"
            else [("I", 0.4 * 0.5 * sick)]
        )

    model = {
        "compartments": ["S", "A", "I", "R"],
        "transitions": [
            {"from": "S", "to": "I", "by": "I", "rate": 2},
            {"from": "A", "to": "I", "by": "I", "rate": 0.5},
            {
                "from": "S",
                "to": "A",
                "by": ["A", "I"],
                "rate": 1.5,
                "layers": "work",
                "transmission": False,
            },
            {"from": "I", "to": "R", "rate": 0.8},
        ],
    }
    compare(exact(moves, time_step), model, time_step, interventions=[{"scale_transmission": 0.4}])


@BOTH_CLOCKS
def test_a_newborn_is_neither_protected_nor_isolated(time_step):
    """N stands for a node that has been replaced, and is susceptible."""
    lost, pair = 1 - math.exp(-0.9 * STEP), contagio.Network.from_edges([(0, 1)])

    def fates(own, other):
        return [("N", 0.9), ("I", 3.0 if own + other == "NI" else 0)]

    def jumps(state):
        return [
            (replaced(state, n, new), r) for n in (0, 1) for new, r in fates(state[n], state[1 - n])
        ]

    def in_one_step(state):
        options = []
        for own, other in (state, state[::-1]):
            catches = 1 - math.exp(-fates(own, other)[1][1] * STEP)
            options.append(
                [("N", lost), ("I", (1 - lost) * catches), (own, (1 - lost) * (1 - catches))]
            )
        return [((s, t), p * q) for (s, p), (t, q) in itertools.product(*options)]

    chances = {("I", "S"): 1.0}
    for _ in range(4):
        chances = branch(chances, in_one_step) if time_step else evolve(chances, jumps, STEP)
    other = {"nodes": [1]}
    measures = [{"vaccinate": other, "efficacy": 1, "leaky": True, "who": other, "isolate": 5}]
    keys = {"turnover_rate": 0.9, "initial_infected": {"nodes": [0]}, "interventions": measures}
    runs = contagio.simulate(
        pair, "SI", transmission_rate=3, until=UNTIL, time_step=time_step, replicates=RUNS, **keys
    ).runs
    assert_mean(runs.final_I, sum(chance * state.count("I") for state, chance in chances.items()))
    lives = (1 - math.exp(-0.9 * UNTIL)) * (STEP / lost if time_step else 1 / 0.9)
    assert_mean(runs.time_isolated, lives)


def test_rewiring():
    def jumps(state):
        states, links = state
        for node in (node for node in range(4) if states[node] == "I"):
            yield (replaced(states, node, "S"), links), 0.8
        for *ends, layer in links:
            for source, target in (ends, ends[::-1]):
                if states[source] + states[target] != "IS":
                    continue
                yield (replaced(states, target, "I"), links), 1
                moved = [
                    (*sorted([target, n]), layer)
                    for n in range(4)
                    if states[n] == "S" and n != target
                ]
                free = [link for link in moved if link not in links]
                for link in free if layer == "work" else ():
                    yield (states, links - {(*ends, layer)} | {link}), 2 / len(free)

    chances = evolve({(tuple("ISSS"), frozenset(LINKS)): 1.0}, jumps, UNTIL)
    rewiring = {"from": "S", "away_from": "I", "to": "S", "rate": 2, "layers": "work"}
    compare(chances, "SIS", None, rewiring=rewiring)


@pytest.mark.parametrize("time_step", [None, 1])
@pytest.mark.parametrize(
    ("profile", "total"),
    [
        ([0, 2, 0.5], 2.5),
        ({0: 0.5, 1: 0, 2: 1}, 2.5),
        ({"distribution": "exponential", "mean": 2}, 1 - math.exp(-2)),
        ({"distribution": "gamma", "mean": 2, "shape": 2}, 1 - 5 * math.exp(-4)),
        ({"distribution": "weibull", "mean": 2 * math.gamma(1.5), "shape": 2}, 1 - math.exp(-4)),
        ({"distribution": "lognormal", "mean": 4 * math.exp(0.125), "shape": 0.5}, 0.5),
    ],
)
def test_a_link_transmits_by_the_area_under_the_profile(profile, total, time_step):
    star = contagio.Network.from_edges([(0, leaf) for leaf in range(1, 11)])
    keys = {"infectious_period": {"distribution": "fixed", "mean": 4}, "time_step": time_step}
    keys |= {"initial_infected": {"nodes": [0]}, "infectiousness_profile": profile}
    runs = contagio.simulate(star, "SIR", transmission_rate=0.4, replicates=10_000, **keys).runs
    assert_mean((runs.ever_infected - 1) / 10, 1 - math.exp(-0.4 * total))


@pytest.mark.parametrize("time_step", [None, 1])
def test_a_rate_that_is_set_leaves_a_competing_duration_as_it_was_drawn(time_step):
    model = {
        "compartments": ["S", "I", "Q", "R"],
        "infected": "I",
        "transitions": [
            {"from": "I", "to": "R", "period": {"distribution": "fixed", "mean": 4}},
            {"from": "I", "to": "Q", "rate": "testing"},
        ],
    }
    keys = {"parameters": {"testing": 0}, "interventions": [{"at": 1, "set": {"testing": 0.2}}]}
    runs = contagio.simulate(
        network(), model, until=9, replicates=20_000, time_step=time_step, **keys
    ).runs
    assert_mean(runs.final_R, math.exp(-0.6))
    assert set(runs.duration[runs.final_R == 1]) == {4}


@pytest.mark.parametrize("time_step", [None, 1])
def test_imports_can_be_set(time_step):
    lonely = contagio.Network.from_edges([], nodes=range(100))
    borders = [{"at": 2, "until": 4, "set": {"import_rate": 3}}]
    keys = {"import_rate": 0.5, "until": 6, "initial_infected": 0, "time_step": time_step}
    runs = contagio.simulate(
        lonely, "SI", transmission_rate=1, interventions=borders, replicates=5000, **keys
    ).runs
    assert_mean(runs.ever_infected, 4 * 0.5 + 2 * 3)

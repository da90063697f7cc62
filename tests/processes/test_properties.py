"""What must hold for any model on any network."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import contagio

RATES = st.sampled_from([0.3, 1.0, 4.0])
PACES = st.one_of(
    RATES.map(lambda rate: {"rate": rate}),
    st.sampled_from(["fixed", "exponential"]).map(
        lambda kind: {"period": {"distribution": kind, "mean": 1}}
    ),
    st.sampled_from(["gamma", "weibull", "lognormal"]).map(
        lambda kind: {"period": {"distribution": kind, "mean": 1, "sd": 0.5}}
    ),
)
OPTIONS = {
    "time_step": st.sampled_from([0.25, 1]),
    "turnover_rate": st.just(0.3),
    "import_rate": st.just(0.5),
    "seasonality": st.just({"amplitude": 1, "period": 2}),
    "susceptibility": st.just({"distribution": "exponential", "mean": 1}),
    "interventions": st.just(
        [
            {"at": 1, "vaccinate": {"fraction": 0.4}, "efficacy": 0.7},
            {"at": 2, "until": 3, "scale_transmission": 0},
        ]
    ),
}


@st.composite
def experiments(draw):
    names = list("SIABC")[: draw(st.integers(2, 5))]
    pairs = [(old, new) for old in names for new in names if old != new]
    transitions = [{"from": "S", "to": "I", "by": "I", "rate": draw(RATES)}]
    for old, new in draw(st.lists(st.sampled_from(pairs), max_size=5, unique=True)):
        if old != "S" and draw(st.booleans()):
            transitions.append(
                {
                    "from": old,
                    "to": new,
                    "by": draw(st.sampled_from(names[1:])),
                    "rate": draw(RATES),
                }
            )
        else:
            transitions.append({"from": old, "to": new} | draw(PACES))
    nodes = draw(st.integers(4, 25))
    links = draw(
        st.lists(st.tuples(st.integers(0, nodes - 1), st.integers(0, nodes - 1)), max_size=60)
    )
    network = contagio.Network.from_edges(links, nodes=range(nodes), directed=draw(st.booleans()))
    model = {"compartments": names, "transitions": transitions, "infected": names[1:]}
    keys = draw(st.fixed_dictionaries({"seed": st.integers(0, 1000)}, optional=OPTIONS))
    return network, model, keys | {"until": 5, "replicates": 12}


@given(experiments())
@settings(max_examples=150)
def test_counts_are_conserved_and_the_tables_agree(experiment):
    network, model, keys = experiment
    out = contagio.simulate(network, model, record=["tree", "final_states"], **keys)
    names = list(out.final_states.state.cat.categories)
    assert np.allclose(out.curves[names].sum(axis=1), network.node_count)
    assert (out.curves[[f"{name}_low" for name in names]] >= 0).all(axis=None)
    finals = pd.crosstab(out.final_states.replicate, out.final_states.state, dropna=False)
    assert (finals[names].to_numpy() == out.runs[[f"final_{name}" for name in names]]).all(
        axis=None
    )
    cases = out.tree.groupby("replicate").node
    assert cases.nunique().tolist() == out.runs.ever_infected.tolist()
    assert cases.size().tolist() == out.runs.infections.tolist()
    graph = network.to_networkx()
    assert all(graph.has_edge(case.source, case.node) for case in out.tree.dropna().itertuples())
    assert (out.runs.peak_infected >= out.runs.final_infected).all()


@given(experiments())
def test_the_immune_are_never_infected(experiment):
    network, model, keys = experiment
    out = contagio.simulate(
        network, model, immune={"nodes": [0, 2]}, record="tree", **keys | {"turnover_rate": 0}
    )
    assert not out.tree.node.isin([0, 2]).any()
    assert (out.runs.final_immune >= 2).all()


@given(experiments())
def test_threads_recording_and_the_order_of_transitions_change_nothing(experiment):
    network, model, keys = experiment
    plain = contagio.simulate(network, model, **keys)
    reordered = model | {"transitions": model["transitions"][::-1]}
    other = contagio.simulate(
        network, reordered, threads=3, record=["tree", "final_states"], count_by="degree", **keys
    )
    pd.testing.assert_frame_equal(plain.runs, other.runs, check_exact=True)
    pd.testing.assert_frame_equal(plain.curves, other.curves, check_exact=True)


@given(experiments())
def test_any_replicate_can_run_alone(experiment):
    network, model, keys = experiment
    together = contagio.simulate(network, model, **keys).runs
    alone = contagio.simulate(network, model, first_replicate=7, **keys | {"replicates": 1}).runs
    pd.testing.assert_frame_equal(alone, together[7:8].reset_index(drop=True), check_exact=True)

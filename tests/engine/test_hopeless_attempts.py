"""Dropping the attempts that isolation has decided changes no run."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import contagio
from contagio.engine.rules import table

pytestmark = pytest.mark.filterwarnings("ignore::contagio.ContagioWarning")
NETWORK = contagio.generate("barabasi_albert", nodes=3000, mean_degree=8, seed=1)
WAITS = st.sampled_from([0.5, 3, {"distribution": "exponential", "mean": 2}])
OTHERS = [
    {"at": 1, "vaccinate": {"fraction": 0.2}},
    {"at": 2, "vaccinate": {"fraction": 0.4}, "efficacy": 0.5, "leaky": True},
    {"when": {"infected": {"above": 200}}, "duration": 1, "scale_transmission": 1.5},
    {"at": 3, "move": {"fraction": 0.3}, "from": "R", "to": "S"},
]


@settings(max_examples=25, deadline=None)
@given(
    st.sampled_from(["SIR", "SIS"]),
    st.tuples(WAITS, WAITS, WAITS),
    st.sampled_from([{}, {"capacity": 30}]),
    st.lists(st.sampled_from(OTHERS), max_size=2, unique_by=str),
    st.integers(0, 1000),
)
def test_the_runs_are_the_same_without_it(model, waits, limit, others, seed):
    tracing = {"probability": 0.5, "delay": waits[0], "quarantine": waits[1], **limit}
    rule = {"on_entering": "I", "delay": 0.5, "isolate": waits[2], "trace": tracing}
    others = [each for each in others if model == "SIR" or "move" not in each]
    keys = {"transmission_rate": 0.6, "recovery_rate": 0.5, "initial_infected": 60, "until": 8}
    keys |= {"interventions": [rule, *others], "replicates": 2, "record": ["tree"], "seed": seed}
    dropping = contagio.simulate(NETWORK, model, **keys)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "can_drop_hopeless", lambda *_: False)
        keeping = contagio.simulate(NETWORK, model, **keys)
    pd.testing.assert_frame_equal(dropping.runs, keeping.runs, check_exact=True)
    pd.testing.assert_frame_equal(dropping.tree, keeping.tree, check_exact=True)

"""A graph-tool that is installed but does not load is not passed over in silence."""

import pytest

import contagio
from contagio.networks import graph_tool_bridge

STUDY = "networks: {town: {generator: erdos_renyi, nodes: 50, mean_degree: 4}}"


@pytest.fixture
def importing(tmp_path, monkeypatch):
    def importing(statement):
        (tmp_path / "graph_tool.py").write_text(statement)
        graph_tool_bridge._connect.cache_clear()

    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.delenv("CONTAGIO_GRAPH_TOOL_PYTHON", raising=False)
    yield importing
    graph_tool_bridge._connect.cache_clear()


@pytest.mark.parametrize(
    ("statement", "reason"),
    [("raise ImportError('built for NumPy 1')", "NumPy 1"), ("import os; os._exit(9)", "crashed")],
)
def test_the_reason_is_told(importing, plan, statement, reason):
    importing(statement)
    told = f"draws other networks.*{reason}.*PYTHONPATH"
    with pytest.warns(UserWarning, match=told):
        contagio.generate("erdos_renyi", nodes=50, mean_degree=4, engine="auto")
    with pytest.raises(contagio.InputError, match=reason):
        contagio.generate("erdos_renyi", nodes=50, mean_degree=4, engine="graph-tool")
    (note,) = plan(STUDY, engine="auto").studies[0].warnings
    assert reason in note
    assert not plan(STUDY, engine="native").studies[0].warnings


def test_one_that_is_absent_needs_no_note(importing, plan):
    importing("""raise ModuleNotFoundError("No module named 'graph_tool'")""")
    assert not plan(STUDY, engine="auto").studies[0].warnings

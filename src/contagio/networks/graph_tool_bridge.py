"""Calls to graph-tool, which runs in a process of its own under whichever Python has it.

Debian's build imports only in the system Python and crashes under NumPy 2, so it cannot share
this process. Arrays cross in .npz files.
"""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Array
from contagio.base.errors import InputError

_WORKER = Path(__file__).with_suffix("") / "worker.py"
_VARIABLE = "CONTAGIO_GRAPH_TOOL_PYTHON"
_turn = threading.Lock()
# The last is where ./run puts conda-forge's build, if it cannot install Debian's.
_USUAL_PYTHONS = (sys.executable, "/usr/bin/python3", f"{sys.prefix}/graph-tool/bin/python")


@dataclass(frozen=True)
class GraphTool:
    python: str
    version: str


class _Connection(NamedTuple):
    graph_tool: GraphTool | None = None
    worker: "subprocess.Popen[str] | None" = None
    trouble: str | None = None
    """Why a graph-tool that is installed could not be used."""


def _start(python: str) -> _Connection:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONHOME"}
    # With one thread, its draws repeat exactly.
    environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        worker = subprocess.Popen(
            [python, "-W", "ignore", str(_WORKER)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
            text=True,
        )
        atexit.register(_stop, worker)
        assert worker.stdout
        greeting = worker.stdout.readline()
        if greeting.startswith("graph-tool "):
            return _Connection(GraphTool(python, greeting.split()[1]), worker)
        _stop(worker)
        errors.seek(0)
        said = errors.read().strip()
    if "No module named 'graph_tool'" in said:
        return _Connection()
    reason = said.splitlines()[-1].strip(" .")[:200] if said else "it crashed"
    advice = "PYTHONPATH may give it a NumPy that it was not built for; try without that variable"
    advice = advice if os.environ.get("PYTHONPATH") else "Install it again"
    return _Connection(trouble=f"graph-tool fails to load in {python} ({reason}). {advice}.")


def _stop(worker: "subprocess.Popen[str]") -> None:
    with suppress(OSError), worker:
        worker.kill()


@cache
def _connect(chosen: str | None) -> _Connection:
    if chosen == "none":
        return _Connection()
    trouble = None
    for python in [chosen] if chosen else _USUAL_PYTHONS:
        with suppress(OSError):
            connection = _start(python)
            if connection.graph_tool:
                return connection
            trouble = trouble or connection.trouble
    if chosen:
        problem = trouble or "Correct it, or set it to none."
        raise InputError(f"{_VARIABLE} names {chosen}, which cannot import graph_tool. {problem}")
    return _Connection(trouble=trouble)


def find_graph_tool() -> GraphTool | None:
    """The graph-tool that this machine has. CONTAGIO_GRAPH_TOOL_PYTHON=none hides it."""
    return _connect(os.environ.get(_VARIABLE)).graph_tool


def graph_tool_trouble() -> str | None:
    """What is wrong with a graph-tool that is installed but was not found to work."""
    return _connect(os.environ.get(_VARIABLE)).trouble


def how_to_get_graph_tool() -> str:
    return graph_tool_trouble() or (
        "Install it (sudo apt-get install --no-install-recommends python3-graph-tool, or with "
        f"conda) and, if it lives in another Python, name that in {_VARIABLE}."
    )


def call_graph_tool(function: str, seed: int = 0, **arguments: Any) -> dict[str, Array]:
    """Run one of the worker's functions and return its arrays."""
    with _turn, tempfile.TemporaryDirectory(prefix="contagio-") as folder:
        worker = _connect(os.environ.get(_VARIABLE)).worker
        if worker is None:
            raise InputError(f"graph-tool is needed, but was not found. {how_to_get_graph_tool()}")
        assert worker.stdin
        assert worker.stdout
        arrays: Any = {k: value for k, value in arguments.items() if isinstance(value, np.ndarray)}
        np.savez(Path(folder, "given.npz"), **arrays)
        rest = {name: value for name, value in arguments.items() if name not in arrays}
        answer = ""
        try:
            print(json.dumps([function, seed, rest, folder]), file=worker.stdin, flush=True)
            answer = worker.stdout.readline().strip()
        finally:
            # After a crash or an interrupt, a late answer must not be taken for the next one.
            if not answer:
                _stop(worker)
                _connect.cache_clear()
        if answer != "done":
            raise RuntimeError(f"graph-tool failed in {function}: {answer or 'its process ended'}")
        with np.load(Path(folder, "result.npz")) as result:
            return dict(result)

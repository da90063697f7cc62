"""The values of `model:`. A new one is a `Process` and a line here.

Each is imported when it is first used, so that a result is keyed by its own model's code alone.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from contagio.base.errors import unknown
from contagio.io.tabular.text import read_bytes
from contagio.models.definition import BUILT_IN
from contagio.processes.process import Process

_COMPARTMENT_MODELS = "contagio.processes.epidemics.process:Compartments"
PROCESSES = {
    "axelrod": "contagio.processes.opinions.process:Axelrod",
    "carriage": "contagio.processes.carriage.process:Carriage",
    "collective_action": "contagio.processes.cascades.collective_action:CollectiveAction",
    "innovation": "contagio.processes.innovation.process:Innovation",
    "coordination": "contagio.processes.cascades.process:Coordination",
    "threshold": "contagio.processes.cascades.process:Threshold",
}


def process_kind(model: Any) -> type[Process]:
    named = isinstance(model, str) and model not in BUILT_IN
    if named and model not in PROCESSES:
        raise unknown("model", model, [*BUILT_IN, *PROCESSES], "model")
    kind: type[Process] = resolve_name(PROCESSES[model] if named else _COMPARTMENT_MODELS)
    return kind


def _read_here(name: str) -> bytes:
    return read_bytes(Path(name))


def parse_process(keys: Mapping[str, Any], read: Callable[[str], bytes] = _read_here) -> Process:
    kind = process_kind(keys.get("model"))
    return kind.parse(kind.with_files_read(keys, read))

"""Tasks: each makes one artefact, under a key that covers all that it depends on."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from itertools import chain, islice
from typing import Any, TypeVar

from contagio.base.sources import source_digest
from contagio.entries.work import Inputs, listed
from contagio.workflow.plugins.digests import PluginDigests
from contagio.workflow.steps import STEPS

T = TypeVar("T")
_NUMERICAL = ("numpy", "scipy", "numba", "pandas", "networkx", "arviz-stats")
_PLOTTING = ("matplotlib", "seaborn")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in (*_NUMERICAL, *_PLOTTING)}


@cache
def code_digest(module: str) -> str:
    """Of a module, all that it imports from Contagio, and the libraries that compute."""
    libraries = (*_NUMERICAL, *(_PLOTTING if module == STEPS["figure"].module else ()))
    return digest([source_digest(module), [library_versions()[name] for name in libraries]])


def by_name(inputs: Iterable[T], counts: Mapping[str, int]) -> dict[str, list[T]]:
    remaining = iter(inputs)
    return {name: list(islice(remaining, count)) for name, count in counts.items()}


@dataclass(frozen=True)
class Task:
    address: str
    parameters: dict[str, Any]
    inputs: list[str]
    context: dict[str, Any]
    """What is needed to run it but cannot change its result, such as where a file lies."""
    seconds: float
    megabytes: float
    modules: tuple[str, ...]
    """Those whose code is in its key."""
    entry: str
    """The part of the study that first asked for it, after which its job is named."""
    input_names: dict[str, int] = field(default_factory=dict)
    """How many of the inputs go by each name, in their order."""

    def named_inputs(self) -> dict[str, list[str]]:
        return by_name(self.inputs, self.input_names)

    @property
    def step(self) -> str:
        return self.address.partition("/")[0]


@dataclass
class TaskGraph:
    """Tasks by address, each after its inputs."""

    tasks: dict[str, Task] = field(default_factory=dict)
    entry: str = ""
    """The one that is being planned."""
    plugins: PluginDigests = field(default_factory=PluginDigests)

    @contextmanager
    def adding_for(self, entry: str) -> Iterator[None]:
        outer, self.entry = self.entry, entry
        try:
            yield
        finally:
            self.entry = outer

    def add(
        self,
        step: str,
        parameters: dict[str, Any],
        inputs: Inputs,
        *,
        seconds: float = 0.05,
        megabytes: float = 0,
        processes: Iterable[type] = (),
        **context: Any,
    ) -> str:
        """`processes` are the kinds that it simulates, which its step imports only then."""
        modules = (STEPS[step].module, *dict.fromkeys(kind.__module__ for kind in processes))
        code = list(map(code_digest, modules))
        if plugins := self.plugins.used_by(parameters):
            code += sorted(plugin["digest"] for plugin in plugins.values())
            # A plug-in sees the order of its arguments, which `digest` ignores.
            code.append(json.dumps(parameters))
            context["plugins"] = plugins
        named = listed(inputs)
        address = f"{step}/{digest([code, parameters, named])}"
        flat, counts = list(chain(*named.values())), {k: len(v) for k, v in named.items()}
        task = Task(
            address, parameters, flat, context, seconds, megabytes, modules, self.entry, counts
        )
        self.tasks.setdefault(address, task)
        return address

    def fold_unshared_networks(self) -> None:
        """Replicates that are only measured are made inside that task, and take no room on disk."""
        users = Counter(address for task in self.tasks.values() for address in task.inputs)
        for task in [task for task in self.tasks.values() if task.step == "topology"]:
            network = self.tasks[task.inputs[0]]
            if (
                network.parameters.get("replicate")
                and not network.inputs
                and users[network.address] == 1
            ):
                del self.tasks[network.address]
                plugins = network.context.get("plugins", {}) | task.context.get("plugins", {})
                self.tasks[task.address] = replace(
                    task,
                    inputs=[],
                    input_names={},
                    context=network.context | {"network": network.parameters, "plugins": plugins},
                    seconds=task.seconds + network.seconds,
                    megabytes=task.megabytes + network.megabytes,
                )

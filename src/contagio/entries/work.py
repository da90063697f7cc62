"""What a task is given, and how an entry asks for one. Python runs tasks in memory."""

from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from contagio.base.progress import Progress

# What a task makes, by name: tables, dicts of arrays, plain values, or one `network`.
Artefact = MutableMapping[str, Any]
# The addresses of earlier artefacts, under the names by which a task finds them.
Inputs = Mapping[str, str | Sequence[str] | None]
A = TypeVar("A", bound=Artefact, covariant=True)


def listed(inputs: Inputs) -> dict[str, list[str]]:
    return {
        name: [given] if isinstance(given, str) else list(given)
        for name, given in inputs.items()
        if given
    }


@dataclass(frozen=True)
class Work(Generic[A]):
    parameters: dict[str, Any]
    inputs: Mapping[str, Sequence[A]]
    made: A
    """Empty, for the task to fill."""

    def one(self, name: str) -> A:
        (artefact,) = self.inputs[name]
        return artefact

    def all(self, name: str) -> Sequence[A]:
        return self.inputs.get(name, [])


Runner = Callable[[Work[Artefact]], None]


class Planner(Protocol):
    def add(
        self,
        runner: Runner,
        parameters: dict[str, Any],
        inputs: Inputs,
        *,
        seconds: float,
        megabytes: float = 0,
        processes: Sequence[type] = (),
    ) -> str:
        """The address of what this task will make. `processes` are the kinds it simulates."""

    def batches(self, count: int, seconds_each: float) -> list[tuple[int, int]]:
        """The ranges into which to split independent pieces of work."""


class InMemory:
    """Runs tasks in this process. None runs before all are planned, and so checked."""

    def __init__(self) -> None:
        self._artefacts: dict[str, Artefact] = {}
        self._tasks: list[tuple[Runner, Work[Artefact]]] = []

    def given(self, **contents: Any) -> str:
        """The address of an artefact with these contents."""
        address = str(len(self._artefacts))
        self._artefacts[address] = contents
        return address

    def add(self, runner: Runner, parameters: dict[str, Any], inputs: Inputs, **_: Any) -> str:
        opened = {
            name: [self._artefacts[address] for address in addresses]
            for name, addresses in listed(inputs).items()
        }
        address = self.given()
        self._tasks.append((runner, Work(parameters, opened, self._artefacts[address])))
        return address

    def batches(self, count: int, seconds_each: float) -> list[tuple[int, int]]:
        return [(0, count)]

    def run(self, doing: str, address: str) -> Artefact:
        """The last task sums up the others, and takes no time worth showing."""
        with Progress(doing, len(self._tasks) - 1) as progress:
            for runner, work in self._tasks:
                runner(work)
                progress.advance()
        return self._artefacts[address]

"""From a task's parameters back to the subject that it tries."""

from typing import Any

from contagio.entries.subjects.equations import Equations
from contagio.entries.subjects.generator import Generator
from contagio.entries.subjects.scenario_pair import ScenarioPair
from contagio.entries.subjects.simulation import Simulation
from contagio.entries.subjects.subject import KIND, Subject
from contagio.entries.work import Artefact, Work

_KINDS: dict[str, type[Subject]] = {
    kind.__name__: kind for kind in (Equations, Generator, ScenarioPair, Simulation)
}


def subject_of(work: Work[Artefact]) -> Subject:
    def loaded(value: Any) -> Any:
        if not (isinstance(value, dict) and KIND in value):
            return value
        own = {name: loaded(each) for name, each in value.items() if name != KIND}
        return _KINDS[value[KIND]](**own, work=work)

    subject: Subject = loaded(work.parameters["subject"])
    return subject

"""A network's generator, whose tables are the measures of what it draws."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from contagio.base.table import SUMMARY, Table
from contagio.entries.subjects.subject import Changes, Cost, Size, Subject, Wanted
from contagio.models.fitted import changed
from contagio.networks.assembly import largest_component
from contagio.networks.generation import draw_network, parse_family
from contagio.networks.generators import GENERATORS
from contagio.networks.network import Network
from contagio.topology.description import MEASURES, measure_network, topology_schemas
from contagio.topology.pooling import pool

OF_NETWORK = "network."


def measures_for(columns: Collection[str]) -> list[str]:
    return [
        name
        for name, measure in MEASURES.items()
        if name == "degrees" or set(columns) & {*measure.columns, *measure.by_degree}
    ]


@dataclass(kw_only=True)
class Generator(Subject):
    network: dict[str, Any]
    """The parameters of the task that would generate it."""
    measures: list[str] | None = None
    """Default: all."""
    _last: tuple[dict[str, Any], Network] | None = field(default=None, compare=False)

    is_sparse: ClassVar[bool] = True

    def schemas(self) -> dict[str, Table]:
        schemas = topology_schemas(self.measures or list(MEASURES), pooled=False)
        return {part: schemas[part] for part in (SUMMARY, "degrees")}

    def giving(self, wanted: Wanted, varied: Sequence[str]) -> Subject:
        return replace(self, measures=measures_for(wanted))

    def is_of_network(self, key: str) -> bool:
        return True

    def _options(self, changes: Changes) -> dict[str, Any]:
        own = {key.removeprefix(OF_NETWORK): value for key, value in changes.items()}
        known = GENERATORS[self.network["generator"]].key_names()
        return changed(self.network["options"], own, known)

    def drawing(self, changes: Changes) -> tuple[Size, float]:
        """The size of a network, and the seconds that it takes to draw."""
        family = parse_family(self.network["generator"], self._options(changes))
        seconds, megabytes = family.cost("native")
        return Size(*family.size(), megabytes), seconds

    def cost(self, changes: Changes, replicates: int) -> Cost:
        size, seconds = self.drawing(changes)
        return Cost(replicates * (seconds + 1e-7 * size.links), 0, 2 * size.megabytes)

    def drawn(self, changes: Changes, replicate: int) -> Network:
        """The last one is kept, since trials come sorted by their network."""
        given = {**self.network, "options": self._options(changes), "replicate": replicate}
        if self._last is None or self._last[0] != given:
            self._last = None
            family = parse_family(given["generator"], given["options"])
            drawn = draw_network(family, given["engine"], given["seed"], replicate)
            self._last = given, largest_component(drawn) if given["largest_component"] else drawn
        return self._last[1]

    def run(
        self, changes: Changes, replicates: range, parts: list[str], network: int
    ) -> dict[str, Table]:
        measured, measures = [], self.measures or list(MEASURES)
        for replicate in replicates:
            row, tables = measure_network(self.drawn(changes, replicate), measures, self.seed)
            measured.append(tables | ({SUMMARY: Table.of_row(row)} if SUMMARY in parts else {}))
        return pool(measured, parts)

"""A closure's equations, solved once at each point."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from contagio.base.errors import InputError, look_up
from contagio.base.table import SUMMARY, Table
from contagio.entries.subjects.subject import Changes, Cost, Subject, Wanted
from contagio.models.fitted import RATE, FittedValues
from contagio.theory.closures import CLOSURES
from contagio.theory.closures.closure import FinalSizeClosure
from contagio.theory.errors import SolverError
from contagio.theory.invasion import with_reproduction_number
from contagio.theory.population import Contacts, Statistics
from contagio.theory.problem import INDEX_CASES, Problem, Theory, epidemic_keys, with_values
from contagio.theory.r0_parameter import R0, check_r0, has_own_r0
from contagio.theory.solution import solution_columns, solve_problem


@dataclass(kw_only=True)
class Equations(Subject):
    """As in fits, `r0` sets the transmission rate, and `initial_infected` need not be whole."""

    closure: str
    keys: dict[str, Any]
    networks: list[str]
    statistics: dict[str, Any]
    """In place of networks."""
    cells: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Keys that are read from tables: each with its `address`, `part`, `where` and `column`."""
    times: list[float] | None = None
    """Those of the curves. Default: the closure's own."""
    megabytes: float = field(default=0, compare=False)

    is_random: ClassVar[bool] = False

    def addresses(self) -> list[str | None]:
        return [*self.networks, *(cell["address"] for cell in self.cells.values())]

    def schemas(self) -> dict[str, Table]:
        columns = solution_columns(self._theory({}))
        return {part: Table.schema(*names) for part, names in columns.items()}

    def giving(self, wanted: Wanted, varied: Sequence[str]) -> Subject:
        times, until = list(wanted.get("time", ())), self._theory({}).epidemic.until
        if not all(isinstance(t, int | float) and 0 <= t <= (until or math.inf) for t in times):
            raise InputError("its times should be numbers from 0 to the closure's until", "data")
        return replace(self, times=times or None)

    def cost(self, changes: Changes, replicates: int) -> Cost:
        self._theory(changes)
        return Cost(0.02, 0, self.megabytes)

    def _sets_rate_by_r0(self, changes: Changes) -> bool:
        return R0 in changes and not has_own_r0(self.closure, self.keys)

    def _gives_final_sizes(self) -> bool:
        return issubclass(look_up("closure", self.closure, CLOSURES), FinalSizeClosure)

    def _check_r0(self, changes: Changes) -> None:
        if not changes[R0] > 0:
            raise InputError("should be greater than 0", R0)
        check_r0(self.keys, changes)
        if self._gives_final_sizes():
            raise InputError(f"the closure {self.closure} has no rates of change; vary {RATE}", R0)

    def keys_at(self, changes: Changes) -> dict[str, Any]:
        """R0 and the index cases are set later, when the population is known."""
        own = {name: value for name, value in changes.items() if name != INDEX_CASES}
        if not changes.get(INDEX_CASES, 1) > 0:
            raise InputError("should be greater than 0", INDEX_CASES)
        # Such a closure places the index cases itself, from the epidemic's key.
        if INDEX_CASES in changes and self._gives_final_sizes():
            if not isinstance(changes[INDEX_CASES], int):
                raise InputError(f"should be a whole number for {self.closure}", INDEX_CASES)
            own[INDEX_CASES] = changes[INDEX_CASES]
        if self._sets_rate_by_r0(changes):
            self._check_r0(changes)
            own = {name: value for name, value in own.items() if name != R0} | {RATE: 1.0}
        try:
            return with_values(self.keys, own, self.closure)
        except InputError as error:
            error.path = error.path[1:]  # The caller knows under which key it got them.
            raise

    def _theory(self, changes: Changes) -> Theory:
        return Theory.parse(self.closure, self.keys_at(changes))

    @cached_property
    def _contacts(self) -> Contacts:
        networks = [self.artefact(address)["network"] for address in self.networks]
        return networks or Statistics.parse(self.statistics)

    @cached_property
    def _read(self) -> dict[str, float]:
        values = {}
        for key, cell in self.cells.items():
            table = self.artefact(cell["address"])[cell["part"]]
            values[key] = float(table.cell(cell.get("where", {}), cell["column"])[0])
            if math.isnan(values[key]):
                raise SolverError(f"the table {cell['table']} has no value for {key}")
        return values

    def _problem(self, changes: Changes) -> Problem:
        read = replace(self, keys=self.keys | self._read)
        problem = Problem.of(read._theory(changes), self._contacts, self.seed)
        if INDEX_CASES in changes:
            if changes[INDEX_CASES] > (nodes := problem.population.nodes):
                raise InputError(f"should be at most the {nodes:,.0f} nodes", INDEX_CASES)
            problem = problem.with_values({INDEX_CASES: changes[INDEX_CASES]})
        problem.check()
        if self._sets_rate_by_r0(changes):
            return with_reproduction_number(problem, changes[R0])
        return problem

    def node_count(self) -> float:
        return Problem.of(self._theory({}), self._contacts, self.seed).population.nodes

    def run(
        self, changes: Changes, replicates: range, parts: list[str], network: int
    ) -> dict[str, Table] | None:
        try:
            problem = self._problem(changes)
            solution, trajectory = solve_problem(problem)
        except SolverError:
            return None
        if self.times and trajectory:
            times = np.array(self.times, float)
            times = times[times <= (problem.theory.epidemic.until or math.inf)]
            curves = pd.DataFrame({"time": times} | trajectory.at(times))
            solution = replace(solution, curves=curves)
        columns, tables = solution_columns(problem.theory), {}
        for part in parts:
            rows = [solution.summary] if part == SUMMARY else getattr(solution, part)
            keys, measures = columns[part]
            frame = pd.DataFrame(rows).reindex(columns=[*keys, *measures])
            tables[part] = Table(frame, tuple(keys))
        return tables

    def _for_simulation(self, changes: Changes, own: Sequence[str]) -> dict[str, float]:
        values = {name: value for name, value in changes.items() if name not in own}
        if self._sets_rate_by_r0(changes):
            del values[R0]
            # While a study is planned, any rate will do.
            values[RATE] = self._problem(changes).theory.keys()[RATE] if self.work else 1.0
        if INDEX_CASES in values:
            values[INDEX_CASES] = max(round(values[INDEX_CASES]), 1)
        return values

    def passed_on(self, values: FittedValues) -> FittedValues:
        if not values.best:
            return values
        theory = self._theory(values.best)
        own = [name for name in values.best if name in theory.closure.key_names()]
        drawn = list(zip(*values.draws.values(), strict=True))
        rows = {}
        for row in dict.fromkeys(drawn):
            with suppress(SolverError):
                rows[row] = self._for_simulation(dict(zip(values.draws, row, strict=True)), own)
        try:
            best = self._for_simulation(values.best, own)
        except SolverError:
            return FittedValues({}, {})
        return FittedValues(
            best,
            {name: [rows[row][name] for row in drawn if row in rows] for name in best},
            {k: v for k, v in epidemic_keys(theory.epidemic).items() if k not in self.cells},
            tuple(own),
            well_mixed=bool(self.statistics.get("population")),
        )

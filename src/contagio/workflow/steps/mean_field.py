"""One closure at one point."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.entries.solutions import solution_tables
from contagio.inference.simulated import Outbreaks, closure_errors
from contagio.inference.troubles import NoResult, no_result
from contagio.theory.errors import SolverError
from contagio.theory.population import Statistics
from contagio.theory.problem import Problem, Theory
from contagio.theory.solution import Solution, solve_problem
from contagio.workflow.steps import Work
from contagio.workflow.steps.stored_tables import named_tables


def load_problem(work: Work) -> Problem:
    given, tables = work.parameters, named_tables(work)
    keys = dict(given["keys"])
    for name, cell in given["cells"].items():
        keys[name] = float(tables[cell["table"]].cell(cell.get("where", {}), cell["column"])[0])
        if math.isnan(keys[name]):
            raise NoResult(
                f"the table {cell['table']} has no value for {name}",
                "Give that key a number, or mend the table",
            )
    theory = Theory.parse(given["closure"], keys)
    networks = [each["network"] for each in work.all("networks")]
    contacts = networks or Statistics.parse(given["statistics"])
    return Problem.of(theory, contacts, given["seed"])


def load_outbreaks(work: Work) -> Outbreaks:
    stored = work.one("outcome")["outbreaks"]
    scalars: Any = {name: stored[name].item() for name in ("peak", "attack_rate", "shiftable")}
    return Outbreaks(stored["times"], stored["infected"], stored.get("clusters"), **scalars)


def solve_and_save(work: Work, solve: Callable[[Problem], Solution]) -> Solution:
    """A failure gives a row with its status and gaps, so that the rest of the study goes on."""
    try:
        problem = load_problem(work)
        if not work.parameters["simulated"]:
            warn(*problem.warnings())
        try:
            problem.check()
        except InputError as refusal:
            raise NoResult(str(refusal), "Choose another closure", "refused") from None
        solution = solve(problem)
    except (SolverError, NoResult) as reason:
        solution = Solution(pd.DataFrame(), no_result(reason, is_fit="search" in work.parameters))
    work.made.update(solution_tables(solution, work.parameters["columns"]))
    return solution


def run(work: Work) -> None:
    def solve(problem: Problem) -> Solution:
        solution, trajectory = solve_problem(problem)
        if work.parameters["simulated"]:
            solution.summary.update(
                closure_errors(load_outbreaks(work), trajectory, solution.summary)
            )
        solution.summary.update(status="solved", note="" if trajectory else "final sizes only")
        return solution

    solve_and_save(work, solve)

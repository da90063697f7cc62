"""One closure fitted at one point."""

from contagio.entries.solutions import load_forecast
from contagio.inference.count_model import CountModel
from contagio.inference.estimates import Search
from contagio.inference.fitting import fit_model, with_backtest
from contagio.inference.preparation import Asked
from contagio.inference.simulated import fit_outbreaks
from contagio.models.fitted import FittedValues
from contagio.theory.problem import Problem
from contagio.theory.solution import Solution
from contagio.workflow.steps import Work
from contagio.workflow.steps.chain import load_chain
from contagio.workflow.steps.mean_field import load_outbreaks, solve_and_save


def run(work: Work) -> None:
    given = work.parameters

    def fit(problem: Problem) -> Solution:
        if given["simulated"]:
            search = Search.parse(given["search"])
            return fit_outbreaks(problem, search, load_outbreaks(work), given["seed"])
        model = CountModel(problem, *(asked := Asked.load(given)))
        solution = fit_model(model, given["seed"], lambda *_: map(load_chain, work.all("chains")))
        return with_backtest(solution, asked, list(map(load_forecast, work.all("origins"))))

    work.made["values"] = solve_and_save(work, fit).values or FittedValues({}, {})

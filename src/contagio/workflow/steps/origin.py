"""The forecast from one origin of a backtest."""

from collections.abc import Iterator

from contagio.base.errors import InputError
from contagio.entries.solutions import save_forecast
from contagio.inference.count_model import CountModel
from contagio.inference.fitting import forecast_from
from contagio.inference.posterior.chains import Chain, run_chain
from contagio.inference.preparation import Asked
from contagio.inference.troubles import NoResult
from contagio.workflow.steps import Work
from contagio.workflow.steps.mean_field import load_problem


def _chains(model: CountModel, seed: int) -> Iterator[Chain]:
    return (run_chain(model, seed, number) for number in range(model.inference.chains))


def run(work: Work) -> None:
    asked = Asked.load(work.parameters)
    try:
        model = CountModel(load_problem(work), *asked)
        forecast = forecast_from(model, work.parameters["seed"], _chains)
    except (NoResult, InputError):
        # The fit to all the counts meets the same, and reports it.
        forecast = asked.observed.now, "failed", None
    save_forecast(work.made, forecast)

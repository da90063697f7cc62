"""The forecast from one origin of a backtest."""

from collections.abc import Iterator

from contagio.base.errors import InputError
from contagio.entries.work import Artefact
from contagio.inference.backtest import Forecast
from contagio.inference.count_model import CountModel
from contagio.inference.fitting import forecast_from
from contagio.inference.posterior.chains import Chain, run_chain
from contagio.inference.preparation import Asked
from contagio.inference.troubles import NoResult
from contagio.workflow.steps import Work
from contagio.workflow.steps.mean_field import load_problem, with_dates_as_text


def load_forecast(made: Artefact) -> Forecast:
    return made["origin"], made["status"], made["quantiles"].frame if "quantiles" in made else None


def _chains(model: CountModel, seed: int) -> Iterator[Chain]:
    return (run_chain(model, seed, number) for number in range(model.inference.chains))


def run(work: Work) -> None:
    asked = Asked.load(work.parameters)
    try:
        model = CountModel(load_problem(work), *asked)
        origin, status, quantiles = forecast_from(model, work.parameters["seed"], _chains)
    except (NoResult, InputError):
        # The fit to all the counts meets the same, and reports it.
        origin, status, quantiles = asked.observed.now, "failed", None
    work.made.update(origin=origin, status=status)
    if quantiles is not None:
        work.made["quantiles"] = with_dates_as_text(quantiles)

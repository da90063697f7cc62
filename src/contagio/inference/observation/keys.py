"""The keys of a fit to counts: what each series counts, and what is to be inferred."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from contagio.base.distributions import Distribution
from contagio.base.errors import InputError
from contagio.base.options import NUMERIC, Count, Names, Number, Options, Positive
from contagio.inference.count_options import CountOptions
from contagio.models.likelihoods import Likelihood

OBSERVATIONS, REPORTING = "observations", "reporting_fraction"
# The keys of a series that can be fitted.
FITTABLE = (REPORTING, "delay.mean", "delay.sd", "delay.shape")


def _as_labels(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


def _date_as_text(given: Any) -> Any:
    return given.isoformat() if isinstance(given, date) else given


Moment = Annotated[Number | str, BeforeValidator(_date_as_text)]
Compartments = Annotated[Names, Field(min_length=1)]


class Counting(CountOptions):
    """How one series arises. Beside `observations`, these keys are the defaults of each."""

    observed: Literal["prevalence", "incidence", "cumulative"] | None = None  # type: ignore[assignment]
    """Each count is of those ill at its time, of new cases up to it, or of all cases so far."""
    entering: Compartments | None = None
    """The compartment whose entries are the new cases, or several. Default: infections."""
    delay: Distribution | None = None
    """The time from the event in the model to its report."""
    weekday_effect: bool = False
    """Fit a factor for each day of the week. Their mean is 1."""
    group: Annotated[list[str], BeforeValidator(_as_labels)] = []  # noqa: RUF012
    """The group of the model that is counted, such as the age band 65+, or several."""
    likelihood: Likelihood = "least_squares"
    """least_squares, poisson or negative_binomial. With observations or for any posterior, the
    default is negative_binomial."""
    outliers: Annotated[float, Field(ge=0, le=0.2), NUMERIC] = 0
    """For a posterior: the share of counts that may be wildly off, as after a slip in reporting.
    With random_walk, the default is 0.01."""
    reporting_fraction: Annotated[float, Field(gt=0, le=1), NUMERIC] = 1
    """The share of cases that are counted. To fit it, give it bounds under parameters."""


class Observation(Counting):
    """One of several series. It needs entering, in or observed."""

    present_in: Compartments | None = Field(None, alias="in")
    """Each count is of the nodes in this compartment at its time, or in any of several."""
    cumulative: bool = False
    """The counts are running totals of the entries."""
    data: str | None = None
    """A file of its own."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.given("entering", "cumulative") if self.present_in else ():
            raise InputError("contradicts in; keep one of the two", key)
        if self.observed and self.observed != self.kind():
            raise InputError(f"contradicts the keys that make it {self.kind()}", "observed")
        return self

    def kind(self) -> str | None:
        """The value of `observed` that its own keys imply."""
        if self.present_in or self.cumulative:
            return "prevalence" if self.present_in else "cumulative"
        if self.entering and self.observed != "cumulative":
            return "incidence"
        return self.observed


class Backtest(Options):
    """Forecasts from earlier origins, each with only the counts that were known by then."""

    first: Moment = Field(alias="from")
    """The date or time of the first origin."""
    every: Positive
    """The time between origins."""
    to: Moment | None = None
    """No origin comes later. Default: as long as there are later counts."""


class Inference(Options):
    """What is to be inferred from the counts."""

    posterior: bool = False
    """Sample the Bayesian posterior. Bounds are then flat priors."""
    process_noise: bool = False
    """The epidemic is stochastic too, and well mixed. It implies posterior."""
    random_walk: Positive | None = None
    """The logarithm of transmission takes a random step after each such time, and reverts towards
    a level. It implies posterior."""
    forecast: Positive | None = None
    """Run the predictions on for so long after the last fitted count, in the unit of the times."""
    hold_out: Count | None = None
    """Leave the counts at so many of the last times out of the fit, and judge its forecast by
    them."""
    backtest: Backtest | None = None
    """Repeat the forecast from earlier origins, and score it."""
    chains: Annotated[int, Field(ge=2, le=64), NUMERIC] = 4
    """Independent Markov chains, for a posterior."""
    iterations: Annotated[int, Field(ge=20, le=1_000_000), NUMERIC] | None = None
    """Of each chain, after a warm-up half as long. Default: until it has enough, within a limit."""
    particles: Annotated[int, Field(ge=16, le=100_000), NUMERIC] | None = None
    """With process_noise. Default: as many as the likelihood needs, up to 2,048."""

    @model_validator(mode="after")
    def _check_inference(self) -> Self:
        if not self.is_sampled and (needless := self.given("chains", "iterations")):
            raise InputError("needs posterior or process_noise", needless[0])
        if self.particles and not self.process_noise:
            raise InputError("needs process_noise", "particles")
        self.one_of("backtest", "hold_out", required=False)
        if self.backtest and not self.forecast:
            raise InputError("needs forecast, to say how far each origin looks ahead", "backtest")
        return self

    @property
    def is_sampled(self) -> bool:
        return self.posterior or self.process_noise or bool(self.random_walk)


class CountKeys(Counting):
    """A fit's data, and how they arise from the epidemic."""

    compartment: str = "infected"
    """For prevalence, the compartment that is counted."""
    observations: dict[str, Observation] = {}  # noqa: RUF012
    """Several series, by name, as in {cases: {column: new, entering: I}, beds: {in: H}}."""


class FitKeys(Inference, CountKeys):
    """A fit's data, how they arise from the epidemic, and what is to be inferred from them."""


def is_of_counting(key: str) -> bool:
    """Whether a fitted key belongs to the observations, and not to the epidemic."""
    return key.partition(".")[0] in (OBSERVATIONS, REPORTING, "delay")

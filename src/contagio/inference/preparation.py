"""Reading a fit's counts, and checking all that can be checked before fitting."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Floats
from contagio.base.errors import InputError
from contagio.inference import random_walk
from contagio.inference.estimates import Search
from contagio.inference.observation.keys import CountKeys, FitKeys, Inference
from contagio.inference.observation.model import ObservationModel
from contagio.inference.observation.reading import Files, read_series, refuse_too_few
from contagio.inference.observation.series import Observed
from contagio.inference.posterior.reactions import obstacle
from contagio.models.calendar import NOT_IN_DAYS, dates_at, with_dates_as_times
from contagio.theory.problem import Theory

FIT_KEYS = FitKeys.key_names()


class Asked(NamedTuple):
    """A fit to counts, apart from its model."""

    search: Search
    inference: Inference
    observed: Observed
    """With the counts that are held out or forecast."""

    def dump(self) -> dict[str, Any]:
        return {name: part.dump() for name, part in self._asdict().items()}

    @classmethod
    def load(cls, data: Mapping[str, Any]) -> "Asked":
        search, inference = Search.parse(data["search"]), Inference.parse(data["inference"])
        return cls(search, inference, Observed.load(data["observed"]))

    def past(self, closure: str | None, *draws: Floats) -> dict[str, Any]:
        """For `FittedValues.past`. `draws` are the observation model's values, and the scatter."""
        rows = zip(("values", "scatter"), (each.tolist() for each in draws), strict=False)
        clock = {
            "start_date": self.observed.start_date,
            "not_in_days": self.observed.is_not_in_days,
        }
        return {"asked": self.dump(), "closure": closure, **clock, **dict(rows)}

    def check(self, *path: str) -> None:
        """`path` is the key that has taken counts away, if any has."""
        refuse_too_few(self.observed, self.search, *path)
        if self.inference.random_walk:
            random_walk.check_length(self.inference.random_walk, self.observed.now)


def read_fit(keys: Mapping[str, Any], search: Search, files: Files) -> tuple[Asked, dict[str, Any]]:
    """Also gives the keys of the model, with times in place of their dates."""
    inference = Inference.parse({k: v for k, v in keys.items() if k in Inference.key_names()})
    if not inference.is_sampled:
        search.refuse_priors()
    own = {key: value for key, value in keys.items() if key in CountKeys.key_names()}
    observed = read_series(own, search, inference, files).as_asked(inference)
    asked = Asked(search, inference, observed)
    asked.check(*["hold_out"] * bool(inference.hold_out))
    rest = {key: value for key, value in keys.items() if key not in FIT_KEYS}
    if rest.get("start_date") is None:
        rest = with_dates_as_times(rest, observed.time_of)
    elif observed.is_not_in_days:
        raise InputError(NOT_IN_DAYS, "start_date")
    return asked._replace(search=search.with_times(observed.time_of)), rest


def check_start_date(start_date: str | None, observed: Observed) -> None:
    """Dated counts have a time 0 of their own, and dates among the keys must share it."""
    counts = observed.calendar
    if start_date is None or counts.days is None:
        return
    if (own := str(dates_at("1970-01-01", counts.days[:1])[0])) != start_date:
        raise InputError(f"should be {own}, which is time 0 of the counts", "start_date")


def refuse_overlaps(observed: Observed, key: str) -> None:
    """A filter would take each case in them for evidence twice."""
    for counts in (series.counts for series in observed.series):
        if counts.since is not None and (counts.since[1:] < counts.times[:-1] * (1 - 1e-9)).any():
            raise InputError("cannot take counts whose intervals overlap", key)


def prepare_fit(
    closure: str, keys: Mapping[str, Any], search: Search, files: Files
) -> tuple[Theory, Asked]:
    asked, keys = read_fit(keys, search, files)
    search, inference, observed = asked
    try:
        theory = search.theory(closure, keys, reporting=True)
    except InputError as error:
        if not error.problem.startswith("needs until"):
            raise
        theory = search.theory(closure, keys | {"until": observed.end}, reporting=True)
    ObservationModel(observed, search, theory.epidemic.compartment_model(), np.zeros(0))
    check_start_date(theory.epidemic.start_date, observed)
    for series in observed.series:
        if series.keys.group and not theory.closure.gives_groups:
            raise InputError("needs a closure with groups: age_structured", *series.path, "group")
    if inference.process_noise and theory.name != "homogeneous":
        raise InputError("is for a well-mixed epidemic; use closure: homogeneous", "process_noise")
    if inference.process_noise and (feature := obstacle(theory.epidemic)):
        raise InputError(f"cannot go with {feature}", "process_noise")
    if inference.process_noise:
        refuse_overlaps(observed, "process_noise")
    return theory, asked

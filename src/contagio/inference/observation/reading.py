"""From a fit's keys and files to its series."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from contagio.base.errors import InputError, under, unknown
from contagio.base.options import with_value
from contagio.inference.count_options import CountOptions
from contagio.inference.counts import Counts, read_counts
from contagio.inference.observation.keys import (
    FITTABLE,
    OBSERVATIONS,
    REPORTING,
    Counting,
    CountKeys,
    Inference,
    is_of_counting,
)
from contagio.inference.observation.series import Observed, Series
from contagio.inference.observation.weekdays import without_silent_days
from contagio.inference.parameters import Parameters

# From the name of an observation's own file, or None for the fit's data, to its text, or to None
# if that is absent.
Files = Callable[[str | None], bytes | None]
_OUTLIERS = 0.01
_OF_READING = set(CountOptions.model_fields) - {"observed"}


def _with_fitted_keys(keys: dict[str, Any], space: Parameters, share: float) -> dict[str, Any]:
    """With each fitted key of the observations at this share of the way between its bounds."""
    low, high = space.bounds()
    names = keys.get(OBSERVATIONS) if isinstance(keys.get(OBSERVATIONS), Mapping) else ()
    known = [
        *FITTABLE,
        *(f"{OBSERVATIONS}.{name}.{key}" for name in names or () for key in FITTABLE),
    ]
    for key, value in space.set_by(low + share * (high - low)).items():
        if not is_of_counting(key):
            continue
        if key not in known:
            raise unknown("parameter", key, known, "parameters", key)
        owner, path = keys, key.split(".")
        for part in path[:-1]:
            owner = owner.get(part) if isinstance(owner, Mapping) else None  # type: ignore[assignment]
        if not isinstance(owner, Mapping):
            raise InputError("needs a delay with a distribution beside it", "parameters", key)
        if path[-1] == REPORTING and REPORTING in owner:
            problem = "either set it beside parameters, or give it bounds here"
            raise InputError(problem, "parameters", key)
        keys = with_value(keys, path, value)
    return keys


def _parsed(keys: dict[str, Any], space: Parameters) -> CountKeys:
    for share in (0.0, 1.0, 0.5):
        try:
            parsed = CountKeys.parse(_with_fitted_keys(keys, space, share))
        except InputError as error:
            key = ".".join(map(str, error.path))
            error.path = ("parameters", key) if key in space.keys() else error.path  # noqa: SIM118 (no dict)
            raise
    return parsed


def _each_series(keys: CountKeys) -> Iterator[tuple[str | None, dict[str, Any], set[str]]]:
    """Its name, its keys with the fit's as defaults, and those that it sets itself."""
    shared = keys.dump()
    shared.pop(OBSERVATIONS, None)
    if not keys.observations:
        yield None, {"observed": "incidence"} | shared if keys.entering else shared, set()
    for name, each in keys.observations.items():
        own = each.model_dump(mode="json", exclude_unset=True)
        own |= {"observed": each.kind()} if each.kind() else {}
        merged = {"observed": "incidence"} if keys.entering else dict[str, Any]()
        merged |= shared | own
        if "select" in shared and own.get("select"):
            merged["select"] = shared["select"] | own["select"]
        if each.present_in:
            merged.pop("entering", None)
        if merged.get("observed") != "prevalence":
            merged.pop("compartment", None)
        yield name, merged, set(own)


@contextmanager
def _placing_errors(name: str | None, own: set[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        path = error.path or ("data",)
        if name and path[0] not in own:
            raise InputError(f"for the observation '{name}', {error.problem}", *path) from None
        raise InputError(error.problem, *([OBSERVATIONS, name] if name else []), *path) from None


def _stand_in(is_prevalence: bool) -> Counts:
    """For absent data, so that the rest can still be checked: daily counts from 1900 on."""
    times = np.arange(1.0, 101)
    return Counts(times, times, None if is_prevalence else times - 1, [], np.r_[0, times] - 25_567)


def _series(name: str | None, keys: dict[str, Any], own: set[str], files: Files) -> Series:
    """Without its fitted keys yet."""
    if "observed" not in keys and name:
        problem = "needs entering or in, to say what it counts, as in entering: I"
        raise InputError(problem, OBSERVATIONS, name)
    if "observed" not in keys:
        raise InputError("needs the key 'observed': prevalence, incidence or cumulative")
    is_prevalence = keys["observed"] == "prevalence"
    if "compartment" in keys and not is_prevalence:
        raise InputError("is used with prevalence only; remove it", "compartment")
    with _placing_errors(name, own):
        if "entering" in keys and is_prevalence:
            raise InputError("is for new cases, and prevalence has none; remove it", "entering")
        counting = Counting.parse({k: v for k, v in keys.items() if k in Counting.model_fields})
        text, whole = files(keys.get("data")), counting.likelihood != "least_squares"
        counts = _stand_in(is_prevalence) if text is None else read_counts(text, counting, whole)
    counts = without_silent_days(counts) if counting.weekday_effect else counts
    compartments = keys.get("in") or counting.entering or [keys.get("compartment", "infected")]
    arising = Counting.parse({k: v for k, v in counting.dump().items() if k not in _OF_READING})
    return Series(name, arising, compartments, {}, counts)


def _on_one_axis(series: list[Series]) -> list[Series]:
    """Each has a time 0 of its own so far. The earliest of those serves all."""
    if len({each.counts.days is None for each in series}) > 1:
        raise InputError("should all have dates, or all have times", OBSERVATIONS)
    starts = np.array([each.counts.start for each in series], float)
    first_days = [each.counts.days[0] for each in series if each.counts.days is not None]
    if first_days:
        spans = [(c.days[-1] - c.days[0], c.times[-1]) for c in (each.counts for each in series)]  # type: ignore[index]
        paces = [days / time for days, time in spans if time] or [1]
        if max(paces) > 1.1 * min(paces):
            raise InputError("count time in different units; give all of them dates", OBSERVATIONS)
        starts = np.array(first_days) / paces[0]
    moved = []
    for each, shift in zip(series, (starts - starts.min()).round(9), strict=True):
        counts = each.counts
        since = None if counts.since is None else counts.since + shift
        days = None if counts.days is None else np.r_[min(first_days), counts.days[1:]]
        counts = replace(counts, times=counts.times + shift, since=since, days=days)
        moved.append(replace(each, counts=counts))
    return moved


def read_series(
    keys: Mapping[str, Any], space: Parameters, inference: Inference, files: Files
) -> Observed:
    """All that the data hold. `keys` are those of `CountKeys`."""
    if inference.is_sampled or keys.get(OBSERVATIONS):
        keys = {"likelihood": "negative_binomial", **keys}
    default = {"outliers": _OUTLIERS} if inference.random_walk and "outliers" not in keys else {}
    parameter_of, found = space.parameter_of(), []
    for name, merged, own in _each_series(_parsed(dict(keys), space)):
        is_normal = merged.get("likelihood", "least_squares") == "least_squares"
        series = _series(name, merged if is_normal else default | merged, own, files)
        if series.keys.outliers and (is_normal or not inference.is_sampled):
            with under(*series.path * ("outliers" in own)):
                raise InputError("needs a posterior, and poisson or negative_binomial", "outliers")
        paths = {key: series.named(key) for key in FITTABLE}
        paths |= {key: key for key in FITTABLE if key.partition(".")[0] not in own}
        fitted = {key: parameter_of[path] for key, path in paths.items() if path in parameter_of}
        if inference.process_noise and is_normal:
            with under(*series.path * ("likelihood" in own)):
                raise InputError(
                    "with chance in the epidemic, use poisson or negative_binomial", "likelihood"
                )
        found.append(replace(series, fitted=fitted))
    used = {name for series in found for name in series.fitted.values()}
    for key, name in parameter_of.items():
        if is_of_counting(key) and name not in used:
            raise InputError("is not used, since each observation has its own", "parameters", name)
    return Observed.of(_on_one_axis(found))


def refuse_too_few(observed: Observed, space: Parameters, *path: str) -> None:
    """`path` is the key that has taken counts away, if any has."""
    unknowns = len(space.priors) + sum(s.keys.likelihood != "poisson" for s in observed.series)
    verb, path = ("leaves", path) if path else ("has", ("data",))
    if observed.count < unknowns or not observed.now:
        raise InputError(f"{verb} {observed.count} counts, too few for {unknowns} unknowns", *path)
    for series, known in zip(observed.series, observed.known, strict=True):
        if known < 2 and len(observed.series) > 1:
            raise InputError(f"{verb} under two counts of '{series.name}'", *path)

"""Which parameters a model's expected result depends on.

Each point is simulated twice, on independent random numbers. A product of the two results has no
part of either's noise in its mean, so that the indices are those of the expected result. A closure
is solved once, and its result stands for both.
"""

import math
import warnings
from collections.abc import Callable
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from contagio.base.arrays import Floats, Ints
from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.estimates import spread_of, with_intervals
from contagio.base.options import NUMERIC, Names
from contagio.base.streams import stream
from contagio.base.table import Table
from contagio.inference.calibration.space import Space

_INDICES = {"sobol": ("first_order", "total"), "prcc": ("prcc",)}
_RANGES = {"sobol": (0, 1), "prcc": (-1, 1)}
_RESAMPLES = 1000
# A closure's result that varies by less than this share of itself varies by the solver's error.
_SOLVER_ERROR = 1e-6


class Sensitivity(Space):
    of: Annotated[Names, Field(min_length=1)] = ["attack_rate"]  # noqa: RUF012
    """The column or columns of the model's summary, such as ever_infected_difference."""
    method: Literal["sobol", "prcc"] = "sobol"
    """Sobol's shares of the variance, or partial rank correlations."""
    samples: Annotated[int, Field(ge=16, le=100_000), NUMERIC] = 256
    """Points to try. For each, sobol tries one more, and one more for each parameter."""
    replicates: Annotated[int, Field(ge=2), NUMERIC] | None = None
    """Runs at each point, which are split into two halves. Default: the simulation's, or 2."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.constraints:
            raise InputError("the indices need independent parameters; remove it", "constraints")
        if self.samples < 2 * len(self.parameters) + 4:
            raise InputError(f"should be at least {2 * len(self.parameters) + 4}", "samples")
        return self

    def require_columns(self, summary: Table) -> None:
        for name in self.of:
            summary.require(name, "of")

    def point_count(self) -> int:
        return self.samples * (len(self.parameters) + 2 if self.method == "sobol" else 1)

    def design(self, seed: int) -> tuple[Floats, Ints]:
        """Points of the unit cube, each with a number. Those of one number share random numbers."""
        from scipy.stats import qmc

        rng, count = int(stream(seed, "sensitivity").integers(2**62)), len(self.parameters)
        numbers = np.arange(self.samples)
        if self.method == "prcc":
            return qmc.LatinHypercube(count, rng=rng).random(self.samples), numbers
        with warnings.catch_warnings(action="ignore"):  # That a power of two would be more even.
            base, other = np.hsplit(qmc.Sobol(2 * count, rng=rng).random(self.samples), 2)
        mixed = [np.where(taken, other, base) for taken in np.eye(count, dtype=bool)]
        points = np.clip(np.concatenate([other, base, *mixed]), 1e-12, 1 - 1e-12)
        return points, np.r_[numbers + self.samples, np.tile(numbers, count + 1)]

    def empty_table(self) -> Table:
        rows = pd.MultiIndex.from_product([self.of, self.parameters], names=["of", "parameter"])
        columns = [*with_intervals(*_INDICES[self.method]), "noise_share"]
        return Table.schema(rows.to_frame(index=False).to_dict("list"), columns)  # type: ignore[arg-type]


def _sobol(results: Floats) -> Floats:
    """By the estimators of Saltelli et al. (2010) and Jansen (1999). By sample, matrix and half."""
    centred = results - results[:, :2].mean()
    variance = centred[:, :2].prod(axis=2).mean()
    changes = centred[:, 2:] - centred[:, 1:2]
    first = (centred[:, :1].mean(axis=2) * changes.mean(axis=2)).mean(axis=0)
    total = changes.prod(axis=2).mean(axis=0) / 2
    return np.asarray(np.array([first, total]) / (variance if variance > 0 else math.nan))


def _prcc(rows: Floats) -> Floats:
    """Each has the parameters and then the two results."""
    from scipy.stats import rankdata

    covariance, count = np.cov(rankdata(rows, axis=0).T), rows.shape[1] - 2
    found = []
    for at in range(count):
        own, others = [at, count, count + 1], [other for other in range(count) if other != at]
        across = covariance[np.ix_(own, others)]
        left = (
            covariance[np.ix_(own, own)]
            - across @ np.linalg.pinv(covariance[np.ix_(others, others)]) @ across.T
        )
        if left[1, 1] + left[2, 2] < 1e-12 * covariance[count, count]:
            found.append(0.0)  # The other parameters decide the ranks of the result alone.
            continue
        shared = left[0, 1:].mean()
        # What the parameter explains is a part of what the two halves have in common.
        found.append(shared / np.sqrt(max(left[0, 0] * left[1, 2], shared**2)))
    return np.array([found])


def _indices(
    asked: Sensitivity, name: str, points: Floats, results: Floats, seed: int
) -> pd.DataFrame:
    is_random, missing = results.shape[1] == 2, ~np.isfinite(results).all(axis=1)
    if missing.any():
        warn(
            f"The sensitivity analysis gives no indices for `{name}`, which has no value at "
            f"{missing.mean():.1%} of the points. Narrow the bounds, "
            f"{'raise `replicates`, ' * is_random}or choose another column under `of`."
        )
    elif not is_random and np.ptp(results) <= _SOLVER_ERROR * np.abs(results).max():
        warn(
            f"The sensitivity analysis gives no indices for `{name}`, which is the same at all "
            "points. Vary other parameters, or choose another column under `of`."
        )
        results = np.full_like(results, np.nan)
    results = results if is_random else results.repeat(2, axis=1)
    estimator: Callable[[Floats], Floats] = _prcc
    if asked.method == "sobol":
        estimator, rows = _sobol, results.reshape(-1, asked.samples, 2).swapaxes(0, 1)
    else:
        rows = np.c_[asked.values(points), results]
    rng = stream(seed, "bootstrap")
    with np.errstate(all="ignore"):
        values = (
            estimator(rows)
            if np.isfinite(rows).all()
            else np.full((len(_INDICES[asked.method]), len(asked.parameters)), np.nan)
        )
        again = np.array(
            [
                estimator(rng.choice(rows, len(rows))) if np.isfinite(values).any() else values
                for _ in range(_RESAMPLES)
            ]
        )
        noise = float(np.clip(1 - np.corrcoef(results.T).take(1), 0, 1)) if is_random else 0.0
    if np.isfinite(rows).all() and not 1 - noise > 3 / math.sqrt(asked.samples):
        warn(
            f"The sensitivity analysis says little about `{name}`. It varies with the parameters "
            "too little to be told from chance. Raise `replicates` or `samples`, or widen the "
            "bounds."
        )
    table = []
    for at, parameter in enumerate(asked.parameters):
        row: dict[str, object] = {"of": name, "parameter": parameter}
        for kind, index in enumerate(_INDICES[asked.method]):
            # An estimate of a share of the variance can stray past 0 or 1.
            found = spread_of(again[:, kind, at])._replace(value=values[kind, at])
            value, low, high = np.clip([found.value, found.low, found.high], *_RANGES[asked.method])
            row |= found._replace(value=value, low=low, high=high).columns(index)
        table.append(row | {"noise_share": noise})
    return pd.DataFrame(table)


def sensitivity_table(asked: Sensitivity, results: Floats, seed: int) -> Table:
    """`results` are by point of the design, half and column. Without chance, there is one half."""
    points = asked.design(seed)[0]
    frames = [
        _indices(asked, name, points, results[:, :, at], seed) for at, name in enumerate(asked.of)
    ]
    return Table(pd.concat(frames, ignore_index=True), ("of", "parameter"))

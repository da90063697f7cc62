"""The case reproduction number Rt: how many were infected by those infected at each time."""

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.estimates import Estimate, ratio_of, with_intervals

RT_COLUMNS = [*with_intervals("rt"), "cases", "cut_short"]
# Among thousands of cases, some are infected for very long. So few move no estimate.
_MOST_ONGOING = 0.01


def _no_narrower_than_poisson(rt: Estimate, caused: float, cases: float) -> Estimate:
    """A few cases may well have infected the same number each, which says little of others."""
    from scipy.special import gammaincinv

    if not cases:
        return rt
    low = gammaincinv(caused, 0.025) / cases if caused else 0
    high = gammaincinv(caused + 1, 0.975) / cases
    return rt._replace(low=np.minimum(rt.low, low), high=np.maximum(rt.high, high))


def rt_table(cohorts: Array, times: Floats, runs: int, clusters: Ints | None) -> pd.DataFrame:
    """`cohorts` has the runs' positions in `run`. Each row of the table pools all runs."""
    steps = np.minimum(np.searchsorted(times, cohorts["time"] * (1 - 1e-9)), len(times) - 1)
    ends = np.cumsum(np.bincount(steps, minlength=len(times)))
    rows = []
    for own in np.split(cohorts[np.argsort(steps, kind="stable")], ends[:-1]):
        cases, caused = (np.bincount(own["run"], own[name], runs) for name in ("cases", "caused"))
        is_cut_short = own["ongoing"].sum() > _MOST_ONGOING * cases.sum()
        rt = _no_narrower_than_poisson(ratio_of(caused, cases, clusters), caused.sum(), cases.sum())
        rows.append((*rt, cases.mean(), is_cut_short))
    return pd.DataFrame(rows, columns=RT_COLUMNS)

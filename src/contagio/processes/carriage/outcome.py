"""The tables of the carriage model. Means take in the runs in which carriage has died out."""

from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats
from contagio.base.estimates import column_estimates, with_intervals
from contagio.base.table import Table
from contagio.processes import cycles
from contagio.processes.carriage.settings import CarriageKeys
from contagio.processes.outcome import Outcome, common_schemas
from contagio.processes.window import SURVIVAL_COLUMNS, survival, survival_by_run

TOTALS = ["infections", "doses", "deaths"]
_MEASURES = ["carrier_months", *TOTALS, "mean_carrier_share", "final_carrier_share"]


# Every trial of a calibration asks for them.
@cache
def carriage_schemas(record: tuple[str, ...], origins: tuple[str, ...]) -> dict[str, Table]:
    measures = _MEASURES + (["dominant_period"] if "spectrum" in record else [])
    final_states = "final_states" in record
    tables = common_schemas(list(origins), measures, measures, final_states=final_states)
    added = [*SURVIVAL_COLUMNS]
    tables["curves"] = Table.schema(["time"], with_intervals("carriers", "carrier_share", *TOTALS))
    by_band = with_intervals("population", "carriers", "carrier_share")
    tables["prevalence"] = Table.schema(["time", "age"], by_band)
    if "spectrum" in record:
        added.append("cycle_strength")
        tables["spectrum"] = Table.schema(["period"], cycles.SPECTRUM_COLUMNS)
    return tables | {"summary": Table.schema([], [*tables["summary"].frame, *added])}


class CarriageOutcome(Outcome):
    """The results of the model `carriage`: carriers by month and by age, and the doses given."""

    @property
    def _keys(self) -> CarriageKeys:
        keys: CarriageKeys = self._source.process
        return keys

    @cached_property
    def _carriers(self) -> Array:
        """By run and month."""
        return np.asarray(self._all["carriers"].sum(axis=2))

    def _counted(self, by_month: Array) -> Array:
        start, end = self._keys.window or (0, self._keys.until)
        return by_month[:, int(start) + 1 : int(end) + 1]

    def _alive(self) -> Array:
        return np.asarray(self._counted(self._carriers)[:, -1] > 0)

    def _is_cut_off(self) -> Array:
        return np.asarray(self._carriers[:, -1] > 0)

    def _measures(self) -> dict[str, Any]:
        carriers = self._counted(self._carriers)
        columns = {"carrier_months": carriers.sum(axis=1)}
        columns |= {name: self._counted(self._all[name]).sum(axis=1) for name in TOTALS}
        columns["mean_carrier_share"] = carriers.mean(axis=1) / self._nodes
        columns["final_carrier_share"] = self._carriers[:, -1] / self._nodes
        if "spectrum" in self._keys.record:
            periods = cycles.dominant_periods(carriers, 1)
            columns["dominant_period"] = np.where(self._alive(), periods, np.nan)
        return columns

    def _means(self, columns: dict[str, Array]) -> dict[str, Floats]:
        means: dict[str, Floats] = {}
        for name, values in columns.items():
            means |= column_estimates(
                name, values.reshape(len(values), -1), self._clusters(), self._nodes.max()
            )
        return means

    def _sampled(self) -> dict[str, Any]:
        return {**super()._sampled(), **survival_by_run(self._alive())}

    @cached_property
    def summary(self) -> dict[str, float]:
        """Means over the runs, each with its standard error."""
        summary = super().summary | survival(self._alive(), self._clusters())
        if "spectrum" in self._keys.record:
            summary["cycle_strength"] = cycles.cycle_strength(self.spectrum)
        return summary

    @cached_property
    def curves(self) -> pd.DataFrame:
        """For each month: the carriers at its end, and what happened in it."""
        share = self._carriers / self._nodes[:, None]
        columns = {"carriers": self._carriers, "carrier_share": share}
        means = self._means(columns | {name: self._all[name] for name in TOTALS})
        return pd.DataFrame({"time": np.arange(self._keys.until + 1)} | means)

    @cached_property
    def prevalence(self) -> pd.DataFrame:
        """Carriers at the end of each month, in the band that starts at each age."""
        columns = {name: self._all[name] for name in ("population", "carriers")}
        with np.errstate(invalid="ignore"):
            columns["carrier_share"] = columns["carriers"] / columns["population"]
        ages, months = np.array(self._keys.age_bands), np.arange(self._keys.until + 1)
        ages = ages if (ages % 1).any() else ages.astype(int)
        rows = {"time": np.repeat(months, len(ages)), "age": np.tile(ages, len(months))}
        return pd.DataFrame(rows | self._means(columns))

    @cached_property
    def spectrum(self) -> pd.DataFrame:
        """How much the carriers vary at each period, in the runs that last, against noise."""
        return cycles.spectrum(self._counted(self._carriers)[self._alive()], 1)

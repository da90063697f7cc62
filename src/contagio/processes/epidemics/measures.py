"""What interventions did in each run: doses, isolations, and the periods in which they held."""

import math

import numpy as np
import pandas as pd

from contagio.base.arrays import Array, Floats, Ints
from contagio.base.batches import Batch
from contagio.base.distributions import Distribution
from contagio.engine.rules.records import PERIOD, TOTALS
from contagio.models.epidemic import Epidemic
from contagio.models.interventions import Intervention, intervention_names
from contagio.models.placement import Placement
from contagio.models.timetable import periods

_TOTALS = ["doses", "isolations", "quarantines", "time_isolated"]
_TESTS = ["tests", "positives"]
_IN_FORCE = "time_in_force_"
# A share of the runs that is too small to move a mean.
_FEW_RUNS = 0.02


def lasting_interventions(epidemic: Epidemic) -> dict[int, str]:
    """By position, the names of those that do more than happen once."""
    names = intervention_names(epidemic.interventions)
    return {at: names[at] for at, each in enumerate(epidemic.interventions) if each.period}


def measure_columns(epidemic: Epidemic) -> list[str]:
    in_force = [_IN_FORCE + name for name in lasting_interventions(epidemic).values()]
    totals = _TOTALS if epidemic.interventions else []
    rewirings = ["rewirings"] if epidemic.rewiring else []
    tests = _TESTS if epidemic.has_tests() else []
    return [*totals, *tests, *in_force, *rewirings, *epidemic.tally_names()]


def count_columns(epidemic: Epidemic) -> tuple[str, ...]:
    """Its measures, and those that any epidemic could have."""
    return tuple(dict.fromkeys([*_TOTALS, "rewirings", *measure_columns(epidemic)]))


def planned_measures(
    epidemic: Epidemic, placement: Placement, replicates: range
) -> dict[str, Array]:
    """As the loop with rules records them, for interventions that are the same in every run."""
    totals, step = np.zeros(len(replicates), TOTALS), epidemic.time_step or 1.0
    totals["doses"] = sum(selection.count for selection in placement.doses.values())
    totals["ends"] = (
        max((epidemic.interventions[at].at for at in placement.doses), default=0) / step
    )
    spans = [
        (start / step, end / step, 0, at)
        for at, each in enumerate(epidemic.interventions)
        for start, end in periods(each, epidemic.until)
    ]
    logged = np.tile(np.array(spans, PERIOD), len(replicates))
    logged["replicate"] = np.repeat(replicates, len(spans))
    return {"totals": totals, "periods": logged}


def periods_in_force(epidemic: Epidemic, logged: Array, runs: Ints, ends: Floats) -> pd.DataFrame:
    """Cut at the run's end. Without `until`, that is in `ends`."""
    step = epidemic.time_step or 1.0
    last = ends[runs] if epidemic.until is None else epidemic.until
    start, end = (np.round(np.minimum(logged[name] * step, last), 10) for name in ("start", "end"))
    order = np.lexsort((logged["rule"], start, runs))
    order = order[(start < end)[order]]
    columns = {"run": runs, "rule": logged["rule"], "start": start, "end": end}
    return pd.DataFrame({name: column[order] for name, column in columns.items()})


def measures_of_runs(epidemic: Epidemic, batch: Batch, spans: pd.DataFrame) -> dict[str, Array]:
    totals = batch["totals"]
    columns: dict[str, Array] = {name: totals[name] for name in totals.dtype.names or ()}
    columns["time_isolated"] = np.round(totals["time_isolated"] * (epidemic.time_step or 1), 9)
    if totals["shielded"].any():
        # A callback's moves may or may not stand for doses, so their number is not known.
        columns["doses"] = np.full(len(totals), np.nan)
    for at, name in lasting_interventions(epidemic).items():
        own = spans[spans["rule"] == at]
        columns[_IN_FORCE + name] = (
            np.bincount(own["run"], own["end"] - own["start"], len(totals)) * 1.0
        )
    columns |= {name: batch["tallies"][:, at] for at, name in enumerate(epidemic.tally_names())}
    return {name: columns[name] for name in measure_columns(epidemic)}


def _may_end_at_once(intervention: Intervention, nodes: int) -> bool:
    """Whether the condition for its end can hold just as the one for its start comes true."""
    conditions = intervention.conditions()
    if intervention.is_by_node and intervention.has_lasting_effect:
        # It is in force only once a node has entered, which may never happen.
        return False
    if "until" not in conditions or "when" not in conditions:
        return "until" in conditions
    for name, limits in conditions["until"].items():
        if name not in conditions["when"]:
            return False
        (above, below), (low, high) = conditions["when"][name].limits(nodes), limits.limits(nodes)
        if not any(low < first < high for first in (np.floor(above) + 1, np.ceil(below) - 1)):
            return False
    return True


def warnings_on_measures(epidemic: Epidemic, totals: Array, logged: Array, nodes: int) -> list[str]:
    names, runs = intervention_names(epidemic.interventions), np.bincount(totals["flickered"])
    never = [
        f'The intervention "{names[row]}" was never in force, because its condition under `until` '
        "already holds when it would start. Choose a limit that the count reaches only later, or "
        "start it later with `at` or `when`."
        for row, each in enumerate(epidemic.interventions)
        if _may_end_at_once(each, nodes) and row not in logged["rule"]
    ]
    is_heeded = any(each.on_positive for each in epidemic.interventions)
    unheeded = [
        f'The intervention "{names[row]}" acts whatever its tests show. To isolate or trace only '
        "those who test positive, move that to a second intervention with `on_positive: true`."
        for row, each in enumerate(epidemic.interventions)
        if each.test and (each.isolate or each.trace) and not (is_heeded or each.is_by_node)
    ]
    hovered = [
        f'The intervention "{names[row]}" started again only because the count hovered about its '
        "limit. Set `once: true` if it should start only once, or give it a lower limit at which "
        "to end, as a condition under `until`."
        for row in np.flatnonzero(runs[1:] > _FEW_RUNS * len(totals))
    ]
    return never + unheeded + hovered


def lost_after(earlier: Epidemic, later: Epidemic, totals: Array | None) -> list[str]:
    """Warnings of what nodes had at the end of the earlier runs, beside their compartment."""
    found = []
    start = "This simulation carries over only each node's compartment from the earlier one"
    if any(each.vaccinate and each.dose.leaky for each in earlier.interventions):
        found.append(
            f"{start}, so the protection from its leaky vaccine is lost. Run both parts as one "
            "simulation, or send the vaccinated to a compartment with a lower rate of infection."
        )
    if totals is not None and totals["isolated_at_end"].any():
        found.append(
            f"{start}, so those who were still isolated are set free. Run both parts as one "
            "simulation, or let the earlier one run until its isolations are over."
        )
    if totals is not None and totals["awaited_at_end"].any():
        found.append(
            f"{start}, so the test results and the protection that were still to come are lost. "
            "Run both parts as one simulation, or let the earlier one run until they have come."
        )
    if all(isinstance(each.susceptibility, Distribution) for each in (earlier, later)):
        found.append(
            f"{start}, so its susceptibility is drawn anew, and those who escaped infection are "
            "no hardier than the rest. Take `susceptibility` from a node attribute."
        )
    return found if later.carry_over is not False else []


def shares_in_force(
    epidemic: Epidemic, spans: pd.DataFrame, times: Floats, runs: int
) -> pd.DataFrame:
    """At the end itself, a measure counts as in force if it was up to then."""
    times, frames = np.asarray(times), []
    moments = np.minimum(times, (epidemic.until or math.inf) * (1 - 1e-9))
    for at, name in lasting_interventions(epidemic).items():
        own = spans[spans["rule"] == at]
        begun, ended = (
            np.searchsorted(np.sort(own[key]), moments, "right") for key in ("start", "end")
        )
        frames.append(
            pd.DataFrame({"intervention": name, "time": times, "share": (begun - ended) / runs})
        )
    return pd.concat(frames, ignore_index=True)

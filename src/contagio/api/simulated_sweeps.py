"""A simulation with a sweep or scenarios, or after one that had them."""

from collections.abc import Callable
from typing import Any

from contagio.api.sweeps import Labels, Sweep, run_points
from contagio.base.cautions import warning_at_end
from contagio.base.errors import InputError
from contagio.entries.simulation import Case, SimulationEntry, cases_of, points_of
from contagio.networks.network import Network
from contagio.processes.outcome import Outcome
from contagio.processes.simulation import Prepared, draws_of, run_simulation
from contagio.processes.threads import Call


def simulate_sweep(
    network: Network,
    keys: dict[str, Any],
    call: Call,
    after: Any,
    fitted: Any,
    varied: tuple[Any, Any, Any],
    prepare: Callable[..., Prepared],
) -> Sweep:
    sweep, scenarios, baseline = varied
    entry = SimulationEntry.parse(
        {"sweep": sweep or {}, "scenarios": scenarios or {}, "baseline": baseline}
    )
    points, _ = points_of(entry, {key: value for key, value in keys.items() if value is not None})
    starts = _starts(after)
    # Every point is checked before the first one runs.
    parsed, draws = [], draws_of(outcome for _, outcome in starts)
    with warning_at_end():
        for point in points:
            with point.placing_errors():
                parsed.append(prepare(point.keys, fitted, network, draws, point.sources))
    processes = [each.processes for each in parsed]
    cases = cases_of(entry, points, processes, [labels for labels, _ in starts])

    def run(case: Case) -> Outcome:
        prepared = parsed[case.point]._replace(processes=case.processes)
        return run_simulation(prepared, network, starts[case.start][1], call, case.is_baseline)

    results = run_points([(case.labels, points[case.point], case) for case in cases], run)
    return Sweep(results, scenarios, entry.baseline_labels())


def _starts(after: Any) -> list[tuple[Labels, Outcome | None]]:
    points = after._points if isinstance(after, Sweep) else [({}, after)]
    if after is not None and not all(isinstance(each, Outcome) for _, each in points):
        raise InputError("should be the result of contagio.simulate on the same network", "after")
    return list(points)  # type: ignore[arg-type]

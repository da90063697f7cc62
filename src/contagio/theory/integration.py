"""Integrating a closure's equations."""

import math
import warnings
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from contagio.base.arrays import Floats
from contagio.models.compartments import CompartmentModel
from contagio.models.signals import Signal
from contagio.models.timetable import Regime, firings, timetable
from contagio.models.walk import NO_WALK, Walk
from contagio.theory.closures.closure import Equations
from contagio.theory.compiled.runge_kutta import runge_kutta
from contagio.theory.errors import SolverError
from contagio.theory.problem import Problem
from contagio.theory.signals import Followed
from contagio.theory.splines import cubic_spline
from contagio.theory.troughs import DEEP, Trough, may_come_back

_MOST_STEPS = 200_000
# Beyond this, the dense Jacobian of a stiff solver costs more than the small steps of another.
_MOST_STIFF_EQUATIONS = 400
# Nodes' worth of change, within the model's slowest wait, below which the epidemic is over.
_SETTLED, _NEARLY_SETTLED = 1e-6, 1e-2
# Without an end, it is followed for at most this many of the slowest waits.
_MOST_WAITS = 1e9


@dataclass(frozen=True)
class Trajectory:
    """Curves at any time. Before 0 and after the end they keep their first and last values."""

    names: list[str]
    pieces: list[Any]
    last_state: Floats
    regimes: list["Piece"]
    """One for each of `pieces`."""
    signals: list[Signal]
    """Those that have curves of their own, after the named ones."""

    @property
    def end(self) -> float:
        return float(self.pieces[-1].x[-1])

    @property
    def knots(self) -> Floats:
        return np.concatenate([piece.x for piece in self.pieces])

    def _curves(self, times: Floats) -> Floats:
        times = np.minimum(np.maximum(times, 0), self.end)
        values: Floats = self.pieces[0](times)
        for piece in self.pieces[1:]:
            inside = times >= piece.x[0]
            values[inside] = piece(times[inside])
        return np.maximum(values, 0).T

    def at(self, times: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, self._curves(times), strict=False))

    def of_signals(
        self, model: CompartmentModel, signals: Sequence[Signal], times: Floats
    ) -> Floats:
        """A row for each. They must be among those that were given to `integrate`."""
        curves: dict[Any, Floats] = dict(
            zip([*self.names, *self.signals], self._curves(times), strict=True)
        )

        def curve(signal: Signal) -> Any:
            if signal in curves or signal.entering:
                return curves.get(signal, curves["infections"])
            if signal.compartments == model.infected:
                return curves["infected"]
            return sum(curves[model.names[at]] for at in signal.compartments)

        return np.array([curve(signal) for signal in signals])

    def peak(self, name: str) -> tuple[float, float]:
        """The greatest value of a curve, and its time."""
        knots = self.knots
        for _ in range(3):
            values = self.at(knots)[name]
            best = int(values.argmax())
            value, time = float(values[best]), float(knots[best])
            knots = np.linspace(knots[max(best - 1, 0)], knots[min(best + 1, len(knots) - 1)], 201)
        return value, time


def integrate(
    problem: Problem,
    until: float | None,
    *,
    rough: bool = False,
    signals: Sequence[Signal] = (),
    walk: Walk = NO_WALK,
) -> Trajectory:
    """To `until` or, without one, until nothing changes any more. A search can afford `rough`."""
    epidemic, equations = problem.theory.epidemic, problem.equations
    edges, factors, regimes = timetable(epidemic.interventions, until)
    rounds = _vaccination_rounds(problem, until)
    changes = {*edges, *rounds, *walk.edges.tolist(), epidemic.imports_until or 0}
    starts = sorted(time for time in changes if time < (until or math.inf))
    followed, size = Followed(problem, signals), len(equations.start)
    # The equations' own state is followed by the infections, and by any other entries so far.
    infected = problem.population.infected.sum()
    state = np.concatenate((equations.start, [infected], followed.start(equations)))
    pieces, in_force = [], []
    under = {Regime(): equations}
    for start, end in zip(starts, [*starts[1:], until], strict=True):
        for at, round_ in rounds.get(start, ()):
            assert equations.vaccinate
            after = equations.vaccinate(state[:size], at, round_)
            entered = state[size + 1 :] + followed.jumps(equations, state[:size], after)
            state = np.r_[after, state[size], entered]
        now = bisect_right(edges, start) - 1
        changed = {change.parameter: change.value for change in regimes[now].changes}
        imports = changed.get("import_rate", epidemic.import_rate)
        imports *= start < (epidemic.imports_until or math.inf)
        if end is not None and end - start <= 1e-12 * end:
            continue
        factor = factors[now] * float(walk.factors(np.array(start)))
        if regimes[now] not in under:
            under[regimes[now]] = problem.equations_under(regimes[now])
        piece = Piece(under[regimes[now]], start, end, factor, imports, 0 < infected < DEEP)
        in_force.append(piece)
        observe = partial(_observe, problem, piece.equations, followed)
        if found := _by_compiled_code(problem, piece, followed, state, rough):
            times, curves = found[0], observe(found[1])
        # Rounding can take a trough below 0. At exactly 0 there were no cases to lose.
        lowest = curves["infected"].min() if found else 0
        is_too_deep = lowest != 0 and lowest < DEEP and _follows_troughs(problem, piece, rough)
        if found and not is_too_deep:
            state = found[1][:, -1].copy()
        else:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                times, curves, state = _by_scipy(problem, piece, followed, observe, state, rough)
        values = np.array(list(curves.values())).T
        if not np.isfinite(values).all() or values.min() < -1e-3 * problem.population.nodes:
            raise SolverError("the counts turned negative or infinite")
        pieces.append(cubic_spline(times, values))
        infected = curves["infected"][-1]
    names = [name for name in curves if isinstance(name, str)]
    own = [signal for signal in curves if isinstance(signal, Signal)]
    return Trajectory(names, pieces, state[:size], in_force, own)


def _vaccination_rounds(
    problem: Problem, until: float | None
) -> dict[float, list[tuple[int, int]]]:
    """By time: each intervention's position, and the number of its round."""
    rounds: dict[float, list[tuple[int, int]]] = {}
    for at, each in enumerate(problem.theory.epidemic.interventions):
        for round_, time in enumerate(firings(each, until) if each.vaccinate else ()):
            rounds.setdefault(time, []).append((at, round_))
    return rounds


class Piece(NamedTuple):
    """A time over which only the seasons change."""

    equations: Equations
    start: float
    end: float | None
    factor: float
    imports: float
    starts_in_trough: bool


def _observe(
    problem: Problem, equations: Equations, followed: Followed, states: Floats
) -> dict[Any, Floats]:
    model, size = problem.model, len(equations.start)
    counts: dict[Any, Any] = equations.counts(states[:size])
    infected = sum(counts[model.names[at]] for at in model.infected)
    counts |= {"infected": infected, "infections": states[size]}
    return counts | followed.curves(equations, states[:size], states[size + 1 :])


def _precision(rough: bool) -> tuple[float, float]:
    """The relative tolerance, and the change below which the epidemic is over."""
    return (1e-7, _NEARLY_SETTLED) if rough else (1e-9, _SETTLED)


def _slowest_wait(model: CompartmentModel) -> float:
    return max((each.wait.mean for each in model.transitions if each.rate), default=1.0)


def _follows_troughs(problem: Problem, piece: Piece, rough: bool) -> bool:
    """Without an end, the equations stop before they get there. A search can do without."""
    if rough or piece.end is None or piece.imports:
        return False
    return piece.starts_in_trough or may_come_back(problem, piece.end)


def _by_compiled_code(
    problem: Problem, piece: Piece, followed: Followed, state: Floats, rough: bool
) -> tuple[Floats, Floats] | None:
    """The times and states, if it can."""
    equations, start, end, factor, *_ = piece
    if equations.system is None or len(state) > _MOST_STIFF_EQUATIONS:
        return None
    season = problem.theory.epidemic.seasonality
    wave = (season.amplitude, season.period, season.peak) if season else (0.0, 1.0, 0.0)
    forcing = float(factor), float(wave[0]), float(wave[1]), float(wave[2])
    (tolerance, settled), slowest = _precision(rough), _slowest_wait(problem.model)
    return runge_kutta(
        equations.system,
        followed.as_matrix(equations),
        forcing,
        span=(start, end or start + _MOST_WAITS * slowest),
        longest=math.inf if end else slowest,
        state=state,
        tolerance=tolerance,
        rest=0.0 if end else settled / slowest,
    )


def _by_scipy(
    problem: Problem,
    piece: Piece,
    followed: Followed,
    observe: Callable[[Floats], dict[Any, Floats]],
    state: Floats,
    rough: bool,
) -> tuple[Floats, dict[Any, Floats], Floats]:
    from scipy.integrate import LSODA, RK45

    equations, start, end, factor, imports, _ = piece
    model, season = problem.model, problem.theory.epidemic.seasonality
    size = len(problem.equations.start)

    def derivative(time: float, state: Floats) -> Floats:
        wave = (
            season.amplitude * math.cos(math.tau * (time - season.peak) / season.period)
            if season
            else 0
        )
        change, incidence = equations.change(state[:size], factor * (1 + wave), imports)
        if not (followed.entries and equations.flows):
            return np.concatenate((change, [incidence]))
        flows = equations.flows(state[:size], factor * (1 + wave), imports, incidence)
        return np.concatenate((change, [incidence], followed.rates(flows)))

    (tolerance, settled), slowest = _precision(rough), _slowest_wait(model)
    small = len(state) <= _MOST_STIFF_EQUATIONS
    floor = tolerance * (1e-4 if small or not rough else 0.1)

    def solver_from(time: float, state: Floats, floors: Any) -> Any:
        return (LSODA if small else RK45)(
            derivative,
            time,
            state,
            end or start + _MOST_WAITS * slowest,
            rtol=tolerance if small else 100 * tolerance,
            atol=floors,
            max_step=season.period / 16 if season else np.inf,
        )

    solver, trough = solver_from(start, state, floor), Trough(floor)
    times, states, observed = [start], [state], []
    watches = _follows_troughs(problem, piece, rough)
    for step in range(_MOST_STEPS):
        if watches and step % 2 == 0:
            anew = trough.follow(solver.y, observe(solver.y[:, None])["infected"][0])
            solver = solver_from(solver.t, *anew) if anew else solver
        failure = solver.step()
        if solver.status == "failed" or solver.t <= times[-1] or not np.isfinite(solver.y).all():
            raise SolverError(
                f"the solver stopped at time {solver.t:g}: {failure or 'no progress'}"
            )
        if small:
            times.append(solver.t)
            states.append(solver.y.copy())
        else:
            # Its steps are long, and its states too large to keep.
            inner = np.linspace(times[-1], solver.t, 4)[1:]
            times += inner.tolist()
            observed.append(observe(np.column_stack([*states, solver.dense_output()(inner)])))
            states = []
        if solver.status == "finished":
            break
        if end is None and step % 4 == 3:
            # The last step's infections mostly show that it is not over, and take less time.
            cases = states[-1][size] - states[-2][size] if small else 0
            if cases * slowest > 100 * settled * (times[-1] - times[-2]):
                continue
            slopes = derivative(solver.t, solver.y)
            counts = observe(solver.y[:, None] + np.outer(slopes, [0, 1e-3 * slowest]))
            if 1e3 * max(np.ptp(values) for values in counts.values()) < settled:
                break
    else:
        raise SolverError(f"the solver needed more than {_MOST_STEPS:,} steps")
    observed += [observe(np.array(states).T.copy())] if states else []
    curves = {name: np.concatenate([each[name] for each in observed]) for name in observed[0]}
    return np.array(times), curves, solver.y

"""One simulation in this process, and the runs that follow on earlier ones."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from contagio.base.batches import Batch
from contagio.base.cautions import warn, warning_at_end
from contagio.base.errors import InputError, under
from contagio.base.options import Options
from contagio.base.progress import Progress
from contagio.base.streams import stream
from contagio.base.table import Table
from contagio.models.fitted import (
    DRAW,
    DrawCount,
    FittedValues,
    changed,
    check_positions,
    not_varied,
    set_by_point,
    warn_of_other_keys,
)
from contagio.networks.network import Network
from contagio.processes.fitted import (
    NOT_TRIED,
    draws_asked,
    draws_to_run,
    fitted_process,
    warn_of_die_outs,
)
from contagio.processes.outcome import Origin, Outcome, Source, source_of, warnings_of
from contagio.processes.process import Process, Stream
from contagio.processes.progress import shown_parts
from contagio.processes.registry import parse_process, process_kind
from contagio.processes.threads import Call

NO_START = "none of the earlier runs meets the conditions of start"


class Prepared(NamedTuple):
    """A simulation that has been checked, and is ready to run."""

    processes: list[Process]
    """With a fit: at its best values, and then at each of its draws."""
    fit: FittedValues | None = None


def run_simulation(
    prepared: Prepared,
    network: Network,
    after: Outcome | None,
    call: Call,
    is_baseline: bool | None = None,
) -> Outcome:
    """`is_baseline` is None where the call has none."""
    process, *drawn = prepared.processes
    warn(*process.warnings(network))
    if after is not None:
        batches = _run_after(prepared.processes, network, after, call)
    elif drawn:
        batches = []
        with Progress("Simulating", len(drawn)) as progress:
            for draw, each in enumerate(drawn):
                start = {DRAW: draw}, first_start(each, network)
                batches += run_from(
                    each, [start], each.replicate_numbers(), call.seed, call.threads
                )
                progress.advance()
    else:
        batches = _run(process, network, call)
    outcome = process.outcome(Source(process, [network], batches))
    warn(*warnings_of(outcome))
    if prepared.fit:
        warn_of_die_outs(outcome, prepared.fit, is_baseline)
    return outcome


class _FromFit(Options):
    fit: Any = Field(alias="from")
    draws: DrawCount | None = None
    start: Any = None


def draws_of(earlier: Iterable[Outcome | None]) -> int | None:
    """How many draws the runs of these outcomes came from. None without an outcome."""
    sources = [source_of(each) for each in earlier if each is not None]
    draws = (origin.get(DRAW, -1) + 1 for each in sources for origin, _ in each.batches)
    return max(draws, default=None)


def fit_of(fitted: Any) -> tuple[_FromFit, FittedValues]:
    with under("fitted"):
        asked = _FromFit.parse(fitted if isinstance(fitted, Mapping) else {"from": fitted})
        if not isinstance(fit := getattr(asked.fit, "values", None), FittedValues):
            raise InputError("should be the result of contagio.fit or contagio.calibrate")
        if fit.fitted_with and not fit.best:
            raise InputError("that fit has no parameter of a simulation; remove it")
    return asked, fit


def prepare_simulation(
    keys: dict[str, Any],
    fitted: Any,
    network: Network,
    earlier_draws: int | None,
    varied: Collection[str] = (),
    projecting: Callable[..., Callable[[int | None], Process]] | None = None,
) -> Prepared:
    """The `varied` keys take no fitted value. `projecting` is for a fit with a `start`."""
    if fitted is None:
        process = parse_process(keys)
        draws_to_run(None, earlier_draws, is_fitted=False)
        return Prepared([process])
    asked, fit = fit_of(fitted)
    varied = set_by_point(keys, varied)
    values = not_varied(fit.at(None), varied)
    check_positions(fit, keys, values)
    wanted = draws_asked(asked.draws, asked.start, is_after=earlier_draws is not None)
    draws = draws_to_run(wanted, earlier_draws, is_fitted=True)
    with warning_at_end():
        at_best = parse_process(changed(keys, values, process_kind(keys["model"]).key_names()))
        warn_of_other_keys(fit, at_best.dump(), varied)
        names = {name: name for name in values}
        at: Callable[[int | None], Process] = partial(
            fitted_process, keys, fit, names, network=network
        )
        if asked.start is not None:
            if not projecting:
                raise InputError(NOT_TRIED, "fitted", "start")
            at = projecting(keys, fit, names, network, asked.start)
        return Prepared([at(draw) for draw in (None, *range(draws))], fit)


def _run(process: Process, network: Network, call: Call) -> list[tuple[Origin, Batch]]:
    starts: list[tuple[Origin, Network]] = [({}, first_start(process, network))]
    numbers, batches = process.replicate_numbers(), list[tuple[Origin, Batch]]()
    seconds = process.cost(network.node_count, network.edge_count).seconds
    with Progress("Simulating", len(numbers)) as progress:
        for part in shown_parts(numbers, seconds, call.threads):
            batches += run_from(process, starts, part, call.seed, call.threads)
            progress.advance(len(part))
    return batches


def _run_after(
    processes: list[Process], network: Network, after: Outcome, call: Call
) -> list[tuple[Origin, Batch]]:
    earlier, (best, *drawn) = source_of(after), processes
    if earlier.networks[0].node_count != network.node_count:
        raise InputError("should be an outcome on the same network", "after")
    if "final_states" not in earlier.batches[0][1]:
        raise InputError(
            "its final states were not recorded; simulate it with record=['final_states']", "after"
        )
    # It refuses a run that would never end.
    best.cost(network.node_count, network.edge_count)
    numbers, batches = best.replicate_numbers(), []
    with Progress("Simulating", len(numbers) * len(after.runs)) as progress:
        for end in earlier.batches:
            process = drawn[end[0][DRAW]] if drawn else best
            starts = later_starts(process, earlier.process, network, [end], call.seed)
            for batch in run_from(process, starts, numbers, call.seed, call.threads):
                batches.append(batch)
                progress.advance(len(numbers))
    if not batches:
        raise InputError(NO_START)
    return batches


def run_from(
    process: Process,
    starts: Iterable[tuple[Origin, Network]],
    replicates: range,
    seed: int,
    threads: int,
) -> Iterator[tuple[Origin, Batch]]:
    formulas = process.formulas()
    for origin, network in starts:
        batch = process.run(network, _stream_of(seed, origin), replicates, threads)
        if formulas and formulas.parameters:
            batch["parameters"] = np.tile([*formulas.parameters.values()], (len(replicates), 1))
        yield origin, batch


def _stream_of(seed: int, origin: Origin) -> Stream:
    """The first network replicate draws what a lone network would."""
    earlier_runs = [number for name, number in origin.items() if name != "network_replicate"]
    return seed, origin.get("network_replicate", 0), *earlier_runs


def start_column(origins: Iterable[str]) -> str:
    """The column for the earlier run, beside those of still earlier ones."""
    depth = sum(name.startswith("start") for name in origins)
    return f"start_{depth + 1}" if depth else "start"


def first_start(process: Process, network: Network) -> Network:
    if process.start:
        raise InputError("needs after", "start")
    return process.chosen_links(network)


def later_start(process: Process, earlier: Process, end: Network, names: Stream) -> Network:
    network = process.chosen_links(end)
    if not process.start:
        return network
    rng = stream(names[0], "control", *names[1:])
    return process.start.applied(network, earlier.anchored_states(), rng)


def later_starts(
    process: Process,
    earlier: Process,
    network: Network,
    batches: list[tuple[Origin, Batch]],
    seed: int,
) -> Iterator[tuple[Origin, Network]]:
    """The end of each earlier run, as this simulation starts from it."""
    for origin, batch in batches:
        warn(*process.warnings_after(earlier, batch))
        chosen = np.ones(len(batch["replicate"]), bool)
        if process.start and process.start.where:
            runs = earlier.outcome(Source(earlier, [network], [({}, batch)])).runs
            chosen = Table(runs).matches(process.start.where, "start", "where").to_numpy()
        for run in np.flatnonzero(chosen).tolist():
            later = origin | {start_column(origin): int(batch["replicate"][run])}
            end = earlier.final_network(network, batch, run)
            yield later, later_start(process, earlier, end, _stream_of(seed, later))

"""A simulation that takes its values from a fit, for Python and for studies alike."""

import math
from collections.abc import Mapping
from typing import Any

from contagio.base.cautions import warn
from contagio.base.errors import InputError
from contagio.base.options import plain
from contagio.models.epidemic import Epidemic
from contagio.models.fitted import DRAW, DRAWS_OF_PROJECTION, FittedValues, changed
from contagio.models.well_mixed import on_links
from contagio.networks.network import Network
from contagio.processes.outcome import Outcome, source_of
from contagio.processes.process import Process
from contagio.processes.registry import parse_process, process_kind

# Fewer die-outs than this share of the runs hardly reach a 95% interval.
_FEW_RUNS = 0.025
# A run is unlike the real outbreak if it infects less than this share of it.
_FAR_SMALLER = 0.2
# Loaded by name, as models are, so that no other simulation is keyed by the code of fits.
PROJECTION = "contagio.inference.projection.process:Projection"
NOT_TRIED = "a simulation with start under fitted cannot be calibrated or varied; use a sweep"


def fitted_process(
    keys: Mapping[str, Any],
    fit: FittedValues,
    names: Mapping[str, str],
    draw: int | None,
    network: Network | None,
) -> Process:
    """At one draw, or at the best values. `names` has the fit's name for each key that it sets."""
    found, known = fit.at(draw), process_kind(keys["model"]).key_names()
    keys = changed(keys, {key: found[name] for key, name in names.items()}, known)
    process = parse_process(keys)
    if fit.walk:
        if not isinstance(process, Epidemic):
            raise InputError("only an epidemic can follow that fit's random_walk", "fitted")
        steps = [each for each in fit.walk_at(draw) if each["at"] < (process.until or math.inf)]
        keys["interventions"] = [*(keys.get("interventions") or ()), *steps]
        process = parse_process(keys)
    if not (fit.well_mixed and isinstance(process, Epidemic)) or network is None:
        return process
    return parse_process(on_links(process, plain(keys), fit, network))


def draws_asked(draws: int | None, start: Any, *, is_after: bool) -> int | None:
    """A projection has no best values to run at, since each draw has a past of its own."""
    if start is not None and is_after:
        raise InputError("cannot go with after; keep one of the two", "fitted", "start")
    return draws or (None if start is None else DRAWS_OF_PROJECTION)


def draws_to_run(asked: int | None, earlier: int | None, *, is_fitted: bool) -> int:
    """`earlier` is the number of draws of the simulation that this one is after, if any.

    A run that follows one over draws keeps its draw.
    """
    if earlier is None:
        return asked or 0
    if asked and asked != earlier:
        fix = f"each run keeps its own of the earlier {earlier} draws; remove it"
        raise InputError(
            fix if earlier else "cannot go with after; put it in the earlier simulation",
            *("fitted", "draws"),
        )
    if earlier and not is_fitted:
        warn(
            "The simulation may be too confident. It follows runs over a fit's draws, but its own "
            "rates are the same in all of them. Name the fit under `fitted` here too, and each "
            "run keeps its draw."
        )
    return earlier


def warn_of_die_outs(outcome: Outcome, fit: FittedValues, is_baseline: bool | None) -> None:
    """The fitted outbreak took off, so runs that die out by chance say nothing about it.

    `is_baseline` is None where there is none. Other scenarios may well end outbreaks early.
    """
    origin = source_of(outcome).batches[0][0]
    is_after = any(name.startswith("start") for name in origin)
    if is_after or not (DRAW in origin if is_baseline is None else is_baseline):
        return
    if "major" not in (runs := outcome.runs):
        return
    died = ~runs["major"] & (runs["attack_rate"] < _FAR_SMALLER * fit.attack_rate)
    died &= runs.get("final_infected", 0) == 0
    if died.mean() <= _FEW_RUNS or not runs["major"].any():
        return
    remedy = "Read the columns `major_…_difference`, which leave those runs out"
    if is_baseline is None:
        remedy = (
            "Read the `major_` columns, and to judge a measure, name the scenario without it as "
            "`baseline`"
        )
    elif DRAW not in origin:
        remedy = "Add `draws` under `fitted`, and read the columns `major_…_difference`"
    warn(
        "The simulation includes outbreaks unlike the real one. The fitted outbreak took off, but "
        f"{died.sum():,} of {len(runs):,} runs die out early, which pulls means and differences "
        f"towards zero. {remedy}."
    )

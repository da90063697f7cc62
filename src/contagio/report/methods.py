"""A paragraph of methods for a paper, from the resolved study."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from contagio.base.errors import listing
from contagio.models.fitted import DRAWS_OF_PROJECTION
from contagio.models.resolution import forms_of
from contagio.report.wording import phrase, series

# Keys that a sentence words by itself, or that change no result.
_UNLISTED = {
    *("generator", "dataset", "file", "engine", "model", "networks", "after", "match", "fitted"),
    *("replicates", "sweep", "scenarios", "time_step", "simulation", "network", "method", "data"),
    *("closure", "closures", "samples", "measures", "export", "optional", "record", "count_by"),
    *("curve_step", "align", "baseline", "expected_degrees", "link_times", "columns", "format"),
    *("posterior", "process_noise", "randomise", "mean_field"),
}
_METHODS = {
    "latin_hypercube": "Latin hypercube sampling",
    "abc": "sequential approximate Bayesian computation",
    "abc_smc": "sequential approximate Bayesian computation with regression adjustment",
}


def _value(value: Any) -> str:
    """With every digit, so that the paragraph is enough to repeat the work."""
    if isinstance(value, Mapping):
        return f"({_settings(value)})"
    if isinstance(value, list):
        return f"[{listing(map(_value, value), 12)}]"
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "unset"}[value]
    if isinstance(value, int | float):
        return f"{value:,.10g}"
    is_file = re.search(r"\w\.[a-z]{2,}$", str(value))
    return str(value) if is_file else str(value).replace("_", " ")


def _settings(keys: Mapping[str, Any]) -> str:
    """A compartment keeps its letter, by which the model's definition names it."""
    return ", ".join(
        f"{key if str(key).isupper() else phrase(key)} {_value(value)}"
        for key, value in keys.items()
    )


def _series(names: Any) -> str:
    return series(f"“{name}”" for name in ([names] if isinstance(names, str) else names))


def _particulars(entry: Mapping[str, Any], kept: tuple[str, ...] = ()) -> str:
    """The end of an entry's sentence."""
    own = _settings({k: v for k, v in entry.items() if k not in _UNLISTED or k in kept})
    scenarios = [
        f"“{name}”" + (f" {_value(changes)}" if changes else "")
        for name, changes in entry.get("scenarios", {}).items()
    ]
    fitted = entry.get("fitted", {})
    taken = (
        series(f"the {phrase(key)}" for key in fitted["keys"]) if fitted.get("keys") else "values"
    )
    clauses = {
        ", with {}": own,
        "; {}": fitted.get("from") and f"{taken} came from the fit “{fitted['from']}”",
        ", in {:,} draws, each of which had those runs": fitted.get("draws")
        or ("start" in fitted and DRAWS_OF_PROJECTION),
        ", going on from each draw's own state at {}": "start" in fitted
        and str(fitted["start"]).replace("last_count", "the last count"),
        "; the scenarios were {}": listing(scenarios, 12),
        "; it was swept over {}": _settings(entry.get("sweep", {})),
    }
    return "".join(form.format(text) for form, text in clauses.items() if text) + "."


def _network(name: str, entry: Mapping[str, Any], origin: str) -> str:
    if "layers" in entry and "generator" not in entry:
        return f"The network “{name}” was {origin.partition('; ')[0]}."
    if "randomise" in entry:
        draws = f" {entry['replicates']:,} times" if entry.get("replicates", 1) > 1 else ""
        maker = origin.partition("; ")[0].rpartition(" by ")[2]
        drawn = f"drawn{draws} by {maker} as a null model of “{entry['randomise']}”"
        return f"The network “{name}” was {drawn}{_particulars(entry)}"
    if "generator" not in entry:
        return (
            f"The network “{name}” was read from {origin.partition('; ')[0]}{_particulars(entry)}"
        )
    draws, maker = entry.get("replicates", 1), origin.partition(", ")[2].partition("; ")[0]
    matching = f", to match the degrees of “{entry['match']}”" if "match" in entry else ""
    return (
        f"The network “{name}” was drawn{f' {draws:,} times' if draws > 1 else ''} from the model "
        f"{_value(entry['generator'])} ({maker}){matching}{_particulars(entry, ('closure',))}"
    )


def _where(entry: Mapping[str, Any]) -> str:
    if "after" in entry:
        return f"from each final state of “{entry['after']}”"
    return f"on {_series(entry['networks'])}" if "networks" in entry else "on each network"


def _simulation(name: str, entry: Mapping[str, Any]) -> str:
    model, runs = entry.get("model"), entry.get("replicates", 1)
    epidemic = isinstance(model, Mapping) or (isinstance(model, str) and model.isupper())
    what = "a model" if not isinstance(model, str) else f"the {phrase(model)} model"
    if isinstance(model, Mapping):
        what += f" {_value(model)}"
    time = f", in steps of {entry['time_step']:g}," if entry.get("time_step") else ""
    varies = any("time_step" in (changes or {}) for changes in entry.get("scenarios", {}).values())
    exact = epidemic and not varies and "time_step" not in entry.get("sweep", {})
    time = time or (" exactly, in continuous time," if exact else "")
    times = "once" if runs == 1 else f"{runs:,} times"
    what = "the fitted model" if not model and "fitted" in entry else what
    return f"In “{name}”, {what} was simulated{time} {times} {_where(entry)}{_particulars(entry)}"


def _ranking(name: str, entry: Mapping[str, Any]) -> str:
    return (
        f"In “{name}”, every node's spreading power {_where(entry)} was found by bond percolation"
        + _particulars(entry, ("model", "replicates", "time_step"))
    )


def _closures(entry: Mapping[str, Any]) -> str:
    given = entry.get("closures") or [entry["closure"]]
    return f"mean-field closure{'s' if len(given) > 1 else ''} {listing(map(_value, given), 20)}"


def _mean_field(name: str, entry: Mapping[str, Any]) -> str:
    of = f" for “{entry['simulation']}”" if "simulation" in entry else ""
    return f"In “{name}”, we solved the {_closures(entry)}{of}{_particulars(entry, ('model',))}"


def _fit(name: str, entry: Mapping[str, Any]) -> str:
    if entry.get("method") == "likelihood":
        return (
            f"In “{name}”, we fitted the simulation “{entry['simulation']}” to the counts, by "
            f"importance sampling with a particle filter on its network{_particulars(entry)}"
        )
    if "method" in entry:
        target = f"the network “{entry['match']}”" if "match" in entry else "the data"
        return (
            f"In “{name}”, “{_tried(entry)}” was calibrated to "
            f"{target} by {_METHODS[entry['method']]} with {entry['samples']:,} samples, and its "
            f"best point was checked in fresh runs{_particulars(entry)}"
        )
    target = "the counts"
    if entry.get("process_noise"):
        target += ", in its stochastic form, by particle Markov chain Monte Carlo"
    elif entry.get("random_walk") or (entry.get("posterior") and entry.get("observations")):
        target += ", by Hamiltonian Monte Carlo"
    elif entry.get("posterior"):
        target += ", by Markov chain Monte Carlo"
    if every := entry.get("random_walk"):
        target += f", with a random walk in transmission that steps every {every:g} units of time"
    if entry.get("backtest"):
        target += ", and scored its forecasts from earlier origins by the weighted interval score"
    if "simulation" in entry:
        target = f"the mean major outbreak of “{entry['simulation']}”, by least squares"
    particulars = _particulars(entry, ("model",))
    return f"In “{name}”, we fitted the {_closures(entry)} to {target}{particulars}"


def _tried(entry: Mapping[str, Any]) -> Any:
    return entry.get("simulation") or entry.get("mean_field") or entry["network"]


def _sensitivity(name: str, entry: Mapping[str, Any]) -> str:
    indices = "partial rank correlations" if entry.get("method") == "prcc" else "Sobol indices"
    particulars = _particulars(entry, ("samples", "replicates"))
    return f"In “{name}”, we estimated {indices} for “{_tried(entry)}”{particulars}"


def _optimisation(name: str, entry: Mapping[str, Any]) -> str:
    return (
        f"In “{name}”, we searched for the best plan for “{_tried(entry)}” on common random "
        "numbers, by the method that its table names, and judged it and its rivals on runs that "
        f"the search had not seen{_particulars(entry, ('samples', 'replicates'))}"
    )


_SENTENCES: dict[str, Callable[[str, Mapping[str, Any]], str]] = {
    "simulations": _simulation,
    "rankings": _ranking,
    "mean_field": _mean_field,
    "fits": _fit,
    "sensitivity": _sensitivity,
    "optimisations": _optimisation,
}


def _without(value: Any, paths: Collection[str], path: str = "") -> Any:
    """Without the keys that these dotted names lead to."""
    if not isinstance(value, Mapping | list):
        return value
    items = value.items() if isinstance(value, Mapping) else enumerate(value)
    kept = {
        key: _without(item, paths, f"{path}{key}.")
        for key, item in items
        if f"{path}{key}" not in paths
    }
    if isinstance(value, list):
        return list(kept.values())
    return {key: item for key, item in kept.items() if item != {} or not value[key]}


def _as_run(entry: Mapping[str, Any], fitted: Collection[str]) -> dict[str, Any]:
    """Without the keys that are unset, or whose values only held a place for fitted ones."""
    paths = {*fitted, *(f"parameters.{key}" for key in fitted)}
    for first in {key.partition(".")[0] for key in fitted}:
        paths |= forms_of(first) - {first}
    keys = _without({key: value for key, value in entry.items() if value is not None}, paths)
    if (source := keys.get("fitted")) is not None:
        source = source if isinstance(source, Mapping) else {"from": source}
        keys["fitted"] = {**source, "keys": fitted}
    return dict(keys)


def _entries(study: Mapping[str, Any], provenance: Mapping[str, Any]) -> Iterator[str]:
    has_all_networks = set(study.get("networks", ())) == set(provenance["networks"])
    for section, sentence in _SENTENCES.items():
        for name, entry in (study.get(section) or {}).items():
            if (run := provenance["entries"].get(name)) is None:
                yield f"In “{name}”, nothing was run, for lack of data."
                continue
            if section == "fits":
                searched = {"parameters": entry.get("parameters")} if "parameters" in entry else {}
                keys = _as_run(entry, list(entry.get("parameters") or ()))
                keys = {key: (keys | searched)[key] for key in entry if key in keys | searched}
            else:
                keys = _as_run(entry, run["fitted"])
            # A network whose data are absent, or that is only a layer of another, is not run on.
            is_on_all = has_all_networks and len(run["networks"]) == len(provenance["networks"])
            if run["networks"] and not is_on_all:
                keys["networks"] = run["networks"]
            yield sentence(name, keys)


def methods(study: Mapping[str, Any], provenance: Mapping[str, Any]) -> str:
    versions, sentences = provenance["versions"], []
    for name, origin in provenance["networks"].items():
        entry = _as_run(study["networks"][name], origin["fitted"])
        sentences.append(_network(name, entry, origin["description"]))
        if origin["credits"]:
            sentences.append(f"Its data are from {'; and '.join(origin['credits'])}.")
    sentences += _entries(study, provenance)
    return " ".join(
        [
            *sentences,
            f"All other settings were the defaults of Contagio {versions['contagio']}, which ran "
            f"under Python {versions['python']} and Snakemake {versions['snakemake']} with the "
            f"seed {provenance['seed']}. Uncertainties are standard errors or 95% intervals.",
        ]
    )

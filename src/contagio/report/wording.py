"""Names of columns and entries, as a reader should see them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import pandas as pd

from contagio.base.table import Table

_PHRASES = {
    "attack_rate": "attack rate",
    "major_attack_rate": "attack rate of major outbreaks",
    "major_peak_infected": "peak of major outbreaks",
    "major_peak_time": "peak time of major outbreaks",
    "outbreak_probability": "chance of a major outbreak",
    "prevalence": "share infected",
    "share_at_least": "share of nodes with this degree or more",
    "S": "susceptible",
    "E": "exposed",
    "I": "infectious",
    "R": "recovered",
    "aic": "AIC",
    "neighbour_degree": "mean degree of neighbours",
    "mean_path_length": "mean path length",
    "transmission_rate": "transmission rate τ",
    "recovery_rate": "recovery rate γ",
    "k_shell": "k-shell",
    "max_k_shell": "deepest k-shell",
    "sir_threshold": "SIR threshold",
    "sis_threshold": "SIS threshold",
    "r0": "R₀",
    "r0_mean_ratio": "R₀, mean of runs' ratios",
    "r_squared": "R²",
    "non_backtracking_radius": "non-backtracking radius",
    "non_backtracking_threshold": "non-backtracking threshold",
    "kept_share": "share kept, at random",
    "largest_cluster_share": "share of nodes in the largest cluster",
    "risk": "risk of infection",
    "pagerank": "PageRank",
    "netshield": "NetShield",
    "mean_outbreak": "mean outbreak",
    "major_outbreak": "size of major outbreaks",
    "unprotected_mean_outbreak": "mean outbreak with nobody immune",
    "top_fraction": "share of nodes taken from the top",
    "coverage": "share of nodes vaccinated",
    "adopter_share": "share of nodes that adopt",
    "threshold_count": "threshold",
    "payoff_a": "A pays",
    "payoff_b": "B pays",
    "refuser_share": "share of nodes that refuse",
    "largest_domain": "share in the largest domain",
    "edges": "links",
    "z_score": "z-score",
    "closing_z_score": "z-score of closing",
    "carrier_share": "share of carriers",
    "mean_carrier_share": "mean share of carriers",
    "final_carrier_share": "share of carriers at the end",
    "carrier_months": "carrier-months",
    "fade_outs": "fade-outs",
    "fade_outs_per_epidemic": "fade-outs per epidemic",
    "noise_limit": "limit of noise",
    "actor_share": "share of nodes that act",
    "infections": "infections so far",
    "incidence": "new infections in each step",
    "rt": "Rt",
    "infections_difference": "change in infections",
    "attack_rate_difference": "change in attack rate",
    "across_shells": "one from each k-shell",
}
_HEADLINES = (
    "fade_outs_per_epidemic",
    "prevalence",
    "carrier_months",
    "attack_rate",
    "refuser_share",
    "adopter_share",
    "performance",
)
_MEASURE_COLUMNS = ("centrality", "strategy", "immune.by")
_SELF_EXPLAINING = (
    "observation",
    *("network", "scenario", "closure", "group", "kind", "likelihood", "intervention", "file"),
)


_own_words: ContextVar[tuple[Mapping[str, str], Mapping[str, str]]] = ContextVar(
    "own words", default=({}, {})
)


@contextmanager
def in_own_words(labels: Mapping[str, str], units: Mapping[str, str]) -> Iterator[None]:
    """Within this, a study's labels take the place of the standard ones."""
    token = _own_words.set((labels, units))
    try:
        yield
    finally:
        _own_words.reset(token)


def own_label(name: object) -> str | None:
    labels = _own_words.get()[0]
    return labels.get(str(name), labels.get(str(name).removeprefix("swept_")))


def phrase(name: object) -> str:
    if (own := own_label(name)) is not None:
        return own
    text = str(name).removeprefix("swept_")
    if text.startswith("outcomes."):
        return phrase(text.removeprefix("outcomes."))
    if path := re.fullmatch(r"interventions\.(\d+)\.(?:arguments\.)?(.+)", text):
        key = {"at": "start", "until": "end"}.get(path[2], path[2])
        return f"{phrase(key)} of intervention {int(path[1]) + 1}"
    if path := re.fullmatch(r"observations\.([^.]+)\.(.+)", text):
        return f"{phrase(path[2])} of {phrase(path[1])}"
    if paired := re.fullmatch(r"major_(.+_difference)", text):
        return f"{phrase(paired[1])} in major outbreaks"
    return _PHRASES.get(text, text.replace("_", " ").replace(".", " ").replace("r0", "R₀"))


def singular(column: str) -> str:
    """A name that takes a singular verb, such as "number of nodes"."""
    words = phrase(column).removesuffix(" so far")
    if words == "ever infected":
        return f"number {words}"
    is_plural = re.match(r"\S*[^su\s]s\b", words)
    return f"number of {words}" if is_plural else words


def heading(name: object) -> str:
    text = phrase(name)
    # Symbols keep their case: k-shell, q, τ.
    is_word = (text[:2].isalpha() or text.startswith("a ")) and text[
        0
    ] < "\N{GREEK CAPITAL LETTER ALPHA}"
    return text[:1].upper() + text[1:] if is_word else text


def with_unit(name: object, words: str = "") -> str:
    """For an axis, such as "Time (days)"."""
    units = _own_words.get()[1]
    unit = units.get(str(name), units.get(str(name).removeprefix("swept_")))
    words = words or heading(name)
    return f"{words} ({unit})" if unit else words


def value_label(value: Any) -> str:
    own = own_label(value) if isinstance(value, str) else None
    return number(value).replace("_", " ") if own is None else own


def label_in_column(column: str, value: Any) -> str:
    """A value under a heading, or at a tick, where its column is named already."""
    if (own := own_label(f"{column}.{value}")) is not None:
        return own
    return phrase(value) if column in _MEASURE_COLUMNS else value_label(value)


def headline(summary: Table, ending: str = "", *, reinfects: bool = False) -> str | None:
    """The estimate that best speaks for a simulation, among those that have this ending too.

    `reinfects` tells what a table that is only planned cannot show.
    """
    frame = summary.frame
    estimates = [str(name) for name in frame if f"{name}{ending}_se" in frame]
    # A difference is chosen while planning too, when no column is filled yet.
    filled = [name for name in estimates if ending or frame[name].notna().any()]
    # Where nodes are infected again and again, nearly all are at some time.
    first = ("infections",) if "infections" in filled and ending else ()
    best = next(
        (name for name in (*first, *_HEADLINES) if name in filled), next(iter(filled), None)
    )
    if best == "attack_rate" and ending and f"infections{ending}" in frame:
        repeats = frame[f"infections{ending}"] - frame[f"ever_infected{ending}"]
        return "infections" if reinfects or (repeats.abs() > 1e-9).any() else best
    return best


def number(value: Any) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    if not isinstance(value, int | float | np.number) or isinstance(value, bool):
        return "" if value is None or value is pd.NA else str(value)
    if np.isnan(value):
        return ""
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if 1000 <= abs(float(value)) < 1e15 else f"{value:.4g}"


def without_exponents(text: str) -> str:
    """With 12,070 in place of 1.207e+04."""
    return re.sub(r"\b\d(\.\d+)?e\+\d+\b", lambda found: number(float(found[0])), text)


def numbers(value: Any) -> str:
    """A claim's value, which may be text such as "1.2e+04, 9500" or "500000 to 1e+06"."""
    if not isinstance(value, str):
        return number(value)
    # Earlier releases stored "nan", and their studies are still listed.
    listed = re.sub(r"\bnan\b", "no value", value.replace(", ", "; "))
    return without_exponents(re.sub(r"(?<![\w.])\d{4,}\b", lambda n: f"{int(n[0]):,}", listed))


def first_number(value: Any) -> str:
    """What a claim's value is sorted by. It is empty if there is none."""
    found = re.search(r"(?<![\w.])-?\d+(\.\d+)?(e[-+]\d+)?", str(value))
    return found[0] if found else ""


def describe_labels(labels: Mapping[str, Any]) -> str:
    """Such as "scale free, transmissibility 0.2"."""
    parts = []
    for key, value in labels.items():
        is_text = isinstance(value, str)
        if (own := own_label(f"{key}.{value}")) is not None:
            parts.append(own)
        elif is_text and key in _MEASURE_COLUMNS:
            parts.append(phrase(value))
        elif is_text and (key.removeprefix("earlier_") in _SELF_EXPLAINING or own_label(value)):
            parts.append(value_label(value))
        elif not pd.isna(value):
            ends_in_symbol = re.search(r"(^| )\S{1,2}$", own_label(key) or "")
            is_ambiguous = ends_in_symbol or phrase(key)[-1:].isdigit()
            parts.append(
                f"{phrase(key)}{' = ' if is_ambiguous else ' '}{value_label(value)}".strip()
            )
    return ", ".join(filter(None, parts))


def series(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last

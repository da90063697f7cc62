"""What a study found, in a few sentences, where its author has written none.

They lead with what was asked for: paired differences, outcomes, analyses and fitted values.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from contagio.base.errors import InputError, listing
from contagio.base.estimates import is_share
from contagio.base.quantities import SHARE
from contagio.base.table import Table
from contagio.report.estimates import estimate_in, interval_of, worded
from contagio.report.ladders import of_ladder
from contagio.report.plans import of_optimisation
from contagio.report.recommendations import of_comparison, of_vaccination
from contagio.report.tally import describe_counts
from contagio.report.wording import describe_labels, heading, headline, number, phrase, singular

_MOST_SENTENCES, _MOST_ROWS = 8, 4
Entry = Mapping[str, Any]
Row = Mapping[Any, Any]


def of_claims(claims: Sequence[Mapping[str, Any]]) -> list[str]:
    if not claims:
        return []
    sentence = f"Claims on {describe_counts(claims)}."
    if differing := [f"“{claim['name']}”" for claim in claims if claim["status"] == "differs"]:
        sentence += f" The run differs on {listing(differing, 3)}."
    return [sentence]


def _labels(table: Table, row: Row, without: Sequence[str] = ()) -> str:
    return describe_labels({key: row[key] for key in table.varying_keys() if key not in without})


def _for(labels: str) -> str:
    return f" for {labels}" if labels else ""


def _rows(table: Table, column: str) -> list[Row]:
    """All that have a value, if they are few; otherwise the lowest and the highest."""
    frame = table.frame.dropna(subset=column)
    if len(frame) > _MOST_ROWS:
        frame = frame.sort_values(column, kind="stable").iloc[[0, -1]]
    return list(frame.to_dict("records"))


def _values(table: Table, column: str, *, is_chance: bool = False) -> str:
    """Such as "is 12% for town and 30% for city"."""
    rows = _rows(table, column)
    texts = [str(estimate_in(row, column, is_chance=is_chance)) for row in rows]
    parts = [text + _for(_labels(table, row)) for text, row in zip(texts, rows, strict=True)]
    if len(set(texts)) == 1 and len(rows) > 1:
        return f"is {texts[0]} throughout"
    if table.frame[column].count() > _MOST_ROWS:
        return f"ranges from {parts[0]} to {parts[1]}"
    return "is " + (f"{'; '.join(parts[:-1])}; and {parts[-1]}" if len(parts) > 1 else parts[0])


def _of_differences(name: str, entry: Entry, table: Table) -> Iterator[str]:
    given, column = entry.get("baseline"), headline(table, "_difference")
    if not given or not column:
        return
    baseline = {"scenario": given} if isinstance(given, str) else given
    others = Table(table.frame[~table.matches(baseline)], table.keys)
    scale, unit = (100, " percentage points") if is_share(column) else (1, "")
    for row in _rows(others, f"{column}_difference"):
        shown, subject = f"{column}_difference", "The"
        # Over a fit's draws, runs that die out say nothing of the outbreak that was fitted.
        if abs(row.get(f"major_{shown}", row[shown]) - row[shown]) > 0:
            shown, subject = f"major_{shown}", "Where the baseline's outbreak takes off, the"
        change, (low, high) = row[shown], interval_of(row, shown)
        point = describe_labels({key: row[key] for key in baseline})
        place = _labels(table, row, list(baseline))
        opening = f"{heading(name)}{', ' if place else ''}{place}. {subject} {singular(column)}"
        against = describe_labels(baseline)
        if change == 0 or low <= 0 <= high:
            size = worded(scale * change, scale * low, scale * high)
            step = f"from “{against}” to “{point}”"
            doubt = " That interval includes zero." * bool(size.interval)
            yield f"{opening} changes by {size}{unit} {step}.{doubt}"
            continue
        size = worded(scale * abs(change), *sorted([scale * abs(low), scale * abs(high)]))
        way = "lower" if change < 0 else "higher"
        interval = f" ({size.interval})" if size.interval else ""
        yield f"{opening} is {size.value}{unit}{interval} {way} for “{point}” than for “{against}”."


def _among_runs(shares: "pd.Series[float] | None") -> str:
    if shares is None or shares.min() == 1:
        return ""
    ends = (worded(share, share, share, percent=True).value for share in shares.agg(["min", "max"]))
    return f", in the {' to '.join(dict.fromkeys(ends))} of runs that have one,"


def _of_outcomes(name: str, entry: Entry, table: Table) -> Iterator[str]:
    """Those that are the same in every run, such as a price, are no results."""
    for column in sorted({*(entry.get("outcomes") or ())} & {*table.frame}):
        if (table.frame[f"{column}_high"] > table.frame[f"{column}_low"] + 1e-9).any():
            is_chance = table.quantities.get(column) == SHARE
            what = f"chance of {phrase(column)}" if is_chance else f"mean of {phrase(column)}"
            among = _among_runs(table.frame.get(f"{column}_share"))
            values = _values(table, column, is_chance=is_chance)
            yield f"{heading(name)}. The {what}{among} {values}."


def _of_analysis(name: str, entry: Entry, table: Table) -> Iterator[str]:
    verbs = [(verb, keys) for step in entry["steps"] for verb, keys in step.items()]
    verb, keys = next(
        (each for each in reversed(verbs) if each[0] not in ("filter", "join")), verbs[0]
    )
    if verb == "ladder":
        for at, sentence in enumerate(of_ladder(keys, table)):
            yield sentence if at else f"{heading(name)}. {sentence}"
        return
    if verb == "crossing":
        level = worded(keys["level"], 0, 0, percent=is_share(keys["y"])).value
        column, what = (
            keys["x"],
            f"{singular(keys['x'])} at which the {singular(keys['y'])} reaches {level}",
        )
    elif verb == "peak":
        column, what = keys["x"], f"{singular(keys['x'])} with the highest {singular(keys['y'])}"
    elif verb in ("regression", "correlation", "distance"):
        column = "slope" if verb == "regression" else verb
        what = f"{column} of {phrase(keys['y'])} against {phrase(keys['x'])}"
    elif verb in ("aggregate", "ratio", "difference"):
        column = keys["of"][0] if isinstance(keys["of"], list) else keys["of"]
        column = column if verb == "aggregate" else keys.get("as", f"{column}_{verb}")
        if baseline := keys.get("baseline"):
            # A later filter may have dropped those rows already.
            with suppress(InputError):
                table = Table(table.frame[~table.matches(baseline)], table.keys)
        statistic = keys.get("statistic", "mean") if verb == "aggregate" else "value"
        what = f"{_STATISTICS.get(statistic, statistic)} of {phrase(column)}"
    else:
        return
    if table.frame[column].notna().any():
        yield f"{heading(name)}. The {what} {_values(table, column)}."
    elif verb == "crossing":
        yield f"{heading(name)}. The {phrase(keys['y'])} never crosses {number(keys['level'])}."


_STATISTICS = {"min": "lowest value", "max": "highest value", "sd": "standard deviation"}


def _of_fit(name: str, entry: Entry, table: Table) -> Iterator[str]:
    for row in table.frame.to_dict("records") if len(table.frame) <= _MOST_ROWS else ():
        names = [str(each) for each in row if not pd.isna(row.get(f"{each}_low"))]
        if estimates := [f"{phrase(each)} {estimate_in(row, each)}" for each in names]:
            doubt = "" if row["status"] in ("converged", "determined") else " See its warning."
            which = f"{heading(name)}. The fit{_for(_labels(table, row))}"
            yield f"{which} gives {', '.join(estimates)}.{doubt}"
            if not pd.isna(row.get("relative_wis")):
                yield (
                    f"{which} forecast with {row['relative_wis']:.2f} times the error of a flat "
                    f"forecast, by the weighted interval score. Its 95% bands held "
                    f"{row['forecast_coverage']:.0%} of the counts."
                )


def _of_sensitivity(name: str, entry: Entry, table: Table) -> Iterator[str]:
    index = "total" if "total" in table.frame else "prcc"
    ranked = table.frame.dropna(subset=index).sort_values(index, key=abs, ascending=False)
    words = "a total Sobol index" if index == "total" else "a partial rank correlation"
    for row in ranked.drop_duplicates("of").to_dict("records"):
        yield (
            f"{heading(name)}. The {phrase(row['of'])} depends most on the "
            f"{phrase(row['parameter'])}, with {words} of {estimate_in(row, index)}."
        )


def _of_simulation(name: str, entry: Entry, table: Table) -> Iterator[str]:
    if (column := headline(table)) and not entry.get("baseline"):
        # It mixes die-outs with major outbreaks, which must not go unsaid.
        what = f"{phrase(column)} over all runs" if column == "attack_rate" else singular(column)
        if (table.frame["replicates"] == 1).all():
            what = f"{singular(column)}, in a single run,"
        yield f"{heading(name)}. The {what} {_values(table, column)}."


def _of_ranking(name: str, entry: Entry, table: Table) -> Iterator[str]:
    what = "mean share of nodes that an outbreak from one node reaches"
    yield f"{heading(name)}. The {what} {_values(table, 'mean_outbreak')}."


def _of_closure(name: str, entry: Entry, table: Table) -> Iterator[str]:
    if not entry.get("simulation") and "r0" in table.frame and table.frame["r0"].notna().any():
        yield f"{heading(name)}. By the equations, R₀ {_values(table, 'r0')}."


def _sentences(
    study: Mapping[str, Any], tables: Mapping[str, Table], only: str | None = None
) -> list[str]:
    sentences: list[str] = []
    for name, entry in study.get("optimisations", {}).items():
        if name in tables and only in (None, name):
            sentences += of_optimisation(name, entry, tables)
    for section, describe in (
        ("simulations", _of_differences),
        ("simulations", _of_outcomes),
        ("analyses", _of_analysis),
        ("fits", _of_fit),
        ("sensitivity", _of_sensitivity),
        ("simulations", _of_simulation),
        ("rankings", _of_ranking),
        ("comparisons", of_comparison),
        ("mean_field", _of_closure),
    ):
        for name, entry in study.get(section, {}).items():
            if name not in tables or only not in (None, name):
                continue
            if (plans := tables.get(f"{name}.vaccination")) and section == "rankings":
                sentences += of_vaccination(name, plans, tables[f"{name}.nodes"])
            else:
                sentences += describe(name, entry, tables[name])
    return sentences


def findings_on(name: str, study: Mapping[str, Any], tables: Mapping[str, Table]) -> list[str]:
    """On one entry, in a place that says which."""
    return [each.removeprefix(f"{heading(name)}. ") for each in _sentences(study, tables, name)]


def default_findings(study: Mapping[str, Any], tables: Mapping[str, Table]) -> list[str]:
    sentences = _sentences(study, tables)
    if not sentences and "networks" in tables:
        sentences = [
            f"The {singular(column)} {_values(tables['networks'], column)}."
            for column in ("nodes", "mean_degree")
            if tables["networks"].frame[column].notna().any()
        ]
    more = len(sentences) - _MOST_SENTENCES
    if more <= 0:
        return sentences
    rest = f"The tables hold {more} more such result{'s' if more > 1 else ''}."
    return [*sentences[:_MOST_SENTENCES], rest]

"""Which columns of a table of links are the nodes, the weight, the time and the kind."""

import re

import numpy as np

from contagio.base.errors import InputError, listing, unknown
from contagio.io.readers.line_lists import (
    infector_and_case_by_content,
    named_infector_and_case,
)
from contagio.io.tabular.sheet import Sheet, plain_name
from contagio.io.tabular.values import is_clock, is_date, is_number, to_number

Roles = dict[str, int]
ROLES: tuple[str, ...] = (
    "source",
    "target",
    "weight",
    "time",
    "end",
    "duration",
    "kind",
    "layer",
    "linked",
)
ROLES += ("node", "group")
_STEM = r"(?:node|vertex|id|person|user|name|actor|author|individual|character|agent|label)*"
_END_NAMES = [
    tuple(re.compile(f"{_STEM}(?:{end}){_STEM}") for end in ends)
    for ends in (
        (
            "source|src|from|origin|sender|tail",
            "target|tgt|dst|dest|destination|to|receiver|recipient|head",
        ),
        ("ego", "alter"),
        ("actor", "recipient|receiver"),
        ("caller", "callee"),
        ("infector", "infectee"),
        ("case|index|indexcase|patient|participant|respondent", "contact"),
        ("start(?:node|vertex|id)", "end(?:node|vertex|id)"),
        ("origen", "destino"),
        ("i", "j"),
        ("u", "v"),
    )
]
_NUMBERED = re.compile(
    r"((?:node|vertex|id|person|user|name|actor|author|individual|character)+)([1a])"
)
_OTHER_NAMES = {
    "weight": {"weight", "weights", "w", "strength", "value", "count", "duration", "peso"},
    "time": {"time", "t", "timestamp", "date", "datetime", "day", "contacttime", "fecha"},
    "kind": {"kind", "linkkind", "edgekind"},
    "layer": {"layer", "linklayer", "edgelayer"},
}
# Amounts that pass along a link. They are its weight where no column has a more usual name.
_AMOUNTS = re.compile(r"(?:n|num|number|total)?(?:of)?(?:flows?|commuters|trips|passengers)")
# How pandas and R's readers name a column of row names that has no name in the file.
_UNNAMED = re.compile(r"|Unnamed: 0|\.\.\.1")
_START, _END = (
    re.compile(f"(?:contact|time|date|t)?(?:{name})(?:s|ed)?(?:time|date|day|at)?")
    for name in ("start|begin|onset", "end|stop|finish|terminus")
)
_DURATION = re.compile(
    r"(?:contact)?(?:duration|duraci[oó]n)(?:in)?(?:s|sec|min|h|hour|day)?[a-z]{0,4}"
)
_LINKED = re.compile(
    r"(?:is|has|had)?(?:tied?|link|linked|edge|contact|connected|friend|friends|knows|met|present)"
)
SET_COLUMNS = "Set columns, such as [source, target, weight] or [time, source, target]."


def named_ends(header: list[str]) -> tuple[int, int] | None:
    names = [plain_name(name) for name in header]
    for first, second in _END_NAMES:
        sources = [at for at, name in enumerate(names) if first.fullmatch(name)]
        targets = [at for at, name in enumerate(names) if second.fullmatch(name)]
        if sources and targets:
            return sources[0], targets[0]
    if ends := named_infector_and_case(header):
        return ends
    for at, name in enumerate(names):
        if (match := _NUMBERED.fullmatch(name)) and (
            partner := match[1] + {"1": "2", "a": "b"}[match[2]]
        ) in names:
            return at, names.index(partner)
    # Beside two more columns, these are more likely the times of a contact.
    if len(names) < 4 and {"start", "end"} <= set(names):
        return names.index("start"), names.index("end")
    return None


def says_yes(text: str) -> bool:
    return text.lower() in ("yes", "y", "true", "t", "x", "si", "sí") or to_number(text) > 0


def says_no(text: str) -> bool:
    return text.lower() in ("no", "n", "false", "f", "") or to_number(text) == 0


def _without_unit(name: str) -> str:
    return plain_name(re.sub(r"[(\[].*", "", name))


def named_role(name: str) -> str | None:
    """Whether a column's name is a usual one for weights, times or layers."""
    return next((r for r, usual in _OTHER_NAMES.items() if _without_unit(name) in usual), None)


def is_unnamed(name: str) -> bool:
    return bool(_UNNAMED.fullmatch(name))


def may_be_amount(name: str) -> bool:
    """Whether numbers under this name may say how strong a link is, and not which one it is."""
    return not is_unnamed(name) and not re.search(r"(?i)(^|[\W_])(id|key|label|index)$", name)


def holds_weights(sheet: Sheet, column: int) -> bool:
    """Whether every cell is a number, zero or more."""
    return all(to_number(sheet.cells.texts[code]) >= 0 for code in sheet.distinct(column))


def given_roles(sheet: Sheet, columns: list[str] | dict[str, str]) -> Roles:
    """From a role for each column in turn, or a header name for each role."""
    if isinstance(columns, list):
        if len(columns) > sheet.width:
            raise InputError(f"lists {len(columns)} columns; the file has {sheet.width}", "columns")
        return {role: at for at, role in enumerate(columns) if role in ROLES}
    if not (names := sheet.names):
        raise InputError(f"no header has these names. {SET_COLUMNS}", "columns")
    for name in columns.values():
        if name not in names:
            raise unknown("column", name, names, "columns")
    if {"source", "node"}.isdisjoint(columns):
        if not (ends := named_ends(names)):
            problem = f"should name a source and a target too, among {listing(names)}"
            raise InputError(problem, "columns")
        columns = {"source": names[ends[0]], "target": names[ends[1]]} | columns
    if len(set(columns.values())) < len(columns):
        raise InputError("gives one column two roles", "columns")
    return {role: names.index(name) for role, name in columns.items() if role in ROLES}


def roles_by_name(sheet: Sheet, ends: tuple[int, int]) -> Roles:
    roles = {"source": ends[0], "target": ends[1]}
    titles = enumerate(sheet.names or [])
    names = {_without_unit(title): at for at, title in titles if at not in ends}
    for role, usual in _OTHER_NAMES.items():
        if found := [at for name, at in names.items() if name in usual]:
            roles[role] = names.get(role, found[0])
    if "layer" in roles and ("kind" in roles or not sheet.codes(roles["layer"]).all()):
        del roles["layer"]

    def first(pattern: re.Pattern[str]) -> int | None:
        return next((at for name, at in names.items() if pattern.fullmatch(name)), None)

    def is_time(column: int | None) -> bool:
        kinds = is_number, is_date, is_clock
        filled = column is not None and sheet.codes(column).all()
        return bool(filled and any(sheet.holds(int(column or 0), kind) for kind in kinds))

    start, end, duration, linked = map(first, (_START, _END, _DURATION, _LINKED))
    amounts = [at for name, at in names.items() if _AMOUNTS.fullmatch(name)]
    if (
        roles.get("weight") in (None, names.get("duration"))
        and len(amounts) == 1
        and holds_weights(sheet, amounts[0])
    ):
        roles["weight"] = amounts[0]
    if start is not None and is_time(start) and (is_time(end) or is_time(duration)):
        roles["time"] = start
    if "time" in roles and end is not None and is_time(end):
        roles["end"] = end
    elif "time" in roles and duration is not None:
        roles["duration"] = duration
        if roles.get("weight") == duration and sheet.holds(duration, is_clock):
            del roles["weight"]
    if linked is not None:
        values = [sheet.cells.texts[code] for code in sheet.distinct(linked)]
        denies = any(value and says_no(value) for value in values) or set(values) == {"", "x"}
        if denies and sheet.holds(linked, lambda text: says_no(text) or says_yes(text)):
            roles["linked"] = linked
    return roles


def find_roles(sheet: Sheet) -> Roles:
    if sheet.width < 2:
        raise InputError(
            f"line {sheet.line(0)}: a link needs two labels, and this row has one. "
            "If an unusual character separates them, set delimiter."
        )
    named = sheet.names and (named_ends(sheet.names) or infector_and_case_by_content(sheet))
    ends = named or _ends_by_content(sheet)
    if sheet.names:
        return roles_by_name(sheet, ends)
    roles = {"source": ends[0], "target": ends[1]}
    others = [column for column in range(sheet.width) if column not in ends]
    for column in others:
        if sheet.holds(column, is_date) or sheet.holds(column, is_clock):
            roles.setdefault("time", column)
        elif sheet.holds(column, is_number):
            # No weight is as large as a Unix time.
            late = np.nanmin(sheet.numbers(column)) > 1e8
            timed = column < ends[0] or late or "weight" in roles
            roles.setdefault("time" if timed else "weight", column)
    return roles


def _ends_by_content(sheet: Sheet) -> tuple[int, int]:
    """The two adjacent columns that share their values."""
    if sheet.width == 2:
        return 0, 1

    def kind(column: int) -> str:
        if sheet.holds(column, is_date) or sheet.holds(column, is_clock):
            return "measure"
        if not sheet.holds(column, is_number):
            return "text"
        whole = all(to_number(text).is_integer() for text in sheet.texts(column, 200) if text)
        # Labels are written alike, so 7 beside 7.0 is a node beside a weight.
        point = sheet.holds(column, lambda text: "." in text)
        return ("decimal" if point else "whole") if whole else "measure"

    def shared(column: int) -> float:
        one, other = sheet.codes(column), sheet.codes(column + 1)
        seen = [
            np.bincount(codes, minlength=len(sheet.cells.texts))[1:] > 0 for codes in (one, other)
        ]
        both, either = (seen[0] & seen[1]).sum(), (seen[0] | seen[1]).sum()
        if both < 0.1 * either or not either:
            return 0.0
        return float(both * both / either * (one != other).mean())

    kinds = [kind(column) for column in range(sheet.width)]
    pairs = [at for at in range(sheet.width - 1) if kinds[at] == kinds[at + 1] != "measure"]
    pairs = pairs or [at for at in range(sheet.width - 1) if "measure" not in kinds[at : at + 2]]
    scores = sorted(((shared(at), -at) for at in pairs), reverse=True)
    if len(scores) == 1 or (scores and scores[0][0] > (1.5 if scores[0][1] else 1) * scores[1][0]):
        return -scores[0][1], 1 - scores[0][1]
    if pairs and len(set(sheet.texts(2, 1000))) == 1 and sheet.width == 3:
        return 0, 1
    sample = listing(sheet.cells.row(int(sheet.rows[0])))
    raise InputError(
        f"line {sheet.line(0)}: cannot tell which of {sample} are the nodes. {SET_COLUMNS} "
        "If all are, set format to groups or adjacency_list."
    )

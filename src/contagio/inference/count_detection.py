"""Whether a file that nobody has described holds counts and not a network, and of which kind."""

import re
from itertools import pairwise
from typing import Literal

from contagio.base.cautions import collecting_warnings
from contagio.base.errors import InputError
from contagio.inference import count_names
from contagio.inference.count_options import CountOptions
from contagio.inference.count_rows import table_of
from contagio.inference.count_tables import find_table
from contagio.inference.count_times import is_date_or_period
from contagio.io.readers.columns import named_ends
from contagio.io.readers.line_lists import may_name_cases_and_sources
from contagio.io.readers.memberships import named_roles
from contagio.io.tabular.archives import unpack
from contagio.io.tabular.parquet import is_parquet
from contagio.io.tabular.selection import labels_in
from contagio.io.tabular.sheet import Sheet, SheetOptions, plain_name
from contagio.io.tabular.stacking import Stacked
from contagio.io.tabular.values import is_missing, is_number
from contagio.io.tabular.workbooks import is_workbook

_MOST_COLUMNS, _SAMPLE_BYTES = 200, 2_000_000
# These may as well be the weights of links.
_WEIGHTS = ("count", "value", "n")
_SERIES = re.compile(r"location|region|state|countr?y|area|geography|district|^age|metric")


def _share_labels(sheet: Sheet, columns: list[int]) -> bool:
    """As the two ends of links do. Measures may be equal by chance, but seldom in most values."""
    names = count_names.plain_names(sheet)
    labels = [
        {text for text in labels_in(sheet, at).values() if not is_missing(text)}
        for at in columns
        if not count_names.hints_at_counts(names[at])
    ]
    pairs = pairwise(labels)
    return any(len(one & other) > min(len(one), len(other)) / 2 for one, other in pairs)


def _beginning(data: bytes) -> bytes:
    """So that a large network is not parsed twice."""
    if len(data) <= _SAMPLE_BYTES or is_workbook(data) or is_parquet(data):
        return data
    return data[: data.rfind(b"\n", 0, _SAMPLE_BYTES) + 1]


def holds_counts(data: bytes, options: SheetOptions) -> Literal["yes", "perhaps", "no"]:
    try:
        with collecting_warnings():
            beginning = _beginning(unpack(data, options.member)[0])
            sheet = find_table(beginning, options.model_copy(update={"member": None}), [])
    except InputError:
        return "no"
    header, names = sheet.names or [], count_names.plain_names(sheet)
    if isinstance(sheet, Stacked):
        return "perhaps" if named_roles(header) else "yes"
    if named_ends(header) or named_roles(header) or sheet.width > _MOST_COLUMNS:
        return "no"
    dated = [at for at in range(sheet.width) if sheet.holds(at, is_date_or_period)]
    timed = [at for at, name in enumerate(names) if at in dated or count_names.names_time(name)]
    others = [at for at in range(sheet.width) if at not in timed and (names[at] or not header)]
    numeric = [at for at in others if sheet.holds(at, is_number)]
    counts = {names[at] for at in numeric if count_names.hints_at_counts(names[at])}
    may_be_links = _share_labels(sheet, others) or may_name_cases_and_sources(header)
    if counts and (timed or len(others) == 1):
        is_sure = counts - {*_WEIGHTS} or len(others) < 3 or any(map(_SERIES.search, names))
        return "yes" if is_sure and not may_be_links else "perhaps"
    if not timed:
        return "no"
    if len(others) < 2:
        return "yes" if dated else "perhaps"
    return "no" if may_be_links else "perhaps"


def likely_kind(data: bytes, options: CountOptions) -> str:
    """By the name of the column of counts, and otherwise incidence."""
    with collecting_warnings():
        names = [options.column] if options.column else table_of(data, options).names or []
    kinds = {count_names.kind_of_counts(plain_name(name)) for name in names} - {None}
    is_plain = any(plain_name(name) in count_names.ANY_KIND for name in names)
    return str(kinds.pop()) if len(kinds) == 1 and not is_plain else "incidence"

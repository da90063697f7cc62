"""The options for reading a file with a network or with counts."""

import inspect
import re
from collections.abc import Callable
from functools import partial, wraps
from typing import Annotated, Any

import typer

from contagio.base.errors import InputError

Command = Callable[..., None]


def _mapping_or_text(text: str | None, key: str) -> Any:
    import yaml

    if text is None or not text.startswith("{"):
        return text
    try:
        return yaml.load(text, yaml.BaseLoader)
    except yaml.YAMLError:
        raise InputError("write a mapping as in {key: value, key: value}", key) from None


def _options(
    format: Annotated[
        str | None, typer.Option(help="The file's format. [default: by content]")
    ] = None,
    columns: Annotated[
        str | None, typer.Option(help="Roles, as time,source,target or '{source: a, target: b}'.")
    ] = None,
    directed: Annotated[
        bool | None,
        typer.Option("--directed/--undirected", help="Whether links go one way only."),
    ] = None,
    header: Annotated[
        bool | None, typer.Option(help="Whether the first row names the columns.")
    ] = None,
    delimiter: Annotated[str | None, typer.Option(help="The character between cells.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text encoding, such as cp1250.")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="The order in dates.")
    ] = None,
    time_unit: Annotated[
        float, typer.Option(help="Divides contact times: 86400 turns seconds into days.")
    ] = 1,
    member: Annotated[str | None, typer.Option(help="The file to read from an archive.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet to read from a workbook.")] = None,
    node_table: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Node attributes. With options: '{file: people.csv, label: id}'.",
        ),
    ] = None,
    missing: Annotated[
        str | None, typer.Option(help="Labels that stand for nobody, as NA,-1; or '' for none.")
    ] = None,
    zero_weights: Annotated[
        str | None, typer.Option(help="drop or keep the links of weight 0.")
    ] = None,
    node_labels: Annotated[
        str | None, typer.Option(help="The attribute to label nodes by, such as label; or id.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None,
    comments: Annotated[
        bool | None, typer.Option(help="Whether rows that start with # or % are comments.")
    ] = None,
) -> dict[str, Any]:
    return locals() | {
        "columns": _mapping_or_text(columns, "columns"),
        "node_table": _mapping_or_text(node_table, "node_table"),
        "missing": None if missing is None else [each for each in missing.split(",") if each],
    }


def _selection(texts: list[str]) -> dict[str, Any]:
    select: dict[str, Any] = {}
    for text in texts:
        if isinstance(given := _mapping_or_text(text, "select"), dict):
            select |= given
        elif "=" in text:
            column, _, value = text.partition("=")
            earlier = select.get(column.strip(), [])
            values = [*(earlier if isinstance(earlier, list) else [earlier]), value]
            select[column.strip()] = values if len(values) > 1 else value
        else:
            raise InputError("write it as state=Ohio, or as '{state: Ohio}'", "select")
    return select


def _items(text: str) -> list[str]:
    return [each.strip().strip("\"'") for each in text.strip("[] ").split(",")]


def _counting_options(
    observed: Annotated[
        str | None, typer.Option(help="For counts: incidence, prevalence or cumulative.")
    ] = None,
    column: Annotated[str | None, typer.Option(help="The column of counts.")] = None,
    time_column: Annotated[str | None, typer.Option(help="The column of their times.")] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="The rows of counts to use. It may be repeated."),
    ] = None,
    sum_over: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMNS", help="Add up the rows that differ in these, as age,sex."),
    ] = None,
    between: Annotated[
        str | None,
        typer.Option(metavar="FIRST,LAST", help="The times to use, as 2020-03-01,2020-05-31."),
    ] = None,
    line_list: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Each row is a case, and this column has its date."),
    ] = None,
    interval: Annotated[
        str | None, typer.Option(help="The time that a count covers, or varies.")
    ] = None,
    begins: Annotated[str | None, typer.Option(help="The time or date of the index cases.")] = None,
) -> dict[str, Any]:
    return locals() | {
        "select": _selection(select) if select else None,
        "sum_over": _items(",".join(sum_over)) if sum_over else None,
        "between": None if between is None else [each or None for each in _items(between)],
        "begins": float(begins) if begins and re.fullmatch(r"-?\d+(\.\d*)?", begins) else begins,
    }


def _with_options(name: str, options: Callable[..., Any], command: Command) -> Command:
    """Typer sees the parameters of `options`, and the command gets their result as `name`."""
    own, shared = (inspect.signature(each).parameters for each in (command, options))

    @wraps(command)
    def call(**given: Any) -> None:
        gathered = options(**{key: given.pop(key) for key in shared})
        command(**{name: gathered}, **given)

    parameters = [*(each for key, each in own.items() if key != name), *shared.values()]
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    return call


with_reading_options = partial(_with_options, "reading", _options)
with_counting_options = partial(_with_options, "counting", _counting_options)

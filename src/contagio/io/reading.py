"""Reading a network from a file."""

import os
from pathlib import Path
from typing import Any, cast

from contagio.base.cautions import collecting_warnings, warn
from contagio.base.errors import InputError
from contagio.io.readers import FORMATS
from contagio.io.readers.format import Format, RowFormat
from contagio.io.readers.format_detection import detect_row_format, detect_table_format
from contagio.io.readers.graph_files import node_link
from contagio.io.readers.node_table import join_node_table
from contagio.io.readers.options import ReadOptions
from contagio.io.readers.other_formats import refuse_other_formats
from contagio.io.readers.row_names import without_row_names
from contagio.io.tabular.archives import unpack
from contagio.io.tabular.delimited import read_delimited
from contagio.io.tabular.parquet import is_parquet
from contagio.io.tabular.text import read_bytes
from contagio.io.tabular.workbooks import is_workbook
from contagio.networks.network import Network, noted

_LINK_SHEETS = ("edges", "links", "edgelist", "edge list", "edge_list")


def read_network(path: str | os.PathLike[str], **options: Any) -> Network:
    """Read a network from a file, whose format is judged from its content.

    It reads edge lists, timed contacts, line lists, matrices and spreadsheets, and the files of
    GraphML, GEXF, GML, Pajek, UCINET, graph-tool and others. Any of them may be compressed.

    Args:
        path: The file.

    Returns:
        The network. Its `notes` say how the file was understood, and what was merged or dropped.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("contacts.csv").write_text("source,target\\nAna,Bo\\nBo,Cy\\n")
        >>> contagio.read_network("contacts.csv")
        <Network of 3 nodes and 2 links>
    """
    parsed = ReadOptions.parse(options)
    data = read_bytes(Path(path))
    with collecting_warnings() as warnings:
        try:
            network = _read(data, parsed)
        except InputError as error:
            raise InputError(f"{path}: {error.problem}", *error.path) from None
        network = join_node_table(network, parsed.node_table) if parsed.node_table else network
    warn(*warnings)
    return noted(network, *warnings)


def _read(data: bytes, options: ReadOptions) -> Network:
    data, packing = unpack(data, options.member)
    name = options.format or _marked_format(data)
    if name == "groups" and node_link.recognises(data):
        name = "json_groups"
    if name and isinstance(entry := FORMATS[name], Format):
        _refuse_unused_options(name, options)
        return noted(entry.read(data, options), *packing)
    text = read_delimited(data, options.model_copy(update={"member": None}), _LINK_SHEETS)
    # Readings that are only tried must not warn.
    with collecting_warnings():
        if rest := without_row_names(text, options):
            text, options = rest, options.model_copy(update={"header": True})
            name = name or detect_table_format(text, options)
        name = name or detect_row_format(text, options)
    _refuse_unused_options(name, options)
    return noted(cast(RowFormat, FORMATS[name]).read(text, options), *packing)


def is_graph_file(data: bytes, member: str | None) -> bool:
    """Whether it bears the marks of a format other than a table. A damaged file counts as one."""
    try:
        return _marked_format(unpack(data, member)[0]) is not None
    except InputError:
        return True


def _marked_format(data: bytes) -> str | None:
    if is_workbook(data) or is_parquet(data):
        return None
    for name, entry in FORMATS.items():
        if isinstance(entry, Format) and entry.recognises(data):
            return name
    refuse_other_formats(data)
    return None


def _refuse_unused_options(name: str, options: ReadOptions) -> None:
    if options.columns and ("group" in options.columns) != (name == "memberships"):
        wanted = "a node and a group" if name == "memberships" else "a source and a target"
        raise InputError(f"should name {wanted} for the format {name}", "columns")
    particular = {key for entry in FORMATS.values() for key in entry.options}
    if unused := options.given(*sorted(particular - set(FORMATS[name].options))):
        raise InputError(
            f"has no meaning for the format {name}; remove it, or set format", unused[0]
        )

"""The options of `read_network` and of a study's `file:`."""

from typing import Any, Literal

from pydantic import field_validator

from contagio.base.errors import InputError, listing, unknown
from contagio.base.options import Names, Positive
from contagio.io.readers.columns import ROLES
from contagio.io.readers.node_table import NodeTableOptions
from contagio.io.tabular.sheet import SheetOptions
from contagio.networks.network import DROPPED_DIRECTION, NOT_WEIGHTS

FormatName = Literal[
    "edge_list",
    "konect",
    "adjacency_matrix",
    "adjacency_list",
    "groups",
    "named_groups",
    "memberships",
    "metis",
    "two_mode",
    "sif",
    "graphml",
    "gml",
    "gexf",
    "pajek",
    "matrix_market",
    "hif",
    "json_groups",
    "node_link",
    "dot",
    "ucinet",
    "gt",
]


class ReadOptions(SheetOptions):
    """How to read a network's file."""

    format: FormatName | None = None
    """The file's format. Default: judged from the content."""
    columns: list[str] | dict[str, str] | None = None
    """Each column's role in turn (source, target, weight, time, end, duration, layer or kind,
    linked or skip), or a header name for each role, such as {source: giver, target: taker}; for
    memberships, node and group. Where the header's names tell the source and the target, {weight:
    minutes} will do. Default: judged from the content."""
    missing: Names | None = None
    """In an edge list, the labels that stand for nobody; then an empty cell does too. The other
    node of such a row stays, without that link. Default: in a line list, NA and the like."""
    zero_weights: Literal["drop", "keep"] | None = None
    """Whether a link of weight 0 is left out. Default: it is kept, with a warning."""
    node_labels: str | None = None
    """For formats that give nodes ids: the attribute to label them by, such as label, or id."""
    directed: bool | None = None
    """Whether a link goes from source to target only. Default: no, whatever the file declares."""
    time_unit: Positive = 1
    """Contact times are divided by this: 86400 turns seconds, and dates, into days."""
    node_table: NodeTableOptions | None = None
    """A file with a row for each node, whose columns become node attributes."""

    @field_validator("columns", mode="before")
    @classmethod
    def _split(cls, columns: Any) -> Any:
        if isinstance(columns, str):
            return [role.strip() for role in columns.strip("[]").split(",")]
        return columns

    @field_validator("columns")
    @classmethod
    def _check_roles(cls, columns: list[str] | dict[str, str] | None) -> Any:
        roles = [role for role in columns or () if role != "skip"]
        for role in roles:
            if role not in ROLES:
                raise unknown("role", role, [*ROLES, "skip"])
            if roles.count(role) > 1:
                raise InputError(f"names {role} twice")
        if {"layer", "kind"} <= set(roles):
            raise InputError("names both layer and kind, which are the same; keep one")
        ends = {"source", "target"} & set(roles)
        leaves_ends_to_header = isinstance(columns, dict) and roles and not ends
        if {"node", "group"} & set(roles):
            if set(roles) != {"node", "group"}:
                raise InputError("should name a node and a group, and no other role")
        elif columns is not None and len(ends) < 2 and not leaves_ends_to_header:
            raise InputError("should name a source and a target")
        if {"end", "duration"} & set(roles) and (
            "time" not in roles or {"end", "duration"} <= {*roles}
        ):
            raise InputError("should name a time, with either an end or a duration")
        return columns

    def weight_notes(self, numeric: list[str]) -> list[str]:
        """What to say of the columns of numbers that go unused in a file read without weights."""
        return [NOT_WEIGHTS + listing(numeric)] if numeric and not self.columns else []

    def direction_notes(self, declared: bool) -> list[str]:
        """What to say of a file that declares, or shows, that its links have a direction."""
        return [DROPPED_DIRECTION] if declared and self.directed is None else []

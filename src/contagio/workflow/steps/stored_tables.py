"""Tables in an artefact's folder, each under the name of its part."""

from collections.abc import Mapping
from pathlib import Path

from contagio.base.table import Table, load_table, save_table
from contagio.workflow.steps import Work

SUMMARY = "summary"


def save_parts(tables: Mapping[str, Table], folder: Path) -> None:
    for part, table in tables.items():
        save_table(table, folder / f"{part}.arrays")


def load_part(folder: Path, part: str) -> Table:
    return load_table(folder / f"{part}.arrays")


def part_of(table_name: str) -> str:
    return table_name.partition(".")[2] or SUMMARY


def named_tables(work: Work) -> dict[str, Table]:
    """The study's tables that a task names in its parameter `tables`, which lead its inputs."""
    pairs = zip(work.parameters["tables"], work.inputs, strict=False)
    return {name: load_part(folder, part_of(name)) for name, folder in pairs}

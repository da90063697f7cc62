"""What programs, scripts and studies may rely on. Lines join interface.txt, and never leave it.

Table columns are pinned by the stored studies beside this file.
"""

import inspect
import json
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer

import contagio
from contagio.base.options import Options
from contagio.cli.app import app
from contagio.io.catalogue import CATALOGUE
from contagio.io.datasets import DATASETS
from contagio.io.readers import FORMATS
from contagio.topology.description import MEASURES
from contagio.topology.targeting import STRATEGIES
from contagio.workflow.bundled import ROOT, Config, shipped_studies
from contagio.workflow.study.reference import SECTIONS

PROMISED = Path(__file__).with_name("interface.txt")
MEMBERS = ("node_count", "edge_count", "degrees", "labels", "directed", "attributes", "notes")
# Arguments that were promised as keywords and gained a position later. Both forms must stay.
FIRST_BY_KEYWORD = ("Network.from_pandas(nodes)",)
# Keys that were promised as required and gained an alternative later. Both lines must stay.
FIRST_REQUIRED = (
    "networks: generator: population: nodes",
    "sensitivity: An analysis: simulation",
    "mean_field and fits: Fits to data: observed",
    "figures: kind: rt: simulation",
)


def calls():
    functions = {name: getattr(contagio, name) for name in contagio.__all__}
    methods = [name for name in vars(contagio.Network) if name.startswith(("from_", "to_"))]
    functions |= {f"Network.{name}": getattr(contagio.Network, name) for name in methods}
    for name, function in functions.items():
        yield f"python: {name}"
        if inspect.isclass(function):
            continue
        for at, each in enumerate(inspect.signature(function).parameters.values()):
            place = f"{at} " * (each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD))
            yield f"python: {name}({place}{each.replace(annotation=each.empty)})"
            if (
                f"{name}({each.name})" in FIRST_BY_KEYWORD
                and each.kind == each.POSITIONAL_OR_KEYWORD
            ):
                yield f"python: {name}({each.replace(annotation=each.empty)})"
    network = contagio.Network.from_edges([(0, 1)])
    yield from (f"python: Network.{name}" for name in MEMBERS if hasattr(network, name))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            yield from (f"command: {name} {flag}" for flag in option.opts + option.secondary_opts)


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in choices(part)]


def keys():
    for section, kinds in (SECTIONS | {"snakemake": {"--config": Config}}).items():
        for title, kind in kinds.items():
            yield f"{section}: {title}"
            for name, field in kind.model_fields.items():
                key = f"{section}: {title}: {field.alias or name}"
                default = (
                    field.default.dump() if isinstance(field.default, Options) else field.default
                )
                yield key if field.is_required() else f"{key} = {json.dumps(default)}"
                if key in FIRST_REQUIRED:
                    yield key
                yield from (f"{key} takes {choice}" for choice in choices(field.annotation))


def names():
    tables = {
        "dataset": [*DATASETS, *CATALOGUE],
        "format": FORMATS,
        "measure": MEASURES,
        "strategy": STRATEGIES,
        "study": shipped_studies(),
        "profile": [path.name for path in (ROOT / "profiles").iterdir()],
    }
    return [f"{kind}: {name}" for kind, table in tables.items() for name in table]


def interface():
    return {*calls(), *flags(), *keys(), *names()}


def test_nothing_promised_is_gone_or_changed():
    assert sorted(set(PROMISED.read_text("utf-8").splitlines()) - interface()) == []


def test_nothing_is_promised_by_accident():
    """To add what is listed: python tests/promises/test_interface.py"""
    assert sorted(interface() - set(PROMISED.read_text("utf-8").splitlines())) == []


if __name__ == "__main__":
    lines = interface() | set(PROMISED.read_text("utf-8").splitlines())
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")

"""Storing the values that a fit found, and giving them to a network or a simulation."""

import json
from pathlib import Path
from typing import Any

from contagio.models.fitted import FittedValues, changed
from contagio.networks.storage import load_network
from contagio.workflow.steps import Work


def save_values(values: FittedValues, folder: Path) -> None:
    (folder / "values.json").write_text(json.dumps(values))


def with_fitted(
    work: Work, keys: dict[str, Any], known: list[str], draw: int | None = None
) -> dict[str, Any]:
    """The parameter `fitted` gives each key's name in the fit, which is the last input."""
    if not (names := work.parameters.get("fitted")):
        return keys
    values = FittedValues(*json.loads((work.inputs[-1] / "values.json").read_text()))
    found = values.at(draw, load_network(work.inputs[0]) if values.well_mixed else None)
    return changed(keys, {key: found[name] for key, name in names.items()}, known)

"""Reproducible studies of what spreads on contact networks."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from contagio.base.cautions import ContagioWarning
    from contagio.base.errors import InputError
    from contagio.base.registry import register
    from contagio.engine.rules.callbacks import State
    from contagio.inference.fitting import fit
    from contagio.io.generation import generate
    from contagio.io.reading import read_network
    from contagio.networks.network import Network
    from contagio.processes.simulation import simulate
    from contagio.processes.spreaders.tables import rank_spreaders
    from contagio.theory.solution import mean_field
    from contagio.topology.description import describe
    from contagio.workflow.calls import calibrate, sensitivity

__version__ = "0.2.0"
__all__ = [
    "ContagioWarning",
    "InputError",
    "Network",
    "State",
    "calibrate",
    "describe",
    "fit",
    "generate",
    "mean_field",
    "rank_spreaders",
    "read_network",
    "register",
    "sensitivity",
    "simulate",
]

# Loaded on first use, so that importing the package and starting a job stay quick.
_HOMES = {
    "ContagioWarning": "base.cautions",
    "InputError": "base.errors",
    "Network": "networks.network",
    "State": "engine.rules.callbacks",
    "calibrate": "workflow.calls",
    "describe": "topology.description",
    "fit": "inference.fitting",
    "generate": "io.generation",
    "mean_field": "theory.solution",
    "rank_spreaders": "processes.spreaders.tables",
    "read_network": "io.reading",
    "register": "base.registry",
    "sensitivity": "workflow.calls",
    "simulate": "processes.simulation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'contagio' has no attribute {name!r}")
        return getattr(import_module(f"contagio.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

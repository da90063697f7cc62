"""The Python files that a study names, and the code that a task's key takes from them."""

import runpy
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from contagio.base.errors import InputError
from contagio.base.registry import Origin, loading_from, registered
from contagio.base.sources import syntax_digest
from contagio.base.user_functions import failure_in


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def load_plugin(path: Path) -> None:
    """Runs the file, whose calls of `contagio.register` then count."""
    try:
        with loading_from(Origin(path)):
            runpy.run_path(str(path), run_name=f"contagio_plugin_{path.stem}")
    except (Exception, SystemExit) as error:
        raise failure_in(str(path), error) from error
    if not any(each.origin == Origin(path) for each in registered()):
        raise InputError(f"{path.name} registers nothing; call contagio.register in it")


@cache
def _digest_of_package(origin: Origin) -> str:
    files = sorted(origin.path.rglob("*.py")) if origin.path.is_dir() else [origin.path]
    return " ".join([str(origin.version), *(syntax_digest(path.read_bytes()) for path in files)])


def _digest(origin: Origin) -> str:
    return _digest_of_package(origin) if origin.version else syntax_digest(origin.path.read_bytes())


class PluginDigests:
    """Each file is read once for a study, however many tasks use it."""

    def __init__(self) -> None:
        self._digest = cache(_digest)

    def used_by(self, parameters: Mapping[str, Any]) -> dict[str, tuple[str, bool]]:
        """By path, for each plug-in that these keys name: its digest, and if it is installed."""
        if not (plugins := [each for each in registered() if each.origin]):
            return {}
        names = set(texts_in(dict(parameters)))
        origins = [each.origin for each in plugins if each.origin and each.name in names]
        return {str(each.path): (self._digest(each), bool(each.version)) for each in origins}


def load_planned(plugins: Mapping[str, tuple[str, bool]]) -> None:
    """For a task, whose key holds these digests. Installed plug-ins load when they are named."""
    for name, (planned, is_installed) in plugins.items():
        if not is_installed:
            if not Path(name).is_file() or _digest(Origin(Path(name))) != planned:
                raise InputError(f"{name} changed during the run; run the same command again")
            load_plugin(Path(name))

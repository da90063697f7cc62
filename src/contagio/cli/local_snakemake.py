"""Snakemake for a run on this machine, started without its plugins for clusters.

It would import them merely to list their options, which takes half of its start.
"""

import gc
import pkgutil
import runpy
from collections.abc import Iterator
from typing import Any

_all_modules = pkgutil.iter_modules


def _without_executors(*arguments: Any, **keywords: Any) -> Iterator[pkgutil.ModuleInfo]:
    modules = _all_modules(*arguments, **keywords)
    return (each for each in modules if not each.name.startswith("snakemake_executor_plugin_"))


if __name__ == "__main__":
    pkgutil.iter_modules = _without_executors
    # Imports make many objects and little garbage.
    gc.set_threshold(200_000, 20, 100)
    try:
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
    finally:
        gc.freeze()

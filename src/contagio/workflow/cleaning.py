"""Dropping what no study uses."""

import json
import shutil
from pathlib import Path

from contagio.workflow.folders import WORK
from contagio.workflow.publishing import addresses_in_use, study_folders
from contagio.workflow.store import Store


def clean(results: Path) -> tuple[int, int]:
    """Returns the number of artefacts dropped, and their bytes. The caller holds the lock."""
    store, used = Store(results), addresses_in_use(results)
    for wanted in (results / WORK / "wanted").glob("*.json"):
        if (results / wanted.stem).is_dir():
            used.update(json.loads(wanted.read_text()))
        else:
            wanted.unlink()
    unused = [address for address in store.addresses() if address not in used]
    freed = sum(store.remove(address) for address in unused)
    for name in ("benchmarks", "jobs", "logs", "plans"):
        shutil.rmtree(results / WORK / name, ignore_errors=True)
    for folder in study_folders(results):
        for leftover in folder.rglob(".*.partial"):
            leftover.unlink()
    return len(unused), freed

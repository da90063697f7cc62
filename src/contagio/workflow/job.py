"""What every rule runs, inside the results folder: python -m contagio.workflow.job NAME THREADS"""

import json
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from contagio.base.atomic import in_words
from contagio.base.errors import InputError
from contagio.workflow.folders import job_file, mistake_file, receipt_file
from contagio.workflow.steps import STEPS, Work
from contagio.workflow.store import DamagedArtefact, Store, write_text
from contagio.workflow.tasks import code_digest

# A line of a job's log that starts with this is all that the user needs to see.
FAILURE = "Stopped: "


def _require_planned_code(planned: dict[str, str]) -> None:
    """A job may start hours after its plan, and must not store new results under old keys."""
    if any(code_digest(module) != code for module, code in planned.items()):
        raise InputError(
            "Contagio or one of its libraries changed while jobs were queued, or differs between "
            "this cluster's machines. Install it once, for all of them, and run the command again."
        )


def _run_task(task: dict[str, Any], addresses: list[str], store: Store, threads: int) -> None:
    if store.has(task["address"]):
        return
    print(task["address"], task["context"].get("origin", ""), flush=True)
    runner = import_module(STEPS[task["address"].partition("/")[0]].module)
    inputs = [store.open(address) for address in addresses]
    try:
        with store.writing(task["address"]) as folder:
            runner.run(Work(task["parameters"], inputs, task["context"], folder, threads))
    except InputError as error:
        origin = task["context"].get("origin", task["address"])
        raise InputError(f"{origin}{'.' if error.path else ': '}{error}") from None


def main(name: str, threads: str) -> int:
    # Sums in BLAS depend on its number of threads. This must precede the import of NumPy.
    os.environ.update(
        dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    )
    job = json.loads(job_file(Path(), name).read_text())
    store = Store(Path(), job.get("patience", 0))
    try:
        _require_planned_code(job.get("code", {}))
        for task in job.get("tasks", []):
            _run_task(task, job["inputs"][task["inputs"]], store, int(threads))
        if study := job.get("publish"):
            from contagio.workflow.publishing import publish

            publish(Path(study["name"]), study["report"], study["files"])
        # Snakemake's touch() would also give one to a killed job that it took for finished.
        write_text(receipt_file(Path(), name), "")
    except InputError as error:
        print(f"Mistake: {error}")
        write_text(mistake_file(Path()), str(error))
        return 2
    except (DamagedArtefact, OSError, MemoryError) as error:
        print(f"{FAILURE}{in_words(error) or 'out of memory'}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""Where a run keeps its working files inside the results folder, and the lock on that folder."""

import errno
import fcntl
import os
import sys
from pathlib import Path

from contagio.base.errors import InputError
from contagio.workflow.store import write_text

WORK = ".work"


def job_file(results: Path, job: str) -> Path:
    return results / WORK / "jobs" / f"{job}.json"


def publication_file(results: Path, study: str) -> Path:
    return results / WORK / "jobs" / "studies" / f"{study}.json"


def receipt_file(results: Path, job: str) -> Path:
    return results / WORK / "receipts" / job


def log_file(results: Path, job: str) -> Path:
    return results / WORK / "logs" / f"{job}.log"


def scheduler_logs(results: Path) -> Path:
    return results / WORK / "logs" / "scheduler"


def failures(results: Path) -> Path:
    """Where each job of the latest run that failed says why."""
    return results / WORK / "failures"


def _run_file(results: Path) -> Path:
    return results / WORK / "run"


def name_latest_run(results: Path, run: str) -> None:
    write_text(_run_file(results), run)


def is_latest_run(results: Path, run: str) -> bool:
    return _run_file(results).is_file() and _run_file(results).read_text() == run


def tickets(results: Path) -> Path:
    return results / WORK / "tickets"


def lock(results: Path) -> int:
    """Wait for the folder, and return the descriptor that holds it.

    The system frees this lock when its holders end, so a killed run leaves no stale one.
    """
    try:
        (results / WORK).mkdir(parents=True, exist_ok=True)
        descriptor = os.open(results / WORK / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError(
            f"cannot write to {results}: {error.strerror}. Choose another with --results."
        ) from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print(f"Waiting for another run in {results} to end...", file=sys.stderr, flush=True)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError as error:
        # Some cluster file systems have no locks. The store is safe without one.
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
    return descriptor

"""Stand-ins for the commands of PBS, SGE and LSF. They record calls, and answer as told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dialect:
    commands: tuple[str, str, str]
    """To submit, to ask and to cancel."""
    accepted: str
    job_id: str
    queued: list[str]
    ended: list[str]
    unreachable: str


_PBS_QUEUED = [f"Job Id: 17.head\n    job_state = {state}\n    queue = fast" for state in "QRHE"]
_PBS_DOWN = "qstat: cannot connect to server head (errno=111)"
_SGE_TABLE = """\
job-ID  prior   name       user         state submit/start at     queue        slots ja-task-ID
-----------------------------------------------------------------------------------------------
     17 0.55500 contagio   me           {}     01/02/2026 10:00:00 all.q@node1      1"""
DIALECTS = {
    "pbs": Dialect(
        ("qsub", "qstat", "qdel"),
        "17.head",
        "17.head",
        _PBS_QUEUED,
        [
            "qstat: 17.head Job has finished, use -x or -H to obtain historical job information",
            "qstat: Unknown Job Id 17.head",
            "Job Id: 17.head\n    job_state = H\n    comment = job held, too many failed attempts",
        ],
        _PBS_DOWN,
    ),
    "torque": Dialect(
        ("qsub", "qstat", "qdel"),
        "17.head",
        "17.head",
        _PBS_QUEUED,
        [
            "Job Id: 17.head\n    job_state = C\n    exit_status = 271",
            "qstat: Unknown Job Id Error 17.head",
        ],
        _PBS_DOWN,
    ),
    "sge": Dialect(
        ("qsub", "qstat", "qdel"),
        "17",
        "17",
        [_SGE_TABLE.format(state) for state in ("qw", "r", "hqw")],
        ["", _SGE_TABLE.format("Eqw"), _SGE_TABLE.format("r").replace(" 17 ", "117 ")],
        "error: commlib error: got select error (Connection refused)",
    ),
    "lsf": Dialect(
        ("bsub", "bjobs", "bkill"),
        "Memory reservation is 900 MB\nJob <17> is submitted to queue <fast>.",
        "17",
        ["17 PEND", "17 RUN", "17 SSUSP"],
        ["17 DONE", "17 EXIT", "Job <17> is not found"],
        "LSF is down. Please wait ...",
    ),
}


class StandIns:
    def __init__(self, folder, kind):
        self.folder, self.dialect = folder, DIALECTS[kind]
        self.submit, self.status, self.cancel = self.dialect.commands
        folder.mkdir()
        for name in (*self.dialect.commands, *["qconf"] * (kind == "sge")):
            (folder / name).write_text(
                '#!/bin/sh\nprintf "%s\\n" "$@" >"$0.arguments"\n/bin/cat >"$0.input"\n'
                'echo >>"$0.calls"\n/bin/cat "$0.answer"\nexit "$(/bin/cat "$0.code")"\n'
            )
            (folder / name).chmod(0o755)
            self.answer(name, "")
        self.answer(self.submit, self.dialect.accepted)
        self.answer(self.status, "pbs_version = 23.06" if kind == "pbs" else "Version: 6.1.2")

    def answer(self, command, text, code=0):
        (self.folder / f"{command}.answer").write_text(f"{text}\n")
        (self.folder / f"{command}.code").write_text(str(code))

    def calls(self, command):
        return len((self.folder / f"{command}.calls").read_text())

    def arguments(self, command):
        path = self.folder / f"{command}.arguments"
        return path.read_text().splitlines() if path.exists() else None

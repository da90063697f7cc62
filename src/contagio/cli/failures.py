"""Saying in a few lines why a run stopped."""

import re
import shutil
import sys
from collections import Counter
from pathlib import Path

from contagio.base.atomic import FULL_DISK
from contagio.workflow.folders import log_file, receipt_file, scheduler_logs
from contagio.workflow.job import read_failures
from contagio.workflow.job_graph import JobGraph
from contagio.workflow.plan import Plan
from contagio.workflow.queueing import REFUSED

RESUME = "Finished steps are stored, and the same command resumes."
_REFUSALS = (
    rf"{REFUSED}(.*?)$",
    r"SLURM sbatch failed\. The error message was '(.*?)'\.$",
    r"Job submission failed with exception: (.*?)For further error details",
)
_VERDICT = re.compile(r"\*\*\* JOB|oom.kill|job killed|TERM_[A-Z]+")


def _say(message: str, code: int) -> int:
    print(f"Error: {message}", file=sys.stderr)
    return code


def met(cause: str, results: Path) -> bool:
    return any(failure.cause == cause for failure in read_failures(results))


def explain_failure(plan: Plan, log: Path | None, exit_code: int, jobs_ran: bool) -> int:
    """Returns the exit code. `log` is Snakemake's, unless the user has seen it go by."""
    failures = read_failures(plan.results) if jobs_ran else []
    if mistakes := {each.message for each in failures if each.cause == "mistake"}:
        return _say("\nError: ".join(sorted(mistakes)) + "\nFinished steps are stored.", 2)
    # Then a job may have had no room to say why it failed.
    if jobs_ran and shutil.disk_usage(plan.results).free < 100_000:
        return _say(f"{FULL_DISK}\n{RESUME}", 1)
    if failures and failures[0].cause == "fault":
        own = log_file(plan.results, failures[0].job)
        place = own if own.exists() else own.parent
        return _say(f"a step failed with {failures[0].message}\nIts log: {place}", 1)
    if failures:
        return _say(f"{failures[0].message}\n{RESUME}", 1)
    if log is None:
        # It exits with 2 for an option that it does not know.
        return _say("Snakemake stopped, as it says above.", 2 if exit_code == 2 else 1)
    text = log.read_text(errors="replace")
    for pattern in _REFUSALS:
        if answers := re.findall(pattern, text, re.MULTILINE | re.DOTALL):
            fix = "Check --account, --queue and --submit-options against your cluster's limits."
            return _say(f"the scheduler refused a job: {' '.join(answers[-1].split())}\n{fix}", 2)
    if plan.cluster and (killing := _describe_killing(plan, text)):
        return _say(f"{killing}\n{RESUME}", 1)
    print(*text.splitlines()[-12:], sep="\n", file=sys.stderr)
    return _say(f"Snakemake stopped; its log is {log}. {RESUME}", 1)


def _describe_killing(plan: Plan, snakemake_said: str) -> str | None:
    """Of the job that most often ended with no word of its own."""
    failures = set(
        re.findall(
            r"^ +log: \S*/(\S+)\.log\b.*\n(?: .*\n)*? +external_jobid: (\S+)",
            snakemake_said,
            re.MULTILINE,
        )
    )
    jobs = {job.name for job in plan.jobs if not receipt_file(plan.results, job.name).exists()}
    tries = Counter(name for name, _ in failures if name in jobs)
    if not tries:
        return None
    name, count = tries.most_common(1)[0]
    megabytes, minutes = JobGraph.load(plan.config).jobs[name].request(attempt=count)
    lines = [
        f"the job {name} ended without finishing, {'once' if count == 1 else f'{count} times'}. "
        f"It was cancelled, could not start, or outran its {megabytes / 1000:,.1f} GB "
        f"or its {minutes:,} minutes."
    ]
    own = log_file(plan.results, name)
    if own.is_file() and (steps := own.read_text(errors="replace").splitlines()):
        lines.append(f"It was making {steps[-1].strip()}")
    # The generic profile has a folder for each job, and Slurm's plugin one in its rule's folder.
    rule, _, label = name.partition("-")
    folders = [scheduler_logs(plan.results) / each for each in (name, f"rule_{rule}/{label}")]
    logs = (path for folder in folders for path in folder.glob("*.log"))
    if last := max(logs, key=lambda path: path.stat().st_mtime, default=None):
        said = [line for line in last.read_text(errors="replace").splitlines() if line.strip()]
        # Snakemake may go on writing there after the scheduler's verdict.
        verdicts = [line for line in said if _VERDICT.search(line)]
        lines.append(f"The scheduler's log, {last}, says:")
        lines += [f"  {line}" for line in (verdicts or said)[-3:]]
    return "\n".join(lines)

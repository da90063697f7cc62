"""The generic profile's commands, against stand-ins for PBS, Torque, SGE and LSF."""

import json
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from clusters.stand_ins import DIALECTS, StandIns

from contagio.workflow import queueing

FORGOTTEN = re.compile("Unknown|has finished|not found")
OPTIONS = {
    "pbs": "-N contagio -V -S /bin/sh -j oe -o LOG -l select=1:ncpus=4:mem=3000mb "
    "-l walltime=25:05:00 -A 0042 -q fast",
    "torque": "-N contagio -V -S /bin/sh -j oe -o LOG -l nodes=1:ppn=4,mem=3000mb "
    "-l walltime=25:05:00 -A 0042 -q fast",
    "sge": "-terse -N contagio -V -cwd -S /bin/sh -j y -o LOG -l h_rt=25:05:00,mem_free=750M "
    "-pe smp 4 -P 0042 -q fast",
    "lsf": "-J contagio -oo LOG -n 4 -W 1505 -M 3000MB -R rusage[mem=3000MB] span[hosts=1] "
    "-P 0042 -q fast",
}


@pytest.fixture(params=DIALECTS)
def kind(request):
    return request.param


@pytest.fixture
def results(tmp_path, monkeypatch):
    results = tmp_path / "someone's results"
    queueing.write_commands(results, sys.executable)
    monkeypatch.chdir(results)
    return results


@pytest.fixture
def scheduler(kind, results, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("SGE_ROOT", raising=False)
    return StandIns(tmp_path / "bin", kind)


def jobscript(threads=4, **resources):
    resources |= {"mem_mb": 3000, "runtime": 1505}
    job = {"threads": threads, "resources": resources, "rule": "work", "wildcards": {"job": "1"}}
    Path("job script").write_text(f"#!/bin/sh\n# properties = {json.dumps(job)}\nexit $CODE\n")
    return Path("job script")


def command(name, *arguments):
    done = subprocess.run([f".work/bin/{name}", *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout.strip()


def test_a_job_is_submitted_found_and_cancelled(kind, scheduler, results):
    script = jobscript(account="0042", queue="fast", submit_options="-x 'two words'")
    ticket = f"{kind}:{scheduler.dialect.job_id}"
    assert command("submit", script) == (0, ticket)
    *options, flag, value = scheduler.arguments(scheduler.submit)
    (log,) = [option for option in options if option.endswith(".log")]
    assert " ".join(options).replace(log, "LOG") == OPTIONS[kind]
    assert Path(log).parent.is_dir()
    assert (flag, value) == ("-x", "two words")
    scheduler.answer(scheduler.status, scheduler.dialect.queued[0])
    assert command("status", ticket) == (0, "running")
    assert queueing.outstanding(results) == [ticket]
    assert command("cancel", ticket, f"{kind}:18")[0] == 0
    assert scheduler.arguments(scheduler.cancel) == [scheduler.dialect.job_id, "18"]
    assert not queueing.outstanding(results)


def test_a_job_that_leaves_the_queue_without_succeeding_has_failed(scheduler, results):
    for ended in scheduler.dialect.ended:
        for finished in (False, True):
            ticket = queueing.submit(results, jobscript())
            for queued in 2 * scheduler.dialect.queued:
                scheduler.answer(scheduler.status, queued)
                assert queueing.status(results, ticket) == "running"
            scheduler.answer(scheduler.status, ended, code=int(bool(FORGOTTEN.search(ended))))
            assert queueing.status(results, ticket) == "running"
            script = scheduler.folder / f"{scheduler.submit}.input"
            code = subprocess.call(["/bin/sh", script], env={"CODE": "0" if finished else "3"})
            assert code == (0 if finished else 3)
            assert queueing.status(results, ticket) == ("success" if finished else "failed")
            assert not queueing.outstanding(results)
    # One that is stuck in an error would stay in the queue.
    assert scheduler.arguments(scheduler.cancel) == [scheduler.dialect.job_id]


def test_the_scheduler_is_asked_once_for_all_jobs(scheduler, results):
    numbers, tickets = [str(number) for number in range(20, 30)], []
    for number in numbers:
        scheduler.answer(scheduler.submit, scheduler.dialect.accepted.replace("17", number))
        tickets.append(queueing.submit(results, jobscript()))
    listed = [scheduler.dialect.queued[0].replace("17", number) for number in numbers[1:]]
    scheduler.answer(scheduler.status, "\n".join(listed))
    assert {queueing.status(results, ticket) for ticket in tickets} == {"running"}
    before = scheduler.calls(scheduler.status)
    assert [queueing.status(results, t) for t in tickets] == ["failed"] + 9 * ["running"]
    assert scheduler.calls(scheduler.status) == before + 1


@pytest.mark.parametrize("kind", ["lsf"])
@pytest.mark.parametrize("job", [{"rule": "mine", "wildcards": {}}, {"groupid": "a/b"}])
def test_a_users_own_rule_or_a_group_gets_a_modest_request(scheduler, results, job):
    Path("script").write_text(f"# properties = {json.dumps(job | {'resources': {}})}\nwork\n")
    queueing.submit(results, Path("script"))
    assert "-n 1 -W 60 -M 1000MB" in " ".join(scheduler.arguments("bsub"))


def test_a_silent_scheduler_is_waited_for_but_not_for_ever(scheduler, results, monkeypatch):
    ticket = queueing.submit(results, jobscript())
    for name in (scheduler.status, scheduler.cancel):
        scheduler.answer(name, scheduler.dialect.unreachable, code=1)
    assert [queueing.status(results, ticket) for _ in range(3)] == ["running"] * 3
    assert queueing.cancel(results, [ticket]) == queueing.outstanding(results) == [ticket]
    later = time.time() + 4000
    monkeypatch.setattr(time, "time", lambda: later)
    assert queueing.status(results, ticket) == "failed"


def test_a_refusal_is_passed_on(scheduler, results):
    scheduler.answer(scheduler.submit, "Unknown queue\n17", code=1)
    assert command("submit", jobscript()) == (2, f"{queueing.REFUSED}Unknown queue 17")
    assert not queueing.outstanding(results)


@pytest.mark.parametrize("kind", ["sge"])
def test_sge_needs_a_parallel_environment_for_threads_only(scheduler, results):
    queueing.submit(results, jobscript(threads=1))
    assert "-pe" not in scheduler.arguments("qsub")
    queueing.submit(results, jobscript(parallel_environment="shared"))
    assert scheduler.arguments("qsub")[-3:] == ["-pe", "shared", "4"]


@pytest.mark.parametrize("kind", ["torque"])
def test_the_scheduler_can_be_named(scheduler, results):
    assert queueing.submit(results, jobscript(scheduler="pbs")) == "pbs:17.head"
    assert "Did you mean 'torque'" in command("submit", jobscript(scheduler="tork"))[1]


@pytest.mark.parametrize("kind", ["lsf"])
def test_a_copy_of_the_results_leaves_the_originals_jobs_alone(scheduler, results, tmp_path):
    queueing.submit(results, jobscript())
    assert not queueing.outstanding(shutil.copytree(results, tmp_path / "copy"))

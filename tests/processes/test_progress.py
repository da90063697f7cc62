"""A progress bar must not make many cheap runs pay for setting up many times."""

import sys

import pytest

import contagio
from contagio.processes import progress, simulation

REPLICATES = range(7, 10_007)


def sizes(monkeypatch, true_seconds):
    clock, parts = [0.0], []
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    for part in progress.shown_parts(REPLICATES, 0.5, threads=2):
        clock[0] += len(part) * true_seconds / 2
        parts.append(part)
    assert [number for part in parts for number in part] == list(REPLICATES)
    return [len(part) for part in parts]


@pytest.mark.parametrize(
    ("true_seconds", "expected"), [(1e-6, [40, 9960]), (0.5, [40] * 250), (2, [40] + [10] * 996)]
)
def test_parts_follow_the_time_taken(monkeypatch, true_seconds, expected):
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert sizes(monkeypatch, true_seconds) == expected


def test_without_a_terminal_there_is_one_part(monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    assert sizes(monkeypatch, 0.5) == [10_000]


def test_an_interrupted_run_takes_its_bar_away(monkeypatch):
    """While the bar is up it holds sys.stdout, and a notebook keeps the traceback alive."""

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setattr(progress, "_SECONDS_PER_PART", 1e-9)
    monkeypatch.setattr(simulation, "run_from", interrupted)
    pair, before = contagio.Network.from_edges([(0, 1)]), sys.stdout
    with pytest.raises(KeyboardInterrupt) as kept:
        contagio.simulate(pair, "SI", transmission_rate=1, replicates=5)
    assert kept.tb
    assert sys.stdout is before

"""The store, with many jobs at once and a file system that lags."""

import errno
import multiprocessing
import threading
from pathlib import Path

import psutil
import pytest

import contagio
from contagio.networks import storage
from contagio.networks.storage import load_network, save_network
from contagio.workflow.store import DamagedArtefact, Store

CONTENT = b"result" * 1000


def write(store, address="step/key"):
    with store.writing(address) as folder:
        (folder / "data").write_bytes(CONTENT)


def compete(results, barrier):
    for key in range(40):
        barrier.wait(60)
        write(Store(results), f"step/{key}")
        assert (Store(results).open(f"step/{key}") / "data").read_bytes() == CONTENT


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_rival_jobs_leave_one_whole_artefact(tmp_path):
    forking = multiprocessing.get_context("fork")
    barrier = forking.Barrier(6)
    rivals = [forking.Process(target=compete, args=(tmp_path, barrier)) for _ in range(6)]
    for rival in rivals:
        rival.start()
    for rival in rivals:
        rival.join()
    assert {rival.exitcode for rival in rivals} == {0}
    assert Store(tmp_path).addresses() == sorted(f"step/{key}" for key in range(40))


def test_an_artefact_that_is_slow_to_show_is_awaited(tmp_path):
    threading.Timer(0.2, write, [Store(tmp_path)]).start()
    assert (Store(tmp_path, patience=60).open("step/key") / "data").read_bytes() == CONTENT


def test_an_artefact_that_one_machine_cannot_read_is_not_removed(tmp_path, monkeypatch):
    def stale(path):
        raise OSError(errno.ESTALE, "Stale file handle")

    write(Store(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", stale)
        with pytest.raises(DamagedArtefact):
            Store(tmp_path).open("step/key")
    assert Store(tmp_path).has("step/key")


def test_a_rename_that_is_done_but_reported_as_failed(tmp_path, monkeypatch):
    def sent_twice(source, target, rename=Path.rename):
        rename(source, target)
        rename(source, target)

    monkeypatch.setattr(Path, "rename", sent_twice)
    write(Store(tmp_path))
    assert Store(tmp_path).has("step/key")


def test_a_large_network_is_simulated_in_a_read_only_map_of_its_files(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MOST_PACKED_ARCS", 10_000)
    save_network(contagio.generate("erdos_renyi", nodes=2000, mean_degree=6, seed=1), tmp_path)
    network = load_network(tmp_path)
    contagio.simulate(network, "SIR", transmission_rate=1, recovery_rate=1, seed=1)
    maps = {Path(each.path): each for each in psutil.Process().memory_maps(grouped=False)}
    for name in ("offsets", "neighbours"):
        mapped = maps[tmp_path / f"{name}.npy"]
        start, end = (int(edge, 16) for edge in mapped.addr.split("-"))
        assert mapped.perms == "r--s"
        assert start <= getattr(network, name).ctypes.data < end

"""Sweeps on a Dask cluster that each test starts on this machine, and what happens when parts of it are lost."""

import os
import signal
import socket

import dask
import pytest
from distributed import KilledWorker, LocalCluster
from toy_trials import bits, buggy, draw

from repro.sweeps import cluster as watched
from repro.sweeps.errors import SweepError, TrialError
from repro.sweeps.job import job
from repro.sweeps.runner import Runner, open_runner

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
SLOW_JOBS = [job(draw, size, 0.02) for size in range(1, 9)]


def at_cell(run, number, action):
    finished = []

    def on_cell():
        finished.append(1)
        if len(finished) == number:
            action()

    run.on_cell = on_cell


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_cluster_gives_the_local_bits_even_if_a_worker_dies():
    with LocalCluster(n_workers=2, **LOCAL) as cluster:
        doomed = next(iter(cluster.workers.values()))
        doomed.auto_restart = False
        pid = doomed.pid
        with open_runner(scheduler=cluster.scheduler_address) as run:
            at_cell(run, 2, lambda: os.kill(pid, signal.SIGKILL))
            assert bits(run, SLOW_JOBS) == bits(Runner(), SLOW_JOBS)
            with pytest.raises(TrialError, match="buggy"):
                run.once([job(buggy)])
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_lost_cluster_ends_the_run_and_keeps_its_cells(lost, tmp_path, monkeypatch):
    monkeypatch.setattr(watched, "CONNECT_SECONDS", 2)
    monkeypatch.setattr(watched, "POLL_SECONDS", 0.1)
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),  # or closing the cluster takes 30 s
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **LOCAL) as cluster,
        open_runner(scheduler=cluster.scheduler_address, store=tmp_path) as run,
    ):

        def lose():
            monkeypatch.setattr(watched, "WORKER_SECONDS", 1)
            cluster.sync(cluster.workers[0].close)
            if lost == "scheduler":
                cluster.sync(cluster.scheduler.close)

        at_cell(run, 2, lose)
        with pytest.raises(SweepError, match=rf"{lost} (was|were) lost.*run again to resume"):
            bits(run, SLOW_JOBS, trials=40)
    assert 2 <= len(list(tmp_path.iterdir())) < 32


@pytest.mark.parametrize(
    ("error", "words"),
    [(KilledWorker("cell", None, 3), "died"), (ModuleNotFoundError("No module\nnamed 'repro'"), "need this package")],
)
def test_dasks_own_errors_become_one_line(error, words):
    explained = watched._explained(error)
    assert isinstance(explained, SweepError)
    assert words in str(explained)
    assert "\n" not in str(explained)


def test_an_unreachable_scheduler(command, monkeypatch):
    monkeypatch.setattr(watched, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        status, out, err = command("claims", "lemma-5.3", "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert (status, out) == (2, "")
    assert "cannot reach a Dask scheduler" in err

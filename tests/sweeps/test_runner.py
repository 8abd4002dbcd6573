import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

from repro.studies.plants import reference
from repro.studies.trials import design_for, errors
from repro.sweeps import cells, executors
from repro.sweeps.runner import Runner, open_runner
from repro.sweeps.store import Store

SETTINGS = [{"plant": reference(), "design": design_for(reference(), r, 8)} for r in (2, 4, 6, 8)]


def bits(run, settings=SETTINGS, trials=4):
    return [samples["minimax"].tobytes() for samples in run.untyped_sweep(errors, settings, trials)]


def computed(folder, **options):
    """(the result, how many cells it took)."""
    calls = []
    return bits(Runner(store=Store(folder), on_cell=lambda: calls.append(1), **options)), len(calls)


def test_a_trial_depends_only_on_its_seed_setting_and_index():
    expected = bits(Runner())
    assert bits(Runner(), SETTINGS[2:3]) == expected[2:3]
    assert bits(Runner(), trials=12)[0].startswith(expected[0])
    assert bits(Runner(seed=1))[0] != expected[0]
    assert len(set(np.frombuffer(b"".join(expected)))) == 16


def test_damaged_and_stale_cells_are_recomputed(tmp_path, monkeypatch):
    expected, count = computed(tmp_path)
    assert (count, computed(tmp_path)) == (16, (expected, 0))
    cut, flipped, swapped, other, *_ = sorted(tmp_path.iterdir())
    cut.write_bytes(cut.read_bytes()[:100])
    flipped.write_bytes(flipped.read_bytes().replace(b"minimax", b"minimay"))
    swapped.write_bytes(other.read_bytes())
    assert computed(tmp_path) == (expected, 3)
    assert computed(tmp_path, seed=1)[1] == 16
    for module in ("repro.sweeps.cells", "repro.sweeps.runner"):
        monkeypatch.setattr(f"{module}.code_version", lambda _: "edited")
    assert computed(tmp_path) == (expected, 16)


def test_the_code_version_follows_the_source(tmp_path, monkeypatch):
    (tmp_path / "kernels").mkdir()
    monkeypatch.setattr(cells, "__file__", str(tmp_path / "studies/cells.py"))
    versions = set()
    for text in ("one", "two"):
        (tmp_path / "kernels/gram.py").write_text(text)
        versions.add(cells.code_version.__wrapped__(errors.__module__))
    assert len(versions) == 2


def test_a_worker_with_other_code_refuses():
    with pytest.raises(ValueError, match="other code"):
        cells.compute(cells.Cell(errors, SETTINGS[0], 0, range(1)), "another version")


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_run_resumes_with_the_same_numbers(tmp_path):
    code = f"""if True:
        import os, pathlib, signal
        from repro.studies.plants import reference
        from repro.sweeps.runner import open_runner
        from repro.studies.trials import design_for, errors
        store = pathlib.Path({str(tmp_path)!r})
        with open_runner(store=store) as run:
            run.on_cell = lambda: len(os.listdir(store)) == 5 and os.kill(os.getpid(), signal.SIGKILL)
            settings = [dict(plant=reference(), design=design_for(reference(), r, 8)) for r in (2, 4, 6, 8)]
            run.untyped_sweep(errors, settings, 4)
    """
    # The pipes close only when the workers have gone too.
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=200).returncode == -signal.SIGKILL
    assert computed(tmp_path) == (bits(Runner()), 11)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_cluster_gives_the_local_bits_even_if_a_worker_dies():
    from distributed import LocalCluster

    expected = bits(Runner(), trials=8)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with LocalCluster(**options) as cluster:
        with open_runner(scheduler=cluster.scheduler_address) as run:
            assert bits(run, trials=8) == expected
        doomed, finished = next(iter(cluster.workers.values())), []
        doomed.auto_restart, pid = False, doomed.pid

        def kill_after_two():
            finished.append(1)
            if len(finished) == 2:
                os.kill(pid, signal.SIGKILL)

        more = bits(Runner(), trials=60)
        with open_runner(scheduler=cluster.scheduler_address) as run:
            run.on_cell = kill_after_two
            assert bits(run, trials=60) == more
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_an_unreachable_scheduler(command, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        status, out, err = command("claims", "lemma-5.3", "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert (status, out) == (2, "")
    assert "cannot reach a Dask scheduler" in err

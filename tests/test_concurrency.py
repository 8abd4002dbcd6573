import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import repro

PLANT = repro.ARSystem([1, 0.5], [0.5, -0.2])
SAMPLERS = ("auto", "rollouts")
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")


def bits(threads=2, rng=0):
    fits = [repro.learn(PLANT, 16, 60, burn_in=30, rng=rng, threads=threads, sampler=name) for name in SAMPLERS]
    return np.concatenate([np.r_[fit.g, fit.h, fit.objective] for fit in fits]).tobytes()


def test_the_bits_depend_on_the_seed_alone():
    assert bits(1) == bits(2) == bits(5) != bits(rng=1)
    assert np.array_equal(repro.learn(PLANT, 2, 2, rng=0).g, repro.learn(PLANT, 2, 2, rng=np.random.default_rng(0)).g)


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(bits, (1, 2, 2, 3))) == {bits()}


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker():
    expected = bits()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bits).get(120) == expected


@posix
def test_ctrl_c_stops_a_run_of_days():
    code = (
        "import repro, signal, threading, os; s = repro.ARSystem([1], [.5]); repro.learn(s, 2, 2, sampler='rollouts');"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start();"
        "repro.learn(s, 2, 10**10, threads=2, sampler='rollouts')"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert result.returncode == -signal.SIGINT
    assert "KeyboardInterrupt" in result.stderr


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """Files stand where the cache folders would go, since permissions do not stop root."""
    shutil.copytree(Path(repro.__file__).parent, tmp_path / "repro", ignore=shutil.ignore_patterns("__pycache__"))
    for blocked in (tmp_path / "repro/kernels/__pycache__", tmp_path / "home"):
        blocked.touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    code = (
        "import repro, sys; print(repro.__file__, repro.ARSystem([2], [.5]).free_run([1, 0, 0]), 'cvxpy' in "
        "sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.stdout.strip() == f"{tmp_path / 'repro/__init__.py'} [0. 2. 1.] False"


@pytest.mark.parametrize("plant", [repro.ARSystem([0], [0]), repro.LinearSystem(0, 0, 1, 1, 0)])
def test_threads_that_share_a_generator_share_no_noise(plant):
    rng = np.random.default_rng(0)
    x = np.zeros(200_000)
    with ThreadPoolExecutor(2) as pool:
        noise = np.concatenate(list(pool.map(lambda _: plant.simulate(x, rng), range(8))))
    assert np.array_equal(np.sort(noise), np.sort(np.random.default_rng(0).standard_normal(noise.size)))

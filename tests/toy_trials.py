"""Cheap trials for the tests of sweeps, in a module that worker processes can import."""

import os
import signal
import time
from typing import NamedTuple

import numpy as np

from repro.sweeps.job import job


class Draw(NamedTuple):
    value: float
    vector: np.ndarray


def draw(rng, size: int, pause: float = 0.0) -> Draw:
    time.sleep(pause)
    return Draw(rng.normal(), rng.normal(size=size))


def buggy(rng) -> float:
    return float(np.ones(2) @ np.ones(3))


def fatal(rng) -> float:
    os.kill(os.getpid(), signal.SIGKILL)


JOBS = [job(draw, size) for size in (1, 2, 3, 4)]


def bits(run, jobs=JOBS, trials=4):
    return [np.array([result.value for result in results]).tobytes() for results in run.sweep(jobs, trials)]

"""Timing side by side, peak memory, and the table that both benchmarks print."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from repro.resources import cores


def side_by_side(*sides: Callable[[], Any], rounds: int) -> tuple[list[float], list[Any]]:
    """The median time of each side and its last result. Sides take turns, so that a busy spell hits all."""
    times: list[list[float]] = [[] for _ in sides]
    results: list[Any] = [None] * len(sides)
    for _ in range(rounds):
        for index, side in enumerate(sides):
            start = time.perf_counter()
            results[index] = side()
            times[index].append(time.perf_counter() - start)
    return [statistics.median(own) for own in times], results


def fresh_process(code: str) -> str:
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new interpreter that runs `code` (Linux)."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(fresh_process(f"{code}\n{report}").split()[-1]) * 1024 / 1e6


def require_same(name: str, difference: float, tolerance: float) -> str:
    if not difference <= tolerance:
        raise SystemExit(f"{name}: the two sides differ by {difference:.1e}, over {tolerance:.0e}")
    return f"{difference:.0e}"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*libraries: str) -> None:
    info = Path("/proc/cpuinfo").read_text().splitlines() if Path("/proc/cpuinfo").exists() else []
    model = next((line.split(":")[1].strip() for line in info if "model name" in line), platform.processor())
    blas = {
        f"{pool['internal_api']} {pool.get('architecture')}" for pool in threadpool_info() if pool["user_api"] == "blas"
    }
    forced = " (forced by OPENBLAS_CORETYPE)" if "OPENBLAS_CORETYPE" in os.environ else ""
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "numba", *libraries))
    print(
        f"{model}, {cores()} cores, {', '.join(sorted(blas))}{forced}; Python {platform.python_version()}, "
        f"{versions}.\n"
    )
    row("Work", "Beside", "Ours", "Theirs", "Ratio", "Answers differ by")
    row(*["---"] * 6)

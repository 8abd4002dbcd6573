"""This version beside version 0.1, taken from the repository's history. Run `python benchmarks/against_release.py`.

Each version lives in an interpreter of its own, and the two take turns on the same line of code.
On a busy machine, `--cpu-time` counts processor time on one thread in place of the time on the clock.
"""

import argparse
import io
import math
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

from measuring import PRINT_PEAK_MEGABYTES, costlier, faster, header, row
from scipy import stats

RELEASE = "1bbcb99"
ROOT = Path(__file__).resolve().parents[1]
LEVEL = 1e-4  # of the test that the two versions have the same mean log error

WORKER = """
import os, sys, time
import numpy as np
import repro
from repro.studies import trials

assert os.path.samefile(repro.__path__[0], "repro")
clock = getattr(time, sys.argv[1])
plant = repro.ARSystem([1, 0.5], [0.5, -0.2])
rng = np.random.default_rng(0)

def slow_plant():  # a new object each time, so that nothing is remembered of it
    return repro.ARSystem([1], [0.999])

def hidden_plant():
    return repro.LinearSystem([[0.8, 0.2], [0, 0.5]], [0, 1], [1, 0], 1, 1)

def learn(plant, **arguments):
    return repro.learn(plant, rng=rng, **arguments).system, plant

def trial(r, ell):
    design = trials.design_for(plant, r, ell)
    if hasattr(trials, "method_errors"):
        return trials.method_errors(rng, plant, design).minimax.eps1
    return trials.errors(rng, plant, design)["minimax"]

for line in sys.stdin:
    code = compile(line, "work", "eval")
    start = clock()
    result = eval(code)
    seconds = clock() - start
    error = repro.prediction_error(*result).eps1 if isinstance(result, tuple) else result
    print(seconds, error, flush=True)
"""

FIRST_EXAMPLE = """
import sys, time
clock = getattr(time, sys.argv[1])
start = clock()
import repro
plant = repro.ARSystem(g=[1, 0.5], h=[0.5, -0.2], sigma=1.0)
fit = repro.learn(plant, r=8, ell=32, rng=0)
print(repro.prediction_error(fit.system, plant), fit.error_bound(0.95))
print(clock() - start)
"""

LARGE_ORDER = f"""
import repro
repro.learn(repro.ARSystem([1, 0.5], [0.5, -0.2]), r=128, ell=16, burn_in=150, rng=0)
{PRINT_PEAK_MEGABYTES}
"""


class Work(NamedTuple):
    title: str
    code: str
    rounds: int
    released_code: str | None = None  # where it differs


LARGE = "learn(plant, r=32, ell=64, burn_in=100)"
WORKS = (
    Work("`learn`, r = 32, ℓ = 64", LARGE, 9),
    Work('the same with `sampler="rollouts"`', LARGE.replace(")", ", sampler='rollouts')"), 9, LARGE),
    Work("the same for a `LinearSystem` of 2 states", LARGE.replace("plant", "hidden_plant()"), 5),
    Work("a pole at 0.999 with its default burn-in, r = 2, ℓ = 8", "learn(slow_plant(), r=2, ell=8)", 31),
    Work("one trial of a sweep, r = 2, ℓ = 8", "trial(2, 8)", 201),
    Work("one trial of a sweep, r = 4, ℓ = 8", "trial(4, 8)", 201),
    Work("one trial of a sweep, r = 4, ℓ = 256", "trial(4, 256)", 31),
    Work("one trial of a sweep, r = 16, ℓ = 16", "trial(16, 16)", 31),
)


class Outcome(NamedTuple):
    seconds: float
    log_error: float


class Installation(NamedTuple):
    """A folder that holds one version of the package, and how that version is timed."""

    folder: Path
    cache: Path  # of compiled code
    cpu_time: bool

    def start(self, script: str) -> subprocess.Popen[str]:
        variables = {
            "PYTHONPATH": str(self.folder),
            "NUMBA_CACHE_DIR": str(self.cache),
            "REPRO_NUM_THREADS": "1" if self.cpu_time else "2",
            "OPENBLAS_NUM_THREADS": "1",  # as in a sweep, and within `learn`
            "OMP_NUM_THREADS": "1",
        }
        command = [sys.executable, "-c", script, "process_time" if self.cpu_time else "perf_counter"]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            command, cwd=self.folder, env=os.environ | variables, text=True, stdin=pipe, stdout=pipe
        )

    def last_number(self, script: str) -> float:
        """The last thing that `script` prints in a new interpreter."""
        process = self.start(script)
        printed, _ = process.communicate()
        if process.returncode:
            raise SystemExit(f"this failed in {self.folder}:{script}")
        return float(printed.split()[-1])


def run(worker: subprocess.Popen[str], code: str) -> Outcome:
    print(code, file=worker.stdin, flush=True)
    answer = worker.stdout.readline()
    if not answer:
        raise SystemExit(f"{code} failed")
    seconds, error = map(float, answer.split())
    return Outcome(seconds, math.log(error))


def unpack_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE, "repro"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"this needs a clone whose history has commit {RELEASE}: {archive.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)


def error_ratio(title: str, ours: list[Outcome], theirs: list[Outcome]) -> str:
    """The two versions draw other numbers, so their errors are compared in the mean."""
    logs = [[outcome.log_error for outcome in side] for side in (ours, theirs)]
    difference = statistics.fmean(logs[0]) - statistics.fmean(logs[1])
    standard_error = math.sqrt(sum(statistics.variance(side) / len(side) for side in logs))
    if stats.ttest_ind(*logs).pvalue < LEVEL:
        raise SystemExit(f"{title}: the errors differ by a factor of {math.exp(difference):.3g}")
    return f"{math.exp(difference):.2f} ± {standard_error:.2f}"


def median_seconds(outcomes: list[Outcome]) -> float:
    return statistics.median(outcome.seconds for outcome in outcomes[1:])  # the first may compile


def compare(work: Work, current: subprocess.Popen[str], released: subprocess.Popen[str]) -> None:
    ours = []
    theirs = []
    for _ in range(1 + work.rounds):
        ours.append(run(current, work.code))
        theirs.append(run(released, work.released_code or work.code))
    times = faster(median_seconds(ours), median_seconds(theirs))
    row(work.title, "version 0.1", *times, error_ratio(work.title, ours, theirs))


def compare_ells(current: subprocess.Popen[str]) -> None:
    """Version 0.1 would take days over the larger ℓ, so this version stands beside itself."""
    many = []
    few = []
    for _ in range(101):
        many.append(run(current, "learn(plant, r=8, ell=10**9)"))
        few.append(run(current, "learn(plant, r=8, ell=1000)"))
    # The error falls like 1/√ℓ.
    rescaled = [outcome._replace(log_error=outcome.log_error + math.log(1000)) for outcome in many]
    times = costlier(median_seconds(many), median_seconds(few))
    row("`learn`, r = 8, ℓ = 10⁹", "ℓ = 1,000", *times, f"({error_ratio('ℓ = 10⁹', rescaled, few)})/1,000")


def print_table(cpu_time: bool = False) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        unpack_release(scratch)
        header(last_column="Ratio of ε₁")
        sides = [Installation(ROOT, scratch / "ours", cpu_time), Installation(scratch, scratch / "theirs", cpu_time)]

        # First, while both caches are empty.
        seconds = [side.last_number(FIRST_EXAMPLE) for side in sides]
        row("the README's first example, cold cache", "version 0.1", *costlier(*seconds), "")

        with sides[0].start(WORKER) as current, sides[1].start(WORKER) as released:
            for work in WORKS:
                compare(work, current, released)
            compare_ells(current)

        ours, theirs = (side.last_number(LARGE_ORDER) for side in sides)
        row(
            "peak memory, r = 128, ℓ = 16",
            "version 0.1",
            f"{ours:.0f} MB",
            f"{theirs:.0f} MB",
            f"{ours / theirs:.2f}×",
            "",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time this version beside version 0.1.")
    parser.add_argument("--cpu-time", action="store_true", help="count processor time, on one thread")
    print_table(parser.parse_args().cpu_time)

"""The speed and memory of Algorithm 1. Run `python benchmarks/learning.py`; it takes about five minutes."""

import compileall
import platform
import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np
import plain_pipeline as plain
from measuring import duration, fresh_process, header, peak_megabytes, require_same, row, side_by_side

import repro
from repro.algorithm1.design import Design
from repro.algorithm1.estimators import minimax_problems
from repro.algorithm1.solvers import solve
from repro.algorithm1.sources import Recorder, Simulator
from repro.algorithm1.statistics import Statistics, collect
from repro.arrays import Floats
from repro.kernels import gram, noise, rollouts
from repro.kernels.lanes import WIDE_REGISTERS, lane_buffer
from repro.resources import serial_blas

PLANT, DESIGN, THREADS = repro.ARSystem([1, 0.5], [0.5, -0.2]), Design.checked(32, 64, 26, 100), 2
SAMPLES = DESIGN.rollouts * DESIGN.width
SCRIPT = "import repro; repro.learn(repro.ARSystem([1, .5], [.5, -.2]), r={}, ell={}, burn_in=100, rng=0, threads=2)"
learn = partial(repro.learn, r=32, ell=64, burn_in=100, rng=0, threads=THREADS)


@numba.njit(nogil=True)
def _fill(rng: np.random.Generator, buffer: Floats, times: int) -> None:
    for _ in range(times):
        for i in range(len(buffer)):
            buffer[i] = rng.standard_normal()


def draw_normals(count: int, threads: int = THREADS, kind: type = np.random.SFC64) -> None:
    def share(seed: int) -> None:
        _fill(np.random.Generator(kind(seed)), np.empty(2048), count // 2048 // 32)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(share, range(32)))


def gram_difference(ours: Statistics, theirs: tuple[Floats, Floats]) -> float:
    flip = np.r_[31:-1:-1, 63:31:-1]
    pairs = [(ours.grams[0], theirs[0][::-1, ::-1])]
    pairs += [(ours.gram(j), theirs[1][j][np.ix_(flip, flip)]) for j in range(DESIGN.groups)]
    return max(float(np.abs(a - b).max() / np.abs(b).max()) for a, b in pairs)


def against_the_plain_pipeline() -> None:
    def statistics() -> Statistics:
        return collect(Simulator(PLANT, DESIGN, np.random.default_rng(0)), THREADS)

    def grams() -> tuple[Floats, Floats]:
        return plain.gram_matrices(plain.lfilter_plant(PLANT, plain.shared_noise(PLANT, DESIGN, 0)), DESIGN)

    def pipeline() -> tuple[Floats, float]:
        return plain.min_max(*plain.triangular_factors(*grams()))

    (ours, theirs), (fit, (theta, _)) = side_by_side(partial(learn, PLANT), pipeline, rounds=3)
    same = require_same("learn", np.abs(np.r_[fit.g, fit.h] - theta).max(), 1e-5)
    row("`learn`, r = 32, ℓ = 64", "`lfilter`, `M.T @ M`, cvxpy", *times(ours, theirs), same)
    (ours, theirs), (found, matrices) = side_by_side(statistics, grams, rounds=3)
    same = require_same("Gram", gram_difference(found, matrices), 1e-10)
    row("rollouts and Gram matrices", "`lfilter`, `M.T @ M`", *times(ours, theirs), same)

    problem, factors = minimax_problems(found)[0], plain.triangular_factors(*matrices)
    sides = (partial(solve, problem), partial(plain.min_max, *factors))
    (ours, theirs), (solution, (_, value)) = side_by_side(*sides, rounds=9)
    same = require_same("min-max", abs(solution.objective / value - 1), 1e-6)
    row("the min-max step", "cvxpy and Clarabel, given triangular factors", *times(ours, theirs), same)

    def recorded(x: Floats) -> Floats:  # a black box that costs next to nothing
        return (x.reshape(-1, 2, DESIGN.width) + tape).reshape(x.shape)

    tape = np.random.default_rng(0).standard_normal((2, DESIGN.width))
    sides = (
        lambda: collect(Recorder(recorded, DESIGN, True), THREADS),
        lambda: plain.gram_matrices(recorded, DESIGN),
    )
    (ours, theirs), results = side_by_side(*sides, rounds=2)
    row(
        "Gram matrices of a black box",
        "`M.T @ M`",
        *times(ours, theirs),
        require_same("box", gram_difference(*results), 1e-10),
    )


def times(ours: float, theirs: float) -> tuple[str, str, str]:
    return duration(ours), duration(theirs), f"{theirs / ours:.0f}× faster"


def costs(ours: float, theirs: float) -> tuple[str, str, str]:
    return duration(ours), duration(theirs), f"{ours / theirs:.2f}× the time"


def against_the_noise() -> None:
    kinds = (np.random.SFC64, np.random.PCG64, np.random.PCG64DXSM, np.random.Philox, np.random.MT19937)
    speeds, _ = side_by_side(*(partial(draw_normals, 10**7, 1, kind) for kind in kinds), rounds=5)
    kind = kinds[int(np.argmin(speeds))]
    draw = partial(draw_normals, kind=kind)
    sides = (
        partial(learn, PLANT),
        partial(learn, PLANT, threads=1),
        partial(draw, SAMPLES),
        partial(draw, SAMPLES, 1),
    )
    (two, one, drawn_two, drawn_one), (a, b, _, _) = side_by_side(*sides, rounds=15)
    row("`learn`", f"only drawing its normals ({kind.__name__} under Numba)", *costs(two, drawn_two), "")
    hidden = repro.LinearSystem([[0.8, 0.2], [0, 0.5]], [0, 1], [1, 0], 1, 1)
    found, _ = side_by_side(partial(learn, hidden), partial(draw, 3 * SAMPLES), rounds=5)
    row("`learn`, `LinearSystem` of 2 states", "only drawing its normals", *costs(*found), "")
    same = require_same("threads", np.abs(np.r_[a.g - b.g, a.h - b.h]).max(), 0)
    row("`learn`, two threads", "one thread", duration(two), duration(one), f"{one / two:.2f}× faster", same)
    row(
        "only drawing, two threads",
        "one thread",
        duration(drawn_two),
        duration(drawn_one),
        f"{drawn_one / drawn_two:.2f}× faster",
        "",
    )


def scaling() -> None:
    found, _ = side_by_side(partial(learn, PLANT, ell=640), partial(learn, PLANT), rounds=5)
    row("`learn`, ℓ = 640", "ℓ = 64", *costs(*found), "")
    large, small = (peak_megabytes(SCRIPT.format(32, ell)) for ell in (640, 64))
    row("its peak memory", "ℓ = 64", f"{large:.0f} MB", f"{small:.0f} MB", f"{large / small:.2f}×", "")
    (seconds,), (peak,) = side_by_side(partial(peak_megabytes, SCRIPT.format(128, 256)), rounds=1)
    row("`learn`, r = 128, ℓ = 256", "", f"{duration(seconds)}, {peak:.0f} MB", "", "", "")
    # pip leaves bytecode for the other side's libraries, but none for an editable install.
    compileall.compile_dir(repro.__path__[0], quiet=1)
    sides = (
        partial(fresh_process, SCRIPT.format(2, 4)),
        partial(fresh_process, "import numpy, scipy.linalg, numba"),
    )
    row(
        "`import repro` and a small `learn`",
        "importing numpy, scipy.linalg, numba",
        *costs(*side_by_side(*sides, rounds=15)[0]),
        "",
    )


def vector_instructions() -> None:
    """Compile the hot loops afresh, since cached code keeps no assembly, and count their packed multiply-adds."""
    lanes, cube, model = lane_buffer(1, 1), np.zeros((1, 1, 1)), PLANT.noise_model()
    loops = {
        gram._eight_lags if WIDE_REGISTERS else gram._four_lags: (lanes, 0, 0, 0, 0, 0, lanes, lanes),
        noise._scalar_recursion: (cube, 1.0, lanes),
        noise._general_recursion: (model, lanes, lanes, lanes),
        rollouts._add_taps: (np.zeros(1), 0, np.zeros(1), np.zeros(1), 0, 0),
    }
    packed = r"fmla\s+v\d+\.2d" if platform.machine() in ("aarch64", "arm64") else r"(?:vfmadd\d+pd|mulpd).*%([xyz]mm)"
    print()
    for loop, arguments in loops.items():
        copy, signature = numba.njit(fastmath={"contract"})(loop.py_func), tuple(map(numba.typeof, arguments))
        copy.compile(signature)
        if not (found := re.findall(packed, copy.inspect_asm(signature))):
            raise SystemExit(f"{loop.__name__} uses no vector instructions")
        print(f"- `{loop.__name__}`: {len(found)} packed multiply-adds, widest {max(found)}")


if __name__ == "__main__":
    learn(PLANT, ell=4)
    learn(lambda x: PLANT.simulate(x), r=2, ell=4)
    header("cvxpy", "clarabel")
    with serial_blas():  # the baseline is faster so: its products are too small for BLAS threads
        against_the_plain_pipeline()
    against_the_noise()
    scaling()
    vector_instructions()

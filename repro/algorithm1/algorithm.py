"""Algorithm 1, whole."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np

from repro.algorithm1.design import Design
from repro.algorithm1.estimators import minimax_problems, pooled_fit, zero_input_fit
from repro.algorithm1.residuals import experiment_p_values
from repro.algorithm1.solvers import SOLVERS, require_memory_for_cvxpy, solve
from repro.algorithm1.sources import SAMPLERS, BlackBox, Recorder, known_source
from repro.algorithm1.statistics import Progress, Statistics, collect
from repro.arrays import Floats, Ints, Seed
from repro.estimation import misfit
from repro.estimation.bounds import Uncertainty
from repro.estimation.estimate import Estimate
from repro.estimation.least_squares import as_system
from repro.resources import require_memory, serial_blas, thread_count
from repro.startup import without_collection
from repro.systems.autoregressive import ARSystem
from repro.systems.lengths import sufficient_burn_in
from repro.systems.state_space import KnownSystem, LinearSystem
from repro.validation import generator

METHODS = ("minimax", "ols")
MOST_SAMPLES = 1e15
LARGEST_ELL = 10**18


@dataclass(frozen=True, eq=False)
class LearnedFilter(Estimate):
    """The result of `learn`.

    `objective` is the value of the min-max problem (27) at (g, h), for either method. For
    "minimax", `gap` certifies that no filter does better than objective − gap.
    """

    objective: float
    gap: float | None
    method: str
    solver: str | None
    burn_in: int
    rollouts: int


def memory_needed(design: Design, outputs: int = 1, threads: int = 1) -> float:
    """An upper estimate, in bytes, of what `learn` holds at once. It does not depend on ℓ."""
    size, unknowns = (design.r + 1) * outputs, design.r * (outputs + design.inputs)
    per_job = 8 * (size + 12 * outputs) ** 2 + 40 * design.width * (outputs + design.inputs)
    return 8.0 * (design.groups * (size**2 + 24 * unknowns) + (2 * threads + 1) * per_job)


def regressor_layout(r: int, inputs: int, outputs: int) -> tuple[Ints, Ints]:
    """The lag and the channel of each row of θ."""
    lags = np.arange(1, r + 1)
    return (
        np.concatenate([np.repeat(lags, inputs), np.repeat(lags, outputs)]),
        np.concatenate([np.tile(outputs + np.arange(inputs), r), np.tile(np.arange(outputs), r)]),
    )


@cache
def _load_numba() -> None:
    """The first call of any kernel makes Numba load its own registries."""
    with without_collection():
        Design(r=1, ell=1, T=2, burn_in=0).signals(range(1))


def _vet_plant(plant: KnownSystem) -> None:
    if (radius := plant.pole_radius) >= 1 - 1e-14:
        raise ValueError(
            f"the plant is unstable (a pole has modulus {radius:.6g}) and Algorithm 1 needs a steady state; "
            "repro.fit takes records of such a plant"
        )
    if isinstance(plant, ARSystem) and (np.any(plant.direct) or np.any(plant.offset)):
        raise ValueError("Algorithm 1 learns no offset or direct term; use repro.fit for this plant")
    silent = not np.all(plant.sigma) if isinstance(plant, ARSystem) else not (plant.Q.any() or plant.R.any())
    if silent:
        raise ValueError("with sigma = 0 the zero-input rollouts are all zero and determine no filter; add noise")


def _vet_zero_input(gram: Floats, design: Design, threads: int, black_box: bool) -> None:
    n = len(gram) // (design.r + 1)
    require_memory(memory_needed(design, n, threads), f"r = {design.r} with {n} outputs", "use a smaller r")
    if not np.isfinite(gram).all():
        raise ValueError("the outputs overflow when squared: the plant is unstable, or needs smaller units")
    scale = np.sqrt(np.maximum(np.diag(gram), 0.0))
    if black_box and scale.all():
        h = zero_input_fit(gram, n).reshape(design.r, n, n).swapaxes(1, 2)
        radius = ARSystem(np.zeros((0, n, 0)), h).pole_radius
        # Near the circle the estimated pole is off by about 1/(rows·√rollouts).
        if radius > 1 + 10 / (design.rows * math.sqrt(design.ell * design.T)):
            raise ValueError(f"the plant is unstable: with no input its output grows by {radius:.4g} a step")
    if not scale.all() or np.linalg.eigvalsh(gram / np.outer(scale, scale))[0] < 1e-13:
        raise ValueError(
            "the zero-input rollouts show no noise (sigma = 0), so they determine no filter; "
            "add noise, or use repro.fit on noise-free records"
        )


@contextmanager
def _reporter(progress: bool | Progress | None, total: int) -> Iterator[Progress | None]:
    if progress is not True:
        yield progress or None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" rollouts", unit_scale=True) as bar:
        yield lambda done, _: bar.update(done - bar.n)


def estimate(statistics: Statistics, method: str, solver: str, scalar: bool) -> LearnedFilter:
    """The filter that `method` makes of an experiment."""
    design, pooled, problems = statistics.design, pooled_fit(statistics), minimax_problems(statistics)
    theta, gap, used = pooled.theta, None, None
    objective = max(problem.objective(column) for problem, column in zip(problems, theta.T, strict=True))
    if method == "minimax":
        solutions = [solve(problem, solver) for problem in problems]
        theta = np.column_stack([solution.theta for solution in solutions])
        objective, gap = max(s.objective for s in solutions), max(s.gap for s in solutions)
        used = min(s.solver for s in solutions)  # "cvxpy" if any output fell back on it
    uncertainty = Uncertainty(
        pooled.triangle,
        *regressor_layout(design.r, design.inputs, statistics.outputs),
        shift=theta - pooled.theta,
        rows=pooled.rows,
        caveats=misfit.caveats(*experiment_p_values(statistics, pooled)),
    )
    system = as_system(theta, design.r, pooled.noise, scalar)
    return LearnedFilter(system, uncertainty, objective, gap, method, used, design.burn_in, design.rollouts)


def learn(
    plant: KnownSystem | BlackBox,
    r: int,
    ell: int,
    c: float = 26,
    burn_in: int | None = None,
    *,
    method: str = "minimax",
    solver: str = "auto",
    rng: Seed = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    inputs: int | None = None,
    sampler: str = "auto",
) -> LearnedFilter:
    """Algorithm 1: a filter of r taps from ℓ rollouts of each sinusoid of period dividing T = c·r.

    `plant` is an `ARSystem`, a `LinearSystem`, or a callable that maps inputs of shape
    (rollouts, burn_in + T + 1) to outputs of that shape. A callable with several channels needs
    `inputs=m`, and maps (rollouts, m, time) to (rollouts, n, time). For a known system `burn_in`
    defaults to a sufficient length.

    `method="ols"` is pooled least squares on the same rollouts. `solver="cvxpy"` is the slow
    reference for the min-max step. `progress` is True for a bar on standard error, or a function
    of (rollouts done, rollouts in all). The result does not depend on `threads`.
    """
    if method not in METHODS or solver not in SOLVERS:
        raise ValueError(f"method must be one of {METHODS} and solver one of {SOLVERS}, not {method!r}, {solver!r}")
    known = plant if isinstance(plant, ARSystem | LinearSystem) else None
    if not known and not callable(plant):
        raise ValueError(f"plant must be an ARSystem, a LinearSystem or a callable, not {type(plant).__name__}")
    if known and inputs not in (None, known.inputs):
        raise ValueError(f"inputs={inputs}, but the system has {known.inputs}; leave inputs out")
    m = known.inputs if known else 1 if inputs is None else inputs
    design = Design.checked(r, ell, c, 0 if burn_in is None else burn_in, m)
    workers, n, stream = thread_count(threads), known.outputs if known else 1, generator(rng)
    size = f"r = {design.r}, T = {design.T:,}, burn_in = {design.burn_in:,}"
    if sampler not in SAMPLERS:
        raise ValueError(f"sampler must be one of {SAMPLERS}, not {sampler!r}")
    drawn = known is not None and sampler == "auto"
    require_memory(
        memory_needed(design.with_shortest_burn_in() if drawn else design, n, workers),
        size,
        "use a smaller r, c or burn_in",
    )
    if solver == "cvxpy" and method == "minimax":
        require_memory_for_cvxpy(design.groups, (design.r + 1) * n)
    if design.ell > LARGEST_ELL:
        raise ValueError(f"ell can be at most {LARGEST_ELL:.0e}")
    if not drawn and design.rollouts * design.width > MOST_SAMPLES:
        raise ValueError(f"ell = {design.ell:,} takes over {MOST_SAMPLES:.0e} samples, weeks of work; lower it")
    if not known and burn_in is None:
        raise ValueError("a black box needs burn_in: the steps that it takes to forget its start")
    with serial_blas():
        if known:
            _vet_plant(known)
            if burn_in is None:
                design = Design.checked(r, ell, c, sufficient_burn_in(known, design.r, design.ell, design.T), m)
        _load_numba()
        scalar = known.scalar if known else inputs is None
        source = Recorder(plant, design, scalar) if callable(plant) else known_source(plant, design, stream, sampler)
        with _reporter(progress, design.rollouts) as report:
            statistics = collect(
                source, workers, report, lambda gram: _vet_zero_input(gram, source.window, workers, not known)
            )
        return estimate(statistics, method, solver, scalar)

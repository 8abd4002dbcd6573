"""Does reducing the learned filter to order d bring its error from √r down to √d?"""

import math

import numpy as np

from repro.algorithm1.design import Design
from repro.questions.question import Question
from repro.studies.plants import ring
from repro.studies.trials import both_filters, design_for, samples_in
from repro.sweeps.intervals import exponent, geometric_mean, show
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error
from repro.systems.state_space import LinearSystem

DIMENSIONS, FIXED_D, RADIUS = (1, 2, 4, 8), 2, 0.7


def ho_kalman(system: ARSystem, d: int) -> ARSystem:
    """The filter, as a system from (x, y) to ŷ, cut to order d through its Hankel matrix and unrolled again."""
    taps, half = np.column_stack([system.g, system.h]), len(system.h) // 2
    index = np.add.outer(np.arange(half), np.arange(half))
    hankel, shifted = (taps[index + shift].reshape(half, -1) for shift in (0, 1))
    left, values, right = np.linalg.svd(hankel, full_matrices=False)
    left, root, right = left[:, :d], np.sqrt(values[:d]), right[:d]
    A, B, C = left.T @ shifted @ right.T / np.outer(root, root), root[:, None] * right[:, :2], left[0] * root
    g, h = np.transpose([C @ np.linalg.matrix_power(A, k) @ B for k in range(len(taps))])
    return ARSystem(g, h, system.sigma)


def reduced_errors(rng: np.random.Generator, plant: LinearSystem, design: Design) -> Data:
    found, scale = {}, math.sqrt(samples_in(design)) / plant.kalman_filter(1).sigma
    for method, system in both_filters(rng, plant, design).items():
        found[method] = scale * prediction_error(system, plant).eps1
        found[f"{method} reduced"] = scale * prediction_error(ho_kalman(system, len(plant.A)), plant).eps1
    return found


def _curves(run: Runner, shapes: list[tuple[int, int]]) -> Data:
    plants = [ring(d, RADIUS) for d, _ in shapes]
    cases = [{"plant": p, "design": design_for(p, r, 2)} for p, (_, r) in zip(plants, shapes, strict=True)]
    found = run.untyped_sweep(reduced_errors, cases, 16)
    return {name: [geometric_mean(samples[name]) for samples in found] for name in found[0]}


def measure(run: Runner) -> Data:
    orders, r = (
        run.pick((12, 16, 24), (12, 16, 24, 32), (12, 16, 24, 32), (12, 16, 24, 32, 64)),
        run.pick(18, 24, 24, 32),
    )
    return {
        "orders": orders,
        "r": r,
        "by r": _curves(run, [(FIXED_D, order) for order in orders]),
        "by d": _curves(run, [(d, r) for d in DIMENSIONS]),
    }


QUESTION = Question(
    id="order-reduction",
    title="Does order reduction turn √r into √d?",
    place=3,
    setting=(
        f"A hidden state of dimension d, with poles on a circle of radius {RADIUS}. The learned filter is cut to the "
        "true order d by Ho–Kalman. Errors are ε₁·√samples/σ."
    ),
    measure=measure,
    answer=lambda d: (
        f"Yes for least squares, and in part for Algorithm 1. For d = {FIXED_D} and r up to {d['orders'][-1]}, the "
        f"exponent in r falls from {show(exponent(d['orders'], d['by r']['ols']))} to "
        f"{show(exponent(d['orders'], d['by r']['ols reduced']))} for least squares, and from "
        f"{show(exponent(d['orders'], d['by r']['minimax']))} to "
        f"{show(exponent(d['orders'], d['by r']['minimax reduced']))} for Algorithm 1. At r = {d['r']}, the reduced "
        f"least-squares error has exponent {show(exponent(DIMENSIONS, d['by d']['ols reduced']))} in d, where √d "
        "would be 0.5. This takes d as known, and every mode as strong enough to stand out from the noise."
    ),
)

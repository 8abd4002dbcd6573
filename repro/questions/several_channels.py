"""How does the error grow with the numbers of inputs and outputs?"""

import math
from typing import NamedTuple

import numpy as np

from repro.questions.question import Question
from repro.studies.guarantee import USUAL_C, settled
from repro.studies.trials import method_errors
from repro.sweeps.intervals import Mean, exponent, geometric_mean
from repro.sweeps.job import job
from repro.sweeps.runner import Runner
from repro.systems.autoregressive import ARSystem

R = 2
ELL = 8
SIZES = (1, 2, 4, 8, 16)
QUIET = 1e-4
LOUD = 1e4
FEEDBACK = 0.5
TRIALS = 48


def noise_matrix_norm(n: int, m: int) -> float:
    """√n + √m − 1: how the norm of an n × m matrix of noise grows, set to 1 for one channel."""
    return math.sqrt(n) + math.sqrt(m) - 1


def coupled(n: int, m: int, sigma: float = 1.0) -> ARSystem:
    """n outputs that feed one another in a ring, with the same ‖G‖∞ and ‖H‖∞ at every size."""
    g = np.cos(np.outer(np.arange(n), np.arange(m)))
    ring = np.roll(np.eye(n), 1, axis=0)
    return ARSystem([g / np.linalg.norm(g, 2)], [FEEDBACK * ring], sigma)


class Growth(NamedTuple):
    """ε₁·√(cℓT)/σ of both methods at each size, and `noise_matrix_norm` there."""

    minimax: list[Mean]
    ols: list[Mean]
    law: list[float]


class Channels(NamedTuple):
    """The growth in the outputs, in the inputs and in both at σ = 1, and in both at two other noise levels."""

    sizes: tuple[int, ...]
    outputs: Growth
    inputs: Growth
    square: Growth
    quiet: Growth
    loud: Growth


def growth(run: Runner, shapes: list[tuple[int, int]], sigma: float = 1.0, trials: int = TRIALS) -> Growth:
    """For plants of these (outputs, inputs)."""
    plants = [coupled(n, m, sigma) for n, m in shapes]
    results = run.sweep([job(method_errors, plant, settled(plant, R, ELL)) for plant in plants], trials)
    T = USUAL_C * R
    scale = math.sqrt(USUAL_C * ELL * T) / sigma
    return Growth(
        minimax=[geometric_mean([scale * error.minimax.eps1 for error in errors]) for errors in results],
        ols=[geometric_mean([scale * error.ols.eps1 for error in errors]) for errors in results],
        law=[noise_matrix_norm(n, m) for n, m in shapes],
    )


def measure(run: Runner) -> Channels:
    sizes = SIZES[: run.pick(3, 3, 3, 5)]
    squares = [(size, size) for size in sizes]
    return Channels(
        sizes=sizes,
        outputs=growth(run, [(size, 1) for size in sizes]),
        inputs=growth(run, [(1, size) for size in sizes]),
        square=growth(run, squares),
        quiet=growth(run, squares, QUIET, TRIALS // 3),
        loud=growth(run, squares, LOUD, TRIALS // 3),
    )


def answer(data: Channels) -> str:
    def exponents(curves: Growth) -> str:
        return f"{exponent(data.sizes, curves.minimax).value:.2f} and {exponent(data.sizes, curves.ols).value:.2f}"

    law = np.polyfit(np.log(data.sizes), np.log(data.square.law), 1)[0]
    return (
        f"On a ring of up to {data.sizes[-1]} coupled channels with σ = 1, the ε₁ of "
        f"Algorithm 1 and of least squares have exponents {exponents(data.outputs)} in the outputs n, "
        f"{exponents(data.inputs)} in the inputs m, and {exponents(data.square)} in both together. The last pair is "
        f"{exponents(data.quiet)} at σ = 1e-4, and {exponents(data.loud)} at σ = 1e4. The norm of an n × m matrix of "
        f"noise, about √n + √m − 1, would give 0.5 for either and {law:.2f} for both over this range."
    )


QUESTION = Question(
    id="several-channels",
    title="Several inputs and outputs?",
    place=4,
    setting=(
        "Each input plays the paper's sinusoids in turn, and each output solves its own min-max problem. ε₁ takes the "
        f"largest singular value. r = {R} and ℓ = {ELL}, so the sinusoids' rollouts grow in proportion to the inputs."
    ),
    measure=measure,
    answer=answer,
)

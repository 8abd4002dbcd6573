"""How does the error grow with the numbers of inputs and outputs?"""

import math

import numpy as np

from repro.questions.question import Question
from repro.studies.trials import design_for, errors
from repro.sweeps.intervals import exponent, geometric_mean, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem

R, ELL = 2, 8
SWEEPS = {"outputs": (1, 0), "inputs": (0, 1), "both": (1, 1)}


def coupled(n: int, m: int) -> ARSystem:
    """n outputs that feed one another in a ring, with the same ‖G‖∞ and ‖H‖∞ at every size."""
    g = np.cos(np.outer(np.arange(n), np.arange(m)))
    return ARSystem([g / np.linalg.norm(g, 2)], [0.5 * np.roll(np.eye(n), 1, axis=0)])


def measure(run: Runner) -> Data:
    sizes = (1, 2, 4, 8, 16)[: run.pick(3, 4, 4, 5)]
    data: Data = {"sizes": sizes}
    for name, (outputs, inputs) in SWEEPS.items():
        plants = [coupled(size**outputs, size**inputs) for size in sizes]
        found = run.untyped_sweep(
            errors, [{"plant": p, "design": design_for(p, R, ELL, burn_in=20)} for p in plants], 16
        )
        data[name] = {
            m: [geometric_mean(s[m] * math.sqrt(26 * ELL * 26 * R)) for s in found] for m in ("minimax", "ols")
        }
        data[name]["law"] = [math.sqrt(p.inputs) + math.sqrt(p.outputs) - 1 for p in plants]
    return data


def _rates(data: Data, name: str) -> str:
    return span([exponent(data["sizes"], data[name][method]) for method in ("minimax", "ols")])


QUESTION = Question(
    id="several-channels",
    title="Several inputs and outputs?",
    place=4,
    setting=(
        "Each input plays the paper's sinusoids in turn, and each output solves its own min-max problem. ε₁ takes the "
        f"largest singular value. r = {R} and ℓ = {ELL}, so the rollouts grow in proportion to the inputs."
    ),
    measure=measure,
    answer=lambda d: (
        f"The algorithm carries over. Up to {d['sizes'][-1]} channels, ε₁ of the two methods has exponent "
        f"{_rates(d, 'outputs')} in the outputs n, {_rates(d, 'inputs')} in the inputs m, and {_rates(d, 'both')} in "
        "both together. The norm of an n × m matrix of noise, about √n + √m − 1, would give 0.5 for either and "
        f"{math.log(d['both']['law'][-1]) / math.log(d['sizes'][-1]):.2f} for both over this range."
    ),
)

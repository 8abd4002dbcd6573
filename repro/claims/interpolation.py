"""Lemma 5.6: a polynomial's values at N roots of unity bound it on the whole circle."""

import math

import numpy as np

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner

SOLVER_TOLERANCE = 1e-6


def worst_polynomial(rng: np.random.Generator, r: int, N: int) -> Data:
    """max |Q(e^{iθ})| over Q of r coefficients with |Q| ≤ 1 at the nodes: a cone program for each θ.

    By symmetry θ lies between a node and the midpoint to the next.
    """
    import cvxpy as cp

    powers = np.arange(r)
    nodes = np.exp(2j * np.pi * np.outer(np.arange(N), powers) / N)
    parts, direction = cp.Variable(2 * r), cp.Parameter(2 * r)
    values = cp.vstack([np.hstack([nodes.real, -nodes.imag]) @ parts, np.hstack([nodes.imag, nodes.real]) @ parts])
    problem, best = cp.Problem(cp.Maximize(direction @ parts), [cp.SOC(np.ones(N), values)]), 0.0
    for theta in np.pi / N * np.array([1 / 3, 2 / 3, 1]):
        direction.value = np.r_[np.cos(theta * powers), -np.sin(theta * powers)]
        problem.solve(solver=cp.CLARABEL)
        found = parts.value[:r] + 1j * parts.value[r:]
        best = max(best, abs(np.exp(1j * theta * powers) @ found) / np.abs(nodes @ found).max())
    return {"worst": best}


def measure(run: Runner) -> Data:
    r = np.array((2, 3, 4, 6, 8, 12, 16, 24, 32, 48)[: run.pick(5, 7, 9, 10)])
    nodes = {"N = r": r, "N = r + 1": r + 1, "N = 2r": 2 * r, "N = ⌈4πr⌉": np.ceil(4 * np.pi * r).astype(int)}
    data: Data = {"r": r, "N": nodes["N = ⌈4πr⌉"], "worst": {}}
    for name, counts in nodes.items():
        found = run.untyped_once(worst_polynomial, [{"r": int(a), "N": int(b)} for a, b in zip(r, counts, strict=True)])
        data["worst"][name] = np.array([result["worst"] for result in found])
    return {
        **data,
        "first": 2 / np.pi * np.log(r + 1) + 1,
        "second": 1 + 4 * np.pi * r / data["N"],
        "secant": 1 / np.cos(np.pi * (r - 1) / (2 * data["N"])),
        "lebesgue": np.array([sum(1 / math.sin(math.pi * (k + 0.5) / n) for k in range(n)) / n for n in r]),
    }


def judge(data: Data, share: float = 1.0) -> list[Check]:
    """`share` scales what each bound allows above 1."""
    worst, fine = data["worst"], data["worst"]["N = ⌈4πr⌉"]
    first, second, secant, lebesgue = (1 + share * (data[k] - 1) for k in ("first", "second", "secant", "lebesgue"))
    return [
        at_most("printed", "part 1: worst polynomial / bound", [(v / first).max() for v in worst.values()], 1),
        at_most("printed", "part 2: worst polynomial / bound", fine / second, 1),
        at_most("supporting", "worst polynomial / sec(π(r−1)/2N)", fine / secant, 1 + SOLVER_TOLERANCE),
        near(
            "supporting",
            "cone program / Lebesgue constant at N = r",
            worst["N = r"] / lebesgue,
            1,
            SOLVER_TOLERANCE,
        ),
    ]


CLAIM = Claim(
    id="lemma-5.6",
    title="Lemma 5.6: interpolation",
    place=(5, 6),
    statement="A polynomial with r coefficients is at most (2/π)·ln(r+1) + 1 times its maximum over N ≥ r roots of "
    "unity, and at most 1 + 4πr/N times it when N ≥ 4πr.",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"constants a tenth smaller": {"share": 0.9}, "no loss between the nodes": {"share": 0.0}},
    evidence=lambda d: (
        f"A cone program finds the worst polynomial for r up to {d['r'][-1]}, and reproduces the Lebesgue "
        "constant at N = r. The factor sec(π(r−1)/2N) would do for part 2."
    ),
    tightness=lambda d: (
        f"part 1 reaches {(d['worst']['N = r'] / d['first']).max():.1%}; part 2 allows "
        f"{d['second'].min():.2f} where {d['worst']['N = ⌈4πr⌉'].max():.3f} is the truth"
    ),
)

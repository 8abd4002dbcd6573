"""Corollary 3.2: Algorithm 1 learns the Kalman filter of a system with hidden state."""

import math

import numpy as np
from scipy import linalg

from repro.claims.checks import Check, at_least, at_most, near
from repro.claims.claim import Claim
from repro.studies import guarantee
from repro.studies.guarantee import DELTA, settled
from repro.studies.plants import random_state_space, scalar_state
from repro.studies.trials import errors
from repro.sweeps.intervals import geometric_mean, share, span
from repro.sweeps.runner import Data, Runner
from repro.systems.laws import autocovariance
from repro.systems.norms import h2_norm, hinf_norm
from repro.systems.state_space import LinearSystem

TAPS, TAIL_CONSTANT = 100, 2.0
FAR = 10.0 ** np.arange(2, 13, 2)


def floor(plant: LinearSystem, r: int) -> float:
    """The least excess squared error of any r-tap filter under zero input, by the Yule–Walker equations."""
    c = autocovariance(plant, r + 1)
    return float(c[0] - c[1:] @ linalg.solve_toeplitz(c[:-1], c[1:]) - plant.kalman_filter(1).sigma ** 2)


def tail_term(plant: LinearSystem, r: int) -> float:
    """τ: how much the taps past r can move one prediction."""
    full = plant.kalman_filter(TAPS)
    b, a = (p.ravel() for p in full.polynomials())
    return float(np.abs(full.g[r:]).sum() + np.abs(full.h[r:]).sum() * (hinf_norm(b, a) + full.sigma * h2_norm(1, a)))


def _learning_curve(run: Runner, plant: LinearSystem, r: int, ells: tuple[int, ...], C: float) -> Data:
    found = run.untyped_sweep(errors, [{"plant": plant, "design": settled(plant, r, ell)} for ell in ells], 12)
    full, last = plant.kalman_filter(TAPS), found[-1]
    first, second = (C * bound for bound in guarantee.corrected_bounds(full, r, ells[-1], 26))
    kappa = (1 + 8 * math.pi / 26) * guarantee.conditioning(full)
    uncovered = np.maximum((last["minimax"] - first) / kappa, last["minimax eps2"] - second)
    return {
        "d": len(plant.A),
        "r": r,
        "floor": floor(plant, r),
        "lowest": min(s[f"{method} eps2"].min() ** 2 for s in found for method in ("minimax", "ols")),
        **{method: [geometric_mean(s[f"{method} eps2"] ** 2) for s in found] for method in ("minimax", "ols")},
        "tail constants": uncovered / tail_term(plant, r),
    }


def measure(run: Runner) -> Data:
    ells, C = (1, 4, 16, 64, 256)[: run.pick(3, 4, 4, 5)], guarantee.fitted_constant(run)
    # Arbitrary but fixed plants, so that only the noise changes with the seed.
    dimensions = (1, 8) if run.effort == "quick" else range(1, 9)
    hidden = [random_state_space(np.random.default_rng(d), d) for d in dimensions]
    plant, marginal = scalar_state(0.5), scalar_state(1.0)
    full = plant.kalman_filter(TAPS)
    form = marginal.innovation_form()
    return {
        "ells": ells,
        "by d": [_learning_curve(run, system, 4, ells, C) for system in hidden],
        "by r": [_learning_curve(run, scalar_state(0.9), r, ells, C) for r in (2, 3, 4, 6)],
        "floor": floor(plant, 1),
        "needed": [math.sqrt(floor(plant, 1)) / guarantee.printed_bounds(full, 1, ell, 26)[1] for ell in FAR],
        "marginal": {"filter": abs((form.A - form.K @ form.C).item()), "plant": marginal.pole_radius},
    }


def judge(data: Data, tail_constant: float = TAIL_CONSTANT, floor_scale: float = 1.0) -> list[Check]:
    curves = data["by r"] + data["by d"]
    failures = [share(curve["tail constants"] > tail_constant) for curve in curves]
    first = curves[0]
    return [
        at_most(
            "printed",
            "growth of the C needed over 10 decades of ℓ, r = 1",
            data["needed"][-1] / data["needed"][0],
            1,
        ),
        at_most("printed", "pole of H_unr when A = 1, where A_KF is stable", data["marginal"]["plant"], 1 - 1e-9),
        at_most("corrected", "failure probability for d = 1 to 8, fitted C", failures, DELTA),
        at_least(
            "supporting",
            "smallest excess error / floor",
            [c["lowest"] / (floor_scale * c["floor"]) for c in curves],
            1 - 1e-6,
        ),
        near(
            "supporting",
            "final excess error / floor, d = 1, r = 2",
            first["minimax"][-1].times(1 / (floor_scale * first["floor"])),
            1.5,
            0.5,
        ),
    ]


CLAIM = Claim(
    id="corollary-3.2",
    title="Corollary 3.2: learning the Kalman filter",
    place=(3, 2),
    statement="If A_KF is stable, Algorithm 1 predicts a system with hidden state within the bounds of Theorem 3.1.",
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="Let both A and A_KF have spectral radius below 1. Let (g*, h*) be the unfolded filter, σ_y its "
    "noise, P the plant's response, and τ = Σ_{k≥r}|g*(k)| + (‖P‖∞ + σ_y·‖H*_unr‖₂)·Σ_{k≥r}|h*(k)|. Run Algorithm 1 "
    "as in the corrected Theorem 3.1. Then with probability 1 − δ the expected loss over T steps is at most "
    "ε₁²‖x‖² + ε₂²T, with ε₁ = (C·σ_y·Λ²/√(ℓT) + 2τ)·(1 + 8π/c)·(1 + ‖H*‖∞)·‖H*_unr‖∞ and "
    "ε₂ = C·σ_y·Λ²/√(cℓT) + 2τ. The tail term is our proposal: it is checked here, not proved.",
    consequence="It survives with a stable plant and a tail term, which falls geometrically in r.",
    measure=measure,
    judge=judge,
    planted={"no tail term": {"tail_constant": 0.0}, "a floor four times too high": {"floor_scale": 4.0}},
    evidence=lambda d: (
        "A Kalman filter has infinitely many taps. With A = 0.5 and r = 1 every filter has an excess squared error "
        f"of at least {d['floor']:.4f} a step, while the bound falls to 0. With A = 1, A_KF = "
        f"{d['marginal']['filter']:.3f} is stable but H*_unr is not, and ε₁ is infinite. For d = 1 to 8 and r = 4, "
        f"the excess error at ℓ = {d['ells'][-1]} is "
        f"{span([c['minimax'][-1].value / c['floor'] for c in d['by d']], '.1f')} times the floor that r sets, and "
        f"{span([c['ols'][-1].value / c['floor'] for c in d['by d']], '.1f')} times for least squares. The floor is "
        "for zero input, and both methods also spend some of h on the tail of g*, so neither need reach it. The "
        "constant C is the one fitted for Theorem 3.1, on plants with no hidden state."
    ),
    tightness=lambda d: f"loose: {max(c['tail constants'].max() for c in d['by r'] + d['by d']):.2f}·τ would do for 2τ",
)

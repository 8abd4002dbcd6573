"""Is the factor ‖H*_unr‖∞ in ε₁ unavoidable?"""

import math

import numpy as np
from numpy.polynomial import polynomial

from repro.algorithm1.design import Design
from repro.questions.question import Question
from repro.studies.cramer_rao import cramer_rao
from repro.studies.plants import resonant
from repro.studies.trials import both_filters, design_for
from repro.sweeps.intervals import Quantile, geometric_mean
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error
from repro.systems.norms import hinf_norm

NORMS, R, ELL = (1, 3, 10, 30, 100, 300, 1000), 2, 8
ANGLE = 2 * math.pi * 8.5 / 52  # midway between two tested frequencies


def plant_with_norm(kind: str, norm: float) -> ARSystem:
    from scipy.optimize import brentq

    if kind == "real" or norm == 1:
        return ARSystem([1.0], [1 - 1 / norm])
    radius = brentq(lambda radius: hinf_norm(1, np.r_[1, -resonant(radius, ANGLE).h]) - norm, 0, 1 - 1e-6)
    return resonant(round(radius, 8), ANGLE)


def both_errors(rng: np.random.Generator, plant: ARSystem, design: Design) -> Data:
    found, (b, a) = {}, (p.ravel() for p in plant.polynomials())
    for method, system in both_filters(rng, plant, design).items():
        b_hat, a_hat = (p.ravel() for p in system.polynomials())
        found[f"{method} eps1"] = prediction_error(system, plant).eps1
        difference = polynomial.polysub(np.convolve(b_hat, a), np.convolve(b, a_hat))
        found[f"{method} plant"] = hinf_norm(difference, np.convolve(a, a_hat))
    return found


def _family(run: Runner, kind: str) -> Data:
    plants = [plant_with_norm(kind, norm) for norm in NORMS]
    cases = [
        {"plant": p, "design": design_for(p, R, ELL, burn_in=3 * n + 10)} for p, n in zip(plants, NORMS, strict=True)
    ]
    found = run.untyped_sweep(both_errors, cases, 24)
    limits = {flag: run.untyped_once(cramer_rao, [{**case, "white": flag} for case in cases]) for flag in (False, True)}
    curves: Data = {}
    for error in ("eps1", "plant"):
        # An unstable estimate has an infinite error in the response, so that one is a median.
        summary = geometric_mean if error == "eps1" else lambda values: Quantile(values, 0.5)
        curves[error] = {method: [summary(s[f"{method} {error}"]) for s in found] for method in ("minimax", "ols")}
        curves[error] |= {
            "ols limit": [s[error] for s in limits[False]],
            "white limit": [s[error] for s in limits[True]],
        }
    return curves


def measure(run: Runner) -> Data:
    return {kind: _family(run, kind) for kind in ("real", "resonant")}


def slope(data: Data, kind: str, error: str, curve: str) -> str:
    """The exponent over the last decade of the norm."""
    values = [getattr(point, "value", point) for point in data[kind][error][curve]]
    return f"{round(math.log10(values[-1] / values[-3]), 1) + 0:.1f}"


QUESTION = Question(
    id="unrolled-norm",
    title="Is ‖H*_unr‖∞ unavoidable?",
    place=2,
    setting=(
        f"One real pole, or a resonance midway between two tested frequencies, with r = {R}, ℓ = {ELL} and fixed input "
        "power. Exponents are in the norm, from 100 to 1000; the theorem's is 1."
    ),
    measure=measure,
    answer=lambda d: (
        "For prediction the full factor is avoidable, but its square root can be needed. With a real pole, which the "
        f"design excites directly, the Cramér–Rao limit of ε₁ has exponent {slope(d, 'real', 'eps1', 'ols limit')} "
        f"and Algorithm 1 has {slope(d, 'real', 'eps1', 'minimax')}. With a resonance that the design misses they are "
        f"{slope(d, 'resonant', 'eps1', 'ols limit')} and {slope(d, 'resonant', 'eps1', 'minimax')}; white noise has "
        f"a limit of exponent {slope(d, 'resonant', 'eps1', 'white limit')}. The error in the plant's response is "
        "another matter: it is the prediction error times the unrolled filter, and its limit has exponent "
        f"{slope(d, 'real', 'plant', 'ols limit')} for the real pole and {slope(d, 'resonant', 'plant', 'ols limit')} "
        "for the resonance."
    ),
)

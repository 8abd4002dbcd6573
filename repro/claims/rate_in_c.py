"""Theorem 3.1 says that ε₁ falls like 1/√(cℓT). Its proof gives 1/√(ℓT).

Reduced model: with r = 1 and g* = h* = 0, each of the N = c/2 + 1 frequencies yields an independent
estimate N(0, σ²/(ℓT)) of g. As ℓT grows h stops mattering, and the min-max step returns their
midrange, whose law is known for any N.
"""

import math

import numpy as np
from scipy import integrate, optimize, special

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.studies.guarantee import DELTA, log_factor
from repro.studies.plants import reference
from repro.studies.trials import design_for, errors
from repro.sweeps.intervals import exponent, geometric_mean, share, show
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem

NOISE, ELL = ARSystem([0.0], [0.0]), 16
FAR = 26 * 10.0 ** np.arange(13)


def midrange_quantile(c: float) -> float:
    """The 1 − δ quantile of |midrange| of c/2 + 1 standard normals."""
    count, x = c / 2 + 1, np.linspace(-10, 2, 6001)

    def below(m: float) -> float:
        # The minimum is at x, and all the others lie between x and 2m − x.
        outside = np.minimum(special.ndtr(x) + special.ndtr(x - 2 * m), 1 - 1e-16)
        density = count * np.exp((count - 1) * np.log1p(-outside) - x**2 / 2) / math.sqrt(2 * math.pi)
        return float(integrate.trapezoid(density, x))

    return float(optimize.brentq(lambda m: below(m) - (1 - DELTA / 2), 0.01, 1.9))


def measure(run: Runner) -> Data:
    sizes, plant = (26, 52, 104, 208, 416, 832, 1664)[: run.pick(4, 5, 6, 7)], reference()
    found = run.untyped_sweep(errors, [{"plant": plant, "design": design_for(plant, 2, 1, c, 30)} for c in sizes], 48)
    small = run.untyped_sweep(
        errors, [{"plant": NOISE, "design": design_for(NOISE, 1, ELL, c, 0)} for c in (26, 104)], 300
    )
    quantiles = np.array([midrange_quantile(c) for c in FAR])
    scaled = {c: samples["minimax"] * math.sqrt(ELL * c) for c, samples in zip((26, 104), small, strict=True)}
    logs = np.array([log_factor(ELL, c) for c in FAR])
    return {
        "sizes": sizes,
        **{
            m: [geometric_mean(s[m] * math.sqrt(2 * c)) for c, s in zip(sizes, found, strict=True)]
            for m in ("minimax", "ols")
        },
        "reduced": {c: (values, midrange_quantile(c)) for c, values in scaled.items()},
        "quantiles": quantiles,
        # Extreme-value theory: the midrange tends to a logistic law of scale 1/(2√(2 ln N)).
        "logarithmic": math.log(2 / DELTA - 1) / (2 * np.sqrt(2 * np.log(FAR / 2 + 1))),
        "needed": quantiles * np.sqrt(FAR) / logs**1.5,
        "needed by proof": quantiles / logs**2,
    }


def judge(data: Data, c_power: float = 0.0, spread: float = 1.0) -> list[Check]:
    needed = data["needed by proof"] * FAR**c_power
    beyond = [share(values > spread * quantile) for values, quantile in data["reduced"].values()]
    law = data["quantiles"][-1] * FAR[-1] ** c_power / data["logarithmic"][-1]
    return [
        at_most("printed", "exponent in c of ε₁·√(ℓT), simulated", exponent(data["sizes"], data["minimax"]), -0.5),
        at_most(
            "printed",
            "growth of the C needed over 12 decades of c",
            data["needed"][-1] / data["needed"][0],
            1,
        ),
        at_most("corrected", "the same growth, with the proof's rate", needed[1:] / needed[0], 1),
        near("supporting", "Algorithm 1 beyond the reduced model's 90% quantile", beyond, DELTA),
        near("supporting", "the reduced model over its 1/√(ln c) law", law, 1, 0.1),
    ]


CLAIM = Claim(
    id="theorem-3.1-rate-in-c",
    title="Theorem 3.1: the rate in c",
    place=(3, 1, 1),
    statement="At fixed ℓT, ε₁ falls like 1/√c, up to logarithms.",
    expected=("fails", "holds"),
    fault="real gap",
    correction="Drop the 1/√c from ε₁, as the proof does at (118). What is left of it is 1/√(ln c): the min-max "
    "step listens only to the most extreme frequencies, so more of them hardly help.",
    consequence="Harmless for a fixed c.",
    measure=measure,
    judge=judge,
    planted={"1/√c put back": {"c_power": 0.5}, "a midrange half as wide": {"spread": 0.5}},
    evidence=lambda d: (
        f"For c from 26 to {d['sizes'][-1]}, ε₁·√(ℓT) has exponent {show(exponent(d['sizes'], d['minimax']))}, "
        f"against {show(exponent(d['sizes'], d['ols']))} for least squares. In a reduced model with a closed form, "
        "which matches simulation, the local exponent fades to "
        f"{math.log10(d['quantiles'][-1] / d['quantiles'][-2]):.3f} by c = {FAR[-1]:.1e}. So it is a logarithm, not a "
        f"power, and the C needed grows {d['needed'][-1] / d['needed'][0]:.0e}-fold."
    ),
    tightness=lambda d: f"the true rate is 1/√(ln c), to {abs(d['quantiles'][-1] / d['logarithmic'][-1] - 1):.0%}",
)

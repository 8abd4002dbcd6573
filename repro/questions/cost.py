"""What does a given accuracy really take, beside what the theorem prescribes?"""

import bisect
import math

import numpy as np

from repro.questions.question import Question
from repro.studies import guarantee
from repro.studies.guarantee import DELTA
from repro.studies.plants import reference
from repro.studies.trials import design_for, errors
from repro.sweeps.intervals import Quantile, geometric_mean, share, show, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.lengths import prescribed_burn_in

R, T, TARGET, ELLS = 8, 208, 0.025, (1, 4, 16)
SLOW = ARSystem([1.0], [0.95])


def _prescribed(C: float) -> int:
    """The least ℓ at which the corrected bound on ε₁ meets the target."""
    return 1 + bisect.bisect(
        range(1, 10**12),
        False,
        key=lambda ell: C * guarantee.corrected_bounds(reference(), R, ell, 26)[0] <= TARGET,
    )


def measure(run: Runner) -> Data:
    plant, C = reference(), guarantee.fitted_constant(run)
    found = run.untyped_sweep(errors, [{"plant": plant, "design": design_for(plant, R, ell)} for ell in ELLS], 60)
    ells = {"theorem, C = 1": _prescribed(1.0), "theorem, fitted C": _prescribed(C)}
    met, scaled = {}, {}
    for method, name in (("minimax", "Algorithm 1"), ("ols", "least squares")):
        values = [samples[method] * math.sqrt(ell * T) for ell, samples in zip(ELLS, found, strict=True)]
        scaled[method] = [Quantile(v, 1 - DELTA) for v in values]
        ells[name] = math.ceil((np.quantile(values, 1 - DELTA) / TARGET) ** 2 / T)
        fresh = run.untyped_sweep(
            errors, [{"plant": plant, "design": design_for(plant, R, ells[name], burn_in=101)}], 60
        )
        met[name] = share(fresh[0][method] <= TARGET)
    burn_ins = (2, 10, 40, prescribed_burn_in(SLOW, 2, 4, 52, DELTA))
    early = run.untyped_sweep(
        errors, [{"plant": SLOW, "design": design_for(SLOW, 2, 4, burn_in=L)} for L in burn_ins], 100
    )
    return {
        "C": C,
        "scaled": scaled,
        "ell": ells,
        "rollouts": {name: design_for(plant, R, ell).rollouts for name, ell in ells.items()},
        "met": met,
        "burn-ins": burn_ins,
        "by burn-in": [geometric_mean(samples["minimax"]) for samples in early],
    }


QUESTION = Question(
    id="cost",
    title="What are C and C′, and what does an accuracy cost?",
    place=-2,
    setting=(
        f"The target is ε₁ ≤ {TARGET} with probability 0.9, for g* = (1, 0.5), h* = (0.5, −0.2), σ = 1, r = {R} and c "
        "= 26."
    ),
    measure=measure,
    answer=lambda d: (
        f"C = {d['C']:.3f} suffices. C′ sets no floor that we can see: the 90% quantile of ε₁·√(ℓT) is "
        f"{show(d['scaled']['minimax'][0], '.1f')} at ℓ = 1 and {show(d['scaled']['minimax'][-1], '.1f')} at ℓ = "
        f"{ELLS[-1]} = 2r. The corrected theorem asks for {d['rollouts']['theorem, C = 1']:.1e} rollouts with C = 1 "
        f"and {d['rollouts']['theorem, fitted C']:.1e} with the fitted C. Algorithm 1 takes "
        f"{d['rollouts']['Algorithm 1']:,} and least squares {d['rollouts']['least squares']:,}; fresh runs of those "
        f"sizes meet the target in a share {span(list(d['met'].values()))} of trials. A plant within r taps needs no "
        "burn-in beyond its lags, since the regression is exact from rest: with a pole at 0.95, ε₁ is "
        f"{show(d['by burn-in'][0], '.3f')} after 2 steps and {show(d['by burn-in'][-1], '.3f')} after the prescribed "
        f"{d['burn-ins'][-1]}."
    ),
)

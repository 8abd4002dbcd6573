"""Lemma 5.5: the sums of regressors times noise are small."""

import numpy as np
from scipy import linalg, stats

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.kernels.hankel import lag_matrices
from repro.studies.guarantee import DELTA
from repro.studies.plants import reference
from repro.studies.proof_chain import martingale_thresholds
from repro.sweeps.intervals import Quantile, mean, share
from repro.sweeps.runner import Data, Runner
from repro.systems.laws import autocovariance

R, ELL, T, BURN_IN, SIGMAS = 2, 2, 52, 40, (1.0, 10.0, 100.0, 1e3, 1e4)
THRESHOLDS = martingale_thresholds(R, ELL, T, DELTA)


def sums(rng: np.random.Generator, sigma: float) -> Data:
    """The norms in (71) and (72), from the explicit matrices."""
    plant, phase = reference(sigma), 2 * np.pi * 3 * np.arange(-BURN_IN, T + 1) / T
    quiet, driven = np.zeros((ELL * T, len(phase))), np.repeat([np.cos(phase), np.sin(phase)], ELL, axis=0)
    found = {}
    for name, x in (("(71)", quiet), ("(72)", driven)):
        y = plant.simulate(x, rng)
        noise, M = (
            (y - plant.predict(x, y))[:, BURN_IN + 1 :],
            lag_matrices(x if x.any() else y, R, BURN_IN + 1),
        )
        moment = np.einsum("kit,kjt->ij", M, M) / (ELL * T) if x.any() else linalg.toeplitz(autocovariance(plant, R))
        total = np.einsum("kit,kt->i", M, noise)
        found[name] = np.sqrt(total @ np.linalg.solve(moment, total))
    return found


def measure(run: Runner) -> Data:
    found = run.untyped_sweep(sums, [{"sigma": sigma} for sigma in SIGMAS], 100)
    pairs = tuple(zip(("(71)", "(72)"), THRESHOLDS, strict=True))
    return {
        "ratios": [{name: samples[name] / threshold for name, threshold in pairs} for samples in found],
        "quantiles": {name: [Quantile(s[name] / threshold, 1 - DELTA) for s in found] for name, threshold in pairs},
        # The sum in (72) is exactly N(0, σ²ℓT·I₂).
        "exact": stats.chi2.sf(THRESHOLDS[1] ** 2 / (np.array(SIGMAS) ** 2 * ELL * T), 2),
        "variance": mean(np.concatenate([(s["(72)"] / sigma) ** 2 for s, sigma in zip(found, SIGMAS, strict=True)])),
    }


def judge(data: Data, power: float = 1.0, freedom: int = 2) -> list[Check]:
    cases = zip(data["ratios"], SIGMAS, strict=True)
    corrected = [share(values > sigma**power) for ratios, sigma in cases for values in ratios.values()]
    return [
        at_most("printed", "probability of (71) at σ = 1e4", share(data["ratios"][-1]["(71)"] > 1), DELTA),
        at_most("printed", "exact probability of (72) at σ = 100", data["exact"][2], DELTA),
        at_most("corrected", "probability of either, thresholds times σ", corrected, DELTA),
        near("supporting", "mean square of (72) over σ²ℓT", data["variance"].times(1 / (ELL * T)), freedom),
    ]


CLAIM = Claim(
    id="lemma-5.5",
    title="Lemma 5.5: the noise terms",
    place=(5, 5),
    statement=(
        "The whitened sums of regressors times noise exceed thresholds that are free of σ with probability at most δ."
    ),
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="Multiply both thresholds by σ, or assume σ ≤ 1.",
    consequence="This is where its factor σ is lost.",
    measure=measure,
    judge=judge,
    planted={"√σ for σ": {"power": 0.5}, "an input block of rank 1": {"freedom": 1}},
    evidence=lambda d: (
        f"For r = ℓ = 2 and σ = 100, (72) has exact probability {d['exact'][2]:.2f} against δ = {DELTA}. "
        "Both sums are proportional to σ."
    ),
    tightness=lambda d: (
        "loose: at σ = 1 the thresholds are "
        + " and ".join(f"{1 / q[0].value:.0f}" for q in d["quantiles"].values())
        + " times the true quantiles"
    ),
)

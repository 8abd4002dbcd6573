"""Lemma 5.2: the Gram matrices of the rollouts concentrate around their expectations."""

import math

import numpy as np
from scipy import stats

from repro.arrays import Floats
from repro.claims.checks import Check, at_least, at_most
from repro.claims.claim import Claim
from repro.kernels.hankel import lag_matrices
from repro.studies.guarantee import DELTA, MARGIN
from repro.studies.plants import reference
from repro.studies.trials import design_for, experiment
from repro.sweeps.intervals import Quantile, share
from repro.sweeps.runner import Data, Runner
from repro.systems.laws import steady_moment

EPS, BURN_IN, J = 0.5, 40, 3


def deviation(sample: Floats, expected: Floats) -> float:
    """The least ε with (1−ε)·expected ⪯ sample ⪯ (1+ε)·expected, on the range of `expected`."""
    values, vectors = np.linalg.eigh(expected)
    basis = vectors[:, values > 1e-11 * values[-1]] / np.sqrt(values[values > 1e-11 * values[-1]])
    return float(np.abs(np.linalg.eigvalsh(basis.T @ sample @ basis) - 1).max())


def one_time(rng: np.random.Generator, r: int, count: int, gain: float, amplitude: tuple[float, float]) -> Data:
    """(64) to (66): the columns M_t of `count` rollouts, at t = r + 1."""
    plant, omega, phasor = reference(gain=gain), 2 * np.pi * J / (26 * r), complex(*amplitude)
    x = np.tile((phasor * np.exp(1j * omega * np.arange(-BURN_IN, r + 2))).real, (count, 1))
    M = np.hstack([lag_matrices(s, r, x.shape[1] - 1)[:, :, 0] for s in (x, plant.simulate(x, rng))])
    return {"eps": deviation(M.T @ M / count, steady_moment(plant, r, omega, phasor, r + 1))}


def all_times(rng: np.random.Generator, ell: int) -> Data:
    """(67) and (68), from Algorithm 1's own statistics with r = 2."""
    plant, design = reference(), design_for(reference(), 2, ell, burn_in=BURN_IN)
    statistics, T, omega = experiment(rng, plant, design), design.T, 2 * np.pi * J / design.T
    quiet = deviation(statistics.grams[0, 1:, 1:] / (ell * T * T), steady_moment(plant, 2, 0, 0, 1)[2:, 2:])
    expected = steady_moment(plant, 2, omega, 1, 1) + steady_moment(plant, 2, omega, -1j, 1)
    return {"eps": max(quiet, deviation(statistics.gram(J) / (ell * T), expected))}


def _size(r: int) -> float:
    return r + math.log(2 / DELTA)


def measure(run: Runner) -> Data:
    training = run.untyped_sweep(
        one_time, [{"r": 2, "count": 80, "gain": g, "amplitude": (1.0, 0.0)} for g in (0.0, 1.0)], 400
    )
    # Fit the C₁ of Lemma 5.1, and take C₂ = 2C₁ as its proof does.
    first = max(np.quantile(s["eps"], 1 - DELTA) for s in training) / (math.sqrt(_size(2) / 80) + _size(2) / 80)
    C = 2 * MARGIN * first
    ell, small = (math.ceil((C / EPS) ** 2 * _size(r)) for r in (20, 2))
    cases = {
        "(64), r = 2": {"r": 2, "count": 52 * small, "gain": 1.0, "amplitude": (0.0, 0.0)},
        "(65), r = 20": {"r": 20, "count": ell, "gain": 30.0, "amplitude": (1.0, 0.0)},
        "(66), r = 20": {"r": 20, "count": ell, "gain": 1000.0, "amplitude": (0.0, -1.0)},
    }
    found = run.untyped_sweep(one_time, list(cases.values()), 60) + run.untyped_sweep(all_times, [{"ell": small}], 40)
    eps = {name: samples["eps"] for name, samples in zip([*cases, "(67), (68), r = 2"], found, strict=True)}
    # r = 1 and h* = 0, so the sums are χ² with N and N·T degrees of freedom, where N = cℓr.
    N, T = 26 * small, 26
    return {
        "C": C,
        "eps": eps,
        "quantiles": {name: Quantile(values, 1 - DELTA) for name, values in eps.items()},
        "(64)": stats.chi2.sf((1 - EPS) * N * T, N),
        "(67)": stats.chi2.cdf((1 + EPS) * N, N * T),
    }


def judge(data: Data, eps: float = EPS) -> list[Check]:
    return [
        at_least("printed", "exact probability of (64), with Γ• summed over T columns", data["(64)"], 1 - DELTA),
        at_least("printed", "exact probability of (67), with Γ• from one column", data["(67)"], 0.5),
        at_most(
            "corrected",
            "failure probability, fitted C₂",
            [share(e > eps) for e in data["eps"].values()],
            DELTA,
        ),
    ]


CLAIM = Claim(
    id="lemma-5.2",
    title="Lemma 5.2: the Gram matrices",
    place=(5, 2),
    statement="For ℓ ≥ (C₂/ε)²·(r + ln(2/δ)), each Gram matrix of the rollouts is within 1 ± ε of its expectation.",
    expected=("fails", "holds"),
    fault="misprint",
    correction="Define Γ• from one column, put T in the upper bound of (67), and take ε ≤ 1. The columns in (65) and "
    "(66) have a mean, so their proof needs the sub-Gaussian form of Lemma 5.1.",
    consequence="Unaffected.",
    measure=measure,
    judge=judge,
    planted={"a C₂ a quarter as large": {"eps": EPS / 4}},
    evidence=lambda d: (
        "Under either reading of Γ•, one of (64) and (67) is off by a factor T, and has probability below "
        f"{max(d['(64)'], d['(67)'], 1e-300):.0e} for r = 1 and h* = 0. Corrected, C₂ = {d['C']:.2f}, fitted at r = "
        "2, holds at r = 20 with gains up to 1000."
    ),
    tightness=lambda d: f"C₂ = {d['C'] * max(q.value for q in d['quantiles'].values()) / EPS:.1f} would do at r = 20",
)

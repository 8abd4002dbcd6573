"""Tests of whether a filter's orders suffice. They decide whether its error bound can be trusted."""

import math

import numpy as np

from repro.arrays import Floats
from repro.learning.estimators import LeastSquares
from repro.learning.minimax import psd_root, qr_triangle
from repro.learning.statistics import Statistics

LEVEL = 0.005  # of each test, so that a right model draws a caveat at most once in 100 fits


def chi_square_tail(statistic: float, freedom: int) -> float:
    """P(χ² ≥ statistic), as a finite series. Importing scipy.special would take longer than a small `learn`."""
    if freedom <= 0 or not statistic > 0:
        return 1.0
    half, odd = statistic / 2, freedom % 2
    powers = (k + odd / 2 for k in range(freedom // 2))
    series = sum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(half)) + series, 1.0)


def whitener(noise: Floats) -> Floats:
    """W such that residuals @ W have unit covariance, as far as they vary at all."""
    scale = np.sqrt(np.diag(noise))
    scale = np.where(scale > 0, scale, 1.0)
    return np.asarray(np.linalg.pinv(psd_root(noise / np.outer(scale, scale)), rcond=1e-6) / scale[:, None])


def caveats(whiteness: float, independence: float) -> tuple[str, ...]:
    """The two p-values in words, where they are small."""
    tests = ((whiteness, "coloured"), (independence, "correlated with earlier inputs"))
    found = " and ".join(f"{words} ({format_p(p)})" for p, words in tests if p < LEVEL)
    return (f"the residuals are {found}, so the order is too low or the plant is not linear",) if found else ()


def format_p(p: float) -> str:
    return "p < 1e-12" if p < 1e-12 else f"p = {p:.2g}"


def experiment_p_values(statistics: Statistics, pooled: LeastSquares) -> tuple[float, float]:
    """(whiteness, independence from the input) for the pooled residuals of Algorithm 1's experiment."""
    design, n, W = statistics.design, statistics.outputs, whitener(pooled.noise)
    # Would the spare lags have predicted the zero-input rollouts better?
    factor = qr_triangle(np.roll(psd_root(statistics.long_gram), -n, axis=1))
    gained = factor[design.r * n : -n, -n:] @ W
    whiteness = chi_square_tail((gained**2).sum(), gained.size)

    # The inverse transform of what is left at each frequency is the residuals' correlation with the input.
    rows, targets = statistics.rows()
    left = (targets - rows @ pooled.theta)[1:] @ W
    spectrum = (left[:, 0] + 1j * left[:, 1]).reshape(design.T // 2 + 1, -1)
    taps = np.sqrt(design.T / 2) * np.fft.irfft(spectrum, axis=0)
    near = taps[design.r + 1 : min(2 * design.r + 11, design.T)]
    tests = (
        chi_square_tail((near**2).sum(), near.size),
        chi_square_tail((left**2).sum(), left.size - design.r * design.inputs * n),
    )
    return whiteness, min(2 * min(tests), 1.0)

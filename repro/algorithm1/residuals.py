"""Tests of whether r taps suffice for the rollouts of an experiment."""

import numpy as np

from repro.algorithm1.statistics import Statistics
from repro.estimation.least_squares import LeastSquares
from repro.estimation.misfit import chi_square_tail, whitener
from repro.linear_algebra import psd_root, qr_triangle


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

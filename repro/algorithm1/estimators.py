"""Steps 3 to 5 of Algorithm 1, and pooled least squares, from the experiment's statistics.

Coefficients are a matrix θ of shape (r·m + r·n, n): one column an output, g above h, lag by lag.
With several outputs each column is its own problem.
"""

import numpy as np

from repro.algorithm1.minimax import Problem
from repro.algorithm1.statistics import Statistics
from repro.arrays import Floats
from repro.estimation.least_squares import LeastSquares
from repro.linear_algebra import psd_root


def zero_input_fit(gram: Floats, outputs: int) -> Floats:
    """h_LS of (25), of shape (r·n, n), from the Gram matrix of the zero-input windows."""
    scale = np.sqrt(np.diag(gram))
    unit = gram / np.outer(scale, scale)
    solution = np.linalg.lstsq(unit[outputs:, outputs:], unit[outputs:, :outputs], rcond=1e-15)[0]
    return np.asarray(solution * scale[:outputs] / scale[outputs:, None])


def frequency_fits(statistics: Statistics, h: Floats) -> Floats:
    """g_LS^(j) of (26) for every entry: (entries, r·m, n). Of the many minimisers, the shortest."""
    rows, targets = statistics.rows()
    inputs = rows[:, :, : -len(h)]
    overlap = np.linalg.pinv(inputs @ inputs.swapaxes(1, 2), rcond=1e-12, hermitian=True)
    return np.asarray(inputs.swapaxes(1, 2) @ overlap @ (targets - rows[:, :, -len(h) :] @ h))


def minimax_problems(statistics: Statistics) -> list[Problem]:
    """Problem (27) for each output."""
    n, r = statistics.outputs, statistics.design.r
    h = zero_input_fit(statistics.grams[0], n)
    g, rows = frequency_fits(statistics, h), np.ascontiguousarray(statistics.rows()[0])
    centres = rows[:, :, : -r * n] @ g + rows[:, :, -r * n :] @ h
    weights = np.ones(len(rows))
    weights[0] = 1 / r
    select = np.zeros(((r + 1) * n, rows.shape[2]))
    select[n:, -r * n :] = np.eye(r * n)
    shifts = np.concatenate([np.zeros((n, n)), -h])
    return [Problem(rows, centres[:, :, a], statistics.grams, weights, select, shifts[:, a]) for a in range(n)]


def pooled_fit(statistics: Statistics) -> LeastSquares:
    """Ordinary least squares on every row of every rollout."""
    n, design = statistics.outputs, statistics.design
    rows = np.concatenate(statistics.rows(), axis=2)
    rest = np.roll(psd_root(statistics.grams.sum(axis=0)), -n, axis=1)
    rest = np.column_stack([np.zeros((len(rest), design.r * design.inputs)), rest])
    factor = np.concatenate([rows.reshape(-1, rows.shape[2]), rest])
    return LeastSquares.from_factor(factor, n, design.rollouts * design.rows)

"""A primal-dual interior-point method for the min-max problem.

It minimises t subject to q_i(u) + s_i = t and s ≥ 0, with Mehrotra's predictor and corrector.
Slacks and multipliers are eliminated, so a step factors one matrix of the size of u. The
constraints enter only through two rows and one small Gram matrix each, never as cones.
"""

import numpy as np
from scipy.linalg import lapack

from repro.algorithm1.minimax import Problem
from repro.arrays import Floats

_MOST_STEPS = 60
_TOLERANCE = 1e-9


def _reach(slack: Floats, d_slack: Floats, dual: Floats, d_dual: Floats) -> float:
    """How far one can step before a slack or a multiplier reaches zero."""
    return 1 / max(-(d_slack / slack).min(), -(d_dual / dual).min(), 1e-9)


def interior_point(problem: Problem) -> tuple[Floats, Floats]:
    """(u, multipliers) for a normalised problem. The caller certifies them."""
    count, k, p = problem.rows.shape
    u, t, dual = np.zeros(p), 1.5, np.full(count, 1 / count)
    values, misfit, pull = problem.parts(u)
    slack = t - values
    jacobian, stacked = np.full((count, p + 1), -1.0), np.zeros(((k + 1) * count, p + 1))
    curved = stacked[count:].reshape(count, k, p + 1)[:, :, :p]
    for _ in range(_MOST_STEPS):
        jacobian[:, :p] = (2 * misfit[:, None, :] @ problem.rows)[:, 0] + pull @ (2 * problem.select)
        infeasible, gap = values - t + slack, slack @ dual
        imbalance = dual @ jacobian
        imbalance[p] += 1
        unsettled = max(infeasible.max(), imbalance @ imbalance)
        if max(gap, unsettled) < _TOLERANCE * t:
            break
        ratio = dual / slack
        np.multiply(jacobian, np.sqrt(ratio)[:, None], out=stacked[:count])
        np.multiply(problem.rows, np.sqrt(2 * dual)[:, None, None], out=curved)
        normal = stacked.T @ stacked
        normal[:p, :p] += problem.select.T @ problem.mixed_gram(2 * dual) @ problem.select
        factor, failed = lapack.dpotrf(normal)
        if failed:  # rounding, near the end: a nudge of that size restores definiteness
            factor, failed = lapack.dpotrf(normal + 1e-14 * np.diag(np.diag(normal)))
        if failed:
            break

        target = -dual
        for corrector in (False, True):
            push = target + ratio * infeasible
            step = lapack.dpotrs(factor, -imbalance - push @ jacobian)[0]
            moved = jacobian @ step
            d_slack, d_dual = -infeasible - moved, push + ratio * moved
            reach = _reach(slack, d_slack, dual, d_dual)
            if not corrector:
                length = min(reach, 1.0)
                shrink = (slack + length * d_slack) @ (dual + length * d_dual) / gap
                # Closing the gap ahead of the other residuals would only ruin the matrix's condition.
                centre = max(shrink**3 * gap, min(0.005 * unsettled, gap), 0.1 * _TOLERANCE * t) / count
                target = (centre - length * d_slack * d_dual) / slack - dual
        length = min(0.99 * reach, 1.0)
        u, t = u + length * step[:p], t + length * step[p]
        slack, dual = slack + length * d_slack, dual + length * d_dual
        values, misfit, pull = problem.parts(u)
        # The step was linear and the constraints curve. Where there is room, the slack absorbs that.
        slack = np.where(t - values > 0.5 * slack, t - values, slack)
    return u, dual

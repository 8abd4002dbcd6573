"""An ellipsoid around least squares that holds the true coefficients at all times at once.

These are steps 1 to 4 of "The certificate" in docs/derivations.md. The rows before a *start* choose
a mixture of models, with no need for units. The mixture's likelihood of the later rows, divided by
the truth's, is a martingale, so by Ville's inequality it is unlikely ever to be large.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg

from repro.arrays import Floats
from repro.arx.row_stream import RowStream, condition, joined

# Beyond this condition number, too few digits of a triangle can be trusted.
WORST_CONDITION = 1e11
# Allowances for rounding: this many units in the last place on each row's log-likelihood, and a factor on the result.
ROUNDING_UNITS = 4
ROUNDING_FACTOR = 1.001
# The search for full rank looks again whenever the rows have grown by one part in this many.
RANK_SEARCH_PARTS = 32
START_GROWTH = 4


class ConfidenceSet(NamedTuple):
    """‖R·(θ* − θ̂)‖ ≤ radius and σ* ≤ sigma, where θ̂ is least squares on all rows and R their triangle."""

    radius: float
    sigma: float


def log_evidence(triangle: Floats, rows: int) -> float:
    """ln Z, where Z = ∫ likelihood dθ dσ/σ = ½·Γ(ν/2)·(πS)^(−ν/2)/√det V, with ν = rows − p.

    V is the regressors' Gram matrix, and S the residual sum of squares.
    """
    logs = np.log(np.abs(np.diag(triangle)))
    half_freedom = (rows - len(triangle) + 1) / 2
    log_pi_s = math.log(math.pi) + 2 * logs[-1]
    return float(math.lgamma(half_freedom) - half_freedom * log_pi_s - logs[:-1].sum() - math.log(2))


def log_best_likelihood(triangle: Floats, rows: int) -> float:
    """The largest log-likelihood of these rows over θ and σ: −(rows/2)·ln(2πe·S/rows)."""
    log_s = 2 * math.log(abs(triangle[-1, -1]))
    return -rows / 2 * (math.log(2 * math.pi * math.e / rows) + log_s)


def least_squares(triangle: Floats) -> Floats:
    """θ̂, from a triangle of full rank."""
    return np.asarray(linalg.solve_triangular(triangle[:-1, :-1], triangle[:-1, -1]))


def start_share(index: int) -> float:
    """The share of the risk that start number `index` takes, from 0. The shares sum to 1."""
    return 1 / ((index + 1) * (index + 2))


def first_full_rank(stream: RowStream) -> int | None:
    """The first of a fixed list of row counts at which the rows determine every coefficient, and the noise."""
    width = stream.coefficients + 1
    triangle = np.zeros((width, width))
    rows = 0
    while (stop := rows + max(width, rows // RANK_SEARCH_PARTS)) <= len(stream):
        triangle = joined(triangle, stream.triangle(rows, stop))
        rows = stop
        if condition(triangle) <= WORST_CONDITION:
            return rows
    return None


def starts(stream: RowStream) -> Iterator[int]:
    """The starts that the record has passed. Each depends only on the rows before it.

    An early start leaves more rows to test on, and a late one has a sharper mixture.
    """
    first = first_full_rank(stream)
    if first is None:
        return
    for index in itertools.count(1):
        start = first + stream.coefficients * START_GROWTH**index
        if start >= len(stream):
            return
        yield start


def set_from_start(early: Floats, late: Floats, start: int, rows: int, risk: float) -> ConfidenceSet:
    """The set for one start, from the triangles of the rows before it and of the others."""
    whole = joined(early, late)
    worst = max(condition(early), condition(late), condition(whole))
    if worst > WORST_CONDITION:
        return ConfidenceSet(math.inf, math.inf)
    tested = rows - start
    log_mixture = log_evidence(whole, rows) - log_evidence(early, start)
    rounding = ROUNDING_UNITS * rows * worst * np.finfo(float).eps
    # The truth's log-likelihood of the late rows is at most this far below the best: τ is twice that, for each row.
    shortfall = log_best_likelihood(late, tested) - log_mixture - math.log(risk) + rounding
    tau = 2 * shortfall / tested
    residual = abs(late[-1, -1])
    with np.errstate(over="ignore"):
        late_radius = residual * np.sqrt(np.expm1(tau))
        sigma = residual / math.sqrt(tested) * np.exp((tau + math.sqrt(tau**2 + 8 * tau)) / 4)
        # That ellipsoid lies around the late rows' own fit. Enclose it in one around the fit to all rows.
        shift = linalg.norm(whole[:-1, :-1] @ (least_squares(late) - least_squares(whole)))
        stretch = np.linalg.norm(linalg.solve_triangular(late[:-1, :-1], whole[:-1, :-1].T, trans="T"), 2)
        return ConfidenceSet(ROUNDING_FACTOR * float(shift + stretch * late_radius), ROUNDING_FACTOR * float(sigma))


def confidence_set(stream: RowStream, risk: float) -> tuple[Floats, ConfidenceSet]:
    """The triangle of all rows, and the tightest set that any start gives. It is infinite while there is none."""
    cuts = [0, *starts(stream), len(stream)]
    pieces = [stream.triangle(start, stop) for start, stop in itertools.pairwise(cuts)]
    before = list(itertools.accumulate(pieces, joined))
    after = list(itertools.accumulate(reversed(pieces), joined))[::-1]
    radius = math.inf
    sigma = math.inf
    for index, start in enumerate(cuts[1:-1]):
        candidate = set_from_start(before[index], after[index + 1], start, len(stream), risk * start_share(index))
        radius = min(radius, candidate.radius)
        sigma = min(sigma, candidate.sigma)
    return before[-1], ConfidenceSet(radius, sigma)

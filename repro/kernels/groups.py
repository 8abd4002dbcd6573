"""Sufficient statistics of a *group*: the ℓ cosine and ℓ sine rollouts of one frequency.

Each rollout is a base trajectory, shared by its ℓ repeats, plus a deviation. Only deviations
are multiplied, so a signal far above the noise costs no digits, and the base is touched once
a group. Cosine rollouts take the even lanes and rows, sine rollouts the odd ones.
"""

from typing import NamedTuple

import numpy as np

from repro.arrays import Complexes, Floats, Ints
from repro.kernels.gram import accumulate, fold
from repro.kernels.jit import kernel
from repro.kernels.lanes import LANES, add, load, splat, store
from repro.kernels.noise import NoiseModel, noise_response


class Workspace(NamedTuple):
    """Lane buffers of one thread. `totals` and `products` are zero between calls."""

    y: Floats  # (outputs, time)
    totals: Floats  # (outputs, time)
    products: Floats  # (D, D)
    weights: Floats  # (1, 1)
    z: Floats  # (noise sources, time)
    state: Floats  # (2, d)


@kernel
def sinusoids(circle: Complexes, j: Ints, channel: Ints, burn_in: int, x: Floats) -> None:
    """Write the cosine and sine of each frequency j into x (groups, 2, inputs, time).

    circle[i] = exp(2πi·i/T); indexing it keeps every period exact.
    """
    T = len(circle)
    for group in range(len(j)):
        phase = -burn_in * j[group] % T
        cosine, sine = x[group, 0, channel[group]], x[group, 1, channel[group]]
        for t in range(len(cosine)):
            value = circle[np.uint64(phase)]
            cosine[t], sine[t] = value.real, value.imag
            phase += j[group]
            phase -= T if phase >= T else 0


@kernel
def _take(work: Workspace, first: int) -> None:
    y, totals = work.y, work.totals
    store(work.weights, 0, 0, splat(1.0))
    accumulate(y, first, y.shape[1], work.weights, work.products)
    for a in range(len(y)):
        for t in range(y.shape[1]):
            store(totals, a, t, add(load(totals, a, t), load(y, a, t)))


@kernel
def _flush(work: Workspace, sums: Floats, gram: Floats) -> None:
    totals = work.totals
    fold(work.products, len(totals), gram)
    for a in range(len(totals)):
        for t in range(totals.shape[1]):
            v = totals[a, t]
            sums[0, a, t] += (v[0] + v[2]) + (v[4] + v[6])
            sums[1, a, t] += (v[1] + v[3]) + (v[5] + v[7])
            store(totals, a, t, splat(0.0))


@kernel
def add_simulated(
    rng: np.random.Generator,
    model: NoiseModel,
    rollouts: int,
    first: int,
    work: Workspace,
    sums: Floats,
    grams: Floats,
) -> None:
    """Draw `rollouts` noise responses a group; add them to sums (groups, 2, outputs, time) and grams."""
    for group in range(len(grams)):
        for done in range(0, rollouts, LANES):
            noise_response(rng, model, min(LANES, rollouts - done), work.z, work.state, work.y)
            _take(work, first)
        _flush(work, sums[group], grams[group])


@kernel
def add_recorded(outputs: Floats, base: Floats, first: int, work: Workspace, sums: Floats, grams: Floats) -> None:
    """As `add_simulated`, for the deviations of outputs (groups, rollouts, outputs, time) from base."""
    y, rollouts = work.y, outputs.shape[1]
    for group in range(len(grams)):
        for done in range(0, rollouts, LANES):
            for a in range(len(y)):
                for lane in range(LANES):
                    shared = base[group, lane & 1, a]
                    own = outputs[group, done + lane, a] if done + lane < rollouts else shared
                    for t in range(len(own)):
                        y[a, t, lane] = own[t] - shared[t]
            _take(work, first)
        _flush(work, sums[group], grams[group])


@kernel
def demodulate(
    carriers: Floats,
    base: Floats,
    sums: Floats,
    ell: int,
    first: int,
    work: Workspace,
    phasors: Complexes,
    grams: Floats,
) -> None:
    """Split each group's windows into their part along the input, and the Gram matrix of the rest.

    With w = (mean cosine response) + i·(mean sine response) and the carrier e^{iωt} given as
    (groups, 2, time), phasors[lag·n + a] is the average of w[a, t − lag]·e^{−iωt}. On return the
    Gram matrix of the group's output windows is grams + ℓ·rows·Re(phasors phasorsᴴ).
    """
    y = work.y
    n, width = len(y), y.shape[1]
    rows, size = width - first, phasors.shape[1]
    slips = np.empty(size, np.complex128)
    for lane in range(LANES):
        work.weights[0, 0, lane] = ell if lane < 2 else -1.0 / ell if lane < 4 else 0.0
    for group in range(len(grams)):
        cos, sin = carriers[group, 0], carriers[group, 1]
        for a in range(n):
            level = 0j
            for t in range(width):
                y[a, t, 2], y[a, t, 3] = sums[group, 0, a, t], sums[group, 1, a, t]
                y[a, t, 0] = base[group, 0, a, t] + y[a, t, 2] * (1.0 / ell)
                y[a, t, 1] = base[group, 1, a, t] + y[a, t, 3] * (1.0 / ell)
                if t >= first:
                    level += complex(y[a, t, 0], y[a, t, 1]) * complex(cos[t], -sin[t])
            level *= 1.0 / rows
            # Taking the steady sinusoid out first leaves numbers of the size of the noise.
            slip = 0j
            for t in range(width):
                steady = level * complex(cos[t], sin[t])
                y[a, t, 0] -= steady.real
                y[a, t, 1] -= steady.imag
                if t >= first:
                    slip += complex(y[a, t, 0], y[a, t, 1]) * complex(cos[t], -sin[t])
            shift = 1 + 0j
            for lag in range(size // n):
                if lag:
                    head, tail = first - lag, width - lag
                    slip += complex(y[a, head, 0], y[a, head, 1]) * complex(cos[head], -sin[head])
                    slip -= complex(y[a, tail, 0], y[a, tail, 1]) * complex(cos[tail], -sin[tail])
                    shift = complex(cos[0], sin[0]) * complex(cos[lag], -sin[lag])
                slips[lag * n + a] = shift * slip * (1.0 / rows)
                phasors[group, lag * n + a] = shift * level + slips[lag * n + a]
        accumulate(y, first, width, work.weights, work.products)
        fold(work.products, n, grams[group])
        for p in range(size):
            for q in range(size):
                overlap = slips[p].real * slips[q].real + slips[p].imag * slips[q].imag
                grams[group, p, q] -= ell * rows * overlap

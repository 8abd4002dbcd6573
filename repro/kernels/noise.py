"""The noise response of a plant, for eight rollouts side by side in a lane buffer (outputs, time)."""

from typing import NamedTuple

import numpy as np

from repro.arrays import Floats
from repro.kernels.jit import kernel
from repro.kernels.lanes import LANES, add, fma, load, mul, splat, store


class NoiseModel(NamedTuple):
    """y[t] = Σ h[i] y[t−1−i] + C s[t] + output @ z[t], with s[t] = A s[t−1] + process @ z'[t].

    An autoregressive plant has no state, and a state-space plant has no h.
    """

    h: Floats
    output: Floats
    A: Floats
    C: Floats
    process: Floats


@kernel
def _draw(rng: np.random.Generator, live: int, z: Floats) -> None:
    if live == LANES:
        flat = z.reshape(-1)
        for i in range(len(flat)):
            flat[i] = rng.standard_normal()
        return
    for q in range(len(z)):
        for t in range(z.shape[1]):
            store(z, q, t, splat(0.0))
            for lane in range(live):
                z[q, t, lane] = rng.standard_normal()


@kernel
def _scalar_recursion(h: Floats, sigma: float, y: Floats) -> None:
    # In place, from normals to outputs. The four newest lags stay in registers; older ones go into two sums.
    taps = len(h)
    h0, h1 = splat(h[0, 0, 0] if taps > 0 else 0.0), splat(h[1, 0, 0] if taps > 1 else 0.0)
    h2, h3 = splat(h[2, 0, 0] if taps > 2 else 0.0), splat(h[3, 0, 0] if taps > 3 else 0.0)
    y0 = y1 = y2 = y3 = splat(0.0)
    for t in range(y.shape[1]):
        total = mul(splat(sigma), load(y, 0, t))
        if taps > 4:
            other, i = splat(0.0), min(taps, t) - 1
            while i > 4:
                total = fma(splat(h[np.uint64(i), 0, 0]), load(y, 0, t - 1 - i), total)
                other = fma(splat(h[np.uint64(i - 1), 0, 0]), load(y, 0, t - i), other)
                i -= 2
            if i == 4:
                total = fma(splat(h[4, 0, 0]), load(y, 0, t - 5), total)
            total = add(total, other)
        y0, y1, y2, y3 = fma(h0, y0, fma(h1, y1, fma(h2, y2, fma(h3, y3, total)))), y0, y1, y2
        store(y, 0, t, y0)


@kernel
def _general_recursion(model: NoiseModel, z: Floats, state: Floats, y: Floats) -> None:
    h, output, A, C, process = model
    d, measured = len(A), output.shape[1]
    for i in range(d):
        store(state, 1, i, splat(0.0))
    for t in range(y.shape[1]):
        now = t & 1
        for i in range(d):
            total = splat(0.0)
            for q in range(process.shape[1]):
                total = fma(splat(process[i, q]), load(z, measured + q, t), total)
            for j in range(d):
                total = fma(splat(A[i, j]), load(state, 1 - now, j), total)
            store(state, now, i, total)
        for a in range(len(y)):
            total = splat(0.0)
            for q in range(measured):
                total = fma(splat(output[a, q]), load(z, q, t), total)
            for j in range(d):
                total = fma(splat(C[a, j]), load(state, now, j), total)
            for i in range(min(len(h), t) - 1, -1, -1):
                for b in range(len(y)):
                    total = fma(splat(h[i, a, b]), load(y, b, t - 1 - i), total)
            store(y, a, t, total)


@kernel
def noise_response(rng: np.random.Generator, model: NoiseModel, live: int, z: Floats, state: Floats, y: Floats) -> None:
    """Fill the first `live` lanes of y with fresh rollouts from rest, and the others with zeros.

    Scratch lane buffers: z is (noise sources, time), output noise first; state is (2, d).
    """
    if len(model.A) == 0 and model.output.size == 1:
        _draw(rng, live, y)
        _scalar_recursion(model.h, model.output[0, 0], y)
    else:
        _draw(rng, live, z)
        _general_recursion(model, z, state, y)

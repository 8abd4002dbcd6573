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
def _scalar_recursion(h: Floats, sigma: float, z: Floats, y: Floats) -> None:
    # The newest lag stays in a register, and the older ones go into two independent sums.
    taps = len(h)
    newest = splat(h[0, 0, 0] if taps else 0.0)
    last = splat(0.0)
    for t in range(y.shape[1]):
        even, odd = mul(splat(sigma), load(z, 0, t)), splat(0.0)
        i = min(taps, t) - 1
        while i > 1:
            even = fma(splat(h[np.uint64(i), 0, 0]), load(y, 0, t - 1 - i), even)
            odd = fma(splat(h[np.uint64(i - 1), 0, 0]), load(y, 0, t - i), odd)
            i -= 2
        if i == 1:
            even = fma(splat(h[1, 0, 0]), load(y, 0, t - 2), even)
        last = fma(newest, last, add(even, odd))
        store(y, 0, t, last)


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
    _draw(rng, live, z)
    if len(model.A) == 0 and model.output.size == 1:
        _scalar_recursion(model.h, model.output[0, 0], z, y)
    else:
        _general_recursion(model, z, state, y)

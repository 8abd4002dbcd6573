"""Rollouts driven by a given input. Signals have shape (rollouts, channels, time)."""

import numpy as np

from repro.arrays import Floats
from repro.kernels.jit import kernel


@kernel
def add_noise(rng: np.random.Generator, factor: Floats, y: Floats) -> None:
    """y[k, :, t] += factor @ z, with fresh standard normals z for every k and t."""
    for k in range(y.shape[0]):
        for q in range(factor.shape[1]):
            for t in range(y.shape[2]):
                z = rng.standard_normal()
                for a in range(y.shape[1]):
                    y[k, a, t] += factor[a, q] * z


@kernel
def add_convolution(taps: Floats, delay: int, x: Floats, y: Floats) -> None:
    """y[t] += Σ taps[i] @ x[t − delay − i], with x zero before the start."""
    length = y.shape[2]
    for k in range(y.shape[0]):
        for a in range(y.shape[1]):
            for b in range(x.shape[1]):
                source = x[k, b]
                for i in range(min(len(taps), length - delay)):
                    tap, target = taps[i, a, b], y[k, a, delay + i :]
                    for t in range(len(target)):
                        target[t] += tap * source[t]


@kernel
def feed_back(h: Floats, start: int, y: Floats) -> None:
    """y[t] += Σ h[i] @ y[t − 1 − i], in place and in order of time, from `start` on."""
    outputs = y.shape[1]
    for k in range(y.shape[0]):
        for t in range(start, y.shape[2]):
            for a in range(outputs):
                total = y[k, a, t]
                for b in range(outputs):
                    # Oldest lag first: only the last step then waits for the previous output.
                    for i in range(min(len(h), t) - 1, -1, -1):
                        total += h[i, a, b] * y[k, b, np.uint64(t - 1 - i)]
                y[k, a, t] = total


@kernel
def add_state_response(
    rng: np.random.Generator, A: Floats, B: Floats, C: Floats, process: Floats, x: Floats, y: Floats
) -> None:
    """y[t] += C s[t], where s[t] = A s[t−1] + B x[t−1] + process @ z[t], from rest."""
    d = len(A)
    state, following = np.empty(d), np.empty(d)
    for k in range(y.shape[0]):
        for i in range(d):
            state[i] = 0.0
        for t in range(y.shape[2]):
            for i in range(d):
                total = 0.0
                for j in range(d):
                    total += A[i, j] * state[j]
                for b in range(x.shape[1] if t else 0):
                    total += B[i, b] * x[k, b, t - 1]
                following[i] = total
            for q in range(process.shape[1]):
                z = rng.standard_normal()
                for i in range(d):
                    following[i] += process[i, q] * z
            for i in range(d):
                state[i] = following[i]
                for a in range(y.shape[1]):
                    y[k, a, t] += C[a, i] * following[i]

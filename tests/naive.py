"""Slow, obvious twins of the kernels and of Algorithm 1. Nothing here comes from the package."""

import itertools

import numpy as np


def convolve(taps, delay, x):
    """taps (k, n, m) and x (m, T)."""
    y = np.zeros((taps.shape[1], x.shape[1]))
    for t in range(x.shape[1]):
        for i, tap in enumerate(taps):
            if t - delay - i >= 0:
                y[:, t] += tap @ x[:, t - delay - i]
    return y


def feed_back(h, drive, start=0):
    y = np.array(drive, float)
    for t in range(start, y.shape[1]):
        for i, tap in enumerate(h):
            if t - 1 - i >= 0:
                y[:, t] += tap @ y[:, t - 1 - i]
    return y


def state_response(A, B, C, x, disturbance):
    state, y = np.zeros(len(A)), []
    for t in range(x.shape[1]):
        state = A @ state + (B @ x[:, t - 1] if t else 0) + disturbance[:, t]
        y.append(C @ state)
    return np.transpose(y)


def lag_matrix(signal, r, first):
    """Column t − first holds signal[t−1], …, signal[t−r]."""
    return np.array([[signal[t - k] if t >= k else 0.0 for t in range(first, len(signal))] for k in range(1, r + 1)])


def window_gram(signals, r, times):
    """Σ w wᵀ, with w = (signals[:, t], signals[:, t−1], …, signals[:, t−r])."""
    windows = np.array([np.concatenate([signals[:, t - k] for k in range(r + 1)]) for t in times])
    windows = windows.reshape(len(times), (r + 1) * len(signals))
    return windows.T @ windows


class Tape:
    """A black box with AR dynamics that keeps every rollout."""

    def __init__(self, g, h, sigma, seed=0):
        self.b, self.a, self.sigma = np.r_[0, g], np.r_[1, -np.array(h)], sigma
        self.rng, self.x, self.y, self.eta, self.batches = np.random.default_rng(seed), [], [], [], []

    def __call__(self, x):
        from scipy.signal import lfilter

        eta = self.sigma * self.rng.standard_normal(x.shape)
        y = lfilter(self.b, self.a, x) + lfilter([1], self.a, eta)
        self.x.extend(x.copy())
        self.y.extend(y)
        self.eta.extend(eta)
        self.batches.append(x.shape)
        return y

    def groups(self, r, ell, T, burn_in):
        """(M, y, eta) for the zero input, then for each j, with all rollouts side by side."""
        first = max(burn_in + 1, r)
        edges = [0, *range(ell * T, len(self.x) + 1, 2 * ell)]
        for start, stop in itertools.pairwise(edges):
            own = range(start, stop)
            M = np.hstack([np.vstack([lag_matrix(s[k], r, first) for s in (self.x, self.y)]) for k in own])
            yield M, *(np.concatenate([s[k][first:] for k in own]) for s in (self.y, self.eta))


def least_squares_steps(groups, r):
    """The centres (g_LS^(j), h_LS) and the matrices of (27), the zero input first."""
    (M, y, _), *rest = groups
    h = np.linalg.lstsq(M[r:].T, y)[0]
    centres, matrices = [np.r_[np.zeros(r), h]], [M / np.sqrt(r)]
    for M, y, _ in rest:
        centres.append(np.r_[np.linalg.lstsq(M[:r].T, y - M[r:].T @ h, rcond=1e-9)[0], h])
        matrices.append(M)
    return centres, matrices


def objective(theta, centres, matrices):
    return max(np.sum((M.T @ (theta - centre)) ** 2) for centre, M in zip(centres, matrices, strict=True))


def min_max(centres, matrices):
    import cvxpy as cp

    theta = cp.Variable(len(centres[0]))
    norms = [cp.norm(np.linalg.qr(M.T, mode="r") @ (theta - c)) for c, M in zip(centres, matrices, strict=True)]
    cp.Problem(cp.Minimize(cp.maximum(*norms))).solve(solver=cp.CLARABEL)
    return theta.value


def arx(runs, na, nb, nk, intercept=True):
    """(h, g from lag nk, offset) as rows of one matrix, and the rows used; runs are (x, y) of shape (channels, T)."""
    rows = []
    for x, y in runs:
        for t in range(max(na, nk + nb - 1 if nb else 0), y.shape[1]):
            lagged = [y[:, t - k] for k in range(1, na + 1)] + [x[:, t - k] for k in range(nk, nk + nb)]
            rows.append(np.concatenate([*lagged, [1.0] * intercept, y[:, t]]))
    table, n = np.array([row for row in rows if not np.isnan(row).any()]), len(runs[0][1])
    return np.linalg.lstsq(table[:, :-n], table[:, -n:])[0], len(table)


def box_muller(radius_words, angle_words):
    """Two normals from two 64-bit words, with NumPy's own functions."""
    radius = np.sqrt(-2 * np.log((radius_words.astype(float) + 0.5) / 2.0**64))
    angle = ((angle_words >> np.uint64(12)) / 2.0**52 - 0.5) * (np.pi / 2)
    sign = np.where(angle_words & np.uint64(1), -1.0, 1.0)
    swapped = (angle_words & np.uint64(2)) > 0
    first = np.where(swapped, np.sin(angle), np.cos(angle))
    second = np.where(swapped, np.cos(angle), np.sin(angle))
    return sign * radius * first, sign * radius * second


class LaneNormals:
    """NumPy's SFC64, once for each lane of a buffer of states (1, 4, lanes)."""

    def __init__(self, streams):
        self.generators = [np.random.SFC64(0) for _ in streams[0].T]
        for generator, words in zip(self.generators, streams[0].T, strict=True):
            generator.state = {**generator.state, "state": {"state": words.copy()}}

    def words(self, count):
        return np.transpose([generator.random_raw(count) for generator in self.generators])

    def draw(self, sources, length):
        """(sources, length, lanes)."""
        pairs = (length + 1) // 2
        z = [np.stack(box_muller(self.words(pairs), self.words(pairs)), axis=1) for _ in range(sources)]
        return np.reshape(z, (sources, 2 * pairs, -1))[:, :length]


def coloured(colouring, z):
    """The response (outputs, time) to normals z (sources, time)."""
    head, h, A, C, to_output, to_state = colouring
    mixed = z.T.flatten()
    mixed[: len(head)] = head @ mixed[: len(head)]
    state = np.zeros(len(A))
    drive = []
    for t, now in enumerate(mixed.reshape(-1, len(z))):
        drive.append(C @ state + to_output[min(t, len(to_output) - 1)] @ now)
        state = A @ state + to_state[min(t, len(to_state) - 1)] @ now
    return feed_back(h, np.transpose(drive))


def rollout_law(plant, x):
    """The mean (outputs, time) and covariance (outputs, time, outputs, time) of a rollout from rest."""
    length = x.shape[1]
    n = plant.outputs
    if hasattr(plant, "A"):
        d = len(plant.A)
        mean = state_response(plant.A, plant.B, plant.C, x, np.zeros((d, length)))
        pulses = [plant.C @ np.linalg.matrix_power(plant.A, k) for k in range(length)]
        noise, white = plant.Q, plant.R
    else:
        g, h = plant.g.reshape(len(plant.g), n, -1), plant.h.reshape(len(plant.h), n, n)
        drive = convolve(g, 1, x) + np.reshape(plant.direct, (n, -1)) @ x + np.reshape(plant.offset, (n, 1))
        mean = feed_back(h, drive)
        pulses = np.transpose([feed_back(h, np.outer(unit, np.eye(length)[0])) for unit in np.eye(n)], (2, 1, 0))
        noise, white = plant.noise_covariance, np.zeros((n, n))
    lag = np.subtract.outer(np.arange(length), np.arange(length))
    response = np.asarray(pulses)[np.maximum(lag, 0)] * (lag >= 0)[:, :, None, None]
    covariance = np.einsum("tkai,ij,ukbj->atbu", response, noise, response, optimize=True)
    return mean, covariance + np.einsum("ab,tu->atbu", white, np.eye(length))

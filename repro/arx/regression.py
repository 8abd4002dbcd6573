"""Least squares on lagged records: through a Gram matrix where that is safe, by QR where it is not."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from repro.arrays import Floats, Ints
from repro.arx.runs import Records, channel_name, lagged_gram, stretches
from repro.estimation.least_squares import LeastSquares
from repro.kernels.rollouts import add_convolution
from repro.linear_algebra import qr_triangle

# Condition numbers of the Gram matrix. Past the first it needs a step of refinement to match QR;
# past the second that step would no longer converge fast enough.
_REFINE_ABOVE, _QR_ABOVE = 1e3, 1e9
_BLOCK = 4096


@dataclass(frozen=True)
class Orders:
    """MATLAB's [na nb nk]: output lags 1 … na and input lags nk … nk + nb − 1."""

    na: int
    nb: int
    nk: int

    @property
    def memory(self) -> int:
        """The longest lag."""
        return max(self.na, self.nk + self.nb - 1 if self.nb else 0)

    def layout(self, outputs: int, channels: int) -> tuple[Ints, Ints]:
        """The lag and channel of each regressor. A lower order's regressors come first."""
        pairs = []
        for step in range(max(self.na, self.nb)):
            pairs += [(self.nk + step, c) for c in range(outputs, channels) if step < self.nb]
            pairs += [(1 + step, c) for c in range(outputs) if step < self.na]
        lags, which = np.array(pairs, np.int64).reshape(-1, 2).T
        return lags, which


class Regression:
    """The columns [regressors, targets] of one model, on the rows where all of them are known."""

    def __init__(self, records: Records, orders: Orders, intercept: bool) -> None:
        self.records, self.orders, self.intercept, n = records, orders, intercept, records.outputs
        lags, channels = orders.layout(n, len(records.signals))
        self.p = len(lags)
        self.lags, self.channels = np.append(lags, [0] * n), np.append(channels, np.arange(n))
        self.usable: Any = records.usable(self.lags, self.channels)
        self.spans, self.rows = stretches(self.usable), int(np.count_nonzero(self.usable))

    @cached_property
    def means(self) -> Floats:
        """Each column's mean, in the records' centred units."""
        means = np.empty(len(self.lags))
        for c, signal in enumerate(self.records.signals):
            total = signal.sum(where=self.usable)
            # Each further lag gains one sample at the start of a stretch and loses one at its end.
            for lag in range(self.orders.memory + 1):
                if lag:
                    total += (signal[self.spans[:, 0] - lag] - signal[self.spans[:, 1] - lag]).sum()
                means[(self.channels == c) & (self.lags == lag)] = total / self.rows
        return means

    @property
    def levels(self) -> Floats:
        """Each column's mean, scaled but not centred."""
        return np.asarray(self.means + (self.records.centre / self.records.scale)[self.channels])

    @cached_property
    def _gram(self) -> tuple[Floats, float]:
        signals = self.records.signals
        index = self.lags * len(signals) + self.channels
        raw = lagged_gram(signals, self.spans, self.orders.memory)[np.ix_(index, index)]
        gram, size = raw - self.rows * np.outer(self.means, self.means), np.sqrt(np.abs(np.diag(raw)))
        if not size.all():
            return gram, np.inf
        values = np.linalg.eigvalsh(gram / np.outer(size, size))
        return gram, max(values[-1], 1.0) / values[0] if values[0] > 0 else np.inf

    @property
    def variation(self) -> Floats:
        """Each target's sum of squares about its mean."""
        return np.asarray(np.maximum(np.diag(self._gram[0])[self.p :], 0.0))

    @property
    def _through_gram(self) -> bool:
        # Without an intercept, a large offset would swamp the refinement's own sums.
        return self._gram[1] < (_QR_ABOVE if self.intercept else 100 * _REFINE_ABOVE)

    @cached_property
    def triangle(self) -> Floats:
        """The R of a QR factorisation of the columns, less their means if there is an intercept."""
        gram = self._gram[0]
        if self._through_gram:
            triangle = linalg.cholesky(gram)
        else:
            triangle, times = np.zeros_like(gram), np.flatnonzero(self.usable)
            for start in range(0, self.rows, _BLOCK):
                block = self.records.signals[self.channels, times[start : start + _BLOCK, None] - self.lags]
                triangle = qr_triangle(np.concatenate([triangle, block - self.means]))
        if self.intercept:
            return np.asarray(triangle)
        return qr_triangle(np.vstack([np.sqrt(self.rows) * self.levels, triangle]))

    @property
    def rounding(self) -> Floats:
        """For each column, the length below which a part of it is lost in the data's own rounding."""
        coarse = 1e-15 * np.abs(self.records.centre / self.records.scale)[self.channels]
        return np.asarray(np.sqrt(self.rows) * (1e-12 + coarse))

    def rank(self, columns: Any) -> int:
        """How many of these columns are independent."""
        return int((np.linalg.svd((self.triangle / self.rounding)[:, columns], compute_uv=False) > 1).sum())

    def require_full_rank(self) -> None:
        """Name the signal that fails to determine the coefficients, if one does."""
        regressors = np.arange(len(self.lags)) < self.p
        if self.rank(regressors) == self.p:
            return
        n, count = self.records.outputs, len(self.records.signals)
        for c in [*range(n, count), *range(n)]:
            own, name = regressors & (self.channels == c), channel_name(c, n, count)
            if (rank := self.rank(own)) == own.sum():
                continue
            if not self.records.signals[c].any() or rank == 0:
                cure = "it excites too little to tell from an offset; vary it, add other runs, or leave it out"
                raise ValueError(f"{name} is constant: {cure if c >= n else 'there is nothing to fit'}")
            if c >= n:
                raise ValueError(
                    f"{name} excites too little: it determines {rank} of {own.sum()} taps (a sinusoid gives 2); "
                    "use a richer input, such as `repro design` writes, or fewer taps"
                )
        if self.rank(inputs := regressors & (self.channels >= n)) < inputs.sum():
            raise ValueError("the inputs excite too little: they move together; leave one out, or vary them apart")
        raise ValueError(
            "the lagged outputs follow exactly from the other columns: the data are noise-free at a lower "
            "order, or the input is fed back from the output and excites too little; lower the order"
        )

    def taps(self, theta: Floats) -> Floats:
        """θ as (memory + 1, outputs, channels)."""
        taps = np.zeros((self.orders.memory + 1, self.records.outputs, len(self.records.signals)))
        taps[self.lags[: self.p], :, self.channels[: self.p]] = theta
        return taps

    def constant(self, theta: Floats) -> Floats:
        """The model's constant term, in centred units."""
        at = self.means if self.intercept else self.means - self.levels
        return np.asarray(at[self.p :] - at[: self.p] @ theta)

    def residuals(self, theta: Floats) -> Floats:
        """(outputs, time), zero on the rows that are left out."""
        signals = self.records.signals
        residuals = signals[: self.records.outputs] - self.constant(theta)[:, None]
        add_convolution(self.taps(-theta), 0, signals[None], residuals[None])
        residuals *= self.usable
        return np.asarray(residuals)

    def solve(self) -> tuple[LeastSquares, Floats]:
        """The solution and its residuals, in the records' scaled units."""
        self.require_full_rank()
        n, signals = self.records.outputs, self.records.signals
        found = LeastSquares.from_factor(self.triangle, n, self.rows - self.intercept)
        theta, residuals = found.theta, self.residuals(found.theta)
        if self._through_gram and self.intercept and self._gram[1] > _REFINE_ABOVE:
            columns = zip(self.lags[: self.p], self.channels[: self.p], strict=True)
            slope = np.array([residuals[:, k:] @ signals[c, : signals.shape[1] - k] for k, c in columns])
            slope -= np.outer(self.means[: self.p], residuals.sum(axis=1))
            theta = theta + linalg.cho_solve((found.triangle, False), slope)
            residuals = self.residuals(theta)
        return LeastSquares(theta, found.triangle, residuals @ residuals.T, found.rows), residuals

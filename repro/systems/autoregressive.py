"""The autoregressive model, equation (4) of the paper."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from repro.arrays import Complexes, Floats, Seed
from repro.kernels.noise import NoiseModel
from repro.kernels.rollouts import add_convolution, add_noise, feed_back
from repro.systems.innovation import InnovationForm, spectral_radius
from repro.validation import (
    as_batch,
    covariance_factor,
    frozen,
    generator,
    is_ragged,
    owned,
    real_array,
)


def _per_output(value: Any, name: str, shape: tuple[int, ...], scalar: bool) -> Any:
    array = real_array(value, name)
    if array.shape != shape and array.size != 1:
        wanted = "a number" if scalar else f"a number or of shape {shape}"
        raise ValueError(f"{name} must be {wanted}, not of shape {array.shape}")
    return array.item() if scalar else frozen(np.broadcast_to(array.item() if array.size == 1 else array, shape))


@dataclass(frozen=True, eq=False, init=False)
class ARSystem:
    """y[t] = Σ g[k] x[t−1−k] + Σ h[k] y[t−1−k] + η[t], with η ~ N(0, sigma²) and zeros before the start.

    With one input and one output, g and h are 1-D and may differ in length. With m inputs and
    n outputs they are (taps, n, m) and (taps, n, n), `sigma` holds each output's standard
    deviation, and `correlation` is the (n, n) correlation matrix of η.

    Filters fitted to records may add `direct`·x[t] and a constant `offset`.
    """

    g: Floats
    h: Floats
    sigma: Any
    _: KW_ONLY
    direct: Any
    offset: Any
    correlation: Floats

    def __init__(
        self,
        g: ArrayLike,
        h: ArrayLike,
        sigma: ArrayLike = 1.0,
        *,
        direct: ArrayLike = 0.0,
        offset: ArrayLike = 0.0,
        correlation: ArrayLike | None = None,
    ) -> None:
        g, h = np.atleast_1d(real_array(g, "g")), np.atleast_1d(real_array(h, "h"))
        scalar = g.ndim == h.ndim == 1
        if not scalar and not (g.ndim == h.ndim == 3 and g.shape[1] == h.shape[1] == h.shape[2] > 0):
            raise ValueError(f"g and h must both be 1-D, or (taps, n, m) and (taps, n, n), not {g.shape} and {h.shape}")
        n, m = (1, 1) if scalar else g.shape[1:]
        matrix = np.eye(n) if correlation is None else real_array(correlation, "correlation")
        if matrix.shape != (n, n) or not np.allclose(np.diag(matrix), 1):
            raise ValueError(f"correlation must be a ({n}, {n}) matrix with ones on its diagonal")
        vars(self).update(
            g=frozen(g),
            h=frozen(h),
            sigma=_per_output(sigma, "sigma", (n,), scalar),
            direct=_per_output(direct, "direct", (n, m), scalar),
            offset=_per_output(offset, "offset", (n,), scalar),
            correlation=frozen(matrix),
        )
        if np.any(self.sigma < 0):
            raise ValueError(f"sigma is a standard deviation and cannot be negative: {self.sigma}")
        if correlation is not None:
            covariance_factor(matrix, "correlation")

    @property
    def scalar(self) -> bool:
        """Whether signals are 1-D, with no channel axis."""
        return self.h.ndim == 1

    @property
    def inputs(self) -> int:
        return 1 if self.scalar else int(self.g.shape[2])

    @property
    def outputs(self) -> int:
        return 1 if self.scalar else int(self.g.shape[1])

    @property
    def noise_covariance(self) -> Floats:
        """The (n, n) covariance of η."""
        return np.asarray(self.correlation * np.outer(self.sigma, self.sigma))

    @property
    def pole_radius(self) -> float:
        """The largest modulus of a pole of the plant; below 1 when it is stable."""
        return spectral_radius(self.innovation_form(feedback_only=True).A)

    def simulate(self, x: ArrayLike, rng: Seed = None) -> Any:
        """Noisy outputs from rest, for x of shape (T,) or (rollouts, T); channels go before time."""
        rng = generator(rng)
        if is_ragged(x):
            return [self.simulate(run, rng) for run in x]  # type: ignore[union-attr]
        batch, restore = as_batch(x, "x", self.inputs, scalar=self.scalar)
        return restore(self.respond(batch, rng))

    def predict(self, x: ArrayLike | None, y: ArrayLike) -> Any:
        """The prediction of each y[t] from the past, aligned with y. NaN marks what needs a missing value."""
        if is_ragged(y):
            runs: Any = y
            inputs: Any = [None] * len(runs) if x is None else x
            if len(inputs) != len(runs):
                raise ValueError(f"x has {len(inputs)} runs but y has {len(runs)}")
            return [self.predict(*pair) for pair in zip(inputs, runs, strict=True)]
        outputs, restore = as_batch(y, "y", self.outputs, scalar=self.scalar, missing=True)
        if x is not None:
            batch, _ = as_batch(x, "x", self.inputs, scalar=self.scalar, missing=True)
        elif self.g.any() or np.any(self.direct):
            raise ValueError("this system has an input, so x cannot be None")
        else:
            batch = np.zeros((len(outputs), self.inputs, outputs.shape[2]))
        if batch.shape[::2] != outputs.shape[::2]:
            raise ValueError(
                f"x and y must cover the same (rollouts, times), not {batch.shape[::2]} and {outputs.shape[::2]}"
            )
        prediction = self._forced(batch)
        add_convolution(self._taps()[1], 1, outputs, prediction)
        return restore(prediction)

    def free_run(self, x: ArrayLike, initial: ArrayLike | None = None) -> Floats:
        """Noise-free outputs that feed on themselves. They start with the values `initial`, if given."""
        batch, restore = as_batch(x, "x", self.inputs, scalar=self.scalar)
        y, start = self._forced(batch), 0
        if initial is not None:
            head, _ = as_batch(np.atleast_1d(initial), "initial", self.outputs, scalar=self.scalar)
            start = head.shape[2]
            if start > y.shape[2] or len(head) not in (1, len(y)):
                raise ValueError("initial must be no longer than x, and hold one run or one for each rollout")
            y[:, :, :start] = head
        feed_back(self._taps()[1], start, y)
        return restore(y)

    def frequency_response(self, omega: ArrayLike) -> Complexes:
        """The plant's response P at ω radians a sample: (frequencies,), or (frequencies, n, m)."""
        b, a = (evaluate(p, np.atleast_1d(real_array(omega, "omega"))) for p in self.polynomials())
        response: Complexes = b / a[:, :1] if self.outputs == 1 else np.linalg.solve(a, b)  # type: ignore[assignment]
        return response[:, 0, 0] if self.scalar else response

    def polynomials(self) -> tuple[Floats, Floats]:
        """(b, a) in z⁻¹ with a(z) y = b(z) x + η, of shapes (taps + 1, n, m) and (taps + 1, n, n)."""
        g, h = self._taps()
        direct = np.reshape(self.direct, (1, self.outputs, self.inputs))
        return np.concatenate([direct, g]), np.concatenate([np.eye(self.outputs)[None], -h])

    def innovation_form(self, *, feedback_only: bool = False) -> InnovationForm:
        """The observer canonical form. With `feedback_only`, g is left out and adds no states."""
        (g, h), n, m = self._taps(), self.outputs, self.inputs
        g = g[:0] if feedback_only else g
        d = max(len(g), len(h), 1) * n
        K, B = np.zeros((d, n)), np.zeros((d, m))
        K[: len(h) * n], B[: len(g) * n] = h.reshape(len(h) * n, n), g.reshape(len(g) * n, m)
        C, D = np.eye(n, d), np.reshape(self.direct, (n, m))
        return InnovationForm(np.eye(d, k=n) + K @ C, B + K @ D, C, D, K, self.noise_covariance)

    def _taps(self) -> tuple[Floats, Floats]:
        n, m = self.outputs, self.inputs
        return owned(self.g.reshape(len(self.g), n, m)), owned(self.h.reshape(len(self.h), n, n))

    def _forced(self, x: Floats) -> Floats:
        y = np.empty((len(x), self.outputs, x.shape[2]))
        y[:] = np.reshape(self.offset, (-1, 1))
        b = self.polynomials()[0]
        # Skipping a pure delay keeps a missing input from spoiling outputs that do not use it.
        delay = int(np.argmax(b.any(axis=(1, 2)))) if b.any() else len(b)
        add_convolution(b[delay:], delay, x, y)
        return y

    def respond(self, x: Floats, rng: np.random.Generator | None) -> Floats:
        """Outputs (rollouts, n, T) for checked inputs; their mean if there is no generator."""
        y = self._forced(x)
        if rng is not None:
            add_noise(rng, self.noise_model().output, y)
        feed_back(self._taps()[1], 0, y)
        return y

    def noise_model(self) -> NoiseModel:
        n, h = self.outputs, self._taps()[1]
        mixing = np.ones((1, 1)) if n == 1 else covariance_factor(self.correlation, "correlation")
        used = np.flatnonzero(h.any(axis=(1, 2))).max(initial=-1) + 1
        none = np.zeros((0, 0))
        return NoiseModel(h[:used], np.reshape(self.sigma, (n, 1)) * mixing, none, np.zeros((n, 0)), none)


def evaluate(coefficients: Floats, omega: Floats) -> Complexes:
    """Σ coefficients[k]·e^{−iωk}, with frequency as the first axis."""
    total = np.zeros((len(omega), *coefficients.shape[1:]), complex)
    delay = np.exp(-1j * omega).reshape(-1, *[1] * (coefficients.ndim - 1))
    for tap in coefficients[::-1]:
        total *= delay
        total += tap
    return total

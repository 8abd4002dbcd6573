"""The linear dynamical system with hidden state, equations (1) and (2), and its Kalman filter."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from repro.arrays import Floats, Seed
from repro.kernels.noise import NoiseModel
from repro.kernels.rollouts import add_noise, add_state_response
from repro.systems.autoregressive import ARSystem
from repro.systems.innovation import InnovationForm, spectral_radius
from repro.validation import (
    as_batch,
    covariance_factor,
    frozen,
    generator,
    is_ragged,
    owned,
    real_array,
    whole_number,
)


@dataclass(frozen=True, eq=False, init=False)
class LinearSystem:
    """s[t] = A s[t−1] + B x[t−1] + ξ[t] and y[t] = C s[t] + η[t], with ξ ~ N(0, Q) and η ~ N(0, R).

    A is (d, d), B is (d, m) and C is (n, d); a vector stands for one input or output, and a number
    for Q or R means that multiple of the identity. The state is zero before the start.
    """

    A: Floats
    B: Floats
    C: Floats
    Q: Floats
    R: Floats

    def __init__(self, A: ArrayLike, B: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike) -> None:
        A, B, C = np.atleast_2d(real_array(A, "A")), real_array(B, "B"), np.atleast_2d(real_array(C, "C"))
        B = B.reshape(-1, 1) if B.ndim < 2 else B
        d, n = len(A), len(C)
        Q, R = real_array(Q, "Q"), real_array(R, "R")
        Q, R = (value.item() * np.eye(k) if value.size == 1 else value for value, k in ((Q, d), (R, n)))
        shapes = {"A": (d, d), "B": (d, B.shape[1]), "C": (n, d), "Q": (d, d), "R": (n, n)}
        for (name, shape), matrix in zip(shapes.items(), (A, B, C, Q, R), strict=True):
            if matrix.shape != shape or not matrix.size:
                raise ValueError(f"with {d} states and {n} outputs {name} must be {shape}, not {matrix.shape}")
            vars(self)[name] = frozen(matrix)
        self.noise_model()

    @property
    def inputs(self) -> int:
        return int(self.B.shape[1])

    @property
    def outputs(self) -> int:
        return len(self.C)

    @property
    def scalar(self) -> bool:
        """Whether signals are 1-D, with no channel axis."""
        return self.inputs == self.outputs == 1

    @property
    def pole_radius(self) -> float:
        """The spectral radius of A; below 1 when the plant is stable."""
        return spectral_radius(self.A)

    @cached_property
    def prediction_covariance(self) -> Floats:
        """P, the steady-state covariance of s[t] given the outputs before t."""
        # The equation is homogeneous in (P, Q, R), and the solver is at its best near 1.
        scale = max(np.abs(self.Q).max(), np.abs(self.R).max()) or 1.0
        Q, R = (self.Q + self.Q.T) / (2 * scale), (self.R + self.R.T) / (2 * scale)
        try:
            return frozen(scale * linalg.solve_discrete_are(self.A.T, self.C.T, Q, R))
        except (linalg.LinAlgError, ValueError) as error:
            raise ValueError(
                "this system has no steady-state Kalman filter: every unstable mode of A must be visible "
                f"through C, and the outputs must carry noise ({error})"
            ) from None

    def simulate(self, x: ArrayLike, rng: Seed = None) -> Any:
        """Noisy outputs from the state equations, for x of shape (T,) or (rollouts, T)."""
        rng = generator(rng)
        if is_ragged(x):
            return [self.simulate(run, rng) for run in x]  # type: ignore[union-attr]
        batch, restore = as_batch(x, "x", self.inputs, scalar=self.scalar)
        return restore(self.respond(batch, rng))

    def innovation_form(self) -> InnovationForm:
        """The same law of outputs, driven by the Kalman filter's innovations."""
        P = self.prediction_covariance
        noise = self.C @ P @ self.C.T + self.R
        if covariance_factor((noise + noise.T) / 2, "the innovation").shape[1] < self.outputs:
            raise ValueError("an output carries no noise (sigma = 0), so no Kalman filter is determined")
        predictor_gain = self.A @ np.linalg.solve(noise, self.C @ P).T
        D = np.zeros((self.outputs, self.inputs))
        return InnovationForm(self.A, self.B, self.C, D, predictor_gain, noise)

    def kalman_filter(self, r: int) -> ARSystem:
        """The steady-state Kalman filter, unrolled to r taps; `sigma` is the innovation's.

        With the predictor gain K and F = A − K C: g[k] = C Fᵏ B and h[k] = C Fᵏ K.
        """
        r, form = whole_number(r, "r", 1), self.innovation_form()
        closed = InnovationForm(form.A - form.K @ form.C, form.B, form.C, form.D, form.K, form.noise)
        g, h = (taps[1:] for taps in closed.impulse_responses(r + 1))
        sigma = np.sqrt(np.diag(form.noise))
        if self.scalar:
            return ARSystem(g[:, 0, 0], h[:, 0, 0], sigma[0])
        return ARSystem(g, h, sigma, correlation=form.noise / np.outer(sigma, sigma))

    def respond(self, x: Floats, rng: np.random.Generator | None) -> Floats:
        """Outputs (rollouts, n, T) for checked inputs; their mean if there is no generator."""
        model, y = self.noise_model(), np.zeros((len(x), self.outputs, x.shape[2]))
        process = np.zeros((len(self.A), 0)) if rng is None else model.process
        add_state_response(rng or generator(0), model.A, owned(self.B), model.C, process, x, y)
        if rng is not None:
            add_noise(rng, model.output, y)
        return y

    def noise_model(self) -> NoiseModel:
        output, process = covariance_factor(self.R, "R"), covariance_factor(self.Q, "Q")
        no_taps = np.zeros((0, self.outputs, self.outputs))
        return NoiseModel(no_taps, output, owned(self.A), owned(self.C), process)


KnownSystem: TypeAlias = ARSystem | LinearSystem

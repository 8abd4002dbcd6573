"""What the results of `learn` and `fit` have in common."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from repro.arrays import Floats, Seed
from repro.estimation.bounds import ErrorBound, Uncertainty, error_bound
from repro.resources import serial_blas
from repro.systems.autoregressive import ARSystem
from repro.validation import generator


@dataclass(frozen=True, eq=False)
class Estimate:
    """A filter, and what the data say about its error."""

    system: ARSystem
    uncertainty: Uncertainty = field(repr=False)

    @property
    def g(self) -> Floats:
        return self.system.g

    @property
    def h(self) -> Floats:
        return self.system.h

    @property
    def sigma(self) -> Any:
        """The residuals' standard deviation: a number, or one for each output."""
        return self.system.sigma

    @property
    def offset(self) -> Any:
        return self.system.offset

    @property
    def direct(self) -> Any:
        """The coefficient of x[t]; zero unless the fit had nk = 0."""
        return self.system.direct

    @property
    def stable(self) -> bool:
        return self.system.pole_radius < 1

    def error_bound(self, confidence: float = 0.95, *, rng: Seed = 0) -> ErrorBound:
        """Bounds on eps1 and eps2, and a band around the plant's response, from the data alone.

        They are asymptotic. They assume a stable, linear, time-invariant plant within the fitted
        orders, and white noise of constant variance. Raises `ValueError` for an unstable fit or too
        few rows. Warns, and sets `reliable` to False, where the residuals contradict the assumptions.
        """
        with serial_blas():
            bound = error_bound(self.system, self.uncertainty, confidence, generator(rng))
        if bound.caveats:
            warnings.warn(f"this error bound is not reliable: {'; '.join(bound.caveats)}", stacklevel=2)
        return bound

    def to_scipy(self, dt: float = 1.0) -> Any:
        """The response from x to y as a `scipy.signal.dlti`, without offset or noise."""
        from scipy import signal

        return signal.dlti(*self._realisation(dt), dt=dt)

    def to_control(self, dt: float = 1.0) -> Any:
        """The same for python-control, which is not installed with this package."""
        try:
            import control
        except ImportError:
            raise ValueError("to_control needs python-control: pip install control") from None
        parts = self._realisation(dt)
        return control.tf(*parts, dt) if len(parts) == 2 else control.ss(*parts, dt)

    def _realisation(self, dt: float) -> tuple[Floats, ...]:
        if not 0 < dt < math.inf:
            raise ValueError(f"dt is the sampling period and must be positive, not {dt!r}")
        b, a = self.system.polynomials()
        if not b.any():
            raise ValueError("this model has no input, so it has no response to export")
        if not self.system.scalar:
            form = self.system.innovation_form()
            return form.A, form.B, form.C, form.D
        # Both libraries read powers of z, not z⁻¹: equal lengths keep the delay.
        b, a = (np.pad(p.ravel(), (0, max(len(a), len(b)) - len(p))) for p in (b, a))
        return np.trim_zeros(b, "f"), a

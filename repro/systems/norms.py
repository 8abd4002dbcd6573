"""H∞ and H2 norms of a rational filter b(z⁻¹)/a(z⁻¹) (Definition 2.3)."""

import decimal
import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from repro.arrays import Complexes, Floats
from repro.systems.peaks import peak
from repro.validation import real_array

# A pole nearer to the circle than rounding of the coefficients can tell counts as on it.
_ON_THE_CIRCLE = 1e-15
# The share of a[0] that must survive the step-down for doubles to keep ten digits.
_WELL_CONDITIONED = 1e-4


def _coefficients(b: ArrayLike, a: ArrayLike) -> tuple[Floats, Floats]:
    b, a = np.atleast_1d(real_array(b, "b")), np.atleast_1d(real_array(a, "a"))
    if b.ndim != 1 or a.ndim != 1:
        raise ValueError(f"b and a must be 1-D coefficients in z⁻¹, not of shapes {b.shape} and {a.shape}")
    if not a.size or a[0] == 0:
        raise ValueError("a[0] must not be zero: the filter would not be causal")
    return np.trim_zeros(b, "b"), np.trim_zeros(a, "b")


def _step_down(b: Any, a: Any) -> tuple[float, float]:
    """The Schur–Cohn recursion with Åström's sum: (‖b/a‖₂², the share of a[0] that is left)."""
    b, a, energy = b / a[0], a / a[0], 0
    for k in range(max(len(a), len(b)) - 1, 0, -1):
        if k < len(b):
            weight = b[k] / a[0]
            energy += b[k] * weight
            b[max(k + 1 - len(a), 0) : k + 1] -= weight * a[::-1]
        if k < len(a):
            reflection = a[k] / a[0]
            if abs(reflection) >= 1 - _ON_THE_CIRCLE:
                return math.inf, 0.0
            a = a[:k] - reflection * a[:0:-1]
    return float(energy + b[0] * b[0] / a[0]), float(a[0])


def _energy(b: Floats, a: Floats) -> tuple[float, float]:
    energy, share = _step_down(b, a)
    if share > _WELL_CONDITIONED:
        return energy, share
    with decimal.localcontext(prec=60):
        return _step_down(*(np.array([decimal.Decimal(v) for v in p.tolist()]) for p in (b, a)))


@lru_cache(maxsize=64)
def _examine(denominator: bytes) -> tuple[float, Complexes]:
    # Sweeps measure thousands of errors against one plant, whose poles are the costly part.
    a = np.frombuffer(denominator)
    share = _energy(np.ones(1), a)[1]
    return share, np.roots(a).astype(complex) if share else np.zeros(0, complex)


def is_stable(a: ArrayLike) -> bool:
    """Whether every pole of 1/a lies strictly inside the unit circle."""
    return _energy(*_coefficients(1.0, a))[1] > 0


def hinf_peak(b: ArrayLike, a: ArrayLike = 1.0) -> tuple[float, float]:
    """The H∞ norm and a frequency at which it is reached."""
    b, a = _coefficients(b, a)
    if not b.size:
        return 0.0, 0.0
    share, poles = _examine(a.tobytes())
    if not share:
        return math.inf, math.nan
    # Near a sharp resonance a(z) is a small difference of large terms.
    precision: Any = np.float64 if share > _WELL_CONDITIONED else np.longdouble

    def gain(omega: Floats) -> Floats:
        delay = np.exp(-1j * omega.astype(precision))
        return np.asarray(np.abs(np.polyval(b[::-1], delay) / np.polyval(a[::-1], delay)), np.float64)

    return peak(gain, max(len(a), len(b)), poles)


def hinf_norm(b: ArrayLike, a: ArrayLike = 1.0) -> float:
    """max |b/a| on the unit circle, with coefficients in z⁻¹ as `scipy.signal.lfilter` takes them.

    Infinite if `a` has a root on or outside the circle, unless b is zero. Factors are not cancelled.
    """
    return hinf_peak(b, a)[0]


def h2_norm(b: ArrayLike, a: ArrayLike = 1.0) -> float:
    """The root of the impulse response's energy. Arguments and infinity are as in `hinf_norm`."""
    b, a = _coefficients(b, a)
    if not b.size:
        return 0.0
    scale = float(np.abs(b).max())
    return scale * math.sqrt(_energy(b / scale, a)[0])

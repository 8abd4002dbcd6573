"""The error bound in plain words, for summaries."""

import numpy as np

from repro.estimation.bounds import ErrorBound, Uncertainty, error_bound
from repro.resources import serial_blas
from repro.systems.autoregressive import ARSystem


def bound_or_reason(system: ARSystem, uncertainty: Uncertainty, confidence: float) -> ErrorBound | str:
    """The bound, caveats and all, or why there is none. Neither warns nor raises."""
    try:
        with serial_blas():
            return error_bound(system, uncertainty, confidence, np.random.default_rng(0))
    except ValueError as error:
        return str(error)


def bound_lines(system: ARSystem, uncertainty: Uncertainty, confidence: float) -> list[tuple[str, str]]:
    """The (label, text) lines of a summary that give the bound and what it assumes, or why there is none."""
    bound = bound_or_reason(system, uncertainty, confidence)
    if isinstance(bound, str):
        return [("Error bound", f"none: {bound}")]
    if not bound.reliable:
        return [("Error bound", "none: " + "; ".join(bound.caveats))]
    text = f"eps1 <= {bound.eps1:.3g} and eps2 <= {bound.eps2:.3g} at {100 * confidence:g}% confidence"
    return [("Error bound", text + " (asymptotic; for a linear plant within these orders)")]

"""The diagnostics and the uncertainty as fields of the model file, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from repro.arrays import Floats, Ints
from repro.arx.diagnostics import Diagnostics
from repro.estimation.bounds import Uncertainty
from repro.json_values import plain
from repro.validation import real_array


def assessment_fields(diagnostics: Diagnostics, uncertainty: Uncertainty) -> dict[str, Any]:
    """The top-level fields of a model file that `read_assessment` reads."""
    return {
        "one_step_fit": plain(diagnostics.one_step_fit),
        "free_run_fit": plain(diagnostics.free_run_fit),
        "whiteness": diagnostics.whiteness,
        "independence": diagnostics.independence,
        "autocorrelation": plain(diagnostics.autocorrelation),
        "triangle": plain(uncertainty.triangle),
        "caveats": list(uncertainty.caveats),
    }


def _percentages(value: Any, outputs: int) -> Floats:
    """A fit that diverged is stored as null."""
    return np.asarray(np.fmax(np.array(value, float), -np.inf).reshape(outputs))


def read_assessment(
    content: Mapping[str, Any], version: int, lags: Ints, channels: Ints, *, outputs: int, inputs: int, rows: int
) -> tuple[Diagnostics, Uncertainty]:
    """From the fields of a model file. `rows` are those fitted, less one for each of intercept and trend.

    A damaged field raises KeyError, TypeError or ValueError.
    """
    triangle = real_array(content["triangle"], "triangle").reshape(len(lags), len(lags))
    if not np.diag(triangle).all():
        raise ValueError("triangle is singular, so it is not that of any fit")
    caveats = content["caveats"]
    if not isinstance(caveats, list) or not all(isinstance(item, str) for item in caveats):
        raise ValueError(f"expected a list of texts, not {caveats!r}")
    diagnostics = Diagnostics(
        _percentages(content["one_step_fit"], outputs),
        _percentages(content["free_run_fit"], outputs),
        float(content["whiteness"]),
        float(content["independence"]),
        real_array(content["autocorrelation"], "autocorrelation").reshape(outputs, -1),
    )
    return diagnostics, Uncertainty(triangle, lags, channels, np.zeros((len(lags), outputs)), rows, tuple(caveats))

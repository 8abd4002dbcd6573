"""A fitted filter as text."""

import textwrap

import numpy as np

from repro.arrays import Floats
from repro.arx.fitted import FittedFilter
from repro.estimation import misfit
from repro.estimation.bounds import ErrorBound, error_bound
from repro.resources import serial_blas
from repro.text import printable


def bound_or_reason(fit: FittedFilter, confidence: float) -> ErrorBound | str:
    """The bound, caveats and all, or why there is none. Neither warns nor raises."""
    try:
        with serial_blas():
            return error_bound(fit.system, fit.uncertainty, confidence, np.random.default_rng(0))
    except ValueError as error:
        return str(error)


def summarise(fit: FittedFilter, confidence: float) -> str:
    inputs, outputs = ([printable(name) for name in names] for names in (fit.input_names, fit.output_names))
    diagnostics, n, radius = fit.diagnostics, len(outputs), fit.system.pole_radius

    def each(values: Floats, form: str) -> str:
        texts = [form.format(value) if abs(value) < 1e300 else "diverges" for value in np.ravel(values)]
        return texts[0] if n == 1 else ", ".join(f"{a}: {b}" for a, b in zip(outputs, texts, strict=True))

    def test(p: float, passed: str, failed: str) -> str:
        return f"{passed if p >= misfit.LEVEL else failed} ({misfit.format_p(p)})"

    chosen = f", chosen by BIC from 1 to {len(fit.bic)}" if fit.bic else ""
    lines = [
        ("Model", f"{', '.join(outputs)} from " + (", ".join(inputs) or "its own past")),
        ("Orders", f"na = {fit.na}, nb = {fit.nb}, nk = {fit.nk}{chosen}"),
        (
            "Rows",
            f"{fit.rows} in {fit.runs} run{'s' * (fit.runs > 1)}; {fit.dropped} left out for missing values",
        ),
    ]
    b, a = fit.system.polynomials()
    for i, output in enumerate(outputs):
        terms = [("h", name, -a[1:, i, j]) for j, name in enumerate(outputs) if fit.na]
        terms += [("g", name, b[1:, i, j]) for j, name in enumerate(inputs) if len(b) > 1]
        terms += [("direct", name, b[:1, i, j]) for j, name in enumerate(inputs) if fit.nk == 0]
        for symbol, name, taps in terms:
            route = "" if fit.system.scalar else f"{name} to {output}: "
            lines.append((symbol, route + " ".join(f"{tap:.6g}" for tap in taps)))
    free_run = np.where(diagnostics.free_run_fit > -1e6, diagnostics.free_run_fit, -np.inf)
    lines += [
        ("offset", each(fit.offset, "{:.6g}") if fit.intercept else "not fitted"),
        ("sigma", each(fit.sigma, "{:.4g}")),
        (
            "One-step fit",
            each(diagnostics.one_step_fit, "{:.1f}%") + " (from measured outputs, on the fitted rows)",
        ),
        ("Free-run fit", each(free_run, "{:.1f}%") + " (from its own outputs, on the fitted rows)"),
        ("Stability", f"{'stable' if radius < 1 else 'UNSTABLE'}; the largest pole has modulus {radius:.6g}"),
        (
            "Whiteness",
            test(fit.whiteness, "residuals pass as white", "residuals are coloured") + ", Ljung-Box",
        ),
    ]
    if inputs:
        lines.append(("Input test", test(diagnostics.independence, "no effect left over", "an effect is left over")))
    bound = bound_or_reason(fit, confidence)
    if isinstance(bound, str) or not bound.reliable:
        lines.append(("Error bound", "none: " + (bound if isinstance(bound, str) else "; ".join(bound.caveats))))
    else:
        text = f"eps1 <= {bound.eps1:.3g} and eps2 <= {bound.eps2:.3g} at {100 * confidence:g}% confidence"
        lines.append(("Error bound", text + " (asymptotic; for a linear plant within these orders)"))
    lines += [("Note", note) for note in fit.notes]
    return "\n".join(
        textwrap.fill(text, 110, initial_indent=f"{label:14}", subsequent_indent=" " * 14, break_on_hyphens=False)
        for label, text in lines
    )

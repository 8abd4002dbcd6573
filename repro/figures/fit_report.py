"""The picture that `repro fit --plot` draws."""

import io
import textwrap
import warnings

import matplotlib as mpl
import numpy as np

from repro.arx.fitted import FittedFilter
from repro.arx.holdout import HELD_SHARE, HeldOut
from repro.estimation.bounds import ErrorBound
from repro.estimation.misfit import LEVEL
from repro.figures.sheet import Sheet
from repro.figures.style import COLOURS, STYLE
from repro.systems.autoregressive import evaluate
from repro.text import printable

MOST_POINTS = 2000


def _response(sheet: Sheet, fit: FittedFilter, bound: ErrorBound | str, i: int, name: str) -> None:
    omega = np.geomspace(np.pi / min(max(fit.rows, 50), 1000), np.pi, 600)
    cycles = omega / (2 * np.pi)
    if not fit.nb:
        unrolled = np.linalg.inv(evaluate(fit.system.polynomials()[1], omega))[:, i]
        spectrum = np.einsum("wa,ab,wb->w", unrolled, fit.system.noise_covariance, unrolled.conj()).real
        sheet.panel("Noise spectrum (no input)", "cycles a sample", f"power of {name}").measured(
            cycles, spectrum, "", dense=True
        )
        return
    state = "no band" if isinstance(bound, str) else "95% band" if bound.reliable else "band NOT reliable"
    panel = sheet.panel(f"Frequency response: {state}", "cycles a sample", f"gain to {name}")
    gains = np.abs(fit.system.frequency_response(omega)).reshape(len(omega), len(fit.output_names), -1)[:, i]
    for j, gain in enumerate(gains.T):
        panel.measured(cycles, gain, f"from {_short(fit.input_names[j])}", j % len(COLOURS), dense=True)
        if not isinstance(bound, str):
            radius, colour = np.interp(omega, bound.omega, bound.radius), COLOURS[j % len(COLOURS)]
            low = np.maximum(gain - radius, gains[gains > 0].min(initial=1.0) / 5)
            hatch = None if bound.reliable else "///"
            panel.axes.fill_between(
                cycles,
                low,
                gain + radius,
                facecolor="none" if hatch else colour,
                edgecolor=colour,
                alpha=0.3,
                linewidth=0,
                hatch=hatch,
            )


def _prediction(sheet: Sheet, held: HeldOut | str, i: int, name: str) -> None:
    if isinstance(held, str):
        axes = sheet.panel("Held-out rows: none", "", "", log="").axes
        axes.text(0, 0.5, textwrap.fill(held, 50), va="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    panel = sheet.panel(f"Held-out rows: the last {HELD_SHARE:.0%}", "row of the last run", name, log="")
    rows, measured = held.rows[:MOST_POINTS], held.measured[i, :MOST_POINTS]
    panel.measured(rows, measured, "measured", 7, dense=True)
    top, bottom = np.fmax.reduce(measured), np.fmin.reduce(measured)
    centre, reach = (top + bottom) / 2, top - bottom
    curves = (("free run", held.free_run, held.free_run_fit, "-"), ("one step", held.one_step, held.one_step_fit, "--"))
    for colour, (label, curve, score, dashes) in enumerate(curves):
        shown, diverges = curve[i, :MOST_POINTS], not score[i] > -1000
        if diverges:  # stop where it leaves the data for good, or it would paint over them
            shown = np.where(np.maximum.accumulate(np.abs(shown - centre) > reach), np.nan, shown)
        panel.bound(rows, shown, f"{label}: " + ("diverges" if diverges else f"{score[i]:.1f}% fit"), colour, dashes)
    low, high = panel.axes.get_ylim()
    panel.axes.set_ylim(low, high + 0.3 * (high - low))  # room for the legend


def _short(name: str) -> str:
    name = printable(name)
    return name if len(name) <= 32 else name[:31] + "…"


def draw_fit(fit: FittedFilter, bound: ErrorBound | str, held: HeldOut | str, form: str) -> bytes:
    """One row an output: its response with the band, prediction on held-out rows, and residual correlation."""
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Sheet(len(fit.output_names), 3)
        for i, name in enumerate(map(_short, fit.output_names)):
            _response(sheet, fit, bound, i, name)
            _prediction(sheet, held, i, name)
            correlation = fit.diagnostics.autocorrelation[i]
            panel, lags = (
                sheet.panel("Residual correlation", "lag", f"autocorrelation, {name}", log=""),
                1 + np.arange(len(correlation)),
            )
            panel.axes.bar(lags, correlation, 0.6, color=COLOURS[1])
            panel.axes.margins(y=0.2)  # room for the legend
            for sign in (1, -1):
                panel.bound(lags, sign * 1.96 / np.sqrt(fit.rows), "95% for white noise" if sign > 0 else "")
        whiteness = "pass as white" if fit.whiteness >= LEVEL else "are coloured"
        sheet.finish(
            f"ARX [{fit.na} {fit.nb} {fit.nk}] on {fit.rows:,} rows: {'stable' if fit.stable else 'unstable'}; the "
            f"residuals {whiteness}",
            "held-out rows are predicted by a model of the same orders, fitted without them; fits are over all runs",
        )
        image = io.BytesIO()
        sheet.figure.savefig(image, format=form)
    return image.getvalue()

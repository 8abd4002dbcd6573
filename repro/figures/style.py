"""The one style. Whatever is drawn through a panel is also recorded, so the saved numbers are the plotted ones."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colour-blind safe palette. Markers differ too, for print in grey.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "os^Dv<>P"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E8E8E8",
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "lines.markersize": 4,
    "lines.linewidth": 1.3,
    "savefig.dpi": 120,
    "text.parse_math": False,  # labels may hold users' names, and a $ in one is only a $
    "text.usetex": False,
}
METHODS = {"minimax": "Algorithm 1", "ols": "least squares"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _tick(value: float, _: object = None) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:g}"
    digits, power = f"{value:.0e}".split("e")
    return ("" if digits == "1" else f"{digits}·") + "10" + str(int(power)).translate(_SUPERSCRIPTS)


@dataclass(frozen=True, eq=False)
class Panel:
    axes: Axes
    series: list[dict[str, Any]]

    def _record(self, label: str, x: Any, points: Any) -> tuple[Any, Any]:
        y = np.array([getattr(point, "value", point) for point in points], float)
        entry = {
            "panel": self.axes.get_title("left"),
            "label": label,
            "x": np.asarray(x).tolist(),
            "y": y.tolist(),
        }
        self.series.append(entry)
        if not hasattr(points[0], "interval"):
            return y, None
        low, high = np.transpose([point.interval() for point in points])
        entry |= {"low": low.tolist(), "high": high.tolist()}
        with np.errstate(invalid="ignore"):
            return np.where(np.isfinite(y), y, np.nan), np.nan_to_num([y - low, high - y], posinf=0).clip(0)

    def measured(self, x: Any, points: Any, label: str, colour: int = 0, *, dense: bool = False) -> None:
        """Numbers, or measurements with their intervals."""
        y, errors = self._record(label, x, points)
        marker = "" if dense else MARKERS[colour]
        self.axes.errorbar(x, y, errors, color=COLOURS[colour], marker=marker, elinewidth=0.9, label=label)

    def bound(self, x: Any, y: Any, label: str = "", colour: int = 6, dashes: str = "--") -> None:
        """A formula or a limit to hold measurements against."""
        values = self._record(label, x, np.broadcast_to(y, np.shape(x)))[0]
        self.axes.plot(x, values, dashes, color=COLOURS[colour], linewidth=1.1, label=label, zorder=3)

    def rows(self, names: Sequence[str], points: Any, label: str = "", colour: int = 0, nudge: float = 0) -> None:
        """One named row for each value, from the top down."""
        x, errors = self._record(label, list(names), points)
        style: dict[str, Any] = {
            "color": COLOURS[colour],
            "marker": MARKERS[colour],
            "linestyle": "",
            "elinewidth": 0.9,
        }
        self.axes.errorbar(x, np.arange(len(names)) + nudge, xerr=errors, label=label, **style)
        self.axes.set_yticks(range(len(names)), names)
        self.axes.set_ylim(len(names) - 0.4, -1.6)

    def threshold(self, x: float, label: str, dashes: str = "--") -> None:
        """A vertical line for `rows`."""
        self._record(label, [], [x])
        self.axes.axvline(x, color="black", linestyle=dashes, linewidth=1.1, label=label)


class Sheet:
    """A figure that hands out its panels in reading order."""

    def __init__(self, rows: int, columns: int) -> None:
        self.figure = Figure(figsize=(max(4.2 * columns, 9), 3.3 * rows + 0.8), layout="constrained")
        self.shape = rows, columns
        self.series: list[dict[str, Any]] = []

    def panel(self, title: str, xlabel: str, ylabel: str, log: str = "xy") -> Panel:
        axes = self.figure.add_subplot(*self.shape, len(self.figure.axes) + 1)
        axes.set_title(title, loc="left")
        axes.set(xlabel=xlabel, ylabel=ylabel, **{f"{name}scale": "log" for name in log})
        return Panel(axes, self.series)

    def finish(self, title: str, footer: str) -> None:
        for axes in self.figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log":
                    decades = np.ptp(np.log10(axis.get_view_interval()))
                    steps = (1, 1.5, 2, 3, 5, 7) if decades < 0.9 else (1, 2, 5) if decades < 2.6 else (1,)
                    axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=8))
                    axis.set_major_formatter(_tick)
                    axis.set_minor_locator(ticker.NullLocator())
            if labels := axes.get_legend_handles_labels()[1]:
                rows = axes.yaxis_inverted()
                axes.legend(
                    loc="upper center" if rows else "best",
                    ncols=len(labels) if rows else 1,
                    framealpha=1 if rows else 0.8,
                    columnspacing=0.8,
                )
        self.figure.suptitle(
            textwrap.fill(title, int(11.5 * self.figure.get_figwidth())), fontsize=11, fontweight="bold"
        )
        self.figure.supxlabel(footer, x=0.995, ha="right", fontsize=7, color="#555555")
        # Lay out once, not once for each format.
        if engine := self.figure.get_layout_engine():
            engine.execute(self.figure)
        self.figure.set_layout_engine(None)

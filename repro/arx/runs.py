"""Logged runs, checked, centred, scaled and laid end to end."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from repro.arrays import Floats, Ints
from repro.kernels.gram import add_segments, fold
from repro.kernels.lanes import lane_buffer
from repro.validation import real_array

Mask: TypeAlias = NDArray[np.bool_]

_LONGEST_SEGMENT = 1024


def split_runs(value: Any) -> tuple[list[Any], bool]:
    """The separate runs in `value`, and whether it was a collection of them."""
    listed = isinstance(value, list | tuple) and len(value) > 0 and np.iterable(value[0])
    several = bool(listed and not isinstance(value[0], str)) or getattr(value, "ndim", 0) == 3
    return (list(value) if several else [value]), several


def _channels(run: Any, name: str) -> Floats:
    array = real_array(run, name, missing=True)
    if array.ndim == 2 and array.shape[1] == 1:
        return array[:, 0]
    if hasattr(run, "columns"):
        return array.T
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"{name} must have shape (T,) or (channels, T) and not be empty, not {array.shape}")
    if array.ndim == 2 and array.shape[0] > array.shape[1]:
        raise ValueError(f"{name} has shape {array.shape} and looks transposed: time is the last axis")
    return array


def paired_runs(x: Any, y: Any) -> tuple[list[Floats], list[Floats], bool]:
    """(inputs, outputs, whether all are 1-D), each run as (channels, T)."""
    y_runs, several = split_runs(y)
    x_runs: list[Any] = [None] * len(y_runs) if x is None else split_runs(x)[0]
    if several and all(np.size(run) == 1 for run in y_runs[:3]) and len(y_runs) > 1:
        raise ValueError("y is a list of runs of one sample each; it looks transposed: time is the last axis")
    if len(x_runs) != len(y_runs):
        raise ValueError(
            f"x holds {len(x_runs)} runs and y holds {len(y_runs)}. A list is read as separate runs; "
            "pass several channels as one array of shape (channels, T)"
        )
    inputs, outputs, scalar = [], [], True
    for index, (x_run, y_run) in enumerate(zip(x_runs, y_runs, strict=True)):
        where = f" of run {index + 1}" if several else ""
        out = _channels(y_run, "y" + where)
        into = np.zeros((0, out.shape[-1])) if x is None else _channels(x_run, "x" + where)
        if into.shape[-1] != out.shape[-1]:
            raise ValueError(f"x{where} has {into.shape[-1]} samples but y has {out.shape[-1]}; they share one clock")
        if hasattr(x_run, "iloc") and hasattr(y_run, "iloc") and not x_run.index.equals(y_run.index):
            raise ValueError(f"x and y{where} have different pandas indexes; align them, or pass .to_numpy()")
        scalar &= out.ndim == 1 and (x is None or into.ndim == 1)
        inputs.append(np.atleast_2d(into))
        outputs.append(np.atleast_2d(out))
        if (len(inputs[-1]), len(outputs[-1])) != (len(inputs[0]), len(outputs[0])):
            raise ValueError(f"run {index + 1} does not have the same number of channels as run 1")
    return inputs, outputs, scalar


def stretches(mask: Any) -> Ints:
    """The (start, stop) of each unbroken stretch of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def lagged_gram(signals: Floats, spans: Ints, lags: int) -> Floats:
    """Σ w wᵀ over the times in `spans`, where w[lag·channels + c] = signals[c, t − lag], lag = 0 … lags."""
    channels = len(signals)
    size = (lags + 1) * channels
    sums, weights, gram = lane_buffer(size, size), lane_buffer(1, 1), np.zeros((size, size))
    buffer = lane_buffer(channels, lags + _LONGEST_SEGMENT)
    starts, left, rows = spans[:, 0] - lags, spans[:, 1] - spans[:, 0], _LONGEST_SEGMENT
    # The lanes need segments of one length, so stretches are cut into powers of two.
    while rows:
        counts = left // rows
        if total := counts.sum():
            within = np.arange(total) - np.repeat(np.cumsum(counts) - counts, counts)
            add_segments(signals, np.repeat(starts, counts) + rows * within, lags + rows, buffer, weights, sums)
        starts, left, rows = starts + counts * rows, left - counts * rows, rows // 2
    fold(sums, channels, gram)
    return gram


@dataclass(frozen=True, eq=False)
class Records:
    """signals[c] = (channel c − centre[c]) / scale[c], outputs before inputs.

    Every run follows a gap, so that no window joins two. Gaps and missing values are zero in
    `signals` and False in `known`.
    """

    signals: Floats
    known: Any
    runs: Ints
    centre: Floats
    scale: Floats
    outputs: int

    @classmethod
    def of(cls, inputs: list[Floats], outputs: list[Floats], gap: int) -> "Records":
        n, lengths = len(outputs[0]), np.array([run.shape[1] for run in outputs])
        stops = np.cumsum(lengths + gap)
        signals = np.full((n + len(inputs[0]), stops[-1]), np.nan)
        for x, y, start, stop in zip(inputs, outputs, stops - lengths, stops, strict=True):
            signals[:n, start:stop], signals[n:, start:stop] = y, x
        known, centre, scale = ~np.isnan(signals), np.zeros(len(signals)), np.ones(len(signals))
        for c, (signal, present) in enumerate(zip(signals, known, strict=True)):
            if not present.any():
                raise ValueError(f"every value of {channel_name(c, n, len(signals))} is missing")
            low, high = np.fmin.reduce(signal), np.fmax.reduce(signal)
            if max(-low, high) > 1e150 or 0 < high - low < 1e-150:
                raise ValueError(f"{channel_name(c, n, len(signals))} cannot be squared in doubles; rescale it")
            signal[~present] = 0.0
            centre[c] = low if low == high else signal.sum() / np.count_nonzero(present)
            signal -= centre[c]
            signal[~present] = 0.0
            # A power of two changes no digits.
            scale[c] = np.ldexp(1.0, np.frexp((high - low) or abs(low) or 1.0)[1])
            signal *= 1 / scale[c]
        return cls(signals, known, np.column_stack([stops - lengths, stops]), centre, scale, n)

    def times(self) -> Floats:
        """Each sample's index in its own run."""
        starts, stops = self.runs.T
        return np.arange(stops[-1], dtype=float) - np.repeat(starts, np.diff(stops, prepend=0))

    def usable(self, lags: Ints, channels: Ints) -> Any:
        """The times at which every one of these lagged channels is known."""
        usable = np.ones(self.signals.shape[1], bool)
        for lag, channel in zip(lags.tolist(), channels.tolist(), strict=True):
            usable[:lag] = False
            usable[lag:] &= self.known[channel, : len(usable) - lag]
        return usable


def channel_name(channel: int, outputs: int, channels: int) -> str:
    """How messages speak of a channel."""
    if channel < outputs:
        return "the output" if outputs == 1 else f"output {channel + 1}"
    return "the input" if channels - outputs == 1 else f"input {channel - outputs + 1}"

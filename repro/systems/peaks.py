"""The largest value of a gain over frequency, however sharp its peaks."""

from collections.abc import Callable

import numpy as np

from repro.arrays import Complexes, Floats

_OVERSAMPLING = 32
_ZOOM = np.linspace(0.0, 1.0, 17)


def frequency_grid(degree: int, poles: Complexes, oversampling: int = _OVERSAMPLING) -> Floats:
    """Frequencies in [0, π] that resolve a polynomial of this degree and the resonance of every pole."""
    count = oversampling * (degree + 1) // 2 + 1
    grids = [np.linspace(0.0, np.pi, count)]
    reach = 8 * np.pi / count
    for pole in poles[(poles.imag >= 0) & (np.abs(1 - np.abs(poles)) < reach)]:
        # Even steps across the resonance, growing geometrically until the main grid takes over.
        width = max(abs(1 - abs(pole)), 1e-16)
        extent = np.arcsinh(reach / width)
        steps = np.linspace(-extent, extent, 2 * int(extent * oversampling / 4) + 3)
        grids.append(np.clip(abs(np.angle(pole)) + width * np.sinh(steps), 0.0, np.pi))
    grid = np.unique(np.concatenate(grids))
    # Near-duplicates would make a bracket around a maximum too narrow to hold it.
    return np.asarray(grid[np.diff(grid, prepend=-1.0) > 1e-15])


def peak(gain: Callable[[Floats], Floats], degree: int, poles: Complexes) -> tuple[float, float]:
    """(maximum, frequency) of `gain` on [0, π].

    The grid sees every peak to within 1%, so each local maximum near the top is a candidate.
    All are zoomed in on together, and dropped as soon as they cannot win.
    """
    grid = frequency_grid(degree, poles)
    values = gain(grid)
    best, where = float(values.max()), float(grid[values.argmax()])
    padded = np.concatenate([[-1.0], values, [-1.0]])
    margin = 0.05
    tops = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]) & (values >= (1 - margin) * best))
    low, high = grid[np.maximum(tops - 1, 0)], grid[np.minimum(tops + 1, len(grid) - 1)]
    while margin > 1e-12 and best > 0:
        points = low[:, None] + (high - low)[:, None] * _ZOOM
        values = gain(points.ravel()).reshape(points.shape)
        if values.max() > best:
            best, where = float(values.max()), float(points.flat[values.argmax()])
        margin /= 50  # the step shrinks eightfold, and the error with its square
        rows = np.flatnonzero(values.max(axis=1) >= (1 - margin) * values.max())
        columns = values[rows].argmax(axis=1)
        low = points[rows, np.maximum(columns - 1, 0)]
        high = points[rows, np.minimum(columns + 1, len(_ZOOM) - 1)]
    return best, where


def largest_gain(responses: Complexes) -> Floats:
    """The largest singular value of each matrix in a stack. Closed forms spare small ones an SVD each."""
    wide = responses if responses.shape[-2] <= responses.shape[-1] else responses.swapaxes(-1, -2)
    if wide.shape[-2:] == (1, 1):
        return np.asarray(np.abs(wide[..., 0, 0]))
    if wide.shape[-2] > 2:
        return np.asarray(np.linalg.svd(wide, compute_uv=False)[..., 0])
    rows = [[wide[..., i, j] for j in range(wide.shape[-1])] for i in range(wide.shape[-2])]
    powers = [sum(entry.real**2 + entry.imag**2 for entry in row) for row in rows]
    if len(rows) < 2:
        return np.asarray(np.sqrt(sum(powers, np.zeros(wide.shape[:-2]))))
    overlap = np.abs(sum(a * b.conj() for a, b in zip(*rows, strict=True)))
    return np.asarray(np.sqrt((powers[0] + powers[1]) / 2 + np.sqrt((powers[0] - powers[1]) ** 2 / 4 + overlap**2)))


def peak_gain(responses: Complexes) -> Floats:
    """For responses (draws, frequencies, n, m), each draw's largest singular value at any of the frequencies."""
    if min(responses.shape[-2:]) <= 2:
        return np.asarray(largest_gain(responses).max(axis=1))
    # ‖EᴴE‖_F^½ is cheap and a little too large, so it rules out most frequencies.
    ceilings = np.sqrt(np.linalg.norm(responses.conj().swapaxes(-1, -2) @ responses, axis=(-2, -1)))
    best = largest_gain(responses[np.arange(len(responses)), ceilings.argmax(axis=1)])
    draws, frequencies = np.nonzero(ceilings > best[:, None])
    np.maximum.at(best, draws, largest_gain(responses[draws, frequencies]))
    return best

"""A test signal with a flat spectrum and a low crest factor."""

import math

import numpy as np

from repro.arrays import Floats
from repro.validation import whole_number

LONGEST_MULTISINE = 1_000_000


def crest_factor(signal: Floats) -> float:
    """Peak over root mean square."""
    return float(np.abs(signal).max() / np.sqrt(np.mean(signal**2)))


def multisine(length: int, amplitude: float = 1.0, band: tuple[float, float] = (0.0, 0.5)) -> Floats:
    """One period of a zero-mean sum of equal cosines whose largest absolute value is `amplitude`.

    It holds every frequency k/length in `band`, in cycles a sample, except 0 and 1/2. Schroeder's
    phases start a search that clips the peaks and restores the spectrum, turn about.
    """
    length = whole_number(length, "the length", 4)
    if length > LONGEST_MULTISINE:
        raise ValueError(f"the length is limited to {LONGEST_MULTISINE:,}; repeat a shorter period")
    if not 0 < amplitude < math.inf:
        raise ValueError(f"the amplitude must be positive and finite, not {amplitude!r}")
    if not 0 <= band[0] < band[1] <= 0.5:
        raise ValueError(f"the band must satisfy 0 ≤ low < high ≤ 0.5 cycles a sample, not {tuple(band)}")
    frequency = np.arange(length // 2 + 1) / length
    lines = np.flatnonzero((frequency >= band[0]) & (frequency <= band[1]) & (frequency > 0) & (frequency < 0.5))
    if not lines.size:
        raise ValueError(f"no multiple of 1/{length} lies in the band; widen it, or raise the length")
    order, spectrum = np.arange(len(lines)), np.zeros(len(frequency), complex)
    spectrum[lines] = np.exp(-1j * np.pi * order * (order + 1) / len(lines))
    best = signal = np.fft.irfft(spectrum, length)
    for share in np.linspace(0.0, 0.9, min(400, max(4 * 10**7 // length, 40))):
        rms = np.sqrt(np.mean(signal**2))
        level = rms + share * (np.abs(signal).max() - rms)
        spectrum[lines] = np.exp(1j * np.angle(np.fft.rfft(np.clip(signal, -level, level))[lines]))
        signal = np.fft.irfft(spectrum, length)
        best = signal if np.abs(signal).max() < np.abs(best).max() else best
    return np.asarray(amplitude * (best / np.abs(best).max()))

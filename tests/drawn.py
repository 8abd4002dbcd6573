"""Hypothesis strategies that several tests share."""

import numpy as np
from hypothesis import strategies as st

generators = st.integers(0, 2**32).map(np.random.default_rng)


def taps(least=1, most=4):
    return st.lists(st.integers(-200, 200).map(lambda k: k / 100), min_size=least, max_size=most).map(np.array)


def stable_taps(most=4):
    """h with ‖h‖₁ ≤ 0.8."""
    return taps(1, most).map(lambda h: h / max(np.abs(h).sum() / 0.8, 1))

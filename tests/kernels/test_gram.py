import naive
import numba
import numpy as np
import pytest
from drawn import generators
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from repro.kernels.gram import _eight_lags, _four_lags, accumulate, add_segments, fold
from repro.kernels.lanes import LANES, lane_buffer

channels, orders = st.integers(1, 3), st.integers(0, 19)
eight_lags = numba.njit(_eight_lags)
four_lags = numba.njit(_four_lags)


def folded(sums, channels):
    gram = np.zeros(sums.shape[:2])
    fold(sums, channels, gram)
    assert not sums.any()
    return gram


@given(generators, channels, orders, st.integers(0, 3), st.integers(1, 25))
def test_weighted_lanes(rng, C, r, spare, rows):
    first, size = r + spare, (r + 1) * C
    s, weights, sums = lane_buffer(C, first + rows), lane_buffer(1, 1), lane_buffer(size, size)
    s[:], weights[:] = rng.normal(size=s.shape), rng.normal(size=LANES)
    accumulate(s, first, first + rows, weights, sums)
    grams = [naive.window_gram(s[:, :, k], r, range(first, first + rows)) for k in range(LANES)]
    assert_allclose(folded(sums, C), np.tensordot(weights[0, 0], grams, 1), atol=1e-11)


@given(generators, channels, orders, st.integers(1, 19), st.integers(1, 9))
def test_segments(rng, C, r, count, rows):
    signals, starts, size = rng.normal(size=(C, 20 + r + rows)), rng.integers(0, 21, count), (r + 1) * C
    sums = lane_buffer(size, size)
    add_segments(signals, starts, r + rows, lane_buffer(C, r + rows), lane_buffer(1, 1), sums)
    times = [start + r + t for start in starts for t in range(rows)]
    assert_allclose(folded(sums, C), naive.window_gram(signals, r, times), atol=1e-11)


@given(generators, channels, st.integers(0, 9), st.integers(1, 25))
def test_the_loops_for_wide_and_narrow_registers_give_the_same_bits(rng, C, lag, rows):
    # A processor runs only one of the two in the tests above.
    first, (a, b) = lag + 7, rng.integers(C, size=2)
    s, weights = lane_buffer(C, first + rows), lane_buffer(1, 1)
    wide, narrow = lane_buffer(C, (lag + 8) * C), lane_buffer(C, (lag + 8) * C)
    s[:], weights[:] = rng.normal(size=s.shape), rng.normal(size=LANES)
    wide[:] = narrow[:] = rng.normal(size=wide.shape)
    eight_lags(s, a, b, lag, first, first + rows, weights, wide)
    for start in (lag, lag + 4):
        four_lags(s, a, b, start, first, first + rows, weights, narrow)
    assert_array_equal(wide, narrow)


def test_lane_buffers_start_on_a_cache_line():
    assert all(lane_buffer(1, k).ctypes.data % 64 == 0 for k in range(1, 20))


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1, as in `tox -e bounds`")
def test_bounds_checking_reaches_vector_loads():
    with pytest.raises(IndexError):
        accumulate(lane_buffer(1, 10), 2, 11, lane_buffer(1, 1), lane_buffer(3, 3))

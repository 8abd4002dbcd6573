import naive
import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from repro.kernels.lanes import LANES, lane_buffer, load, store
from repro.kernels.normals import direction_from, fill_normals, load_state, new_streams, next_words, radius_from

LEVEL = 1e-4  # of each statistical test


@numba.njit
def raw_words(streams, words):
    state = load_state(streams)
    for t in range(words.shape[1]):
        word, state = next_words(state)
        store(words, 0, t, word)


@numba.njit
def transform(words, out):
    for t in range(words.shape[1]):
        cosine, sine = direction_from(load(words, 1, t))
        store(out, 0, t, radius_from(load(words, 0, t)) * cosine)
        store(out, 1, t, radius_from(load(words, 0, t)) * sine)


@numba.njit
def fill(streams, start, z):
    fill_normals(streams, start, z)


def transformed(radius_words, angle_words):
    words = np.array([radius_words, angle_words], np.uint64).reshape(2, -1, LANES)
    out = np.empty(words.shape)
    transform(words, out)
    return out.reshape(2, -1)


def normals(rng, length):
    z = lane_buffer(1, length)
    fill(new_streams(rng), 0, z)
    return z[0]


def test_each_lane_gives_the_bits_of_numpys_sfc64():
    streams = new_streams(np.random.default_rng(0))
    words = np.zeros((1, 1000, LANES), np.uint64)
    raw_words(streams, words)
    assert_array_equal(words[0], naive.LaneNormals(streams).words(1000))


def test_the_transform_is_within_a_few_ulp_of_numpys_functions():
    rng = np.random.default_rng(0)
    radius_words, angle_words = rng.integers(2**64, size=(2, 2**18), dtype=np.uint64)
    radius_words[::2] >>= rng.integers(64, size=2**17, dtype=np.uint64)  # every depth of the tail
    radius_words[:8] = [0, 1, 2**63, 2**64 - 1, 2**64 - 2**11, 2**64 - 2**40, int(2**63.5), int(2**63.5) + 2**11]
    angle_words[8:16] = [0, 1, 2, 3, 2**63, 2**63 + 2**12, 2**64 - 1, 2**64 - 4]
    expected = np.array(naive.box_muller(radius_words, angle_words))
    assert_allclose(transformed(radius_words, angle_words), expected, rtol=4 * np.finfo(float).eps, atol=0)


def test_the_radius_has_its_exact_tail_down_to_one_in_ten_to_the_nineteen():
    words = 2 ** np.arange(64, dtype=np.uint64) - np.uint64(1)
    squares = (transformed(words, words) ** 2).sum(axis=0)
    assert_allclose(stats.chi2.sf(squares, 2), (words + 0.5) / 2.0**64, rtol=1e-13)
    assert squares[0] == pytest.approx(9.4926**2, rel=1e-4)


@pytest.mark.parametrize(("start", "width"), [(0, 6), (0, 7), (3, 7), (6, 7)])
def test_a_buffer_is_filled_from_its_start_and_the_streams_move_on(start, width):
    streams = new_streams(np.random.default_rng(0))
    twin = naive.LaneNormals(streams)
    for _ in range(2):
        z = lane_buffer(2, width)
        fill(streams, start, z)
        assert not z[:, :start].any()
        assert_allclose(z[:, start:], twin.draw(2, width - start), rtol=1e-14)


def test_the_body_and_both_tails_are_normal():
    z = normals(np.random.default_rng(0), 2**20).ravel()
    edges = np.r_[-np.inf, np.arange(-4.5, 4.6, 0.25), np.inf]
    assert stats.chisquare(np.histogram(z, edges)[0], z.size * np.diff(stats.norm.cdf(edges))).pvalue > LEVEL


@pytest.mark.parametrize("power", [1, 2])
def test_lanes_jobs_and_neighbours_in_time_are_independent(power):
    rng = np.random.default_rng(0)
    two_jobs = np.hstack([normals(rng, 2**16), normals(rng, 2**16)])
    series = np.hstack([two_jobs[step::4] for step in range(4)]) ** power
    scores = np.corrcoef(series.T)[np.triu_indices(series.shape[1], 1)] * np.sqrt(len(series))
    assert np.abs(scores).max() < stats.norm.isf(LEVEL / 2 / scores.size)
    assert stats.chi2.sf(scores @ scores, scores.size) > LEVEL


def test_a_generator_of_32_bits_fills_whole_words():
    streams = new_streams(np.random.Generator(np.random.MT19937(0)))
    assert len(np.unique(streams >> np.uint64(32))) == streams.size

import naive
import numpy as np
from drawn import generators
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from repro.kernels.groups import NoiseSpace, Workspace, add_pseudo_rollouts, add_recorded, add_simulated
from repro.kernels.lanes import lane_buffer
from repro.kernels.noise import Colouring
from repro.kernels.normals import new_streams
from repro.kernels.sinusoids import demodulate, sinusoids

WIDTH, FIRST = 23, 10
outputs, orders, repeats = st.integers(1, 2), st.integers(1, 9), st.integers(1, 9)
taps, states = st.integers(0, 9), st.sampled_from([0, 0, 1, 3])


def workspace(n, r):
    work = Workspace(*(lane_buffer(*shape) for shape in [(n, WIDTH), (n, WIDTH), ((r + 1) * n,) * 2, (1, 1)]))
    work.y[:] = 7.0  # left over from earlier use
    return work


def random_colouring(rng, n, taps, d, sources):
    shapes = (3 * sources, 3 * sources), (taps, n, n), (d, d), (n, d), (4, n, sources), (4, d, sources)
    head, *rest = (0.3 * rng.normal(size=shape) for shape in shapes)
    return Colouring(np.tril(head), *rest)


def noise_space(work, d, sources):
    if d == 0 and sources == 1:
        return NoiseSpace(work.y, None)
    return NoiseSpace(lane_buffer(sources, WIDTH) + 7, lane_buffer(2, d) + 7)


def gram_of(rollouts, r):
    return sum(naive.window_gram(y, r, range(FIRST, WIDTH)) for y in rollouts)


@given(generators, outputs, orders, repeats, taps, states)
@example(np.random.default_rng(0), 1, 8, 5, 8, 0)
def test_simulated_groups_use_fresh_noise(rng, n, r, ell, taps, d):
    colouring, streams, work = random_colouring(rng, n, taps, d, n + d), new_streams(rng), workspace(n, r)
    twin, sums, grams = naive.LaneNormals(streams), np.zeros((2, 2, n, WIDTH)), np.zeros((2, *[(r + 1) * n] * 2))
    add_simulated(streams, colouring, noise_space(work, d, n + d), 2 * ell, FIRST, work, sums, grams)
    for group in range(2):
        z = np.concatenate([twin.draw(n + d, WIDTH) for _ in range(0, 2 * ell, 8)], axis=2)
        y = [naive.coloured(colouring, z[:, :, k]) for k in range(2 * ell)]
        assert_allclose(sums[group], [sum(y[0::2]), sum(y[1::2])], rtol=1e-9, atol=1e-10)
        assert_allclose(grams[group], gram_of(y, r), rtol=1e-9, atol=1e-9)


@given(generators, outputs, orders, st.integers(0, 2 * WIDTH), taps, states)
@example(np.random.default_rng(0), 1, 8, WIDTH, 8, 0)
@example(np.random.default_rng(0), 2, 2, 2 * WIDTH, 2, 3)
def test_pseudo_rollouts_are_two_sums_and_the_columns_of_a_triangle(rng, n, r, columns, taps, d):
    columns = min(columns, n * WIDTH)
    colouring, streams, work = random_colouring(rng, n, taps, d, n), new_streams(rng), workspace(n, r)
    twin, sums, grams = naive.LaneNormals(streams), np.zeros((2, 2, n, WIDTH)), np.zeros((2, *[(r + 1) * n] * 2))
    diagonals = rng.uniform(1, 3, (2, columns))
    add_pseudo_rollouts(streams, colouring, noise_space(work, d, n), diagonals, 9.0, FIRST, work, sums, grams)
    for group in range(2):
        y = []
        for batch in range(-2, columns, 8):
            start = max(batch, 0) // n
            drawn = np.pad(twin.draw(n, WIDTH - start), [(0, 0), (start, 0), (0, 0)])
            for column, z in zip(range(batch, columns), drawn.T, strict=False):
                z = z.flatten()
                if column >= 0:
                    z[: column + 1] = [0] * column + [diagonals[group, column]]
                y.append(naive.coloured(colouring, z.reshape(WIDTH, n).T))
        assert_allclose(sums[group], 3 * np.array(y[:2]), rtol=1e-9, atol=1e-10)
        assert_allclose(grams[group], gram_of(y, r), rtol=1e-9, atol=1e-9)


@given(generators, outputs, orders, repeats, st.floats(0, np.pi))
def test_recorded_groups_split_into_phasors_and_a_rest(rng, n, r, ell, omega):
    y, base = rng.normal(size=(1, 2 * ell, n, WIDTH)), rng.normal(size=(1, 2, n, WIDTH))
    size, work, carrier = (r + 1) * n, workspace(n, r), np.exp(1j * omega * (np.arange(WIDTH) - 5))
    sums, grams, phasors = np.zeros_like(base), np.zeros((1, size, size)), np.zeros((1, size), complex)
    add_recorded(y, base, FIRST, work, sums, grams)
    assert_allclose(grams[0], gram_of(y[0] - np.tile(base[0], (ell, 1, 1)), r), atol=1e-10)

    demodulate(np.array([[carrier.real, carrier.imag]]), base, sums, float(ell), FIRST, work, phasors, grams)
    mean = y[0, 0::2].mean(axis=0) + 1j * y[0, 1::2].mean(axis=0)
    expected = np.ravel([(mean[:, FIRST - k : WIDTH - k] / carrier[FIRST:]).mean(axis=1) for k in range(r + 1)])
    assert_allclose(phasors[0], expected, atol=1e-12)
    along = ell * (WIDTH - FIRST) * np.outer(expected, expected.conj()).real
    assert_allclose(grams[0] + along, gram_of(y[0], r), atol=1e-9)


@given(st.integers(1, 20), st.integers(0, 50), st.data())
def test_sinusoids(half, burn_in, data):
    T, j, x = 2 * half, data.draw(st.integers(0, half)), np.zeros((1, 2, 2, WIDTH))
    sinusoids(np.exp(2j * np.pi * np.arange(T) / T), np.array([j]), np.array([1]), burn_in, x)
    phase = 2 * np.pi * j * (np.arange(WIDTH) - burn_in) / T
    assert_allclose(x[0, :, 1], [np.cos(phase), np.sin(phase)], atol=1e-12)
    assert not x[0, :, 0].any()

import copy

import naive
import numpy as np
from drawn import generators
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from repro.kernels.groups import Workspace, add_recorded, add_simulated, demodulate, sinusoids
from repro.kernels.lanes import lane_buffer
from repro.kernels.noise import NoiseModel, noise_response

WIDTH, FIRST = 24, 10
outputs, orders, repeats = st.integers(1, 2), st.integers(1, 9), st.integers(1, 9)


def workspace(n, r, sources=0, d=0):
    shapes = [(n, WIDTH), (n, WIDTH), ((r + 1) * n,) * 2, (1, 1), (sources, WIDTH), (2, d)]
    return Workspace(*(lane_buffer(*shape) for shape in shapes))


def random_model(rng, n, taps, d):
    shapes = (taps, n, n), (n, n), (d, d), (n, d), (d, d)
    return NoiseModel(*(0.3 * rng.normal(size=shape) for shape in shapes))


def naive_noise(rng, model, live):
    n, d = model.C.shape
    z = rng.standard_normal((n + d, WIDTH, live))
    for k in range(live):
        hidden = naive.state_response(
            model.A, np.zeros((d, 1)), model.C, np.zeros((1, WIDTH)), model.process @ z[n:, :, k]
        )
        yield naive.feed_back(model.h, model.output @ z[:n, :, k] + hidden)


def gram_of(rollouts, r):
    return sum(naive.window_gram(y, r, range(FIRST, WIDTH)) for y in rollouts)


@given(generators, outputs, st.integers(0, 9), st.sampled_from([0, 0, 1, 3]), st.integers(1, 8))
@example(np.random.default_rng(0), 1, 8, 0, 8)
def test_noise_response(rng, n, taps, d, live):
    model, work = random_model(rng, n, taps, d), workspace(n, 1, n + d, d)
    work.z[:] = work.y[:] = work.state[:] = 7.0  # left over from earlier use
    expected = list(naive_noise(copy.deepcopy(rng), model, live))
    noise_response(rng, model, live, work.z, work.state, work.y)
    assert_allclose(np.moveaxis(work.y, 2, 0)[:live], expected, atol=1e-10)
    assert not work.y[:, :, live:].any()


@given(generators, outputs, orders, repeats, st.integers(0, 2))
def test_simulated_groups_use_fresh_noise(rng, n, r, ell, d):
    model = random_model(rng, n, 2, d)
    twin, sums, grams = copy.deepcopy(rng), np.zeros((2, 2, n, WIDTH)), np.zeros((2, *[(r + 1) * n] * 2))
    add_simulated(rng, model, 2 * ell, FIRST, workspace(n, r, n + d, d), sums, grams)
    for group in range(2):
        y = [run for done in range(0, 2 * ell, 8) for run in naive_noise(twin, model, min(8, 2 * ell - done))]
        assert_allclose(sums[group], [sum(y[0::2]), sum(y[1::2])], atol=1e-10)
        assert_allclose(grams[group], gram_of(y, r), atol=1e-9)


@given(generators, outputs, orders, repeats, st.floats(0, np.pi))
def test_recorded_groups_split_into_phasors_and_a_rest(rng, n, r, ell, omega):
    y, base = rng.normal(size=(1, 2 * ell, n, WIDTH)), rng.normal(size=(1, 2, n, WIDTH))
    size, work, carrier = (r + 1) * n, workspace(n, r), np.exp(1j * omega * (np.arange(WIDTH) - 5))
    sums, grams, phasors = np.zeros_like(base), np.zeros((1, size, size)), np.zeros((1, size), complex)
    add_recorded(y, base, FIRST, work, sums, grams)
    assert_allclose(grams[0], gram_of(y[0] - np.tile(base[0], (ell, 1, 1)), r), atol=1e-10)

    demodulate(np.array([[carrier.real, carrier.imag]]), base, sums, ell, FIRST, work, phasors, grams)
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

"""Least squares on an input of one's own choice, to set beside the paper's design."""

import numpy as np

from repro.arrays import Floats
from repro.arx.runs import lagged_gram
from repro.estimation.least_squares import LeastSquares, as_system
from repro.kernels.rollouts import add_noise
from repro.linear_algebra import psd_root
from repro.studies.trials import DESIGN_POWER
from repro.systems.errors import PredictionError, prediction_error
from repro.systems.state_space import KnownSystem

BATCH_SAMPLES = 2**17


def played_error(
    rng: np.random.Generator,
    plant: KnownSystem,
    r: int,
    samples: int,
    rollouts: int,
    burn_in: int,
    period: Floats | None = None,
) -> PredictionError:
    """A trial: least squares on `samples` rows, from a repeated `period` or white noise of the design's power."""
    width = burn_in + samples // rollouts
    batch = max(BATCH_SAMPLES // width, 1)
    gram = np.zeros((2 * r + 2, 2 * r + 2))
    for done in range(0, rollouts, batch):
        x = np.zeros((min(batch, rollouts - done), 1, width))
        if period is None:
            add_noise(rng, np.full((1, 1), DESIGN_POWER**0.5), x)
        else:
            x[:] = np.resize(period, width)
        starts = width * np.arange(len(x))
        signals = np.stack([plant.respond(x, rng).ravel(), x.ravel()])
        gram += lagged_gram(signals, np.column_stack([starts + burn_in, starts + width]), r)
    # The Gram matrix interleaves y and x by lag. Least squares wants the lags of x, those of y, and y itself.
    order = np.r_[3 : 2 * r + 2 : 2, 2 : 2 * r + 2 : 2, 0]
    solution = LeastSquares.from_factor(psd_root(gram[np.ix_(order, order)]), 1, samples)
    return prediction_error(as_system(solution.theta, r, solution.noise, True), plant)

"""Section 2.2: the steady-state Kalman filter, unfolded, is an autoregressive model of the same law."""

import numpy as np

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.studies.plants import random_state_space, scalar_state, whole_filter
from repro.sweeps.intervals import mean, show
from repro.sweeps.runner import Data, Runner
from repro.systems.laws import steady_law

PLANT = scalar_state(0.5)


def squared_errors(rng: np.random.Generator) -> Data:
    x = np.zeros(20_000)
    y = PLANT.simulate(x, rng)
    predicted = PLANT.kalman_filter(40).predict(x, y)
    # (7) feeds the filter (x(t), y(t)), so its output comes one step early.
    return {
        "printed": np.mean((y[:-1] - predicted[1:])[50:] ** 2),
        "corrected": np.mean((y - predicted)[50:] ** 2),
    }


def law_gaps(rng: np.random.Generator, d: int) -> Data:
    """The relative distance between the two models' exact laws, unfolded to few taps and to many."""
    plant, omega, times = random_state_space(rng, d), rng.uniform(0, np.pi), np.arange(20.0)
    true, gaps = steady_law(plant, omega, 1.0, times), {}
    for name, unfolded in (("short", plant.kalman_filter(2)), ("long", whole_filter(plant))):
        law = steady_law(unfolded, omega, 1.0, times)
        pairs = ((law.mean, true.mean), (law.covariance, true.covariance))
        gaps[name] = max(np.abs(a - b).max() / np.abs(b).max() for a, b in pairs)
    return gaps


def measure(run: Runner) -> Data:
    errors = run.untyped_sweep(squared_errors, [{}], 24)[0]
    gaps = run.untyped_once(law_gaps, [{"d": d} for d in range(1, 9)])
    state = PLANT.prediction_covariance.item()
    return {
        **{name: mean(values) for name, values in errors.items()},
        **{name: [gap[name] for gap in gaps] for name in ("short", "long")},
        "sigma_h²": state,
        "sigma_y²": state + PLANT.R.item(),
    }


def judge(data: Data, variance: str = "sigma_y²", taps: str = "long") -> list[Check]:
    return [
        near(
            "printed",
            "squared error of recursion (7), against the optimum",
            data["printed"],
            data["sigma_y²"],
        ),
        near("printed", "variance of the unfolded noise, against σ_h²", data["corrected"], data["sigma_h²"]),
        near("corrected", "variance of the unfolded noise, against σ_y²", data["corrected"], data[variance]),
        at_most("corrected", "gap between the two laws, d = 1 to 8", data[taps], 1e-8),
    ]


CLAIM = Claim(
    id="section-2.2",
    title="§2.2: unfolding the Kalman filter",
    place=(2, 2),
    statement="The filter (7), fed (x(t), y(t)), unfolds into an autoregressive model with the law of the "
    "hidden-state system and noise variance σ_h².",
    expected=("fails", "holds"),
    fault="misprint",
    correction="Feed (x(t−1), y(t−1)), and take the noise variance σ_y² = CΣ_hCᵀ + R. The taps are right.",
    consequence="Unaffected.",
    measure=measure,
    judge=judge,
    planted={"σ_h² for σ_y²": {"variance": "sigma_h²"}, "only two taps unfolded": {"taps": "short"}},
    evidence=lambda d: (
        f"With A = 0.5, unit noises and no input, the squared error is {show(d['printed'], '.3f')} as printed, where "
        f"the filter sees the value that it predicts, and {show(d['corrected'], '.3f')} corrected; σ_h² = "
        f"{d['sigma_h²']:.3f} and σ_y² = {d['sigma_y²']:.3f}."
    ),
    tightness=lambda d: f"an identity: the laws agree to {max(d['long']):.0e}",
)

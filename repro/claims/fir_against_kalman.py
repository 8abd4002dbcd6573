"""Appendix B: a filter of the inputs alone falls ever further behind the Kalman filter as the pole nears 1."""

import numpy as np

from repro.algorithm1.algorithm import learn
from repro.arx.fitting import fit
from repro.claims.checks import Check, at_least, at_most, near
from repro.claims.claim import Claim
from repro.studies.plants import scalar_state
from repro.sweeps.intervals import mean
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem

POLES, SAMPLES, SETTLE = np.array([0.5, 0.8, 0.9, 0.95, 0.98]), 40_000, 1000


def squared_errors(rng: np.random.Generator, pole: float) -> Data:
    """The one-step error of four predictors on a fresh record."""
    plant, (training, x) = scalar_state(pole), rng.standard_normal((2, SAMPLES))
    y = plant.simulate(x, rng)
    predictors = {
        "Kalman": plant.kalman_filter(40),
        "FIR": ARSystem(pole ** np.arange(SETTLE), []),
        "learned AR": learn(plant, 6, 4, burn_in=100, rng=rng, threads=1).system,
        "learned FIR": fit(
            training, plant.simulate(training, rng), na=0, nb=round(4 / (1 - pole)), intercept=False
        ).system,
    }
    return {name: np.mean((y - system.predict(x, y))[SETTLE:] ** 2) for name, system in predictors.items()}


def measure(run: Runner) -> Data:
    found = run.untyped_sweep(squared_errors, [{"pole": pole} for pole in POLES], 12)
    return {
        "simulated": {name: [mean(samples[name]) for samples in found] for name in found[0]},
        "riccati": np.array([scalar_state(pole).kalman_filter(1).sigma ** 2 for pole in POLES]),
        "Kalman": (POLES**2 + np.sqrt(POLES**4 + 4)) / 2 + 1,
        "FIR": 1 + 1 / (1 - POLES**2),
    }


def judge(data: Data, kalman_shift: float = 0.0, fir_scale: float = 1.0) -> list[Check]:
    kalman, fir = data["Kalman"] + kalman_shift, data["FIR"] * fir_scale

    def over(name: str, formula: np.ndarray) -> list[float]:
        return [error.times(1 / value) for error, value in zip(data["simulated"][name], formula, strict=True)]

    return [
        near("printed", "Riccati solution / closed form", data["riccati"] / kalman, 1, 1e-10),
        near("printed", "simulated Kalman error / closed form", over("Kalman", kalman), 1),
        near("printed", "simulated FIR error / closed form", over("FIR", fir), 1),
        at_least("printed", "learned FIR error / closed form", over("learned FIR", fir), 1),
        at_most("supporting", "learned AR error / Kalman error", over("learned AR", kalman), 1.02),
    ]


CLAIM = Claim(
    id="appendix-b",
    title="Appendix B: FIR is not adequate",
    place=(9,),
    statement="For a scalar state with pole a and unit noises, the Kalman filter's squared error is "
    "1 + (a² + √(a⁴+4))/2, and a FIR filter's is 1 + 1/(1−a²), which grows without bound.",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"σ_h² for σ_y²": {"kalman_shift": -1.0}, "a FIR error half as large again": {"fir_scale": 1.5}},
    evidence=lambda d: (
        f"Closed form, Riccati equation and simulation agree. At a = {POLES[-1]} a learned FIR filter has error "
        f"{d['simulated']['learned FIR'][-1].value:.1f}, and Algorithm 1 has "
        f"{d['simulated']['learned AR'][-1].value:.2f} against the Kalman filter's {d['Kalman'][-1]:.2f}."
    ),
    tightness=lambda d: "exact formulas",
)

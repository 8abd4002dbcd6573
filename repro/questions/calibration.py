"""Does `error_bound` keep its word?"""

import numpy as np
from scipy import signal

from repro.algorithm1.algorithm import learn
from repro.arx.fitting import fit
from repro.estimation.bounds import error_bound
from repro.estimation.estimate import Estimate
from repro.questions.question import Question
from repro.studies.plants import reference, resonant, scalar_state
from repro.sweeps.intervals import Quantile, share, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error
from repro.systems.peaks import largest_gain
from repro.systems.state_space import KnownSystem

CONFIDENCE, ROWS = 0.95, 2000
TWO_BY_TWO = ARSystem(
    [[[1.0, 0.3], [0.0, -1.0]]], [[[0.5, 0.2], [-0.3, 0.6]]], [1, 0.5], correlation=[[1, 0.5], [0.5, 1]]
)
CASES: dict[str, tuple[KnownSystem, int, str]] = {
    "reference": (reference(), 2, "white"),
    "r = 8, coloured input": (reference(), 8, "coloured"),
    "resonant": (resonant(0.95), 2, "white"),
    "slow": (ARSystem([1.0], [0.95]), 1, "white"),
    "Kalman, r = 8": (scalar_state(0.9), 8, "white"),
    "2 inputs, 2 outputs": (TWO_BY_TWO, 1, "white"),
    "learn, min-max": (reference(), 2, "minimax"),
    "learn, least squares": (reference(), 2, "ols"),
}


def coverage(rng: np.random.Generator, plant: KnownSystem, r: int, how: str, rows: int = ROWS) -> Data:
    if how in ("minimax", "ols"):
        estimate: Estimate = learn(plant, r, 2, burn_in=20, method=how, rng=rng, threads=1)
    else:
        x = rng.standard_normal(rows if plant.scalar else (plant.inputs, rows))
        x = signal.lfilter([0.6], [1, -0.8], x) if how == "coloured" else x
        estimate = fit(x, plant.simulate(x, rng), r)
    # Flagged bounds count too, so that the warnings cannot flatter the coverage.
    bound = error_bound(estimate.system, estimate.uncertainty, CONFIDENCE, np.random.default_rng(0))
    error, truth = prediction_error(estimate.system, plant), plant.innovation_form().response(bound.omega)
    return {
        "eps1": error.eps1,
        "eps2": error.eps2,
        "band": (largest_gain(bound.response.reshape(truth.shape) - truth) / bound.radius).max(),
        "eps1 bound": bound.eps1,
        "eps2 bound": bound.eps2,
        "flagged": not bound.reliable,
    }


def summarise(found: Data) -> Data:
    within = (found["eps1"] <= found["eps1 bound"]) & (found["eps2"] <= found["eps2 bound"])
    widths = {
        name: Quantile(np.median(found[f"{name} bound"]) / found[name], 1 - CONFIDENCE) for name in ("eps1", "eps2")
    }
    return {
        "coverage": {"ε₁ and ε₂": share(within), "band": share(found["band"] <= 1)},
        # The median bound over the error's true 95% quantile.
        "width": {
            "ε₁": widths["eps1"],
            "ε₂": widths["eps2"],
            "band": Quantile(1 / found["band"], 1 - CONFIDENCE),
        },
        "flagged": share(found["flagged"]),
    }


def measure(run: Runner) -> Data:
    settings = [{"plant": plant, "r": r, "how": how} for plant, r, how in CASES.values()]
    found = run.untyped_sweep(coverage, settings, run.pick(96, 120, 500, 500))
    return {"cases": dict(zip(CASES, map(summarise, found), strict=True)), "trials": len(found[0]["eps1"])}


def across(data: Data, part: str, *names: str) -> list[float]:
    return [case[part][name].value for case in data["cases"].values() for name in names or case[part]]


QUESTION = Question(
    id="calibration",
    title="Is the error bound from data calibrated?",
    place=-1,
    setting=f"95% bounds of `error_bound` on {len(CASES)} cases: records of {ROWS} rows, and both methods of `learn`.",
    measure=measure,
    answer=lambda d: (
        f"Over {d['trials']:,} trials a case, ε₁ and ε₂ are covered together in "
        f"{span(across(d, 'coverage', 'ε₁ and ε₂'), '.1%')} of trials, and the whole band in "
        f"{span(across(d, 'coverage', 'band'), '.1%')}. The median bound is {span(across(d, 'width'))} times the true "
        "95% quantile; the low end is the min-max filter, whose bound varies with its known distance from least "
        f"squares. {span([case['flagged'] for case in d['cases'].values()], '.1%')} of the bounds drew a warning."
    ),
)

"""What a short burn-in costs the two methods, on plants that lie within r taps."""

from typing import NamedTuple

import numpy as np

from repro.studies.guarantee import settled
from repro.studies.trials import design_for, method_errors
from repro.sweeps.intervals import Mean, geometric_mean
from repro.sweeps.job import job
from repro.sweeps.runner import Runner
from repro.systems.autoregressive import ARSystem

R = 2
ELL = 2
TRIALS = 48


class Inflation(NamedTuple):
    """ε₁ after a short burn-in, over ε₁ after the repaired one."""

    minimax: Mean
    ols: Mean


def inflation(run: Runner, plant: ARSystem, burn_in: int) -> Inflation:
    """Both methods on independent experiments with the two burn-ins."""
    designs = [design_for(plant, R, ELL, burn_in=burn_in), settled(plant, R, ELL)]
    short, long = run.sweep([job(method_errors, plant, design) for design in designs], TRIALS)
    pairs = list(zip(short, long, strict=True))
    minimax = np.array([first.minimax.eps1 / second.minimax.eps1 for first, second in pairs])
    ols = np.array([first.ols.eps1 / second.ols.eps1 for first, second in pairs])
    return Inflation(geometric_mean(minimax), geometric_mean(ols))

"""The bounds of Theorem 3.1, as printed and corrected, and the fitting of their constant."""

import math
from dataclasses import dataclass

import numpy as np

from repro.algorithm1.design import Design
from repro.arrays import Floats
from repro.studies.plants import reference
from repro.studies.trials import both_filters, design_for, errors
from repro.sweeps.cells import Samples
from repro.sweeps.intervals import Mean, Share, geometric_mean, share
from repro.sweeps.runner import Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.lengths import sufficient_burn_in
from repro.systems.norms import hinf_norm
from repro.systems.state_space import KnownSystem

DELTA = 0.1
# A fitted constant is the largest that any training setting needed, times this.
MARGIN = 1.25


def log_factor(ell: float, T: float) -> float:
    """Λ = ln(cℓrT/δ), where cr = T."""
    return math.log(ell * T * T / DELTA)


def conditioning(plant: ARSystem) -> float:
    """(1 + ‖H*‖∞)·‖H*_unr‖∞."""
    return (1 + hinf_norm(plant.h)) * hinf_norm(1.0, np.r_[1.0, -plant.h])


def printed_bounds(plant: ARSystem, r: int, ell: float, c: float) -> tuple[float, float]:
    """(ε₁, ε₂) of (28) with C = 1."""
    T = c * r
    log, root = log_factor(ell, T), math.sqrt(c * ell * T)
    return log**1.5 * conditioning(plant) / root, log**2 / root


def corrected_bounds(plant: ARSystem, r: int, ell: float, c: float) -> tuple[float, float]:
    """What the proof gives once σ is carried through it, with C = 1."""
    rate = plant.sigma * log_factor(ell, c * r) ** 2 / math.sqrt(ell * c * r)
    return rate * (1 + 8 * math.pi / c) * conditioning(plant), rate / math.sqrt(c)


def settled(plant: KnownSystem, r: int, ell: int, c: int = 26, delta: float = DELTA) -> Design:
    """The design with the corrected theorem's burn-in."""
    return design_for(plant, r, ell, c, sufficient_burn_in(plant, r, ell, c * r, delta))


@dataclass(frozen=True, eq=False)
class Needed:
    """The constant that each trial of one setting needed, for both corrected bounds to hold."""

    name: str
    sigma: float
    ell: int
    constants: Floats

    @classmethod
    def of(cls, name: str, plant: ARSystem, design: Design, found: Samples) -> "Needed":
        first, second = corrected_bounds(plant, design.r, design.ell, design.T / design.r)
        constants = np.maximum(found["minimax"] / first, found["minimax eps2"] / second)
        return cls(name, plant.sigma, design.ell, constants)

    def failures(self, constant: float, sigma_power: float = 1.0, ell_power: float = -0.5) -> Share:
        """How often the bounds fail with this constant. The powers are there to be planted wrong."""
        return share(self.constants > constant * self.sigma ** (sigma_power - 1) * self.ell ** (ell_power + 0.5))


def needed(run: Runner, cases: dict[str, tuple[ARSystem, Design]], trials: int) -> list[Needed]:
    found = run.untyped_sweep(errors, [{"plant": plant, "design": design} for plant, design in cases.values()], trials)
    return [Needed.of(name, *case, samples) for (name, case), samples in zip(cases.items(), found, strict=True)]


def fitted_constant(run: Runner) -> float:
    """C from three small plants with σ = 1, r = 2, ℓ = 2 and c = 26."""
    plants = {"noise": ARSystem([0.0], [0.0]), "delay": ARSystem([1.0], [0.0]), "reference": reference()}
    training = needed(run, {name: (plant, settled(plant, 2, 2)) for name, plant in plants.items()}, 100)
    return MARGIN * max(float(np.quantile(case.constants, 1 - DELTA)) for case in training)


def held_out(run: Runner, delta: float, trials: int) -> list[Needed]:
    """Other plants, each at ten times the training r, ℓ or c, or a thousand times its σ."""
    r = run.pick(6, 20, 20, 32)
    cases = {
        f"r = {r}": (ARSystem(np.cos(np.arange(r)), 0.4 * (-0.5) ** np.arange(r)), r, r, 26),
        "ℓ = 200": (ARSystem([2.0, -3.0], [-0.6, 0.1]), 2, 200, 26),
        "c = 260": (ARSystem([0.0, 1.0], [0.0, 0.3]), 2, run.pick(2, 4, 8, 20), 260),
        "σ = 1000": (ARSystem([1.0, 1.0], [0.2, 0.2], 1e3), 4, 20, 26),
        "σ = 0.001": (ARSystem([0.5, -1.0], [0.9], 1e-3), 4, 20, 26),
        "‖H*‖ = 1.5": (ARSystem([1.0], [1.0, -0.5]), 4, 20, 26),
    }
    return needed(run, {name: (p, settled(p, r, ell, c, delta)) for name, (p, r, ell, c) in cases.items()}, trials)


def expected_loss(estimate: ARSystem, plant: ARSystem, x: Floats) -> float:
    """E Σ y_err[t]² over the times of x, exactly, from the systems' own predictions."""
    quiet, shock = ARSystem(plant.g, plant.h, 0.0), np.zeros_like(x)
    mean, noise = quiet.free_run(x), quiet.free_run(shock, initial=[plant.sigma])
    bias = estimate.predict(x, mean) - plant.predict(x, mean)
    echo = estimate.predict(shock, noise) - plant.predict(shock, noise)
    return float(bias @ bias + np.cumsum(echo**2).sum())


def _printed_need(rng: np.random.Generator, plant: ARSystem, design: Design, pulse: float) -> dict[str, float]:
    x = np.r_[pulse, np.zeros(design.T)]
    loss = expected_loss(both_filters(rng, plant, design)["minimax"], plant, x)
    first, second = printed_bounds(plant, design.r, design.ell, design.T / design.r)
    return {"constant": math.sqrt(loss / (first**2 * pulse**2 + second**2 * design.T))}


def printed_constants(run: Runner, cases: list[tuple[ARSystem, Design]], pulse: float) -> list[Mean]:
    """The C that (29) needs as printed, for an input that is a single pulse of this height."""
    settings = [{"plant": plant, "design": design, "pulse": pulse} for plant, design in cases]
    return [geometric_mean(found["constant"]) for found in run.untyped_sweep(_printed_need, settings, 24)]

"""Is the factor ‖H*_unr‖∞ in ε₁ unavoidable, as the authors conjecture after Theorem 3.1?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from repro.algorithm1.design import Design
from repro.questions.question import Question
from repro.studies.cramer_rao import cramer_rao
from repro.studies.trials import design_for, method_filters
from repro.sweeps.intervals import Mean, Measured, Quantile, exponent, geometric_mean, span
from repro.sweeps.job import job
from repro.sweeps.runner import Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error
from repro.systems.norms import hinf_norm

NORMS = (1, 3, 10, 30, 100, 300, 1000)
# Exponents are taken between these two norms.
DECADE = (100, 1000)
GAINS = (1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0, 1e3, 1e4)  # g*/σ
R = 2
ELL = 8
C = 27  # so that π/2 lies midway between two tested frequencies
LOW_NOISE = 0.01
# A plant's time constant is under twice its norm, so this leaves under e⁻¹⁰ of its transient.
BURN_IN_PER_NORM = 20
TRIALS = 72


def real_pole(norm: float, sigma: float) -> ARSystem:
    """A plant with g* = 1 and ‖H*_unr‖∞ = norm, reached at ω = 0, which the design tests."""
    return ARSystem([1.0], [1 - 1 / norm], sigma)


def missed_resonance(norm: float, sigma: float) -> ARSystem:
    """The same with a pair of poles at ω = π/2, which the design does not test. Both keep ‖H*‖∞ < 1."""
    return ARSystem([1.0], [0.0, 1 / norm - 1], sigma)


def response_error(estimate: ARSystem, plant: ARSystem) -> float:
    """‖P̂ − P‖∞, which is infinite for an unstable estimate."""
    b, a = (part.ravel() for part in plant.polynomials())
    b_hat, a_hat = (part.ravel() for part in estimate.polynomials())
    numerator = polynomial.polysub(np.convolve(b_hat, a), np.convolve(b, a_hat))
    return hinf_norm(numerator, np.convolve(a, a_hat))


class TrialErrors(NamedTuple):
    """Both methods' ε₁ and ‖P̂ − P‖∞ on the same rollouts."""

    minimax_eps1: float
    ols_eps1: float
    minimax_response: float
    ols_response: float


def trial_errors(rng: np.random.Generator, plant: ARSystem, design: Design) -> TrialErrors:
    """A trial."""
    filters = method_filters(rng, plant, design)
    return TrialErrors(
        minimax_eps1=prediction_error(filters.minimax, plant).eps1,
        ols_eps1=prediction_error(filters.ols, plant).eps1,
        minimax_response=response_error(filters.minimax, plant),
        ols_response=response_error(filters.ols, plant),
    )


@dataclass(frozen=True)
class Curves:
    """One error at each of `NORMS`: of both methods, and at the limits of the paper's design and of white noise."""

    minimax: Sequence[Measured]
    ols: Sequence[Measured]
    limit: Sequence[Measured]
    white_limit: Sequence[Measured]


@dataclass(frozen=True)
class Family:
    """ε₁ as geometric means. ‖P̂ − P‖∞ as medians, since an unstable estimate makes it infinite."""

    eps1: Curves
    response: Curves


@dataclass(frozen=True)
class Measurements:
    """Three families against the norm, then the exponent of ε₁'s limit at each of `GAINS`."""

    real: Family
    resonance: Family
    quiet_resonance: Family
    real_exponents: list[Mean]
    resonance_exponents: list[Mean]
    white_exponents: list[Mean]


def _median(values: ArrayLike) -> Quantile:
    return Quantile(np.array(values), 0.5)


def measure_family(run: Runner, plants: Sequence[ARSystem]) -> Family:
    """For one plant at each of `NORMS`."""
    designs = [design_for(plants[0], R, ELL, C, burn_in=BURN_IN_PER_NORM * norm) for norm in NORMS]
    cases = list(zip(plants, designs, strict=True))
    sweeps = run.sweep([job(trial_errors, plant, design) for plant, design in cases], TRIALS)
    limits = run.once([job(cramer_rao, plant, design) for plant, design in cases])
    white_limits = run.once([job(cramer_rao, plant, design, white=True) for plant, design in cases])
    eps1 = Curves(
        minimax=[geometric_mean([trial.minimax_eps1 for trial in trials]) for trials in sweeps],
        ols=[geometric_mean([trial.ols_eps1 for trial in trials]) for trials in sweeps],
        limit=[geometric_mean(draws.eps1) for draws in limits],
        white_limit=[geometric_mean(draws.eps1) for draws in white_limits],
    )
    response = Curves(
        minimax=[_median([trial.minimax_response for trial in trials]) for trials in sweeps],
        ols=[_median([trial.ols_response for trial in trials]) for trials in sweeps],
        limit=[_median(draws.response) for draws in limits],
        white_limit=[_median(draws.response) for draws in white_limits],
    )
    return Family(eps1, response)


def limit_exponent(run: Runner, plants: Sequence[ARSystem], white: bool = False) -> Mean:
    """The exponent of ε₁'s limit in the norm, from one plant for each end of `DECADE`."""
    limits = run.once([job(cramer_rao, plant, design_for(plant, R, ELL, C), white) for plant in plants])
    return exponent(DECADE, [geometric_mean(draws.eps1) for draws in limits])


def measure(run: Runner) -> Measurements:
    """Both methods and the limits against the norm, and the limits' exponents against g*/σ."""
    reals = [[real_pole(norm, 1 / gain) for norm in DECADE] for gain in GAINS]
    resonances = [[missed_resonance(norm, 1 / gain) for norm in DECADE] for gain in GAINS]
    return Measurements(
        real=measure_family(run, [real_pole(norm, 1.0) for norm in NORMS]),
        resonance=measure_family(run, [missed_resonance(norm, 1.0) for norm in NORMS]),
        quiet_resonance=measure_family(run, [missed_resonance(norm, LOW_NOISE) for norm in NORMS]),
        real_exponents=[limit_exponent(run, plants) for plants in reals],
        resonance_exponents=[limit_exponent(run, plants) for plants in resonances],
        white_exponents=[limit_exponent(run, plants, white=True) for plants in resonances],
    )


def slope(curve: Sequence[Measured]) -> str:
    """A curve's exponent in the norm over `DECADE`, for prose."""
    low, high = (curve[NORMS.index(norm)].value for norm in DECADE)
    return f"{math.log(high / low) / math.log(DECADE[1] / DECADE[0]):z.1f}"


def answer(data: Measurements) -> str:
    """Where the full factor is needed, and where less will do."""
    quiet = data.quiet_resonance.eps1
    noisy = data.resonance.eps1
    return (
        f"Yes, on the paper's design: the authors' conjecture is supported. With σ = {LOW_NOISE} and a resonance that "
        f"the design misses, the Cramér–Rao limit of ε₁ has exponent {slope(quiet.limit)}, and Algorithm 1 has "
        f"{slope(quiet.minimax)}. More noise excites the resonance, and so reveals it: at σ = 1 the two are "
        f"{slope(noisy.limit)} and {slope(noisy.minimax)}. Other plants and inputs need less. For g*/σ from 1e-4 to "
        f"1e4 the limit's exponent is {span(data.real_exponents, 'z.1f')} with a real pole, whose frequency is tested, "
        f"and {span(data.white_exponents, 'z.1f')} for the resonance under white noise. The error in the plant's "
        "response is the prediction error times the unrolled filter. At σ = 1 its limit has exponent "
        f"{slope(data.real.response.limit)} for the real pole and {slope(data.resonance.response.limit)} for the "
        "resonance."
    )


QUESTION = Question(
    id="unrolled-norm",
    title="Is ‖H*_unr‖∞ unavoidable?",
    place=2,
    setting=(
        f"One real pole, or a resonance midway between two tested frequencies, with g* = 1, r = {R}, ℓ = {ELL}, "
        f"c = {C} and fixed input power. Both plants have ‖H*‖∞ < 1, as the paper assumes. "
        f"Exponents are in the norm, from {DECADE[0]} to {DECADE[1]}; "
        "the theorem's is 1. "
        "The Cramér–Rao limits are those of the rows that Algorithm 1 keeps, given the r samples before them. They do "
        "not bind an estimator that also reads the burn-in."
    ),
    measure=measure,
    answer=answer,
)

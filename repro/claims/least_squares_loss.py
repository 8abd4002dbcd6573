"""Section 3 expects least squares to lose a factor √r in H∞, and the min-max step to avoid that."""

import math

from repro.claims.checks import Check, at_least, at_most, near
from repro.claims.claim import Claim
from repro.studies.cramer_rao import cramer_rao
from repro.studies.plants import family, ringing
from repro.studies.trials import design_for, errors, played_error, samples_in, trials_by_order
from repro.sweeps.intervals import Mean, exponent, geometric_mean, show, span
from repro.sweeps.runner import Data, Runner

ELL, WITHIN_R = 2, ("resonant", "slow", "non-minimum-phase")
SIGMAS = (100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01)


def _compare(run: Runner, name: str, orders: tuple[int, ...]) -> Data:
    """Errors times √(samples/r), which is flat in r for a method that loses nothing."""
    cases = [{"plant": (plant := family(r)[name]), "design": design_for(plant, r, ELL)} for r in orders]
    sizes = [samples_in(design_for(family(r)[name], r, ELL)) for r in orders]
    white = [
        {"plant": family(r)[name], "r": r, "samples": n, "rollouts": n // 2**16 + 1, "burn_in": max(100, r)}
        for r, n in zip(orders, sizes, strict=True)
    ]
    scales = [math.sqrt(n / r) for r, n in zip(orders, sizes, strict=True)]
    trials = trials_by_order(orders, 80)
    paired, played = run.untyped_sweep(errors, cases, trials), run.untyped_sweep(played_error, white, trials)
    found: Data = {"ratio": [geometric_mean(s["minimax"] / s["ols"]) for s in paired]}
    for label, results, key in (
        ("minimax", paired, "minimax"),
        ("ols", paired, "ols"),
        ("white", played, "eps1"),
    ):
        found[label] = [geometric_mean(s[key] * scale) for s, scale in zip(results, scales, strict=True)]
    for label, flag in (("ols limit", False), ("white limit", True)):
        limits = run.untyped_once(cramer_rao, [{**case, "white": flag} for case in cases])
        found[label] = [limit["eps1"] * scale for limit, scale in zip(limits, scales, strict=True)]
    return found


def measure(run: Runner) -> Data:
    orders = (2, 4, 8, 16, 32, 64, 128)[: run.pick(3, 5, 6, 7)]
    plants = [ringing(sigma) for sigma in SIGMAS]
    biased = run.untyped_sweep(errors, [{"plant": p, "design": design_for(p, 8, ELL, burn_in=200)} for p in plants], 12)
    return {
        "orders": orders,
        "plants": {name: _compare(run, name, orders) for name in family(2)},
        "biased": [geometric_mean(s["minimax"] / s["ols"]) for s in biased],
        "biased eps2": [geometric_mean(s["minimax eps2"] / s["ols eps2"]) for s in biased],
    }


def _exponents(data: Data, method: str) -> list[Mean]:
    return [exponent(data["orders"], data["plants"][name][method]) for name in WITHIN_R]


def _efficiencies(data: Data, method: str, limit: str) -> list[Mean]:
    parts = [data["plants"][name] for name in WITHIN_R]
    return [error.times(1 / best) for part in parts for error, best in zip(part[method], part[limit], strict=True)]


def _ratios(data: Data) -> list[Mean]:
    return [ratio for name in WITHIN_R for ratio in data["plants"][name]["ratio"]]


def judge(data: Data, limit: float = 1.0, margin: float = 1.0, sigma: float = 1.0) -> list[Check]:
    efficiencies = _efficiencies(data, "ols", "ols limit") + _efficiencies(data, "white", "white limit")
    return [
        at_least("printed", "exponent in r of least squares' ε₁·√(samples/r)", _exponents(data, "ols"), 0.5),
        near("corrected", "least squares' ε₁ / its Cramér–Rao limit", efficiencies, limit, 0.05),
        at_least("corrected", "Algorithm 1's ε₁ / least squares', plant within r taps", _ratios(data), margin),
        at_most("corrected", "the same ratio, plant far longer than r", data["biased"][SIGMAS.index(sigma)], 1),
    ]


CLAIM = Claim(
    id="remark-least-squares",
    title="§3: least squares loses √r",
    place=(3, 0),
    statement="Ordinary least squares controls only the average error, so in H∞ it is expected to be √r from "
    "optimal. The min-max step is there to avoid that.",
    expected=("not-supported", "holds"),
    fault="expectation",
    correction="When the plant fits in r taps, least squares is the maximum-likelihood estimator and meets the "
    "Cramér–Rao limit. Its error is close to a Gaussian process over frequency, whose supremum exceeds its average "
    "by about √(ln r); √r is reached only by an error that is concentrated at one frequency, which noise does not "
    "produce. The min-max step fits the few noisiest frequencies and discards the averaging over the rest. It can "
    "win when the plant is longer than r and truncation outweighs noise, because it then flattens a peak of bias "
    "that least squares leaves standing. Even there it may pay in ε₂, and it loses again at very low noise, where "
    "least squares is freer to move h away from its zero-input fit.",
    consequence="The theorem stands, but gives no reason to prefer Algorithm 1 when r is large enough.",
    measure=measure,
    judge=judge,
    planted={
        "a limit too low by half": {"limit": 2.0},
        "a tenfold advantage": {"margin": 10.0},
        "a win claimed under heavy noise": {"sigma": 100.0},
    },
    evidence=lambda d: (
        f"For r from 2 to {d['orders'][-1]}, least squares' ε₁·√(samples/r) has exponent {span(_exponents(d, 'ols'))} "
        f"in r on the paper's design and {span(_exponents(d, 'white'))} on white noise, against the expected 0.5; "
        f"Algorithm 1's is {span(_exponents(d, 'minimax'))}. On the same rollouts Algorithm 1's error is "
        f"{span(_ratios(d), '.1f')} times that of least squares. On a plant that rings for 200 taps, with r = 8, the "
        f"ratio is {show(d['biased'][SIGMAS.index(1.0)])} at σ = 1, in Algorithm 1's favour, while its ε₂ is "
        f"{d['biased eps2'][SIGMAS.index(1.0)].value:.1f} times larger; at σ = {SIGMAS[-1]} it is "
        f"{show(d['biased'][-1], '.1f')}."
    ),
    tightness=lambda d: f"least squares is at {span(_efficiencies(d, 'ols', 'ols limit'))} of the Cramér–Rao limit",
)

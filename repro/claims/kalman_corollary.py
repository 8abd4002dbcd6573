"""Corollary 3.2: Algorithm 1 learns the Kalman filter of a system with hidden state."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from repro.algorithm1.design import Design
from repro.claims.checks import Check, at_least, at_most, within
from repro.claims.claim import Claim
from repro.studies import kalman_learning
from repro.studies.cut_filter import LARGEST_TAIL_GAIN, Cut, first_taps
from repro.studies.guarantee import (
    DELTA,
    USUAL_C,
    Bounds,
    Constants,
    corrected_bounds,
    fitted_constants,
    printed_bounds,
    settled,
)
from repro.studies.kalman_learning import ELLS, LARGE_C, SEARCH_MODES, SEARCH_TAPS, SMALL_TAPS, Curve, Limit
from repro.studies.trials import method_errors
from repro.sweeps.intervals import Share, share, span
from repro.sweeps.job import job
from repro.sweeps.runner import Runner
from repro.systems.errors import PredictionError
from repro.systems.state_space import LinearSystem

Formula: TypeAlias = Callable[[Cut], Bounds]

# Plants for part 1, each with its ℓ. Their Kalman filters decay fast, so that r stays affordable.
LONG_FILTER_CASES = (
    (LinearSystem(0.95, 1e-4, 1, 20, 1), 10**5),
    (LinearSystem(0.1, 1, 1, 1, 1), 10**8),
    (LinearSystem([[0, -0.6], [0.6, 0]], [1e4, 0], [1, 0], 1000, 1), 10**2),
)
# The search for a failure of the linear bound stops at this ratio, or after this many generations.
CLEAR_FAILURE = 1.5
MOST_GENERATIONS = 80


def largest_tau(sigma: float, design: Design) -> float:
    """Part 1 assumes τ ≤ 2δσ_y/√N, where N counts every sample of the experiment."""
    return 2 * DELTA * sigma / math.sqrt(design.rollouts * design.width)


def long_filter_bounds(cut: Cut, theorem: Bounds) -> Bounds:
    """Part 1, from the bounds of the corrected Theorem 3.1 for the cut plant."""
    feedback = math.sqrt(cut.r) * cut.kappa * theorem.eps2 / cut.sigma
    return Bounds(theorem.eps1 + cut.tau * (1 + feedback), 1.5 * theorem.eps2 + cut.tau / math.sqrt(cut.c))


def limit_bounds(cut: Cut) -> Bounds:
    """Part 2: ε₁ ≤ κτ·(5 + 12·√(r/c)·τ/σ_y) and ε₂ ≤ √(2/c)·τ, as ℓ → ∞."""
    feedback = 12 * math.sqrt(cut.r / cut.c) * cut.tau / cut.sigma
    return Bounds(cut.kappa * cut.tau * (5 + feedback), math.sqrt(2 / cut.c) * cut.tau)


def linear_bounds(cut: Cut) -> Bounds:
    """Part 2 without its term in τ²/σ_y: the simpler form, which is false."""
    return limit_bounds(replace(cut, sigma=math.inf))


def eps1_ratio(cut: Cut, error: PredictionError, bounds: Formula = limit_bounds) -> float:
    return error.eps1 / bounds(cut).eps1


def eps2_ratio(cut: Cut, error: PredictionError, bounds: Formula = limit_bounds) -> float:
    return error.eps2 / bounds(cut).eps2


def linear_ratio(cut: Cut, error: PredictionError) -> float:
    return eps1_ratio(cut, error, linear_bounds)


def search(rng: np.random.Generator, bound: str, generations: int, enough: float = math.inf) -> Limit:
    """The worst plant found for one bound: "eps1", "eps2" or "linear"."""
    ratios: dict[str, Callable[[Cut, PredictionError], float]] = {
        "eps1": eps1_ratio,
        "eps2": eps2_ratio,
        "linear": linear_ratio,
    }
    return kalman_learning.worst_limit(rng, ratios[bound], generations, enough)


def shortest_cut(rng: np.random.Generator, plant: LinearSystem, ell: int) -> Cut:
    """The cut at the least r that part 1 allows."""
    r = 2
    while True:
        cut = Cut.of(plant, r, USUAL_C)
        if cut.tail_gain <= LARGEST_TAIL_GAIN:
            design = settled(first_taps(plant, r), r, ell)
            if cut.tau <= largest_tau(cut.sigma, design):
                return cut
        r += 1


class Trials(NamedTuple):
    """Algorithm 1's errors at one ℓ, and the bounds of the corrected Theorem 3.1 for the cut plant."""

    cut: Cut
    theorem: Bounds
    errors: list[PredictionError]

    def failures(self, bounds: Bounds) -> Share:
        return share([error.eps1 > bounds.eps1 or error.eps2 > bounds.eps2 for error in self.errors])


class Corollary(NamedTuple):
    """`long_filters` meet the hypotheses of part 1, and `short_filters` keep r fixed as ℓ grows."""

    printed_constants: list[float]
    long_filters: list[Trials]
    short_filters: list[Trials]
    by_length: list[Curve]
    by_dimension: list[Curve]
    simulated_delay_line: Curve
    delay_lines: list[Limit]
    delay_lines_long_rollouts: list[Limit]
    chosen: list[Limit]
    searched: list[Limit]
    linear_failure: Limit

    def limits(self) -> list[Limit]:
        """Every exact limit that meets the hypotheses."""
        every = [*self.chosen, *self.delay_lines, *self.delay_lines_long_rollouts, *self.searched, self.linear_failure]
        every += [curve.limit for curve in self.by_length + self.by_dimension]
        return [case for case in every if case.cut.tail_gain <= LARGEST_TAIL_GAIN]


def printed_constants(curve: Curve) -> list[float]:
    """For each of ELLS, the least C with which the printed ε₂ is not below that of the best filter of r taps."""
    cut = curve.limit.cut
    short = first_taps(curve.plant, cut.r)
    return [curve.limit.floor / printed_bounds(short, cut.r, ell, cut.c).eps2 for ell in ELLS]


def _long_filters(run: Runner, constants: Constants) -> list[Trials]:
    cuts = run.once([job(shortest_cut, plant, ell) for plant, ell in LONG_FILTER_CASES])
    results = []
    for (plant, ell), cut in zip(LONG_FILTER_CASES, cuts, strict=True):
        short = first_taps(plant, cut.r)
        (trials,) = run.sweep([job(method_errors, plant, settled(short, cut.r, ell))], 80)
        theorem = corrected_bounds(short, cut.r, ell, cut.c, constants)
        results.append(Trials(cut, theorem, [trial.minimax for trial in trials]))
    return results


def _short_filters(curves: list[Curve], constants: Constants) -> list[Trials]:
    results = []
    for curve in curves:
        cut = curve.limit.cut
        if cut.tail_gain <= LARGEST_TAIL_GAIN:
            short = first_taps(curve.plant, cut.r)
            for ell, errors in zip(ELLS, curve.trials, strict=True):
                results.append(Trials(cut, corrected_bounds(short, cut.r, ell, cut.c, constants), errors))
    return results


def measure(run: Runner) -> Corollary:
    generations = run.pick(2, 6, 20, 80)
    linear_failure, *searched = run.once(
        [
            job(search, "linear", MOST_GENERATIONS, CLEAR_FAILURE),
            job(search, "eps1", 2 * generations),
            job(search, "eps2", generations),
        ]
    )
    constants = fitted_constants(run)
    trials = run.pick(8, 8, 36, 36)
    by_length = kalman_learning.curves_by_length(run, trials)
    by_dimension = kalman_learning.curves_by_dimension(run, trials)
    (delay_line,) = kalman_learning.curves(run, [("delay line", kalman_learning.quiet_delay_line(0.1), 2)], trials)
    return Corollary(
        printed_constants=printed_constants(by_length[0]),
        long_filters=_long_filters(run, constants),
        short_filters=_short_filters([*by_length, *by_dimension, delay_line], constants),
        by_length=by_length,
        by_dimension=by_dimension,
        simulated_delay_line=delay_line,
        delay_lines=kalman_learning.delay_line_limits(run, USUAL_C),
        delay_lines_long_rollouts=kalman_learning.delay_line_limits(run, LARGE_C),
        chosen=kalman_learning.chosen_limits(run),
        searched=searched,
        linear_failure=linear_failure,
    )


def ratios(data: Corollary, bounds: Formula = limit_bounds) -> tuple[list[float], list[float]]:
    """ε₁ and ε₂ over their bounds, for every exact limit."""
    limits = data.limits()
    return (
        [eps1_ratio(case.cut, case.minimax, bounds) for case in limits],
        [eps2_ratio(case.cut, case.minimax, bounds) for case in limits],
    )


def judge(
    data: Corollary,
    bounds: Formula = limit_bounds,
    simpler: Formula = linear_bounds,
    theorem_share: float = 1.0,
    limit_scale: float = 1.0,
) -> list[Check]:
    failures = []
    for case in data.long_filters:
        theorem = Bounds(theorem_share * case.theorem.eps1, theorem_share * case.theorem.eps2)
        failures.append(case.failures(long_filter_bounds(case.cut, theorem)))
    eps1_ratios, eps2_ratios = ratios(data, bounds)
    refutations = [eps1_ratio(case.cut, case.minimax, simpler) for case in (data.delay_lines[-1], data.linear_failure)]
    agreement = []
    for curve in (*data.by_length, *data.by_dimension, data.simulated_delay_line):
        agreement.append(curve.eps1()[-1].times(limit_scale / curve.limit.minimax.eps1))
        agreement.append(curve.eps2()[-1].times(limit_scale / curve.limit.minimax.eps2))
    growth = data.printed_constants[-1] / data.printed_constants[0]
    return [
        at_most("printed", "growth of the C needed from ℓ = 10 to 10¹², r = 2", growth, 1),
        at_most("corrected", "part 1: failure probability, with the constants of Theorem 3.1", failures, 2 * DELTA),
        at_most("corrected", "part 2: ε₁ / its bound, worst plant found", eps1_ratios, 1),
        at_most("corrected", "part 2: ε₂ / its bound, worst plant found", eps2_ratios, 1),
        at_least("supporting", "ε₁ / the bound linear in τ: the delay line, and the search's plant", refutations, 1),
        within("supporting", "simulated errors at the largest ℓ / their exact limits", agreement, 0.99, 1.01),
    ]


def without_kappa(cut: Cut) -> Bounds:
    return limit_bounds(replace(cut, gain=0.0, unrolled=1.0))


def without_c_in_tau(cut: Cut) -> Bounds:
    return limit_bounds(replace(cut, tau2=cut.tau2 / math.sqrt(cut.c)))


def with_half_of_tau1(cut: Cut) -> Bounds:
    return limit_bounds(replace(cut, tau1=cut.tau1 / 2))


def with_eps1_falling_faster_in_c(cut: Cut) -> Bounds:
    return limit_bounds(replace(cut, sigma=cut.sigma * math.sqrt(cut.c)))


def with_eps2_falling_faster_in_c(cut: Cut) -> Bounds:
    bounds = limit_bounds(cut)
    return bounds._replace(eps2=bounds.eps2 / math.sqrt(cut.c))


def without_r_and_gain(cut: Cut) -> Bounds:
    return limit_bounds(replace(cut, r=1, gain=0.0))


def _floor_paragraph(data: Corollary) -> str:
    shortest = data.by_length[0]
    over_floor = [case.minimax.eps2 / case.floor for case in data.chosen if case.cut.tau2 > 0]
    return (
        "It inherits the σ and the 1/√c of Theorem 3.1, which are counted there. Its own fault is that §2.3 asks only "
        "that r capture most of the response, and the bound has no term for the rest. A Kalman filter usually has "
        f"infinitely many taps. For the plant of Appendix B with a pole at 0.9, no filter with {shortest.name} has ε₂ "
        f"below {shortest.limit.floor:.3f}, while the printed bound falls to 0. Algorithm 1 need not reach that floor, "
        "because it spends some of h on the tail of g*. With that pole moved from 0.5 to 0.99 and gains from "
        f"1e-4 to 1e4, its ε₂ tends to {span(over_floor, '.1f')} times the floor."
    )


def _delay_line_paragraph(data: Corollary) -> str:
    shown = [SMALL_TAPS.index(b) for b in (0.1, 0.01, 0.001)]
    lines = [data.delay_lines[index] for index in shown]
    longer = [data.delay_lines_long_rollouts[index] for index in shown]
    minimax = ", ".join(f"{line.minimax.eps1:.0f}" for line in lines)
    ols = ", ".join(f"{line.ols.eps1:.0f}" for line in lines)
    return (
        "Part 2 cannot be simplified to a constant times κτ. "
        "Take the delay line y(t) = b·x(t − 51) + x(t − 52) + η(t), "
        f"with σ = b²/10, r = 2 and c = {USUAL_C}. It has κ = 1 and τ = 1 + b. For b = 0.1, 0.01 and 0.001, "
        f"Algorithm 1's ε₁ tends to {minimax}. "
        "At the tested frequencies a delay of T looks like none, so the fit sets its first tap of h near 1/b to cancel "
        f"it. Least squares on the same rollouts fares no better, with {ols}: the cause is the choice of inputs, not "
        f"the min-max step. With c = {LARGE_C}, the rollouts outlast the delay, and the two methods have ε₁ = "
        f"{span([line.minimax.eps1 for line in longer] + [line.ols.eps1 for line in longer], '.1f')}."
    )


def _trials_paragraph(data: Corollary) -> str:
    part1 = [case.failures(long_filter_bounds(case.cut, case.theorem)) for case in data.long_filters]
    conjecture = []
    for case in data.short_filters:
        tail = limit_bounds(case.cut)
        conjecture.append(case.failures(Bounds(case.theorem.eps1 + tail.eps1, case.theorem.eps2 + tail.eps2)))
    lengths = span([case.cut.r for case in data.long_filters], ".0f")
    return (
        f"Part 1 failed in {_count(part1)} trials, on {len(part1)} plants with input gains from 1e-4 to 1e4 and r = "
        f"{lengths}. It takes its constants from Theorem 3.1, and its terms in τ are too small for these plants to "
        "need them. For a fixed r and an ℓ too large for part 1, we only conjecture that the theorem's bounds plus "
        f"those of part 2 hold. They failed in {_count(conjecture)} trials, with ℓ from {ELLS[0]} to {ELLS[-1]:.0e}."
    )


def _count(shares: list[Share]) -> str:
    return f"{sum(each.count for each in shares)} of {sum(each.trials for each in shares):,}"


def evidence(data: Corollary) -> str:
    return "\n\n".join([_floor_paragraph(data), _delay_line_paragraph(data), _trials_paragraph(data)])


def worst_case(data: Corollary) -> str:
    for_eps1, for_eps2 = data.searched
    eps1_ratios, eps2_ratios = ratios(data)
    stripped = max(ratios(data, without_r_and_gain)[0])
    need = "so no plant found needs them" if stripped <= 1 else "so at least one of them is needed"
    return (
        f"From random starts, an optimiser searched plants of {2 * SEARCH_MODES} states, with r = {SEARCH_TAPS} and "
        "input gains from 1e-4 to 1e6, computing the limit ℓ → ∞ exactly. Set against the bound without its term in "
        f"τ², it stopped at a plant with {linear_ratio(data.linear_failure.cut, data.linear_failure.minimax):.1f} "
        f"times that bound. Set against part 2, it reached {eps1_ratio(for_eps1.cut, for_eps1.minimax):.2f} of the "
        f"bound on ε₁ and {eps2_ratio(for_eps2.cut, for_eps2.minimax):.2f} of that on ε₂. With the chosen plants "
        f"added, the worst of {len(eps1_ratios)} are {max(eps1_ratios):.2f} and {max(eps2_ratios):.2f}. Some plant "
        "breaks the bounds if κ, the term in τ² or the c in τ is dropped, or if either 1/√c becomes 1/c. Without the "
        f"factors √r and 1 + ‖H_r‖∞ the worst ratio is {stripped:.2f}, {need}."
    )


def tightness(data: Corollary) -> str:
    eps1_ratios, eps2_ratios = ratios(data)
    return f"as ℓ → ∞, the worst plants found reach {max(eps1_ratios):.2f} of ε₁ and {max(eps2_ratios):.2f} of ε₂"


CLAIM = Claim(
    id="corollary-3.2",
    title="Corollary 3.2: learning the Kalman filter",
    place=(3, 2),
    later_number="Corollary 3.2",
    statement="Let A_KF be stable, let ‖H*‖∞ < 1 as throughout the paper, and start the rollouts from h(0) ~ "
    "N(0, σ_h²). Then Algorithm 1, with the parameters and the ε₁ and ε₂ of Theorem 3.1, predicts a system with hidden "
    "state so that:",
    statement_math=(
        r"\mathbb{E}\sum_{t=1}^{T} y_{\mathrm{err}}(t)^2 \le \varepsilon_1^2 \lVert x\rVert_2^2 + \varepsilon_2^2 T",
    ),
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="Let A and A_KF be stable, r ≥ 2, c > 8π and T = cr even. Cut the Kalman filter (G*, H*), whose noise "
    "is σ_y, to its first r taps (G_r, H_r). Let τ₁ and τ₂ be the errors ε₁ and ε₂ of that cut filter, as in Lemma "
    "2.4, and assume the first line below. Part 1: start the rollouts as printed, with the ℓ and burn-in that the "
    "corrected Theorem 3.1 asks for the cut plant, and let ε̄₁ and ε̄₂ be its bounds there. If the experiment has N "
    "samples in all and r is so long that τ ≤ 2δσ_y/√N, then the second line holds with probability 1 − 2δ. Part 2: "
    "for a fixed r and rollouts in steady state, the third line holds almost surely in the limit ℓ → ∞. The proof of "
    "part 1 takes the corrected Theorem 3.1 as given.",
    correction_math=(
        r"\lVert (H^\ast - H_r) H^\ast_{\mathrm{unr}} \rVert_\infty \le \frac{1}{2}, \qquad "
        r"\tau = \sqrt{\tau_1^2 + c \tau_2^2}, \qquad "
        r"\kappa = (1 + \lVert H_r\rVert_\infty) \left\lVert \frac{1}{1 - z^{-1} H_r} \right\rVert_\infty",
        r"\varepsilon_1 \le \bar\varepsilon_1 + \tau \left(1 + \frac{\kappa \bar\varepsilon_2 \sqrt{r}}{\sigma_y}"
        r"\right), \qquad \varepsilon_2 \le \frac{3}{2} \bar\varepsilon_2 + \frac{\tau}{\sqrt{c}}",
        r"\varepsilon_1 \le \kappa \tau \left(5 + 12 \sqrt{\frac{r}{c}} \frac{\tau}{\sigma_y}\right), \qquad "
        r"\varepsilon_2 \le \tau \sqrt{\frac{2}{c}}",
    ),
    derivation="learning-the-kalman-filter",
    worst_case=worst_case,
    consequence="Its rates carry over to the Kalman filter. τ falls geometrically in r, so r need only grow like ln ℓ.",
    measure=measure,
    judge=judge,
    planted={
        "no term in τ²": {"bounds": linear_bounds},
        "no κ": {"bounds": without_kappa},
        "no c in τ": {"bounds": without_c_in_tau},
        "half of τ₁": {"bounds": with_half_of_tau1},
        "1/c for 1/√c in ε₁": {"bounds": with_eps1_falling_faster_in_c},
        "1/c for 1/√c in ε₂": {"bounds": with_eps2_falling_faster_in_c},
        "the true bound taken for the false one": {"simpler": limit_bounds},
        "a hundredth of the theorem's bounds": {"theorem_share": 0.01},
        "a limit 2% off": {"limit_scale": 1.02},
    },
    evidence=evidence,
    tightness=tightness,
)

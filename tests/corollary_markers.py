"""Made-up measurements of Corollary 3.2, in which every number can be told from the others."""

from repro import PredictionError
from repro.claims.kalman_corollary import Corollary, Trials
from repro.studies.cut_filter import Cut
from repro.studies.guarantee import Bounds
from repro.studies.kalman_learning import ELLS, SMALL_TAPS, Curve, Limit

# κ = 3 and τ = 5. The limit's bounds are 15·(5 + 6) = 165 and 5/√8, and 75 without the term in τ².
CUT = Cut(r=4, c=16, sigma=5, gain=0.5, unrolled=2, tau1=3, tau2=1, tail_gain=0.1)


def limit(eps1, eps2=0.1, ols=0.5, floor=0.05, cut=CUT):
    return Limit(cut, PredictionError(eps1, eps2), PredictionError(ols, 0.7), floor)


def curve(name, eps2, floor):
    return Curve(name, None, [[PredictionError(9, eps2 + k)] * 2 for k in range(len(ELLS))], limit(9, floor=floor))


def marked():
    errors = [PredictionError(1, 1), PredictionError(1e3, 1), PredictionError(1, 1e3)]
    return Corollary(
        printed_constants=[2, 14],
        long_filters=[Trials(CUT, Bounds(1, 1), errors)],
        short_filters=[Trials(CUT, Bounds(1, 1), [PredictionError(165.5, 2.5), PredictionError(1, 3)])] * 2,
        by_length=[curve("r = 2", 10, 0.011), curve("r = 3", 20, 0.012)],
        by_dimension=[curve("d = 1", 30, 0.013)],
        simulated_delay_line=curve("delay line", 40, 0.014),
        delay_lines=[limit(100 + k, ols=200 + k) for k in range(len(SMALL_TAPS))],
        delay_lines_long_rollouts=[limit(1.2, ols=1.4)] * len(SMALL_TAPS),
        chosen=[limit(1, eps2=0.15), limit(1, eps2=0.2)],
        searched=[limit(33), limit(1, eps2=0.25 * 5 / 8**0.5)],
        linear_failure=limit(120),
    )

"""The findings in brief, which paper_claims.md and the README share."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A sentence, a little more, and the ids of the claims that show it."""

    head: str
    text: str
    claims: tuple[str, ...]


STANDS = (
    Finding(
        "The main theorem stands, once its statement is mended.",
        "Algorithm 1 learns a stable filter of r taps in H∞ at the rate 1/√(ℓT), in polynomial time. We derive the "
        "mended theorem with explicit constants. For a fixed c, no estimator with as many outputs and inputs bounded "
        "by 1 beats that rate on every plant by more than logarithms.",
        ("theorem-3.1", "optimality", "running-time"),
    ),
    Finding(
        "The proof's outline is sound.",
        "The error bound of Lemma 2.4 is tight, and Lemmas 5.3, 5.4, 5.6 and 5.7 hold as printed. The other lemmas of "
        "§5 need only a misprint mended, a factor σ or, in Lemma 5.2, one more step. The constants are very loose.",
        ("lemma-2.4", "lemma-5.6", "lemma-5.5"),
    ),
    Finding(
        "The case for an autoregressive filter holds.",
        "A FIR filter falls ever further behind the Kalman filter as a hidden state slows, and Algorithm 1 does not.",
        ("appendix-b",),
    ),
)
REPAIRS = (
    Finding(
        "Theorem 3.1 lacks a factor σ, and its ε₁ has a 1/√c too many.",
        "The first is harmless for σ ≤ 1, and the second for a fixed c. The proof also needs r ≥ 2.",
        ("theorem-3.1", "theorem-3.1-rate-in-c", "section-5.1"),
    ),
    Finding(
        "Corollary 3.2 needs terms for the tail that r taps cut off.",
        "The paper asks only that r capture most of the response. An r of order ln ℓ makes the rest negligible. But "
        "if r misses a quiet delay line altogether, Algorithm 1 and least squares on its inputs both err by thousands "
        "of times the tail.",
        ("corollary-3.2",),
    ),
    Finding(
        "The prescribed burn-in can be too short for the proof.",
        "It ignores σ and the r lags before the first row. That breaks a step, and no case found breaks the "
        "conclusion.",
        ("section-5.4",),
    ),
    Finding(
        "We found no sign of the √r that the authors expected least squares to lose.",
        "On a plant within r taps it meets the Cramér–Rao limit in large samples, and it beat Algorithm 1 on those "
        "that we tried. The min-max step can win where the plant is longer than r.",
        ("remark-least-squares",),
    ),
)

"""Theorem 3.1: the guarantee of Algorithm 1, end to end. Its rate in c has a module of its own."""

from repro.algorithm1.design import Design
from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.studies import guarantee
from repro.studies.guarantee import DELTA, settled
from repro.studies.plants import reference
from repro.studies.trials import design_for, errors, trials_by_order
from repro.sweeps.intervals import Mean, Quantile, exponent, geometric_mean, show, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.lengths import prescribed_burn_in

SIGMAS, ELLS = (1e-2, 1.0, 1e2, 1e4), (4, 16, 64, 256)
TOO_LONG = ARSystem([0.0, 1.0], [0.0])  # with r = 1 no filter predicts y(2) = x(0), so the loss is at least 1


def _rate(run: Runner, sizes: tuple[int, ...], shapes: list[tuple[int, int]], C: float) -> Data:
    plant, trials = reference(), trials_by_order([r for r, _ in shapes], 48)
    found = run.untyped_sweep(errors, [{"plant": plant, "design": settled(plant, *shape)} for shape in shapes], trials)
    return {
        "sizes": sizes,
        "eps1": [geometric_mean(samples["minimax"]) for samples in found],
        "eps2": [geometric_mean(samples["minimax eps2"]) for samples in found],
        "printed": [guarantee.printed_bounds(plant, *shape, 26)[0] for shape in shapes],
        "corrected": [C * guarantee.corrected_bounds(plant, *shape, 26)[0] for shape in shapes],
        "ell·T": [26 * r * ell for r, ell in shapes],
    }


def measure(run: Runner) -> Data:
    def as_printed(plant: ARSystem, r: int, ell: int) -> tuple[ARSystem, Design]:
        return plant, design_for(plant, r, ell, burn_in=prescribed_burn_in(plant, r, ell, 26 * r, DELTA))

    C, orders = guarantee.fitted_constant(run), (2, 4, 8, 16, 32, 64)[: run.pick(3, 4, 5, 6)]
    tested = guarantee.held_out(run, DELTA, 32)
    return {
        "C": C,
        "by sigma": guarantee.printed_constants(
            run, [as_printed(reference(s, gain=s), 2, 8) for s in SIGMAS], pulse=0.0
        ),
        "too long": guarantee.printed_constants(run, [as_printed(TOO_LONG, 1, ell) for ell in ELLS], pulse=100.0),
        "ell": _rate(run, ELLS, [(2, ell) for ell in ELLS], C),
        "r": _rate(run, orders, [(r, r) for r in orders], C),
        "held out": tested,
        "needed": {case.name: Quantile(case.constants, 1 - DELTA) for case in tested},
    }


def rate_in_r(data: Data, power: float = 0.5) -> Mean:
    """The exponent in r of ε₁·(ℓT)^½/Λ², which the corrected theorem says is not positive."""
    part = data["r"]
    scales = [
        n**power / guarantee.log_factor(r, 26 * r) ** 2 for r, n in zip(part["sizes"], part["ell·T"], strict=True)
    ]
    return exponent(part["sizes"], [error.times(scale) for error, scale in zip(part["eps1"], scales, strict=True)])


def judge(data: Data, sigma_power: float = 1.0, ell_power: float = -0.5) -> list[Check]:
    failures = [case.failures(data["C"], sigma_power, ell_power) for case in data["held out"]]
    rates = [exponent(ELLS, data["ell"][name]) for name in ("eps1", "eps2")]
    by_sigma = exponent(SIGMAS, data["by sigma"])
    return [
        at_most("printed", "exponent in σ of the C needed", by_sigma, 0),
        at_most("printed", "exponent in ℓ of the C needed, g* longer than r", exponent(ELLS, data["too long"]), 0),
        at_most("corrected", "failure probability on held-out plants, fitted C", failures, DELTA),
        near("corrected", "exponent of ε₁ and of ε₂ in ℓ", rates, ell_power),
        at_most("corrected", "exponent in r of ε₁·√(ℓT)/Λ²", rate_in_r(data, -ell_power), 0),
        near("corrected", "exponent of the error in σ", by_sigma, sigma_power, 0.02),
    ]


def _evidence(d: Data) -> str:
    failures = [case.failures(d["C"]) for case in d["held out"]]
    worst = max(failures, key=lambda share: share.value)
    return (
        f"As printed, the C needed grows with exponent {show(exponent(SIGMAS, d['by sigma']))} in σ: scaling g* and σ "
        "together scales the error and not the bound. It also grows without limit when g* is longer than r: for r = "
        "1, g* = (0, 1) and a unit pulse, every filter has a loss of at least 1 while the bound falls to 0. "
        f"Corrected, C = {d['C']:.3f} was fitted on three plants at r = ℓ = 2, then tested on {len(failures)} other "
        "plants at ten times that r, ℓ or c, or a thousand times that σ. The worst failure rate is "
        f"{show(worst, '.3f')} against δ = {DELTA}. ε₁ falls with exponent {show(exponent(ELLS, d['ell']['eps1']))} "
        f"in ℓ, and ε₁·√(ℓT)/Λ² has exponent {show(rate_in_r(d))} in r."
    )


CLAIM = Claim(
    id="theorem-3.1",
    title="Theorem 3.1: learning an autoregressive model",
    place=(3, 1),
    covers=("Algorithm 1",),
    statement="For any plant with ‖H*‖∞ < 1 and any r, with probability 1 − δ, Algorithm 1 has "
    "ε₁ = C·Λ^1.5·(1 + ‖H*‖∞)·‖H*_unr‖∞/√(cℓT) and ε₂ = C·Λ²/√(cℓT), where Λ = ln(cℓrT/δ).",
    expected=("fails", "holds"),
    fault="real gap",
    correction="There are constants C and C′ as follows. Let g* and h* have at most r taps, with r ≥ 2, and let "
    "H*_unr be stable. Run Algorithm 1 with c > 8π, T = cr even, ℓ ≥ C′·(r + ln(cr/δ)) and burn-in "
    "L ≥ r + max{R_{H*_unr}(δ/(4KW√(ℓT))), R_{H*_unr·G*}(σδ/(4K√(ℓTW)))}, where W = T + r and "
    "K = (1 + ‖h*‖₁)². Then with probability 1 − δ the expected loss over T steps is at most ε₁²‖x‖² + ε₂²T for "
    "every x, with ε₁ = C·σ·Λ²·(1 + 8π/c)·(1 + ‖H*‖∞)·‖H*_unr‖∞/√(ℓT) and ε₂ = C·σ·Λ²/√(cℓT).",
    consequence="It survives in the corrected form, with its rates in ℓ and r.",
    measure=measure,
    judge=judge,
    planted={"no σ in the bounds": {"sigma_power": 0.0}, "the rate 1/ℓ": {"ell_power": -1.0}},
    evidence=_evidence,
    tightness=lambda d: f"loose: held-out plants need C = {span(list(d['needed'].values()), '.4f')}",
)

"""The remark after Theorem 3.1: a smaller σ makes the estimate of h worse, so σ cancels."""

from repro.claims.checks import Check, near
from repro.claims.claim import Claim
from repro.studies.plants import reference
from repro.studies.trials import design_for, errors
from repro.sweeps.intervals import exponent, geometric_mean, show
from repro.sweeps.runner import Data, Runner

SIGMAS = (1e-3, 1.0, 1e3)


def measure(run: Runner) -> Data:
    # With g* scaled too, only the units of y change.
    plants = [reference(sigma, gain=sigma) for sigma in SIGMAS]
    found = run.untyped_sweep(errors, [{"plant": plant, "design": design_for(plant, 2, 4)} for plant in plants], 24)
    norms = [geometric_mean(samples["minimax eps2"] / sigma) for samples, sigma in zip(found, SIGMAS, strict=True)]
    return {"rate": exponent(SIGMAS, norms)}


def judge(data: Data, rate: float = 0.0) -> list[Check]:
    name = "exponent of ‖(H − H*)·H_unr‖₂ in σ"
    return [near("printed", name, data["rate"], -1), near("corrected", name, data["rate"], rate)]


CLAIM = Claim(
    id="remark-sigma",
    title="§3: why σ is absent",
    place=(3, 1, 2),
    statement="A smaller σ worsens ‖(H − H*)·H*_unr‖₂ by 1/σ, as in (30), so the prediction error is free of σ.",
    expected=("fails", "holds"),
    fault="real gap",
    correction="That norm does not depend on σ: under zero input, the regressors shrink with the noise. So the "
    "prediction error is proportional to σ.",
    consequence="This is why its bounds lack a factor σ.",
    measure=measure,
    judge=judge,
    planted={"a weak dependence on σ": {"rate": -0.25}},
    evidence=lambda d: f"Over six decades of σ the norm has exponent {show(d['rate'], '.3f')}, not −1.",
    tightness=lambda d: "an exact scaling law",
)

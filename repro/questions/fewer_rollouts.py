"""Does one rollout do as well as the paper's Ω(r²)?"""

import math

from repro.arx.multisine import multisine
from repro.questions.question import Question
from repro.studies.plants import reference
from repro.studies.trials import DESIGN_POWER, design_for, errors, played_error, samples_in
from repro.sweeps.intervals import Mean, exponent, geometric_mean, show, span
from repro.sweeps.runner import Data, Runner

PLANT, R = reference(), 8
INPUTS = ("white", "multisine")


def _played(run: Runner, shapes: list[tuple[int, int]], kind: str) -> list[Mean]:
    """ε₁·√(samples/r) for each (r, rollouts), at the samples of the paper's design."""
    settings, scales = [], []
    for r, rollouts in shapes:
        design, period = design_for(PLANT, r, min(r, R)), multisine(26 * r)
        period *= math.sqrt(DESIGN_POWER) / period.std()
        sizes = {"r": r, "samples": samples_in(design), "rollouts": rollouts, "burn_in": r}
        settings.append({"plant": PLANT, **sizes, "period": period if kind == "multisine" else None})
        scales.append(math.sqrt(samples_in(design) / r))
    return [
        geometric_mean(s["eps1"] * scale)
        for s, scale in zip(run.untyped_sweep(played_error, settings, 16), scales, strict=True)
    ]


def measure(run: Runner) -> Data:
    orders, most = (2, 4, 8, 16, 32)[: run.pick(3, 4, 4, 5)], design_for(PLANT, R, R).rollouts
    counts = (1, 4, 16, 64, 336, most)
    designs = [design_for(PLANT, r, min(r, R)) for r in orders]
    paper = run.untyped_sweep(errors, [{"plant": PLANT, "design": design} for design in designs], 16)
    by_order = {kind: _played(run, [(r, 1) for r in orders], kind) for kind in INPUTS}
    for method in ("minimax", "ols"):
        by_order[method] = [
            geometric_mean(s[method] * math.sqrt(samples_in(d) / d.r)) for s, d in zip(paper, designs, strict=True)
        ]
    return {
        "orders": orders,
        "counts": counts,
        "by count": {kind: _played(run, [(R, count) for count in counts], kind) for kind in INPUTS},
        "by order": by_order,
    }


QUESTION = Question(
    id="fewer-rollouts",
    title="Do fewer rollouts suffice?",
    place=1,
    setting=(
        "Least squares on white noise or a multisine, with the samples and input power of the paper's design at ℓ = "
        f"min(r, {R})."
    ),
    measure=measure,
    answer=lambda d: (
        f"One is enough. At r = {R}, from 1 to {d['counts'][-1]:,} rollouts, ε₁·√(samples/r) stays at "
        f"{span(d['by count']['white'], '.1f')} for white noise and {span(d['by count']['multisine'], '.1f')} for a "
        f"multisine; Algorithm 1 has {show(d['by order']['minimax'][2], '.1f')}. For a single rollout its exponent in "
        "r is "
        + " and ".join(show(exponent(d["orders"], d["by order"][kind])) for kind in INPUTS)
        + f", against {show(exponent(d['orders'], d['by order']['ols']))} for least squares on the paper's design."
    ),
)

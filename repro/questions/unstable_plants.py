"""What is still learned when a pole is at 1, or just beyond?

`learn` refuses such plants, so this runs the same steps beneath its guard.
"""

import numpy as np

from repro.questions.question import Question
from repro.studies.trials import both_filters, design_for
from repro.sweeps.intervals import geometric_mean, show, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import error_filters
from repro.systems.norms import hinf_norm

POLES, R, ELL = (0.9, 0.99, 1.0, 1.01, 1.05), 2, 8
HORIZONS = np.array([10, 20, 50, 100, 200, 500, 1000])


def growth(rng: np.random.Generator, pole: float) -> Data:
    plant, found = ARSystem([1.0], [pole]), {}
    for method, system in both_filters(rng, plant, design_for(plant, R, ELL, burn_in=R)).items():
        from_input, from_noise, a = error_filters(system, plant)
        # |y_err| ≤ ‖ΔG‖∞·‖x‖ + ‖ΔH‖∞·‖y‖ holds for any plant.
        found[method] = hinf_norm(system.g - np.r_[plant.g, 0]) + hinf_norm(from_noise)
        error = ARSystem(from_input[1:], -a[1:]).free_run(np.ones(HORIZONS[-1]))
        found[f"{method} step"] = np.sqrt(np.cumsum(error**2)[HORIZONS - 1] / HORIZONS)
        found[f"{method} pole"] = abs(system.pole_radius - pole)
    return found


def measure(run: Runner) -> Data:
    found = run.untyped_sweep(growth, [{"pole": pole} for pole in POLES], 60)
    return {
        **{name: [geometric_mean(s[name]) for s in found] for name in ("minimax", "ols", "minimax pole", "ols pole")},
        "step": [[geometric_mean(column) for column in s["minimax step"].T] for s in found],
    }


def _growth(data: Data, pole: float) -> float:
    curve = data["step"][POLES.index(pole)]
    return float(curve[-1].value / curve[2].value)


QUESTION = Question(
    id="unstable-plants",
    title="Plants that are not strictly stable?",
    place=6,
    setting=f"One pole from {POLES[0]} to {POLES[-1]}, with r = {R}, ℓ = {ELL} and rollouts of 52 steps from rest.",
    measure=measure,
    answer=lambda d: (
        f"The coefficients are still learned: ‖ΔG‖∞ + ‖ΔH‖∞ is {span(d['minimax'], '.3f')} for Algorithm 1 and "
        f"{span(d['ols'], '.3f')} for least squares across these poles, and a pole at 1 is placed to "
        f"{show(d['ols pole'][2], '.1e')}. So predictions stay good while y stays bounded, as it does under feedback. "
        f"What breaks is the bound in terms of x alone: ε₁ is infinite. From {HORIZONS[2]} to {HORIZONS[-1]} steps of "
        f"a constant input, the error grows {_growth(d, 0.9):.1f}-fold for a pole at 0.9, {_growth(d, 1.0):.0f}-fold "
        f"at 1 and {_growth(d, 1.01):.0e}-fold at 1.01."
    ),
)

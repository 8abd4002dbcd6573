"""The result of `fit`: what it reports, and how it predicts."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from repro.arrays import Floats
from repro.arx.diagnostics import Diagnostics
from repro.arx.regression import Orders
from repro.arx.runs import paired_runs, split_runs
from repro.estimation.estimate import Estimate
from repro.validation import real_array, whole_number


@dataclass(frozen=True, eq=False)
class FittedFilter(Estimate):
    """A least-squares filter for logged records.

    `rows` were fitted; `dropped` more touched a missing value. `bic` holds the scores of
    r = 1, 2, … if the order was chosen, and is otherwise empty.
    """

    diagnostics: Diagnostics = field(repr=False)
    na: int
    nb: int
    nk: int
    intercept: bool
    runs: int
    rows: int
    dropped: int
    bic: tuple[float, ...] = field(repr=False)
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def memory(self) -> int:
        """How many past samples a prediction needs."""
        return Orders(self.na, self.nb, self.nk).memory

    @property
    def one_step_fit(self) -> Any:
        """100·(1 − ‖y − ŷ‖/‖y − mean y‖) on the fitted rows, predicting from measured outputs."""
        return self._per_output(self.diagnostics.one_step_fit)

    @property
    def free_run_fit(self) -> Any:
        """The same when the model is fed its own outputs: the harder test of the input's effect."""
        return self._per_output(self.diagnostics.free_run_fit)

    @property
    def whiteness(self) -> float:
        """The p-value of a Ljung–Box test of the residuals; small means coloured."""
        return self.diagnostics.whiteness

    def predict(self, x: Any, y: Any) -> Any:
        """One step ahead, aligned with y. NaN in the first `memory` samples, and where a value is missing."""
        predictions = []
        for into, out in zip(*paired_runs(x, y)[:2], strict=True):
            self._require_channels(len(into), len(out))
            part = 0 if self.system.scalar else slice(None)
            batch = self.system.predict(into[part] if len(into) else None, out[part])
            batch[..., : self.memory] = np.nan
            predictions.append(batch)
        return predictions if split_runs(y)[1] else predictions[0]

    def simulate(self, x: Any, initial: Any = None) -> Any:
        """The noise-free free run for the input x, or for x steps if the model has no input.

        It starts with the outputs `initial` (give `memory` of them), or else at rest under zero input.
        """
        system, n = self.system, self.system.outputs
        if not self.nb and np.ndim(x) == 0:
            x = np.zeros((*system.g.shape[2:], whole_number(x, "x, the number of steps,", 1)))
        runs, several = split_runs(x)
        if several:
            heads = [None] * len(runs) if initial is None else list(initial)
            if len(heads) != len(runs):
                raise ValueError(f"x holds {len(runs)} runs, so initial must hold as many, not {len(heads)}")
            return [self.simulate(run, head) for run, head in zip(runs, heads, strict=True)]
        level = np.zeros(n)
        if self.stable:
            level = np.linalg.solve(system.polynomials()[1].sum(axis=0), np.reshape(system.offset, n))
            system = replace(system, offset=0.0)
        rest = level[0] if system.scalar else level[:, None]
        return rest + system.free_run(x, None if initial is None else real_array(initial, "initial") - rest)

    def summary(self, confidence: float = 0.95) -> str:
        """The model, its fit, its stability, the residual tests and the error bound, as text."""
        from repro.arx.summary import summarise

        return summarise(self, confidence)

    def __str__(self) -> str:
        return self.summary()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned JSON file, atomically, that `repro.load` reads back exactly."""
        from repro.arx.model_file import save

        save(self, path)

    def _per_output(self, values: Floats) -> Any:
        return float(values[0]) if self.system.scalar else values

    def _require_channels(self, inputs: int, outputs: int) -> None:
        if (inputs, outputs) != (len(self.input_names), len(self.output_names)):
            raise ValueError(
                f"the model has {len(self.input_names)} inputs and {len(self.output_names)} outputs, "
                f"but the data have {inputs} and {outputs}"
            )

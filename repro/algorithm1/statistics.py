"""Running the experiment, and keeping only what Algorithm 1 needs from it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from repro.algorithm1.design import Design
from repro.algorithm1.sources import Moments, Recorder, Simulator
from repro.arrays import Complexes, Floats
from repro.kernels.groups import demodulate
from repro.resources import in_order

Progress: TypeAlias = Callable[[int, int], object]


@dataclass(frozen=True, eq=False)
class Statistics:
    """Every sum of squares in the experiment. Entry 0 is the zero input; entry 1 + i is group i.

    For the window w = (y[t], y[t−1], …, y[t−r]) and the lagged inputs u, a group's rollouts give

        Σ (α·u + β·w)² = ℓ·rows·|α·input_phasors + β·phasors|² + βᵀ grams β.

    The two terms are kept apart because they can differ by more digits than a double has.
    """

    design: Design
    phasors: Complexes
    grams: Floats
    long_gram: Floats  # grams[0], continued over the design's spare lags

    @property
    def outputs(self) -> int:
        return int(self.phasors.shape[1] // (self.design.r + 1))

    def rows(self) -> tuple[Floats, Floats]:
        """The first term as two real rows an entry: regressors (entries, 2, p) and targets (entries, 2, n)."""
        n, inputs = self.outputs, self.design.input_phasors()
        inputs = np.concatenate([np.zeros_like(inputs[:1]), inputs])
        both = np.concatenate([inputs, self.phasors[:, n:], self.phasors[:, :n]], axis=1)
        rows = np.sqrt(self.design.ell * self.design.rows) * np.stack([both.real, both.imag], axis=1)
        return rows[:, :, :-n], rows[:, :, -n:]

    def gram(self, j: int) -> Floats:
        """The paper's Q^(j), the Gram matrix of the regressors of group j."""
        n, rows = self.outputs, self.rows()[0][1 + j]
        gram: Floats = rows.T @ rows
        gram[-self.design.r * n :, -self.design.r * n :] += self.grams[1 + j, n:, n:]
        return gram


def groups_per_job(source: Simulator | Recorder) -> int:
    """The floor on ℓ bounds a job's own arrays."""
    return max(source.samples_per_job // (2 * max(source.design.ell, 8) * source.design.width), 1)


def collect(
    source: Simulator | Recorder,
    threads: int = 1,
    progress: Progress | None = None,
    vet: Callable[[Floats], object] | None = None,
) -> Statistics:
    """Run the whole design. `vet` sees the zero-input Gram matrix before any sinusoid is played."""
    design, ell = source.design, source.design.ell
    step = groups_per_job(source)
    threads = 1 if design.rollouts * design.width < source.samples_per_job // 4 else threads
    quiet_groups, report = design.T // 2, progress or (lambda done, total: None)

    def spans(groups: int) -> list[range]:
        return [range(start, min(start + step, groups)) for start in range(0, groups, step)]

    stop, total = threading.Event(), np.zeros((1, 1))
    quiet_jobs = (source.job(None, 2 * ell * len(span), span.start, stop) for span in spans(quiet_groups))
    with closing(in_order(quiet_jobs, threads, stop)) as results:
        for moments, span in zip(results, spans(quiet_groups), strict=True):
            total = total + moments.grams[0]
            report(2 * ell * span.stop, design.rollouts)
    size = len(total) // (design.r + 1 + design.spare_lags) * (design.r + 1)
    if vet:
        vet(total[:size, :size])
    phasors, grams = np.zeros((1 + design.groups, size), complex), np.empty((1 + design.groups, size, size))
    grams[0] = total[:size, :size]

    def finish(job: Callable[[], Moments], x: Floats, span: range) -> range:
        done, own = job(), slice(1 + span.start, 1 + span.stop)
        carriers = x[:, :, 0] if design.inputs == 1 else x.sum(axis=2)
        demodulate(carriers, done.base, done.sums, ell, design.first, done.work, phasors[own], done.grams)
        grams[own] = done.grams
        return span

    def sinusoid_jobs() -> Iterator[Callable[[], range]]:
        for span in spans(design.groups):
            x = design.signals(span)
            yield partial(finish, source.job(x, 2 * ell, quiet_groups + span.start, stop), x, span)

    stop = threading.Event()
    with closing(in_order(sinusoid_jobs(), threads, stop)) as finished:
        for span in finished:
            report(2 * ell * (quiet_groups + span.stop), design.rollouts)
    if not np.isfinite(grams[:, 0, 0]).all():
        raise ValueError("the outputs overflow when squared: the plant is unstable, or needs smaller units")
    return Statistics(design, phasors, grams, total)

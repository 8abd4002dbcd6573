"""Where rollouts come from: a simulator for a known system, or the paper's black box.

A source turns a range of groups into a job, and a job into that range's `Moments`. Work is cut
up by the design alone, never by the number of threads, so results do not depend on it.
"""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from repro.algorithm1.design import Design
from repro.arrays import Floats
from repro.kernels.groups import Workspace, add_recorded, add_simulated
from repro.kernels.lanes import LANES, lane_buffer
from repro.systems.state_space import KnownSystem
from repro.validation import real_array

BlackBox: TypeAlias = Callable[[Floats], Any]


@dataclass(frozen=True, eq=False)
class Moments:
    """For each group: the shared trajectories, the summed deviations from them, and their Gram matrix."""

    base: Floats
    sums: Floats
    grams: Floats
    work: Workspace

    @classmethod
    def empty(cls, design: Design, base: Floats, quiet: bool, sources: int = 0, states: int = 0) -> "Moments":
        n = base.shape[2]
        size = (design.r + 1 + (design.spare_lags if quiet else 0)) * n
        shapes = [(n, design.width)] * 2 + [(size, size), (1, 1), (sources, design.width), (2, states)]
        work = Workspace(*(lane_buffer(*shape) for shape in shapes))
        return cls(base, np.zeros_like(base), np.zeros((len(base), size, size)), work)


def _slices(rollouts: int, samples_each: int, budget: int) -> Iterator[int]:
    """Split a group's rollouts into even counts that fit the budget of samples."""
    most = max(budget // samples_each // LANES * LANES, 2)
    for done in range(0, rollouts, most):
        yield min(most, rollouts - done)


class Simulator:
    """Draws only the noise response: the mean response is the same in all ℓ repeats."""

    samples_per_job = 2**21

    def __init__(self, system: KnownSystem, design: Design, rng: np.random.Generator) -> None:
        self.system, self.design, self.model = system, design, system.noise_model()
        self.entropy = rng.integers(2**63, size=2).tolist()

    def stream(self, key: int) -> np.random.Generator:
        """The generator of one job. SFC64 is NumPy's fastest."""
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.entropy, spawn_key=(key,))))

    def job(self, x: Floats | None, rollouts: int, key: int, stop: threading.Event) -> Callable[[], Moments]:
        """`rollouts` rollouts for each group of inputs x, or for one group of zero inputs."""

        def run() -> Moments:
            design, model = self.design, self.model
            shape = (1 if x is None else len(x), 2, self.system.outputs, design.width)
            if x is None:
                base = np.zeros(shape)
            else:
                base = self.system.respond(x.reshape(-1, *x.shape[2:]), None).reshape(shape)
            sources = model.output.shape[1] + model.process.shape[1]
            moments = Moments.empty(design, base, x is None, sources, len(model.A))
            rng = self.stream(key)
            for count in _slices(rollouts, len(base) * design.width, 4 * self.samples_per_job):
                if stop.is_set():
                    break
                add_simulated(rng, model, count, design.first, moments.work, moments.sums, moments.grams)
            return moments

        return run


class Recorder:
    """Calls the black box from the caller's thread, one batch after another; only the sums go to the pool."""

    samples_per_job = 2**20

    def __init__(self, plant: BlackBox, design: Design, scalar: bool) -> None:
        self.plant, self.design, self.scalar = plant, design, scalar
        self.outputs = 1 if scalar else 0

    def _play(self, pair: Floats, rollouts: int) -> Floats:
        x = np.tile(pair, (1, rollouts // 2, 1, 1)).reshape(-1, *pair.shape[2:])
        count, width = len(x), self.design.width
        returned = self.plant(x[:, 0] if self.scalar else x)
        if returned is None:
            raise ValueError("the black box returned None; it must return its outputs")
        y = real_array(returned, "the black box's output (NaN or infinity may mean an unstable plant)")
        self.outputs = self.outputs or (y.shape[1] if y.ndim == 3 else 1)
        shape = (count, width) if self.scalar else (count, self.outputs, width)
        if y.shape != shape:
            raise ValueError(f"the black box returned shape {y.shape}; it must return {shape}, with time last")
        # A copy, since the black box may reuse its buffer while the pool still reads it.
        return np.array(y, order="C").reshape(len(pair), rollouts, self.outputs, width)

    def job(self, x: Floats | None, rollouts: int, key: int, stop: threading.Event) -> Callable[[], Moments]:
        """As `Simulator.job`. The first cosine and sine rollouts serve as the shared trajectories."""
        design = self.design
        pair = np.zeros((1, 2, design.inputs, design.width)) if x is None else x
        counts = _slices(rollouts, len(pair) * design.width, self.samples_per_job)
        y = self._play(pair, next(counts))
        moments = Moments.empty(design, np.zeros(y[:, :2].shape) if x is None else y[:, :2].copy(), x is None)

        def add(batch: Floats) -> Moments:
            add_recorded(batch, moments.base, design.first, moments.work, moments.sums, moments.grams)
            return moments

        for count in counts:
            add(y)
            y = self._play(pair, count)
        return lambda: add(y)

"""A cell: a block of trials of one function at one setting. It is what is run, sent and stored."""

import hashlib
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, TypeAlias, get_type_hints

import numpy as np

from repro.resources import serial_blas
from repro.sweeps.packing import pack

Trial: TypeAlias = Callable[..., Any]
Samples: TypeAlias = dict[str, Any]


@cache
def library_versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "cvxpy", "clarabel")}


@cache
def code_version(module: str) -> str:
    """A digest of all that a trial can depend on: the library, its own module, and the numerical stack."""
    root = Path(__file__).parents[1]
    files = [
        path
        for part in ("kernels", "systems", "estimation", "algorithm1", "arx")
        for path in sorted((root / part).glob("*.py"))
    ]
    files += [*sorted((root / "studies").glob("*.py")), Path(sys.modules[module].__file__ or "")]
    digest = hashlib.sha256(json.dumps(library_versions()).encode())
    for path in files:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _canonical(value: Any, form: str) -> Any:
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _canonical(value[key], form) for key in sorted(value)}
    if isinstance(value, list | tuple):
        return [_canonical(item, form) for item in value]
    return format(value, form) if isinstance(value, float) else value


@dataclass(frozen=True, eq=False)
class Cell:
    """`trial(rng, **setting)` for each index in `trials`."""

    trial: Trial
    setting: Mapping[str, Any]
    seed: int
    trials: range

    def _digest(self, form: str, *more: Any) -> str:
        name = f"{self.trial.__module__}.{self.trial.__qualname__}"
        text = json.dumps([name, _canonical(self.setting, form), self.seed, *more])
        return hashlib.sha256(text.encode()).hexdigest()

    @cached_property
    def key(self) -> str:
        """Differs whenever the result could."""
        return self._digest(".17g", self.trials.start, self.trials.stop, code_version(self.trial.__module__))

    def stream(self, index: int) -> np.random.Generator:
        """A trial's own generator. It survives edits to the code, new studies, and rounding of the setting."""
        seeds = np.random.SeedSequence(int(self._digest(".9g"), 16), spawn_key=(index,))
        return np.random.Generator(np.random.SFC64(seeds))


def compute(cell: Cell, code: str) -> Samples:
    """Run a cell. `code` is the caller's `code_version`, which a worker must share."""
    if code != code_version(cell.trial.__module__):
        raise ValueError("a worker runs other code or other library versions than this process; install the same")
    with serial_blas():
        results = [cell.trial(cell.stream(index), **cell.setting) for index in cell.trials]
    if not isinstance(results[0], dict):
        return pack(results, get_type_hints(cell.trial)["return"])
    return {name: np.array([result[name] for result in results], float) for name in results[0]}

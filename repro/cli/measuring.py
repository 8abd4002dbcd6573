"""Measuring several claims and questions at once, with progress."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, TypeVar

from tqdm import tqdm

from repro.claims.claim import Claim
from repro.questions.question import Question
from repro.resources import serial_blas
from repro.sweeps.runner import Data, Runner

T = TypeVar("T")


def choose(names: Sequence[str], known: Mapping[str, T], kind: str) -> list[T]:
    """The named items, or all of them."""
    if unknown := [name for name in names if name.lower() not in known]:
        raise ValueError(f"there is no {kind} {unknown[0]!r}; choose from {', '.join(known)}")
    return [known[name] for name in dict.fromkeys(name.lower() for name in names) or known]


def measure_all(run: Runner, sources: Sequence[Claim[Any] | Question[Any]]) -> Iterator[tuple[str, Data]]:
    """(id, data) as each finishes. A few run at once, so that workers do not idle between sweeps."""
    live, cells = sys.stderr.isatty(), 0
    layout = "{n}/{total} measured |{bar}| {elapsed}{postfix}"
    with serial_blas(), tqdm(total=len(sources), bar_format=layout, disable=not live, leave=False) as bar:

        def on_cell() -> None:
            nonlocal cells
            cells += 1
            bar.set_postfix_str(f"{cells} cells computed")

        run.on_cell, pool = on_cell, ThreadPoolExecutor(4)
        try:
            futures = {pool.submit(source.measure, run): source.id for source in sources}
            for done, future in enumerate(as_completed(futures), 1):
                data = future.result()
                bar.update()
                if not live:
                    print(f"[{done}/{len(sources)}] {futures[future]} ({cells} cells computed)", file=sys.stderr)
                yield futures[future], data
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

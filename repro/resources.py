"""Threads and memory."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from repro.validation import whole_number

T = TypeVar("T")


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    """`threads`, or else REPRO_NUM_THREADS, or else NUMBA_NUM_THREADS, or else every core."""
    if threads is not None:
        return whole_number(threads, "threads", 1)
    for name in ("REPRO_NUM_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name):
            return whole_number(int(text) if text.isdecimal() else text, name, 1)
    return cores()


def in_order(jobs: Iterable[Callable[[], T]], threads: int, stop: threading.Event) -> Generator[T, None, None]:
    """Run jobs on a pool, a few ahead, and yield their results in order.

    The pool lives only as long as the call, so a fork or another thread never meets it.
    `stop` is set on the way out, for jobs that are still running after an error or Ctrl-C.
    """
    if threads == 1:
        yield from (job() for job in jobs)
        return
    pending: deque[Future[T]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        for job in jobs:
            pending.append(pool.submit(job))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@cache
def _controller() -> Any:
    return ThreadpoolController()


class _BlasLimit:
    """The limit belongs to the process, so the first caller sets it and the last one lifts it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock, self.users = threading.Lock(), 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            if not self.users:
                self.limit = _controller().limit(limits=1, user_api="blas")
            self.users += 1
        try:
            yield
        finally:
            with self.lock:
                self.users = max(self.users - 1, 0)
                if not self.users:
                    self.limit.restore_original_limits()


# A threaded BLAS rounds differently for each thread count, and fights with our own threads.
serial_blas = _BlasLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=serial_blas.reset)


def require_memory(needed: float, what: str, cure: str) -> None:
    """Refuse work that needs more bytes than the machine, or its container, has."""
    limit = 2.0**40
    with suppress(AttributeError, ValueError, OSError):
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if needed > 2**28:
        with suppress(ValueError, OSError):
            limit = min(limit, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if needed > limit:
        raise ValueError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, and there are {limit / 1e9:,.1f} GB; {cure}"
        )

"""Works on batches side by side. NumPy lets go of Python's lock while it computes."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from threading import Lock
from typing import Any, TypeVar

import numpy as np

Batch = TypeVar("Batch")
Value = TypeVar("Value")

_MOST_THREADS = 4  # beyond these, Python's own share of the work leaves nothing to gain


def thread_count() -> int:
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(max(int(wanted), 1) if wanted.isdecimal() else os.cpu_count() or 1, _MOST_THREADS)


@cache
def _keep_freed_memory() -> None:
    """glibc hands a freed array back to the system unless it has seen a larger one freed (mallopt(3), up to 32 MB).

    Each batch would then fault all its pages in afresh, which takes as long as its arithmetic.
    """
    np.empty(31 << 20, np.uint8)


def in_threads(work: Callable[[Batch], Value], batches: Sequence[Batch]) -> Iterator[Value]:
    """In order, and never far ahead of the reader, so that few results wait in memory."""
    _keep_freed_memory()
    count = min(thread_count(), len(batches))
    if count < 2:
        yield from map(work, batches)
        return
    with ThreadPoolExecutor(count) as pool:
        running: deque[Future[Value]] = deque()
        for batch in batches:
            running.append(pool.submit(work, batch))
            if len(running) > count + 1:
                yield running.popleft().result()
        yield from (each.result() for each in running)


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _SerialBlas:
    """Within it BLAS keeps to one thread: on many small matrices, its own threads double the time.

    The setting belongs to the whole process, so the first to enter makes it and the last to leave restores it.
    """

    def __init__(self) -> None:
        self._lock, self._inside = Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = _pools().limit(limits=1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


SERIAL_BLAS = _SerialBlas()

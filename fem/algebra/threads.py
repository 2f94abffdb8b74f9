"""Works on batches side by side. NumPy lets go of Python's lock while it computes."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from threading import Lock, local
from typing import Any, TypeVar

import numpy as np

Batch = TypeVar("Batch")
Value = TypeVar("Value")

_MOST_THREADS = 4  # beyond these, Python's own share of the work leaves nothing to gain


def thread_count() -> int:
    """No more than the cores that this process may run on, nor than OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()  # a list is for nested levels
    return min(max(int(wanted), 1) if wanted.isdecimal() else cores, cores, _MOST_THREADS)


@cache
def keep_freed_memory() -> None:
    """glibc hands a freed array back to the system unless it has seen a larger one freed (mallopt(3), up to 32 MB).

    Each batch would then fault all its pages in afresh, which takes as long as its arithmetic.
    """
    np.empty(31 << 20, np.uint8)


def in_threads(work: Callable[[Batch], Value], batches: Sequence[Batch]) -> Iterator[Value]:
    """In order, and never far ahead of the reader, so that few results wait in memory."""
    keep_freed_memory()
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
    """Importing threadpoolctl sets a variable for programs with two OpenMP libraries. That is not for us to choose."""
    variable = "KMP_DUPLICATE_LIB_OK"
    was_set = variable in os.environ
    from threadpoolctl import ThreadpoolController

    if not was_set:
        os.environ.pop(variable, None)
    return ThreadpoolController().select(user_api="blas")


def _blas_is_serial() -> bool:
    return all(each["num_threads"] == 1 for each in _pools().info())


class _SerialBlas:
    """Within it BLAS keeps to one thread: on many small matrices, its own threads double the time.

    Only the thread that sets a limit can lift it again. So the first to enter sets it and lifts it as it leaves, and
    any other that enters meanwhile changes nothing.
    """

    def __init__(self) -> None:
        self._turn = Lock()
        self._own = local()  # of each thread: what to undo, for each time that it has entered

    def __enter__(self) -> None:
        with ExitStack() as undo:
            if self._turn.acquire(blocking=False):
                undo.callback(self._turn.release)
                if not _blas_is_serial():
                    undo.enter_context(_pools().limit(limits=1))
                    if not _blas_is_serial():  # another thread of the program holds a limit of its own
                        undo.close()
            vars(self._own).setdefault("entered", []).append(undo.pop_all())

    def __exit__(self, *_: object) -> None:
        self._own.entered.pop().close()


SERIAL_BLAS = _SerialBlas()

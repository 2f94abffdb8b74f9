"""Works on batches side by side. NumPy lets go of Python's lock while it computes."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Batch = TypeVar("Batch")
Value = TypeVar("Value")

_MOST_THREADS = 4  # beyond these, Python's own share of the work leaves nothing to gain


def thread_count() -> int:
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return min(max(int(wanted), 1) if wanted.isdecimal() else os.cpu_count() or 1, _MOST_THREADS)


def in_threads(work: Callable[[Batch], Value], batches: Sequence[Batch]) -> Iterator[Value]:
    """In order, and never far ahead of the reader, so that few results wait in memory."""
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

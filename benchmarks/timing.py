"""Timing that holds on a busy machine."""

import time
from collections.abc import Callable


def best_times(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The shortest run of each job. They take turns, so that a slow spell hits them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def judged(what: str, ratio: float, most: float) -> bool:
    print(f"{what}: {ratio:.2f} (at most {most:g}: {'met' if ratio <= most else 'MISSED'})")
    return ratio <= most

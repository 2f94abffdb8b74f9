"""Timing that holds on a busy machine."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median


def _times(jobs: Sequence[Callable[[], object]], repeats: int) -> list[list[float]]:
    """The jobs take turns, so that a slow spell hits them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for own, job in zip(times, jobs, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return times


def best_times(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    return [min(each) for each in _times(jobs, repeats)]


def median_times(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    return [median(each) for each in _times(jobs, repeats)]


def measured(command: list[str], folder: Path, threads: int = 2, may_fail: bool = False) -> tuple[float, float, str]:
    """Seconds, peak gigabytes and output of one process. Linux counts no less than this process's own memory."""
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "PYTHONPATH": str(Path(__file__).parents[1])}
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=folder, env=environment
    ) as child:
        assert child.stdout
        output, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    if status and not may_fail:
        raise RuntimeError(f"{command[0]} failed: {output[-300:]}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output


def judged(what: str, ratio: float, most: float = 0.0, least: float = 0.0) -> bool:
    met = ratio <= most if most else ratio >= least
    print(f"{what}: {ratio:.2f} (at {'most' if most else 'least'} {most or least:g}: {'met' if met else 'MISSED'})")
    return met

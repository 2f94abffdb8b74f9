"""A study of 1,000 water towers on two processes against one."""

import sys
from functools import partial

import numpy as np

import calotte as ca
from benchmarks.timing import best_times, judged
from calotte.cli import EXAMPLES


def main() -> int:
    study = partial(
        ca.sweep, ca.load(EXAMPLES / "intze-tower.toml"), {"shell.floor.thickness": np.linspace(0.1, 0.4, 1000)}
    )
    one, two = best_times(partial(study, jobs=1), partial(study, jobs=2), repeats=1)
    print(f"one process {one:.1f} s, two {two:.1f} s")
    return int(not judged("times faster", one / two, least=1.7))


if __name__ == "__main__":
    sys.exit(main())

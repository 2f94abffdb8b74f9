"""A study of 1,000 water towers on two processes against one."""

from functools import partial

import numpy as np

import calotte as ca
from benchmarks.timing import best_times
from calotte.cli import EXAMPLES


def main() -> None:
    study = partial(
        ca.sweep, ca.load(EXAMPLES / "intze-tower.toml"), {"shell.floor.thickness": np.linspace(0.1, 0.4, 1000)}
    )
    one, two = best_times(partial(study, jobs=1), partial(study, jobs=2), repeats=1)
    print(f"one process {one:.1f} s, two {two:.1f} s: {one / two:.2f} x")


if __name__ == "__main__":
    main()

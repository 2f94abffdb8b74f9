"""The whole command on a water tank without units, against importing SciPy's sparse solvers."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.timing import best_times, judged


def main() -> int:
    tank = Path(__file__).parent.parent / "tests/cases/linear/water-tank.toml"
    commands = (
        [str(Path(sys.executable).with_name("calotte")), "solve", str(tank)],
        [sys.executable, "-c", "import scipy.sparse.linalg"],
    )
    ours, scipy = best_times(
        *(partial(subprocess.run, each, check=True, capture_output=True) for each in commands), repeats=15
    )
    print(f"calotte solve {ours:.3f} s, import scipy.sparse.linalg {scipy:.3f} s")
    return int(not judged("ratio", ours / scipy, 2))


if __name__ == "__main__":
    sys.exit(main())

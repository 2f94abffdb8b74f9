"""Time and memory of a model of 1,000 shells against one of 100."""

import sys
import tracemalloc
from functools import partial

import calotte as ca
from benchmarks.timing import best_times, judged


def bellows(count: int, supported: bool) -> None:
    """A zigzag of cones with edge bending at every joint, from building the model to its results."""
    model = ca.Model(
        materials={"steel": ca.Material(E=210000, nu=0.3)},
        points={f"p{index}": (1000 + 50 * (index % 2), 300 * index) for index in range(count + 1)},
        shells=[ca.Shell(f"s{index}", f"p{index}", f"p{index + 1}", thickness=8) for index in range(count)],
        supports=[ca.Support("p0", fix="clamped")] * supported,
        loads=[ca.Pressure(1)],
    )
    ca.solve(model).to_dict()


def peak_memory(count: int, supported: bool) -> float:
    tracemalloc.start()
    bellows(count, supported)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    met = True
    for supported in (True, False):
        times = best_times(*(partial(bellows, count, supported) for count in (100, 1000)))
        memory = [peak_memory(count, supported) for count in (100, 1000)]
        print(
            f"{'clamped' if supported else 'free'}: {times[0]:.3f} and {times[1]:.3f} s, "
            f"{memory[0]:.0f} and {memory[1]:.0f} MB"
        )
        met &= judged("  time ratio", times[1] / times[0], 12) & judged("  memory ratio", memory[1] / memory[0], 12)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())

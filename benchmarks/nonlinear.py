"""Forchheimer's hinged strip: the nonlinear solve against a linear one of the same model."""

import sys
from dataclasses import replace

import calotte as ca
from benchmarks.timing import best_times, judged
from calotte.cli import EXAMPLES


def main() -> int:
    model = ca.load(EXAMPLES / "stretching-strip.toml")
    linear = replace(model, analysis=replace(model.analysis, type="linear"))
    times = best_times(lambda: ca.solve(model).to_dict(), lambda: ca.solve(linear).to_dict(), repeats=20)
    print(f"nonlinear {times[0] * 1e3:.1f} ms, linear {times[1] * 1e3:.1f} ms")
    return int(not judged("ratio", times[0] / times[1], 30))


if __name__ == "__main__":
    sys.exit(main())

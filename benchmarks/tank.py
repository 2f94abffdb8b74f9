"""The water tank's base moment to 0.1%: Calotte in process, against CalculiX's axisymmetric solids as a command."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import calotte as ca
from benchmarks.calculix import base_moment, tank_deck
from benchmarks.timing import judged, median_times
from calotte.cli import EXAMPLES


def main() -> int:
    example = ca.load(EXAMPLES / "water-tank.toml")
    tank, finest = (replace(example, analysis=ca.Analysis(tolerance=each), probes=[]) for each in (1e-3, 1e-9))

    def moment(model: ca.Model) -> float:
        return float(ca.solve(model).case().at("wall", 0)["M_s"])

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        converged = base_moment(tank_deck(256), folder)
        deck = next(
            each
            for each in map(tank_deck, (4, 6, 8, 12, 16, 24, 32, 48, 64, 128))
            if abs(base_moment(each, folder) / converged - 1) < 1e-3
        )
        found = base_moment(deck, folder)
        ours, theirs, alone = median_times(
            lambda: moment(tank), lambda: base_moment(deck, folder), lambda: base_moment(deck, folder, 1), repeats=100
        )
    for program, seconds, answer, limit in (
        ("Calotte", ours, moment(tank), moment(finest)),
        ("CalculiX", theirs, found, converged),
        ("CalculiX, one thread", alone, found, converged),
    ):
        print(
            f"{program:21} {1e3 * seconds:5.1f} ms  {abs(answer):.4g} ({answer / limit - 1:+.0e})  "
            f"{seconds / ours:4.1f} x"
        )
    return int(not judged("times faster", theirs / ours, least=10))


if __name__ == "__main__":
    sys.exit(main())

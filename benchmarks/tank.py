"""The water tank's base moment to 0.1%: Calotte in process, against CalculiX's axisymmetric solids as a command."""

import tempfile
from dataclasses import replace
from pathlib import Path

import calotte as ca
from benchmarks.calculix import base_moment, tank_deck
from benchmarks.timing import best_times
from calotte.cli import EXAMPLES


def main() -> None:
    tank = replace(ca.load(EXAMPLES / "water-tank.toml"), analysis=ca.Analysis(tolerance=1e-3), probes=[])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        converged = base_moment(tank_deck(256), folder)
        deck = next(
            each
            for each in map(tank_deck, (4, 6, 8, 12, 16, 24, 32, 48, 64, 128))
            if abs(base_moment(each, folder) / converged - 1) < 1e-3
        )
        theirs, ours = best_times(lambda: base_moment(deck, folder), lambda: ca.solve(tank).case().at("wall", 0))
    print(f"CalculiX {abs(converged):.4g} in {1e3 * theirs:.0f} ms")
    print(
        f"Calotte {abs(ca.solve(tank).case().at('wall', 0)['M_s']):.4g} in {1e3 * ours:.1f} ms: {theirs / ours:.1f} x"
    )


if __name__ == "__main__":
    main()

"""The six lowest modes of two tanks: full, with their sloshing modes too, against empty."""

import sys
from dataclasses import replace
from functools import partial

import calotte as ca
from benchmarks.timing import best_times, judged
from calotte.cli import EXAMPLES


def main() -> int:
    oil_tank = replace(ca.load(EXAMPLES / "earthquake.toml"), spectrum=None, analysis=ca.Analysis())
    broad = replace(
        oil_tank,
        points={"foot": (18.288, 0), "top": (18.288, 12.192)},
        shells=[ca.Shell("wall", "foot", "top", thickness=0.0254)],
        rings=[],
        loads=[ca.Liquid(unit_weight=9.81, level=12.192, case="oil")],
    )
    met = []
    for name, tank in {"oil tank": oil_tank, "broad water tank": broad}.items():
        dry = replace(tank, analysis=ca.Analysis(type="vibration"))
        wet = replace(tank, analysis=ca.Analysis(type="vibration", under="oil", prestress=False))
        empty, full = best_times(partial(ca.solve, dry), partial(ca.solve, wet), repeats=15)
        print(f"{name}: {1e3 * empty:.0f} ms empty, {1e3 * full:.0f} ms full")
        met.append(judged("full against empty", full / empty, most=3))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())

"""A torispherical head's limit pressure to 0.5%: Calotte in process, against CalculiX's axisymmetric solids."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import calotte as ca
from benchmarks.calculix import solid_cells
from benchmarks.timing import best_times, judged, measured

RADIUS, LENGTH, KNUCKLE, CROWN, THICKNESS = 500, 400, 100, 1000, 5
_SEAM = np.arcsin((RADIUS - KNUCKLE) / (CROWN - KNUCKLE))  # the crown's half angle
_TOP_PRESSURE = 1.5
_WITHIN = 0.005


def model(tolerance: float) -> ca.Model:
    head = ca.Head(
        "head",
        at="top",
        facing="up",
        type="torispherical",
        crown_radius=CROWN,
        knuckle_radius=KNUCKLE,
        thickness=THICKNESS,
    )
    return ca.Model(
        materials={"steel": ca.Material(E=200000, nu=0.3, yield_stress=250)},
        points={"foot": (RADIUS, 0), "top": (RADIUS, LENGTH)},
        shells=[ca.Shell("wall", "foot", "top", thickness=THICKNESS)],
        heads=[head],
        supports=[ca.Support("foot", fix=["z", "rotation"])],
        loads=[ca.Pressure(1)],
        analysis=ca.Analysis(type="limit", tolerance=tolerance),
    )


def _stations(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and normals of the mid-surface, for `count` cells in each part. They shrink toward the knuckle."""
    shares = np.interp(np.arange(1, 2 * count + 1) / 2, np.arange(count + 1), np.linspace(0, 1, count + 1) ** 2.5)
    heights = LENGTH * (1 - np.append(shares[::-1], 0))
    slopes = np.pi / 2 - np.linspace(0, np.pi / 2 - _SEAM, 2 * count + 1)[1:]
    angles = np.concatenate([np.full(len(heights), np.pi / 2), slopes, _SEAM * (1 - shares)])
    normals = np.column_stack([np.sin(angles), np.cos(angles)])
    of_knuckle, of_crown = np.split(normals[len(heights) :], 2)
    points = [
        np.column_stack([np.full(len(heights), RADIUS), heights]),
        [RADIUS - KNUCKLE, LENGTH] + KNUCKLE * of_knuckle,
        [0, LENGTH - (CROWN - KNUCKLE) * np.cos(_SEAM)] + CROWN * of_crown,
    ]
    return np.concatenate(points), normals


def deck(count: int, layers: int = 2, least_step: float = 1e-3) -> str:
    """The pressure rises, with small displacements, until a step of `least_step` times its top finds no equilibrium.

    One cell through the wall would have two points there, and the wrong plastic moment.
    """
    points, normals = _stations(count)
    offsets = THICKNESS * np.linspace(-0.5, 0.5, 2 * layers + 1)
    lines, number = solid_cells(points[:, None] + offsets[:, None] * normals[:, None])
    lines += ["*BOUNDARY", *(f"{node},2" for node in number[0]), *(f"{node},1" for node in number[-1])]
    lines += ["*MATERIAL,NAME=MAIN", "*ELASTIC", "200000,0.3", "*PLASTIC", "250,0"]
    lines += ["*SOLID SECTION,ELSET=WALL,MATERIAL=MAIN", "*STEP,INC=1000", "*STATIC"]
    lines += [f"0.1,1,{least_step},1", "*DLOAD"]
    lines += [f"{layers * row + 1},P4,{_TOP_PRESSURE}" for row in range(3 * count)]
    return "\n".join([*lines, "*END STEP", ""])


def last_pressure(text: str, folder: Path, threads: int = 2) -> float:
    """That was carried. CalculiX ends in an error there."""
    (folder / "job.inp").write_text(text)
    measured(["ccx", "job"], folder, threads, may_fail=True)
    rows = [line.split() for line in (folder / "job.sta").read_text().splitlines()[2:]]
    return _TOP_PRESSURE * max((float(row[4]) for row in rows if not row[2].endswith("U")), default=0.0)


def main() -> int:
    usual, finest = model(_WITHIN), model(5e-4)

    def limit(vessel: ca.Model) -> float:
        found = ca.solve(vessel).case().limit
        assert found is not None
        return found.factor

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        converged = last_pressure(deck(32, 4, 1e-4), folder)
        count = next(
            each for each in (4, 6, 8, 12, 16, 24) if abs(last_pressure(deck(each), folder) / converged - 1) < _WITHIN
        )
        text = deck(count)
        carried = last_pressure(text, folder)
        ours, *theirs = best_times(
            lambda: limit(usual), *(partial(last_pressure, text, folder, each) for each in (1, 2)), repeats=30
        )
    found = limit(usual)
    print(f"Calotte  {1e3 * ours:6.0f} ms  {found:.4f} MPa ({found / limit(finest) - 1:+.2%})")
    print(f"CalculiX {1e3 * min(theirs):6.0f} ms  {carried:.4f} MPa ({carried / converged - 1:+.2%}), {3 * count} rows")
    return int(not judged("times faster", min(theirs) / ours, least=10))


if __name__ == "__main__":
    sys.exit(main())

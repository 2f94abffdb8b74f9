"""Drives CalculiX (Debian's calculix-ccx), which is a peer for the benchmarks and never a dependency."""

import os
import subprocess
from pathlib import Path

import numpy as np


def cylinder_deck(radius: float, length: float, thickness: float, pressure: float, around: int, along: int) -> str:
    """A whole steel cylinder of S8R shells with clamped ends, to buckle under an outside pressure."""
    number = 1 + np.arange(2 * around * (2 * along + 1)).reshape(2 * along + 1, 2 * around)
    lines = ["*NODE"]
    for (row, column), node in np.ndenumerate(number):
        if not (row % 2 and column % 2):
            angle = np.pi * column / around
            lines.append(
                f"{node},{radius * np.cos(angle):.9f},{radius * np.sin(angle):.9f},{length * row / (2 * along):.9f}"
            )
    lines.append("*ELEMENT,TYPE=S8R,ELSET=WALL")
    steps = ((0, 0), (0, 2), (2, 2), (2, 0), (0, 1), (1, 2), (2, 1), (1, 0))
    for index, (row, column) in enumerate(np.ndindex(along, around), 1):
        nodes = (number[2 * row + up, (2 * column + over) % (2 * around)] for up, over in steps)
        lines.append(",".join(map(str, (index, *nodes))))
    lines += ["*NSET,NSET=ENDS", *map(str, number[[0, -1]].ravel()), "*BOUNDARY", "ENDS,1,6"]
    lines += [
        "*MATERIAL,NAME=STEEL",
        "*ELASTIC",
        "210000,0.3",
        "*SHELL SECTION,ELSET=WALL,MATERIAL=STEEL",
        str(thickness),
    ]
    # The modes come in pairs, and the pressure acts against the outward normal.
    return "\n".join([*lines, "*STEP", "*BUCKLE", "2,1e-4", "*DLOAD", f"WALL,P,{-pressure}", "*END STEP", ""])


def buckling_factor(deck: str, folder: Path) -> float:
    (folder / "job.inp").write_text(deck)
    environment = os.environ | {"OMP_NUM_THREADS": "2"}
    subprocess.run(["ccx", "job"], cwd=folder, env=environment, check=True, capture_output=True)
    rows = [line.split() for line in (folder / "job.dat").read_text().splitlines()]
    return next(float(row[1]) for row in rows if len(row) == 2 and row[0] == "1")

"""The Scordelis-Lo roof from a mesh file, as a whole command: time and peak memory against the unknowns."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import meshio
import numpy as np

from calotte.sampling import quads

SAG = 0.3019  # converged, with shear
MODEL = """kind = "mesh"
mesh = "roof.vtu"
materials.main = {{ E = 4.32e8, nu = 0, density = 1 }}
shell = [{{ name = "roof", thickness = 0.25 }}]
support = [{{ at = {{ y = 0 }}, fix = ["x", "z"] }}, {{ at = {{ y = 50 }}, fix = ["x", "z"] }}]
load = [{{ type = "area", force = {{ z = -90 }} }}]
probe = [{{ name = "edge", at = [16.0697, 25, 19.1511] }}]
analysis = {{ type = "{analysis}" }}
"""


def write_roof(folder: Path, cells: int, analysis: str = "linear") -> Path:
    angle, y = np.meshgrid(np.radians(np.linspace(-40, 40, cells + 1)), np.linspace(0, 50, cells + 1), indexing="ij")
    points = np.stack([25 * np.sin(angle), y, 25 * np.cos(angle)], axis=-1).reshape(-1, 3)
    meshio.Mesh(points, [("quad", quads(cells + 1, cells + 1))]).write(folder / "roof.vtu")
    (folder / "roof.toml").write_text(MODEL.format(analysis=analysis))
    return folder / "roof.toml"


def measured(command: list[str], folder: Path) -> tuple[float, float, str]:
    """Seconds, peak gigabytes and output of one process."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as child:
        assert child.stdout
        output, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command[0]} failed: {output[-300:]}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output


def main() -> None:
    for cells in map(int, sys.argv[1:] or (80, 256, 410)):
        with tempfile.TemporaryDirectory() as name:
            model = write_roof(Path(name), cells)
            seconds, memory, output = measured(
                [sys.executable, "-m", "calotte", "solve", "--json", str(model)], Path(name)
            )
        results = json.loads(output)
        error = -results["cases"]["default"]["probes"]["edge"]["u_z"] / SAG - 1
        print(f"{results['unknowns']:>9} unknowns  {seconds:6.1f} s  {memory:5.2f} GB  sag {error:+.2%}")


if __name__ == "__main__":
    main()

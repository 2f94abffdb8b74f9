"""One nozzle under six piping cases: Calotte at 1% against CalculiX's S8R shells at the same accuracy.

CalculiX is given Calotte's own graded cells, ever more finely divided, until its stresses all along the junction are
within 1% of that junction's peak from their converged values, in every case. That is what Calotte's estimate promises.
The time in which its peaks alone get there is printed too. Its time for meshing is not counted.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import calotte as ca
from benchmarks.calculix import measured_run
from benchmarks.timing import judged, measured
from fem.binding.attached.structure import AttachedStructure
from fem.binding.binder import bind
from fem.surface.attached.space import AttachedSpace
from meshes.arrays import Floats, Integers

MODEL = """
materials.steel = { E = 210000, nu = 0.3 }
points = { foot = [500, 0], top = [500, 2000] }
shell = [{ name = "wall", from = "foot", to = "top", thickness = 10 }]
nozzle = [{ name = "inlet", on = "wall", at = 0.5, radius = 150, thickness = 8, length = 400 }]
support = [{ at = "foot", fix = "clamped" }, { at = "top", fix = "clamped" }]
""" + "".join(
    f'[[load]]\ntype = "pipe"\nat = "inlet.end"\ncase = "{kind} {axis}"\n{kind} = {{ {axis} = {size} }}\n'
    for kind, size in (("force", 1e4), ("moment", 1e6))
    for axis in "xyz"
)
DIVISIONS, CONVERGED = (1, 2, 3, 4), 6
_TO_NODES = (1 + np.sqrt(3) * np.array([[1, -1], [-1, 1]])) / 2  # from two Gauss points
_TENSOR = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]
_CORNERS = [0, 1, 3, 2]  # of a cell, in the order of its Gauss points


def _at_junction(space: AttachedSpace) -> tuple[Integers, Integers]:
    """The rows of the nine-node cells that touch it, and its nodes."""
    mesh = space.mesh.mesh
    nodes = np.unique(mesh.cells["line3"][mesh.groups["inlet"]["line3"]])
    return np.flatnonzero(np.isin(space.assembly.blocks[0].nodes, nodes).any(axis=1)), nodes


def _deck(space: AttachedSpace) -> Iterator[str]:
    assembly, first = space.assembly, 1
    yield "*NODE"
    yield from (f"{number},{x:.9f},{y:.9f},{z:.9f}" for number, (x, y, z) in enumerate(assembly.points.tolist(), 1))
    for block in assembly.blocks:
        for shell in np.unique(block.shell).tolist():
            yield f"*ELEMENT,TYPE={'S8R' if block.cell.corners == 4 else 'S6'},ELSET=SHELL{shell}"
            for row in np.flatnonzero(block.shell == shell):
                yield ",".join(map(str, (first + row, *block.nodes[row, :8] + 1)))
        first += len(block.nodes)
    yield from ("*ELSET,ELSET=JUNCTION", *map(str, _at_junction(space)[0] + 1))
    yield from ("*NSET,NSET=ENDS", *map(str, np.flatnonzero(assembly.held.any(axis=1)) + 1), "*BOUNDARY", "ENDS,1,6")
    yield from ("*MATERIAL,NAME=STEEL", "*ELASTIC", "210000,0.3")
    for shell, thickness in enumerate(space.mesh.thickness):
        yield from (f"*SHELL SECTION,ELSET=SHELL{shell},MATERIAL=STEEL", str(thickness))
    for loading in space.loadings.values():
        forces = loading.total[:, :3]
        yield from ("*STEP", "*STATIC", "*CLOAD,OP=NEW")
        yield from (f"{node + 1},{axis + 1},{forces[node, axis]:.9e}" for node, axis in np.argwhere(forces))
        yield from ("*EL PRINT,ELSET=JUNCTION,GLOBAL=YES", "S", "*END STEP")


def _along_junction(space: AttachedSpace, printed: list[list[str]]) -> Floats:
    """(place, case). Stresses go from the Gauss points to the faces, and are averaged at the nodes of each wall."""
    (rows, junction), block = _at_junction(space), space.assembly.blocks[0]
    values = np.array([row[2:8] for row in printed if row[0].isdigit()], dtype=float).reshape(-1, len(rows), 2, 2, 2, 6)
    at_corners = np.einsum("ia,jb,kc,leabcs->eijkls", _TO_NODES, _TO_NODES, _TO_NODES, values)
    at_corners = at_corners.reshape(len(rows), 2, 4, -1, 6).swapaxes(1, 2)  # (cell, corner, face, case, component)
    nodes, found = block.nodes[rows][:, _CORNERS], []
    shared = junction[: len(junction) // (2 * space.plan.divisions)]  # the skeleton's nodes, which every division has
    for shell in np.unique(block.shell[rows]):
        for node in shared:
            there = (nodes == node) & (block.shell[rows, None] == shell)
            # CalculiX ties the thickness at a junction. The stress across the wall that this causes is left out.
            normal = block.directors[rows][:, _CORNERS][there][0]
            in_plane = np.eye(3) - np.outer(normal, normal)
            stress = in_plane @ at_corners[there].mean(axis=0)[..., _TENSOR] @ in_plane
            squares = 1.5 * np.sum(stress**2, axis=(-2, -1)) - np.trace(stress, axis1=-2, axis2=-1) ** 2 / 2
            found.append(np.sqrt(squares))
    return np.concatenate(found)


def _calculix(first: AttachedSpace, divisions: int, folder: Path) -> tuple[float, Floats]:
    space = AttachedSpace(first.structure, replace(first.plan, divisions=divisions))
    seconds, memory, printed = measured_run("\n".join(_deck(space)) + "\n", folder)
    stresses, cells = _along_junction(space, printed), len(space.mesh.shell)
    print(f"CalculiX, {cells} cells: {seconds:.1f} s, {memory:.2f} GB, {stresses.max(axis=0).round(2)}", flush=True)
    return seconds, stresses


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.toml").write_text(MODEL)
        command = [sys.executable, "-m", "calotte", "solve", "model.toml", "--json"]
        seconds, memory, output = min(measured(command, folder) for _ in range(3))
        cases = json.loads(output)["cases"].values()
        ours = [each["nozzles"]["inlet"]["max_von_mises"]["value"] for each in cases]
        error = max(each["error_estimate"] for each in cases)
        print(f"Calotte: {seconds:.1f} s, {memory:.2f} GB, {np.round(ours, 2)}, estimated error {error:.1%}")
        structure = bind(ca.load(folder / "model.toml"))
        assert isinstance(structure, AttachedStructure)
        first = AttachedSpace(structure)
        _, converged = _calculix(first, CONVERGED, folder)
        peaks = converged.max(axis=0)
        for divisions in DIVISIONS:
            theirs, stresses = _calculix(first, divisions, folder)
            miss, of_peaks = (
                np.abs(each / peaks).max() for each in (stresses - converged, stresses.max(axis=0) - peaks)
            )
            print(f"  off by {miss:.1%} along the junction, and by {of_peaks:.1%} in its peak")
            if miss <= 0.01:
                break
        else:
            print("CalculiX has not reached 1%, so it needs longer still.")
    met = [judged("times faster", theirs / seconds, least=5), judged("gigabytes", memory, most=1.0), error <= 0.01]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())

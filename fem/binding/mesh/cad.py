"""The checks of a CAD file that need the model: its unit, and its gaps against the walls' thickness."""

import numpy as np

from fem.errors import Findings, InputError
from fem.model.model import Model
from fem.model.parts import thickness_of
from fem.remarks import Note
from meshes.surface.cad import CadMesh

_NEAR = 1.5  # thicknesses


def check_cad(model: Model, mesh: CadMesh, findings: Findings) -> None:
    if not isinstance(model.merge, bool):
        raise InputError("`merge` is for a mesh's nodes; close the gap between the faces in the CAD file, and drop it")
    if model.fold_angle is not None:
        raise InputError("`fold_angle` is for a mesh; a CAD file has its own folds, so drop it")
    thickest = max((each for each in map(thickness_of, model.shells) if isinstance(each, float)), default=0.0)
    findings.warnings.append(_unit_remark(model, mesh, thickest))
    if _is_too_small(mesh, thickest):
        return
    near = {name: gap for name, gap in mesh.gaps.items() if gap.width < _NEAR * thickest}
    corners = mesh.points[mesh.cells["triangle6"][:, :3]]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    doubled = np.isin(mesh.face + 1, [int(name.split()[1]) for name in near if name.startswith("face")])
    if areas[doubled].sum() > 0.8 * areas.sum():
        raise InputError(
            "its faces lie in pairs a wall's thickness apart, so they are the skin of a solid. Export the "
            "mid-surfaces alone"
        )
    if edges := [name for name in near if name.startswith("edge")]:
        gap, more = near[edges[0]], f" So it is for {len(edges) - 1} more edge(s)." if len(edges) > 1 else ""
        findings.warnings.append(
            f'mesh: the free "{edges[0]}" ends {gap.width:.2g} short of "{gap.face}", and is NOT joined to it.{more} '
            "If the walls are welded, extend their mid-surfaces until they meet."
        )


def _is_too_small(mesh: CadMesh, thickness: float) -> bool:
    return bool(np.ptp(mesh.points, axis=0).max() < 4 * thickness)


def _unit_remark(model: Model, mesh: CadMesh, thickest: float) -> str:
    extents = np.ptp(mesh.points, axis=0)
    size = " x ".join(f"{each:.4g}" for each in extents * (extents > 1e-9 * extents.max()))
    size += f" {model.units.length}" if model.units else ""
    if _is_too_small(mesh, thickest):
        return f"mesh: the part measures only {size}, and a wall is {thickest:g} thick. Check the file's length unit."
    if not mesh.has_unit:
        return Note(f"mesh: a BREP file has no unit, so its lengths are taken as the model's. It measures {size}.")
    if model.units is None:
        return f"mesh: the model has no `units`, so the part is taken in millimetres, and measures {size}. Add `units`."
    return Note(f"mesh: converted from the file's unit, the part measures {size}.")

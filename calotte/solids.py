"""A shape as pyvista surfaces with the true wall thickness, and a field's values on them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from calotte import skins
from calotte.sampling import Sheet, in_space, quads, sheets, stations_across, waves_of
from fem.profile.fields import FACES
from fem.readings import profile_view
from fem.results import CaseResults
from fem.shapes import Peak, Shape
from meshes.arrays import Floats

BY_FACE = ("von_mises", "sigma_s", "sigma_t", "sigma_st", "sigma_1", "sigma_2")  # each face shows its own values


class Solid(NamedTuple):
    body: Any  # with the field as "value"
    stiffeners: list[Any]
    outlines: list[Any]
    peak: Floats
    turn: float  # of the eye about z


def _values(fields: Mapping[str, Floats], displacement: Floats, field: str, face: str) -> Floats:
    if field == "displacement":
        return np.linalg.norm(displacement, axis=-1)
    return fields[f"{field}_{face}" if field in BY_FACE else field]


def _patch(points: Floats, values: Floats | None = None) -> Any:
    import pyvista

    patch = pyvista.PolyData.from_regular_faces(points.reshape(-1, 3), quads(*points.shape[:2]))
    if values is not None:
        patch["value"] = values.ravel()
    return patch


def _wall(sheet: Sheet, field: str) -> Iterator[Any]:
    """Both faces, both cuts and both rims of one shell, each with its normal pointing out of the wall."""
    points = np.stack([sheet.points + side * sheet.thickness[..., None] / 2 * sheet.normals for side in FACES.values()])
    values = np.stack([_values(sheet.fields, sheet.displacement, field, face) for face in FACES])
    for part in (np.s_[1], np.s_[0, ::-1], np.s_[::-1, :, 0], np.s_[:, :, -1], np.s_[:, 0], np.s_[::-1, -1]):
        yield _patch(points[part], values[part])


def _rings(shape: Shape, across: Floats) -> Iterator[Any]:
    # A ring is drawn a little past the cut, so that its end and the wall's do not flicker through each other.
    across = across + np.linspace(-1, 1, len(across)) * 3e-4 * np.ptp(across)
    for ring in profile_view(shape).structure.rings:
        outline = (
            np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
            / 2
            * (ring.section.size or np.sqrt(ring.section.area))
        )
        corners = in_space(profile_view(shape).structure, ring.centroid + outline, across, places=True)
        yield from (_patch(corners[side : side + 2]) for side in range(4))
        yield from (_patch(corners[[[0, 1], [3, 2]], end]) for end in (0, -1))


def _parts(shape: Shape, peak: Peak) -> tuple[list[Sheet], Floats]:
    """A case is cut open through its peak, which is turned to the front. A mode is whole, and drawn deformed."""
    revolved, is_case = profile_view(shape).structure.geometry.revolved, isinstance(shape, CaseResults)
    across = stations_across([shape], cut_open=is_case)
    if is_case:
        across = across + np.radians(peak.angle or 0)
        return list(sheets(shape, across)), across
    across = np.append(across, 2 * np.pi) if revolved else across
    scale = profile_view(shape).structure.geometry.size / max(30, 2 * (waves_of(shape) or 0))
    return [replace(each, points=each.points + scale * each.displacement) for each in sheets(shape, across)], across


def _joined(patches: list[Any]) -> Any:
    return patches[0].append_polydata(*patches[1:])


def of_profile(shape: Shape, field: str, peak: Peak) -> Solid:
    import pyvista

    (parts, across), structure = _parts(shape, peak), profile_view(shape).structure
    cuts = [
        pyvista.lines_from_points((sheet.points + side * sheet.thickness[..., None] / 2 * sheet.normals)[:, end])
        for sheet in parts
        for side in FACES.values()
        for end in (0, -1)
        if isinstance(shape, CaseResults)
    ]
    return Solid(
        _joined([patch for sheet in parts for patch in _wall(sheet, field)]),
        [_joined(rings)] if (rings := list(_rings(shape, across))) else [],
        [_joined(cuts)] if cuts else [],
        in_space(structure, np.array([peak.position]), np.array([peak.y or across[0]]), places=True)[0, 0],
        across[0] if structure.geometry.revolved else 0.0,
    )


def of_mesh(shape: Shape, field: str, peak: Peak) -> Solid:
    """Whole, and seen from the side of the peak. A mode is drawn deformed."""
    import pyvista

    view = skins.mesh_view(shape)
    moved, cells, recovery = skins.displacement(view), skins.facets(view), view.recovery
    points = recovery.points + moved * (0 if isinstance(shape, CaseResults) else view.size / 30)
    faces = np.stack([points + side * view.thickness[:, None] / 2 * recovery.normal for side in FACES.values()])
    values, edges = np.stack([_values(view.fields, moved, field, face) for face in FACES]), skins.rim(cells)
    across = [0, 0, 1, 1], edges[:, [0, 1, 1, 0]]
    patches = []
    for place, corners in ((0, cells[:, ::-1]), (1, cells), (across, np.arange(2 * edges.size).reshape(-1, 4))):
        patches.append(pyvista.PolyData.from_regular_faces(faces[place].reshape(-1, 3), corners))
        patches[-1]["value"] = values[place].ravel()
    outlines = [pyvista.line_segments_from_points(faces[:, edges].reshape(-1, 3))] if len(edges) else []
    behind = peak.position[1] > recovery.points[:, 1].mean() + 0.1 * view.size
    return Solid(_joined(patches), [], outlines, np.array(peak.position), np.pi * behind)

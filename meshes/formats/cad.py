"""STEP, IGES and BREP, through Netgen and the Open CASCADE that it brings. This runs in a child process."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from meshes.arrays import Floats, Integers
from meshes.errors import GeometryError
from meshes.surface.cad import CadMesh, Gap
from meshes.surface.mesh import BLANK, MeshBuilder, by_value, edge_keys, some_of
from meshes.surface.patches import DEGREE, MOST_POINTS, Patches, edges_of, lattice

_TOUCHING = 1e-5  # of the part's size
_NARROW = 0.05  # of the part's size: a wider gap is not measured
# Cells to a radius of curvature, and to the part's size. Netgen fails on some faces at one size and not at the next.
_FINENESSES = ((2.5, 8), (2.2, 7), (2.9, 10), (3.4, 12), (4.0, 16), (5.0, 24))
_MOST_CELLS = 5000  # above it, a coarser first mesh leaves more room for refining
_KEYS = {"face": "faces", "edge": "edges", "vertex": "vertices"}
_NO_NAMES = (None, "", "NONE")


class _Cells(NamedTuple):
    mesh: Any
    corners: Integers
    face: Integers
    points: Floats  # on the lattice of each


def read_cad(path: Path, suffix: str) -> CadMesh:
    """`suffix` is the usual one of the file's format, by which Netgen chooses its reader."""
    from netgen import occ

    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "part" + suffix)
        copy.write_bytes(path.read_bytes())
        shape = _joined(occ.OCCGeometry(str(copy)).shape)
    parts = {kind: _in_order(getattr(shape, key), shape) for kind, key in _KEYS.items()}
    labels = {}
    for kind, of_kind in parts.items():
        for number, each in enumerate(of_kind, 1):
            labels[f"{kind} {number}"] = None if each.name in _NO_NAMES else each.name
            each.name = f"{kind} {number}"
    return _as_mesh(_meshed(shape, parts["face"]), parts, labels, _size(shape), has_unit=suffix != ".brep")


def _box(shape: Any) -> Floats:
    return np.array([(each.x, each.y, each.z) for each in shape.bounding_box])


def _size(shape: Any) -> float:
    return float(np.ptp(_box(shape), axis=0).max())


def _joined(shape: Any) -> Any:
    """Faces share an edge wherever they touch or cross. A loose edge or vertex on a face becomes part of it."""
    from netgen import occ

    if len(shape.solids):
        raise GeometryError(
            f"it holds {len(shape.solids)} solid(s), but a shell is given by its mid-surface and a thickness. Export "
            "the mid-surfaces alone, as faces or sheet bodies"
        )
    faces = list(dict.fromkeys(shape.faces))
    if not faces:
        raise GeometryError("it holds no faces; export the shell's mid-surfaces")
    of_faces, of_edges = {each for face in faces for each in face.edges}, set(shape.edges)
    loose = [each for each in dict.fromkeys(shape.edges) if each not in of_faces]
    on_edges = {each for edge in of_edges for each in edge.vertices}
    loose += [each for each in dict.fromkeys(shape.vertices) if each not in on_edges]
    shape.LimitTolerance(_TOUCHING * _size(occ.Compound(faces)))
    return occ.Compound(list(dict.fromkeys(occ.Glue([*faces, *loose]).faces)))


def _in_order(parts: Sequence[Any], whole: Any) -> list[Any]:
    """By their centres' z, y and x, and then their size, so that the numbers do not depend on the file's order."""
    step = 1e-4 * np.pi * _size(whole)  # no round measure lies on the border of such a step

    def key(part: Any) -> tuple[float, ...]:
        centre, size = (part.p, 0.0) if hasattr(part, "p") else (part.center, part.mass)
        return round(centre.z / step), round(centre.y / step), round(centre.x / step), size

    return sorted(dict.fromkeys(parts), key=key)


def _meshed(shape: Any, faces: Sequence[Any]) -> _Cells:
    areas, failed = np.array([each.mass for each in faces]), np.ones(len(faces), dtype=bool)
    finenesses = list(_FINENESSES)
    for fineness in finenesses:
        if not (cells := _cells(shape, *fineness)):
            continue
        if len(cells.face) > _MOST_CELLS and fineness == _FINENESSES[0]:
            finenesses[1:1] = [(1.5, 5), (1.8, 6), (2.45, 8)]
            continue
        # Netgen goes on past a face that it cannot mesh, and may curve a cell over its neighbour.
        own = _areas(cells.points)
        failed = np.abs(np.bincount(cells.face, own, len(faces)) / areas - 1) > 2e-3
        failed[cells.face[own <= 0]] = True
        if not failed.any():
            return cells
    places = (
        f"[{each.center.x:.5g}, {each.center.y:.5g}, {each.center.z:.5g}]" for each in np.array(faces, object)[failed]
    )
    raise GeometryError(
        f"{failed.sum()} of its faces cannot be meshed, with their centres at {some_of(places, 3)} in millimetres; "
        "split or simplify them, or mesh the part yourself"
    )


def _cells(shape: Any, to_a_radius: float, to_the_size: int) -> _Cells | None:
    from netgen import meshing, occ

    try:
        mesh = occ.OCCGeometry(shape).GenerateMesh(
            maxh=_size(shape) / to_the_size,
            curvaturesafety=to_a_radius,
            grading=0.5,
            closeedgefac=0.5,
            perfstepsend=meshing.MeshingStep.MESHSURFACE,
        )
        mesh.Curve(DEGREE)
    except meshing.NgException:
        return None
    cells, (xi, eta) = mesh.Elements2D().NumPy(), lattice(3).T
    if not len(cells):
        return None
    points = np.zeros((len(cells), len(xi), 3))
    mesh.CalcElementMapping(np.column_stack([1 - xi - eta, xi]), points)
    faces = np.array([int(name.split()[1]) - 1 for name in mesh.GetRegionNames(dim=2)])
    return _Cells(mesh, cells["nodes"][:, :3].astype(np.intp) - 1, faces[cells["index"] - 1], points)


def _areas(points: Floats) -> Floats:
    """Of the patches, from the flat triangles of their lattices. One that is folded has none."""
    from scipy.spatial import Delaunay

    corners = points[:, Delaunay(lattice(3) @ [[1, 0], [0.5, 0.87]]).simplices]
    spanned = np.cross(corners[:, :, 1] - corners[:, :, 0], corners[:, :, 2] - corners[:, :, 0]) / 2
    areas = np.linalg.norm(spanned, axis=2)
    is_folded = (np.matvec(spanned, spanned.sum(axis=1)) < 0) & (areas > 1e-3 * areas.mean(axis=1, keepdims=True))
    return areas.sum(axis=1) * ~is_folded.any(axis=1)


def _as_mesh(
    cells: _Cells, parts: dict[str, list[Any]], labels: dict[str, str | None], size: float, has_unit: bool
) -> CadMesh:
    corners, count = np.pad(cells.corners, ((0, 0), (0, 1)), constant_values=BLANK), cells.corners.max() + 1
    edges, builder = edges_of(corners), MeshBuilder()
    nodes = np.hstack([cells.corners, count + edges.of_cells[:, :3]])
    points = np.zeros((nodes.max() + 1, 3))
    points[nodes] = cells.points[:, np.array([0, 2, 4, 1, 3, 5]) * DEGREE // 2]
    own_names = set(labels.values())

    def names(label: str) -> list[str]:
        """A name of the file hides a default one that reads the same."""
        return [each for each in (labels[label], None if label in own_names else label) if each]

    rows = builder.add("triangle6", nodes)
    for face, own in by_value(cells.face):
        for name in names(f"face {face + 1}"):
            builder.name(name, "triangle6", rows[own])
    lines, of_lines = cells.mesh.Elements1D().NumPy(), cells.mesh.GetRegionNames(dim=1)
    keys, sharing, free = edge_keys(edges.ends, 2, count)[:, 0], np.bincount(edges.of_cells[:, :3].ravel()), {}
    for index, own in by_value(lines["index"].astype(np.intp)):
        ends, label = lines["nodes"][own, :2].astype(np.intp) - 1, of_lines[index - 1]
        ends = ends[np.isin(edge_keys(ends, 2, count)[:, 0], keys)]
        found = np.searchsorted(keys, edge_keys(ends, 2, count)[:, 0])
        if len(found) and label in labels:
            builder.add("line3", np.column_stack([ends, count + found]), names(label))
            if np.all(sharing[found] == 1):
                face = cells.face[np.any(edges.of_cells == found[0], axis=1)][0]
                free[label] = face, points[count + found[[len(found) // 4, len(found) // 2, 3 * len(found) // 4]]]
    for number, vertex in enumerate(parts["vertex"], 1):
        nearest = np.linalg.norm(points[:count] - (vertex.p.x, vertex.p.y, vertex.p.z), axis=1).argmin()
        builder.add("vertex", np.array([nearest]), names(f"vertex {number}"))

    areas = _areas(cells.points)
    inside = {
        f"face {face + 1}": (face, cells.points[own[np.argsort(-areas[own])[:3]], 3 * DEGREE :].mean(axis=1))
        for face, own in by_value(cells.face)
    }
    return CadMesh(
        **vars(builder.finish(points)),
        patches=Patches(corners, np.pad(cells.points, ((0, 0), (0, MOST_POINTS - cells.points.shape[1]), (0, 0)))),
        face=cells.face,
        labels=labels,
        gaps=dict(_gaps(free | inside, parts["face"], _NARROW * size)),
        has_unit=has_unit,
    )


def _gaps(samples: dict[str, tuple[int, Floats]], faces: Sequence[Any], widest: float) -> Iterator[tuple[str, Gap]]:
    """`samples` are a few points of each part, and the face that they lie on."""
    from netgen import occ

    low, high = np.array([_box(each) for each in faces]).swapaxes(0, 1)
    for name, (own, points) in samples.items():
        widths = np.full((len(points), len(faces)), np.inf)
        for row, point in enumerate(points):
            at_least = np.linalg.norm(np.maximum(low - point, 0) + np.maximum(point - high, 0), axis=1)
            at_least[own] = np.inf
            for face in np.argsort(at_least):
                if at_least[face] > min(widest, widths[row].min()):
                    break
                widths[row, face] = occ.Vertex(occ.Pnt(*point)).Distance(faces[face])
        if (width := widths.min(axis=1).max()) < widest:
            yield name, Gap(f"face {widths[0].argmin() + 1}", float(width))

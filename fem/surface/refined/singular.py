"""The points where shell theory is singular, or may be. A ball round each is left out when two meshes are compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from elements.arrays import unit
from elements.surface.lines import line_tangents
from fem.binding.mesh.loads import OnNodes
from fem.binding.mesh.structure import MeshStructure
from fem.binding.mesh.wording import place_of
from fem.remarks import Note
from fem.results.results import CaseResults, Singularity
from fem.surface.meshed.corners import loose_ends, singular_nodes, singular_peak_warning
from fem.surface.meshed.judging import point_loads_among
from fem.surface.meshed.recovery import Recovery
from fem.surface.meshed.view import mesh_view
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import BLANK

_CORNER = 2 * np.sin(np.radians(10) / 2)  # a line that turns by more has a corner
_TIP = np.cos(np.radians(5))
_MOST_NAMED = 3
_SURELY_SINGULAR = ("point load", "point support")


@dataclass(frozen=True, eq=False)
class SingularPoints:
    places: Floats
    causes: Sequence[str]
    shells: Sequence[str]
    radii: Floats

    def nearest(self, points: Floats) -> tuple[Integers, Floats]:
        """The ball that each point lies in, or BLANK, and its distance from the nearest one's centre."""
        if not len(self.places):
            return np.full(len(points), BLANK), np.full(len(points), np.inf)
        distances, found = map(np.asarray, KDTree(self.places).query(points))
        return np.where(distances <= self.radii[found], found, BLANK), distances

    def clear(self, points: Floats) -> Flags:
        return self.nearest(points)[0] == BLANK

    def surely(self) -> "SingularPoints":
        rows = [index for index, cause in enumerate(self.causes) if cause in _SURELY_SINGULAR]
        causes, shells = ([each[row] for row in rows] for each in (self.causes, self.shells))
        return SingularPoints(self.places[rows], causes, shells, self.radii[rows])

    def named(self, index: int) -> Singularity:
        return Singularity(
            place_of(self.places[index]), self.shells[index], self.causes[index], float(self.radii[index]), ()
        )


def singular_points(
    structure: MeshStructure, case: CaseResults, reactions: Floats, loads: Sequence[OnNodes]
) -> SingularPoints:
    view = mesh_view(case)
    recovery = view.recovery
    causes: dict[int, str] = {}
    least_force = 0.01 * case.max_von_mises.value * view.thickness.min() ** 2
    known = singular_nodes(view, reactions, point_loads_among(loads), least_force)
    for cause, nodes in reversed([*known, *_suspects(structure, recovery, loads)]):
        causes |= dict.fromkeys(nodes.tolist(), cause)
    site_of, thickness = np.empty(len(view.unknowns), np.intp), np.zeros(len(view.unknowns))
    site_of[recovery.node] = np.arange(recovery.count)
    np.maximum.at(thickness, recovery.node, view.thickness)
    sites = site_of[list(causes)]
    radii = np.clip(2 * thickness[list(causes)], view.size / 200, view.size / 20)
    shells = [view.shell_names[each] for each in recovery.shell[sites]]
    places = recovery.points[sites] * (np.abs(recovery.points[sites]) > 1e-9 * view.size)  # without round-off
    return SingularPoints(places, list(causes.values()), shells, radii)


def _suspects(structure: MeshStructure, recovery: Recovery, loads: Sequence[OnNodes]) -> Iterator[tuple[str, Integers]]:
    """Whether the stresses are finite at these depends on the angles and the walls."""
    bound, topology = structure.bound, structure.bound.topology
    normals = np.concatenate([recovery.normal[each.ravel()] for each in recovery.sites])
    yield "tip", np.unique(topology.node[np.vecdot(normals, topology.normals) < _TIP])
    for each in loads:
        yield "end of a line load", loose_ends([each.selection.lines])

    borders = topology.node[np.delete(topology.edges, topology.pairs[recovery.inside].ravel(), axis=0)]
    lines = np.concatenate([borders, *(each.nodes for each in bound.assembly.beams)])
    lines = lines[np.unique(lines[:, 2], return_index=True)[1]]
    mirrored = np.concatenate([np.empty(0, np.intp), *(each.nodes for each in structure.planes)])
    lines = lines[~np.isin(lines[:, 2], mirrored)]
    ends, outward = lines[:, :2].ravel(), unit(line_tangents(topology.points[lines])[:, :2]) * [[1], [-1]]
    count, pull = np.bincount(ends, minlength=len(topology.points)), np.zeros(topology.points.shape)
    np.add.at(pull, ends, outward.reshape(-1, 3))
    for plane in structure.planes:  # there a line goes on as its mirror image
        alone = plane.nodes[count[plane.nodes] == 1]
        pull[alone] -= np.outer(pull[alone] @ plane.normal, plane.normal)
    yield "corner", np.flatnonzero((count > 2) | (np.linalg.norm(pull, axis=1) > _CORNER))


def singular_remarks(
    case: CaseResults, points: SingularPoints, unsettled: Integers
) -> tuple[list[Singularity], list[str]]:
    """Of the balls in which two meshes disagree. Only one that holds the peak stress or a probe is worth a warning."""
    view, subject = mesh_view(case), f'case "{case.name}"'
    peak, *of_probes = points.nearest(
        np.array([case.max_von_mises.position, *(each.position for each in view.spots.values())])
    )[0].tolist()
    at_peak = [points.named(peak)] if peak in unsettled else []
    remarks = [singular_peak_warning(case.name, each) for each in at_peak]
    for probe, ball in zip(view.spots, of_probes, strict=True):
        if ball in unsettled:
            each = points.named(ball)
            remarks.append(
                f'{subject}: the probe "{probe}" lies within {each.radius:.3g} of the {each.cause} at {each.point}, '
                "where shell theory is singular. Its stresses depend on the mesh, and the error estimate does not "
                "cover it."
            )
    if len(unsettled := np.setdiff1d(unsettled, [peak, *of_probes])):
        named = [points.named(each) for each in unsettled[:_MOST_NAMED]]
        places = ", ".join(f'the {each.cause} at {each.point} on "{each.on}"' for each in named)
        more = f" and {len(unsettled) - len(named)} more" if len(unsettled) > len(named) else ""
        remarks.append(
            Note(
                f"{subject}: the stresses do not settle at {places}{more}. The error estimate leaves out what lies "
                f"within {points.radii[unsettled].max():.3g} of such a point."
            )
        )
    return at_peak, remarks

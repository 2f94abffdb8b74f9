"""The points of a revolution or a prism where shell theory is singular, and which no refinement would settle."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fem.binding.distributions import Polyline
from fem.binding.profile.axis import axis_ends
from fem.model.loads import LineLoad
from fem.remarks import Note
from fem.results.results import Results, Singularity
from fem.results.shapes import Peak
from fem.surface.generated.grid import Grid
from fem.surface.generated.spacing import spikes
from meshes.arrays import Floats

JUMP = "jump in a line load"


class SingularPoint(NamedTuple):
    singularity: Singularity
    place: Floats


def share_that_reaches(distance: Floats) -> Floats:
    """Of an error at this many radii from a singular point: how much of it is felt beyond that radius."""
    return np.minimum(distance, 1) ** 4


def singular_points(grid: Grid) -> list[SingularPoint]:
    """The radius of a point load, a point support or a tip is two of this grid's cells."""
    structure, geometry = grid.structure, grid.structure.geometry
    causes = [(joint, angle, "point load") for joint, angle in sorted(spikes(structure))]
    for end in axis_ends(structure):
        cause = "point load" if end.loaded else "point support" if end.held else end.bare_cause
        causes.append((geometry.ends[end.member, end.side], 0.0, cause))
    cells, found = grid.at_cell_nodes(grid.nodes[grid.rows]), []
    for joint, angle, cause in causes:
        node = grid.nodes[joint, np.abs(grid.theta - angle % (2 * np.pi)).argmin()]
        around, place = np.any(cells == node, axis=1), grid.points[node]
        radius = 2 * float(np.linalg.norm(grid.points[cells[around]] - place, axis=-1).max())
        member = geometry.members[grid.mesh.owner[around.argmax() // grid.cells_across]]
        found.append(SingularPoint(Singularity(list(geometry.joints)[joint], member.name, cause, radius, ()), place))
    return [*found, *_jumps(grid)]


def _jumps(grid: Grid) -> Iterator[SingularPoint]:
    """At a step in a line load's table, and where it runs into a diaphragm, the stress depends on the way there."""
    structure, geometry, found = grid.structure, grid.structure.geometry, set()
    for action in (action for case in structure.cases for _, action in case.actions):
        if isinstance(action.load, LineLoad) and isinstance(action.distribution, Polyline) and action.joint is not None:
            angles, steps, _ = action.distribution.corners
            angles = angles[np.abs(steps) > 1e-9].round(12) % (2 * np.pi)
            found |= {(action.joint, angle) for angle in angles[angles <= grid.edges[-1] + 1e-9].tolist()}
    for joint, angle in sorted(found):
        member, side = geometry.meeting_at(joint)[0]
        radius = 0.5 * float(np.sqrt(member.thickness_at(side) * geometry.size / 2))
        place = grid.points[grid.nodes[joint, np.abs(grid.theta - angle).argmin()]]
        yield SingularPoint(Singularity(list(geometry.joints)[joint], member.name, JUMP, radius, ()), place)


def singular_remarks(results: Results, singular: Sequence[SingularPoint]) -> Iterator[str]:
    """A tip or a jump is only worth a note, unless a peak lies in the jump."""
    peaks = np.array([_place_of(case.max_von_mises) for case in results.cases.values()])
    is_serious: dict[str, bool] = {}
    for each, place in singular if results.cases else ():
        text = (
            f'Shell theory is singular at the {each.cause} "{each.point}" of "{each.on}". Within {each.radius:.3g} of '
            "it, the stresses depend on the mesh, and the error estimate does not cover them."
        )
        holds_peak = each.cause == JUMP and np.linalg.norm(peaks - place, axis=1).min() < each.radius
        is_serious[text] = is_serious.get(text, False) or holds_peak or each.cause not in ("tip", JUMP)
    return (text if serious else Note(text) for text, serious in is_serious.items())


def _place_of(peak: Peak) -> Floats:
    if len(peak.position) == 3:
        return np.array(peak.position)
    (r, z), angle = peak.position, np.radians(peak.angle or 0.0)
    return np.array([r * np.cos(angle), r * np.sin(angle) + (peak.y or 0.0), z])

"""A nozzle's neck must pass through no wall and no other neck, and should lead out of the vessel."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.binding.attached.holes import ROUND, Hole
from fem.binding.profile.geometry import Geometry
from fem.errors import InputError
from fem.model.attachments import Nozzle
from meshes.arrays import Floats

_ALONG = np.linspace(0, 1, 60)


def _walls_crossed(geometry: Geometry, lines: Floats) -> list[str]:
    """By lines of (line, point, 3). They are followed in the plane of r and z."""
    path = np.hypot(lines[..., 0], lines[..., 1]) + 1j * lines[..., 2]
    start, step, crossed = path[:, :-1, None], np.diff(path)[..., None], []
    for member in geometry.members:
        wall = member.curve.evaluate(np.linspace(0, 1, 200))[0] @ [1, 1j]
        corner, edge = wall[:-1], np.diff(wall)
        # Two segments cross if the ends of each lie on both sides of the other.
        of_wall = _side(step, corner - start) * _side(step, corner + edge - start)
        of_path = _side(edge, start - corner) * _side(edge, start + step - corner)
        if np.any((of_wall <= 0) & (of_path < 0)):
            crossed.append(member.name)
    return crossed


def _side(direction: np.ndarray, offset: np.ndarray) -> Floats:
    return np.sign((direction.conj() * offset).imag)


def _lines_of_neck(hole: Hole, nozzle: Nozzle) -> Floats:
    """From a little beyond the junction to the end."""
    start = hole.junction[:: len(ROUND) // 24] + nozzle.thickness / 2 * hole.bore.axis
    return start[:, None] + np.outer(nozzle.length - hole.bore.height(start), _ALONG)[..., None] * hole.bore.axis


def check_neck(hole: Hole, holes: Sequence[Hole], geometry: Geometry) -> None:
    if not isinstance(hole.part, Nozzle):
        return
    lines = _lines_of_neck(hole, hole.part)
    for wall in _walls_crossed(geometry, lines):
        raise InputError(f'its neck passes through "{wall}", and is not joined to that; shorten it, or turn it')
    for other in holes:
        if other is not hole and isinstance(other.part, Nozzle):
            (distance, angle), height = other.bore.polar(lines), other.bore.height(lines)
            beyond_host = height > other.heights_between(other.junction, angle)
            if np.any((distance < other.radius) & beyond_host & (height < other.part.length)):
                raise InputError(f"its neck passes through that of {other.part.label}; shorten one, or turn it")


def inward_warnings(hole: Hole, geometry: Geometry) -> Iterator[str]:
    """Its axis meets a wall ahead, and none behind."""
    reach = hole.host_thickness + 3 * geometry.size * _ALONG**2
    ahead, behind = (hole.bore.center + np.outer(side * reach, hole.bore.axis)[None] for side in (1, -1))
    if isinstance(hole.part, Nozzle) and _walls_crossed(geometry, ahead) and not _walls_crossed(geometry, behind):
        yield (
            f'{hole.part.label}: it points INTO the vessel, as the outer face of "{hole.part.on}" does. If it should '
            "point out, swap that shell's `from` and `to`."
        )

"""Where shell theory is singular on the axis: a cone's tip, a pole of fibres, and a force that acts at a point."""

from dataclasses import dataclass

import numpy as np

from elements.sections.section import E11, E22, K11, K22
from fem.binding.profile.structure import ProfileStructure
from meshes.arrays import Flags, Floats
from meshes.profile.mesh import ProfileMesh

TIP_SHARE = 1 / 32  # a bare tip is far milder than a point force, and needs only this much of the zone
_TIP_SLOPE = 2e-3  # near a tip the forces go as r^(1.5 slope^2), which below this is level to about 1e-5
_UNEVEN = 1.1


@dataclass(frozen=True)
class AxisEnd:
    """An end of a member on the axis that is, or under some load may be, singular."""

    member: int
    side: int  # 0 where the member starts, 1 where it ends
    level: bool  # whether it meets the axis at exactly a right angle
    tip: bool  # whether it is so far from level, or from isotropic, that it matters under any load
    loaded: bool
    held: bool  # by a support or another shell, through which a force can pass
    zone: float  # the fraction of the member within which a point force has no meaning
    fibres_meet: bool = (
        False  # whether the wall is in some way stiffer along s than around, so that stresses are unbounded
    )

    @property
    def bare_cause(self) -> str:
        """Of its singularity, without a force there."""
        return "meeting of the fibres" if self.fibres_meet else "tip"

    def fraction(self, distance: Floats | float) -> Floats:
        return np.abs(self.side - np.asarray(distance))

    def within(self, mesh: ProfileMesh, distance: float) -> Flags:
        return (mesh.owner == self.member) & (np.abs(self.side - (mesh.start + mesh.end) / 2) < distance)

    def cuts(self, tolerance: float) -> Floats:
        """Halving toward the axis, so far that the unresolved last element has no effect outside the zone."""
        depth = tolerance if self.loaded or self.held else TIP_SHARE * np.sqrt(tolerance) / 10
        distances = self.zone * 2.0 ** np.arange(np.floor(np.log2(min(depth, TIP_SHARE / 16))), -np.log2(self.zone) - 1)
        return self.fraction(distances[distances > 1e-10])


def axis_ends(structure: ProfileStructure) -> list[AxisEnd]:
    geometry = structure.geometry
    if not geometry.on_axis.any():
        return []
    loaded = {action.joint for case in structure.cases for _, action in case.actions}
    sideways = bool(structure.pads) or not all(case.symmetric for case in structure.cases)
    supported = {each.joint for each in structure.restraints if each.direction == "z" or sideways}
    meeting = np.bincount(geometry.ends.ravel())
    found = []
    for index, side in np.argwhere(geometry.on_axis[geometry.ends]).tolist():
        member = geometry.members[index]
        joint = geometry.ends[index, side]
        slope = member.curve.evaluate(np.array(float(side)))[1][1]
        tip, held = bool(abs(slope) > _TIP_SLOPE), bool(joint in supported or meeting[joint] > 1)
        section, thickness = member.wall.section, member.thickness_at(np.full(1, side))
        fibres_meet = not section.isotropic and _is_stiffer_along(
            section.at_radius(0 * thickness).stiffness(thickness)[0]
        )
        tip |= not section.isotropic
        reach = min(float(member.thickness_at(side)) / 2, geometry.size / 100)
        if tip or held or joint in loaded:
            zone = min(reach / member.curve.length, 0.125)
            found.append(AxisEnd(index, side, bool(abs(slope) < 1e-9), tip, joint in loaded, held, zone, fibres_meet))
    return found


def _is_stiffer_along(stiffness: Floats) -> bool:
    """Near a pole its forces go as r^(k - 1), where k^2 is its stiffness around over that along.

    Stretching and bending are coupled, so the two values of k^2 are the eigenvalues of that quotient.
    """
    along, around = (stiffness[np.ix_(terms, terms)] for terms in ([E11, K11], [E22, K22]))
    return bool(np.linalg.eigvals(np.linalg.solve(along, around)).real.min() < 1 / _UNEVEN)

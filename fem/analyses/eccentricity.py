"""Warns where a force along a wall acts off its centroid at a rim, and so bends it as the real one may not be."""

from collections.abc import Iterator

import numpy as np

from elements.sections.section import E11, G1, K11, STRAINS, Section
from fem.binding.profile.structure import ProfileStructure
from fem.results.results import Results
from meshes.arrays import Floats
from meshes.profile.curves import R

_NOTABLE = 0.1  # of the peak stress


def may_be_eccentric(structure: ProfileStructure) -> bool:
    is_drawn = any(each.drawn != "middle" or each.corrosion for each in structure.geometry.members)
    return is_drawn or bool(structure.sections.reading_names)


def eccentric_rim_warnings(structure: ProfileStructure, results: Results) -> Iterator[str]:
    geometry = structure.geometry
    is_rim = (np.bincount(geometry.ends.ravel()) == 1) & ~geometry.on_axis
    restraints = [*structure.restraints, *(each for pads in structure.pads for each in pads.restraints)]
    is_rim[[each.joint for each in restraints if each.direction == "rotation"]] = False
    for index, side in np.argwhere(is_rim[geometry.ends]).tolist():
        member = geometry.members[index]
        radius = np.array(geometry.positions[geometry.ends[index, side], R])
        section, thickness = member.wall.section.at_radius(radius), member.thickness_at(float(side))
        law, middle = section.stiffness(thickness), section.middle(thickness) or 0.0
        arm = law[E11, K11] / law[E11, E11]  # of the wall's centroid
        across = {"angle": np.arange(0, 360, 15)} if geometry.revolved else {}
        for name, case in results.cases.items():
            values = case.at(member.name, member.in_shell(float(side)), **across)
            # A moment that is given with the force takes the bending out again.
            bending = values["M_s"] - (arm - middle) * values["N_s"]
            stress = _stress_by(section, thickness, np.minimum(np.abs(values["N_s"] * arm), np.abs(bending)).max())
            if stress > max(_NOTABLE * case.max_von_mises.value, 1e-9 * float(section.modulus(thickness))):
                centre = "the centroid of the wall" if section.reading_names else "the middle of the wall"
                mend = "there, hold" if section.reading_names else "in the middle, draw that end by its middle, or hold"
                yield (
                    f'case "{name}": at the rim "{member.ends[side]}" the force along the wall acts on the drawn line, '
                    f"{abs(arm):.3g} from {centre}, and bends it by a stress of {stress:.3g}. If it really acts "
                    f"{mend} its `rotation`."
                )


def _stress_by(section: Section, thickness: Floats, moment: float) -> float:
    forces = list(moment * np.eye(STRAINS)[K11])
    of_faces = [float(face.s) for face in section.face_stresses(thickness, forces[:G1])]
    return max(map(abs, [*of_faces, float(section.readings(thickness, forces, None).get("sigma_stringers", 0.0))]))

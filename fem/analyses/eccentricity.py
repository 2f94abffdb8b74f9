"""Warns where a force along a wall acts on a drawn face at its rim, and so bends it as the real one may not be."""

from collections.abc import Iterator

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.results.results import Results

_NOTABLE = 0.1  # of the peak stress


def eccentric_rim_warnings(structure: ProfileStructure, results: Results) -> Iterator[str]:
    geometry = structure.geometry
    is_rim = (np.bincount(geometry.ends.ravel()) == 1) & ~geometry.on_axis
    restraints = [*structure.restraints, *(each for pads in structure.pads for each in pads.restraints)]
    is_rim[[each.joint for each in restraints if each.direction == "rotation"]] = False
    for index, side in np.argwhere(is_rim[geometry.ends]).tolist():
        member = geometry.members[index]
        thickness = member.thickness_at(float(side))
        if (arm := structure.sections[index].middle(thickness)) is None:
            continue
        across = {"angle": np.arange(0, 360, 15)} if geometry.revolved else {}
        for name, case in results.cases.items():
            values = case.at(member.name, member.in_shell(float(side)), **across)
            # A moment that is given with the force takes the bending out again.
            moment = np.minimum(np.abs(values["N_s"] * arm), np.abs(values["M_s"])).max()
            stress = 6 * moment / thickness**2
            if stress > max(
                _NOTABLE * case.max_von_mises.value,
                1e-9 * structure.sections[index].bounds(thickness).stretching / thickness,
            ):
                yield (
                    f'case "{name}": at the rim "{member.ends[side]}" the force along the wall acts on the drawn line, '
                    f"{abs(arm):.3g} from the middle of the wall, and bends it by a stress of {stress:.3g}. If it "
                    "really acts in the middle, draw that end by its middle, or hold its `rotation`."
                )

"""What is reported of each nozzle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem.binding.mesh.selection import select
from fem.model.added_walls import end_of
from fem.results.fields import FACES
from fem.results.results import NozzleResults, vector
from fem.surface.attached.ends import mean_motion
from fem.surface.attached.view import AttachedView
from meshes.arrays import Floats


def _membrane_stress(fields: dict[str, Floats], thickness: Floats) -> Floats:
    along, across, shear = fields["N_s"], fields["N_t"], fields["N_st"]
    return np.sqrt(along**2 - along * across + across**2 + 3 * shear**2) / thickness


def nozzle_results(view: AttachedView) -> Iterator[tuple[str, NozzleResults]]:
    membrane = _membrane_stress(view.fields, view.thickness)
    for nozzle in view.model.nozzles:
        peaks, sites = [], view.junction_sites(nozzle.name)
        for face, values in (*((face, view.fields[f"von_mises_{face}"]) for face in FACES), (None, membrane)):
            site = int(np.argmax(np.where(sites, values, -1)))
            peaks.append(replace(view.peak_at(site, float(values[site])), face=face))
        rim = select(end_of(nozzle), view.mesh.mesh, view.mesh.topology)
        shift, turn = np.split(np.tensordot(mean_motion(rim, view.mesh.mesh.points), view.unknowns[rim.nodes]), 2)
        at_face = max(peaks[:2], key=lambda peak: peak.value)
        yield nozzle.name, NozzleResults(vector(shift), vector(turn), at_face, peaks[2])

"""What is reported of each nozzle."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from elements.surface.unknowns import TRANSLATIONS
from fem.binding.mesh.selection import select
from fem.model.added_walls import end_of
from fem.results.fields import FACES
from fem.results.results import NozzleResults, vector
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
        shift, turn = _mean_motion(view, end_of(nozzle))
        at_face = max(peaks[:2], key=lambda peak: peak.value)
        yield nozzle.name, NozzleResults(vector(shift), vector(turn), at_face, peaks[2])


def _mean_motion(view: AttachedView, name: str) -> tuple[Floats, Floats]:
    """The rigid motion that fits the rim's shifts best, so that a pipe's load does its work on just that."""
    rim = select(name, view.mesh.mesh, view.mesh.topology)
    shifts, arms = view.unknowns[rim.nodes, TRANSLATIONS], view.mesh.mesh.points[rim.nodes] - rim.center
    second = rim.levers.T @ arms
    turn = np.linalg.solve(np.trace(second) * np.eye(3) - second, np.cross(rim.levers, shifts).sum(axis=0))
    return rim.shares @ shifts / rim.shares.sum(), turn

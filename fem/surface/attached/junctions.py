"""What is reported of each nozzle, and how two meshes of a revolution with attachments differ."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elements.surface.unknowns import TRANSLATIONS
from fem.binding.mesh.selection import select
from fem.model.added_walls import end_of
from fem.model.attachments import Nozzle
from fem.results.buckling_range import NIL_SHARE
from fem.results.fields import FACES
from fem.results.results import NozzleResults, vector
from fem.results.shapes import Shape
from fem.surface.attached.view import AttachedView
from fem.surface.generated.comparison import SingularPoint
from meshes.arrays import Flags, Floats

_STRESSES = tuple(f"von_mises_{face}" for face in FACES)
_MOST_SAMPLES = 6000
_LITTLE = 0.2  # of the vessel's peak: a junction that carries less is measured against this much


def attached_view(shape: Shape) -> AttachedView:
    assert isinstance(shape._view, AttachedView)
    return shape._view


def _junction_sites(view: AttachedView) -> list[Flags]:
    """Of each hole, on both of its walls."""
    return [_on_junction(view, each.hole.part.name) for each in view.structure.collars]


def _on_junction(view: AttachedView, name: str) -> Flags:
    mesh = view.mesh.mesh
    return np.isin(view.recovery.node, mesh.cells["line3"][mesh.groups[name]["line3"]])


def _membrane_stress(fields: dict[str, Floats], thickness: Floats) -> Floats:
    along, across, shear = fields["N_s"], fields["N_t"], fields["N_st"]
    return np.sqrt(along**2 - along * across + across**2 + 3 * shear**2) / thickness


def nozzle_results(view: AttachedView) -> Iterator[tuple[str, NozzleResults]]:
    membrane = _membrane_stress(view.fields, view.thickness)
    for collar, sites in zip(view.structure.collars, _junction_sites(view), strict=True):
        if isinstance(nozzle := collar.hole.part, Nozzle):
            peaks = []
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


def difference(fine: Shape, coarse: Shape, singular: Sequence[SingularPoint], given_strain: float) -> float:
    """The largest in the stresses or displacements against their peaks, and along each junction against its own."""
    view, before = attached_view(fine), attached_view(coarse)
    shell, _, points, fields = view.readings
    regular = np.ones(len(shell), dtype=bool)
    for singularity, place in singular:
        regular &= np.linalg.norm(points - place, axis=1) > singularity.radius
    stress = np.maximum(*(fields[name] for name in _STRESSES))
    chosen = stress > 0.8 * stress[regular].max()
    chosen[np.random.default_rng(0).permutation(len(shell))[:_MOST_SAMPLES]] = True
    chosen &= regular
    old = before.sampled(shell[chosen], points[chosen])
    miss = max(np.abs(fields[name][chosen] - old[name]).max() for name in _STRESSES)
    moved = np.linalg.norm([fields[name][chosen] - old[name] for name in ("u_x", "u_y", "u_z")], axis=0).max()

    modulus, largest, thinnest = view.recovery.wall.modulus.min(), fine.max_displacement.value, view.thickness.min()
    peak = max(
        stress[regular].max(), 1e-3 * modulus * largest * thinnest / view.size**2, NIL_SHARE * modulus * given_strain
    )
    if not peak:
        return 0.0
    along_junctions = [_along_junction(view, before, sites, _LITTLE * peak) for sites in _junction_sites(view)]
    return float(max(miss / peak, moved / max(largest, peak * thinnest / modulus), *along_junctions))


def _along_junction(view: AttachedView, before: AttachedView, sites: Flags, least: float) -> float:
    old = before.sampled(view.recovery.shell[sites], view.recovery.points[sites])
    new = np.array([view.fields[name][sites] for name in _STRESSES])
    return float(np.abs(new - [old[name] for name in _STRESSES]).max() / max(new.max(), least))

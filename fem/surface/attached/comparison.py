"""How two divisions of one skeleton differ, and in which of its cells that difference arises."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from elements.surface.axes import least_turn
from fem.binding.assembly import SurfaceBlock
from fem.results.capacity import has_yielded
from fem.results.fields import FACES, FieldValues
from fem.results.results import CaseResults
from fem.results.shapes import Shape
from fem.surface.attached.corners import LINES_OF_CELL, distance_in_reaches
from fem.surface.attached.plan import AttachedPlan
from fem.surface.attached.view import AttachedView, attached_view
from fem.surface.generated.comparison import Difference
from fem.surface.generated.levels import Level
from fem.surface.generated.singular import SingularPoint, share_that_reaches
from fem.surface.meshed.recovery import Recovery
from fem.surface.meshed.view import named_resultants
from meshes.arrays import Floats, Integers
from meshes.attached.lattice import located, pattern_of

_STRESSES = tuple(f"von_mises_{face}" for face in FACES)
_SHIFTS = ("u_x", "u_y", "u_z")
_LITTLE = 0.2  # of the vessel's peak: a junction that carries less is measured against this much
_UNRESOLVED = 0.6  # a cell that is so long, against the distance at which a corner is read
_NEAR_PEAK = 0.8


def compared(
    singular: Sequence[SingularPoint], fine: Level[AttachedPlan], coarse: Level[AttachedPlan]
) -> dict[str, Difference]:
    differences, pair = {}, None
    for name, case in fine.results.cases.items():
        before = coarse.results.cases.get(name)
        if before is None:
            differences[name] = Difference(0.0, partial(np.zeros, 1))
            continue
        pair = pair or _Pair(attached_view(case), attached_view(before), singular)
        differences[name] = pair.difference(case, before, fine.least_strains[name])
    return differences


class _Pair:
    """The finer mesh is read at the sites of the coarser."""

    def __init__(self, fine: AttachedView, coarse: AttachedView, singular: Sequence[SingularPoint]) -> None:
        self._divisions, own, other = coarse.mesh.divisions, coarse.recovery, fine.recovery
        sites, shapes = _in_finer_cells(own, self._divisions, other, fine.mesh.divisions)
        self._target, column = np.nonzero(np.abs(shapes) > 1e-12)
        self._source, self._weight = sites[self._target, column], shapes[self._target, column]
        axes = other.axes[self._source], other.normal[self._source], own.axes[self._target], own.normal[self._target]
        self._turn, self._coarse = least_turn(*axes), own

        # In radii of the nearest place where shell theory is singular.
        self._distance, _ = distance_in_reaches(coarse.structure, own.points, of_bases=True)
        for singularity, place in singular:
            self._distance = np.minimum(self._distance, np.linalg.norm(own.points - place, axis=1) / singularity.radius)
        # Until a corner is resolved, the error falls only as the cells' size does, and is twice the difference.
        self._safety = np.ones(own.count)
        for sites in own.sites:
            distance = self._distance[sites].clip(max=1e3)
            self._safety[sites[(distance.min(axis=1) < 1) & (np.ptp(distance, axis=1) > _UNRESOLVED)]] = 2
        self._junctions = [coarse.junction_sites(each.hole.name) for each in coarse.structure.collars]
        self._plates = [own.shell == number for number, each in coarse.structure.added.items() if each.is_support]
        self._has_singular_points = bool(singular)

    def _summed(self, values: Floats) -> Floats:
        return np.array([np.bincount(self._target, self._weight * each, self._coarse.count) for each in values])

    def difference(self, fine: CaseResults, coarse: Shape, least_strain: float) -> Difference:
        """The largest in the stresses or displacements against their peaks, and along each junction against its own."""
        view, before, regular = attached_view(fine), attached_view(coarse), self._distance > 1
        stored = self._summed(view.in_axes(self._source, self._turn).T)
        fields = FieldValues(named_resultants(stored), self._coarse.wall)
        stress = np.array([fields[name] for name in _STRESSES])
        shifts = self._summed(np.array([view.fields[name][self._source] for name in _SHIFTS]))
        moved = np.linalg.norm(shifts - [before.fields[name] for name in _SHIFTS], axis=0)[regular].max()

        modulus, largest, thinnest = view.recovery.wall.modulus.min(), fine.max_displacement.value, view.thickness.min()
        least = max(1e-3 * modulus * largest * thinnest / view.size**2, modulus * least_strain)
        peak = max(stress[:, regular].max(), least)
        if not peak:
            return Difference(0.0, partial(np.zeros, 1))
        scale = np.full(self._coarse.count, peak)
        for sites in self._junctions:
            scale[sites] = np.clip(stress[:, sites].max(), _LITTLE * peak, peak)
        for sites in self._plates:  # a web or a rib is sized by its peak, so the rest of it counts less
            scale[sites & (stress.max(axis=0) < _NEAR_PEAK * stress[:, sites & regular].max(initial=0))] /= _LITTLE
        miss = stress - [before.fields[name] for name in _STRESSES]
        moved /= max(largest, peak * thinnest / modulus)
        errors = [moved]
        if not has_yielded(fine):  # else the stresses have kinks that move, and only their peak is compared
            errors.append(np.abs(miss * self._safety / scale)[:, regular].max())
        if not self._has_singular_points:  # the peak may lie between the coarser mesh's nodes
            errors.append(self._safety.max() * abs(fine.max_von_mises.value - coarse.max_von_mises.value) / peak)
        return Difference(float(max(errors)), partial(self._roughness, miss, scale, moved))

    def _roughness(self, miss: Floats, scale: Floats, moved: float) -> Floats:
        """(cell of the skeleton, direction).

        A soft shell also bends as a whole under errors that stress it little. So the difference `moved` in the
        displacements is laid on the cells that depart most from the true surface.
        """
        found, departures = [], [_departure(each) for each in self._coarse.blocks]
        largest = max(each.max() for each in departures) + 1e-9 * self._coarse.bound.assembly.size
        for block, sites, departure in zip(self._coarse.blocks, self._coarse.sites, departures, strict=True):
            start, middle, end = np.moveaxis(miss[:, sites[:, LINES_OF_CELL[block.cell.corners]]], -1, 0)
            in_cells = np.abs((start + end) / 2 - middle).max(axis=(0, 3))
            in_cells = np.minimum(in_cells, np.abs(miss[:, sites]).max(axis=(0, 2))[:, None] / 2)
            in_cells /= scale[sites].min(axis=1, keepdims=True)
            in_cells *= share_that_reaches(self._distance[sites].max(axis=1, keepdims=True))
            in_cells = np.maximum(in_cells, moved / 2 * departure / largest)
            found.append(in_cells.reshape(-1, self._divisions**2, 2).max(axis=1))
        return np.concatenate(found)


def _departure(block: SurfaceBlock) -> Floats:
    """(cell, direction): a parabola of the length h misses an arc of the angle a by about h a^3 / 512."""
    ends = LINES_OF_CELL[block.cell.corners][..., ::2]
    length, angle = (
        np.linalg.norm(np.diff(each[:, ends], axis=3)[..., 0, :], axis=-1)
        for each in (block.positions, block.directors)
    )
    return np.max(length * angle**3, axis=2) / 512


def _in_finer_cells(coarse: Recovery, divisions: int, fine: Recovery, finer_divisions: int) -> tuple[Integers, Floats]:
    """(coarse site, 9): the fine sites round each, and their shape functions there; filled up with zeros."""
    sites, shapes = np.zeros((coarse.count, 9), dtype=np.intp), np.zeros((coarse.count, 9))
    for block, own, others in zip(coarse.blocks, coarse.sites, fine.sites, strict=True):
        corners, count = block.cell.corners, own.shape[1]
        pattern = pattern_of(corners, divisions)
        cell, places = located(corners, finer_divisions, pattern.places[pattern.cells.ravel()])
        own = own.reshape(-1, len(cell))
        sites[own, :count] = others.reshape(len(own), -1, count)[:, cell]
        shapes[own] = np.pad(block.cell.shapes(2 * places - 1 if corners == 4 else places), ((0, 0), (0, 9 - count)))
    return sites, shapes

"""Reads and joins sums of harmonics: the low ones, which contact couples, and the high ones of the loads alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elements.profile.basis import legendre_values
from elements.profile.shell import TRANSLATION, normal_of
from fem.binding.profile.harmonic_shapes import HarmonicShape
from fem.profile.harmonic.bands import BandPart
from fem.profile.harmonic.statics import Response
from fem.profile.harmonic.summation import HarmonicSum, restricted
from fem.results.across import Band, VaryingFields
from meshes.arrays import Floats, Integers
from meshes.profile.mesh import ProfileMesh

_WAVES = 12  # that a picture shows, at least


def sinking_of(fields: VaryingFields, mesh: ProfileMesh, elements: Integers, local: Floats, theta: Floats) -> Floats:
    """At points of any mesh, as (element, point, place)."""
    fractions, normal = mesh.fractions(local)[elements], normal_of(mesh.evaluate(local)[1][elements])
    of_shapes = np.empty((len(fields.series), *fractions.shape))
    for member in np.unique(mesh.owner[elements]).tolist():
        own = mesh.owner[elements] == member
        element, within = fields.mesh.locate(member, fractions[own])
        polynomials = legendre_values(within, fields.series.shape[-1])
        shifts = np.matvec(fields.series[:, :, TRANSLATION][:, element], polynomials)
        of_shapes[:, own] = np.vecdot(shifts, normal[own])
    return np.tensordot(of_shapes, fields.weights(theta).even, (0, 0))


def _above(band: Band, harmonic: int) -> Band:
    return Band(band.first, band.coefficients * (band.first + np.arange(band.coefficients.shape[1]) > harmonic))


def beyond(fields: VaryingFields, harmonic: int) -> VaryingFields | None:
    """Its shorter waves alone, if it has any."""
    bands = [_above(each, harmonic) for each in fields.weightings if isinstance(each, Band)]
    return replace(fields, weightings=bands) if any(each.coefficients.any() for each in bands) else None


def joined(
    held: HarmonicSum, last: int, shapes: Sequence[tuple[HarmonicShape, Response]], low: VaryingFields, error: float
) -> HarmonicSum:
    """The `low` fields with their `shapes`, which have the loads up to the harmonic `last`, and the rest of `held`."""
    (band,), nothing = low.weightings, np.zeros(0)
    assert isinstance(band, Band)
    parts = [BandPart([each for each, _ in shapes], [each for _, each in shapes], band, low, nothing, nothing, nothing)]
    mesh = low.mesh
    for part in held.parts:
        high = _above(part.band, last)
        if high.coefficients.any():
            own = [replace(each, coefficients=row) for each, row in zip(part.shapes, high.coefficients, strict=True)]
            parts.append(replace(part, shapes=own, band=high))
            mesh = mesh.cut(part.fields.mesh.owner, part.fields.mesh.start)
    discretisation = held.discretisation.with_mesh(mesh, held.discretisation.basis.degree)
    series = [restricted(part.fields.mesh, part.fields.series, discretisation) for part in parts]
    orders = max(each.shape[-1] for each in series)
    grid = np.union1d(low.grid.round(14), held.fields.grid) if len(parts) > 1 else low.grid
    fields = VaryingFields(
        mesh,
        np.concatenate([np.pad(each, [(0, 0)] * 3 + [(0, orders - each.shape[-1])]) for each in series]),
        discretisation.end_wall,
        grid[np.diff(grid, prepend=-1) > 1e-9],
        [part.band for part in parts],
        max(held.fields.waves, _WAVES),
        np.array([each.rings[:, 0] for part in parts for each in part.responses]),
    )
    return replace(held, discretisation=discretisation, parts=parts, fields=fields, error=error)

"""Solves the cases that vary around a revolution on beds without tension. One that lifts nowhere stays linear."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elements.profile.basis import line_basis
from fem.binding.profile.actions import ProfileCase
from fem.binding.profile.properties import bed_moduli
from fem.binding.profile.structure import ProfileStructure
from fem.errors import LiftOff, NeedsSurface, lifted
from fem.profile.harmonic.first_meshes import band_mesh
from fem.profile.harmonic.layout import HarmonicLayout
from fem.profile.harmonic.reporting import outcome_of
from fem.profile.harmonic.summation import HarmonicSum, sum_harmonics
from fem.profile.harmonic.totals import check_balance
from fem.profile.lifting.overturning import RigidBalance
from fem.profile.lifting.refinement import LOW_DEGREES, FirstMeshes, LiftingSolver
from fem.profile.lifting.sums import sinking_of
from fem.profile.symmetric.refinement import first_discretisation
from fem.profile.symmetric.reporting import USELESS
from fem.results.answers import Progress
from fem.results.profile_view import ProfileView
from fem.results.results import Outcome
from fem.results.series import SAMPLES
from meshes.profile.mesh import ProfileMesh

DEFAULT_TOLERANCE = 0.01  # the edge of contact is a kink in the load, so the harmonics converge slowly
_ROUND_OFF, _SEATED = 1e-9, 1e-4  # of the sinking into a bed that holds
_MOST_HALVINGS = 6  # toward the edges of a bed. A resultant that lies still closer to one is taken to tip the body.


def solve_on_lifting_beds(
    structure: ProfileStructure, cases: Sequence[ProfileCase], progress: Progress
) -> Iterator[Outcome | LiftOff]:
    holding = replace(structure, beds=[replace(each, tension=True) for each in structure.beds])
    first = first_discretisation(holding)
    layout = HarmonicLayout(first)
    remarks = {case: check_balance(layout, case) for case in cases}
    balances = {case: RigidBalance(structure, layout, case) for case in cases}
    meshes = {case: _mesh_that_holds(structure, balances[case], band_mesh(first, 1, 1)) for case in cases}
    standing = [case for case in cases if meshes[case]]
    sums = dict(zip(standing, sum_harmonics(first, standing, [()] * len(standing), progress), strict=True))
    for case in cases:
        if not (mesh := meshes[case]):
            yield lifted(case.name)
            continue
        found, tolerance = sums[case], structure.tolerance
        least, most = _range_of_sinking(structure, found)
        if least < -_ROUND_OFF * most:
            tolerance = structure.model.analysis.tolerance or DEFAULT_TOLERANCE
            start = FirstMeshes(mesh, band_mesh(first, 1, 1, ()))
            found, contact = LiftingSolver(structure, found, start, tolerance, progress).solve()
            points = contact.harmonics.discretisation.basis.points
            if not balances[case].is_seated(contact.fields, points, _SEATED * max(most, -least)):
                raise NeedsSurface(f'lift-off in case "{case.name}", where nothing presses the structure on its bed')
            if not found.error < max(USELESS, tolerance):
                raise NeedsSurface(f'lift-off in case "{case.name}", which would need too many harmonics')
        model = replace(structure.model, analysis=replace(structure.model.analysis, tolerance=tolerance))
        outcome = outcome_of(replace(structure, model=model), case, found, remarks[case])
        yield outcome._replace(results=replace(outcome.results, _view=ProfileView(structure, found.fields)))


def _mesh_that_holds(structure: ProfileStructure, balance: RigidBalance, mesh: ProfileMesh) -> ProfileMesh | None:
    """The bed acts at the Gauss points, so some must lie beyond the resultant. None if the structure tips or rises."""
    is_bedded = bed_moduli(structure, tension=False) > 0
    off_axis = ~structure.geometry.on_axis[structure.geometry.ends]
    for _ in range(_MOST_HALVINGS + 1):
        if balance.holds(mesh, line_basis(LOW_DEGREES[0], 0).points):
            return mesh
        at_ends = np.column_stack([mesh.start == 0, mesh.end == 1]) & off_axis[mesh.owner]
        mesh = mesh.bisect(is_bedded[mesh.owner] & at_ends.any(axis=1))
    return None


def _range_of_sinking(structure: ProfileStructure, held: HarmonicSum) -> tuple[float, float]:
    """Into the beds without tension. Below zero they would pull."""
    fields = held.fields
    elements = np.flatnonzero(bed_moduli(structure, tension=False)[fields.mesh.owner])
    theta = np.union1d(fields.grid, np.linspace(0, 2 * np.pi, max(361, 64 * fields.waves)))
    sinking = sinking_of(fields, fields.mesh, elements, SAMPLES, theta)
    return float(sinking.min(initial=0.0)), float(sinking.max(initial=0.0))

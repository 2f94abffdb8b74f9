"""Imperfections in the shape of a buckling mode. The perfect structure is solved for it once, whatever mesh follows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from elements.surface.unknowns import TRANSLATIONS
from fem.binding.binder import bind
from fem.binding.imperfections.deviations import MOST_PHASE, Deviation, in_profile
from fem.binding.imperfections.fitting import case_of_mode
from fem.binding.imperfections.sites import site_on_mesh, site_on_profile
from fem.binding.profile.structure import ProfileStructure
from fem.binding.structure import Structure
from fem.errors import AnalysisError, InputError
from fem.model.imperfections import Imperfection
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Analysis
from fem.remarks import Note
from fem.results.profile_view import ProfileView, profile_view
from fem.results.results import BucklingMode, Results
from fem.surface.meshed.locating import Locator
from fem.surface.meshed.view import MeshView, mesh_view
from meshes.arrays import Floats

_ALONG = np.linspace(-1, 1, 33)
_AT_ONCE = 2000  # points
_NOTABLE = 0.03  # of the largest displacement


@dataclass(frozen=True, eq=False)
class ModeOfProfile(Deviation):
    view: ProfileView
    harmonic: int | None
    amplitude: float

    @property
    def waves(self) -> int:
        if self.view.model.kind == "strip":
            return 0
        twists = np.abs(self.view.fields.samples["u_t"]).max() > 1e-6
        return max(self.harmonic or 0, int(twists))

    @cached_property
    def _samples(self) -> tuple[Any, Floats, Floats]:
        position, tangent = (each.reshape(-1, 2) for each in self.view.fields.mesh.evaluate(_ALONG))
        return KDTree(position), position, tangent

    def shift(self, points: Floats) -> Floats:
        return np.concatenate([self._shift(each) for each in np.array_split(points, 1 + len(points) // _AT_ONCE)])

    def _shift(self, points: Floats) -> Floats:
        """That of the nearest place of the profile."""
        model, fields, (tree, position, tangent) = self.view.model, self.view.fields, self._samples
        places, outward = in_profile(points, model.kind == "revolution")
        _, nearest = tree.query(places)
        element, sample = np.divmod(nearest, len(_ALONG))
        beyond = np.vecdot(places - position[nearest], tangent[nearest])
        local = (_ALONG[sample] + 2 * beyond / fields.mesh.lengths[element]).clip(-1.1, 1.1)
        theta = np.pi * points[:, 1] / model.length if model.length else np.arctan2(outward[:, 1], outward[:, 0])
        # A sample at an element's end may be the nearest for a place in its neighbour.
        fractions = fields.mesh.start[element] + (fields.mesh.end - fields.mesh.start)[element] * (1 + local) / 2
        for member in np.unique(fields.mesh.owner[element]).tolist():
            own = fields.mesh.owner[element] == member
            element[own], local[own] = fields.mesh.locate(member, fractions[own].clip(0, 1))
        values = fields.at(element, local[:, None], theta[:, None] % (2 * np.pi))
        u_r, u_t, u_z = (values[name][:, 0] for name in ("u_r", "u_t", "u_z"))
        return self.amplitude * (u_r * outward + u_t * np.cross([0, 0, 1], outward) + u_z * [0, 0, 1])

    def size_along(self, points: Floats) -> Floats:
        """A wave of the number k turns the wall by k times its displacement."""
        values, (_, position, _) = self.view.fields.samples, self._samples
        moves = np.abs(values["rotation"]).max(axis=(1, 2))
        number = float(moves.max())
        places, _ = in_profile(points, self.view.model.kind == "revolution")
        distance, _ = KDTree(position[(moves >= _NOTABLE * number).repeat(len(_ALONG))]).query(places)
        return 0.7 * MOST_PHASE / max(number, 1e-300) + np.asarray(distance) / 2


@dataclass(frozen=True, eq=False)
class ModeOfMesh(Deviation):
    """Meshes that are refined from that of the mode, or for the same buckles, show it."""

    view: MeshView
    amplitude: float

    @property
    def is_symmetric(self) -> bool:
        return False

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.view.recovery, by_shell=False)

    def shift(self, points: Floats) -> Floats:
        sites, shapes = self._locator.find(None, points)
        return self.amplitude * np.vecmat(shapes, self.view.unknowns[self.view.recovery.node[sites], TRANSLATIONS])

    def size_along(self, points: Floats) -> Floats:
        return np.full(len(points), np.inf)


def with_mode_imperfections(structure: Structure, solve: Callable[[Model], Results]) -> Structure:
    model, deviations, remarks = structure.model, list[Deviation](), []
    for index, each in enumerate(model.imperfections):
        if each.type == "mode" and each.amplitude:
            name, case = label("imperfection", index, each), case_of_mode(each, model, structure.cases)
            mode = _mode_of(each, model, case, name, solve)
            deviations.append(_deviation(mode, each.amplitude))
            waves = "" if mode.harmonic is None or model.kind == "strip" else f", harmonic {mode.harmonic}"
            remarks.append(
                Note(f'{name}: it is mode {each.mode or 1} of "{case}", at the factor {mode.factor:.4g}{waves}.')
            )
    if (
        isinstance(structure, ProfileStructure)
        and not structure.on_surface
        and not all(each.is_symmetric for each in deviations)
    ):
        structure = _on_the_surface(model)
        remarks.append(
            Note('The profile elements cannot do an imperfection with waves, so engine = "surface" is used.')
        )
    return replace(structure, deviations=(*structure.deviations, *deviations), remarks=(*structure.remarks, *remarks))


def _on_the_surface(model: Model) -> Structure:
    if model.analysis.engine == "profile":
        raise InputError('analysis, engine: "profile" cannot do a mode with waves; drop the key, or give it waves = 0')
    return replace(bind(replace(model, analysis=replace(model.analysis, engine="surface"))), model=model)


def _mode_of(
    imperfection: Imperfection, model: Model, case: str, name: str, solve: Callable[[Model], Results]
) -> BucklingMode:
    number, own = imperfection.mode or 1, model.analysis
    harmonics = own.harmonics if imperfection.waves is None else [imperfection.waves]
    analysis = Analysis(type="buckling", theory=own.theory, modes=number, under=own.under, harmonics=harmonics)
    try:
        modes = solve(replace(model, imperfections=(), analysis=analysis)).case(case).buckling
    except InputError as error:
        raise error.within(f"{name}, in the search for its mode") from None
    if len(modes) < number:
        raise AnalysisError(f'{name}: the case "{case}" has {len(modes)} buckling mode(s), and no mode {number}')
    return modes[number - 1]


def _deviation(mode: BucklingMode, amplitude: float) -> Deviation:
    """With its largest displacement toward the hollow side."""
    peak = mode.max_displacement
    if isinstance(mode._view, ProfileView):
        structure = profile_view(mode).structure
        stretch, _ = next(structure.geometry.stretches_at(peak.on, np.array([peak.at])))
        fraction, across = float(stretch.own(np.array(peak.at))), peak.y or np.radians(peak.angle or 0.0)
        site = site_on_profile(structure.geometry, structure.sections[stretch.member], stretch.member, fraction, across)
        shape: ModeOfProfile | ModeOfMesh = ModeOfProfile(mode._view, mode.harmonic, 1.0)
    else:
        view = mesh_view(mode)
        site, _ = site_on_mesh(view.recovery.bound, np.ones(len(view.recovery.bound.shell), bool), view.point_of(peak))
        shape = ModeOfMesh(view, 1.0)
    return replace(shape, amplitude=amplitude * (1 if shape.shift(site.position[None])[0] @ site.inward >= 0 else -1))

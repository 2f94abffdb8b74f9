"""Temperatures: given outright, or found by steady conduction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from elements.sections.section import Rise
from fem.model.loads.base import Distributed, Effect, Load, Points
from fem.model.materials import Material
from fem.model.parts import Part
from fem.model.values import units
from fem.model.values.readers import Celsius, Face, Names, Place, not_negative, number, read_by, row

Degrees = Annotated[float, read_by(number(units.TEMPERATURE))]


def _lacking_expansion(material: Material) -> str | None:
    return None if material.expands else "`alpha`" if material.E1 is None else "`alpha1` and `alpha2`"


@dataclass(frozen=True, kw_only=True)
class Temperature(Distributed):
    """A rise in temperature at each face, linear between. Rings take the mean unless `on` is given."""

    type = "temperature"
    inner: Degrees
    outer: Degrees

    acts_on_bars = symmetric = True

    def effect(self, points: Points) -> Effect:
        return Effect(rise=Rise(np.array((self.inner + self.outer) / 2), np.array(self.outer - self.inner)))

    def lacking(self, material: Material, standard_gravity: float | None) -> str | None:
        return _lacking_expansion(material)


@dataclass(frozen=True, kw_only=True)
class HeatFace(Part):
    """What a `face` of some shells touches, between the heights `z`. With no `film`, the face has that temperature."""

    temperature: Celsius
    face: Face
    on: Names | None = None
    film: Annotated[float, read_by(not_negative(units.FILM))] | None = None
    z: Annotated[Sequence[float], read_by(row("[lowest z, highest z]", *[number(units.LENGTH)] * 2))] | None = None


@dataclass(frozen=True, kw_only=True)
class HeatEdge(Part):
    """A point of a profile, or nodes of a mesh, whose temperature is known."""

    at: Place
    temperature: Celsius


@dataclass(frozen=True, kw_only=True)
class Heat(Load):
    """Steady conduction through all shells, from the temperatures at some `faces` and `edges`. Others are insulated."""

    type = "heat"
    faces: Annotated[Sequence[HeatFace], AfterValidator(tuple)] = ()
    edges: Annotated[Sequence[HeatEdge], AfterValidator(tuple)] = ()

    def refusal(self, kind: str) -> str | None:
        if any(each.z and each.z[0] >= each.z[1] for each in self.faces):
            return "the `z` of a face runs from its lowest to its highest; swap them"
        return None if self.faces or self.edges else "it has no temperature; give `faces` or `edges`"

    def lacking(self, material: Material, standard_gravity: float | None) -> str | None:
        return _lacking_expansion(material)


# The two loads that the temperatures of the faces scale.
UNIT_RISES = (Temperature(inner=1.0, outer=0.0), Temperature(inner=0.0, outer=1.0))

"""A model with every name resolved and every cross-check made: what a discretisation starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.cases import Case, bind_cases
from fem.errors import Findings, InputError, listing, look_up
from fem.geometry import Geometry
from fem.layout import build_geometry
from fem.model import Model
from fem.orientation import orientation_warnings
from fem.stiffeners import Stiffener, bind_rings
from fem.supports import Bed, Restraint, bind_supports


@dataclass(frozen=True, eq=False)
class Structure:
    model: Model
    geometry: Geometry
    rings: Sequence[Stiffener]
    restraints: Sequence[Restraint]
    beds: Sequence[Bed]
    cases: Sequence[Case]
    warnings: Sequence[str]


def resolve(model: Model) -> Structure:
    """Raises InputError with every mistake that it finds."""
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, not {type(model).__name__}; read a file with calotte.load")
    findings = Findings()
    geometry = build_geometry(model, findings)
    rings = bind_rings(model, geometry, findings)
    restraints, beds = bind_supports(model.supports, geometry, findings)
    cases = bind_cases(model, geometry, rings, restraints, findings)
    probes = set()
    for probe in model.probes:
        with findings.at(f'probe "{probe.name}"'):
            look_up("shell", probe.on, geometry.groups)
            if probe.name in probes:
                raise InputError("two probes have this name; rename one")
            probes.add(probe.name)
    findings.raise_problems()
    warnings = [*findings.warnings, *orientation_warnings(geometry, cases), *_thick_walls(geometry)]
    return Structure(model, geometry, rings, restraints, beds, cases, warnings)


def _thick_walls(geometry: Geometry) -> list[str]:
    """Shell theory drops terms of the order t / R."""
    thick = []
    for member in geometry.members:
        position, tangent = member.curve.evaluate(np.linspace(0, 1, 17))
        bend = np.linalg.norm(np.diff(tangent, axis=0), axis=1).max() * 16 / member.curve.length
        widest = np.argmax(position[:, 0])
        # A plate has no curvature, and is measured against the whole structure.
        hoop = abs(tangent[widest, 1]) / position[widest, 0] if geometry.revolved else 0.0
        if member.thickness[:, 1].max() * max(bend, hoop, 0.5 / geometry.size) > 0.25:
            thick.append(member.name)
    if not thick:
        return []
    return [
        f"{listing(thick)}: the wall is too thick for shell theory (over a quarter of its radius); check its units."
    ]

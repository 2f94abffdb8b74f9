"""A model with every name resolved and every cross-check made: what a discretisation starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

from fem.cases import Case, bind_cases
from fem.errors import Findings, InputError, look_up
from fem.geometry import Geometry
from fem.layout import build_geometry
from fem.model import Model
from fem.orientation import orientation_warnings
from fem.plausibility import thick_walls, unusual_values
from fem.scope import check_scope
from fem.spreading import place_across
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
    check_scope(model, geometry, rings, restraints, beds, cases, findings)
    probes = set()
    for probe in model.probes:
        with findings.at(f'probe "{probe.name}"'):
            look_up("shell", probe.on, geometry.groups)
            place_across(probe.angle, probe.y, model)
            if probe.name in probes:
                raise InputError("two probes have this name; rename one")
            probes.add(probe.name)
    findings.raise_problems()
    warnings = [
        *findings.warnings,
        *orientation_warnings(geometry, cases),
        *thick_walls(geometry),
        *unusual_values(model),
    ]
    return Structure(model, geometry, rings, restraints, beds, cases, warnings)

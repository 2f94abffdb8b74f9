"""Refuses what the profile elements cannot do, so that it is never approximated in silence."""

from collections.abc import Sequence

from fem.cases import Case
from fem.distributions import Finite
from fem.errors import Findings
from fem.geometry import Geometry
from fem.model import Model
from fem.stiffeners import Stiffener
from fem.supports import Bed, Restraint
from fem.weights import density_of

_SURFACE = 'That needs engine = "surface", which is not available yet'


def check_scope(
    model: Model,
    geometry: Geometry,
    rings: Sequence[Stiffener],
    restraints: Sequence[Restraint],
    beds: Sequence[Bed],
    cases: Sequence[Case],
    findings: Findings,
) -> None:
    kind, analysis, refuse = model.kind, model.analysis.type, findings.problems.append
    varying = [case for case in cases if not case.symmetric]
    if model.analysis.engine == "surface":
        refuse('analysis, engine: "surface" is not available yet; drop the key')
    if model.analysis.modes and analysis not in ("buckling", "vibration"):
        refuse('analysis, modes: it belongs to type = "buckling" or "vibration"; drop it')
    if kind == "prism" and analysis in ("nonlinear", "buckling"):
        refuse(f'analysis, type: the stresses in a prism vary along it, so it has no "{analysis}" analysis. {_SURFACE}')
    elif analysis in ("nonlinear", "buckling"):
        for case in varying:
            if analysis == "nonlinear" or any(each.across and each.across != Finite((1,)) for _, each in case.actions):
                refuse(f'case "{case.name}": its load is not symmetric, so it has no "{analysis}" analysis. {_SURFACE}')
    if kind == "prism" and any(each.displacement for each in restraints):
        refuse("support, displace: a prism's diaphragms cannot follow a line that is displaced; use a line load")

    used = [*(each.material for each in geometry.members), *(each.material for each in rings)]
    for name, material in model.materials.items():
        if analysis == "vibration" and any(each is material for each in used) and not density_of(material, model):
            refuse(f'material "{name}": vibration needs a `density` above zero; add it')

    harmonics = kind == "prism" or varying or (analysis in ("buckling", "vibration") and kind == "revolution")
    if not all(bed.tension for bed in beds) and (varying or kind == "prism" or analysis == "vibration"):
        refuse(f"support, tension: lift-off takes static, symmetric loads on a revolution or a strip. {_SURFACE}")
    for member in geometry.members:
        if harmonics and member.beam_on_ring:
            refuse(f'shell "{member.name}", element: "beam-on-ring" knows symmetric statics alone; drop the key')
    for ring in rings:
        if harmonics and (ring.upright_inertia is None or ring.torsion is None):
            refuse(f'ring "{ring.name}": to bend and twist it needs `I_z` and `J` beside `area` and `I_r`; add them')

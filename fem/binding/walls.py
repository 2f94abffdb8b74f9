"""The wall of a shell or a head, from its material, layers, corrugation and stiffeners."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from elements.sections.corrugated import CorrugatedSection
from elements.sections.drawn import as_drawn
from elements.sections.elastic import SHEAR_FACTOR, ElasticSection
from elements.sections.given import GivenSection
from elements.sections.layered import Layer, LayeredSection
from elements.sections.readings import STIFFENERS
from elements.sections.section import BEND, G12, SHEAR, STRAINS, STRETCH, Section
from elements.sections.stiffened import StiffenedSection, Stiffeners
from elements.sections.turned import strain_map_by
from fem.binding.bars.shapes import StandingShape, shape_of
from fem.binding.structure import material_of
from fem.errors import InputError, listing
from fem.model.materials import Material
from fem.model.model import Model, is_plastic, surroundings_of
from fem.model.parts import Bar, Head, Shell, thickness_of

_KINDS_OF_SKIN = ("layers", "corrugation", "stiffness")
_ASYMMETRY = 1e-4  # of a matrix that is typed with few digits


@dataclass(frozen=True, kw_only=True)
class BoundWall:
    section: Section  # about the drawn surface
    solid: Section  # of a plate that is made as it is, but flat and without stiffeners
    materials: tuple[Material, ...]
    conductivities: tuple[float, float]  # along it, and through it


def solid_wall(material: Material, model: Model) -> BoundWall:
    section, conductivity = material.section(surroundings_of(model)), material.conductivity or 0.0
    return BoundWall(section=section, solid=section, materials=(material,), conductivities=(conductivity,) * 2)


def bind_wall(part: Shell | Head, model: Model, radius: float) -> BoundWall:
    """`radius` is its largest distance from the axis. Raises InputError."""
    if len(kinds := [key for key in _KINDS_OF_SKIN if getattr(part, key)]) > 1:
        raise InputError(f"`{kinds[0]}` and `{kinds[1]}` each say what the wall is made of; keep one")
    wall = _layered(part, model) if part.layers else _of_one_material(part, model)
    if stiffeners := list(_stiffeners(part, wall, model, radius)):
        materials, bars = zip(*stiffeners, strict=True)
        section = StiffenedSection(wall.section, bars, radius)
        wall = replace(wall, section=section, materials=tuple(dict.fromkeys([*wall.materials, *materials])))
    if wall.section.reading_names:
        _check_built_up(part, wall, model)
        _check_sizes(part, model, radius)
    return replace(wall, section=as_drawn(wall.section, part.drawn, part.corrosion))


def _check_built_up(part: Shell | Head, wall: BoundWall, model: Model) -> None:
    if getattr(part, "element", None) == "beam-on-ring":
        raise InputError('element: "beam-on-ring" takes a solid wall of one isotropic material; drop the key')
    if is_plastic(model) and any(each.yield_stress for each in wall.materials):
        raise InputError(
            "only a solid wall of one isotropic metal can yield, and no layered, stiffened or corrugated one. Give it "
            "a material without `yield_stress`, or set `plastic = false` under [analysis]"
        )
    has_one_modulus = len(wall.materials) == 1 and not (part.layers or part.stiffness)
    if not has_one_modulus and any(isinstance(each.E, Sequence) for each in wall.materials):
        raise InputError("in this wall, `E` cannot depend on the temperature; give its materials one value each")


def _check_sizes(part: Shell | Head, model: Model, radius: float) -> None:
    """Keys that would have no effect, and sizes that no real wall has."""
    thickness = part.thickness
    if part.stiffness and (part.corrosion or getattr(part, "courses", None) or not isinstance(thickness, float | None)):
        raise InputError(
            "`stiffness` does not follow the thickness, so it takes no `corrosion`, `courses` or taper. Give each part "
            "of the wall a shell with its own"
        )
    if part.angle and not (part.layers or part.stiffness or material_of(part.material, model).E1):
        raise InputError("`angle` turns only fibres and `stiffness`; stiffeners and crests run along s or t. Drop it")
    if part.corrugation:
        least = max(2 * thickness if isinstance(thickness, float) else 0.0, part.corrugation["depth"] / 10)
        if part.corrugation["pitch"] < least:
            raise InputError("corrugation: no sheet can be folded to so short a `pitch`; check its units")
    for key in STIFFENERS if model.kind == "revolution" else ():
        if (given := getattr(part, key)) and given["depth"] > radius:
            raise InputError(f"{key}: they are deeper than the shell's radius of {radius:.4g}; check their units")


def _of_one_material(part: Shell | Head, model: Model) -> BoundWall:
    material = material_of(part.material, model)
    if getattr(part, "element", None) == "beam-on-ring" and material.nu:
        # Enyedi's beams and rings share their displacement and nothing else, so there is no Poisson effect.
        return replace(solid_wall(replace(material, nu=0.0), model), materials=(material,))
    wall = solid_wall(material, model)
    if part.stiffness:
        return replace(wall, section=GivenSection(_given_matrix(part.stiffness, part.angle), wall.section))
    if part.corrugation:
        if not isinstance(wall.section, ElasticSection):
            raise InputError("corrugation: it needs an isotropic material")
        depth, pitch = part.corrugation["depth"], part.corrugation["pitch"]
        along = "st".index(part.corrugation.get("crests", "t"))
        return replace(wall, section=CorrugatedSection(wall.section, depth, pitch, along))
    if material.E1 is None:
        return wall
    section = LayeredSection((Layer(material.lamina(surroundings_of(model)), 1.0, part.angle),))
    return replace(wall, section=section, solid=section)


def _layered(part: Shell | Head, model: Model) -> BoundWall:
    for key in ("thickness", "courses"):
        if getattr(part, key, None) is not None:
            raise InputError(f"`{key}` and `layers` each set the thickness; keep one")
    if part.corrosion:
        raise InputError("`corrosion` does not go with `layers`; thin the layer that corrodes instead")
    materials, layers = [], []
    for number, given in enumerate(part.layers or (), 1):
        try:
            materials.append(material_of(given.get("material", part.material), model))
        except InputError as error:
            raise InputError(f"layer {number}: {error}") from None
        share, angle = given["thickness"] / thickness_of(part), part.angle + given.get("angle", 0.0)
        layers.append(Layer(materials[-1].lamina(surroundings_of(model)), share, angle))
    along = through = 0.0
    if all(each.lamina.conductivity for each in layers):
        along = sum(each.share * each.lamina.conductivity for each in layers)
        through = 1 / sum(each.share / each.lamina.conductivity for each in layers)
    section, distinct = LayeredSection(tuple(layers)), tuple({id(each): each for each in materials}.values())
    return BoundWall(section=section, solid=section, materials=distinct, conductivities=(along, through))


def _given_matrix(given: Mapping[str, Any], angle: float) -> tuple[float, ...]:
    matrix = np.zeros((STRAINS, STRAINS))
    matrix[STRETCH, STRETCH], matrix[BEND, BEND] = given["A"], given["D"]
    matrix[STRETCH, BEND] = given.get("B", 0.0)
    matrix[BEND, STRETCH] = matrix[STRETCH, BEND].T
    matrix[SHEAR, SHEAR] = given.get("S", SHEAR_FACTOR * matrix[G12, G12] * np.eye(2))
    roots = np.sqrt(np.abs(matrix.diagonal()).clip(min=1e-300))
    scaled = matrix / roots / roots[:, None]
    for name, block in (("A", STRETCH), ("D", BEND), ("S", SHEAR)):
        if np.abs(scaled - scaled.T)[block, block].max() > _ASYMMETRY:
            raise InputError(f"stiffness: `{name}` is not symmetric; check it")
        if np.linalg.eigvalsh(scaled[block, block])[0] < 1e-12:
            raise InputError(f"stiffness: `{name}` is not positive definite, so some strain takes no force; check it")
    if np.linalg.eigvalsh(scaled)[0] < 1e-12:
        raise InputError("stiffness: it is not positive definite, as `B` is too large beside `A` and `D`; check them")
    turn = strain_map_by(angle)
    return tuple((turn.T @ (matrix + matrix.T) / 2 @ turn).ravel().tolist())


def _stiffeners(
    part: Shell | Head, skin: BoundWall, model: Model, radius: float
) -> Iterator[tuple[Material, Stiffeners]]:
    """On a corrugated sheet they stand on the crests."""
    gap = part.corrugation["depth"] / 2 if part.corrugation else 0.0
    for direction, key in enumerate(STIFFENERS):
        if not (given := getattr(part, key)):
            continue
        try:
            if "material" not in given and len(skin.materials) > 1:
                raise InputError(f"the skin has several materials, so name theirs: {listing(model.materials)}")
            material = material_of(given["material"], model) if "material" in given else skin.materials[0]
            shape = _blade_or_tee(given)
            spacing = _spacing(given, model, radius)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        yield (
            material,
            Stiffeners(
                direction=direction,
                lamina=material.lamina(surroundings_of(model)),
                side=-1.0 if given.get("side") == "inner" else 1.0,
                spacing=spacing,
                number=given.get("count", 0),
                width=given["width"],
                depth=given["depth"],
                gap=gap,
                area=shape.area,
                centroid=gap + float(shape.centroid[1]),
                inertia=float(shape.second_moments[1, 1]),
                torsion=shape.torsion,
            ),
        )


def _blade_or_tee(given: Mapping[str, Any]) -> StandingShape:
    width, depth, flange, thickness = given["width"], given["depth"], given.get("flange"), given.get("flange_thickness")
    if thickness and not flange:
        raise InputError("`flange_thickness` needs the width of the flange; add `flange`")
    if flange and (flange < width or (thickness or width) >= depth):
        raise InputError("the `flange` must be wider than their `width`, and thinner than their `depth`")
    kind = "tee" if flange else "flat"
    return shape_of(Bar(shape=kind, height=depth, thickness=width, flange=flange, flange_thickness=thickness))


def _spacing(given: Mapping[str, Any], model: Model, radius: float) -> float | None:
    """None if it changes with the radius."""
    if ("count" in given) == ("spacing" in given):
        raise InputError("give one of `count` and `spacing`")
    if "count" in given and model.kind in ("strip", "mesh"):
        raise InputError(f'kind = "{model.kind}" has no way round to spread a `count` over; give `spacing`')
    spacing = given.get("spacing") or (model.length or 2 * np.pi * radius) / given["count"]
    if spacing < max(given["width"], given.get("flange", 0.0)):
        raise InputError(f"they are wider than their spacing of {spacing:.4g}; check its units")
    return None if "count" in given and model.kind == "revolution" else float(spacing)

"""The peak stresses of built-up walls, layer by layer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from elements.sections.readings import IN_LAYERS, STIFFENERS, TSAI_WU, VON_MISES, of_layer
from fem.binding.structure import material_of
from fem.model.added_walls import added_walls
from fem.model.materials import Material
from fem.model.model import Model
from fem.model.parts import Head, Shell
from fem.results.shapes import Peak, Shape


@dataclass(frozen=True, kw_only=True)
class LayerResults:
    """Each stress is the largest in size anywhere in the layer, with its sign, in the layer's own axes."""

    material: str
    angle: float
    sigma_11: float
    sigma_22: float
    sigma_12: float
    sigma_13: float
    sigma_23: float
    von_mises: float | None  # if it is isotropic
    reserve_factor: float | None  # the least by Tsai-Wu, if it has strengths and any stress


@dataclass(frozen=True, kw_only=True)
class WallResults:
    layers: Sequence[LayerResults] | None  # from the inner face
    stringers: Peak | None  # of their normal stress
    ribs: Peak | None


def parts_with_walls(model: Model) -> list[Shell | Head]:
    return [*model.shells, *model.heads]


def layers_of(part: Shell | Head, model: Model) -> list[tuple[str, float]]:
    """The material and the angle of each. An orthotropic wall is one layer, and any other solid wall has none."""
    own = part.material or next(iter(model.materials))
    if part.layers:
        return [(each.get("material", own), part.angle + each.get("angle", 0.0)) for each in part.layers]
    return [(own, part.angle)] if model.materials[own].E1 and not part.stiffness else []


def materials_of_solid_walls(model: Model) -> dict[str, Material]:
    """Of each shell, head and wall of an attachment whose skin is of one material."""
    parts = parts_with_walls(model)
    hosts = {each.name: each.material for each in parts if not (each.layers or each.stiffness)}
    names = dict(hosts)
    for wall in added_walls(model):
        host = max((each.name for each in parts if f"{wall.part.on}.".startswith(f"{each.name}.")), key=len)
        own = None if wall.lies_in_host else getattr(wall.part, "material", None)
        if own or host in hosts:
            names[wall.name] = own or hosts[host]
    return {name: material_of(each, model) for name, each in names.items()}


def has_von_mises(part: Shell | Head, model: Model) -> bool:
    """Whether that stress means anything in its wall."""
    layers = layers_of(part, model)
    return not part.stiffness and (not layers or any(model.materials[name].E1 is None for name, _ in layers))


def reserve_of(shape: Shape, name: str = TSAI_WU, on: str | None = None) -> Peak | None:
    if name not in shape._view.reading_names:
        return None
    peak = shape.peak(name, on)
    return replace(peak, value=1 / peak.value) if peak.value > 0 else None


def largest_von_mises(shape: Shape, on: str | Sequence[str] | None = None) -> Peak:
    """Of what is isotropic in the walls."""
    if shape._view.reading_names:
        return shape.peak(VON_MISES, on)
    return max((shape.peak(f"von_mises_{face}", on) for face in ("inner", "outer")), key=lambda peak: peak.value)


def wall_results(shape: Shape) -> Iterator[tuple[str, WallResults]]:
    for part in parts_with_walls(shape._view.model) if shape._view.reading_names else ():
        layers = tuple(_layer_results(shape, part)) or None
        stringers, ribs = (shape.peak(f"sigma_{key}", part.name) if getattr(part, key) else None for key in STIFFENERS)
        if layers or stringers or ribs:
            yield part.name, WallResults(layers=layers, stringers=stringers, ribs=ribs)


def _layer_results(shape: Shape, part: Shell | Head) -> Iterator[LayerResults]:
    model = shape._view.model
    for number, (name, angle) in enumerate(layers_of(part, model), 1):
        is_isotropic = material_of(name, model).E1 is None
        reserve = reserve_of(shape, of_layer(TSAI_WU, number), part.name)
        yield LayerResults(
            material=name,
            angle=angle,
            von_mises=shape.peak(of_layer("von_mises", number), part.name).value if is_isotropic else None,
            reserve_factor=reserve.value if reserve else None,
            **{each: shape.peak(of_layer(each, number), part.name).value for each in IN_LAYERS},
        )

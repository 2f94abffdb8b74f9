"""The results on a grid of points, along each shell and across the profile, for tables and pictures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from fem.results.across import VaryingFields
from fem.results.capacity import capacity_of
from fem.results.profile_view import field_names, profile_view, public_name
from fem.results.results import Results
from fem.results.shapes import Shape
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class SampledShell:
    """One shell as arrays of (point along, point across, ...)."""

    name: str
    points: Floats
    normals: Floats
    thickness: Floats
    middle: Floats  # how far that of the wall lies outside the points
    displacement: Floats
    fields: Mapping[str, Floats]


def labelled_shapes(results: Results) -> dict[str, Shape]:
    """Every case and mode, under the name that it has in the result files."""
    shapes: dict[str, Shape] = {}
    for name, case in results.cases.items():
        shapes[name if case.finished else f"{name} (UNFINISHED at factor {case.factor:.6g})"] = case
        shapes |= {f"{name}/buckling {number}": mode for number, mode in enumerate(case.buckling, 1)}
        if mechanism := capacity_of(case):
            shapes[f"{name}/{'limit' if case.limit else 'collapse'}"] = mechanism
    return shapes | {f"vibration {number}": mode for number, mode in enumerate(results.vibration, 1)}


def waves_of(shape: Shape) -> int | None:
    """The highest harmonic that a picture must show; None if nothing varies across the profile."""
    view = profile_view(shape)
    return view.fields.waves if view.model.kind != "strip" and isinstance(view.fields, VaryingFields) else None


def stations_across(shapes: Iterable[Shape], cut_open: bool = False) -> Floats:
    """The angles of a revolution in radians, or the places y of a prism or of a piece of a strip."""
    shapes = list(shapes)
    structure = profile_view(shapes[0]).structure
    waves = max(waves_of(shape) or 0 for shape in shapes)
    if structure.model.kind == "strip":
        return np.array([0, structure.geometry.size / 2])
    if structure.model.length:
        return np.linspace(0, structure.model.length, 1 + max(48, 6 * waves))
    if cut_open:
        return np.linspace(0, np.pi, 1 + max(60, 6 * waves))
    return np.linspace(0, 2 * np.pi, max(72, 8 * waves), endpoint=False)


def place_keyword(structure: ProfileStructure, across: Floats) -> dict[str, Floats]:
    return {"revolution": {"angle": np.degrees(across)}, "prism": {"y": across}}.get(structure.model.kind, {})


def in_space(structure: ProfileStructure, profile: Floats, across: Floats, places: bool = False) -> Floats:
    """Vectors, or `places`, in the plane of the profile as (x, y, z) at each station across it."""
    r, z = profile[:, :1], profile[:, 1:]
    return _turned(
        structure, r, across if places and not structure.geometry.revolved else np.zeros(len(across)), z, across
    )


def _turned(structure: ProfileStructure, r: Floats, t: Floats, z: Floats, across: Floats) -> Floats:
    cos, sin = (np.cos(across), np.sin(across)) if structure.geometry.revolved else (np.ones(len(across)), 0.0)
    return np.stack(np.broadcast_arrays(r * cos - t * sin, r * sin + t * cos, z), axis=-1)


def common_fractions(shapes: Iterable[Shape], shell: str) -> Floats:
    """Places that suit every shape, although each may have a mesh of its own."""
    return np.unique(np.concatenate([profile_view(shape).fractions(shell) for shape in shapes]))


def sheets(
    shape: Shape, across: Floats, along: Mapping[str, Floats] | None = None, only: str | None = None
) -> Iterator[SampledShell]:
    """One for each member. With `only`, just the places `along` that shell are wanted, and not its members' ends."""
    structure = profile_view(shape).structure
    along = along or {name: profile_view(shape).fractions(name) for name in structure.geometry.shell_names}
    for index, member in enumerate(structure.geometry.members):
        fractions = member.of_shell(along.get(member.name, np.empty(0)))
        if len(fractions) and only is None and member.span != (0, 1):
            fractions = np.concatenate([[0], fractions[(fractions > 1e-6) & (fractions < 1 - 1e-6)], [1]])
        if not len(fractions):
            continue
        values = shape.at(member.name, member.in_shell(fractions), **place_keyword(structure, across))
        position, tangent = member.curve.evaluate(fractions)
        fields = {
            name: np.broadcast_to(values[name].reshape(len(fractions), -1), (len(fractions), len(across)))
            for name in (*field_names(structure), "thickness")
        }
        thickness = fields.pop("thickness")
        middle = structure.sections[index].middle(thickness)
        u_r, u_t, u_z = (fields[public_name(structure, name)] for name in ("u_r", "u_t", "u_z"))
        yield SampledShell(
            member.name,
            points=in_space(structure, position, across, places=True),
            normals=in_space(structure, tangent[:, ::-1] * [1, -1], across),
            thickness=thickness,
            middle=0 * thickness if middle is None else middle,
            displacement=_turned(structure, u_r, u_t, u_z, across),
            fields=fields,
        )


def quads(along: int, across: int, closed: bool = False) -> Integers:
    """The cells of a grid, in the order that makes their normal the shell's."""
    index = np.arange(along * across).reshape(along, across)
    if closed:
        index = np.column_stack([index, index[:, 0]])
    return np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)

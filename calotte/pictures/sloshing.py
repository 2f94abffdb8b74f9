"""A sloshing mode as a shape to draw: the structure at rest, with the wave in it."""

from dataclasses import dataclass, replace

from fem.results.liquids import SloshingMode
from fem.results.profile_view import ProfileView
from fem.results.results import Results
from fem.results.shapes import Shape, View
from fem.surface.meshed.view import mesh_view


@dataclass(frozen=True, kw_only=True, eq=False)
class SloshingShape(Shape):
    mode: SloshingMode


def sloshing_shapes(results: Results) -> list[SloshingShape]:
    if not (results.sloshing and results.vibration):
        return []
    view = _at_rest(results.vibration[0])
    return [SloshingShape(_view=view, _surfaces=[each._surface], mode=each) for each in results.sloshing]


def _at_rest(shape: Shape) -> View:
    if isinstance(view := shape._view, ProfileView):
        return replace(view, fields=replace(view.fields, series=0 * view.fields.series))
    meshed = mesh_view(shape)
    return replace(meshed, unknowns=0 * meshed.unknowns, resultants=[0 * each for each in meshed.resultants])

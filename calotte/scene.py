"""The 3D picture: the structure with its true wall thickness, cut open and coloured by a field."""

from typing import Any

import numpy as np

from calotte import solids
from calotte.labels import amount, figure, printable, unit_of
from calotte.skins import mesh_view
from fem.errors import InputError, unknown
from fem.profile.fields import FACES
from fem.readings import field_names, profile_view
from fem.results import BucklingMode, CaseResults, VibrationMode
from fem.shapes import Peak, Shape
from meshes.arrays import Floats

_WINDOW = (1300, 1100)
_EYE = np.array([0.42, -0.85, 0.32])  # faces the cut


def check_field(shape: Shape, field: str) -> None:
    meshed = shape._view.model.kind == "mesh"
    names = tuple(mesh_view(shape).fields) if meshed else field_names(profile_view(shape).structure)
    known = (*(each for each in solids.BY_FACE if f"{each}_outer" in names), "displacement", *names)
    if field not in known:
        raise InputError(unknown("field", field, known))


def _peak(shape: Shape, field: str) -> Peak:
    if field == "displacement":
        return shape.max_displacement
    names = [f"{field}_{face}" for face in FACES] if field in solids.BY_FACE else [field]
    return max((shape.peak(name) for name in names), key=lambda peak: abs(peak.value))


def _heading(shape: Shape, field: str, peak: Peak) -> list[str]:
    if isinstance(shape, BucklingMode | VibrationMode):
        waves = f", harmonic {shape.harmonic}" * (shape.harmonic is not None)
        if isinstance(shape, BucklingMode):
            return [f"Buckling mode at {figure(shape.factor)} times the load{waves}"]
        return [f"Vibration mode at {figure(shape.frequency)} Hz{waves}"]
    assert isinstance(shape, CaseResults)
    unfinished = f", UNFINISHED at {shape.factor:.4g} times the load" * (not shape.finished)
    value = amount(peak.value, field, shape._view.model.units)
    return [f'Case "{shape.name}"{unfinished}', f'Peak (red dot): {value} on "{peak.on}"']


def _frame(plotter: Any, points: Floats, turn: float) -> None:
    """Fits the structure between the heading and the colour bar."""
    level = complex(*_EYE[:2]) * np.exp(1j * turn)
    eye = np.array([level.real, level.imag, _EYE[2]])
    right = np.cross([0, 0, 1], eye)
    axes = np.array([right, np.cross(eye, right), eye])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    seen = points @ axes.T
    size, middle = np.ptp(seen, axis=0), (seen.min(axis=0) + seen.max(axis=0)) / 2
    half_height = max(size[1] / 0.74, size[0] / 0.9 * _WINDOW[1] / _WINDOW[0]) / 2
    focus = (middle - [0, 0.05 * half_height, 0]) @ axes
    plotter.enable_parallel_projection()
    plotter.camera_position = [focus + 3 * size.max() * axes[2], focus, (0, 0, 1)]
    plotter.camera.parallel_scale = half_height
    plotter.reset_camera_clipping_range()


def draw(shape: Shape, field: str, off_screen: bool) -> Any:
    """A pyvista plotter that holds the picture."""
    import pyvista

    model, peak = shape._view.model, _peak(shape, field)
    solid = (solids.of_mesh if model.kind == "mesh" else solids.of_profile)(shape, field, peak)
    body, is_case = solid.body, isinstance(shape, CaseResults)
    signed = not field.startswith(("von_mises", "displacement"))
    top = abs(peak.value) or 1.0
    unit = unit_of(field, model.units) if is_case else "relative"

    plotter = pyvista.Plotter(off_screen=off_screen, window_size=_WINDOW)
    plotter.set_background("white")
    surface = {"smooth_shading": True, "ambient": 0.4, "diffuse": 0.65}
    plotter.add_mesh(
        body,
        scalars="value",
        cmap="coolwarm" if signed else "viridis",
        clim=(-top * signed, top),
        culling="back",  # the two faces of a very thin wall would flicker through each other
        scalar_bar_args={
            "title": f"{field} [{unit}]\n" if unit else f"{field}\n",
            "position_x": 0.2,
            "position_y": 0.025,
            "width": 0.6,
            "height": 0.085,
            "color": "black",
            "fmt": "%.4g",
            "title_font_size": 22,
            "label_font_size": 20,
        },
        **surface,
    )
    for stiffener in solid.stiffeners:
        plotter.add_mesh(stiffener, color="lightgray", **surface)
    for outline in solid.outlines:
        plotter.add_mesh(outline, color="black", line_width=1)
    if is_case:
        plotter.add_mesh(pyvista.Sphere(body.length / 220, solid.peak), color="red")
    heading = [model.title, *_heading(shape, field, peak)]
    # An unescaped dollar sign would start a formula.
    text = printable("\n".join(filter(None, heading))).replace("$", r"\$")
    plotter.add_text(text, position="upper_left", font_size=11, color="black")
    _frame(plotter, body.points, solid.turn)
    plotter.enable_anti_aliasing("ssaa")
    return plotter

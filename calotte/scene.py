"""The 3D picture: the structure with its true wall thickness, cut open and coloured by a field."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from calotte.labels import amount, figure, printable, unit_of
from calotte.sampling import Sheet, in_space, quads, sheets, stations_across, waves_of
from fem.errors import InputError, unknown
from fem.profile.fields import FACES
from fem.readings import field_names
from fem.results import BucklingMode, CaseResults, VibrationMode
from fem.shapes import Peak, Shape
from meshes.arrays import Floats

_BY_FACE = ("von_mises", "sigma_s", "sigma_t")  # shown with each face's own values
_WINDOW = (1300, 1100)
_EYE = np.array([0.42, -0.85, 0.32])  # faces the cut


def check_field(shape: Shape, field: str) -> None:
    known = (*_BY_FACE, "displacement", *field_names(shape._structure))
    if field not in known:
        raise InputError(unknown("field", field, known))


def _peak(shape: Shape, field: str) -> Peak:
    if field == "displacement":
        return shape.max_displacement
    names = [f"{field}_{face}" for face in FACES] if field in _BY_FACE else [field]
    return max((shape.peak(name) for name in names), key=lambda peak: abs(peak.value))


def _values(sheet: Sheet, field: str, face: str) -> Floats:
    if field == "displacement":
        return np.linalg.norm(sheet.displacement, axis=-1)
    return sheet.fields[f"{field}_{face}" if field in _BY_FACE else field]


def _patch(points: Floats, values: Floats | None = None) -> Any:
    import pyvista

    patch = pyvista.PolyData.from_regular_faces(points.reshape(-1, 3), quads(*points.shape[:2]))
    if values is not None:
        patch["value"] = values.ravel()
    return patch


def _wall(sheet: Sheet, field: str) -> Iterator[Any]:
    """Both faces, both cuts and both rims of one shell, each with its normal pointing out of the wall."""
    points = np.stack([sheet.points + side * sheet.thickness[..., None] / 2 * sheet.normals for side in FACES.values()])
    values = np.stack([_values(sheet, field, face) for face in FACES])
    for part in (np.s_[1], np.s_[0, ::-1], np.s_[::-1, :, 0], np.s_[:, :, -1], np.s_[:, 0], np.s_[::-1, -1]):
        yield _patch(points[part], values[part])


def _rings(shape: Shape, across: Floats) -> Iterator[Any]:
    # A ring is drawn a little past the cut, so that its end and the wall's do not flicker through each other.
    across = across + np.linspace(-1, 1, len(across)) * 3e-4 * np.ptp(across)
    for ring in shape._structure.rings:
        outline = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2 * (ring.size or np.sqrt(ring.area))
        corners = in_space(shape._structure, ring.centroid + outline, across, places=True)
        yield from (_patch(corners[side : side + 2]) for side in range(4))
        yield from (_patch(corners[[[0, 1], [3, 2]], end]) for end in (0, -1))


def _heading(shape: Shape, field: str, peak: Peak) -> list[str]:
    if isinstance(shape, BucklingMode):
        return [f"Buckling mode at {figure(shape.factor)} times the load, harmonic {shape.harmonic}"]
    if isinstance(shape, VibrationMode):
        return [f"Vibration mode at {figure(shape.frequency)} Hz, harmonic {shape.harmonic}"]
    assert isinstance(shape, CaseResults)
    unfinished = f", UNFINISHED at {shape.factor:.4g} times the load" * (not shape.finished)
    value = amount(peak.value, field, shape._structure.model.units)
    return [f'Case "{shape.name}"{unfinished}', f'Peak (red dot): {value} on "{peak.on}"']


def _parts(shape: Shape, peak: Peak) -> tuple[list[Sheet], Floats]:
    """A case is cut open through its peak, which is turned to the front. A mode is whole, and drawn deformed."""
    revolved, is_case = shape._structure.geometry.revolved, isinstance(shape, CaseResults)
    across = stations_across([shape], cut_open=is_case)
    if is_case:
        across = across + np.radians(peak.angle or 0)
        return list(sheets(shape, across)), across
    across = np.append(across, 2 * np.pi) if revolved else across
    scale = shape._structure.geometry.size / max(30, 2 * (waves_of(shape) or 0))
    return [replace(each, points=each.points + scale * each.displacement) for each in sheets(shape, across)], across


def _joined(patches: list[Any]) -> Any:
    return patches[0].append_polydata(*patches[1:])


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

    model, peak = shape._structure.model, _peak(shape, field)
    (parts, across), is_case = _parts(shape, peak), isinstance(shape, CaseResults)
    body = _joined([patch for sheet in parts for patch in _wall(sheet, field)])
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
    if rings := list(_rings(shape, across)):
        plotter.add_mesh(_joined(rings), color="lightgray", **surface)
    for sheet in parts:
        for side in FACES.values() if is_case else ():
            edge = sheet.points + side * sheet.thickness[..., None] / 2 * sheet.normals
            for end in (0, -1):
                plotter.add_lines(edge[:, end], color="black", width=1, connected=True)

    if is_case:
        place = in_space(shape._structure, np.array([peak.position]), np.array([peak.y or across[0]]), places=True)
        plotter.add_mesh(pyvista.Sphere(body.length / 220, place[0, 0]), color="red")
    heading = [model.title, *_heading(shape, field, peak)]
    # An unescaped dollar sign would start a formula.
    text = printable("\n".join(filter(None, heading))).replace("$", r"\$")
    plotter.add_text(text, position="upper_left", font_size=11, color="black")
    _frame(plotter, body.points, across[0] if shape._structure.geometry.revolved else 0.0)
    plotter.enable_anti_aliasing("ssaa")
    return plotter

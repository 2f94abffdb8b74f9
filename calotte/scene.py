"""The 3D picture: the structure with its true wall thickness, cut open and coloured by a field."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from calotte.labels import amount, printable, unit_of
from calotte.sampling import Sheet, in_space, quads, sheets, stations_across
from fem.errors import InputError, unknown
from fem.profile.fields import FACES
from fem.readings import field_names
from fem.results import CaseResults, Peak
from meshes.arrays import Floats

DEFAULT_FIELD = "von_mises"
_BY_FACE = ("von_mises", "sigma_s", "sigma_t")  # shown with each face's own values
_WINDOW = (1300, 1100)
_EYE = np.array([0.42, -0.85, 0.32])  # faces the cut


def check_field(case: CaseResults, field: str) -> None:
    known = (*_BY_FACE, "displacement", *field_names(case._structure))
    if field not in known:
        raise InputError(unknown("field", field, known))


def _peak(case: CaseResults, field: str) -> Peak:
    if field == "displacement":
        return case.max_displacement
    names = [f"{field}_{face}" for face in FACES] if field in _BY_FACE else [field]
    return max((case.peak(name) for name in names), key=lambda peak: abs(peak.value))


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


def _rings(case: CaseResults, across: Floats) -> Iterator[Any]:
    # A ring is drawn a little past the cut, so that its end and the wall's do not flicker through each other.
    angles = np.linspace(across[0] - 1e-3, across[-1] + 1e-3, len(across))
    for ring in case._structure.rings:
        size = ring.size or (np.sqrt(ring.area),) * 2
        corners = in_space(
            case._structure,
            ring.centroid + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2 * size,
            angles,
            places=True,
        )
        yield from (_patch(corners[side : side + 2]) for side in range(4))
        yield from (_patch(corners[[[0, 1], [3, 2]], end]) for end in (0, -1))


def _joined(patches: list[Any]) -> Any:
    return patches[0].append_polydata(*patches[1:])


def _frame(plotter: Any, points: Floats) -> None:
    """Fits the structure between the heading and the colour bar."""
    right = np.cross([0, 0, 1], _EYE)
    axes = np.array([right, np.cross(_EYE, right), _EYE])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    seen = points @ axes.T
    size, middle = np.ptp(seen, axis=0), (seen.min(axis=0) + seen.max(axis=0)) / 2
    half_height = max(size[1] / 0.74, size[0] / 0.9 * _WINDOW[1] / _WINDOW[0]) / 2
    focus = (middle - [0, 0.05 * half_height, 0]) @ axes
    plotter.enable_parallel_projection()
    plotter.camera_position = [focus + 3 * size.max() * axes[2], focus, (0, 0, 1)]
    plotter.camera.parallel_scale = half_height
    plotter.reset_camera_clipping_range()


def draw(case: CaseResults, field: str, off_screen: bool) -> Any:
    """A pyvista plotter that holds the picture."""
    import pyvista

    model, peak = case._structure.model, _peak(case, field)
    across = stations_across(case._structure, cut_open=True)
    parts = list(sheets(case, across))
    body = _joined([patch for sheet in parts for patch in _wall(sheet, field)])
    signed = not field.startswith(("von_mises", "displacement"))
    top = abs(peak.value) or 1.0
    unit = unit_of(field, model.units)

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
    if rings := list(_rings(case, across)):
        plotter.add_mesh(_joined(rings), color="lightgray", **surface)
    for sheet in parts:
        for side in FACES.values():
            edge = sheet.points + side * sheet.thickness[..., None] / 2 * sheet.normals
            for end in (0, -1):
                plotter.add_lines(edge[:, end], color="black", width=1, connected=True)

    place = in_space(case._structure, np.array([peak.position]), across[:1], places=True)[0]
    plotter.add_mesh(pyvista.Sphere(body.length / 220, place[0]), color="red")
    heading = [
        model.title,
        f'Case "{case.name}"',
        f'Peak (red dot): {amount(peak.value, field, model.units)} on "{peak.on}"',
    ]
    # An unescaped dollar sign would start a formula.
    text = printable("\n".join(filter(None, heading))).replace("$", r"\$")
    plotter.add_text(text, position="upper_left", font_size=11, color="black")
    _frame(plotter, body.points)
    plotter.enable_anti_aliasing("ssaa")
    return plotter

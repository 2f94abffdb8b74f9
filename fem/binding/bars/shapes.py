"""The cross-sections of rolled and welded stiffeners, with square corners. Each stands on the wall with its web."""

from typing import NamedTuple

import numpy as np

from fem.errors import InputError
from fem.model.parts import Bar
from meshes.arrays import Floats


class StandingShape(NamedTuple):
    """In the axes along the wall and out of it, from the middle of the web's foot."""

    outline: Floats  # its corners, in order
    area: float
    centroid: Floats
    second_moments: Floats  # (2, 2): the integrals of the products of both coordinates, about the centroid
    torsion: float
    fibres: Floats  # rows of both coordinates and an area, for yielding


def _simpson(count: int) -> tuple[Floats, Floats]:
    """Places from -1/2 to 1/2, and their shares."""
    shares = np.array([1, *[4, 2] * (count // 2 - 1), 4, 1])
    return np.linspace(-0.5, 0.5, count), shares / shares.sum()


def rectangle_fibres(width: float, depth: float, middle: Floats | float = 0.0) -> Floats:
    """They have its area, second moments and plastic moments exactly, and reach its corners."""
    (across, across_shares), (up, up_shares) = (
        _simpson(13 if own > other / 2 else 5) for own, other in ((width, depth), (depth, width))
    )
    places = np.stack(np.meshgrid(width * across, depth * up, indexing="ij"), axis=-1).reshape(-1, 2)
    return np.column_stack([middle + places, width * depth * np.outer(across_shares, up_shares).ravel()])


def shape_of(bar: Bar) -> StandingShape:
    needed = ["height", "thickness"] if bar.shape in ("flat", "pipe") else ["height", "thickness", "flange"]
    if any(getattr(bar, key) is None for key in needed):
        raise InputError(f'shape = "{bar.shape}" needs {", ".join(f"`{key}`" for key in needed)}; give them')
    if "flange" not in needed and (bar.flange or bar.flange_thickness):
        raise InputError(f'shape = "{bar.shape}" has no flange; drop its keys')
    assert bar.height
    assert bar.thickness
    if bar.shape == "pipe":
        return _pipe(bar.height, bar.thickness)
    shape = _plated(bar.shape or "", bar.height, bar.thickness, bar.flange, bar.flange_thickness or bar.thickness)
    if not bar.mirrored:
        return shape
    mirror = np.array([-1.0, 1.0])
    return shape._replace(
        outline=(shape.outline * mirror)[::-1],
        centroid=shape.centroid * mirror,
        second_moments=shape.second_moments * np.outer(mirror, mirror),
        fibres=shape.fibres * [*mirror, 1],
    )


def rectangle_torsion(width: float, depth: float) -> float:
    """Saint-Venant's series."""
    short, long, odd = min(width, depth), max(width, depth), np.arange(1, 40, 2)
    ends = 192 * short / (np.pi**5 * long) * np.sum(np.tanh(odd * np.pi * long / (2 * short)) / odd**5)
    return float(long * short**3 / 3 * (1 - ends))


def _pipe(diameter: float, thickness: float) -> StandingShape:
    outer, inner = diameter / 2, diameter / 2 - thickness
    if inner < 0:
        raise InputError("the `thickness` of a pipe is at most half its `height`, which is its outside diameter")
    angles, centroid = np.arange(24) * np.pi / 12, np.array([0, outer])
    inertia = np.pi * (outer**4 - inner**4) / 4
    outline = centroid + outer * np.column_stack([np.cos(angles), np.sin(angles)])
    through, shares = _simpson(3)
    radii = outer - thickness * (0.5 - through)
    places = np.multiply.outer(radii, (outline - centroid) / outer).reshape(-1, 2)
    areas = np.repeat(2 * np.pi * radii * thickness * shares / len(angles), len(angles))
    fibres = np.column_stack([centroid + places, areas])
    return StandingShape(outline, np.pi * (outer**2 - inner**2), centroid, inertia * np.eye(2), 2 * inertia, fibres)


def _plated(shape: str, height: float, web: float, flange: float | None, flange_thickness: float) -> StandingShape:
    """A stack of rectangles, each given by its left and right edge and its depth."""
    flanges = {"flat": 0, "angle": 1, "tee": 1, "channel": 2, "i": 2}[shape]
    stack = [(-web / 2, web / 2, height - flanges * flange_thickness)]
    if flange is not None:
        if flange < web or stack[0][2] <= 0:
            raise InputError("its plates are too thick for its `height` and `flange`; check their units")
        left = -web / 2 if shape in ("angle", "channel") else -flange / 2
        plate = (left, left + flange, flange_thickness)
        stack = [*stack, plate] if flanges == 1 else [plate, *stack, plate]
    lefts, rights, depths = np.transpose(stack)
    widths, tops = rights - lefts, np.cumsum(depths)
    areas, middles = widths * depths, np.column_stack([(lefts + rights) / 2, tops - depths / 2])
    centroid = areas @ middles / areas.sum()
    arms = middles - centroid
    second_moments = (areas * arms.T) @ arms + np.diag([areas @ widths**2, areas @ depths**2]) / 12
    levels = np.column_stack([tops - depths, tops]).ravel()
    outline = np.vstack([np.column_stack([rights.repeat(2), levels]), np.column_stack([lefts.repeat(2), levels])[::-1]])
    # The plates' torsion constants add up. That is a little low, as it leaves out their junctions.
    torsion = sum(rectangle_torsion(*each) for each in zip(widths, depths, strict=True))
    fibres = np.concatenate([rectangle_fibres(*each) for each in zip(widths, depths, middles, strict=True)])
    return StandingShape(outline, float(areas.sum()), centroid, second_moments, torsion, fibres)

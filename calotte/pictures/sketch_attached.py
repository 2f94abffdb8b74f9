"""A revolution with its attachments in space, before it is solved."""

from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from calotte.pictures.sketch_mesh import draw_frame, draw_loads_and_supports
from calotte.text.labels import figure, plain
from fem.surface.attached.space import AttachedSpace
from fem.surface.loads.loading import SurfaceLoading

_MOST_CELLS = 2500


def draw_attached(axes: Any, space: AttachedSpace, loading: SurfaceLoading | None) -> None:
    assembly, added = space.assembly, space.structure.added
    groups = {"the revolution": [each for each in range(len(assembly.shell_names)) if each not in added]}
    groups |= {f"{wall.name}, t = {figure(space.mesh.thickness[number])}": [number] for number, wall in added.items()}
    for index, (name, shells) in enumerate(groups.items()):
        color = f"C{(7, 0, 4, 5, 8, 9, 2, 6)[index and 1 + (index - 1) % 7]}"
        axes.plot([], [], label=plain(name), color=color)
        for block in (each for each in assembly.blocks if np.isin(each.shell, shells).any()):
            cells, corners = np.flatnonzero(np.isin(block.shell, shells)), block.cell.corners
            round_cell = np.append(np.column_stack([np.arange(corners), corners + np.arange(corners)]), 0)
            outlines = block.positions[cells[:: 1 + len(cells) // _MOST_CELLS]][:, round_cell]
            axes.add_collection3d(Line3DCollection(outlines, color=color, linewidth=0.3 if index else 0.15))
    for hole in (each.hole for each in space.structure.collars):
        axes.text(
            *hole.bore.center + getattr(hole.part, "length", 0) * hole.bore.axis, plain(hole.part.name), fontsize=8
        )
    draw_loads_and_supports(axes, assembly, loading, space.structure.model.ambient)
    draw_frame(axes, assembly)

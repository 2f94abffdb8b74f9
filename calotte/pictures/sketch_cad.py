"""The names of a CAD file's faces, edges and vertices, each at its place."""

from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from calotte.text.labels import plain
from meshes.arrays import Floats
from meshes.surface.cad import CadMesh

PANELS = {"The names of faces": "face", "The names of edges": "edge", "The names of vertices": "vertex"}


def draw_names(axes: Any, mesh: CadMesh, kind: str) -> None:
    lines = mesh.points[mesh.cells["line3"][:, [0, 2, 1]]] if "line3" in mesh.cells else np.empty((0, 3, 3))
    axes.add_collection3d(Line3DCollection(lines, color="0.6", linewidth=0.5), autolim=False)
    taken = np.empty((0, 3))
    labels = [each for each in mesh.labels if each.startswith(kind) and each in mesh.groups]
    for number, label in enumerate(labels):
        ((cell, rows),), color = mesh.groups[label].items(), f"C{number % 10}"
        nodes = mesh.points[mesh.cells[cell][rows]]
        if kind == "face":
            axes.add_collection3d(Poly3DCollection(nodes[:, [0, 3, 1, 4, 2, 5]], color=color, alpha=0.18, linewidth=0))
        elif kind == "edge":
            axes.add_collection3d(Line3DCollection(nodes[:, [0, 2, 1]], color=color, linewidth=1.5))
        place = _clear_place(nodes.mean(axis=1), taken, axes)
        taken = np.vstack([taken, place])
        axes.plot(*place, "o", color=color, markersize=3)
        text = plain(" " + label + (f" = {mesh.labels[label]}" if mesh.labels[label] else ""))
        axes.text(*place, text, color=color, fontsize=7, fontweight="bold", zorder=100)


def _clear_place(places: Floats, taken: Floats, axes: Any) -> Floats:
    """Near the middle of the places, unless another name would hide it there."""
    around, up = np.radians([axes.azim, axes.elev])
    toward_eye = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    apart = np.linalg.norm(np.cross(places[:, None] - taken, toward_eye), axis=2).min(axis=1, initial=np.inf)
    room = np.linalg.norm(np.ptp(places, axis=0)) / 2
    return places[np.argmax(np.minimum(apart, room) - 0.5 * np.linalg.norm(places - places.mean(axis=0), axis=1))]

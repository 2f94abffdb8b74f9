"""Pressures that follow the wall. They are asked for again wherever it has moved to."""

from collections.abc import Iterator

import numpy as np

from elements.surface.geometry import PressureAndGradient
from elements.surface.unknowns import TRANSLATIONS
from fem.algebra.memory import remembered
from fem.algebra.node_blocks import Slots
from fem.binding.assembly import SurfaceBlock
from fem.surface.core.system import System
from fem.surface.loads.loading import SurfaceLoading
from meshes.arrays import Floats

_SLIGHT, _ROUND_OFF = 1e-6, 1e-10


def following_pressures(
    loading: SurfaceLoading, translations: Floats | None = None
) -> Iterator[tuple[SurfaceBlock, PressureAndGradient]]:
    """Their sum on each block that has any, once the nodes have moved by `translations`."""
    for index in sorted({each.block for each in loading.followers}):
        block = loading.assembly.blocks[index]
        pressure, gradient = np.zeros(block.geometry.area.shape), np.zeros(block.geometry.position.shape)
        for each in (each for each in loading.followers if each.block == index):
            points = block.load_points(each.rows)
            if translations is not None:
                points = points._replace(
                    position=points.position + block.geometry.shapes @ translations[block.nodes[each.rows]]
                )
            effect = each.load.effect(points)
            if effect.pressure is not None:
                pressure[each.rows] += each.factor * effect.pressure
            if effect.pressure_gradient is not None:
                gradient[each.rows] += each.factor[..., None] * effect.pressure_gradient
        yield block, PressureAndGradient(pressure, gradient if gradient.any() else None)


def following_forces(loading: SurfaceLoading, translations: Floats) -> Floats:
    """(node, 3): those of the following pressures on the displaced surface."""
    forces = np.zeros(translations.shape)
    for block, field in following_pressures(loading, translations):
        on_cells = block.geometry.following_forces(translations[block.nodes], field.pressure)
        forces += loading.assembly.scatter(block.nodes, on_cells)
    return forces


def subtract_derivative(
    system: System, matrix: Floats, loading: SurfaceLoading, translations: Floats, factor: float
) -> None:
    """That of `following_forces`, at this factor."""
    for block, field in following_pressures(loading, translations):
        slots, derivative = _slots(system, block), block.geometry.following_derivative(translations[block.nodes], field)
        matrix[slots.places, TRANSLATIONS, TRANSLATIONS] -= factor * slots.summed(derivative)


@remembered
def _slots(system: System, block: SurfaceBlock) -> Slots:
    return system.slots(block.nodes)


def has_potential(loading: SurfaceLoading) -> bool:
    """Whether their stiffness is symmetric, as in a vessel that is closed or held at its edges.

    It is if two random motions that the supports allow do the same work on each other, in a shape moved by a third.
    """
    assembly = loading.assembly
    motions = np.random.default_rng(0).standard_normal((*assembly.held.shape, 3)) * ~assembly.held[..., None]
    first, second, moved = np.moveaxis(assembly.in_frames(motions, back=True)[:, TRANSLATIONS], -1, 0)
    moved = _SLIGHT * assembly.size * moved
    difference = size = 0.0
    for block, field in following_pressures(loading, moved):
        derivative = block.geometry.following_derivative(moved[block.nodes], field)
        forth, back = (
            np.einsum("eai,eabij,ebj->e", left[block.nodes], derivative, right[block.nodes])
            for left, right in ((first, second), (second, first))
        )
        difference, size = difference + np.sum(forth - back), size + np.linalg.norm(forth)
    return bool(abs(difference) <= _ROUND_OFF * size)

"""Conduction through the cells of a mesh."""

from collections.abc import Iterator, Sequence

import numpy as np

from elements.arrays import transposed
from fem.binding.assembly import SurfaceBlock
from fem.binding.conduction import Conductors, FaceRises, conduct, known_temperatures, range_notes
from fem.binding.loads import BoundLoad, Walls
from fem.binding.mesh.bound import BoundMesh
from fem.binding.mesh.selection import select
from fem.binding.mesh.wording import place_of
from fem.model.loads import Heat
from fem.model.model import Model, is_refined
from meshes.arrays import Integers

_LARGEST_STEP = 0.3  # of the whole range of temperatures, within one cell


def face_rises(load: BoundLoad, bound: BoundMesh, walls: Walls, model: Model, remarks: list[str]) -> list[FaceRises]:
    """For each block of cells."""
    heat, assembly, ambient = load.load, bound.assembly, model.ambient
    assert isinstance(heat, Heat)
    given = known_temperatures(
        heat, [select(each.at, bound.mesh, bound.topology).nodes.tolist() for each in heat.edges]
    )
    numbers = assembly.per_block(np.arange(len(bound.shell)))
    conductors = [_conductors(block, cells, bound) for block, cells in zip(assembly.blocks, numbers, strict=True)]
    rises = conduct(heat, conductors, given, walls, ambient)
    remarks += range_notes(load.label, rises, ambient)
    if not is_refined(model):  # else the temperatures are found anew on each finer mesh
        remarks += _coarse_warnings(load.label, assembly.blocks, rises)
    return rises


def _conductors(block: SurfaceBlock, cells: Integers, bound: BoundMesh) -> Conductors:
    geometry = block.geometry
    metric = geometry.tangents @ transposed(geometry.tangents)
    weighted = np.linalg.inv(metric) * (geometry.area * block.thickness)[..., None, None]
    # The films act at the nodes, so that no temperature overshoots. Their shares are Hinton, Rock and Zienkiewicz's.
    shares = geometry.area @ geometry.shapes**2
    along, through = np.array([each.conductivities for each in bound.walls]).T[:, block.shell, None]
    return Conductors(
        nodes=block.nodes,
        wall=cells,
        spreading=np.einsum("pka,epkl,plb->eab", geometry.slopes, weighted, geometry.slopes, optimize=True),
        areas=shares * (geometry.area.sum(axis=1) / shares.sum(axis=1))[:, None],
        thickness=block.thickness,
        heights=block.positions[..., 2],
        conductivity=along,
        through=through,
    )


def _coarse_warnings(label: str, blocks: Sequence[SurfaceBlock], rises: Sequence[FaceRises]) -> Iterator[str]:
    means = [(each.inner + each.outer) / 2 for each in rises]
    whole = max(each.max() for each in means) - min(each.min() for each in means)
    for block, mean in zip(blocks, means, strict=True):
        steps = np.ptp(mean, axis=1)
        if steps.max() > max(_LARGEST_STEP * whole * (2 if mean.shape[1] > 4 else 1), 1.0):
            yield (
                f"{label}: the temperature changes by {steps.max():.3g} K within one cell, so the mesh is too coarse "
                f"for it and its stresses. Refine around {place_of(block.positions[steps.argmax()].mean(axis=0))}, "
                "or set refine = true."
            )
            return

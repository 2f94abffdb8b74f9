"""The liquids of an assembly: their sources, as many as the motion needs, and the error that they leave."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from elements.surface.unknowns import PER_NODE
from fem.binding.assembly import Assembly
from fem.binding.liquids import MovingLiquid
from fem.binding.loads import BoundLoad
from fem.liquid.added_mass import AddedMass
from fem.liquid.in_space import Body, ShutEnds, with_fewer_sources
from fem.liquid.wetted import Patch, bodies_of
from fem.results.answers import Progress
from meshes.arrays import Flags

# Squares of one spacing on a body's boundary. Stresses need more than frequencies do: a thin wall feels any ripple.
FEWEST_FOR_MODES, FEWEST_FOR_STRESSES, _MOST = 400, 800, 2400
_FINER = 1.5


class Liquids:
    def __init__(
        self,
        assembly: Assembly,
        liquids: Sequence[MovingLiquid],
        cells_of: Callable[[BoundLoad], Flags],
        ends: ShutEnds,
        fewest: int,
    ) -> None:
        """`cells_of` gives those that a load is on. Raises InputError if a liquid is not enclosed."""
        self._size = PER_NODE * len(assembly.points)
        self._bodies = [body for each in liquids for body in _bodies(assembly, each, cells_of, ends)]
        self.density = max((each.density for each in liquids), default=0.0)
        # A shallow liquid needs some sources over its depth.
        self._spacings = self._within_reach(
            [min(np.sqrt(each.area / fewest), each.volume / each.area) for each in self._bodies]
        )
        self._added: AddedMass | None = None

    def _within_reach(self, spacings: Sequence[float]) -> list[float]:
        return [max(own, float(np.sqrt(each.area / _MOST))) for own, each in zip(spacings, self._bodies, strict=True)]

    @property
    def spacing(self) -> float:
        return max(self._spacings, default=0.0)

    def added(self, progress: Progress) -> AddedMass:
        if self._added is None:
            progress("solving the liquid")
            self._added = AddedMass(
                [body.wetting(own) for body, own in zip(self._bodies, self._spacings, strict=True)], self._size
            )
        return self._added

    def refine(self, longest: float = np.inf) -> bool:
        """Whether there was room for that."""
        finer = self._within_reach([min(each / _FINER, longest) for each in self._spacings])
        if not any(new < 0.9 * old for new, old in zip(finer, self._spacings, strict=True)):
            return False
        self._spacings, self._added = finer, None
        return True


def coarser(added: AddedMass) -> AddedMass:
    return AddedMass([with_fewer_sources(each) for each in added.wettings], added.size)


def _bodies(
    assembly: Assembly, liquid: MovingLiquid, cells_of: Callable[[BoundLoad], Flags], ends: ShutEnds
) -> Iterator[Body]:
    walls = [
        Patch(block, np.flatnonzero(own), np.full(own.sum(), side))
        for load, side in liquid.sides()
        for block, own in zip(assembly.blocks, assembly.per_block(cells_of(load)), strict=True)
        if own.any()
    ]
    return (Body(assembly, liquid, wet, walls, ends) for wet in bodies_of(assembly, liquid, walls))

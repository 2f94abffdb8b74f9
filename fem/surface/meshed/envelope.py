"""The envelope of an earthquake on a mesh."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fem.binding.mesh.spots import Spot
from fem.results.envelope import Envelope
from fem.surface.meshed.recovery import StressErrors
from fem.surface.meshed.view import MeshView
from meshes.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshEnvelope(MeshView):
    states: Sequence[Any]
    standing: Any
    sign: int

    @classmethod
    def of(cls, states: Sequence[Any], standing: Any, sign: int) -> Self:
        """From views of the class that this one extends."""
        own = {each.name: getattr(states[0], each.name) for each in fields(states[0])}
        moved = sign * np.linalg.norm([each.unknowns for each in states], axis=0)
        own["unknowns"] = moved + standing.unknowns if standing else moved
        return cls(**own, states=states, standing=standing, sign=sign)

    def _combined(self, read: Callable[[Any], Mapping[str, Any]]) -> dict[str, Floats]:
        return dict(Envelope.of([read(each) for each in self.states], self.standing and read(self.standing), self.sign))

    @cached_property
    def fields(self) -> dict[str, Floats]:
        return self._combined(lambda each: each.fields)

    @cached_property
    def errors(self) -> StressErrors:
        """Those of its strongest state."""
        strongest: MeshView = self.states[0]
        return strongest.errors

    def _read(self, spot: Spot, axis: ArrayLike | None) -> dict[str, float]:
        return {name: float(value) for name, value in self._combined(lambda each: each._read(spot, axis)).items()}

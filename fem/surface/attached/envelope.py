"""The envelope of an earthquake on a revolution with attachments."""

from dataclasses import dataclass

from fem.surface.attached.view import AttachedView
from fem.surface.meshed.envelope import MeshEnvelope
from meshes.arrays import Floats, Integers


@dataclass(frozen=True, eq=False, kw_only=True)
class AttachedEnvelope(MeshEnvelope, AttachedView):
    def sampled(self, shell: Integers, points: Floats) -> dict[str, Floats]:
        return self._combined(lambda each: each.sampled(shell, points))

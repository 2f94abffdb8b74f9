"""The lines of nodes across a profile at its joints, where rings, supports and line loads sit."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fem.binding.profile.structure import ProfileStructure
from meshes.arrays import Floats, Integers

ALONG_R, ALONG_T, ALONG_Z = range(3)  # the rows of a frame


class Line(NamedTuple):
    """The corners and middles of its cells in turn. Round a revolution the last node is the first."""

    nodes: Integers
    theta: Floats

    @property
    def edges(self) -> Floats:
        return self.theta[::2]


class JointLines(ABC):
    structure: ProfileStructure
    points: Floats

    @abstractmethod
    def line(self, joint: int) -> Line: ...

    @property
    def revolved(self) -> bool:
        return self.structure.geometry.revolved

    def frames_at(self, theta: Floats) -> Floats:
        """The rows r, t and z."""
        angle = theta if self.revolved else np.zeros(theta.shape)
        frames = np.zeros((*theta.shape, 3, 3))
        frames[..., ALONG_R, :2] = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
        frames[..., ALONG_T, :2] = np.stack([-np.sin(angle), np.cos(angle)], axis=-1)
        frames[..., ALONG_Z, 2] = 1
        return frames

    def in_space(self, vectors: Floats, theta: Floats) -> Floats:
        """From (..., 2) along r and z to (..., *theta, 3)."""
        return np.tensordot(vectors, self.frames_at(theta)[..., [ALONG_R, ALONG_Z], :], axes=(-1, -2))

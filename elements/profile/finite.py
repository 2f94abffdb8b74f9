"""The axisymmetric shell and the strip under finite rotations and small strains (Reissner).

The section turns by b, from the tangent t to t*. N_s and Q_s are the section force's parts along t* and across it, and
k_t = (s* - s) / r. The functional of `elements.profile.shell` becomes

    P.(u' - (t* - t), b') + r W(N_s, Q_s, M_s, e_t, k_t)

Rotations in a plane add up, so whole turns need no care.
"""

import numpy as np

from elements.arrays import Floats, outer, times, transposed
from elements.profile.basis import FORCE, SLOPE
from elements.profile.law import E_T, K_T, N_S, Q_S
from elements.profile.shell import (
    ROTATION,
    SECTION_FORCE,
    SLOTS,
    TRANSLATION,
    U_R,
    MidSurface,
    coupling,
    law_input,
    normal_of,
)
from elements.sections.section import E11, E22, K11, K22, STRAINS

_STRETCH = slice(SLOPE.start, SLOPE.start + 2)


def turn(vector: Floats, angle: Floats) -> Floats:
    """What a counter-clockwise turn adds to `vector`, without cancellation at small angles."""
    return -2 * np.sin(angle / 2)[..., None] ** 2 * vector - np.sin(angle)[..., None] * normal_of(vector)


def section_strains(surface: MidSurface, state: Floats, finite: bool) -> tuple[Floats, Floats]:
    """Those of the displacements, in the section's order and without the shear; and their derivative by the state."""
    angle = state[..., ROTATION] * finite
    turned = turn(surface.tangent, angle)
    tangent = surface.tangent + turned
    matrix = np.zeros((*angle.shape, STRAINS, SLOTS))
    matrix[..., E11, _STRETCH] = tangent
    matrix[..., E22, U_R] = surface.hoop
    matrix[..., K11, SLOPE.start + ROTATION] = 1
    matrix[..., K22, ROTATION] = tangent[..., 0] * surface.hoop
    strains = times(matrix, state)
    if finite:  # e_s = t* . (t + u') - 1
        strains[..., E11] -= 2 * np.sin(angle / 2) ** 2
        strains[..., K22] = turned[..., 1] * surface.hoop
        matrix[..., E11, ROTATION] = -np.vecdot(normal_of(tangent), surface.tangent + state[..., _STRETCH])
    return strains, matrix


class Deformed:
    """The wall in a given state, with the derivatives of its functional."""

    def __init__(self, surface: MidSurface, law: Floats, thermal: Floats, state: Floats) -> None:
        self.surface, self.law, self.state = surface, law, state
        self.turned = turn(surface.tangent, state[..., ROTATION])
        self.tangent = surface.tangent + self.turned
        self.derivative = law_input(surface, self.tangent)
        self.given = times(self.derivative, state)
        self.given[..., K_T] = self.turned[..., 1] * surface.hoop
        self.derivative[..., N_S, ROTATION] = -self.given[..., Q_S]
        self.derivative[..., Q_S, ROTATION] = self.given[..., N_S]
        self.answer = times(law, self.given) + thermal

    def resultants(self) -> Floats:
        """(N_s, Q_s, M_s, N_t, M_t)."""
        return np.concatenate([self.given[..., :E_T], self.answer[..., E_T:]], axis=-1)

    def conjugate(self, answer: Floats) -> Floats:
        """What an answer of the law, such as its thermal part, adds to the force."""
        return self.surface.width[..., None] * times(transposed(self.derivative), answer)

    def force(self) -> Floats:
        force = self.conjugate(self.answer)
        force[..., SLOPE] += self.state[..., FORCE]
        force[..., FORCE] += self.state[..., SLOPE]
        force[..., SECTION_FORCE] -= self.turned
        force[..., ROTATION] += self.surface.width * self.given[..., Q_S]
        return force

    def stiffness(self) -> Floats:
        width = self.surface.width
        given = self.given
        answer = self.answer
        matrix = (
            coupling(self.tangent) + transposed(self.derivative) @ (width[..., None, None] * self.law) @ self.derivative
        )
        # The second derivatives of t*, N_s, Q_s and k_t, which all come from b.
        mixed = answer[..., Q_S, None] * self.tangent - answer[..., N_S, None] * normal_of(self.tangent)
        matrix[..., ROTATION, SECTION_FORCE] += mixed
        matrix[..., SECTION_FORCE, ROTATION] += mixed
        matrix[..., ROTATION, ROTATION] += width * (
            given[..., N_S] * (1 - answer[..., N_S])
            - given[..., Q_S] * answer[..., Q_S]
            - answer[..., K_T] * self.tangent[..., 1] * self.surface.hoop
        )
        return matrix


def follower_load(surface: MidSurface, state: Floats, pressure: Floats, gradient: Floats) -> tuple[Floats, Floats]:
    """The force of a pressure on the deformed surface and its derivative; `gradient` is along r and z."""
    widening = surface.width * surface.hoop
    width = surface.width + widening * state[..., U_R]
    normal = normal_of(surface.tangent + state[..., _STRETCH])  # as long as the stretched arc
    derivative = np.zeros((*pressure.shape, 2, SLOTS))
    derivative[..., TRANSLATION] = width[..., None, None] * outer(normal, gradient)
    derivative[..., U_R] += (pressure * widening)[..., None] * normal
    derivative[..., _STRETCH] = (pressure * width)[..., None, None] * np.array([[0, 1], [-1, 0]])
    return (pressure * width)[..., None] * normal, derivative

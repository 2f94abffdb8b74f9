"""Exact solutions of linear shell theory for a plate, a cylinder, a sphere and a cone.

Each gives its fields under Calotte's names and signs, at fractions of a shell that is walked as stated. The sphere and
the cone follow Meissner's equations as in Timoshenko and Woinowsky-Krieger, Theory of Plates and Shells, chapter 16.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ive

Floats = NDArray[np.floating[Any]]
Fields = dict[str, Floats]
Waves = dict[str, NDArray[np.complex128]]


def require_positive(**values: ArrayLike) -> None:
    for name, value in values.items():
        if not np.all(np.greater(value, 0) & np.isfinite(value)):
            raise ValueError(f"`{name}` must be a number above zero")


@dataclass(frozen=True)
class Sheet:
    """A wall of constant thickness. With `shear` it follows Reissner and Mindlin, otherwise Kirchhoff and Love."""

    modulus: float
    poisson: float
    thickness: float
    shear: bool = False

    @property
    def stretching(self) -> float:
        return self.modulus * self.thickness

    @property
    def bending(self) -> float:
        return self.stretching * self.thickness**2 / (12 * (1 - self.poisson**2))

    @property
    def shear_compliance(self) -> float:
        return self.shear * 12 * (1 + self.poisson) / (5 * self.stretching)


def plate_under_pressure(sheet: Sheet, radius: float, pressure: float, clamped: bool, fraction: Floats) -> Fields:
    """A disc walked from its centre, pressed down, with a clamped or a simply supported rim."""
    nu, r = sheet.poisson, fraction * radius
    relief = 0.0 if clamped else 2 * radius**2  # the moment that frees the rim, times 16 / pressure
    sag = (radius**2 - r**2) * (radius**2 - r**2 + 2 * relief / (1 + nu)) / (64 * sheet.bending)
    return {
        "u_z": -pressure * (sag + sheet.shear_compliance * (radius**2 - r**2) / 4),
        "M_s": pressure / 16 * ((1 + nu) * radius**2 - (3 + nu) * r**2 + relief),
        "M_t": pressure / 16 * ((1 + nu) * radius**2 - (1 + 3 * nu) * r**2 + relief),
        "Q_s": -pressure * r / 2,
    }


def plate_under_point_load(sheet: Sheet, radius: float, force: float, fraction: Floats) -> Fields:
    """A clamped disc walked from its centre, with a downward force there. The fractions must be above zero."""
    nu, r, log = sheet.poisson, fraction * radius, np.log(fraction)
    sag = (radius**2 - r**2 + 2 * r**2 * log) / (16 * np.pi * sheet.bending)
    return {
        "u_z": -force * (sag - sheet.shear_compliance * log / (2 * np.pi)),
        "M_s": -force / (4 * np.pi) * ((1 + nu) * log + 1),
        "M_t": -force / (4 * np.pi) * ((1 + nu) * log + nu),
        "Q_s": -force / (2 * np.pi * r),
    }


def full_tank(
    sheet: Sheet, radius: float, height: float, unit_weight: float, fraction: Floats, top_clamped: bool = False
) -> Fields:
    """A cylinder full of liquid, walked up from its clamped foot: a beam on an elastic foundation."""
    foundation, z = sheet.stretching / radius**2, fraction * height
    # Waves exp(a z) of u_r' = Q / S - b, b' = M / D, M' = Q, Q' = foundation u_r.
    squares = np.roots([1, -foundation * sheet.shear_compliance, foundation / sheet.bending]).astype(complex)
    rates = np.concatenate([-np.sqrt(squares), np.sqrt(squares)])
    shapes = np.array([rates**0, foundation / (sheet.bending * rates**3), foundation / rates**2, foundation / rates])

    def waves(z: Floats | float) -> NDArray[np.complex128]:
        return np.exp(rates * (np.asarray(z)[..., None] - [0, 0, height, height]))

    slope = unit_weight / foundation
    edges = np.vstack([shapes[:2] * waves(0.0), (shapes[:2] if top_clamped else shapes[2:]) * waves(height)])
    amplitudes = np.linalg.solve(edges, [-slope * height, -slope, 0, -slope * top_clamped])
    u_r, rotation, moment, shear = (shapes @ (amplitudes * waves(z)).T).real
    swept = ((waves(z) - waves(0.0)) @ (amplitudes / rates)).real + slope * z * (height - z / 2)
    u_r = u_r + slope * (height - z)
    return {
        "u_r": u_r,
        "u_z": -sheet.poisson * swept / radius,
        "rotation": rotation + slope,
        "N_t": sheet.stretching * u_r / radius,
        "M_s": moment,
        "M_t": sheet.poisson * moment,
        "Q_s": shear,
    }


def clamped_cap(sheet: Sheet, radius: float, opening: float, pressure: float, fraction: Floats) -> Fields:
    """A thin spherical cap under internal pressure, walked from its clamped rim toward (not to) its pole.

    `opening` is the half angle in radians, below 90 degrees.
    """
    nu = sheet.poisson
    eigenvalue = 1j * np.sqrt(sheet.stretching * radius**2 / sheet.bending - nu**2)
    degree = np.sqrt(1.25 - eigenvalue) - 0.5
    around = np.cos(np.pi * (np.arange(600) + 0.5) / 600)

    def wave(fraction: Floats) -> Waves:
        # Laplace's integral for the Legendre function of order 1; its series would cancel for a thin shell.
        angle = opening * (1 - fraction[:, None])
        base = np.cos(angle) + 1j * np.sin(angle) * around
        integrand = around * np.exp(degree * np.log(base) - abs(degree.imag) * opening)
        shear = integrand.mean(axis=1)
        slope = (integrand * degree * (1j * np.cos(angle) * around - np.sin(angle)) / base).mean(axis=1)
        hoop = shear / np.tan(angle[:, 0])
        turning = (eigenvalue + nu) / sheet.stretching
        moment = sheet.bending * turning / radius
        return {
            "turn": turning * shear,
            "N_s": -hoop,
            "N_t": -slope,
            "M_s": moment * (slope + nu * hoop),
            "M_t": moment * (hoop + nu * slope),
            "Q_s": shear,
        }

    def membrane(fraction: Floats) -> Fields:
        return dict.fromkeys(("N_s", "N_t"), np.full(len(fraction), pressure * radius / 2))

    return _clamp(sheet, wave, membrane, fraction)


def clamped_cone(sheet: Sheet, radius: float, half_angle: float, pressure: float, fraction: Floats) -> Fields:
    """A thin cone under internal pressure, walked from its clamped rim toward (not to) its tip."""
    nu, tangent, slant = sheet.poisson, np.tan(half_angle), radius / np.sin(half_angle)
    eigenvalue = 1j * np.sqrt(sheet.stretching / sheet.bending)

    def wave(fraction: Floats) -> Waves:
        distance = slant * (1 - fraction)
        argument, at_rim = (2 * np.sqrt(eigenvalue * each / tangent) for each in (distance, slant))
        decay = np.exp(argument.real - at_rim.real)
        hoop = ive(2, argument) * decay / distance
        slope = (ive(1, argument) + ive(3, argument)) * decay * argument / (4 * distance)
        turning = eigenvalue / sheet.stretching
        return {
            "turn": turning * hoop * distance,
            "N_s": -hoop,
            "N_t": -slope,
            "M_s": sheet.bending * turning * (slope + nu * hoop),
            "M_t": sheet.bending * turning * (hoop + nu * slope),
            "Q_s": hoop / tangent,
        }

    def membrane(fraction: Floats) -> Fields:
        distance = slant * (1 - fraction)
        curvature = np.full(len(fraction), -1.5 * pressure * tangent**2 / sheet.stretching)
        forces = {
            "turn": curvature * distance,
            "N_s": pressure * distance * tangent / 2,
            "N_t": pressure * distance * tangent,
        }
        return forces | dict.fromkeys(("M_s", "M_t"), sheet.bending * (1 + nu) * curvature)

    return _clamp(sheet, wave, membrane, fraction)


def _clamp(
    sheet: Sheet, wave: Callable[[Floats], Waves], membrane: Callable[[Floats], Fields], fraction: Floats
) -> Fields:
    """Adds so much of the edge wave to the membrane state that the rim neither stretches nor turns."""
    if sheet.shear:
        raise ValueError("this solution is of thin-shell theory")
    rim, loaded = wave(np.zeros(1)), membrane(np.zeros(1))
    misfit = np.concatenate([loaded["N_t"] - sheet.poisson * loaded["N_s"], loaded.get("turn", np.zeros(1))])
    effect = np.concatenate([rim["N_t"] - sheet.poisson * rim["N_s"], rim["turn"]])
    real, imaginary = np.linalg.solve(np.column_stack([effect.real, effect.imag]), -misfit)
    state = membrane(fraction)
    return {
        name: real * values.real + imaginary * values.imag + state.get(name, 0.0)
        for name, values in wave(fraction).items()
        if name != "turn"
    }

"""The fields that a built-up wall has beyond the stresses in its faces."""

import numpy as np

from elements.arrays import Floats

IN_LAYERS = ("sigma_11", "sigma_22", "sigma_12", "sigma_13", "sigma_23")  # in a layer's own axes
VON_MISES = "von_mises_wall"  # the largest in what is isotropic of the wall, without its stiffeners
TSAI_WU = "tsai_wu"  # 1 over the reserve factor
IN_SKIN = ("N_s_skin", "N_t_skin", "N_st_skin")
STIFFENERS = ("stringers", "ribs")  # they run along s, and along t


def of_layer(name: str, number: int) -> str:
    return f"{name}_layer{number}"


def largest(values: Floats) -> Floats:
    """In size, with its sign, along the first axis."""
    high, low = values.max(axis=0), values.min(axis=0)
    return np.where(high >= -low, high, low)


def von_mises(along: Floats, across: Floats, shear: Floats) -> Floats:
    return np.sqrt(along**2 - along * across + across**2 + 3 * shear**2)

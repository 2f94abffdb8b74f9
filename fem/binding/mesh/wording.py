"""How remarks name places and shells of a mesh."""

import numpy as np
from numpy.typing import ArrayLike

from fem.errors import listing
from fem.model.model import Model, is_refined


def place_of(position: ArrayLike) -> str:
    """Round-off is shown as the zero that it is."""
    values = np.asarray(position, dtype=float)
    shown = np.where(np.abs(values) > 1e-7 * np.abs(values).max(), values, 0.0)
    return f"[{', '.join(f'{each:.5g}' for each in shown)}]"


def or_by_calotte(model: Model) -> str:
    """Ends a sentence that tells the user to refine the mesh."""
    return "" if is_refined(model) else ", or set refine = true"


def shell_names(model: Model, shells: ArrayLike) -> str:
    return listing(model.shells[index].name for index in np.unique(shells))

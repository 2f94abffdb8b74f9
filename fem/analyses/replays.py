"""A plastic state cannot be carried to another mesh. So the whole analysis is run again on each, and with more care."""

from typing import NamedTuple

from fem.analyses.space import Space
from fem.results.capacity import FIRST_LAYERS, capacity_tolerance

_USUAL_TOLERANCE = 0.01  # that the steps of the first run are made for
_FINE_TOLERANCE = 0.003  # below it, the error of a few layers matters
_MOST_CARE, _MOST_LAYERS = 32.0, 41


class Care(NamedTuple):
    steps: float = 1.0  # so many times shorter
    layers: int = FIRST_LAYERS
    accuracy: float = 1e-3  # of a limit factor on the mesh at hand


class Replays:
    """Each finer space gets halved steps and more layers too, so that its difference shows their error as well."""

    def __init__(self) -> None:
        self._number = 0

    def care_for(self, space: Space) -> Care:
        self._number = 0 if space.is_draft else self._number + 1
        tolerance = capacity_tolerance(space.structure)
        steps = min(max(_USUAL_TOLERANCE / tolerance, 1.0) ** 0.5 * 2**self._number, _MOST_CARE)
        layers = FIRST_LAYERS + 2 * self._number * (self._number + 1)  # 9, 13, 21, 33
        if tolerance <= _FINE_TOLERANCE:
            layers = 17 + 8 * self._number
        # Where many runs are needed, the gap between the bounds must leave more of the tolerance to the mesh.
        accuracy = min(tolerance, _USUAL_TOLERANCE) / (5 if self._number < 3 else 15)
        return Care(steps, min(layers, _MOST_LAYERS), accuracy)

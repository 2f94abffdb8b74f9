"""Warnings for an uneven settlement that strains the wall as no real foundation would."""

from collections.abc import Iterator

import numpy as np

from fem.binding.distributions import Polyline, around_z
from fem.model.messages import label
from fem.model.model import Model
from fem.model.parts import Support


def settlement_warnings(model: Model) -> Iterator[str]:
    for index, support in enumerate(model.supports):
        if not support.displace or (factor := around_z(support)) is None:
            continue
        name, sizes = label("support", index, support), np.abs(factor.coefficients(np.arange(32)))
        if isinstance(factor, Polyline) and not support.count:
            yield (
                f"{name}: `around` gives the settlement a corner at each row. The wall's stress there is unbounded, "
                "and a real foundation is smoother. Fit `cos` and `sin` to a survey."
            )
        if sizes[1] > 0.05 * sizes.max() and support.displace.get("z") and _stays_upright(support):
            yield (
                f"{name}: its first harmonic tilts the line, but the wall's rotation is held at zero, which bends it. "
                "A foundation that tilts as a whole causes no stress: leave that harmonic out."
            )


def _stays_upright(support: Support) -> bool:
    words = {support.fix} if isinstance(support.fix, str) else set(support.fix or ())
    turns = {"rotation", "rx", "ry"}
    return bool(words & {"clamped", *turns}) and not any((support.displace or {}).get(each) for each in turns)

"""Linear statics, which buckling and vibration start from too."""

from collections.abc import Iterator

from fem.analyses.outcomes import only_a_part
from fem.analyses.space import Space
from fem.errors import LiftOff
from fem.results.answers import LinearCase, LinearLimits, Progress
from fem.results.linearity import LARGEST_CHANGE, LARGEST_ROTATION


def linear_cases(space: Space, remarks: list[str], progress: Progress) -> dict[str, LinearCase]:
    """Those that have an answer. What is to be said of the others goes to `remarks`."""
    model, found = space.structure.model, {}
    with_limits = model.analysis.type not in ("buckling", "limit")  # in those, the size of the load means nothing
    for name, answer in space.linear(with_limits, progress).items():
        if isinstance(answer, LinearCase):
            found[name] = answer._replace(outcome=answer.outcome.warned(*limit_warnings(name, answer.limits)))
        elif isinstance(answer, LiftOff) and not only_a_part(model, name, remarks):
            raise answer
    return found


def limit_warnings(case: str, limits: LinearLimits) -> Iterator[str]:
    if limits.buckles:
        yield (
            f'case "{case}": the load is above that at which the structure BUCKLES, which a linear analysis does not '
            'show. These results are unsafe. Set type = "buckling" under [analysis] for the factor.'
        )
        return
    if limits.rotation > LARGEST_ROTATION:
        reason = f"the wall turns by {limits.rotation:.2g} rad"
    elif limits.change > LARGEST_CHANGE:
        share = f"about {limits.change:.0%}" if limits.change < 0.5 else "half or more"
        reason = f"the deflection would change the stresses or displacements by {share} of their peak"
    else:
        return
    yield f'case "{case}": {reason}, too much for linear theory. Set type = "nonlinear" under [analysis].'

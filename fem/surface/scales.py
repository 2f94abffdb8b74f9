"""What the error of a state with little or no stress is measured against."""

from fem.results.buckling_range import NIL_SHARE
from fem.results.results import Results
from fem.surface.discretisation import SurfaceDiscretisation


def least_strains(mesh: SurfaceDiscretisation, results: Results) -> dict[str, float]:
    """By case. A free expansion leaves nothing but round-off, and an unloading little of the stress before it."""
    strains = {name: NIL_SHARE * each.given_strain for name, each in mesh.loadings.items()}
    modulus, _ = mesh.assembly.modulus_range
    for name, case in results.cases.items():
        if case.after and case.after in results.cases:
            before = max(strains[case.after], results.cases[case.after].max_von_mises.value / modulus)
            strains[name] = max(strains[name], before)
    return strains

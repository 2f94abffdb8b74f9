"""A uniform pressure has the potential p V wherever its edges cannot sweep a volume of their own."""

import pytest

import calotte as ca
from fem.analyses.dispatch import space_of
from fem.binding.binder import bind
from fem.surface.core.followers import has_potential
from tests.three_ways import revolution


@pytest.mark.parametrize("way", ["surface", "mesh"])
@pytest.mark.parametrize(("fix", "expected"), [("clamped", True), (["z"], True), (None, False)])
def test_pressure_has_a_potential_if_the_edges_stay_in_their_planes(way, fix, expected):
    supports = [ca.Support("p0", fix="clamped"), *([ca.Support("p1", fix=fix)] if fix else [])]
    cone = revolution(way, [(100, 0), (60, 80)], 1, supports, [ca.Pressure(1)], (4, 12))
    assert has_potential(space_of(bind(cone)).loadings["default"]) == expected

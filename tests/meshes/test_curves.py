"""The curves of a profile."""

import numpy as np
import pytest

from meshes.profile.curves import Arc


@pytest.mark.parametrize(
    ("heading", "sweep", "expected"),
    [(0, 90, []), (90, -90, []), (0, 360, [0.25, 0.5, 0.75]), (30, -150, [0.2, 0.8]), (-400, 100, [0.4])],
)
def test_arc_turns_where_it_is_level_or_upright_between_its_ends(heading, sweep, expected):
    arc = Arc(np.zeros(2), np.radians(heading), 3.0, np.radians(sweep))
    assert arc.turning_points == pytest.approx(expected)

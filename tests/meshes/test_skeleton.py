"""Local refinement must leave a conforming mesh that covers its roots exactly once."""

import numpy as np
import pytest

from fem.binding.mesh.topology import Topology
from meshes.attached.closing import closed
from meshes.attached.lattice import Lattice, corner_weights, located, pattern_of
from meshes.attached.skeleton import SQUARE, TRIANGLE, Cells, Skeleton

# Two squares, a rectangle of 8 x 1, and two triangles above the squares.
POINTS = np.array([(0, 0), (1, 0), (2, 0), (10, 0), (0, 1), (1, 1), (2, 1), (10, 1), (1, 2.0)])
QUADS, TRIANGLES = np.array([[0, 1, 5, 4], [5, 1, 2, 6], [2, 3, 7, 6]]), np.array([[4, 5, 8], [5, 6, 8]])


def roots():
    def cells(corners, outline, first):
        sizes = np.linalg.norm(POINTS[corners[:, [1, -1]]] - POINTS[corners[:, :1]], axis=2)
        places = np.tile(outline, (len(corners), 1, 1))
        return Cells(corners, places, first + np.arange(len(corners)), sizes, np.zeros(sizes.shape, dtype=int))

    return Skeleton(cells(QUADS, SQUARE, 0), cells(TRIANGLES, TRIANGLE, 3), len(POINTS), regular=np.array([1]))


def points_of(lattice):
    points = np.zeros((len(lattice.root), 3))
    for root, corners in enumerate([*QUADS, *TRIANGLES]):
        own = lattice.root == root
        points[own, :2] = corner_weights(len(corners), lattice.places[own]) @ POINTS[corners]
    return points


@pytest.mark.parametrize("seed", range(6))
def test_random_refinement_conforms_and_covers_the_roots(seed):
    random, skeleton = np.random.default_rng(seed), roots()
    for _ in range(4):
        whole = closed(skeleton)
        marks = random.integers(1, 3, (len(whole.parent), 2)) * (random.random((len(whole.parent), 2)) < 0.12)
        skeleton = skeleton.refined(whole.marks_of_parents(marks))
    lattice = Lattice(closed(skeleton), 2 + seed % 2)
    points = points_of(lattice)
    topology = Topology(points, lattice.cells)
    assert len(np.unique(points.round(9), axis=0)) == len(points)
    assert topology.normals[:, 2] == pytest.approx(1)
    start, end, middle = points[topology.node[topology.edges]].swapaxes(0, 1)
    assert middle == pytest.approx((start + end) / 2)
    assert np.cross(start, end)[:, 2].sum() / 2 == pytest.approx(11)
    # A hanging node would leave free edges inside.
    free = topology.distinct[topology.sharing == 1]
    assert np.linalg.norm(end - start, axis=1)[free].sum() == pytest.approx(20 + 2 * np.sqrt(2))
    nodes, x = lattice.along(*skeleton.along(np.arange(4), POINTS[:4, 0]))
    assert points[nodes, 0] == pytest.approx(x)
    assert len(nodes) == np.sum(np.abs(points[:, 1]) < 1e-12)


def test_refinement_toward_a_point_stays_local():
    skeleton, counts = roots(), []
    for _ in range(8):
        at_origin = np.any(skeleton.quads.corners == 0, axis=1)
        skeleton = skeleton.refined(np.pad(np.outer(at_origin, [1, 1]), ((0, len(skeleton.triangles)), (0, 0))))
        counts.append(len(skeleton.quads))
    assert skeleton.quads.sizes.min() == 2.0**-8
    assert set(np.diff(counts)) == {3}


@pytest.mark.parametrize("corners", [3, 4])
def test_a_node_of_one_division_is_found_in_another(corners):
    places, finer = pattern_of(corners, 2).places, pattern_of(corners, 3)
    cell, within = located(corners, 3, places)
    weights = corner_weights(corners, within)
    assert weights.min() > -1e-12
    assert np.vecmat(weights, finer.places[finer.cells[cell, :corners]]) == pytest.approx(places)

"""Stresses at the nodes, from polynomials fitted over patches of cells (Zienkiewicz and Zhu), and their error."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from elements.arrays import contract, stacked, times, unit
from elements.sections.section import BEND, STRAINS, STRETCH
from elements.sections.turned import in_other_axes
from elements.surface.axes import least_turn, wall_axes
from elements.surface.cells import monomials
from elements.surface.law import OF_SECTION
from fem.binding.mesh.bound import BoundMesh
from meshes.arrays import Flags, Floats, Integers
from meshes.surface.mesh import edge_keys

_POWERS = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)]
_QUADRATIC = 6  # terms


def _at(values: Floats, sites: Integers) -> Floats:
    """values[sites], with the first axis of `sites` innermost in memory."""
    return np.take(values.T, sites.T, axis=-1).T


def _summing(rows: Integers, count: int, weights: Floats | None = None) -> Any:
    return sparse.csc_array(
        (np.ones(len(rows)) if weights is None else weights, rows, np.arange(len(rows) + 1)), shape=(count, len(rows))
    )


def _squared(tensor: Floats) -> Floats:
    return tensor[..., 0] ** 2 + tensor[..., 1] ** 2 + 2 * tensor[..., 2] ** 2


def _mean_square_stress(resultants: Floats, thickness: Floats) -> Floats:
    """Over the thickness, of N / t + 12 M z / t^3. It is only a norm, so it serves for any section."""
    return (_squared(resultants[..., STRETCH]) + 12 * _squared(resultants[..., BEND]) / thickness**2) / thickness**2


class _Fit(NamedTuple):
    """The least squares of the patch round each corner: a = (P^T P)^-1 P^T sigma, with the terms P at the samples."""

    scaling: Floats
    transposed_terms: Any  # P^T of all patches, as one sparse matrix
    inverse: Floats  # of P^T P
    valid: Flags


class _Reach(NamedTuple):
    """Each pair of a patch and a site that it reaches."""

    center: Integers  # of the patch
    terms: Floats  # of its polynomial at the site
    turn: Floats  # to the site's axes
    share: Any  # sums at the sites that are reached


class _Turns(NamedTuple):
    """(cell, node, 2, 2), between the axes of a cell's middle and those of its sites."""

    to_sites: Floats
    to_cell: Floats


class StressErrors(NamedTuple):
    in_energy: float  # as a share of the whole
    by_cell: list[Floats]  # for each block, the mean error in stress


class Recovery:
    """A site is a node within one smooth piece of one shell, so no patch crosses a fold, a branch or a new section."""

    def __init__(
        self, bound: BoundMesh, heated: Sequence[Flags], loaded: Sequence[Integers] = (), cubic: bool = False
    ) -> None:
        """Stresses also jump at the border of each set of `heated` cells, and have a kink along `loaded` lines.

        With `cubic`, a patch of four nine-node cells gets cubics. On even cells they reach a rim far more accurately.
        """
        self.bound, topology, self.blocks = bound, bound.topology, bound.assembly.blocks
        inside = topology.smooth & (bound.shell[topology.neighbours[:, 0]] == bound.shell[topology.neighbours[:, 1]])
        for cells in heated:
            inside &= cells[topology.neighbours[:, 0]] == cells[topology.neighbours[:, 1]]
        if loaded:
            count = len(topology.points)
            keys = np.concatenate([edge_keys(each, 2, count)[:, 0] for each in loaded])
            inside &= ~np.isin(edge_keys(topology.node[topology.edges[topology.pairs[:, 0]]], 2, count)[:, 0], keys)
        self.inside = inside  # of each pair of edges, whether the stresses are continuous there
        site = topology.joined(inside)
        self.count, self.sites = int(site.max()) + 1, topology.per_kind(site)
        self.node, self.shell = np.empty((2, self.count), dtype=np.intp)
        self.node[site], self.shell[site] = topology.node, bound.shell[topology.cell]
        self.points = _at(bound.assembly.points, self.node)
        self.normal = unit(
            _summing(site, self.count) @ np.concatenate([each.directors.reshape(-1, 3) for each in self.blocks])
        )
        self.normal = np.asfortranarray(self.normal)
        self.slot = np.empty(self.count, dtype=np.intp)  # one of those that lie on each site
        self.slot[site] = np.arange(len(site))
        thickness, axis = bound.walls_at_slots(self.slot)
        self.axes = np.asfortranarray(wall_axes(self.normal, np.asfortranarray(axis)))
        self.wall = bound.sections.wall(self.shell, thickness, lambda: np.hypot(*self.points[:, :2].T))
        self.on_rim = np.zeros(self.count, dtype=bool)
        self.on_rim[site[np.delete(topology.edges, topology.pairs[inside].ravel(), axis=0)]] = True
        self._powers = _POWERS if cubic else _POWERS[: 3 * topology.order]

    def sites_of(self, cells: Flags) -> Flags:
        chosen = np.zeros(self.count, dtype=bool)
        for sites, rows in zip(self.sites, self.bound.assembly.per_block(cells), strict=True):
            chosen[sites[rows]] = True
        return chosen

    def _plane(self, center: Integers, positions: Floats) -> Floats:
        return contract("...ki,...i->...k", _at(self.axes, center), positions - _at(self.points, center))

    @cached_property
    def _turns(self) -> list[_Turns]:
        turns = []
        for block, sites in zip(self.blocks, self.sites, strict=True):
            axes, normal = (
                unit(each.mean(axis=1, keepdims=True)) for each in (block.geometry.axes, block.geometry.normal)
            )
            site_axes, site_normal = _at(self.axes, sites), _at(self.normal, sites)
            to_sites = least_turn(axes, normal, site_axes, site_normal)
            turns.append(_Turns(to_sites, least_turn(site_axes, site_normal, axes, normal)))
        return turns

    @property
    def _has_four_quads(self) -> Flags:
        quads, others = np.zeros((2, self.count), dtype=np.intp)
        for block, sites in zip(self.blocks, self.sites, strict=True):
            counted = quads if block.cell.name == "quad9" else others
            counted += np.bincount(sites[:, : block.cell.corners].ravel(), minlength=self.count)
        return (quads == 4) & (others == 0)

    @cached_property
    def _fit(self) -> _Fit:
        centers, places = [], []
        for block, sites in zip(self.blocks, self.sites, strict=True):
            samples = contract("qa,eai->eqi", block.cell.shapes(block.cell.samples), np.asfortranarray(block.positions))
            center = np.repeat(sites[:, : block.cell.corners, None], samples.shape[1], axis=2)
            centers.append(center.ravel("F"))
            places.append(self._plane(center, samples[:, None]).reshape(-1, 2, order="F"))
        center, place, size = np.concatenate(centers), np.concatenate(places), len(self._powers)
        enough = np.bincount(center, minlength=self.count) >= min(size, _QUADRATIC)
        # Long thin cells are scaled to round ones, by the inverse of the Cholesky factor of their spread.
        along, both, across = (
            np.bincount(center, place[:, first] * place[:, second], self.count)
            for first, second in ((0, 0), (0, 1), (1, 1))
        )
        floor = 1e-12 * (along + across) + ~enough
        slant = both / (along + floor)
        narrow = (across + floor - slant * both) ** -0.5
        scaling = stacked([[(along + floor) ** -0.5, 0], [-slant * narrow, narrow]])
        terms = monomials(contract("nkl,nl->nk", _at(scaling, center), place), self._powers)
        is_lower = ~self._has_four_quads
        terms[is_lower[center], _QUADRATIC:] = 0
        transposed_terms = sparse.csc_array(
            (terms.ravel(), (size * center[:, None] + np.arange(size)).ravel(), size * np.arange(len(center) + 1)),
            shape=(size * self.count, len(center)),
        )
        gram = (transposed_terms @ terms).reshape(-1, size, size)
        gram[is_lower, _QUADRATIC:, _QUADRATIC:] = np.eye(max(size - _QUADRATIC, 0))
        lower = gram[:, :_QUADRATIC, :_QUADRATIC]
        valid = (
            enough & ~self.on_rim & (np.linalg.det(lower) > 1e-4 * np.prod(lower.diagonal(axis1=1, axis2=2), axis=1))
        )
        return _Fit(scaling, transposed_terms, np.linalg.inv(np.where(valid[:, None, None], gram, np.eye(size))), valid)

    @cached_property
    def _reach(self) -> _Reach:
        """A site without a patch of its own takes those that reach it, the nearer the more."""
        valid, found = self._fit.valid, []
        for block, sites in zip(self.blocks, self.sites, strict=True):
            cell, sites = block.cell, sites[~valid[sites].all(axis=1)]
            row, corner, node = np.nonzero(valid[sites[:, : cell.corners, None]] & ~valid[sites[:, None]])
            nearness = np.sum((cell.nodes[corner] - cell.nodes[node]) ** 2, axis=1) ** -2.0
            found.append((sites[row, corner], sites[row, node], nearness))
        center, target, nearness = map(np.concatenate, zip(*found, strict=True))
        return _Reach(
            center,
            monomials(times(self._fit.scaling[center], self._plane(center, self.points[target])), self._powers),
            least_turn(self.axes[center], self.normal[center], self.axes[target], self.normal[target]),
            _summing(target, self.count, nearness),
        )

    def at_sites(self, resultants: Sequence[Floats]) -> Floats:
        """(site, 8): N, M and Q in each site's axes. From its own patch, or else its neighbours', or else its cells."""
        resultants = [np.asfortranarray(each[..., OF_SECTION]) for each in resultants[: len(self.blocks)]]
        valid, reach, coefficients = self._fit.valid, self._reach, self._polynomials(resultants)
        at_centers = coefficients[:, 0]  # the constant term
        reached = in_other_axes(np.vecmat(reach.terms, coefficients[reach.center]), reach.turn)
        sums = at_centers * valid[:, None] + reach.share @ reached
        weights = valid + reach.share.sum(axis=1)
        self._add_cell_values(sums, weights, resultants)
        return np.asfortranarray(sums / weights[:, None])

    def means_at_sites(self, values: Sequence[Floats], is_rough: bool = True) -> Floats:
        """(site, ...): the mean of its cells. If the numbers are rough, each is kept within its own range."""
        sums, counts = np.zeros((self.count, values[0].shape[-1])), np.zeros(self.count)
        for block, sites, own in zip(self.blocks, self.sites, values, strict=True):
            at_nodes = block.cell.from_points(block.cell.nodes) @ own
            if is_rough:
                at_nodes = at_nodes.clip(own.min(axis=1, keepdims=True), own.max(axis=1, keepdims=True))
            np.add.at(sums, sites, at_nodes)
            counts += np.bincount(sites.ravel(), minlength=self.count)
        return sums / counts[:, None]

    def _polynomials(self, resultants: Sequence[Floats]) -> Floats:
        """(site, term, force): those of the patches, in their centres' axes."""
        samples = []
        for block, own, turns in zip(self.blocks, resultants, self._turns, strict=True):
            in_cells = contract("qp,eps->eqs", block.cell.from_points(block.cell.samples), own)
            for_corners = in_other_axes(in_cells[:, None], turns.to_sites[:, : block.cell.corners, None])
            samples.append(for_corners.reshape(-1, STRAINS, order="F"))
        projected = self._fit.transposed_terms @ np.concatenate(samples)
        return self._fit.inverse @ projected.reshape(self.count, -1, STRAINS)

    def _add_cell_values(self, sums: Floats, weights: Floats, resultants: Sequence[Floats]) -> None:
        """In place, at the sites that no patch reaches."""
        bare = weights == 0
        for block, own, sites, turns in zip(self.blocks, resultants, self.sites, self._turns, strict=True):
            cell, rows = block.cell, np.flatnonzero(bare[sites].any(axis=1))
            values = cell.from_points(cell.samples if len(cell.samples) == 1 else cell.nodes) @ own[rows]
            share = _summing(sites[rows].ravel(), self.count, bare[sites[rows].ravel()].astype(float))
            sums += share @ in_other_axes(values, turns.to_sites[rows]).reshape(-1, STRAINS)
            weights += share.sum(axis=1)

    def errors(self, resultants: Sequence[Floats], at_sites: Floats) -> StressErrors:
        """From the difference between the elements' own forces and the fitted ones."""
        wrong, whole, by_cell = 0.0, 0.0, []
        for block, sites, turns, own in zip(self.blocks, self.sites, self._turns, resultants, strict=False):
            fitted = block.geometry.at_points(in_other_axes(_at(at_sites, sites), turns.to_cell))
            thickness, area = np.asfortranarray(block.thickness), block.geometry.area
            miss = _mean_square_stress(fitted - own[..., OF_SECTION], thickness)
            volume_over_modulus = area * thickness / block.wall.modulus
            wrong += np.sum(miss * volume_over_modulus)
            whole += np.sum(_mean_square_stress(fitted, thickness) * volume_over_modulus)
            by_cell.append(np.sqrt(np.sum(miss * area, axis=1) / area.sum(axis=1)))
        return StressErrors(float(np.sqrt(wrong / (wrong + whole))) if whole else 0.0, by_cell)

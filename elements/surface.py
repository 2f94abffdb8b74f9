"""The general shell element: six unknowns a node, finite rotations, assumed strains.

With the position x and the director d, the strains are the changes in

    stretch x,i . x,j / 2        bending x,i . d,j        shear x,i . d        drilling (t_1 . x,2 - t_2 . x,1) / 2

where t_i are the surface's own axes as the nodes turn them (Hughes and Brezzi). Bending is corrected for stretch as in
Sanders's theory, so that it agrees with the profile elements.
"""

import numpy as np

from elements.arrays import Floats, cross, outer, skew, times, transposed, turning_stiffness, unit
from elements.cells import Cell
from elements.wall import Wall

STRETCH, BEND, SHEAR, DRILL = slice(0, 3), slice(3, 6), slice(6, 8), 8
TILT = slice(3, 8)  # the strains that hold the director
STRAINS = 9


class Patch:
    """The geometry of cells at their quadrature points."""

    def __init__(self, cell: Cell, positions: Floats) -> None:
        self.cell, self.shapes, self.slopes = cell, cell.shapes(cell.points), cell.slopes(cell.points)
        self.position = self.shapes @ positions
        self.local = positions - positions.mean(axis=1, keepdims=True)  # keeps the digits of a far-off cell
        self.tangents = (self.slopes.reshape(-1, len(cell.nodes)) @ self.local).reshape(len(positions), -1, 2, 3)
        spanned = cross(self.tangents[..., 0, :], self.tangents[..., 1, :])
        self.normal, self.area = unit(spanned), np.linalg.norm(spanned, axis=-1) * cell.weights
        # The first axis follows one direction throughout a cell, so that components can be compared within it.
        second = unit(cross(self.normal, self.tangents[..., 0, :].mean(axis=1, keepdims=True)))
        self.axes = np.stack([cross(second, self.normal), second], axis=-2)

    def following_load(self, shift: Floats, pressure: Floats, gradient: Floats) -> tuple[Floats, Floats]:
        """The nodal forces of a pressure on the displaced surface, and their derivative as (cell, node, node, 3, 3)."""
        tangents = self.tangents + self.slopes @ shift[:, None]
        spanned, weighted = cross(tangents[..., 0, :], tangents[..., 1, :]), self.shapes.T * self.cell.weights
        turning = self.slopes[:, 1, :, None] * tangents[..., :1, :] - self.slopes[:, 0, :, None] * tangents[..., 1:, :]
        change = skew(pressure[..., None, None] * turning)
        change[..., 2] += self.shapes[..., None] * (gradient[..., None] * spanned)[:, :, None]
        count = len(weighted)
        derivative = weighted @ change.reshape(len(shift), count, -1)
        return weighted @ (pressure[..., None] * spanned), derivative.reshape(-1, count, count, 3, 3)

    def spread(self, density: Floats) -> Floats:
        """Integrates N_a N_b times a 3 x 3 density to (cell, node, node, 3, 3)."""
        count = len(self.shapes)
        pairs = outer(self.shapes, self.shapes).reshape(count, -1).T
        return (pairs @ (self.area[..., None, None] * density).reshape(len(density), count, 9)).reshape(
            -1, count, count, 3, 3
        )


class Shells:
    """Cells of one kind with their wall. `law` is per unit of area, and acts on the strains less the free ones."""

    def __init__(self, patch: Patch, directors: Floats, wall: Wall) -> None:
        self.patch, self.directors, self.weight, cell = patch, directors, patch.area, patch.cell
        (a, b), (c, d) = np.moveaxis(patch.tangents @ transposed(patch.axes), (-2, -1), (0, 1))
        inverse = np.stack([d, -b, -c, a], axis=-1).reshape(*a.shape, 2, 2) / (a * d - b * c)[..., None, None]
        self.gradient = inverse @ patch.slopes
        self._to_axes = to_axes = tensor_map(inverse)
        membrane, bending, shear = (form.reshape(*form.shape[:2], -1) for form in cell.forms)
        self._stretch = to_axes @ membrane
        self._tilt = np.concatenate([to_axes @ bending, inverse @ shear], axis=2)
        if cell.name == "quad":
            self._stretch += self._unwarped()
        elif cell.name == "quad9":
            self._stretch += self._mean_restored(to_axes @ bending)
        self.law, self.to_resultants = self._laws(wall)
        if cell.name == "triangle6":
            self._tilt += self._bubble(inverse)

    def _bubble(self, inverse: Floats) -> Floats:
        """MITC7 (Brezzi, Bathe and Fortin): the strains of a condensed inner turn, which stops shear locking."""
        slopes, shear = self.patch.cell.bubble
        along, across = np.moveaxis(times(inverse, slopes), -1, 0)
        bending = np.stack([along, 0 * along, 0 * along, across, across, along], axis=-1).reshape(*along.shape, 3, 2)
        strains = np.concatenate([bending @ inverse.mean(axis=1, keepdims=True), inverse @ shear], axis=2)
        work = self.weight[..., None, None] * transposed(strains) @ self.law[..., TILT, TILT]
        return -strains @ np.linalg.solve(np.sum(work @ strains, axis=1), np.sum(work @ self._tilt, axis=1))[:, None]

    def _unwarped(self) -> Floats:
        """MITC4+ (Ko, Lee and Bathe): takes out the strain that the warp of a cell would add, which locks it."""
        cell, local = self.patch.cell, self.patch.local
        linear, twist = cell.nodes.T / 4, cell.nodes.prod(axis=1) / 4
        sides = linear @ local
        taper = np.linalg.solve(sides @ transposed(sides), sides @ (twist @ local)[..., None])[..., 0]
        warp, (xi, eta) = twist - taper @ linear, cell.points.T
        form = outer(warp, warp).reshape(-1, 1, 1, 16) / (np.sum(taper**2, axis=1) - 1)[:, None, None, None]
        return times(self._to_axes, np.column_stack([eta**2 - 1, xi**2 - 1, xi * eta]))[..., None] * form

    def _mean_restored(self, plain: Floats) -> Floats:
        """Gives a flat cell its exact mean strain, with which it passes the patch test however it is distorted."""
        flat = np.ptp(self.patch.normal, axis=1).max(axis=1) < 1e-6
        shares = flat[:, None] * self.weight / self.weight.sum(axis=1, keepdims=True)
        return np.sum(shares[..., None, None] * (plain - self._stretch), axis=1, keepdims=True)

    def _laws(self, wall: Wall) -> tuple[Floats, Floats]:
        patch, bending = self.patch, wall.bending_stiffness[..., None, None]
        plane = wall.plane_law()
        resultants = np.zeros((*self.weight.shape, STRAINS, STRAINS))
        resultants[..., STRETCH, STRETCH], resultants[..., BEND, BEND] = (
            plane,
            plane * (wall.thickness**2 / 12)[..., None, None],
        )
        corners = patch.local[:, : patch.cell.corners]
        edges = (corners - np.roll(corners, 1, axis=1))[:, None] @ transposed(patch.axes)
        size = transposed(edges) @ edges * (2 / patch.cell.corners)  # h^2, in each direction its own
        if patch.cell.name == "triangle":  # a sliver would lock across its width
            size = size + np.sqrt(np.linalg.det(size))[..., None, None] / 2 * np.eye(2)
        resultants[..., SHEAR, SHEAR] = np.linalg.inv(
            wall.shear_compliance[..., None, None] * np.eye(2) + patch.cell.stabilisation * size / bending
        )
        # As stiff as bending over a cell: enough to pass a moment on, and too little to lock.
        resultants[..., DRILL, DRILL] = 1 / (
            1 / plane[..., 2, 2] + self.weight.sum(axis=1, keepdims=True) / bending[..., 0, 0]
        )

        k11, k22, k12 = np.moveaxis(
            times(self._tilt[:, :, :3], (patch.local @ transposed(self.directors)).reshape(len(corners), 1, -1)), -1, 0
        )
        zero = np.zeros(k11.shape)
        coupling = np.stack(
            [k11, zero, k12 / 4, zero, k22, k12 / 4, k12 / 2, k12 / 2, (k11 + k22) / 2], axis=-1
        ).reshape(*zero.shape, 3, 3)
        resultants[..., BEND, STRETCH] = -resultants[..., BEND, BEND] @ coupling
        law = resultants.copy()
        law[..., STRETCH, :] -= transposed(coupling) @ resultants[..., BEND, :]
        return law, resultants

    def free_strain(self, strain: Floats, curvature: Floats) -> Floats:
        """Swelling is the assumed strain of a scaled copy, so that a free body stays free of stress."""
        local, count = self.patch.local, len(strain)
        stretch, tilt = ((local @ transposed(each)).reshape(count, 1, -1) for each in (local, self.directors))
        free = np.zeros((*strain.shape, STRAINS))
        free[..., STRETCH], free[..., TILT] = times(self._stretch, stretch), times(self._tilt, tilt)
        free *= strain[..., None]
        free[..., 3:5] += curvature[..., None]
        return free

    def _carried(self, shift: Floats | None, turn: Floats | None) -> tuple[Floats, Floats, Floats]:
        """Positions, directors, and each point's axes as each node turns them. `turn` is R - I."""
        axes = self.patch.axes[:, :, None]
        if shift is None or turn is None:
            return self.patch.local, self.directors, axes
        moved = self.patch.local + shift - shift.mean(axis=1, keepdims=True)
        return moved, self.directors + times(turn, self.directors), axes + axes @ transposed(turn)[:, None]

    def strain(self, shift: Floats, turn: Floats) -> Floats:
        local, count = self.patch.local, len(shift)
        shift, swing = shift - shift.mean(axis=1, keepdims=True), times(turn, self.directors)
        stretch = ((local + shift / 2) @ transposed(shift)).reshape(count, 1, -1)
        tilt = (shift @ transposed(self.directors) + (local + shift) @ transposed(swing)).reshape(count, 1, -1)
        axes, slope = self.patch.axes, self.gradient @ shift[:, None]
        turned = axes @ transposed((self.patch.shapes @ turn.reshape(count, -1, 9)).reshape(count, -1, 3, 3))
        skewness = axes @ transposed(slope) + turned @ transposed(axes + slope)
        drill = (skewness[..., 0, 1] - skewness[..., 1, 0]) / 2
        return np.concatenate([times(self._stretch, stretch), times(self._tilt, tilt), drill[..., None]], axis=-1)

    def derivative(self, shift: Floats | None = None, turn: Floats | None = None) -> Floats:
        """(cell, point, strain, unknown), by the nodes' shifts and small further turns. By default, undeformed."""
        x, d, axes = self._carried(shift, turn)
        cells, points, count = len(x), self.weight.shape[1], x.shape[1]
        derivative = np.zeros((cells, points, STRAINS, count, 6))
        tilt = self._tilt.reshape(cells, -1, count, count)
        derivative[:, :, STRETCH, :, :3] = (self._stretch.reshape(cells, -1, count) @ x).reshape(
            cells, points, 3, count, 3
        )
        derivative[:, :, TILT, :, :3] = (tilt.reshape(cells, -1, count) @ d).reshape(cells, points, 5, count, 3)
        arms = (transposed(tilt).reshape(cells, -1, count) @ x).reshape(cells, points, 5, count, 3)
        derivative[:, :, TILT, :, 3:] = cross(d[:, None, None], arms)
        shapes, slope = self.patch.shapes[..., None], (self.gradient @ x[:, None])[:, :, None]
        mean = axes[:, :, 0] if turn is None else np.sum(shapes[..., None] * axes, axis=2)
        derivative[:, :, DRILL, :, :3] = transposed(self.gradient) @ (mean[:, :, ::-1] * [[-0.5], [0.5]])
        derivative[:, :, DRILL, :, 3:] = (
            shapes / 2 * (cross(axes[..., 0, :], slope[..., 1, :]) - cross(axes[..., 1, :], slope[..., 0, :]))
        )
        return derivative.reshape(cells, points, STRAINS, -1)

    def stress_stiffness(self, stress: Floats, shift: Floats | None = None, turn: Floats | None = None) -> Floats:
        """(cell, node, node, 6, 6). Undeformed, as for linear buckling, it holds the membrane forces alone."""
        cells, count = len(stress), len(self.patch.cell.nodes)
        stress = stress * self.weight[..., None]

        def summed(part: slice, form: Floats) -> Floats:
            return (stress[..., part].reshape(cells, 1, -1) @ form.reshape(cells, -1, count**2)).reshape(
                cells, count, count
            )

        matrix = np.zeros((cells, count, count, 6, 6))
        matrix[..., [0, 1, 2], [0, 1, 2]] = summed(STRETCH, self._stretch)[..., None]
        if turn is None:
            return matrix
        x, d, axes = self._carried(shift, turn)
        # The strains that turn with node b add up to x_a . pulls[a, b].
        drilling = (stress[..., DRILL, None, None] * self.gradient[:, :, ::-1] * [[0.5], [-0.5]]).reshape(
            cells, -1, count
        )
        carried = (self.patch.shapes[..., None, None] * axes).swapaxes(2, 3).reshape(cells, -1, 3 * count)
        pulls = summed(TILT, self._tilt)[..., None] * d[:, None] + (transposed(drilling) @ carried).reshape(
            cells, count, count, 3
        )
        matrix[..., :3, 3:] = -skew(pulls)
        matrix[..., 3:, :3] = skew(pulls).swapaxes(1, 2)
        matrix[:, range(count), range(count), 3:, 3:] = turning_stiffness(np.einsum("eai,eabj->ebij", x, pulls))
        return matrix


def tensor_map(matrix: Floats) -> Floats:
    """For e' = A e A^T: from the components (11, 22, 12) of e to (11, 22, twice 12) of e'."""
    (a, b), (c, d) = np.moveaxis(matrix, (-2, -1), (0, 1))
    entries = a * a, b * b, 2 * a * b, c * c, d * d, 2 * c * d, 2 * a * c, 2 * b * d, 2 * (a * d + b * c)
    return np.stack(entries, axis=-1).reshape(*a.shape, 3, 3)


def in_other_axes(resultants: Floats, turn: Floats) -> Floats:
    """(N, M, Q) in the axes whose rows in the present ones are `turn`."""
    tensors = tensor_map(turn) * [[1], [1], [0.5]]
    return np.concatenate(
        [
            times(tensors, resultants[..., STRETCH]),
            times(tensors, resultants[..., BEND]),
            times(turn, resultants[..., SHEAR]),
        ],
        axis=-1,
    )

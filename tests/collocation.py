"""A second solver for one smooth shell: the classical equilibrium equations in tangent and normal components.

It shares no code with Calotte, has no variational form, and is integrated by SciPy's boundary-value solver.
"""

import numpy as np
from scipy.integrate import solve_bvp

NAMES = ("u_s", "u_n", "rotation", "N_s", "Q_s", "M_s")


def solve_shell(curve, thickness, material, load, start, end, shear=True, heat=(0, 0), bed=0.0):
    """`curve(x)` gives r, z and their first and second derivatives for x in 0..1.

    `thickness(fraction)`; `load(r, z, c, s, t, fraction)` gives the traction along r and z; `heat` is (inner, outer);
    `start` and `end` name the three unknowns that vanish there. Returns the fractions of arc length and the fields.
    """
    modulus, nu = material.E, material.nu
    grid = np.linspace(0, 1, 200001)
    speed = np.hypot(*curve(grid)[2:4])
    arc = np.concatenate([[0], np.cumsum(speed[1:] + speed[:-1])]) / 2 * grid[1]
    length = arc[-1]
    typical = float(np.mean(thickness(np.array([0.0, 1.0]))))
    scale = np.array([1, 1, 1 / length, *(modulus * typical / length * np.array([1, 0.1, typical]))])[:, None]

    def equations(x, scaled):
        u_s, u_n, b, normal, shear_force, moment = scaled * scale
        r, z, dr, dz, ddr, ddz = curve(x)
        speed = np.hypot(dr, dz)
        c, s, bend = dr / speed, dz / speed, (dr * ddz - dz * ddr) / speed**3
        fraction = np.interp(x, grid, arc) / length
        t = thickness(fraction)
        free, free_bend = material.alpha * sum(heat) / 2, material.alpha * (heat[1] - heat[0]) / t
        plate = modulus * t / (1 - nu**2)
        hoop, hoop_bend = (c * u_s + s * u_n) / r - free, c * b / r - free_bend
        stretch, bending = normal / plate - nu * hoop, moment / (plate * t**2 / 12) - nu * hoop_bend
        hoop_force, hoop_moment = plate * (hoop + nu * stretch), plate * t**2 / 12 * (hoop_bend + nu * bending)
        p_r, p_z = load(r, z, c, s, t, fraction)
        slopes = [
            stretch + free - bend * u_n,
            shear * shear_force * 2.4 * (1 + nu) / (modulus * t) - b + bend * u_s,
            bending + free_bend,
            c * (hoop_force - normal) / r - bend * shear_force - (c * p_r + s * p_z),
            (s * hoop_force - c * shear_force) / r + bend * normal - (s * p_r - c * p_z) + bed * u_n,
            c * (hoop_moment - moment) / r + shear_force,
        ]
        fields = {"u_r": c * u_s + s * u_n, "u_z": s * u_s - c * u_n, "rotation": b, "N_s": normal, "N_t": hoop_force}
        return (
            np.array(slopes) * speed / scale,
            fraction,
            fields | {"M_s": moment, "M_t": hoop_moment, "Q_s": shear_force},
        )

    def edges(first, last):
        return [*(first[NAMES.index(name)] for name in start), *(last[NAMES.index(name)] for name in end)]

    x = np.linspace(0, 1, 1501)
    found = solve_bvp(lambda x, y: equations(x, y)[0], edges, x, np.zeros((6, len(x))), tol=1e-7, max_nodes=50000)
    assert found.success, found.message
    return equations(x, found.sol(x))[1:]


def ellipse(center, semi_axes, first, last):
    sweep = np.radians(last - first)

    def curve(x):
        angle = np.radians(first) + sweep * x
        r, z = semi_axes[0] * np.cos(angle), semi_axes[1] * np.sin(angle)
        dr, dz = -semi_axes[0] * np.sin(angle) * sweep, semi_axes[1] * np.cos(angle) * sweep
        return center[0] + r, center[1] + z, dr, dz, -r * sweep**2, -z * sweep**2

    return curve


def line(start, end):
    dr, dz = np.subtract(end, start)
    return lambda x: (start[0] + dr * x, start[1] + dz * x, dr + 0 * x, dz + 0 * x, 0 * x, 0 * x)

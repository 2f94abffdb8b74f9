"""Published buckling loads and frequencies of shells of revolution."""

import numpy as np

from fem.analyses.dispatch import solve
from fem.model.loads import LineLoad, Pressure
from fem.model.materials import Material
from fem.model.parts import Support
from validation.checks import PUBLISHED, Check, Items, agrees, case, published
from validation.models import clamp, pin, single, solved

MILD = Material(E=2e5, nu=0.3)
CLASSICAL = 2e5 / (1000 * np.sqrt(3 * 0.91))  # the axial force per length of a cylinder with R = 1000 and t = 1
HINGES = [pin("a"), Support("b", fix=["r", "t"])]

# The shallowness, the harmonic, and p / p0 by Huang and by Teng and Rotter.
_CAPS = (
    (6, 2, 0.775, 0.777), (7, 3, 0.760, 0.763), (8, 4, 0.766, 0.769), (9, 4, 0.777, 0.778),
    (10, 5, 0.776, 0.778), (12, 7, 0.780, 0.782), (14, 9, 0.782, 0.787), (16, 11, 0.790, 0.792),
)  # fmt: skip


def _harmonic(name: str, found: int | None, given: int, room: int) -> Check:
    return agrees(PUBLISHED, f"harmonic, {name}", found or 0, given, room / given)


@case("published/cap-bifurcation", "Clamped caps that buckle in waves", "Huang (1964); Teng and Rotter (1989)")
def cap_bifurcation() -> Items:
    """Huang's shallow-shell theory is the thin limit; Teng and Rotter have R = 100 t.

    There a pressure that follows the shrinking surface adds 0.4%, and their values agree with a dead one.
    At the shallowness 9 and 16, two harmonics lie nearly level.
    """
    root, material = np.sqrt(3 * 8 / 9), Material(E=2e5, nu=1 / 3)
    for shallowness, harmonic, huang, teng_rotter in _CAPS:
        for author, thickness, share in (("Huang", 0.01, huang), ("Teng and Rotter", 1, teng_rotter)):
            height, name = 100 - thickness * shallowness**2 / (4 * root), f"shallowness {shallowness}, {author}"
            loads = [Pressure(0.8 * 2 * 2e5 * thickness**2 / (100**2 * root), face="outer", follower=thickness < 1)]
            rim = np.sqrt(100**2 - height**2), height
            cap = single(rim, (0, 100), thickness, material, [clamp("a")], loads, {"center": (0, 0)}, type="nonlinear")
            (found,) = solved(cap).bifurcations
            yield published(f"p / p0, {name}", 0.8 * found.factor, share, 0.5)
            yield _harmonic(name, found.harmonic, harmonic, shallowness in (9, 16))


@case("published/cylinder-bifurcation", "Cylinder whose edges bulge first", "Sadowski (2018); Abaqus, with 2% scatter")
def cylinder_bifurcation() -> Items:
    for batdorf, force, harmonic in ((100, 0.831, 27), (500, 0.842, 26), (1000, 0.836, 24)):
        top, loads = (1000, np.sqrt(batdorf * 1000) / 0.91**0.25), [LineLoad("b", force={"z": -0.88 * CLASSICAL})]
        found = solved(single((1000, 0), top, 1, MILD, HINGES, loads, type="nonlinear", theory="shear")).bifurcations[0]
        yield published(f"N / N_cl at Z = {batdorf}", 0.88 * found.factor, force, 2)
        yield _harmonic(f"Z = {batdorf}", found.harmonic, harmonic, 2)


@case("published/axial-buckling", "Cylinder and cone under axial load", "the classical load, and Seide's for a cone")
def axial_buckling() -> Items:
    for name, angle, slant in (("cylinder", 0.0, 1000), ("cone", np.radians(15), 3000)):
        ends = (1000 + slant * np.sin(angle), 0), (1000, slant * np.cos(angle))
        loads = [LineLoad("b", force={"z": -CLASSICAL * np.cos(angle) ** 2})]
        (mode,) = solved(single(*ends, 1, MILD, HINGES, loads, type="buckling", theory="shear")).buckling
        yield published(name, mode.factor, 1, 1)


@case("published/cylinder-vibration", "Clamped cylinder", "Kraus's example by Sanders's theory", "its length of 12 in")
def cylinder_vibration() -> Items:
    material = Material(E=30e6, nu=0.3, density=0.282072 / 386.09)
    modes = solve(single((3, 0), (3, 12), 0.01, material, [clamp("a"), clamp("b")], [], type="vibration")).vibration
    lowest = {mode.harmonic: mode.frequency for mode in modes[::-1]}
    yield published("harmonics 6, 8 and 4", [lowest[n] for n in (6, 8, 4)], [535.8, 720.8, 768.0], 0.3)


@case("published/nafems-fv14", "Annular plate", "NAFEMS FV14")
def annulus() -> Items:
    for theory in ("thin", "shear"):
        material = Material(E=2e11, nu=0.3, density=8000)
        plate = single((1.8, 0), (6, 0), 0.06, material, [pin("b")], [], type="vibration", theory=theory)
        found = [each.frequency for each in solve(plate).vibration]
        yield published(f"six frequencies, {theory}", found, [1.870, 5.137, 9.673, 14.850, 15.573, 18.382], 0.5)

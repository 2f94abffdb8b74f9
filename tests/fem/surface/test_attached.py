"""Nozzles, openings and saddles on a revolution, against the axisymmetric solution, statics and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

import calotte as ca
from calotte.pictures.sketch import sketch
from fem.binding.binder import bind
from fem.surface.attached.assembling import mesh_of
from fem.surface.attached.space import AttachedSpace
from fem.surface.generated.spacing import Fineness
from tests.helpers import STEEL, clamp

INLET = ca.Nozzle("inlet", on="wall", z=1000, radius=120, thickness=10, length=300)


def drum(tolerance=0.5, type="linear", **keys):
    """A closed vessel of radius 500, which needs no support."""
    keys = {
        "points": {"a": (500, 0), "b": (500, 2000)},
        "shells": [ca.Shell("wall", "a", "b", thickness=12)],
        "heads": [
            ca.Head("bottom", at="a", facing="down", type="hemispherical", thickness=12),
            ca.Head("top", at="b", facing="up", type="kloepper", thickness=12),
        ],
        "loads": [ca.Pressure(1.0)],
        "analysis": ca.Analysis(tolerance=tolerance, type=type),
    } | keys
    return ca.Model(materials={"steel": STEEL}, **keys)


def pipe(**keys):
    keys = {"heads": [], "supports": [clamp("a"), clamp("b")]} | keys
    return drum(**keys)


def applied(model):
    """The total force and moment of the first case, on the coarsest mesh."""
    space = AttachedSpace(bind(model))
    total = next(iter(space.loadings.values())).total
    return total[:, :3].sum(axis=0), np.sum(np.cross(space.assembly.points, total[:, :3]) + total[:, 3:], axis=0)


def sphere_with_nozzle(radius, ratio, neck, pad=None):
    """The profile's answer, for the nozzle on the axis of a whole sphere of radius 1000."""
    thickness, height = 1000 / ratio, np.sqrt(1000**2 - radius**2)
    points = {"bottom": (0, -1000), "equator": (1000, 0), "weld": (radius, height), "end": (radius, 1000 + 2 * radius)}
    arc = {"center": (0, 0), "thickness": thickness}
    shells = [ca.Shell("low", "bottom", "equator", **arc), ca.Shell("high", "equator", "rim" if pad else "weld", **arc)]
    if pad:
        points["rim"] = (pad, np.sqrt(1000**2 - pad**2))
        shells.append(ca.Shell("pad", "rim", "weld", center=(0, 0), thickness=2 * thickness))
    shells.append(ca.Shell("neck", "weld", "end", thickness=neck))
    loads = [ca.Pressure(1e-3), ca.LineLoad("end", force={"z": 1e-3 * radius / 2})]
    case = ca.solve(ca.Model(materials={"steel": STEEL}, points=points, shells=shells, loads=loads)).case()
    at_weld = [case.at("pad" if pad else "high", 1.0), case.at("neck", 0.0)]
    return max(each[f"von_mises_{face}"] for each in at_weld for face in ("inner", "outer"))


@pytest.mark.parametrize("seed", [0, *(pytest.param(each, marks=pytest.mark.slow) for each in range(1, 10))])
def test_a_random_nozzle_on_a_sphere_is_within_its_estimated_error(seed):
    random = np.random.default_rng(seed)
    radius, ratio = (np.exp(random.uniform(*np.log(each))) for each in ((20, 800), (10, 500)))
    neck, pad = min(1000 / ratio * random.uniform(0.5, 1.5), radius / 2), None
    if radius < 400 and random.random() < 0.4:
        pad = radius * random.uniform(1.3, 2)
    nozzle = ca.Nozzle(
        "n",
        on="ball",
        at=random.random(),
        angle=random.uniform(0, 360),
        radius=radius,
        thickness=neck,
        length=2 * radius,
        pad=pad and {"radius": pad, "thickness": 1000 / ratio},
    )
    ball = ca.Model(
        materials={"steel": STEEL},
        points={"bottom": (0, -1000), "top": (0, 1000)},
        shells=[ca.Shell("ball", "bottom", "top", center=(0, 0), thickness=1000 / ratio)],
        nozzles=[nozzle],
        loads=[ca.Pressure(1e-3)],
        analysis=ca.Analysis(tolerance=0.01 if seed else 0.03),
    )
    case = ca.solve(ball).case()
    assert case.error_estimate <= ball.analysis.tolerance
    exact = sphere_with_nozzle(radius, ratio, neck, pad)
    assert case.nozzles["n"].max_von_mises.value == pytest.approx(exact, rel=case.error_estimate)


def random_attached(seed):
    random = np.random.default_rng(seed)
    thickness = 500 / np.exp(random.uniform(np.log(10), np.log(500)))
    on, at = [("wall", (0.3, 0.7)), ("cone", (0.45, 0.7)), ("top.knuckle", (0, 1)), ("top.crown", (0, 1))][seed % 4]
    radius = np.exp(random.uniform(np.log(10), np.log({"wall": 400, "cone": 120}.get(on, 60))))
    nozzle = ca.Nozzle(
        "n",
        on=on,
        at=random.uniform(*at),
        angle=random.uniform(0, 360),
        radius=radius,
        thickness=min(thickness, radius / 2),
        length=3 * radius + 50,
        pad={"radius": 1.4 * radius, "thickness": thickness} if radius < 100 and random.random() < 0.5 else None,
    )
    vessel = drum(
        shells=[ca.Shell("wall", "a", "b", thickness=thickness)],
        heads=[
            ca.Head("cone", at="a", facing="down", type="conical", half_angle=25, thickness=thickness),
            ca.Head("top", at="b", facing="up", type="kloepper", thickness=thickness),
        ],
        nozzles=[nozzle],
    )
    if radius < 100 and random.random() < 0.6:  # slanted by up to about 30 degrees
        normal = bind(vessel).collars[0].hole.bore.axis
        vessel = replace(vessel, nozzles=[replace(nozzle, direction=normal + random.uniform(-0.3, 0.3, 3))])
    return vessel


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(each, marks=pytest.mark.slow) for each in range(8, 80))])
def test_a_random_nozzle_meshes_into_a_closed_vessel_that_balances(seed):
    vessel = random_attached(seed)
    force, moment = applied(vessel)
    thrust = np.pi * vessel.nozzles[0].radius ** 2
    assert np.abs(force).max() < 1e-6 * thrust
    assert np.abs(moment).max() < 1e-6 * thrust * 2000
    for fineness in (1.0, 1.5, 2.25):
        mesh = mesh_of(bind(vessel), Fineness(fineness, fineness))
        rim = mesh.topology.node[mesh.topology.edges[mesh.topology.distinct[mesh.topology.sharing == 1]]]
        assert len(rim) == len(mesh.mesh.groups["n.end"]["line3"])  # the only free edge
        assert not mesh.topology.opposed.any()


@pytest.mark.parametrize(("end", "share"), [("open", -1), ("capped", 0)])
def test_an_open_end_leaves_its_thrust_to_the_supports(end, share):
    force, _ = applied(drum(nozzles=[replace(INLET, end=end)]))
    assert force == pytest.approx([share * np.pi * 120**2, 0, 0], abs=1.0)


def test_a_full_nozzle_adds_its_own_liquid_and_its_steel():
    liquid, nozzle = ca.Liquid(unit_weight=1e-5, level=5000), replace(INLET, radius=20, thickness=4)
    for load, weight in ((liquid, 1e-5 * np.pi * 20**2 * 300), (ca.Gravity(), 7.7e-5 * np.pi * 40 * 4 * 300)):
        with_it, without = (
            applied(drum(nozzles=[replace(nozzle, length=each)], loads=[load]))[0] for each in (600, 300)
        )
        assert with_it[2] - without[2] == pytest.approx(-weight, rel=1e-3)


def test_a_small_hole_in_a_pulled_wall_has_kirschs_stresses():
    """With Lur'e's term for the curvature, 3 + pi beta^2 / 2 in the membrane."""
    hole = ca.Opening("hole", on="wall", at=0.5, angle=40, radius=6)
    vessel = pipe(
        shells=[ca.Shell("wall", "a", "b", thickness=1.0)],
        openings=[hole],
        supports=[ca.Support("a", fix=["z"])],
        loads=[ca.LineLoad("b", force={"z": 1.0})],
        analysis=ca.Analysis(theory="thin", tolerance=0.05),
    )
    case = ca.solve(vessel).case()
    beta = 3 * (3 * 0.91) ** 0.25 / np.sqrt(500)
    assert case.peak("N_s").value == pytest.approx(3 + np.pi * beta**2 / 2, rel=0.015)
    assert case.at("wall", 0.5, angle=220)["N_s"] == pytest.approx(1, rel=1e-3)
    with pytest.raises(ca.InputError, match=r"has a hole at 0\.5 and 40 degrees"):
        case.at("wall", 0.5, angle=40)
    assert np.abs(case.along("wall", angle=40)["z"] - 1000).min() >= 6


@pytest.fixture(scope="module")
def piped():
    loads = [
        ca.Pipe("inlet.end", force={"x": 1e4, "z": 2e3}, case="force"),
        ca.Pipe("inlet.end", moment={"y": 1e6}, case="moment"),
        ca.Pressure(1.0, on="inlet", case="neck"),
    ]
    nozzle = replace(INLET, length=600, pad={"radius": 200, "thickness": 8})
    return ca.solve(pipe(nozzles=[nozzle], loads=loads, probes=[ca.Probe("neck", on="inlet", at=0.6, angle=90)]))


def test_a_neck_carries_its_loads_as_a_pipe(piped):
    pulled = piped.cases["force"].at("inlet", 0.6, angle=np.arange(0, 360, 10))["N_s"]
    assert pulled.mean() == pytest.approx(1e4 / (2 * np.pi * 120), rel=0.02)
    assert piped.cases["force"].probes["neck"]["N_s"] == pulled[9]
    assert piped.cases["neck"].at("inlet", 0.6, angle=np.arange(0, 360, 10))["N_t"].mean() == pytest.approx(
        120, rel=2e-3
    )
    around = piped.cases["moment"].at("inlet", 0.6, angle=np.arange(0, 360, 10))
    assert np.mean(around["N_s"] * (around["z"] - 1000)) * 2 * np.pi * 120 == pytest.approx(1e6, rel=5e-3)


def test_the_motions_of_a_nozzles_end_are_reciprocal(piped):
    under_force, under_moment = (piped.cases[each].nozzles["inlet"] for each in ("force", "moment"))
    assert np.dot([1e4, 0, 2e3], under_moment.displacement) == pytest.approx(1e6 * under_force.rotation[1], rel=1e-6)


def test_a_peak_can_be_read_again_at_its_place(piped):
    case = piped.cases["moment"]
    for on in ("wall", "inlet", "inlet.pad"):
        peak = case.peak("u_x", on)
        assert peak.on == on
        assert case.at(on, peak.at, angle=peak.angle)["u_x"] == pytest.approx(peak.value, rel=1e-3)
    assert case.at("wall", 0.58, angle=0)["thickness"] == 20


def test_nozzles_reach_the_summary_the_files_and_the_sketch(piped, tmp_path):
    piped.write(tmp_path)
    assert "inlet.pad" in piped.summary()
    assert set(piped.to_dict()["cases"]["force"]["nozzles"]["inlet"]) == {
        "displacement",
        "rotation",
        "max_von_mises",
        "max_membrane",
    }
    assert "\nforce,inlet.pad," in (tmp_path / "results.csv").read_text()
    assert set(np.concatenate(piped.to_meshio().cell_data["shell"]).tolist()) == {0, 1, 2}
    assert [each.get_text() for each in sketch(piped.model).axes[0].texts] == ["inlet"]


def test_a_vessel_may_hang_from_its_nozzle_and_heat_freely():
    loads = [ca.Gravity(case="weight"), ca.Temperature(inner=100, outer=100, case="heat")]
    hanger = ca.Nozzle("hanger", on="top", r=0, radius=100, thickness=12, length=200)
    cases = ca.solve(drum(nozzles=[hanger], supports=[ca.Support("hanger.end", fix=["z"])], loads=loads)).cases
    assert cases["weight"].reactions["hanger.end"].force[2] == pytest.approx(-cases["weight"].applied[2])
    assert cases["heat"].max_von_mises.value < 1e-4 * 210000 * 1.2e-3


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ["buckling", "vibration", "nonlinear"])
def test_a_small_nozzle_leaves_the_whole_vessel_as_it_was(analysis):
    plain = pipe(
        loads=[ca.Pressure(1.0, face="outer")],
        analysis=ca.Analysis(type=analysis),
        probes=[ca.Probe("far", on="wall", at=0.5, angle=180)],
    )
    if analysis == "vibration":
        plain = replace(plain, analysis=ca.Analysis(type=analysis, modes=1))
    nozzle = replace(INLET, radius=25, thickness=6, length=40)
    values = []
    for model in (plain, replace(plain, nozzles=[nozzle], analysis=replace(plain.analysis, tolerance=0.1))):
        results = ca.solve(model)
        case = results.case()
        values.append(
            [
                *(each.factor for each in case.buckling),
                *(each.frequency for each in results.vibration),
                case.probes["far"]["N_t"],
            ]
        )
    assert values[1] == pytest.approx(values[0], rel=0.01)


def test_a_wall_that_buckles_is_told_with_a_nozzle_too():
    thin = pipe(
        shells=[ca.Shell("wall", "a", "b", thickness=2)],
        nozzles=[replace(INLET, thickness=2)],
        loads=[ca.Pressure(0.5, face="outer")],
    )
    assert any("BUCKLES" in each for each in ca.solve(thin).warnings)


SADDLE = ca.Saddle("foot", on="wall", z=1000, height=700, thickness=16)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"nozzles": [INLET, replace(INLET, name="other", angle=20)]}, 'overlaps nozzle "other"'),
        ({"nozzles": [INLET, replace(INLET, name="other", radius=20)]}, "overlaps"),
        ({"nozzles": [INLET, replace(INLET, angle=180)]}, "has this name"),
        ({"nozzles": [replace(INLET, z=60)]}, 'runs off its host at the point "a"'),
        ({"nozzles": [replace(INLET, z=123)]}, 'leaves only 3 of wall before the point "a"'),
        ({"nozzles": [replace(INLET, z=2500)]}, "misses"),
        ({"nozzles": [replace(INLET, radius=520)]}, "misses its host"),
        ({"nozzles": [replace(INLET, angle=70, direction=[1, 0, 0])]}, "misses its host"),
        ({"nozzles": [replace(INLET, direction=[0, 0, 1])]}, "runs along its host"),
        ({"nozzles": [replace(INLET, direction=[-1, 0, 0])]}, "inner face"),
        ({"nozzles": [replace(INLET, direction=[1, 0, 1], length=100)]}, "must exceed"),
        ({"nozzles": [replace(INLET, outside_diameter=250)]}, "either `radius`"),
        ({"nozzles": [replace(INLET, pad={"radius": 100, "thickness": 5})]}, "must exceed its own"),
        ({"nozzles": [replace(INLET, on="wal")]}, 'Did you mean "wall"'),
        ({"nozzles": [INLET], "rings": [ca.Ring(on="wall", count=1, width=9, depth=9)]}, "runs off its host"),
        ({"nozzles": [INLET], "probes": [ca.Probe("p", on="wall", z=1050)]}, "in the hole"),
        ({"nozzles": [INLET], "loads": [ca.PointLoad("inlet.end", force={"x": 1})]}, 'type = "pipe"'),
        ({"nozzles": [INLET], "supports": [ca.Support("inlet.end", fix=["r"])]}, 'no direction "r"'),
        ({"nozzles": [INLET], "kind": "strip"}, 'needs kind = "revolution"'),
        ({"nozzles": [INLET], "saddles": [SADDLE]}, 'touches saddle "foot"'),
        ({"saddles": [replace(SADDLE, height=400)]}, "must clear"),
        ({"saddles": [SADDLE, replace(SADDLE, name="other", angle=90)]}, "overlaps"),
        ({"saddles": [replace(SADDLE, z=50, ribs={"count": 2, "width": 200})]}, "run off"),
    ],
)
def test_an_attachment_that_cannot_be_is_refused(keys, words):
    with pytest.raises(ca.InputError, match=words):
        ca.check(pipe(**keys))


def test_a_saddle_on_the_flat_of_a_head_is_refused():
    with pytest.raises(ca.InputError, match="within 45 degrees"):
        ca.check(drum(saddles=[replace(SADDLE, on="top", z=None, r=200)]))


def on_saddles(**keys):
    saddles = [replace(SADDLE, name="near", z=300, **keys), replace(SADDLE, name="far", z=1500, sliding=True, **keys)]
    return drum(saddles=saddles, loads=[ca.Gravity(direction=[1, 0, 0])])


def test_a_saddles_plates_weigh_what_they_are():
    plain, ribbed, plated = (
        applied(on_saddles(**each))[0][0] / (2 * 7.7e-5)
        for each in (
            {},
            {"ribs": {"count": 3, "width": 200, "thickness": 10}},
            {"wear_plate": {"width": 200, "thickness": 8}},
        )
    )
    thicker = applied(on_saddles(thickness=17))[0][0] / (2 * 7.7e-5)
    half_width = 500 * np.sin(np.pi / 3)
    assert thicker - plain == pytest.approx(2 * half_width * 700 - 500**2 * np.pi / 3 - half_width * 250, rel=1e-3)
    assert ribbed - plain == pytest.approx(200 * 10 * (2 * 450 + 200), rel=0.01)
    assert plated - plain == pytest.approx(200 * 8 * 500 * np.radians(132), rel=0.01)


@pytest.mark.slow
def test_saddles_carry_the_vessel_and_their_horns_have_a_value_that_the_mesh_does_not_set():
    vessel = replace(on_saddles(), nozzles=[replace(INLET, z=1500, angle=180)])
    rough, fine = (ca.solve(replace(vessel, analysis=ca.Analysis(tolerance=each))) for each in (0.5, 0.02))
    case = fine.case()
    assert fine.unknowns > 2 * rough.unknowns
    assert case.max_von_mises.value == pytest.approx(rough.case().max_von_mises.value, rel=0.02)
    assert sum(each.force[0] for each in case.reactions.values()) == pytest.approx(-case.applied[0])
    assert case.reactions["far"].force[2] == pytest.approx(0, abs=1e-6)
    assert [each.cause for each in case.singularities] == ["horn"] * 4
    assert not fine.warnings

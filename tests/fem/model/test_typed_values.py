"""Values as engineers type them, in a model, a table or an option. Sizes are those of NIST's SP 811."""

import csv
import io

import pytest

import calotte as ca
from calotte.cli import EXAMPLES, main
from calotte.studies.designfile import read_designs
from calotte.studies.designs import varied
from fem.model.values import units

TANK = (EXAMPLES / "water-tank.toml").read_text()
SI, INCHES = ca.Units("m", "N"), ca.Units("in", "lbf")
THICKNESS = "shell.wall.thickness"


def saved(folder, text, name="table.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    ("inches", "texts"),
    [
        (0.25, ["1/4 in", '1/4"', "1/4-in", "\u00bc in", "1\u20444 in.", "250 mil", "250 mils", "6.35 MM"]),
        (1.125, ["1 1/8 in", "1-1/8 in", "+1\u215b in", '1-\u215b"', "1\u00b9\u2044\u2088 in", "1\u00a01/8 inch"]),
        (-1.125, ["-1 1/8 in", "-1-1/8 in", "\u22121\u215b in"]),
        (75, ["6 ft 3 in", "6ft3in", "6'-3\"", "6' - 3\"", "6\u2032 3\u2033", "6'3''", "6 feet 3 inches", "6 1/4'"]),
        (-75.5, ["-6 ft 3 1/2 in", "-6'-3-1/2\"", "-6'-3\u00bd\""]),
        (-0.5, ["-0'-1/2\""]),
        (1250.5, ["1,250.5 in", "1.250,5 in", "1 250,5 in", "1.2505\u00d710\u00b3 in"]),
    ],
)
def test_lengths(inches, texts):
    assert [units.convert(each, units.LENGTH, INCHES) for each in texts] == pytest.approx([inches] * len(texts))


@pytest.mark.parametrize(
    ("dimension", "size", "spellings"),
    [
        (units.STRESS, 6894.757, ["psi", "psig", "PSIG", "psi(g)", "psid", "lb/in^2"]),
        (units.STRESS, 1e5, ["barg", "bar(g)", "bar g", "bar (G)", "bar gauge", "bar\u00fc"]),
        (units.STRESS, 1e3, ["kPag", "kPa(g)"]),
        (units.STRESS, 98066.5, ["kgf/cm2g", "at\u00fc"]),
        (units.STRESS, 249.0889, ["inH2O", "in H\u2082O", "in. w.c.", "inWG", '" wc']),
        (units.STRESS, 9.80665, ["mmH2O", "mm WS", "mmAq", "mmH2O(g)"]),
        (units.STRESS, 133.3224, ["mmHg", "mm Hg"]),
        (units.UNIT_WEIGHT, 2.714471e5, ["pci", "psi/in"]),
        (units.UNIT_WEIGHT, 157.0875, ["pcf", "lb/ft3"]),
        (units.DENSITY, 16.01846, ["pcf", "lb/ft3"]),
        (units.LINE_FORCE, 14.59390, ["plf", "lbs/ft"]),
        (units.MOMENT, 1.355818, ["ft-lb", "lbf-ft"]),
        (units.TEMPERATURE, 5 / 9, ["deg F", "\u00b0F", "F", "\u2109", "degrees Fahrenheit"]),
        (units.TEMPERATURE, 1, ["deg K", "deg C"]),
        (units.EXPANSION, 1.8, ["in/in/\u00b0F", "in/in-degF", "in/(in*degF)", "/F"]),
    ],
)
def test_spellings(dimension, size, spellings):
    sizes = [units.convert(f"1 {each}", dimension, SI) for each in spellings]
    assert sizes == pytest.approx([size] * len(spellings), rel=1e-6)


def test_degrees_minutes_and_seconds():
    assert units.convert("-30\u00b0 15' 36\"", units.DEGREES, SI) == pytest.approx(-30.26)


@pytest.mark.parametrize("unit", ["psia", "PSIA", "bara", "bar(a)", "bar abs", "kPaa", "mbar (abs)", "ata", "mmHgA"])
def test_absolute_pressure_is_refused_with_the_reason(unit):
    with pytest.raises(ValueError, match=r"absolute pressure.*difference between its faces"):
        units.convert(f"5 {unit}", units.STRESS, SI)


@pytest.mark.parametrize(
    "text", ["1/0 in", "1 9/8 in", "1.5/2 in", "1/2/3 in", "1-2 in", "6 ft -3 in", "6 ft 3", "10\u00b2 mm", "1 psig"]
)
def test_doubtful_length_is_refused(text):
    with pytest.raises(ValueError, match=r"fraction|unit"):
        units.convert(text, units.LENGTH, SI)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u2009", "\u3000", " \u200b"])
def test_other_spaces_in_a_model_file(space, tmp_path):
    title = f"It's #1{space}of{space}2"
    text = TANK.replace("Water tank", title).replace(" = ", f"{space}={space}").replace("\n", f"{space}\n{space}")
    assert ca.load(saved(tmp_path, text)) == ca.load(saved(tmp_path, TANK.replace("Water tank", title)))
    assert ca.load(saved(tmp_path, text)).title == title
    line = TANK[: TANK.index("level")].count("\n") + 1
    for mistake in ("true", "5 5"):
        with pytest.raises(ca.InputError, match=rf"line {line}\b"):
            ca.load(saved(tmp_path, text.replace("5.5", mistake)))


@pytest.mark.parametrize(
    "text",
    [
        "r,z\nft,in\n6.25,1.125\n7,2\n",
        "point;z;r\n-;[in];(ft)\nA;1,125;6,25\nB;2;7\n",
        "r z\n[ft] [in]\n6.25 1.125\n7 2\n",
        "# r z\n# ft in\n6.25 1.125\n7 2\n",
        "r [ft],z\nft,in\n6 1/4,1 1/8\n7,2\n",
        "R (FT),Z (IN.)\n6\u00bc,1-1/8\n7,2\n",
        "r,z\n6 ft 3 in,1 1/8 in\n7 ft,2 in\n",
        'r\tz [in]\n"6\'-3"""\t1 1/8\n7\'-0"\t2\n',
        "75,1 1/8\n84,2\n",
    ],
)
def test_points_in_feet_and_inches(text, tmp_path):
    first, second = ca.read_points(saved(tmp_path, text), INCHES)
    assert (*first, *second) == pytest.approx((75, 1.125, 84, 2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r [m],z [m]\nmm,mm\n1,2\n", "line 2: the unit"),
        ("r,z\nmm,kN\n1,2\n", 'line 2: "kN" is not a unit of length'),
        ("r,z\nmm,\n1,2\n", "one for each column"),
        ("r,z\n1,5,2,5\n", "4 values under 2 headings"),
        ("r z\n1 1/8 2\n", "3 values under 2 headings"),
        ("NaN,1\n2,3\n", "line 1: expected a number"),
        ("point,r,z\nA,1,2\nB,3,4\nTotal,4,6\n", "line 4.*sum up"),
    ],
)
def test_points_that_could_be_misread(text, expected, tmp_path):
    with pytest.raises(ca.InputError, match=expected):
        ca.read_points(saved(tmp_path, text), SI)


@pytest.mark.parametrize(
    "text",
    [
        f"title,{THICKNESS},materials.concrete.nu\n,in,-\n1,11 1/2,0.25\n",
        f"Study 4;\ntitle;{THICKNESS} [in];materials.concrete.nu [-]\n1;11,500;0,25\n",
        f"sep=,\ntitle,{THICKNESS} (in),materials.concrete.nu\n[-],[in],1\n1,11.5,1/4\n",
        f"title\t{THICKNESS} [mm]\tmaterials.concrete.nu\n1\t11.5 in\t0.25\n",
    ],
)
def test_units_in_a_table_of_designs(text, tmp_path):
    expected = {"title": "1", THICKNESS: "11.5 in", "materials.concrete.nu": 0.25}
    assert read_designs(saved(tmp_path, text)).designs == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{THICKNESS}\nmmm\n300\n", 'line 2.*"mmm" is not the unit'),
        (f"{THICKNESS} [m]\nmm\n300\n", "keep one"),
        ("load.1.value\npsia\n30\n", "absolute"),
        ("load.1.value [bar(a)]\n3\n", "absolute"),
        (f"title,{THICKNESS}\na,1\nb,2\nSum,3\n", "sum up"),
    ],
)
def test_designs_that_could_be_misread(text, expected, tmp_path):
    with pytest.raises(ca.InputError, match=expected):
        read_designs(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("values", "inches"),
    [
        ("1/4 in:1/2 in:3", [0.25, 0.375, 0.5]),
        ('1-1/8":1 3/8 in:3', [1.125, 1.25, 1.375]),
        ("6 ft 3 in:7 ft:4", [75, 78, 81, 84]),
        ("-1':0'-6\":2", [-12, 6]),
        ("1/4 in,1 1/8 in, 6'-3\"", [0.25, 1.125, 75]),
    ],
)
def test_varied_lengths(values, inches):
    (texts,) = varied([f"{THICKNESS}={values}"]).values()
    assert [units.convert(each, units.LENGTH, INCHES) for each in texts] == pytest.approx(inches)


def test_colons_and_commas_of_varied_values():
    assert varied([r"mesh=C:\a.msh,C:\b.msh", "load.1.value=100,200"]) == {
        "mesh": [r"C:\a.msh", r"C:\b.msh"],
        "load.1.value": [100, 200],
    }
    with pytest.raises(ca.InputError, match="would be two values"):
        varied([f"{THICKNESS}=1,500 mm"])


def test_study_in_us_units(tmp_path, capsys):
    """The hoop stress of a free tube is p r / t."""
    text = """
    units = { length = "in", force = "lbf" }
    materials.steel = { E = "29000 ksi", nu = 0.3 }
    points = { a = ["6'-3\\"", 0], b = ["6 ft 3 in", "20 ft"] }
    shell = [{ name = "wall", from = "a", to = "b", thickness = "1/4 in" }]
    load = [{ type = "pressure", value = "1 psig" }]
    """
    model, table = saved(tmp_path, text, "m.toml"), saved(tmp_path, "load.1.value\npsig\n50\n")
    assert main(["sweep", str(model), "--designs", str(table), "--vary", f"{THICKNESS}=1/4 in,1/2", "--jobs=1"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [float(row["max_von_mises"]) for row in rows] == pytest.approx([15000, 7500])
    assert rows[0]["warnings"] == ""

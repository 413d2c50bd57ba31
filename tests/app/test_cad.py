"""CAD parts, judged by the built-in bodies of the same shape."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import crackfront
from crackfront import InputError
from crackfront.validation.gallery import cracked_plate, steel_case

SURFACE = {"type": "surface", "a": 2, "c": 3}
PLACING = {"position": [0, 0, 0], "normal": [0, 0, 1], "depth_direction": [0, 1, 0]}
PULL = [{"faces": {"z": z}, "pressure": -100} for z in (50, -50)]


def plate(occ):
    """Add a plate 40 wide, 10 thick and 100 long, and return its tag."""
    return occ.addBox(-20, 0, -50, 40, 10, 100)


def part(file, crack=SURFACE | PLACING, traction=PULL, **body):
    """Make the case of a cracked steel part from a CAD file."""
    return steel_case({"type": "cad", "file": file, **body}, crack, traction=traction)


def front_of(case, quality="draft"):
    """Solve the case by finite elements, and return its first front."""
    return crackfront.sif(case, quality=quality).fronts[0]


def test_a_plate_in_any_attitude_gives_the_built_in_plates_k(export):
    axis, shift = np.array([1, 2, 2]) / 3, np.array([500, -30, 70])
    turn = Rotation.from_rotvec(2 * axis)

    def moved(occ):
        occ.rotate([(3, plate(occ))], 0, 0, 0, *axis, 2)
        occ.translate(occ.getEntities(3), *shift)

    _, depth, normal = turn.as_matrix().T.tolist()
    placing = {"position": shift.tolist(), "normal": normal, "depth_direction": depth}
    pull = {"faces": {"number": [5, 6]}, "pressure": -100}
    result = crackfront.sif(part(export("moved.step", moved), SURFACE | placing, pull))
    [ours], theirs = result.fronts, front_of(cracked_plate(SURFACE, 40, 10, 100), "default")
    assert pytest.approx(theirs.KI, rel=0.005) == ours.KI
    assert ours.points == pytest.approx(turn.apply(np.array(theirs.points)) + shift, abs=1e-6)

    field = result.solution
    far = np.abs((field.points - shift) @ normal) > 45
    expected = 100 * np.outer(normal, normal)[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    assert np.abs(field.stress[far] - expected).max() < 0.5


@pytest.mark.slow
def test_a_step_files_own_units_count_and_a_brep_file_takes_the_cases(export, command):
    in_inches = Path(export("inches.step", plate))
    inch = (
        "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );\n"
        "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);\n"
        "#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#9002 = "
    )
    text, count = re.subn(r"(?=\( LENGTH_UNIT\(\))", inch, in_inches.read_text("utf-8"))
    assert count == 1
    in_inches.write_text(text, encoding="utf-16")  # as an editor may save it
    brep = export("plate.brep", plate)

    def width(file, *flags):
        low, high = json.loads(command("faces", file, "--json", *flags).stdout)["box"]
        return high[0] - low[0]

    assert width(in_inches) == pytest.approx(40 * 25.4)
    assert width(in_inches, "--units", "in") == width(brep, "--units", "in") == pytest.approx(40)

    in_mm = front_of(part(brep)).KI
    for file in (str(in_inches), brep):
        k = front_of(part(file).replace(units="in-ksi")).KI
        assert k == pytest.approx(in_mm * np.sqrt(1000), rel=0.005)
    tenths = {"a": 2e-3, "c": 3e-3}, [{"faces": {"z": z}, "pressure": -100} for z in (0.05, -0.05)]
    in_m = part(brep, SURFACE | PLACING | tenths[0], tenths[1], file_units="mm")
    assert pytest.approx(in_mm, rel=0.005) == front_of(in_m.replace(units="m-MPa")).KI


@pytest.mark.slow
def test_a_clamped_shaft_under_a_force_and_moments_is_the_round_bar(export):
    file = export("shaft.step", lambda occ: occ.addCylinder(0, 10, -40, 0, 0, 80, 10))
    area, modulus = np.pi * 10**2, np.pi * 10**3 / 4
    traction = [
        {"faces": {"z": 40}, "force": [0, 0, 50 * area]},
        {"faces": {"z": 40}, "moment": [-80 * modulus, 0, 2 * 30 * modulus]},
    ]
    ours = front_of(part(file, traction=traction, support={"faces": {"z": -40}}))
    bar = {"type": "round_bar", "diameter": 20, "length": 80}
    theirs = front_of(steel_case(bar, SURFACE, tension=50, bending=80, torsion=30))
    for mode in ("KI", "KII", "KIII"):
        assert getattr(ours, mode) == pytest.approx(getattr(theirs, mode), abs=0.01 * ours.KI.max())


@pytest.mark.slow
def test_pressure_enters_a_crack_that_is_open_to_it(export):
    def tube(occ):
        outer, inner = (occ.addCylinder(-40, -10, 0, 80, 0, 0, radius) for radius in (20, 10))
        occ.cut([(3, outer)], [(3, inner)])

    ours = front_of(
        part(export("tube.step", tube), traction={"faces": {"radius": 10}, "pressure": 9})
    )
    cylinder = {"type": "cylinder", "inner_radius": 10, "thickness": 10, "length": 80}
    assert (
        pytest.approx(front_of(steel_case(cylinder, SURFACE, pressure=9)).KI, rel=0.01) == ours.KI
    )


@pytest.mark.parametrize(
    "crack", [{"type": "corner", "a": 2, "c": 3}, {"type": "through", "c": 3}], ids=str
)
@pytest.mark.slow
def test_a_pin_force_on_a_drilled_plate_is_the_built_in_pin_load(export, crack):
    def drilled(occ):
        occ.cut([(3, plate(occ))], [(3, occ.addCylinder(0, -1, 0, 0, 12, 0, 5))])

    traction = (
        {"faces": {"radius": 5}, "pin_force": [0, 0, 100 * 10 * 10]},
        {
            "faces": {"within": [[-99, -99, -51], [99, 99, -49]]},
            "stress": [0, 0, -25],
        },
    )
    ours = front_of(
        part(export("hole.step", drilled), crack | PLACING | {"position": [-5, 0, 0]}, traction)
    )
    body = {"type": "plate_with_hole", "width": 40, "thickness": 10, "length": 100}
    theirs = front_of(steel_case(body | {"hole_diameter": 10}, crack | {"side": "left"}, pin=100))
    assert ours.points == pytest.approx(theirs.points, abs=1e-6)
    assert pytest.approx(theirs.KI, rel=0.015) == ours.KI


@pytest.mark.slow
def test_half_a_plate_on_rollers_is_the_whole_plate(export):
    file = export("half.step", lambda occ: occ.addBox(0, 0, -50, 20, 10, 100))
    rollers = {"faces": {"x": 0}, "hold": "normal"}
    ours = front_of(part(file, SURFACE | PLACING | {"type": "corner"}, support=rollers))
    assert pytest.approx(front_of(cracked_plate(SURFACE, 40, 10, 100)).KI[:91], rel=0.01) == ours.KI


@pytest.mark.slow
def test_two_cracks_in_a_part_interact_as_in_the_plate(export):
    cracks = [SURFACE | PLACING | {"position": [x, 0, 0]} for x in (4, -4)]
    ours = front_of(part(export("plate.step", plate), cracks))
    theirs = front_of(cracked_plate([SURFACE | {"offset": x} for x in (4, -4)], 40, 10, 100))
    assert pytest.approx(theirs.KI, rel=0.01) == ours.KI


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load": {"traction": PULL[:1]}}, r"move freely.*slide along \[0.0, 0.0, 1.0\]"),
        (
            {
                "load": {"traction": {"faces": {"z": 50}, "moment": [0, 0, 1e4]}},
                "body": {"support": {"faces": {"z": -50}, "hold": "z"}},
            },
            r"move freely.*turn about \[0.0, 0.0, 1.0\]",
        ),
        (
            {"load": {"traction": [*PULL, {"faces": {"z": 50}, "moment": [0, 0, 1e4]}]}},
            "turn about",
        ),
        ({"crack": {"position": [0, 0, 70]}}, "misses the solid: its plane does not cut"),
        ({"crack": {"position": [0, 0, 50]}}, "misses the solid: its plane does not cut"),
        ({"crack": {"position": [0, -3, 0]}}, "misses the solid.*3 mm outside"),
        ({"crack": {"position": [0, 1, 0]}}, "1 mm inside"),
        ({"crack": {"depth_direction": [0, -1, 0]}}, "does not fit"),
        ({"crack": {"a": 11}}, "does not fit"),
        ({"crack": {"c": 25}}, "does not fit"),
        ({"crack": {"type": "corner"}}, "does not fit"),
        ({"crack": {"type": "embedded", "position": [0, 1, 0]}}, "does not fit"),
        ({"crack": {"normal": [0, 1, 1]}}, "right angle"),
        ({"crack": {"normal": [0, 0, 0]}}, "right angle"),
        ({"crack": {"position": None}}, "crack.position is missing"),
        ({"crack": {"position": [0, 0]}}, r"crack.position = \[0, 0\].*\[x, y, z\]"),
        ({"crack": {"offset": 1}}, "crack.position"),
        ({"load": {"tension": 1}}, "load.tension does not apply.*load.traction"),
        ({"load": {"traction": None}}, r"\[\[load.traction\]\]"),
        (
            {"load": {"traction": [{"faces": {"z": 49}, "pressure": 1}]}},
            "picks none.*crackfront faces",
        ),
        ({"load": {"traction": [{"faces": {"number": 7}, "pressure": 1}]}}, "beyond the part's 6"),
        ({"load": {"traction": [{"faces": {}, "pressure": 1}]}}, r"traction\[1\].faces is empty"),
        ({"load": {"traction": [{"faces": 3, "pressure": 1}]}}, "Give a selector"),
        ({"load": {"traction": [{"faces": {"z": 50}}]}}, "exactly one of pressure"),
        ({"load": {"traction": [{"faces": {"z": 50}, "pin_force": [1, 0, 0]}]}}, "whole bore"),
        ({"body": {"file": "absent.step"}}, "Cannot read absent.step"),
    ],
)
def test_a_wrong_set_up_names_its_cause(export, changes, words):
    case = part(export("plate.step", plate))
    with pytest.raises(InputError, match=words):
        front_of(case.replace(**changes))


def test_an_assembly_lists_its_solids_and_one_of_them_is_solved(export, command):
    file = export("two.step", lambda occ: [occ.addCylinder(0, 0, 50, 0, 0, 9, 4), plate(occ)])
    pin, slab = json.loads(command("faces", file, "--json").stdout)["solids"]
    assert (pin["number"], pin["face_count"], pin["centre"]) == (1, 3, [0, 0, 54.5])
    assert (pin["volume"], slab["volume"]) == pytest.approx((np.pi * 4**2 * 9, 40 * 10 * 100))
    faces = json.loads(command("faces", file, "--solid", "2", "--json").stdout)["faces"]
    ends = [face["number"] for face in faces if face["normal"][2]]
    assert ends == [5, 6]

    ours = front_of(part(file, traction={"faces": {"number": ends}, "pressure": -100}, solid=2))
    assert pytest.approx(front_of(cracked_plate(SURFACE, 40, 10, 100)).KI, rel=0.01) == ours.KI
    with pytest.raises(InputError, match=r"holds 2 solids.*`crackfront faces .*body.solid = N"):
        front_of(part(file))
    with pytest.raises(InputError, match=r"body.solid = 3 is not in .* solids 1 to 2"):
        front_of(part(file, solid=3))
    assert "--solid 0 is not in" in command("faces", file, "--solid", "0").stderr


def test_files_that_hold_no_solid(export, command, tmp_path):
    whole = Path(export("plate.step", plate)).read_text("utf-8")
    (tmp_path / "short.step").write_text(whole[: len(whole) // 2])
    (tmp_path / "script.step").write_text("Point(1) = {0, 0, 0};")
    for file, words in {
        export("sheet.step", lambda occ: occ.addDisk(0, 0, 0, 1, 1)): "holds no solid, but only",
        "short.step": "damaged",
        "script.step": "not a STEP or BREP file",
    }.items():
        done = command("faces", file, "--json")
        assert (done.returncode, done.stdout, words in done.stderr) == (2, "", True)


def test_the_lug_example_is_written_whole_and_its_result_opens_without_the_part(
    command, installed, tmp_path
):
    command("example", "lug", "-o", "cases")
    assert re.search(r"5 +cylinder +753.98 +0, 0, 6 +10", command("faces", "cases/lug.step").stdout)
    done = installed("sif", "cases/lug.toml", "--quality", "draft", "--json", "-o", "out")
    assert (tmp_path / "out/fronts.png").exists()
    (tmp_path / "cases/lug.step").unlink()
    assert crackfront.load_result(tmp_path / "out").to_dict() == json.loads(done.stdout)

"""Hot spots of uncracked bodies, judged by exact and published stresses, and cracks put at them."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import crackfront
from crackfront import InputError
from crackfront.analysis.setup.problem import set_up
from crackfront.analysis.setup.uncracked import survey_of
from crackfront.fem.hot_spots import UncrackedModel
from crackfront.meshes.mesher import mesh_crack
from crackfront.meshes.settings import QUALITIES

STEEL = {"E": 207000, "nu": 0.3}
PULL = [{"faces": {"z": z}, "pressure": -100} for z in (60, -60)]
HOLED = {"type": "plate_with_hole", "width": 50, "thickness": 2, "length": 120, "hole_diameter": 10}
PARIS = {"law": "paris", "C": 1e-11, "n": 3, "units": "m-MPa"}
AT_HOT_SPOT = {"type": "bore", "a": 0.4, "c": 0.4, "position": "hot-spot"}

HOWLAND = 3.14
"""Kt on the gross stress at d/W = 0.2, in plane stress: Howland, Phil. Trans. A 229 (1930).

Heywood's fit, [2 + (1 - d/W)^3] / (1 - d/W), gives the same.
"""


def case_of(body, crack=None, **load):
    """Make the case of a steel body, by default without a crack."""
    return crackfront.Case(units="mm-MPa", body=body, crack=crack, material=STEEL, load=load)


def part(file, crack=None, traction=PULL, **body):
    """Make the case of a CAD part."""
    return case_of({"type": "cad", "file": file, **body}, crack, traction=traction)


def block(occ):
    """Add a plate 50 wide, 10 thick and 120 long."""
    return occ.addBox(-25, 0, -60, 50, 10, 120)


def drilled(occ, thickness=2):
    """Add the solid of HOLED."""
    plate = occ.addBox(-25, 0, -60, 50, thickness, 120)
    occ.cut([(3, plate)], [(3, occ.addCylinder(0, -1, 0, 0, 20, 0, 5))])


def kinds(result):
    """Return the kinds of a result's notices."""
    return [notice.kind for notice in result.notices]


@pytest.fixture
def solves(monkeypatch):
    """Count the solutions of uncracked bodies."""
    done, solve = [], UncrackedModel._solve
    monkeypatch.setattr(UncrackedModel, "_solve", lambda *given: done.append(1) or solve(*given))
    return done


@pytest.mark.parametrize("is_cad", [False, True])
def test_the_hot_spots_of_a_plate_with_a_hole_are_on_the_bore(export, is_cad):
    case = part(export("holed.step", drilled)) if is_cad else case_of(HOLED, tension=100)
    result = crackfront.hotspots(case)
    assert (len(result.hotspots), result.singular, result.warnings) == (2, (), ())
    assert result.hotspots[0].stress >= result.hotspots[1].stress
    for spot in result.hotspots:
        x, y, z = spot.position
        assert spot.stress / 100 == pytest.approx(HOWLAND, rel=0.03)
        assert np.hypot(x, z) == pytest.approx(5, abs=1e-6)
        assert (y, z) == pytest.approx((1, 0), abs=0.4)
        assert spot.normal == pytest.approx([0, 0, 1], abs=0.04)
        assert spot.depth_direction == pytest.approx([x / 5, 0, z / 5], abs=1e-4)


def test_a_thick_cylinder_has_lames_hoop_stress_on_its_loaded_bore():
    tube = {"type": "cylinder", "inner_radius": 10, "thickness": 10, "length": 40}
    first = crackfront.hotspots(case_of(tube, pressure=30)).hotspots[0]
    assert first.stress == pytest.approx(30 * (20**2 + 10**2) / (20**2 - 10**2), rel=0.02)
    assert np.hypot(first.position[1] + 10, first.position[2]) == pytest.approx(10, abs=1e-5)


def test_torsion_opens_the_plane_at_45_degrees():
    bar = {"type": "round_bar", "diameter": 20, "length": 60}
    first = crackfront.hotspots(case_of(bar, torsion=50), "draft").hotspots[0]
    assert (first.stress, abs(first.normal[2])) == pytest.approx((50, 0.5**0.5), rel=0.02)


def test_a_negative_r_counts_the_other_end_of_the_cycle_in_any_units():
    plate = {"type": "plate", "width": 2, "thickness": 1, "length": 4}
    case = case_of(plate, tension=-10, bending=5).replace(units="in-ksi")
    assert crackfront.hotspots(case, "draft").hotspots == ()
    for load in ({"R": -0.5}, {"spectrum": {"sequence": [-0.5, 1]}}):
        first = crackfront.hotspots(case.replace(load=load), "draft").hotspots[0]
        assert (first.stress, first.load_factor) == pytest.approx((7.5, -0.5), rel=0.01)
        assert first.position[1] == pytest.approx(1)


def test_supports_sharp_corners_and_the_edges_of_a_shear_are_set_apart(export):
    def stepped(occ):
        occ.fuse([(3, occ.addBox(0, 0, 0, 20, 8, 8))], [(3, occ.addBox(20, 0, 0, 20, 8, 4))])

    push = {"faces": {"x": 40}, "force": [0, 0, -100]}
    case = part(export("step.step", stepped), traction=push, support={"faces": {"x": 0}})
    result = crackfront.hotspots(case, "draft")
    places = {peak.cause: peak.position[0] for peak in reversed(result.singular)}
    assert (places["sharp_corner"], places["support"]) == pytest.approx((20, 0), abs=0.5)
    assert all(1 < spot.position[0] < 19 for spot in result.hotspots)
    assert "singular_peak" in kinds(result)

    def split(occ):
        occ.fragment([(3, block(occ))], [(2, occ.addRectangle(-4, 3, 60, 8, 4))])
        occ.synchronize()

    file = export("patch.step", split)
    rub = {"faces": {"within": [[-5, 2, 59], [5, 8, 61]]}, "stress": [100, 0, 0]}
    result = crackfront.hotspots(part(file, traction=rub, support={"faces": {"z": -60}}), "draft")
    assert any(p.cause == "load_edge" and p.position[2] == 60 for p in result.singular)


def test_a_plane_of_symmetry_is_no_singular_support(export):
    half = export("half.step", lambda occ: drilled(occ, thickness=1))
    case = part(half, support={"faces": {"y": 0}, "hold": "normal"})
    result = crackfront.hotspots(case, "draft")
    assert result.hotspots[0].stress / 100 == pytest.approx(HOWLAND, rel=0.03)
    assert result.singular == ()


@pytest.mark.slow
def test_a_crack_at_the_hot_spot_is_found_once_and_opens_without_its_file(export, tmp_path, solves):
    file = export("holed.step", lambda occ: drilled(occ, thickness=2.5))
    case = part(file, AT_HOT_SPOT)
    first, count = crackfront.hotspots(case).hotspots[0], len(solves)
    result = crackfront.sif(case, quality="draft")
    assert result.case.crack.position == pytest.approx(first.position)
    assert result.given_case == case
    built_in = case_of(HOLED | {"thickness": 2.5}, AT_HOT_SPOT | {"position": None}, tension=100)
    expected = crackfront.sif(built_in, quality="draft").fronts[0].KI.max()
    assert result.fronts[0].KI.max() == pytest.approx(expected, rel=0.02)

    [note] = [each for each in result.notices if each.kind == "crack_placed"]
    pasted = tomllib.loads(note.text.split("keys are: ")[1].split(" (")[0].replace("; ", "\n"))
    assert (note.severity, case.replace(crack=pasted)) == ("note", result.case)

    rows = crackfront.sweep(case, quality="draft", vary={"crack.a": [0.5]}, workers=1).rows
    assert (rows[0]["status"], len(solves)) == ("done", count)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    Path(file).unlink()
    saved = crackfront.load_result(tmp_path / "result.json")
    assert (saved.case, saved.given_case) == (result.case, case)
    assert saved.plot("surface").axes


@pytest.mark.slow
def test_a_corner_crack_moves_to_the_edge_and_resumes_there(export, tmp_path, solves):
    case = part(export("holed.step", drilled), AT_HOT_SPOT | {"type": "corner"})
    case, saved = case.replace(growth=PARIS, stop={"a": 0.41}), tmp_path / "checkpoint.json"
    life = crackfront.grow(case, quality="draft", checkpoint=saved)
    crack = life.case.crack
    assert np.abs(np.subtract(crack.position, [0, 1, 0])) == pytest.approx([5, 1, 0], abs=0.2)
    assert crack.depth_direction == pytest.approx([0, 1 - crack.position[1], 0], abs=0.02)

    survey_of.cache_clear()
    solves.clear()
    again = crackfront.grow(case, quality="draft", checkpoint=saved, resume=True)
    assert (again.case, again.cycles, solves) == (life.case, life.cycles, [])
    assert kinds(again).count("crack_placed") == 1
    with pytest.raises(InputError, match=r"crack\.position was hot-spot"):
        crackfront.grow(
            case.replace(crack={"position": [5, 0, 0]}),
            quality="draft",
            checkpoint=saved,
            resume=True,
        )


def test_a_hot_spot_on_a_seam_in_any_attitude_can_be_cracked(export):
    def turned(occ):
        drill = [(3, occ.addCylinder(0, -1, 0, 0, 20, 0, 5))]
        occ.rotate(drill, 0, 0, 0, 0, 1, 0, -np.pi / 2)  # which puts its seam at x = -5
        occ.rotate(
            occ.cut([(3, occ.addBox(-9, 0, -60, 40, 4, 120))], drill)[0], 0, 0, 0, 1, 2, 2, 2
        )

    file = export("turned.step", turned)
    problem = set_up(part(file, AT_HOT_SPOT, {"faces": {"number": [3, 5]}, "pressure": -100}))
    turn = Rotation.from_rotvec(2 * np.array([1, 2, 2]) / 3).inv()
    x, _, z = turn.apply(problem.given.crack.position)
    assert (x, z) == pytest.approx((-5, 0), abs=1e-7)
    assert np.abs(turn.apply(problem.given.crack.normal)) == pytest.approx([0, 0, 1], abs=1e-8)
    assert mesh_crack(problem.body, problem.fronts, QUALITIES["draft"])[1] is None


def test_directions_default_to_those_of_the_stress_and_the_surface(export):
    def placed(case):
        crack = set_up(case).given.cracks[-1]
        return [*crack.normal, *crack.depth_direction]

    rod = export("rod.step", lambda occ: occ.addCylinder(0, 0, -30, 0, 0, 60, 10))
    twist = [{"faces": {"z": z}, "moment": [0, 0, 1e3 * z]} for z in (30, -30)]
    crack = {"type": "surface", "a": 1, "c": 1, "position": [0, 10, 0]}
    found = placed(part(rod, crack, twist))
    assert np.abs(found) == pytest.approx([0.707, 0, 0.707, 0, 1, 0], abs=0.01)
    assert (found[0] * found[2] < 0, found[4] < 0) == (True, True)

    plate = part(export("plate.step", block), crack)
    for changes, depth in [
        ({"type": "corner", "position": [25, 0, 7]}, [0, 1, 0]),
        ({"type": "embedded", "position": [0, 7, 0]}, [0, -1, 0]),
        ({"normal": [0, 0, 2]}, [0, -1, 0]),
    ]:
        found = placed(plate.replace(crack=changes))
        assert np.sign(np.round(found, 3)).tolist() == [0, 0, 1, *depth]
    pair = plate.replace(crack=[crack, crack | {"position": [9, 10, 0]}])
    assert placed(pair) == pytest.approx([0, 0, 1, 0, -1, 0], abs=1e-4)
    squeezed = plate.replace(load={"traction": [each | {"pressure": 100} for each in PULL]})
    assert "uncertain_plane" in [each.kind for each in set_up(squeezed).input_notices]
    with pytest.raises(InputError, match="has none: its surface is nowhere in tension"):
        set_up(squeezed.replace(crack={"position": "hot-spot"}))


def test_refusals_name_their_cause():
    bare = case_of(HOLED, tension=100)
    assert crackfront.Case(**bare.to_dict()) == bare
    for analysis in (crackfront.sif, crackfront.grow, crackfront.assess, crackfront.sweep):
        with pytest.raises(InputError, match=r"The \[crack\] table is missing"):
            analysis(bare)
    with pytest.raises(InputError, match=r'"hot-spot" is for a CAD part.*"plate_with_hole"'):
        bare.replace(crack=AT_HOT_SPOT)
    with pytest.raises(InputError, match="Nothing loads the uncracked body"):
        crackfront.hotspots(case_of(HOLED, face_pressure=1))
    for crack, words in [
        (AT_HOT_SPOT | {"position": "hotspot"}, r'Did you mean "hot-spot"\? Give a point'),
        (AT_HOT_SPOT | {"position": None}, "crack.position is missing"),
        (AT_HOT_SPOT | {"type": "embedded"}, "does not suit"),
        (AT_HOT_SPOT | {"normal": [0, 0, 0]}, "crack.normal is zero"),
        ([AT_HOT_SPOT, AT_HOT_SPOT], "one crack"),
    ]:
        with pytest.raises(InputError, match=words):
            part("any.step", crack)


def test_the_command_prints_one_json_document(command, tmp_path):
    (tmp_path / "bar.toml").write_text(
        'units = "mm-MPa"\nbody = { type = "plate", width = 20, thickness = 10, length = 40 }\n'
        "material = { E = 71000, nu = 0.3 }\nload = { tension = 60, bending = 40 }\n"
    )
    document = json.loads(command("hotspots", "bar.toml", "--json", "--quality", "draft").stdout)
    [first] = document["hotspots"]
    assert (document["units"]["stress"], first["stress"]) == ("MPa", pytest.approx(100, rel=0.005))
    assert first["normal"] + first["depth_direction"] == pytest.approx([0, 0, 1, 0, 1, 0], abs=0.01)

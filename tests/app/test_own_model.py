"""A crack in the user's own finite-element model, against exact K and the built-in bodies."""

import shutil
import subprocess
from math import pi, sqrt

import numpy as np
import pytest
import pyvista as pv
import user_models

import crackfront
from crackfront.analysis.setup.problem import set_up
from crackfront.model.readers.fe_models.files import read_model

STRAP = crackfront.example("own_model")
RESULT = STRAP.load.field.file
NATIVE = crackfront.example("hole").replace(
    body={"hole_diameter": 10},
    crack={"a": 1, "c": 1},
    material={"E": 200_000, "nu": 0.3},
    load={"tension": 100, "pin": None},
)
AXES = {"normal": [0, 0, 1], "depth_direction": [0, 1, 0]}
PENNY = {"type": "embedded", "a": 0.5, "c": 0.5, "position": [5, 5, 20], **AXES}
PER_STRESS = 2 * sqrt(0.5e-3 / pi)
"""Sneddon's K of that penny."""


def sif(case):
    return crackfront.sif(case, quality="draft")


def kinds(result):
    return {notice.kind for notice in result.notices}


def block(counts=(4, 4, 8), sizes=(10, 10, 40)):
    grid = pv.ImageData(dimensions=np.add(counts, 1), spacing=np.divide(sizes, counts))
    return grid.cast_to_structured_grid().cast_to_unstructured_grid()


def on_mesh(file, crack=PENNY, body=None, **load):
    return STRAP.replace(
        body={"file": str(file), **(body or {})},
        crack=dict.fromkeys("ac") | crack,
        load={"field": None, **load},
    )


def with_stress(path, stress, grid=None):
    grid = block() if grid is None else grid
    grid["S"] = np.outer(stress(*grid.points.T) + np.zeros(grid.n_points), [0, 0, 1, 0, 0, 0])
    grid.save(path)
    return path


def bar_deck(path, *steps, model=""):
    """Write the block on rollers at z = 0, with the sets FOOT, HEAD, TOP and LOW."""
    grid = block()
    z, tops = grid.points[:, 2], grid.cell_centers().points[:, 2]
    lines = [
        "*NODE, NSET=N",
        *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(grid.points, 1)),
    ]
    lines.append("*ELEMENT, TYPE=C3D8, ELSET=E")
    lines += [f"{n}, {str(e)[1:-1]}" for n, e in enumerate((grid.cells_dict[12] + 1).tolist(), 1)]
    for kind, name, own in (
        ("N", "FOOT", z == 0),
        ("N", "HEAD", z == 40),
        ("EL", "TOP", tops > 35),
        ("EL", "LOW", tops < 10),
    ):
        lines += [f"*{kind}SET, {kind}SET={name}", *map(str, np.flatnonzero(own) + 1)]
    lines.append("*MATERIAL, NAME=A\n*ELASTIC\n2e5, 0.3\n*DENSITY\n8e-9\n*EXPANSION\n1e-5")
    lines.append(f"*SOLID SECTION, ELSET=E, MATERIAL=A\n*SURFACE, NAME=LID\nTOP, S2\n{model}")
    lines += ["*BOUNDARY\nFOOT, 3\n1, 1, 2", *(f"*STEP\n*STATIC\n{e}\n*END STEP" for e in steps)]
    path.write_text("\n".join(lines))
    return path


@pytest.fixture(scope="module")
def native():
    return sif(NATIVE).fronts[0].KI


def test_a_results_stress_gives_the_native_k_on_its_mesh_and_on_the_built_in_body(native):
    result = sif(STRAP)
    assert result.fronts[0].KI == pytest.approx(native, rel=0.02)
    assert not kinds(result) - {"large_error"}
    far = result.solution.points[:, 2] > 50  # where the crack adds nothing to the field
    assert result.solution.stress[far, 2] == pytest.approx(100, rel=0.01)
    built_in = NATIVE.replace(load={"tension": None, "field": {"file": RESULT, "step": 1}})
    assert sif(built_in).fronts[0].KI == pytest.approx(native, rel=0.02)


def test_a_deck_without_a_load_table_is_solved_as_it_is(native):
    case = STRAP.replace(load={"field": None})
    assert case.load.deck.step is None
    cases = {"pull": {"deck": {"step": 1, "scale": 0.5}}}
    result = sif(
        case.replace(
            load={"deck": None, "case": cases, "steady": {"field": {"file": RESULT, "step": 1}}}
        )
    )
    front = result.fronts[0]
    assert front.KI - front.KI_static == pytest.approx(native / 2, rel=0.015)
    assert front.KI_static == pytest.approx(native, rel=0.02)


def test_every_plain_load_of_a_deck_gives_sneddons_k(tmp_path):
    """The stress at the flaw carries the pressure, the forces, the weight or the spin above it."""
    loads = {
        "*DSLOAD\nLID, P, -30": 30,
        "*DSLOAD, OP=NEW\n*CLOAD\nHEAD, 3, 200": 25 * 200 / 100,
        "*CLOAD, OP=NEW\n*DLOAD\nE, GRAV, 1e8, 0, 0, 1": 8e-9 * 1e8 * 20,
        "*DLOAD, OP=NEW\nE, CENTRIF, 1e7, 5, 5, 0, 1, 0, 0": 8e-9 * 1e7 * (40**2 - 20**2) / 2,
    }
    cases = {f"s{n}": {"deck": {"step": n}} for n in range(1, 5)}
    states = {"states": [{name: 1} for name in cases]}
    case = on_mesh(bar_deck(tmp_path / "bar.inp", *loads), case=cases, spectrum=states, R=None)
    assert sif(case).states.K_c == pytest.approx(PER_STRESS * np.array([*loads.values()]), 0.02)


@pytest.fixture(scope="module")
def stretched(tmp_path_factory):
    """Return the bar, stretched by 2e-4 and cooled by as much again."""
    step = "*BOUNDARY\nHEAD, 3, 3, 0.008\n*TEMPERATURE\nN, -20"
    return sif(on_mesh(bar_deck(tmp_path_factory.mktemp("deck") / "bar.inp", step)))


def test_a_deck_may_move_its_supports_and_cool(stretched):
    assert stretched.fronts[0].KI == pytest.approx(PER_STRESS * 2e5 * 4e-4, rel=0.02)


@pytest.mark.slow
def test_the_cracked_deck_keeps_the_users_sets_and_runs(stretched, tmp_path):
    crackfront.save(stretched, tmp_path)
    model = read_model(str(tmp_path / "cracked.inp"))
    z = model.grid.points[:, 2]
    assert np.array_equal(model.node_sets["HEAD"], np.flatnonzero(z > 39.999))
    assert len(model.element_sets["E"]) == model.grid.n_cells
    assert model.grid.cell_centers().points[model.element_sets["LOW"], 2].max() < 10.1
    assert len(model.surfaces["LID"]) == model.facets.spanned_by(model.node_sets["HEAD"]).sum()
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    subprocess.run(["ccx", "cracked"], cwd=tmp_path, check=True, capture_output=True)
    moves = np.loadtxt(tmp_path / "cracked.dat", skiprows=3)[:, 1:]
    assert moves == pytest.approx(stretched.solution.displacement, abs=1e-5)


def test_a_front_crosses_the_facets_of_a_linear_mesh_as_if_the_bar_were_round(tmp_path):
    mesh = user_models.faceted_bar(bricks=True)
    on_facet = 10 * np.cos(pi / 24) * np.array([np.sin(pi / 24), -np.cos(pi / 24), 0]) + [0, 10, 1]
    crack = {"type": "surface", "a": 2, "c": 3, "position": on_facet.tolist(), "normal": [0, 0, 1]}
    ends = [{"faces": {"set": name}, "pressure": -100} for name in ("head", "FOOT")]
    deck = user_models.write_deck(tmp_path / "bar.inp", mesh, [])
    ours = sif(on_mesh(deck, crack | {"depth_direction": None}, traction=ends)).fronts[0].KI
    bar = crackfront.example("round_bar").replace(
        body={"diameter": 20, "length": 80},
        crack={"a": 2, "c": 3},
        load={"tension": 100, "bending": None, "torsion": None},
    )
    assert ours == pytest.approx(sif(bar.replace(material={"nu": 0.3})).fronts[0].KI, rel=0.01)


@pytest.mark.slow
def test_a_crack_lies_along_a_sharp_toe_of_a_mesh_with_few_digits(tmp_path):
    """The step up has a slope of 45 degrees, as the built-in joint's weld has."""
    grid = block((4, 2, 20), (20, 10, 60))
    x, y, z = grid.points.T
    rise = np.clip(np.minimum(z - 21, 42 - z), 0, 6)
    grid.points = np.column_stack([x - 10, y - rise * (1 - y / 10), z - 21 + 1e-4])
    grid.save(file := tmp_path / "step.vtu")
    crack = {"type": "surface", "a": 1, "c": 2, "position": [0, 0, 0], **AXES}
    result = sif(on_mesh(file, crack, face_pressure=100))
    joint = {"width": 20, "thickness": 10, "length": 60, "toe_radius": 0, "weld_leg": 6}
    native = crackfront.example("t_joint").replace(
        body=joint | {"attachment_thickness": 9, "attachment_height": 7},
        load={"tension": None, "bending": None, "face_pressure": 100},
    )
    assert result.fronts[0].KI == pytest.approx(sif(native).fronts[0].KI, rel=0.015)
    assert "singular_edge" in kinds(result)


@pytest.mark.slow
def test_a_crack_turns_in_a_mesh_towards_the_plane_square_to_the_stress(tmp_path):
    crack = {"type": "surface", "a": 2, "c": 2, "position": [5, 0, 20], "normal": [0.3, 0, 1]}
    case = on_mesh(with_stress(tmp_path / "pull.vtu", lambda *_: 100), AXES | crack)
    life = crackfront.grow(
        case.replace(growth={"path": "curved"}, stop={"a": 2.25}), quality="draft"
    )
    first, last = life.fronts[0], life.fronts[-1]
    assert life.stop_reason == "a"
    assert abs(last.KII[0] / last.KI[0]) < 0.3 * abs(first.KII[0] / first.KI[0])
    assert last.points[[0, -1], 1] == pytest.approx(0, abs=1e-6)


def test_a_small_piece_has_a_lower_k_with_its_cut_held_and_says_so(tmp_path):
    piece = with_stress(tmp_path / "piece.vtu", lambda *_: 100, block(sizes=(10, 4, 8)))
    cut = {"support": [{"faces": {"z": z}, "hold": "cut"} for z in (0, 8)]}
    crack = {"type": "surface", "a": 2, "c": 3, "position": [5, 0, 4], **AXES}
    result = sif(on_mesh(piece, crack, cut))
    assert result.held_cut.K_max < 0.95 * result.fronts[0].KI.max()
    assert "cut_matters" in kinds(result)
    with pytest.raises(crackfront.InputError, match="loads on the crack alone"):
        on_mesh(piece, crack, cut, traction={"faces": {"x": 0}, "pressure": 1})


def test_a_half_model_and_its_stress_are_mirrored_in_the_cracks_plane(tmp_path):
    half = with_stress(
        tmp_path / "half.vtu", lambda x, y, z: 1e5 - 1e3 * z, block(sizes=(10, 10, 20))
    )
    crack, units = PENNY | {"position": [5, 5, 0]}, {"stress_units": "kPa"}
    with pytest.raises(crackfront.InputError, match=r"body\.mirror"):
        set_up(on_mesh(half, crack, units))
    result = sif(on_mesh(half, crack, units | {"mirror": {"z": 0}}))
    assert result.fronts[0].KI == pytest.approx(100 * PER_STRESS, rel=0.02)
    assert "model_supports" in kinds(result)


def test_a_steep_stress_on_a_coarse_mesh_and_a_pressure_at_the_mouth_are_named(tmp_path):
    grid = block()
    grid["S"] = np.outer(np.exp(-grid.points[:, 1]), [0, -30, 100, 0, 0, 0])
    grid.save(file := tmp_path / "steep.vtu")
    crack = {"type": "surface", "a": 1, "c": 1, "position": [5, 0, 20], **AXES}
    problem = set_up(on_mesh(file, crack))
    assert "face_traction" in {notice.kind for notice in problem.input_notices}
    points = problem.body.frame.to_body(problem.fronts[0].outline_in_space)
    assert [notice.kind for notice in problem.body.loads["field"].doubts(points)] == [
        "coarse_source"
    ]


def test_hot_spots_of_a_result_and_of_its_deck_have_howlands_stress():
    """Kt is 3.24 on the gross stress in plane stress, and a few per cent more at mid-thickness."""
    for load in ({}, {"field": None, "deck": {"step": 1}}):
        first = crackfront.hotspots(STRAP.replace(load=load), "draft").hotspots[0]
        assert first.stress == pytest.approx(1.03 * 324, rel=0.03)
        assert np.abs(first.position) == pytest.approx([5, 2.5, 0], abs=0.9)
    found = {"position": "hot-spot", "normal": None, "depth_direction": None}
    placed = set_up(STRAP.replace(crack=found)).given.crack
    assert np.abs(np.subtract(placed.position, [0, 2.5, 0])) == pytest.approx([5, 2.5, 0], abs=0.1)
    assert abs(placed.normal[2]) > 0.999


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"material": {"E": 2e8}}, 'modulus of 2e\\+05 MPa.*stress_units = "GPa"'),
        ({"load": {"field": {"stress_units": "Pa"}}}, 'field.stress_units = "MPa"'),
        ({"crack": {"position": [500, 0, 0]}}, r"spans \(-20, 0, -60\).*body.file_units"),
        ({"body": {"solid": 2}}, "only one solid"),
        ({"body": {"support": {"faces": {"set": "FEET"}}}}, "Use one of NALL, FOOT"),
        ({"load": {"field": {"file": None}}}, "is a deck, which has no stress"),
        ({"load": {"field": {"field": "S11"}}}, 'load.field.field = "S11" is not a stress'),
        ({"load": {"deck": {"step": 3}}}, "which has 2"),
        ({"load": {"deck": {}}, "body": {"file": RESULT}}, "needs a deck"),
    ],
)
def test_a_wrong_case_is_refused_with_its_fix(changes, words):
    with pytest.raises(crackfront.InputError, match=words):
        set_up(STRAP.replace(**changes))


def test_what_a_deck_has_beside_solids_refuses_its_solve_and_is_named_beside_a_result(tmp_path):
    others = "*MATERIAL,NAME=B\n*ELASTIC\n7e4, .3\n*SOLID SECTION,ELSET=LOW,MATERIAL=B\n*TIE\nA, B"
    deck = bar_deck(tmp_path / "bar.inp", "*DSLOAD\nLID, P, -30", model=others)
    words = r"constraints \(\*TIE\) and several materials \(A, B\)"
    with pytest.raises(crackfront.InputError, match=words + r".*\[load.field\]"):
        set_up(on_mesh(deck))
    field = {"file": str(with_stress(tmp_path / "pull.vtu", lambda *_: 100))}
    [notice] = set_up(on_mesh(deck, PENNY | {"position": [5, 5, 10.5]}, field=field)).input_notices
    assert (notice.kind, "several materials at the crack" in notice.text) == (
        "model_left_out",
        True,
    )


def test_faces_lists_a_models_faces_and_sets(command):
    done = command("faces", STRAP.body.file)
    assert "One solid with 7 faces" in done.stdout
    assert "FOOT, HEAD" in done.stdout

"""Residual stress: each way to give it, and what it does to growth."""

import meshio
import numpy as np
import pytest
import skfem
from skfem.io.meshio import to_meshio

import crackfront
from crackfront import InputError
from crackfront.model.loading.autofrettage import Autofrettage
from crackfront.validation.exact import penny_life
from crackfront.validation.gallery import STRESS, cracked_plate, ellipse_in_block, steel_case

PLATE = cracked_plate({"type": "surface", "a": 2, "c": 2}, 40, 10, 80)


def solved(case=PLATE, **load):
    """Solve the case at draft quality, with these keys of its load changed."""
    return crackfront.sif(case.replace(load=load), quality="draft")


def residual_k(case=PLATE, **residual):
    """Return the K_I of this residual stress along the first front."""
    return solved(case, residual=residual).fronts[0].KI_residual


@pytest.fixture(scope="module")
def bending_k():
    """Return the K_I of bending alone along the plate's front."""
    return solved(tension=None, bending=STRESS).fronts[0].KI


def write_field(path, stress, scale=1.0, on_cells=False):
    """Write a mesh of a box round the crack with `stress(y)`, and return its path."""
    mesh = skfem.MeshHex.init_tensor(
        *(np.linspace(*ends) for ends in ((-6, 6, 4), (0, 3, 61), (-1, 2, 3)))
    )
    grid = to_meshio(mesh)
    [block] = grid.cells
    if on_cells:
        data = {"cell_data": {"S": [stress(grid.points[block.data, 1].mean(axis=1))]}}
    else:
        data = {"point_data": {"S": stress(grid.points[:, 1]), "U": grid.points}}
    meshio.Mesh(grid.points * scale, [block], **data).write(path)
    return str(path)


@pytest.mark.parametrize(
    "residual",
    [{"polynomial": [100, -200], "length": 10}, {"table": [[0, 100], [1, 80], [10, -100]]}],
)
def test_a_linear_profile_adds_the_k_of_bending(bending_k, residual):
    result = solved(residual=residual)
    [front] = result.fronts
    assert front.KI_residual == pytest.approx(bending_k, rel=0.005)
    assert front.KI - front.KI_residual == pytest.approx(solved().fronts[0].KI, rel=1e-4)
    assert front.KI_handbook == pytest.approx(front.KI, rel=0.03)


def test_a_profile_is_in_the_cases_units(bending_k):
    k = residual_k(PLATE.replace(units="in-ksi"), table=[[0, 100], [10, -100]])
    assert k == pytest.approx(bending_k * np.sqrt(1000), rel=0.005)


def test_leaving_a_table_is_reported():
    result = solved(residual={"table": [[0, 50], [1.5, 20]]})
    assert "end of load.residual.table, at 1.5 mm" in result.warnings[0]
    assert "stay at 20 MPa" in result.warnings[0]


def test_a_profile_from_the_hole_is_the_same_on_both_sides():
    body = {"type": "plate_with_hole", "width": 60, "thickness": 5, "length": 90}
    case = steel_case(
        body | {"hole_diameter": 6, "hole_offset": 2},
        {"type": "through", "c": 1, "count": 2},
        tension=1,
    )
    from_hole = solved(case, residual={"along": "hole", "table": [[0, -100], [2, 0]]}).fronts
    rows = [[-3, 0], [-1, -100], [5, -100], [7, 0]]
    across = solved(case, residual={"along": "width", "table": rows}).fronts
    for one, other in zip(from_hole, across, strict=True):
        assert one.KI_residual == pytest.approx(other.KI_residual, rel=1e-4)
        assert one.KI_residual == pytest.approx(from_hole[0].KI_residual, rel=0.02)


@pytest.mark.parametrize(
    ("name", "components", "on_cells"),
    [
        ("s.vtu", [1], False),
        ("s.vtk", [1], True),
        ("s.vtu", [3, 2, 1, 5, 0, 0], False),
        ("s.vtu", [3, 5, 0, 5, 2, 0, 0, 0, 1], True),
    ],
)
def test_a_field_from_a_mesh_file(tmp_path, bending_k, name, components, on_cells):
    file = write_field(tmp_path / name, lambda y: np.outer(100 - 20 * y, components), 1, on_cells)
    assert residual_k(file=file) == pytest.approx(bending_k, rel=0.01)


def test_a_field_that_ends_short_of_the_crack_is_reported(tmp_path):
    file = write_field(tmp_path / "s.vtu", lambda y: 0 * y + 100, scale=0.6)
    result = solved(tension=None, residual={"file": file})
    assert "reaches 0.2 mm beyond the mesh" in result.warnings[0]
    assert pytest.approx(solved().fronts[0].KI, rel=0.005) == result.fronts[0].KI


def test_wrong_field_files_name_their_cause(tmp_path, capfd):
    (tmp_path / "junk.vtu").write_text("junk")
    (tmp_path / "junk.xyzzy").write_text("junk")
    for residual, words in [
        ({"file": write_field(tmp_path / "m.vtu", np.sin, scale=1e-3)}, "does not cover.*units"),
        ({"file": write_field(tmp_path / "u.vtu", np.sin), "field": "U"}, 'Use one of "S"'),
        ({"file": write_field(tmp_path / "n.vtu", lambda y: y * np.nan)}, "no finite stress"),
        ({"file": str(tmp_path / "junk.vtu")}, "not a mesh"),
        ({"file": str(tmp_path / "junk.xyzzy")}, "not a mesh"),
        ({"file": str(tmp_path / "absent.vtu")}, "Cannot read"),
    ]:
        with pytest.raises(InputError, match=words):
            residual_k(**residual)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("overstrain", "radii", "expected"),
    [(0.5, [1, 1.5, 2], [-0.66457, 0.20327, 0.14636]), (1, [1, 2], [-0.84839, 0.53790])],
)
def test_autofrettage_has_hills_values_and_no_net_force(overstrain, radii, expected):
    formula = Autofrettage(1, 2, overstrain, 1)
    assert formula.hoop_stress(np.array(radii)) == pytest.approx(expected, abs=1e-5)
    wall = np.linspace(1, 2, 2001)
    assert np.trapezoid(formula.hoop_stress(wall), wall) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("side", "stress"), [("inside", -0.84839), ("outside", 0.53790)])
def test_a_tiny_crack_feels_the_autofrettage_stress_of_its_surface(side, stress):
    case = crackfront.example("cylinder").replace(crack={"a": 0.1, "c": 0.1, "side": side})
    [front] = solved(case, pressure=None, face_pressure=1100, residual={"overstrain": 1}).fronts
    assert front.KI_residual / (front.KI - front.KI_residual) == pytest.approx(stress, rel=0.01)


def test_reverse_yield_at_the_bore_is_reported():
    case = crackfront.example("cylinder").replace(body={"thickness": 75})
    assert "yield in reverse" in solved(case, residual={"overstrain": 1}).warnings[0]


@pytest.mark.parametrize(
    ("R", "residual", "stress_range"),
    [(0.1, -40, 60), (0.5, -40, 50), (0.1, 40, 90), (-1, -40, 120)],
)
@pytest.mark.slow(but=["0.1--40"])
def test_only_the_open_part_of_the_cycle_drives_a_penny(R, residual, stress_range):
    load = {"R": R, "residual": {"polynomial": [residual]}}
    result = crackfront.grow(
        ellipse_in_block(1).replace(load=load, stop={"a": 1.3}), quality="draft"
    )
    assert result.cycles == pytest.approx(
        penny_life(1e-3, 1.3e-3, stress_range, 1e-11, 3), rel=0.02
    )
    assert any("high R" in warning for warning in result.warnings) == (residual > 0)


def test_a_closed_part_of_the_front_stays_where_it_is():
    peened = {"table": [[0, -400], [0.4, -400], [1, 0], [10, 0]]}
    result = crackfront.grow(
        PLATE.replace(load={"residual": peened}, stop={"a": 2.6}), quality="draft"
    )
    assert max(row.K_c for row in result.history) < 0
    assert [row.c for row in result.history] == pytest.approx([2] * len(result.history), rel=1e-9)


@pytest.mark.slow
def test_a_crack_that_runs_into_compression_arrests_where_k_is_zero():
    """A pressure p (x/c)^2 on a centre crack in a wide sheet gives K = p sqrt(pi c) / 2."""
    residual = {"along": "width", "polynomial": [0, 0, -2 * STRESS], "length": 2}
    case = cracked_plate({"type": "through", "c": 1.8}, 200, 1, 200)
    result = crackfront.grow(case.replace(load={"residual": residual}), quality="draft")
    assert (result.stop_reason, result.history[-1].c) == ("arrest", pytest.approx(2, rel=0.01))

"""The files for CalculiX, gmsh, ParaView and spreadsheets."""

import csv
import shutil
import subprocess
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import pyvista as pv

import crackfront
from crackfront.exports import paraview
from crackfront.exports.deck import write_deck
from crackfront.exports.msh import write_msh
from crackfront.exports.spreadsheet import write_csv
from crackfront.text.result_tables import Columns
from crackfront.views.layout import Layout


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("corner", {"title": "*END STEP\n*X \u88c2"}),  # in inches
        ("leak", {"crack": {"count": 5}}),  # held aslant, with pressure in the crack
        ("embedded", {"crack": {"tilt": 30}}),  # meshed in other axes, with both faces
    ],
)
@pytest.mark.slow(but=["corner", "leak"])
def test_calculix_finds_our_displacements(name, changes, tmp_path):
    result = crackfront.sif(crackfront.example(name).replace(**changes), quality="draft")
    field = result.solution
    write_deck(result, field, field.model, tmp_path / "job.inp")
    log = subprocess.check_output(["ccx", "job"], cwd=tmp_path, text=True)
    assert "*ERROR" not in log
    assert "*WARNING" not in log
    theirs = np.loadtxt(tmp_path / "job.dat", skiprows=2)[:, 1:]
    assert np.abs(theirs - field.displacement).max() < 1e-3 * np.abs(theirs).max()


def test_gmsh_reads_the_mesh_with_its_groups(tmp_path):
    import gmsh

    field = crackfront.sif(crackfront.example("surface"), quality="draft").solution
    write_msh(field, field.model, tmp_path / "cracked.msh")
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    try:
        gmsh.open(str(tmp_path / "cracked.msh"))
        sizes = {}
        for dim, tag in gmsh.model.getPhysicalGroups():
            [kind], _, _ = gmsh.model.mesh.getElements(dim, tag)
            points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "Gauss4")
            jacobians = gmsh.model.mesh.getJacobians(kind, points, tag)[1].reshape(-1, len(weights))
            assert jacobians.min() > 0
            sizes[gmsh.model.getPhysicalName(dim, tag)] = (jacobians @ weights).sum()
    finally:
        gmsh.finalize()
    area = np.pi * 2 * 4 / 4
    assert sizes.pop("TUBES") + sizes.pop("BULK") == pytest.approx(50 * 10 * 100)
    assert sizes == pytest.approx(
        {
            "FRONT_1": 4.84422,  # c E(k), for k^2 = 3/4
            "CRACK_UPPER": area,
            "ENDS": 50 * 10,
            "MIRROR_X": 10 * 100,
            "MIRROR_Z": 50 * 10 - area,
        },
        rel=1e-4,
    )


def test_the_time_series_has_every_step_of_a_whole_life(tmp_path):
    life = crackfront.grow(crackfront.example("hole_life"), "handbook")
    paraview.write_series(Layout(life), tmp_path / "growth.pvd")
    reader = pv.get_reader(tmp_path / "growth.pvd")
    cycles = [row.cycles for row in life.history]
    assert len(set(cycles)) < len(cycles)  # a transition takes no time
    assert reader.time_values == pytest.approx(cycles, abs=1e-4 * life.cycles)
    for step in (0, len(cycles) - 1):
        reader.set_active_time_point(step)
        fronts, crack, body = reader.read()
        assert set(fronts["step"]) == {step}
        assert crack.area == pytest.approx(life.history[step].area, rel=0.005)
        assert np.ptp(body.points[:, 0]) == pytest.approx(life.case.body.width)

    files = {
        each.get("file") for each in ElementTree.parse(tmp_path / "growth.pvd").iter("DataSet")
    }
    assert meshio.read(tmp_path / max(files)).point_data["cycles"][0] == life.cycles


def test_names_cannot_become_formulas(tmp_path):
    harmless = ["CT-1", "-3", "a+b"]
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "a;=A1", *harmless]
    write_csv(Columns({"=name": names, "x": -np.ones(len(names))}, {}), tmp_path / "table.csv")
    for mark in ",;\t":
        with (tmp_path / "table.csv").open(newline="") as file:
            cells = [cell.strip() for row in csv.reader(file, delimiter=mark) for cell in row]
        risky = {cell for cell in cells if cell.startswith(tuple("=+-@"))}
        assert risky <= {"-3", "-1.0", "-3,-1.0"}
    text = (tmp_path / "table.csv").read_text("utf-8")
    assert all(f"\n{name},-1.0" in text for name in harmless)

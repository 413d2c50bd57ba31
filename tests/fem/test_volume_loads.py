"""Spin, gravity and temperature by finite elements, and the states that mix loads."""

from math import pi

import numpy as np
import pytest
import pyvista as pv

import crackfront
from crackfront.analysis.setup.problem import set_up
from crackfront.fem import forms
from crackfront.fem.elasticity import Elasticity
from crackfront.fem.space import DisplacementSpace
from crackfront.fem.volume_loads import volume_loads
from crackfront.meshes.mesher import mesh_crack
from crackfront.meshes.settings import QUALITIES
from crackfront.model.geometry.body import Heat, UnitLoad
from crackfront.validation import contact_studies, load_studies
from crackfront.validation.load_studies import HEAT

PLATE = crackfront.example("surface").replace(material=HEAT, load={"R": 0})
PARABOLA = {"polynomial": [-100, 200, -100], "length": 10}
SHOCK = {"faces": "front", "film": 20_000, "time": [0, 2, 60, 62], "fluid": [300, 20, 20, 300]}


def sif(case, /, **load):
    return crackfront.sif(case.replace(load={"tension": None} | load), quality="draft")


@pytest.mark.parametrize(
    "study",
    [load_studies.thermal_loads, load_studies.spinning_disc, contact_studies.cold_work],
    ids=lambda study: study.__name__,
)
@pytest.mark.slow(but=["cold_work", "spinning_disc"])
def test_the_study_meets_its_references(study, checks_of):
    assert not [check for check in checks_of(study) if check.is_missed]


def test_the_nodal_forces_are_those_of_scikit_fems_forms():
    problem, material = set_up(PLATE.replace(load={"tension": 1})), Elasticity(70_000, 0.3)
    mirrors = problem.body.mirrors
    mesh, _ = mesh_crack(problem.body, problem.fronts, QUALITIES["draft"], mirrors)
    heat = Heat(lambda points: points @ [[3.0], [-2.0], [1.0]], 1e-3)
    loads = [UnitLoad({}, body_force=lambda points: points**2), UnitLoad({}, heat=heat)]
    ours = volume_loads(mesh, loads, material, problem.body.frame)
    space = DisplacementSpace(mesh.points, mesh.cells, {})
    basis = space.cell_basis(7)
    x = np.asarray(basis.global_coordinates())
    strain = 1e-3 * (3 * x[0] - 2 * x[1] + x[2])
    expected = (
        forms.body_load.assemble(basis, force=x**2),
        forms.thermal_load.assemble(basis, bulk=material.bulk, strain=strain),
    )
    for own, vector in zip(ours, expected, strict=True):
        assert own.nodal == pytest.approx(vector[space.node_dofs], abs=1e-9 * np.abs(vector).max())


def test_a_temperature_gives_the_k_of_its_closed_form_stress_whatever_is_added_that_is_free():
    """A free plate takes an even and a linear temperature without stress."""
    front = sif(PLATE, temperature=PARABOLA).fronts[0]
    assert front.KI == pytest.approx(front.KI_handbook, rel=0.025)
    hotter = sif(PLATE, temperature=PARABOLA | {"polynomial": [900, 300, -100]}).fronts[0]
    assert hotter.KI == pytest.approx(front.KI, rel=3e-3)


@pytest.mark.slow
def test_a_field_in_a_file_acts_as_its_profile_in_either_kind_of_degree(tmp_path):
    grid = pv.ImageData(dimensions=(2, 41, 2), spacing=(100, 0.25, 200), origin=(-50, 0, -100))
    change = np.polyval(PARABOLA["polynomial"][::-1], grid.points[:, 1] / 10)
    grid["NT11"], grid["rise [F]"], grid["node_id"] = change, 1.8 * change, np.arange(len(change))
    grid.cast_to_unstructured_grid().save(file := tmp_path / "heat.vtu")
    result, profile = (
        crackfront.sif(PLATE.replace(load={"tension": None, "temperature": each}))
        for each in ({"file": str(file)}, PARABOLA)
    )
    assert result.fronts[0].KI == pytest.approx(profile.fronts[0].KI, rel=5e-3)
    assert result.files_read[0].columns[0].heading == "NT11"

    other = PLATE.replace(load={"temperature": {"file": str(file), "field": "rise [F]"}})
    heat = set_up(other).body.loads["temperature"].heat
    assert heat.at(np.array([[0, 0.005, 0]])) == pytest.approx(-25)
    with pytest.raises(crackfront.InputError, match="does not cover the body"):
        sif(other.replace(body={"length": 600}))
    with pytest.raises(crackfront.InputError, match=r'not a scalar.*"NT11"'):
        sif(PLATE, temperature={"file": str(file), "field": "T"})


@pytest.mark.slow
def test_conduction_through_a_whole_body_gives_the_k_of_that_through_a_wall():
    """A tiny hole makes the plate a body whose conduction is solved in 3D."""
    small = PLATE.replace(body={"width": 50, "length": 50}, crack={"offset": 8})
    holed = small.replace(body={"type": "plate_with_hole", "hole_diameter": 2, "hole_offset": -20})
    wall, whole = (sif(each, transient=SHOCK) for each in (small, holed))
    assert whole.fronts[0].KI == pytest.approx(wall.fronts[0].KI, rel=0.02)
    assert whole.fronts[0].KI_min == pytest.approx(-wall.fronts[0].KI, rel=0.02)
    assert whole.states.time[whole.states.worst] == pytest.approx(2, abs=0.2)


@pytest.fixture(scope="module")
def bar(tmp_path_factory):
    """Return a CAD bar of 10 by 10 by 100 mm, held at z = 0, with a flaw at z = 50 mm."""
    import gmsh

    path = tmp_path_factory.mktemp("bar") / "bar.brep"
    gmsh.initialize()
    gmsh.model.occ.addBox(-5, -5, 0, 10, 10, 100)
    gmsh.model.occ.synchronize()
    gmsh.write(str(path))
    gmsh.finalize()
    place = {"position": [0, 0, 50], "normal": [0, 0, 1], "depth_direction": [0, 1, 0]}
    return crackfront.Case(
        units="mm-MPa",
        body={"type": "cad", "file": str(path), "support": {"faces": {"z": 0}, "hold": "z"}},
        crack={"type": "embedded", "a": 1, "c": 1, **place},
        material={"E": 200_000, "nu": 0.3, **HEAT},
        load={"face_pressure": 1},
    )


def test_a_cad_part_takes_weight_spin_and_tractions_as_cases_and_steady_loads(bar):
    """The stress at the flaw carries the weight, or the centrifugal force, of the bar beyond it."""
    cases = {
        "weight": {"gravity": [0, 0, 1e4]},
        "spin": {"spin": {"rpm": 30_000, "axis": [1, 0, 0]}},
        "pull": {"traction": {"faces": {"z": 100}, "force": [0, 0, 2000]}},
        "unit": {"face_pressure": 1},
    }
    held = bar.replace(body={"support": {"faces": {"z": 0}, "hold": "all"}})
    steady = {"traction": {"faces": {"z": 100}, "pressure": -5}}
    states = {"states": [{name: 1} for name in cases]}
    k = sif(held, face_pressure=None, case=cases, steady=steady, spectrum=states).states.K_c
    spin = 7850 * (1000 * pi) ** 2 * (0.1**2 - 0.05**2) / 2 / 1e6
    expected = np.array([7850 * 9.80665e4 * 0.05 / 1e6, spin, 20, 1]) + 5
    assert k / k[-1] == pytest.approx(expected / 6, rel=5e-3)


def test_a_cad_part_that_is_held_at_both_ends_is_stressed_by_cooling(bar):
    held = bar.replace(body={"support": [{"faces": {"z": z}, "hold": "z"} for z in (0, 100)]})
    cases = {"cold": {"temperature": {"polynomial": [-10]}}, "unit": {"face_pressure": 1}}
    states = {"states": [{name: 1} for name in cases]}
    k = sif(held, face_pressure=None, case=cases, spectrum=states).states.K_c
    assert k[0] / k[1] == pytest.approx(200_000 * 1.2e-5 * 10, rel=5e-3)


@pytest.mark.slow
def test_rotating_bending_spans_both_moments_and_turns_the_crack_by_its_worst_state():
    shaft = crackfront.example("shaft")
    front = sif(shaft).fronts[0]
    plain = {"rotating_bending": None, "steady": None}
    pair = (sif(shaft, **plain, **{key: 120}).fronts[0] for key in ("bending", "lateral_bending"))
    amplitude = np.hypot(*(each.KI for each in pair))
    assert (front.KI_max - front.KI_min) / 2 == pytest.approx(amplitude, rel=0.015)
    assert front.KI == pytest.approx(front.KI_max, rel=1e-3)
    assert front.KII == pytest.approx(front.KII_static, abs=0.01 * amplitude.max())
    assert front.kink_deg[0] * front.kink_deg[-1] < -(20**2)


def test_hot_spots_see_steady_loads_and_every_state():
    hole = crackfront.example("hole").replace(crack=None)
    none = dict.fromkeys(("tension", "bending", "pin", "R"))

    def stress(**load):
        return crackfront.hotspots(hole.replace(load=none | load), "draft").hotspots[0].stress

    cases = {"a": {"tension": 30}, "b": {"tension": -50}}
    states = {"states": [{"a": 1}, {"b": 1}, {"a": 1, "b": -1}]}
    mixed = stress(case=cases, spectrum=states, steady={"tension": 20})
    assert mixed == pytest.approx(stress(tension=100), rel=0.02)

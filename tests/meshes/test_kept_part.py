"""Growth in an imported part: the far mesh and its stiffness are kept, and the region is meshed."""

import time
from concurrent.futures import CancelledError
from functools import partial

import numpy as np
import pytest

import crackfront
from crackfront.analysis.methods import Options, finite_elements
from crackfront.analysis.setup.problem import set_up
from crackfront.core import stages
from crackfront.fem import far_parts
from crackfront.fem.condensation import CondensedSolver, FarStiffness
from crackfront.fem.elasticity import Elasticity
from crackfront.fem.loading import face_load
from crackfront.fem.solver import FastSolver
from crackfront.fem.supports import restrain
from crackfront.meshes import cad_inspection, isolation, mesher
from crackfront.meshes.kept_part import GROWTH, GrowthCircle, keep_part
from crackfront.meshes.mesh import MeshFailure
from crackfront.meshes.settings import QUALITIES

DRAFT, STEEL = QUALITIES["draft"], Elasticity(2e11, 0.3)
LAW = {"law": "paris", "C": 1e-11, "n": 3, "units": "m-MPa"}
PULL = {"faces": {"x": 100}, "stress": [100, 0, 0]}
HOLDS = {
    "clamped far away": {},
    "free, in balance": {
        "body": {"support": []},
        "load": {"traction": [PULL, {"faces": {"x": 0}, "stress": [-100, 0, 0]}]},
    },
    "held and pressed across the interface": {
        "body": {"support": [{"faces": {"x": 0}}, {"faces": {"z": 8}, "hold": "normal"}]},
        "load": {"traction": [PULL, {"faces": {"z": 0}, "pressure": 30}]},
    },
}


def fronts_of(case, factor):
    return set_up(case.replace(crack={"a": factor, "c": 2 * factor})).fronts


def k_of(source, fronts):
    return source.solve(fronts).along[0].under(source.loads, np.linspace(0, 1, 41))[0]


@pytest.mark.parametrize("hold", HOLDS)
@pytest.mark.slow
def test_condensing_the_far_mesh_changes_no_displacement(bar, hold):
    problem = set_up(bar().replace(**HOLDS[hold]))
    body, fronts = problem.body, problem.fronts
    kept = keep_part(body, GrowthCircle.of(fronts, fronts, body.section), DRAFT)
    mesh, _ = mesher.mesh_crack(body, fronts, DRAFT, kept=kept)
    [load] = (face_load(mesh, body.loads[name], body.frame) for name in problem.inner.load.peaks())
    free, [forces] = restrain(mesh, FastSolver.nodal_forces(mesh, [load]), body.frame)
    shared = len(mesh.joint.interface)
    far = FarStiffness.of(kept.far, shared, STEEL, most_bytes=1e9)
    whole = FastSolver(mesh, STEEL, free).solve(forces)
    found = CondensedSolver(mesh, STEEL, free, far).solve(forces)
    assert found == pytest.approx(whole, abs=1e-5 * np.abs(whole).max())
    assert FarStiffness.of(kept.far, shared, STEEL, most_bytes=1e6) is None


def test_a_region_gives_the_k_of_the_whole_part(bar, monkeypatch):
    case = bar().replace(**HOLDS["held and pressed across the interface"])
    problem, made = set_up(case), []
    monkeypatch.setattr(far_parts, "has_spare_core", lambda: False)
    monkeypatch.setattr(far_parts, "keep_part", lambda *a: made.append(a[1]) or keep_part(*a))
    growing = finite_elements(problem, Options(quality="draft"), grows=True)
    for factor in (1.5, 1.55, 3.9):  # the second is morphed, and the third nearly fills the circle
        fronts = fronts_of(case, factor)
        expected = k_of(finite_elements(problem, Options(quality="draft")), fronts)
        assert k_of(growing, fronts) == pytest.approx(expected, rel=0.005)
        assert growing._meshed.mesh.joint
    k_of(growing, fronts_of(case, 4.5))
    assert [circle.radius / made[0].radius for circle in made] == [1, GROWTH]


@pytest.mark.slow
def test_the_whole_part_is_meshed_if_the_region_fails(bar, monkeypatch):
    def fail(*_):
        raise MeshFailure("no mesh")

    monkeypatch.setattr(mesher, "_mesh_and_join", fail)
    problem, fronts = set_up(bar()), fronts_of(bar(), 1.5)
    found, expected = (
        k_of(finite_elements(problem, Options(quality="draft"), grows), fronts)
        for grows in (True, False)
    )
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_resumed_life_is_the_same_and_its_field_is_of_the_whole_part(bar, tmp_path):
    def interrupt(row, _):
        if row.a > 1.2:
            raise KeyboardInterrupt

    grow = partial(crackfront.grow, bar().replace(growth=LAW, stop={"a": 1.8}), quality="draft")
    seen = []
    token = stages.listener.set(seen.append)
    whole = grow()
    stages.listener.reset(token)
    assert seen.count("meshing the part that is far from the crack") == 1
    assert np.ptp(whole.to_skfem(slice(1)).basis.mesh.p.T[:, 0]) == pytest.approx(100)
    with pytest.raises(KeyboardInterrupt):
        grow(checkpoint=tmp_path / "run.json", on_step=interrupt)
    resumed = grow(checkpoint=tmp_path / "run.json", resume=True)
    assert resumed.cycles == pytest.approx(whole.cycles, rel=1e-9)


def test_abandoned_work_ends():
    work = isolation.Background(partial(isolation.apart, partial(time.sleep, 1000)))
    work.abandon()
    assert isinstance(work.exception(), CancelledError)


def test_edges_that_miss_each_other_meet_where_their_lines_cross():
    corners = [[(0, 0), (4, 0)], [(4, 0), (4, 3)], [(3.99, 3), (0, 3)], [(0, 3), (0, 0)]]
    chain = cad_inspection._chain_pieces([np.array(each, float) for each in corners])
    assert np.array([piece[0] for piece in chain]).tolist() == [[0, 0], [4, 0], [4, 3], [0, 3]]

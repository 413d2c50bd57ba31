"""The compiled solver held to scikit-fem's, and the solution that a user is handed."""

import numpy as np
import pytest
import skfem
from skfem.helpers import ddot, div, dot, sym_grad
from skfem.models.elasticity import linear_elasticity

import crackfront
from crackfront import AnalysisError, InputError
from crackfront.core.arrays import unit
from crackfront.fem import loading, postprocessing, scikit_fem, solver
from crackfront.fem.assembly import fill_stiffness
from crackfront.fem.blocks import BlockMatrix, incidence_of
from crackfront.fem.elasticity import Elasticity
from crackfront.fem.elements import by_order
from crackfront.fem.space import DisplacementSpace
from crackfront.inputs.case_file import example_names
from crackfront.meshes.mesher import mesh_crack
from crackfront.meshes.settings import QUALITIES
from crackfront.model.geometry.body import UnitLoad
from crackfront.model.geometry.frame import Frame
from crackfront.model.geometry.front import Ellipse
from crackfront.validation.gallery import STRESS, ellipse_in_block
from crackfront.validation.solvers import solver_cases

STEEL = Elasticity(200_000, 0.3)
SURFACE = crackfront.example("surface")


def modes(result):
    return np.hstack([[front.KI, front.KII, front.KIII] for front in result.fronts])


@skfem.Functional
def strain_energy(w):
    return w.lame * div(w.u) ** 2 / 2 + w.shear * ddot(sym_grad(w.u), sym_grad(w.u))


def energy_of(fe):
    u = fe.basis.interpolate(fe.displacement)
    return strain_energy.assemble(fe.basis, u=u, lame=fe.lame, shear=fe.shear)


@pytest.fixture
def mesh(plate):
    front = Ellipse(0, 0, 1, 1, 180).front("surface")
    return mesh_crack(plate, (front,), QUALITIES["draft"], plate.shared_mirrors(["tension"]))[0]


@pytest.fixture(scope="module")
def solved():
    return crackfront.sif(SURFACE, quality="draft")


def test_the_compiled_matrix_is_that_of_the_form(mesh):
    space = DisplacementSpace(mesh.points, mesh.cells, {})
    form = scikit_fem.stiffness_matrix(space, by_order(mesh.points, mesh.cells), STEEL)
    compiled = BlockMatrix.joining(incidence_of(mesh.cells, len(mesh.points)))
    fill_stiffness(compiled, mesh.points, mesh.cells, STEEL)
    dofs = space.node_dofs.ravel()
    assert abs(compiled.whole().tocsr() - form[dofs][:, dofs]).max() < 1e-9 * abs(form).max()


def test_the_form_is_scikit_fems_own_linear_elasticity(mesh):
    space, some = DisplacementSpace(mesh.points, mesh.cells, {}), np.arange(50)
    theirs = linear_elasticity(STEEL.lame, STEEL.shear).assemble(space.cell_basis(7, some))
    ours = scikit_fem.stiffness_matrix(space, {7: some}, STEEL)
    assert abs(ours - theirs).max() < 1e-12 * abs(theirs).max()


def test_the_compiled_loads_are_those_of_the_form_on_every_face(mesh):
    load = UnitLoad({"boundary": lambda points, areas: np.sin(points) + unit(areas)})
    loads = [loading.face_load(mesh, load, Frame())]
    (ours,) = solver.FastSolver.nodal_forces(mesh, loads)
    (theirs,) = scikit_fem.ScikitFemSolver.nodal_forces(mesh, loads)
    assert ours == pytest.approx(theirs, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("words", ["residual", "sector", "rollers"])
@pytest.mark.slow(but=["residual"])
def test_scikit_fem_finds_the_same_k_without_the_compiled_assembly(words, monkeypatch):
    (case,) = (case for name, case in solver_cases().items() if words in name)
    fast = crackfront.sif(case, quality="draft")
    monkeypatch.delattr(solver, "fill_stiffness")
    monkeypatch.delattr(loading.FaceLoad, "nodal")
    plain = crackfront.sif(case, quality="draft", solver="scikit-fem")
    assert (fast.solver, plain.solver) == ("fast", "scikit-fem")
    assert modes(plain) == pytest.approx(modes(fast), abs=1e-4 * modes(fast).max())


def test_validate_compares_the_solvers_on_every_body_of_the_examples():
    bodies = {crackfront.example(name).body.type for name in example_names()}
    assert {case.body.type for case in solver_cases().values()} == bodies


@pytest.mark.slow
def test_the_life_is_the_same_by_either_solver_on_morphed_meshes(monkeypatch):
    case, moves = SURFACE.replace(stop={"a": 2.3}), []
    move_to = scikit_fem.ScikitFemSolver.move_to
    monkeypatch.setattr(scikit_fem.ScikitFemSolver, "move_to", lambda *a: moves.append(move_to(*a)))
    fast, plain = (crackfront.grow(case, quality="draft", solver=s) for s in ("fast", "scikit-fem"))
    assert moves
    assert plain.cycles == pytest.approx(fast.cycles, rel=1e-4)


def test_an_unfinished_solve_and_too_little_memory_are_errors(monkeypatch):
    monkeypatch.setattr(scikit_fem, "MOST_ITERATIONS", 1)
    with pytest.raises(AnalysisError, match="did not converge"):
        crackfront.sif(SURFACE, quality="draft", solver="scikit-fem")
    monkeypatch.setattr(scikit_fem, "memory_at_hand", lambda: 1e6)
    with pytest.raises(AnalysisError, match=r"GB of memory.*--solver fast"):
        crackfront.sif(SURFACE, quality="draft", solver="scikit-fem")


@pytest.mark.parametrize(
    "case",
    [SURFACE, SURFACE.replace(units="in-ksi", load={"tension": 10}), crackfront.example("lug")],
    ids=["plate", "inches", "turned axes"],
)
@pytest.mark.slow(but=["plate"])
def test_the_strain_energy_is_half_of_the_loads_work(case):
    fe = crackfront.sif(case, quality="draft").to_skfem()
    assert energy_of(fe) == pytest.approx(fe.forces @ fe.displacement / 2, rel=1e-6)


def test_the_opening_of_a_penny_crack_is_sneddons():
    # Its volume is 16 (1 - nu^2) S a^3 / 3 E, and the model is an eighth of the block.
    fe = crackfront.sif(ellipse_in_block(1)).to_skfem()
    face = fe.basis.boundary("crack upper")
    opening = skfem.Functional(lambda w: -dot(w.u, w.n))
    volume = 8 * opening.assemble(face, u=face.interpolate(fe.displacement))
    assert volume == pytest.approx(16 * (1 - 0.3**2) * STRESS / (3 * 200_000), rel=0.005)


def test_parts_of_the_model_add_up_and_lie_in_the_bodys_axes(solved):
    whole = solved.to_skfem()
    parts = [solved.to_skfem(elements=each) for each in (slice(500), slice(500, None))]
    assert sum(map(energy_of, parts)) == pytest.approx(energy_of(whole))
    assert whole.basis.dx.sum() == pytest.approx(100 * 10 * 200 / 4)
    assert np.ptp(whole.basis.doflocs, axis=1) == pytest.approx([50, 10, 100])


def test_a_result_without_a_solution_says_why(solved, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="handbook"):
        crackfront.sif(SURFACE, "handbook").to_skfem()
    (tmp_path / "result.json").write_text(solved.model_dump_json())
    with pytest.raises(InputError, match="Run the case again"):
        crackfront.load_result(tmp_path).to_skfem()
    for wrong in ([10**9], [], "crack"):
        with pytest.raises(InputError, match="elements must pick"):
            solved.to_skfem(elements=wrong)
    monkeypatch.setattr(postprocessing, "memory_at_hand", lambda: 1e6)
    with pytest.raises(AnalysisError, match="a part at a time"):
        solved.to_skfem()

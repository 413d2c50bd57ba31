"""The matrix, the solver and the recovered field."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

import crackfront
from crackfront import AnalysisError, InputError
from crackfront.core import resources
from crackfront.core.arrays import unit
from crackfront.fem import solver, two_grid
from crackfront.fem.assembly import fill_stiffness
from crackfront.fem.blocks import BlockMatrix, incidence_of
from crackfront.fem.cholesky import Cholesky, PartialCholesky
from crackfront.fem.elasticity import Elasticity
from crackfront.fem.loading import face_load
from crackfront.fem.recovery import recover_field
from crackfront.fem.supports import restrain
from crackfront.meshes.mesher import mesh_crack
from crackfront.meshes.settings import QUALITIES
from crackfront.model.geometry.body import UnitLoad
from crackfront.model.geometry.frame import Frame
from crackfront.model.geometry.front import Ellipse

STEEL = Elasticity(200_000, 0.3)


def stiffness(points, cells, material):
    matrix = BlockMatrix.joining(incidence_of(cells, len(points)))
    fill_stiffness(matrix, points, cells, material)
    return matrix


def nodal_forces(mesh, load):
    return face_load(mesh, load, Frame()).nodal(len(mesh.points))


@pytest.fixture
def mesh(plate):
    front = Ellipse(0, 0, 1, 1, 180).front("surface")
    return mesh_crack(plate, (front,), QUALITIES["draft"], plate.shared_mirrors(["tension"]))[0]


def test_patch_test_on_the_curved_elements(mesh):
    gradient = np.array([[1.0, 2, 3], [-1, 4, 0.5], [2, 0, -3]]) * 1e-3
    displacement = mesh.points @ gradient.T
    stress = STEEL.stress(gradient)
    load = UnitLoad({"boundary": lambda _, areas: unit(areas) @ stress})
    inner = stiffness(mesh.points, mesh.cells, STEEL) @ displacement
    assert inner == pytest.approx(nodal_forces(mesh, load), abs=1e-7)
    recovered = recover_field(mesh, STEEL, displacement, Frame()).stress
    voigt = [stress[0, 0], stress[1, 1], stress[2, 2], stress[0, 1], stress[1, 2], stress[0, 2]]
    assert np.allclose(recovered, voigt)


@pytest.mark.parametrize("third_grid", ["none", "used", "given up"])
@pytest.mark.slow(but=["used"])
def test_the_grids_give_the_direct_solution(mesh, plate, third_grid, monkeypatch):
    monkeypatch.setattr(two_grid, "_MOST_WORK", np.inf if third_grid == "none" else 0)
    monkeypatch.setattr(solver, "_SLOW", 3 if third_grid == "given up" else 100)
    matrix = stiffness(mesh.points, mesh.cells, STEEL)
    loads = [nodal_forces(mesh, plate.loads[name]) for name in ("tension", "bending")]
    projections, loads = restrain(mesh, loads, Frame())
    fixed = np.einsum("nii->ni", projections) == 0
    free = np.flatnonzero(~fixed)
    reduced = matrix.whole().tocsr()[free][:, free].tocsc()
    two_grids = solver.FastSolver(mesh, STEEL, projections)
    for forces in loads:
        direct = spsolve(reduced, forces.ravel()[free])
        found = two_grids.solve(forces)
        assert found.ravel()[free] == pytest.approx(direct, abs=1e-6 * np.abs(direct).max())
        assert not found[fixed].any()
    assert two_grids._grids.factorise_coarse() == (third_grid == "used")


def test_a_finer_tube_takes_no_more_iterations(plate, monkeypatch):
    front, mirrors = Ellipse(0, 0, 1, 1, 180).front("surface"), plate.shared_mirrors(["tension"])
    # Its wedges are thrice as thin. Sweeps node by node would need over 40.
    settings = replace(QUALITIES["draft"], sectors=15)
    mesh = mesh_crack(plate, (front,), settings, mirrors)[0]
    free, [forces] = restrain(mesh, [nodal_forces(mesh, plate.loads["tension"])], Frame())
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 25)
    assert np.vdot(forces, solver.FastSolver(mesh, STEEL, free).solve(forces)) > 0


@pytest.mark.parametrize("shape", ["cloud", "two clouds", "one point", "one node"])
def test_the_cholesky_factor_inverts_any_matrix(shape):
    random, count = np.random.default_rng(1), 1 if shape == "one node" else 600
    points = random.random((count, 3))
    points[::2] += 9 * (shape == "two clouds")
    groups = KDTree(points).query(points, [1, 2, 3, 4][:count])[1]
    matrix = BlockMatrix.joining(incidence_of(groups, count))
    matrix.blocks[:] = random.normal(size=matrix.blocks.shape)
    matrix.blocks[matrix.diagonal] = 40 * np.eye(3) + 1
    moves = random.normal(size=points.shape)
    factor = Cholesky(matrix, points * (shape != "one point")).factorised(matrix.blocks)
    assert (matrix @ moves).ravel() == pytest.approx(matrix.whole() @ moves.ravel())
    assert factor.solve(matrix @ moves) == pytest.approx(moves, abs=1e-5)  # single precision
    matrix.blocks[-1] *= -1
    with pytest.raises(AnalysisError, match="singular"):
        Cholesky(matrix, points).factorised(matrix.blocks)


def test_a_partial_factor_leaves_schurs_complement():
    random = np.random.default_rng(2)
    points = random.random((200, 3))
    matrix = BlockMatrix.joining(incidence_of(KDTree(points).query(points, 4)[1], 200))
    matrix.blocks[:] = random.normal(size=matrix.blocks.shape)
    matrix.blocks[matrix.diagonal] = 40 * np.eye(3) + 1
    factor, dense = PartialCholesky(matrix, points, 30), matrix.whole().toarray()
    assert factor.factorise(matrix.blocks)
    assert factor.complement == pytest.approx(np.linalg.inv(np.linalg.inv(dense)[510:, 510:]))
    forces = matrix @ (moves := random.normal(size=points.shape))
    eliminated, carried = factor.condense(forces[:170])
    assert factor.complement @ moves[170:].ravel() == pytest.approx(
        (forces[170:] + carried).ravel()
    )
    assert factor.expand(eliminated, moves[170:]) == pytest.approx(moves[:170])


def test_a_model_beyond_the_memory_at_hand_is_refused_before_it_is_solved(monkeypatch):
    monkeypatch.setattr(resources, "memory_at_hand", lambda: 2e7)
    monkeypatch.delattr(solver.FastSolver, "solve")
    with pytest.raises(AnalysisError, match=r"GB of memory, and 0.02 GB is free.*--quality"):
        crackfront.sif(crackfront.example("surface"))


def test_an_unfinished_solve_is_an_error(mesh, plate, monkeypatch):
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 2)
    forces = nodal_forces(mesh, plate.loads["tension"])
    two_grids = solver.FastSolver(mesh, STEEL, restrain(mesh, [forces], Frame())[0])
    with pytest.raises(AnalysisError, match="did not converge"):
        two_grids.solve(forces)


def test_loads_out_of_balance_are_an_error(mesh):
    with pytest.raises(InputError, match="move freely"):
        restrain(mesh, [np.ones(mesh.points.shape)], Frame())

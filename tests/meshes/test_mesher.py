import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import crackfront
from crackfront import AnalysisError
from crackfront.analysis.setup.problem import set_up
from crackfront.fem.elements import CURVED_ORDER, batches, volume_rule
from crackfront.meshes import mesher
from crackfront.meshes.checks import check_mesh, crack_area
from crackfront.meshes.mesh import MeshFailure
from crackfront.meshes.mesher import mesh_crack
from crackfront.meshes.settings import QUALITIES
from crackfront.model.geometry.front import Ellipse, Front, Placement
from crackfront.validation.random_cases import random_case

DRAFT = QUALITIES["draft"]
SURFACE = (Ellipse(0, 0, 1, 2, 180).front("surface"),)
KINDS = {90: "corner", 180: "surface", 360: "embedded"}


def mirrored_axes(mesh):
    return {mirror.axis for mirror in mesh.symmetry.mirrors}


@pytest.mark.parametrize(
    ("ellipse", "loads", "axes"),
    [
        (Ellipse(0, 0, 1, 2, 180), ["tension", "bending"], {0, 2}),
        (Ellipse(3, 0, 1, 2, 180), ["tension"], {2}),
        (Ellipse(-10, 0, 2, 1, 90), ["tension"], {2}),
        (Ellipse(0, 2, 1, 2, 360), ["tension"], {0, 1, 2}),
        (Ellipse(0, 2, 1, 2, 360), ["bending"], {0, 2}),
        (Ellipse(3, 2, 1, 2, 360), ["tension"], {1, 2}),
        (Ellipse(0, 1.5, 1, 2, 360), ["tension"], {0, 2}),
        (Ellipse(3, 1.5, 1, 2, 360), ["tension"], {2}),
        (Ellipse(0, 0, 1, 2, 180), None, set()),
        (Ellipse(-10, 0, 2, 1, 90), None, set()),
        (Ellipse(0, 2, 1, 1, 360), None, set()),
    ],
)
def test_symmetry_is_found_and_the_mesh_fills_what_is_left(plate, ellipse, loads, axes):
    mesh, retries = mesh_crack(
        plate,
        (ellipse.front(KINDS[ellipse.span]),),
        DRAFT,
        plate.shared_mirrors(loads) if loads else (),
    )
    assert retries is None
    assert mirrored_axes(mesh) == axes
    volume = sum(
        batch.weights.sum() for batch in batches(mesh.points, mesh.cells, volume_rule(CURVED_ORDER))
    )
    assert volume == pytest.approx(20 * 4 * 30 / 2 ** len(axes), rel=1e-9)
    exact_area = np.pi * ellipse.a * ellipse.c * ellipse.span / 360
    assert crack_area(mesh) == pytest.approx(exact_area, rel=1e-4)
    assert len(np.unique(mesh.cells)) == len(mesh.points)


@pytest.mark.parametrize("end_angle", [40, 65, 115, 140])
def test_a_front_may_meet_the_surface_obliquely(plate, end_angle):
    half = np.radians(end_angle)
    angle = np.pi / 2 + np.linspace(-half, half, 41)
    arc = np.stack([np.cos(angle), np.sin(angle) - np.cos(half)], axis=1)
    mesh, _ = mesh_crack(plate, (Front(arc, Placement("surface", 0, 0)),), DRAFT)
    assert crack_area(mesh) == pytest.approx(half - np.sin(2 * half) / 2, rel=1e-4)
    assert np.abs(mesh.points[mesh.face_nodes("caps"), 1]).max() < 1e-8
    assert mesh.points[:, 1].min() > -1e-8


def test_a_front_may_be_concave(plate):
    angle = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    radius = 1 + 0.2 * np.cos(3 * angle + 1)
    points = radius[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1) + [0, 2]
    mesh, _ = mesh_crack(
        plate,
        (Front(points, Placement("embedded", 0, 2)),),
        DRAFT,
        plate.shared_mirrors(["tension"]),
    )
    assert mirrored_axes(mesh) == {2}
    assert crack_area(mesh) == pytest.approx(np.pi * (1 + 0.2**2 / 2), rel=1e-4)


@pytest.mark.parametrize(
    ("offsets", "axes", "tubes"),
    [((3, -3), {0, 2}, 1), ((4, 0, -4), {0, 2}, 2), ((3, -3.1), {2}, 2)],
)
def test_cracks_may_be_each_others_mirror_images(plate, offsets, axes, tubes):
    fronts = tuple(
        Ellipse(x, 0, 1, 1, 180).front("surface", crack=n) for n, x in enumerate(offsets)
    )
    mesh, _ = mesh_crack(plate, fronts, DRAFT, plate.shared_mirrors(["bending"]))
    assert (mirrored_axes(mesh), len(mesh.tubes)) == (axes, tubes)
    assert crack_area(mesh) == pytest.approx(len(offsets) * np.pi / 2, rel=1e-4)


@pytest.mark.parametrize("a", [6, 16, 20])
def test_a_coarse_mesh_of_a_thick_cylinder_has_no_inverted_element(a):
    problem = set_up(crackfront.example("cylinder").replace(crack={"a": a, "c": 0.7 * a}))
    body = problem.body
    mesh, retries = mesh_crack(body, problem.fronts, DRAFT.refined(1 / 1.5), body.mirrors)
    assert retries is None
    volume = sum(
        batch.weights.sum() for batch in batches(mesh.points, mesh.cells, volume_rule(CURVED_ORDER))
    )
    assert volume == pytest.approx(np.pi * (0.1**2 - 0.05**2) * 0.5 / 4, rel=0.005)


def test_checks_catch_faulty_meshes(plate):
    mesh, _ = mesh_crack(plate, SURFACE, DRAFT)
    section = plate.section

    points = mesh.points.copy()
    points[mesh.cells[-1, 4]] += 3 * (points[mesh.cells[-1, 3]] - points[mesh.cells[-1, 4]])
    with pytest.raises(MeshFailure, match="negative Jacobian"):
        check_mesh(replace(mesh, points=points), section)

    half_a_crack = mesh.faces | {"crack": mesh.faces["crack"][::2]}
    with pytest.raises(MeshFailure, match="area"):
        check_mesh(replace(mesh, faces=half_a_crack), section)

    on_crack = np.unique(mesh.face_nodes("crack"))
    mouth = on_crack[np.argsort(np.abs(mesh.points[on_crack]).sum(axis=1))[:4]]
    duplicates = mouth[np.isclose(mesh.points[mouth], mesh.points[mouth[0]]).all(axis=1)]
    assert len(duplicates) == 2
    sealed = np.where(mesh.cells == duplicates[0], duplicates[1], mesh.cells)
    with pytest.raises(MeshFailure, match="joined"):
        check_mesh(replace(mesh, cells=sealed), section)


@pytest.mark.parametrize("failures", [1, 2, 3, 4, 5])
def test_every_retry_works_and_is_reported(plate, monkeypatch, failures):
    calls = []

    def fail_at_first(mesh, section):
        calls.append(mesh)
        if len(calls) <= failures:
            raise MeshFailure("a planted fault")
        check_mesh(mesh, section)

    monkeypatch.setattr(mesher, "check_mesh", fail_at_first)
    mirrors = plate.shared_mirrors(["tension"])
    if failures == 5:
        with pytest.raises(AnalysisError, match=r"could not be meshed.*planted fault"):
            mesh_crack(plate, SURFACE, DRAFT, mirrors)
    else:
        _, warning = mesh_crack(plate, SURFACE, DRAFT, mirrors)
        assert warning.count("a planted fault") == failures
    # This plate is too narrow for the last retry to cut a slab from it.
    assert len({mesh.points.size for mesh in calls}) == min(len(calls), 4)


def test_a_huge_model_is_refused_before_it_is_built(plate):
    with pytest.raises(AnalysisError, match=r"unknowns, and the limit"):
        mesh_crack(plate, (Ellipse(0, 0, 0.001, 5, 180).front("surface"),), QUALITIES["fine"])


def test_threads_get_the_same_mesh(plate):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: mesh_crack(plate, SURFACE, DRAFT)[0], range(2))
    assert np.array_equal(first.points, second.points)


def test_a_callers_own_gmsh_model_is_left_alone(plate):
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("theirs")
        with pytest.raises(AnalysisError, match=r"gmsh\.finalize"):
            mesh_crack(plate, SURFACE, DRAFT)
        assert gmsh.model.getCurrent() == "theirs"
    finally:
        gmsh.finalize()


def test_missing_gmsh_gives_the_install_line(plate, monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(AnalysisError, match="pip install gmsh"):
        mesh_crack(plate, SURFACE, DRAFT)


@pytest.mark.slow
def test_a_slender_crack_along_a_long_rounded_toe_needs_no_retry():
    """The fillet fails in gmsh with almost no random perturbation of its points."""
    problem = set_up(random_case(249))
    assert problem.case.body.toe_radius < problem.case.crack.c / 200
    mirrors = problem.body.shared_mirrors(problem.inner.load.at_peak())
    assert mesh_crack(problem.body, problem.fronts, DRAFT, mirrors)[1] is None


@pytest.mark.slow
def test_a_tiny_crack_at_the_root_bead_of_a_large_pipe_is_meshed():
    problem = set_up(random_case(233))
    mesh, _ = mesh_crack(problem.body, problem.fronts, QUALITIES["draft"], problem.body.mirrors)
    assert np.ptp(mesh.points[:, 2]) == pytest.approx(problem.inner.body.length)

"""K of cracks that are curved or share no plane, and their first steps of growth."""

import meshio
import numpy as np
import pytest

import crackfront
from crackfront.validation import exact, gallery, specimens
from crackfront.validation.gallery import POISSON, STRESS


def patch(place, rings=5, sectors=24, span=2 * np.pi):
    """Return the points and triangles of a unit disc, or a part of one, put in space by `place`."""
    radii, angles = np.linspace(0, 1, rings + 1)[:, None], np.linspace(0, span, sectors + 1)
    points = np.stack(place(radii * np.cos(angles), radii * np.sin(angles)), axis=-1)
    first = (np.arange(rings)[:, None] * (sectors + 1) + np.arange(sectors)).ravel()[:, None]
    halves = np.array([[0, sectors + 1, sectors + 2], [0, sectors + 2, 1]])
    corners = np.vstack([first + half for half in halves])
    return points.reshape(-1, 3), corners


def scan(path, points, corners, **keys):
    with np.errstate(invalid="ignore"):  # the triangles at a disc's centre have no normal
        meshio.Mesh(points, [("triangle", corners)]).write(path)
    return {"type": "scan", "file": str(path), **keys}


def test_a_stress_along_a_curved_and_twisted_crack_gives_no_k(tmp_path):
    """The crack lies on a cylinder about the load, so the uniform field is the exact solution."""
    shape = patch(lambda x, y: (np.sin(x), 10 + np.cos(x), y))
    case = gallery.cracked_plate(scan(tmp_path / "crack.vtk", *shape), 20, 20, 20)
    [front] = crackfront.sif(case, quality="draft").fronts
    assert np.abs([front.KI, front.KII, front.KIII]).max() < 0.004 * 2 * STRESS * np.sqrt(
        1e-3 / np.pi
    )


def test_a_noisy_scan_that_overhangs_the_body_has_the_k_of_the_crack_it_shows(tmp_path):
    points, corners = patch(lambda x, y: (3 * x, 2 * y, 0 * x), 12, 80)
    points += np.random.default_rng(0).normal(0, 0.003, 3) * np.sin(
        1e4 * points[:, :1] ** 2 + 7e3 * points[:, 1:2]
    )
    corners[::7] = corners[::7, ::-1]
    crack = scan(tmp_path / "crack.stl", points / 25.4, corners, file_units="in", scatter=0.003)
    case = gallery.cracked_plate({"type": "surface", "a": 2, "c": 3}, 40, 10, 60)
    [flat] = crackfront.sif(case, quality="draft").fronts
    result = crackfront.sif(case.replace(crack={"a": None, "c": None, **crack}), quality="draft")
    [front] = result.fronts
    assert front.type == "surface"
    assert front.KI[len(front.KI) // 2] == pytest.approx(flat.KI[90], rel=0.01)
    assert front.points[[0, -1], 1] == pytest.approx(0, abs=1e-6)
    assert "triangles in in" in result.files_read[0].content


def test_distant_pennies_in_two_planes_each_have_their_own_exact_k():
    tilts = (30, -50)
    cracks = [{"type": "embedded", "a": 1, "c": 1, "tilt": t, "depth": 60 + t} for t in tilts]
    result = crackfront.sif(gallery.cracked_plate(cracks, 120, 120, 120), quality="draft")
    assert result.symmetry == ("x",)
    for front, tilt in zip(result.fronts, np.radians(tilts), strict=True):
        known = exact.tilted_penny_k(STRESS, 1e-3, tilt, POISSON, np.radians(front.phi_deg))
        assert np.abs([front.KI, front.KII, front.KIII] - known).max() < 0.015 * known.max()
        assert front.normals[0] == pytest.approx([0, -np.sin(tilt), np.cos(tilt)])


@pytest.mark.slow
def test_a_tilted_penny_kinks_by_theory_and_loses_its_sliding_mode():
    case = specimens.tilted_penny().replace(stop={"a": 1.35}, load={"R": -1})
    result = crackfront.grow(case, quality="draft")
    first, second = (front.points[len(front.points) // 4] for front in result.fronts[:2])
    opening, sliding, _ = exact.tilted_penny_k(1, 1, np.pi / 4, POISSON, np.array(np.pi / 2))
    theory = 2 * np.arctan(-2 * sliding / (opening + np.hypot(opening, np.sqrt(8) * sliding)))
    _, y, z = second - first
    assert np.degrees(np.arctan2(z, y)) - 45 == pytest.approx(np.degrees(theory), abs=1)
    last = result.fronts[-1]
    assert np.abs(last.KII / last.KI).max() < 0.03
    assert result.history[0].K_max == pytest.approx(result.fronts[0].K_eq.max(), rel=1e-3)
    assert [each.key for each in result.notices if each.kind == "turning_load"]


@pytest.mark.parametrize(
    ("place", "words"),
    [
        (lambda x, y: (x, 50 + y, 0 * x), "misses the body"),
        (lambda x, y: (30 * x, 5 + 30 * y, 0 * x), "inside the body in 0 stretches"),
    ],
)
def test_a_scan_with_no_front_in_the_body_is_refused(tmp_path, place, words):
    case = gallery.cracked_plate(scan(tmp_path / "crack.obj", *patch(place)), 20, 10, 20)
    with pytest.raises(crackfront.InputError, match=words):
        crackfront.sif(case)


def test_scans_that_are_no_single_open_sheet_are_refused(tmp_path):
    points, corners = patch(lambda x, y: (x, 5 + y, 0 * x))
    closed = np.eye(4, 3), np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]])
    pieces = np.vstack([points, points + 3]), np.vstack([corners, corners + len(points)])
    fin = np.vstack([points, [0, 5, 1]]), np.vstack([corners, [*corners[40, :2], len(points)]])
    for shape, words in ((closed, "closed surface"), (pieces, "2 pieces"), (fin, "branches")):
        case = gallery.cracked_plate(scan(tmp_path / "crack.vtu", *shape), 20, 10, 20)
        with pytest.raises(crackfront.InputError, match=words):
            crackfront.sif(case)


def test_cracks_that_cross_are_refused():
    cracks = [{"type": "embedded", "a": 1, "c": c, "tilt": t} for c, t in ((1, 30), (2, -30))]
    with pytest.raises(crackfront.InputError, match="touch or cross"):
        crackfront.sif(gallery.cracked_plate(cracks, 20, 20, 20))

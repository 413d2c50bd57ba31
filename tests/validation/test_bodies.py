"""Tests of each body and load against an exact or a published solution."""

from pathlib import Path

import numpy as np
import pytest

import crackfront
from crackfront.analysis.methods import Options, finite_elements
from crackfront.analysis.setup.problem import set_up
from crackfront.handbook.newman_raju import surface_tension
from crackfront.handbook.solution import Geometry
from crackfront.handbook.weld_toe import deepest_in_tension
from crackfront.validation import gallery
from crackfront.validation.cylinders import cylinder_rows
from crackfront.validation.exact import penny_k_under_linear_pressure, tilted_penny_k
from crackfront.validation.gallery import STRESS, cracked_plate, steel_case

TABLES = Path(__file__).parents[3] / "shared/data"
U = np.linspace(0, 1, 181)
UNIT_K = STRESS * np.sqrt(np.pi * 1e-3)
"""S sqrt(pi a) for a crack of 1 mm."""


def k_of(case, quality="draft", symmetry=True):
    """Return K_I, K_II and K_III on the first front, without the cost of an error estimate."""
    problem = set_up(case)
    solved = finite_elements(problem, Options("fem", quality, symmetry)).solve(problem.fronts)
    assert solved.notices == ()
    return solved.along[0].under(problem.inner.load.at_peak(), U)


def through_mean(k):
    """Return the K of a plane solution, from the mean energy release rate in a thin plate."""
    return np.sqrt(np.mean(k[0] ** 2) * (1 - 0.3**2))


def test_a_tilted_penny_has_all_three_exact_modes_and_lies_where_the_docs_say():
    [front] = crackfront.sif(gallery.ellipse_in_block(1).replace(crack={"tilt": 45})).fronts
    exact = tilted_penny_k(STRESS, 1e-3, np.pi / 4, 0.3, np.radians(front.phi_deg))
    assert np.abs(exact).max(axis=1) / (UNIT_K / 2) == pytest.approx(
        [0.63662, 0.74896, 0.52428], 1e-4
    )
    for ours, theirs in zip((front.KI, front.KII, front.KIII), exact, strict=True):
        assert ours == pytest.approx(theirs, abs=0.01 * np.abs(theirs).max())
    assert front.points[90] == pytest.approx([0, 300 + 0.5**0.5, 0.5**0.5])


def test_a_penny_under_linear_face_pressure():
    exact = penny_k_under_linear_pressure(STRESS, 1e-3, 2 * np.pi * U)
    k = k_of(gallery.penny_under_linear_pressure(), "default")[0]
    assert k == pytest.approx(exact, abs=0.01 * exact.max())


@pytest.mark.parametrize("name", ["surface", "through", "round_bar"])
def test_face_pressure_gives_the_k_of_remote_tension(name):
    case = crackfront.example(name).replace(load={"tension": STRESS, "bending": None})
    pressed = case.replace(load={"tension": None, "face_pressure": STRESS})
    assert k_of(pressed)[0] == pytest.approx(k_of(case)[0], rel=0.005)


@pytest.mark.parametrize(
    ("crack", "factor"),
    [
        ({"type": "through", "c": 1}, 1.1862),
        ({"type": "through", "c": 1, "offset": -2}, 1.4941),
        ({"type": "through", "c": 1, "side": "right"}, 1.4941),
    ],
)
def test_through_cracks_in_a_thin_strip(crack, factor):
    """Tada, Paris and Irwin's handbook: centre crack at 2a/W = 0.5, edge crack at a/W = 0.25."""
    k = k_of(cracked_plate(crack, 4, 0.2, 16))
    assert through_mean(k) / UNIT_K == pytest.approx(factor, rel=0.015)


@pytest.mark.parametrize(("count", "factor"), [(1, 1.73), (2, 1.83)])
def test_through_cracks_at_a_hole_in_a_thin_sheet(count, factor):
    """Bowie (1956) at c/R = 0.5, as fitted in Newman, NASA TN D-8244 and TM-85793."""
    body = {"type": "plate_with_hole", "width": 100, "thickness": 0.4, "length": 100}
    case = steel_case(
        body | {"hole_diameter": 4}, {"type": "through", "c": 1, "count": count}, tension=STRESS
    )
    assert through_mean(k_of(case)) / UNIT_K == pytest.approx(factor, rel=0.02)


@pytest.mark.parametrize(("kind", "count"), [("corner", 1), ("corner", 2), ("bore", 2)])
@pytest.mark.slow(but=["corner-1"])
def test_cracks_at_a_hole_against_newman_and_raju(kind, count):
    result = crackfront.sif(gallery.cracked_hole(kind, 1, 0.5, 1, count, "tension"))
    assert (len(result.fronts), result.warnings) == (count, ())
    for front, side in zip(result.fronts, (1, -1), strict=False):
        inner = (front.phi_deg >= 10) & (front.phi_deg <= 80)
        assert front.KI[inner] == pytest.approx(front.KI_handbook[inner], rel=0.07)
        assert front.points[front.phi_deg == 0][0, 0] == pytest.approx(3 * side)


def test_a_tiny_crack_at_a_hole_feels_kirschs_stress():
    at_hole, at_edge = (k_of(case, "default") for case in gallery.tiny_crack_at_hole())
    assert at_hole[0] == pytest.approx(at_edge[0], rel=0.015)


def test_a_pin_in_an_offset_hole_opens_the_thin_side_more():
    body = {"type": "plate_with_hole", "width": 30, "thickness": 3, "length": 90}
    body |= {"hole_diameter": 6, "hole_offset": 8}
    case = steel_case(body, {"type": "through", "c": 1, "count": 2}, pin=STRESS)
    thin, thick = crackfront.sif(case, quality="draft").fronts
    assert thin.KI.min() > 1.1 * thick.KI.max() > 0


@pytest.mark.parametrize(("depth", "footprint"), [(0.05, 0.5), (0.5, 1.25)])
def test_a_weld_toe_against_bowness_and_lee(depth, footprint):
    """Shallow cracks at long joints differ by more; docs/verification has them all."""
    case = gallery.cracked_toe(0.5, depth, footprint)
    plate = Geometry(1e-3, 2e-3, 1e-3 / depth, case.body.width / 2e3)
    fit = STRESS * surface_tension(plate, np.pi / 2) * deepest_in_tension(depth, 0.5, footprint)
    assert k_of(case)[0, 90] == pytest.approx(fit, rel=0.07)


@pytest.mark.slow
def test_a_rounder_toe_and_a_lower_cap_lower_k_towards_that_of_a_plate():
    plate = {"width": 40, "thickness": 10, "length": 80}
    crack, weld = {"type": "surface", "a": 0.5, "c": 0.5}, {"type": "butt_weld", "cap_width": 14}
    sharp, round_toe, low, flush = (
        k_of(
            steel_case(
                plate | weld | {"cap_height": height, "toe_radius": radius}, crack, tension=STRESS
            )
        )[0]
        for height, radius in ((2, 0), (2, 3), (0.05, 0), (0, 0))
    )
    assert sharp[0] > round_toe[0] > low[0] > flush[0]
    assert flush == pytest.approx(
        k_of(cracked_plate(crack, **plate))[0], rel=0.01
    )  # two draft meshes
    assert low == pytest.approx(flush, rel=0.07)


@pytest.mark.skipif(not TABLES.exists(), reason="Raju and Newman's cylinder tables are not here")
@pytest.mark.parametrize("group", ["inside, internal", "outside, linear", "circumferential"])
@pytest.mark.slow(but=["circumferential"])
def test_cylinders_against_raju_and_newman(group):
    row = next(
        row
        for row in cylinder_rows(TABLES)
        if group in row.group and row.shape in ((4, 0.4, 0.5), (4, 0.6, 0.5))
    )
    assert k_of(row.case, "default")[0, 90] == pytest.approx(row.deepest_k, rel=0.03)


@pytest.mark.parametrize(
    ("orientation", "side"), [("axial", "inside"), ("circumferential", "outside")]
)
def test_a_shallow_crack_in_a_thin_cylinder_is_that_of_a_plate(orientation, side):
    crack_keys = {"orientation": orientation, "side": side}
    case = gallery.cracked_cylinder(50, 0.5, 0.1, crack_keys, face_pressure=STRESS)
    flat = cracked_plate({"type": "surface", "a": 1, "c": 2}, 200, 10, 400)
    assert k_of(case.replace(body={"length": 500}))[0] == pytest.approx(k_of(flat)[0], rel=0.015)


@pytest.mark.parametrize(
    ("side", "ends"), [("inside", "closed"), ("outside", "closed"), ("inside", "open")]
)
@pytest.mark.slow(but=["inside-closed"])
def test_pressure_pulls_through_closed_ends_and_enters_inside_cracks(side, ends):
    crack_keys = {"orientation": "circumferential", "side": side}
    case = gallery.cracked_cylinder(1, 1, 0.2, crack_keys, face_pressure=STRESS)
    pressed = case.replace(body={"ends": ends}, load={"face_pressure": None, "pressure": STRESS})
    axial = 1 / 3 if ends == "closed" else 0  # Lame's axial stress for Ro/Ri = 2
    share = axial + (1 if side == "inside" else 0)
    assert k_of(pressed)[0] == pytest.approx(share * k_of(case)[0], rel=0.01)


def test_a_slit_along_a_thin_pipe_bulges_by_folias_factor():
    """Folias, Int. J. Fract. Mech. 1 (1965) 104-113: M^2 = 1 + 1.61 c^2 / R t, for short slits."""
    body = {"type": "cylinder", "inner_radius": 3.9, "thickness": 0.2, "length": 20}
    k = k_of(steel_case(body, {"type": "through", "c": 0.5}, face_pressure=STRESS))
    assert through_mean(k) / UNIT_K / np.sqrt(0.5) == pytest.approx(
        np.sqrt(1 + 1.61 / 3.2), rel=0.05
    )


def test_a_dense_array_sheds_load_as_deep_parallel_cracks_do():
    """The cracked ring only passes the pressure on to the uncracked one, of radius b.

    Cracks a distance s apart that relieve a stress S have K = S sqrt(s / 2) (Benthem and Koiter,
    1973).
    """
    relieved = 2 * STRESS * 8**2 / (8**2 - 5**2)
    limit = relieved * np.sqrt(2 * np.pi * 5e-3 / 40 / 2)
    assert k_of(gallery.gun_barrel(40))[0, 90] == pytest.approx(limit, rel=0.05)


def test_a_sector_gives_the_same_k_without_its_other_mirrors():
    case = gallery.cracked_cylinder(1, 1, 0.4, {"count": 5}, pressure=STRESS)
    assert k_of(case, symmetry=False)[0] == pytest.approx(k_of(case)[0], rel=0.01)


@pytest.mark.parametrize(
    ("crack", "factor"), [({"type": "surface", "c": 2}, 0.739), ({"type": "long"}, 0.872)], ids=str
)
def test_a_round_bar_in_bending(crack, factor):
    """Shin and Cai, Int. J. Fract. 129 (2004) 239-264: a/D = 0.2, a/c = 0.5 and 0."""
    bar = {"type": "round_bar", "diameter": 5, "length": 30}
    k = k_of(steel_case(bar, crack | {"a": 1}, bending=STRESS), "default")
    assert k[0, 90] / UNIT_K == pytest.approx(factor, rel=0.04)


def test_a_small_penny_in_a_twisted_bar_feels_the_local_shear():
    bar = {"type": "round_bar", "diameter": 100, "length": 200}
    k = k_of(steel_case(bar, {"type": "embedded", "a": 1, "c": 1, "depth": 20}, torsion=STRESS))
    peak = 0.6 * 0.74896 * UNIT_K  # the shear is along +x, and 0.6 of that at the surface
    assert k[1, [0, 90]] == pytest.approx([peak, -peak], rel=0.01)
    assert np.abs(k[0]).max() < 0.005 * peak


def test_two_pennies_raise_each_others_k():
    """The stress round one crack presses the other open, to first order (Sneddon, 1946)."""
    radii, angles = np.meshgrid(np.sin(np.pi / 2 * U), np.pi * U)
    distances = np.abs(3 + radii * np.exp(1j * angles))
    stress = 2 / np.pi * (1 / np.sqrt(distances**2 - 1) - np.arcsin(1 / distances))

    cracks = [{"type": "embedded", "a": 1, "c": 1, "offset": x} for x in (1.5, -1.5)]
    pair = k_of(cracked_plate(cracks, 600, 600, 600), "default")[0]
    rise = pair / k_of(gallery.ellipse_in_block(1), "default")[0] - 1
    assert rise[90] > rise[0] > 0
    assert rise.mean() == pytest.approx(np.average(stress, weights=radii), rel=0.05)

"""Specimens, lugs, weld roots, girth welds and nozzles, and the misalignment of welds."""

from math import pi, radians, sqrt

import pytest

import crackfront
from crackfront import InputError
from crackfront.validation import body_studies
from crackfront.validation.gallery import steel_case

FLUSH = {"type": "butt_weld", "width": 20, "thickness": 10, "length": 400}
FLUSH |= {"cap_width": 10, "cap_height": 0}


def middle(case, method="fem", quality="draft"):
    k = crackfront.sif(case, method, quality).fronts[0].KI
    return k[len(k) // 2]


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        (body_studies.held_specimen("compact_tension", 0.5), 0.015),
        (body_studies.held_specimen("three_point_bend", 0.5), 0.015),
        (body_studies.held_root(0.8), 0.04),
    ],
)
def test_a_held_body_has_the_k_of_its_formula(case, tolerance):
    known = middle(case, "handbook")
    assert middle(case, quality="default") == pytest.approx(known, rel=tolerance)


@pytest.mark.parametrize(
    ("name", "factor"), [("compact_tension", 9.66), ("three_point_bend", 2.66)]
)
def test_the_formulas_have_the_values_of_astm_e399(name, factor):
    case = body_studies.held_specimen(name, 0.5)
    thickness, width = case.body.thickness / 1e3, case.body.width / 1e3
    spans = 4 if name == "three_point_bend" else 1
    known = factor * spans * case.load.force / 1e6 / (thickness * sqrt(width))
    assert middle(case, "handbook") == pytest.approx(known, rel=2e-3)


def test_a_lug_and_a_flush_girth_weld_have_their_plane_k():
    lug, ring = body_studies.held_lug(0.5), body_studies.ring_in_flush_weld(0.4)
    assert middle(lug) == pytest.approx(body_studies.LUG[0.5] * 100 * sqrt(pi * 5e-3), rel=0.03)
    assert middle(ring) == pytest.approx(body_studies.RING[0.4] * 100 * sqrt(pi * 6e-3), rel=0.03)


def test_a_small_crack_at_a_nozzles_corner_is_near_the_published_one():
    k = crackfront.sif(body_studies.tiny_nozzle_crack(), quality="draft").fronts[0].KI
    assert k.mean() == pytest.approx(body_studies.NOZZLE * 100 * sqrt(pi / 1e3), rel=0.04)


@pytest.mark.parametrize(("restraint", "share"), [("free", 1), ("clamped", 0.5)])
@pytest.mark.slow
def test_a_kink_bends_a_joint_as_beam_theory_says(restraint, share):
    # BS 7910, annex I: 3 alpha l / t with pinned ends, and half of that with fixed ones.
    body = FLUSH | {"angular_misalignment": 0.5, "end_restraint": restraint}
    crack = {"type": "surface", "a": 1, "c": 2}
    bending = 100 * share * 3 * radians(0.5) * 200 / 10
    same = steel_case(FLUSH, crack, tension=100, bending=bending)
    assert middle(steel_case(body, crack, tension=100)) == pytest.approx(middle(same), rel=0.025)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("compact_tension", {"load": {"force": None, "tension": 1}}, "force"),
        ("compact_tension", {"crack": {"offset": 2}}, "one crack, at its notch"),
        ("three_point_bend", {"body": {"span": 5}}, "standard span"),
        ("pin_lug", {"body": {"outer_radius": 9}}, "leaves no lug"),
        ("countersunk", {"body": {"countersink_depth": 4}}, "knife edge"),
        ("countersunk", {"crack": {"depth": 3}}, "is on the cone"),
        ("nozzle", {"body": {"nozzle_radius": 5000}}, "Make it smaller"),
        ("girth_weld", {"crack": {"orientation": "axial"}}, "run round it"),
        ("girth_weld", {"body": {"misalignment": 9}}, "Keep it within"),
        ("weld_root", {"body": {"length": 20}}, "Increase body.length"),
        ("t_joint", {"body": {"end_restraint": "clamped"}, "contact": {}}, "Remove one"),
    ],
)
def test_an_impossible_body_is_refused(name, changes, words):
    with pytest.raises(InputError, match=words):
        crackfront.sif(crackfront.example(name).replace(**changes))


@pytest.mark.slow
def test_a_crack_goes_on_past_a_nozzles_outer_corner_in_both_walls():
    case = crackfront.example("nozzle").replace(crack={"a": 68, "c": 70}, stop=None)
    life = crackfront.grow(case.replace(material={"K_c": 82}), quality="draft")
    assert [event.name for event in life.events] == ["breakthrough", "fracture"]
    shell, nozzle = (front.points[[0, -1]] for front in life.fronts[-2:])
    assert (sorted(shell[:, 1]), sorted(nozzle[:, 0])) == (
        pytest.approx([0, 50], abs=1e-6),
        pytest.approx([100, 150]),
    )

"""Transitions by finite elements, at draft quality."""

from functools import cache

import numpy as np
import pytest

import crackfront
from crackfront import AnalysisError
from crackfront.fem.source import FiniteElements
from crackfront.model.geometry.front import Front, Placement
from crackfront.model.result_text import fronts_by_step

PLATE = crackfront.example("surface").replace(stop=None)
NEAR_AN_EDGE = PLATE.replace(
    crack={"type": "through", "a": None, "c": 9, "offset": 40.5},
    material={"K_c": None},
    stop={"c": 22},
)


def draft(case, **options):
    return crackfront.grow(case, quality="draft", **options)


@cache
def near_an_edge():
    return draft(NEAR_AN_EDGE)


def names(result):
    return [event.name for event in result.events]


@pytest.mark.parametrize(
    ("name", "events", "kinds"),
    [
        (
            "weld_life",
            ["surface_breakout", "breakthrough", "fracture"],
            ["embedded", "surface", "through"],
        ),
        ("hole_life", ["breakthrough", "fracture"], ["corner", "through"]),
        ("merging", ["coalescence"], ["surface"]),
        ("leak", ["breakthrough", "fracture"], ["surface", "through"]),
    ],
)
@pytest.mark.slow
def test_the_example_goes_through_its_events(name, events, kinds, tmp_path):
    case = crackfront.example(name)
    result = draft(case)
    assert names(result) == events
    assert list(dict.fromkeys(front.type for front in result.fronts)) == kinds
    assert all(event.cycles == result.history[event.step].cycles for event in result.events)
    assert np.diff([row.area for row in result.history]).min() > 0
    assert np.diff([(row.cycles, row.a, row.c) for row in result.history], axis=0).min() > -1e-3
    for front in result.fronts:
        closed = front.type == "embedded"
        points = front.points[: -1 if closed else None, :2]
        assert not Front(points, Placement(front.type, 0, 0)).crosses_itself

    last = fronts_by_step(result)[-1]
    if name == "merging":
        [front] = last  # the notch has filled
        assert front.points[front.points[:, 1].argmax(), 0] == pytest.approx(0, abs=0.5)
        assert result.events[0].cracks == (0, 1)
        assert result.history[-1].cracks[0] == result.history[-1].cracks[1]
    else:
        assert result.history[-1].K_max == pytest.approx(case.material.K_c_through, rel=0.01)
        [fresh] = result.history[result.events[-2].step + 1].cracks
        assert fresh.c_least < 0.5 * fresh.c  # slanted
    if name == "leak":
        leak = result.leak_before_break
        assert leak.leak_cycles + leak.cycles == pytest.approx(result.cycles)
        assert leak.K_margin == pytest.approx(90 / result.history[result.events[0].step + 1].K_max)
        by_handbook = crackfront.grow(case, "handbook").leak_before_break
        assert by_handbook.leak_cycles == pytest.approx(leak.leak_cycles, rel=0.15)
    assert crackfront.save(result, tmp_path) == ()
    assert crackfront.load_result(tmp_path).to_dict() == result.to_dict()


def test_a_centre_crack_that_reaches_an_edge_has_the_k_of_an_edge_crack():
    result = near_an_edge()
    assert (names(result), result.stop_reason) == (["edge_breakout"], "c")
    edge = NEAR_AN_EDGE.replace(crack={"c": 22, "offset": None, "side": "right"}, stop=None)
    [front] = crackfront.sif(edge, "handbook").fronts
    assert result.fronts[-1].KI.mean() == pytest.approx(front.KI[0], rel=0.06)  # Tada's is 2D


@pytest.mark.parametrize("change", [{"step": 0.5}, {"last_ligament": 0.01}])
@pytest.mark.slow
def test_halving_the_step_or_the_ligament_hardly_changes_a_life(change):
    finer = draft(NEAR_AN_EDGE.replace(front=change, stop={"c": 22}))
    assert finer.solves > near_an_edge().solves
    assert finer.cycles == pytest.approx(near_an_edge().cycles, rel=0.02)


@pytest.mark.slow
def test_an_ellipse_with_finite_element_k_is_recharacterised_as_by_the_handbook():
    flaw = {"type": "embedded", "a": 1.5, "c": 2, "depth": 1.8}
    case = PLATE.replace(crack=flaw, stop={"a": 5})
    result, closed = draft(case, shape="ellipse"), crackfront.grow(case, "handbook")
    assert names(result) == names(closed) == ["surface_breakout"]
    assert all(front.phi_deg is not None for front in result.fronts)
    assert result.cycles == pytest.approx(closed.cycles, rel=0.15)


@pytest.mark.slow
def test_part_of_a_front_stands_still_while_the_rest_grows():
    through = {"type": "through", "a": None, "c": 8}
    result = draft(
        PLATE.replace(crack=through, load={"tension": 20, "bending": 100}, stop={"c": 9})
    )
    (x_front, _, _), (x_back, _, _) = fronts_by_step(result)[-1][0].points[[0, -1]]
    assert x_front > 10
    assert x_back == pytest.approx(8, abs=1e-3)


@pytest.mark.slow
def test_a_through_crack_in_pure_bending_grows_a_smooth_lobe_with_any_step():
    through = {"type": "through", "a": None, "c": 10}
    case = PLATE.replace(crack=through, load={"tension": 0, "bending": 100}, stop={"c": 18})
    whole, halved = draft(case), draft(case.replace(front={"step": 0.5}))
    assert whole.cycles == pytest.approx(halved.cycles, rel=0.025)
    points = fronts_by_step(whole)[-1][0].points[:, :2]
    lobe = points[points[:, 0] > 13]
    headings = np.unwrap(np.arctan2(*np.diff(lobe, axis=0).T[::-1]))
    assert np.diff(headings).min() > -0.01


@pytest.mark.slow
def test_the_surface_layer_has_its_thickness_on_any_mesh():
    case = PLATE.replace(growth={"surface_factor": 0.8}, stop={"a": 2.4})

    def c_gain(layer, quality):
        grown = crackfront.grow(case.replace(front={"surface_layer": layer}), quality=quality)
        return grown.history[-1].c - 4

    thick = c_gain(1.5, "draft")
    assert c_gain(1.5, "default") == pytest.approx(thick, rel=0.03)
    assert c_gain(0.2, "draft") > 1.1 * thick


def test_the_net_section_ends_a_life():
    result = draft(PLATE.replace(material={"ultimate_strength": 102}))
    assert names(result) == ["net_section"]
    assert result.history[-1].area == pytest.approx(1000 * (1 - 100 / 102), rel=1e-6)


def test_growth_ends_with_a_warning_if_no_front_after_rupture_can_be_solved(monkeypatch):
    solve = FiniteElements.solve

    def fail_beyond(source, fronts):
        if fronts[0].placement.origins:
            raise AnalysisError("A planted fault.")
        return solve(source, fronts)

    monkeypatch.setattr(FiniteElements, "solve", fail_beyond)
    result = draft(PLATE.replace(crack={"a": 9.9, "c": 12}))
    assert (result.stop_reason, result.cycles, names(result)) == (
        "breakthrough",
        0,
        ["breakthrough"],
    )
    assert "not followed past this breakthrough" in result.warnings[0]
    assert any("A planted fault" in warning for warning in result.warnings)

"""Growth of a free front by finite elements."""

import numpy as np
import pytest

import crackfront
from crackfront import AnalysisError
from crackfront.analysis.methods import Options, finite_elements, stepped_life
from crackfront.analysis.setup.problem import set_up
from crackfront.fem.source import FiniteElements
from crackfront.growth.incremental.integrator import AdvancePath
from crackfront.model.geometry.front import Front, Placement
from crackfront.validation.exact import penny_life
from crackfront.validation.gallery import ellipse_in_block


def draft(name, **changes):
    return crackfront.grow(crackfront.example(name).replace(**changes), quality="draft")


def test_a_penny_has_the_exact_life_and_stays_round():
    result = crackfront.grow(ellipse_in_block(1).replace(stop={"a": 4}))
    assert result.cycles == pytest.approx(penny_life(1e-3, 4e-3, 100, 1e-11, 3), rel=0.015)
    assert result.solves <= 20
    radii = np.hypot(*(result.fronts[-1].points[:, :2] - [0, 300]).T)
    assert radii == pytest.approx(4, rel=0.005)
    assert np.ptp(radii) < 0.005 * 4


@pytest.mark.slow
def test_an_ellipse_tends_to_a_circle():
    result = crackfront.grow(ellipse_in_block(0.5).replace(stop={"a": 8}), quality="draft")
    shapes = [row.a / row.c for row in result.history]
    assert np.all(np.diff(shapes) > 0)
    assert 0.97 < shapes[-1] < 1


def test_a_ripple_dies_at_the_rate_of_first_order_theory():
    """Gao and Rice, J. Appl. Mech. 54 (1987) 627-634, give K on a rippled penny.

    It changes by -(k - 1)/2 times the relative height of a ripple with k waves, so that height goes
    as radius^(-n (k - 1)/2 - 1).
    """
    case = ellipse_in_block(1).replace(stop={"a": 1.4})
    angle = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    radius = 1e-3 * (1 + 0.02 * np.cos(4 * angle))
    points = radius[:, None] * np.stack([np.cos(angle), np.sin(angle)], axis=1) + [0, 0.3]
    problem = set_up(case)
    life = stepped_life(
        problem, finite_elements(problem, Options("fem", "default", True)), None, "default"
    )
    *_, last = life.run((Front(points, Placement("embedded", 0, 0.3)),))
    radii = np.hypot(*(last.state.solved.fronts[0].outline - [0, 0.3]).T)
    expected = 0.02 * (radii.mean() / 1e-3) ** (-3 * 3 / 2 - 1)
    assert np.ptp(radii) / 2 / radii.mean() == pytest.approx(expected, rel=0.2)


@pytest.mark.slow
def test_a_surface_crack_in_bending_flattens_and_keeps_its_ends_on_the_surface():
    result = draft("bending")
    shapes = [row.a / row.c for row in result.history]
    assert np.all(np.diff(shapes) < 0)
    assert 0.3 < shapes[-1] < 0.5
    assert (result.stop_reason, result.history[-1].c) == ("c", pytest.approx(18))
    for front in result.fronts:
        assert front.points[[0, -1], 1] == pytest.approx(0, abs=1e-12)
        assert front.points[:, 0] == pytest.approx(-front.points[::-1, 0], abs=1e-6)


@pytest.mark.slow
def test_a_corner_crack_grows_along_both_faces_to_fracture():
    result = draft("corner")
    assert result.stop_reason == "fracture"
    assert result.history[-1].K_max == pytest.approx(26, rel=0.005)
    last = result.fronts[-1].points
    assert (last[0, 1], last[-1, 0]) == pytest.approx((0, -1), abs=1e-12)
    assert last[:, 0].max() > last[0, 0]  # the surface factor holds the ends back


@pytest.mark.slow
def test_a_buried_flaw_leans_to_the_near_face_and_breaks_out():
    result = draft("embedded")
    assert [event.name for event in result.events] == ["surface_breakout"]
    depths = result.fronts[-1].points[:, 1]
    assert depths.min() == pytest.approx(0.02 * result.history[-1].a, rel=0.05)
    assert (depths.min() + depths.max()) / 2 < 7.8  # it began at 8 mm
    for front in result.fronts:
        assert front.points[0, 0] == front.points[-1, 0] == front.points[:, 0].max()


@pytest.mark.slow
def test_growth_stops_just_short_of_the_back_face():
    result = draft("surface", crack={"a": 7, "c": 9}, stop={"a": None, "event": "breakthrough"})
    assert result.stop_reason == "breakthrough"
    assert result.history[-1].a == pytest.approx(10 / 1.02)


def test_growth_stops_at_a_cycle_count():
    by_cycles = draft("surface", stop={"cycles": 300_000})
    assert (by_cycles.stop_reason, by_cycles.cycles) == ("cycles", 300_000)
    by_size = draft("surface", stop={"a": by_cycles.history[-1].a})
    assert by_size.cycles == pytest.approx(300_000, rel=0.01)


@pytest.mark.parametrize(
    ("fault", "raised", "reason"),
    [
        (AnalysisError("a planted fault"), AnalysisError, "failed"),
        (MemoryError(), AnalysisError, "failed"),
        (KeyboardInterrupt(), crackfront.Interrupted, "interrupted"),
    ],
)
def test_a_failure_keeps_the_steps_done(monkeypatch, fault, raised, reason):
    solve = FiniteElements.solve

    def fail_later(source, front):
        if source.solves >= 4:
            raise fault
        return solve(source, front)

    monkeypatch.setattr(FiniteElements, "solve", fail_later)
    with pytest.raises(raised) as caught:
        draft("surface")
    partial = caught.value.partial
    assert (partial.stop_reason, len(partial.history), len(partial.fronts)) == (reason, 2, 2)
    assert "not the life" in partial.warnings[0]


def test_one_failed_solve_only_shortens_a_step(monkeypatch):
    solve, faults = FiniteElements.solve, [AnalysisError("a planted fault")]

    def fail_once(source, front):
        if source.solves == 2 and faults:
            raise faults.pop()
        return solve(source, front)

    monkeypatch.setattr(FiniteElements, "solve", fail_once)
    result = draft("surface", stop={"a": 2.5})
    assert result.stop_reason == "a"
    assert any("shortened" in warning for warning in result.warnings)


def test_a_path_is_exact_for_a_stiff_linear_problem():
    damping = np.array([[-200.0]])
    guess = AdvancePath(np.ones(1), damping)
    path = guess.corrected(0.3, 1 + damping @ guess.advances(0.3))
    assert path.advances(0.3) == pytest.approx((1 - np.exp(-60)) / 200)

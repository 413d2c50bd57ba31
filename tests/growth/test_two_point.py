"""The stepping, the stops and the laws, with closed-form K so that the answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import crackfront
from crackfront.analysis.methods import handbook, stepped_life
from crackfront.analysis.setup.problem import set_up
from crackfront.analysis.setup.shape_choice import rule_of
from crackfront.growth.incremental.stepping import StepControl
from crackfront.handbook.newman_raju import surface_bending, surface_tension
from crackfront.handbook.solution import Geometry
from crackfront.validation.exact import penny_life
from crackfront.validation.gallery import ellipse_in_block

SURFACE = crackfront.example("surface")
MIXED = SURFACE.replace(load={"bending": 50}, growth={"surface_factor": "newman-raju"})


def grow(case, **changes):
    return crackfront.grow(case.replace(**changes), "handbook")


def mixed_by_scipy():
    """Cycles and c at a = 8 mm, integrated over a by other means."""

    def slopes(a, state):
        geometry, tips = Geometry(a, state[1], 0.01, 0.05), np.radians([0, 90])
        k = 100 * surface_tension(geometry, tips) + 50 * surface_bending(geometry, tips)
        dc, da = 1e-11 * (0.9 * k * [0.9 + 0.2 * 0.1**2 - 0.1 * 0.1**4, 1]) ** 3
        return [1 / da, dc / da]

    return solve_ivp(slopes, (0.002, 0.008), [0, 0.004], rtol=1e-10, atol=1e-14).y[:, -1]


@pytest.mark.parametrize("n", [1.5, 2, 2.000001, 3, 6, 12])
@pytest.mark.parametrize("last", [1.01, 4, 250])
def test_penny_life_is_the_closed_form(n, last):
    changes = {"growth": {"n": n}, "stop": {"a": last}, "handbook": {"solution": "irwin"}}
    result = grow(ellipse_in_block(1), **changes)
    assert result.cycles == pytest.approx(penny_life(1e-3, last / 1e3, 100, 1e-11, n), rel=1e-5)


def test_life_agrees_with_a_general_integrator():
    cycles, c = mixed_by_scipy()
    result = grow(MIXED)
    assert result.cycles == pytest.approx(cycles, rel=1e-4)
    assert result.history[-1].c == pytest.approx(1e3 * c, rel=1e-4)


@pytest.mark.slow
def test_steps_are_of_second_order():
    problem = set_up(MIXED)
    model = stepped_life(problem, handbook(problem), rule_of(problem, "handbook"), "default")

    def error(longest):
        fixed_steps = replace(
            model, stepper=replace(model.stepper, control=StepControl(longest, 1))
        )
        *_, last = fixed_steps.run(problem.fronts)
        return abs(last.state.cycles / mixed_by_scipy()[0] - 1)

    assert np.log2(error(0.04) / error(0.02)) == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize(
    ("units", "C"),
    [("mm-MPa", 1e-8), ("mm-N", 1e-8 / 1000**1.5), ("in-ksi", 1e-11 / 0.0254 * 1.098843**3)],
)
def test_constants_in_other_units_give_the_same_life(units, C):
    converted = grow(SURFACE, growth={"units": units, "C": C})
    assert converted.cycles == pytest.approx(grow(SURFACE).cycles, rel=1e-5)


@pytest.mark.parametrize(("key", "goal"), [("a", 2.001), ("a", 5), ("c", 7), ("cycles", 300_000)])
def test_growth_lands_on_the_stop(key, goal):
    result = grow(SURFACE, stop={key: goal})
    assert result.stop_reason == key
    assert getattr(result.history[-1], key) == pytest.approx(goal, rel=1e-9)
    assert result.events == ()
    assert result.cycles == result.history[-1].cycles


def test_stops_by_cycles_and_by_size_agree():
    by_cycles = grow(SURFACE, stop={"cycles": 500_000})
    assert grow(SURFACE, stop={"a": by_cycles.history[-1].a}).cycles == pytest.approx(5e5, rel=1e-5)


def test_fracture_comes_at_the_toughness():
    result = grow(SURFACE, material={"K_c": 12})
    assert [(event.name, event.cycles) for event in result.events] == [("fracture", result.cycles)]
    assert result.history[-1].K_max == pytest.approx(12, rel=1e-5)


def test_a_crack_that_is_critical_already_has_no_life():
    result = grow(SURFACE, material={"K_c": 5})
    assert (result.stop_reason, result.cycles) == ("fracture", 0)
    assert "as given is critical" in result.warnings[0]


def test_the_back_face_can_end_the_run_and_leaving_the_range_is_said_once():
    result = grow(SURFACE, stop={"a": None, "event": "breakthrough"})
    assert result.stop_reason == result.events[0].name == "breakthrough"
    assert result.history[-1].a == pytest.approx(10)
    assert sum("a/t" in warning for warning in result.warnings) == 1


def test_a_narrow_plate_is_crossed_by_a_long_crack():
    result = grow(SURFACE, body={"width": 12})
    before, after = result.history[result.events[0].step :][:2]
    assert (result.events[0].name, before.c) == ("edge_breakout", pytest.approx(6))
    assert (after.cracks[0].type, after.a) == ("long", pytest.approx(before.a))


def test_a_closed_crack_is_arrested():
    result = grow(SURFACE, load={"tension": -100})
    assert result.stop_reason == "arrest"
    assert "does not grow" in result.warnings[0]


def test_a_reversed_load_counts_its_whole_range_from_either_end():
    pulsating = grow(SURFACE, load={"R": 0})
    for tension in (100, -100):
        reversing = grow(SURFACE, load={"tension": tension, "R": -1})
        assert reversing.cycles == pytest.approx(pulsating.cycles / 8)
        assert "whole range" in "".join(reversing.warnings)


def test_a_life_without_a_toughness_says_so():
    [warning] = grow(SURFACE, material={"K_c": None}).warnings
    assert "fracture was not checked" in warning


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"growth": None}, r"\[growth\] table is missing"),
        ({"stop": {"a": 1}}, r"stop\.a = 1 mm.*greater than .* a = 2 mm"),
        ({"stop": {"event": "fracture"}, "material": {"K_c": None}}, r"Add material\.K_c"),
    ],
)
def test_a_case_that_cannot_be_grown_is_bad_input(changes, words):
    with pytest.raises(crackfront.InputError, match=words):
        grow(SURFACE, **changes)

"""The fronts after a ligament ruptures. Geometry alone: nothing is solved."""

from math import acos, pi, sin

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import crackfront
from crackfront.analysis.setup.criteria import stops_of
from crackfront.analysis.setup.problem import set_up
from crackfront.growth.crack_sizes import crack_sizes
from crackfront.growth.incremental.front_advance import FreeFront
from crackfront.growth.incremental.marker_spacing import hollow_curvatures, stays_steep
from crackfront.growth.incremental.transitions import fronts_after_transition, transitions_due
from crackfront.growth.limits import FrontLimits
from crackfront.meshes.symmetry import find_symmetry
from crackfront.model.geometry.body import Mirror
from crackfront.model.geometry.front import Front
from crackfront.model.geometry.section import encloses

PLATE = crackfront.example("surface").replace(stop=None)  # 100 mm by 10 mm


def crack(kind, a=None, c=None, **more):
    return {"type": kind, **{key: size for key, size in (("a", a), ("c", c)) if size}, **more}


def break_through(*cracks, case=PLATE, keeps_ellipses=False):
    problem = set_up(case.replace(crack=list(cracks)))
    limits = FrontLimits(problem.body.section, stops_of(problem), 0.02)
    events = [each.event for each in transitions_due(problem.fronts, limits)]
    after = next(fronts_after_transition(problem.fronts, limits, keeps_ellipses), None)
    return problem.body.section, problem.fronts, after, events


def check(section, before, after):
    outlines = [np.vstack([each, each[0]]) for each in section.crack_outlines(after)]
    for front in before:
        u = np.linspace(0.02, 0.98, 50)
        assert encloses(outlines, front.at(u) - 1e-3 * front.size * front.normal(u)).all()
    for front in after:
        assert not front.crosses_itself
        assert section.inset(front.outline[1:-1]).min() > 0
        on_wall = pytest.approx(0, abs=2e-5 * front.size)  # the sag of a round wall's polyline
        assert front.closed or section.inset(front.points[[0, -1]]) == on_wall


CASES = {
    "out": ([crack("embedded", 2, 4, depth=2.04)], "surface_breakout", ["surface"]),
    "out behind": ([crack("embedded", 2, 4, depth=7.96)], "surface_breakout", ["surface"]),
    "out of both": ([crack("embedded", 4.9, 6)], "surface_breakout", ["through"] * 2),
    "out of an edge": ([crack("embedded", 2, 2, offset=47.96)], "surface_breakout", ["bore"]),
    "through": ([crack("surface", 9.8, 14)], "breakthrough", ["through"] * 2),
    "corner through": ([crack("corner", 9.85, 8)], "breakthrough", ["through"]),
    "bore to corner": ([crack("bore", 3, 2, depth=3.04)], "breakthrough", ["corner"]),
    "to an edge": ([crack("surface", 3, 4, offset=45.94)], "edge_breakout", ["corner"]),
    "to both edges": ([crack("surface", 5, 49.9)], "edge_breakout", ["long"]),
    "centre to edge": ([crack("through", c=10, offset=39.8)], "edge_breakout", ["through"]),
    "side by side": (
        [crack("surface", 3, 5, offset=-5), crack("surface", 2, 2, offset=2.04)],
        "coalescence",
        ["surface"],
    ),
    "one below": (
        [crack("surface", 2, 3), crack("embedded", 1, 2, depth=3.02)],
        "coalescence",
        ["surface"],
    ),
    "both buried": (
        [crack("embedded", 2, 2, offset=x) for x in (2.02, -2.02)],
        "coalescence",
        ["embedded"],
    ),
    "both through": (
        [crack("through", c=10, offset=x) for x in (10.1, -10.1)],
        "coalescence",
        ["through"] * 2,
    ),
    "through and surface": (
        [crack("through", c=10), crack("surface", 3, 3, offset=13.06)],
        "coalescence",
        ["through"] * 2,
    ),
    "two of three": (
        [crack("surface", 2, 2, offset=x) for x in (-2.02, 20, 2.02)],
        "coalescence",
        ["surface"] * 2,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_transition_leaves_the_right_kind_of_crack_and_loses_no_area(name):
    cracks, event, kinds = CASES[name]
    section, before, after, events = break_through(*cracks)
    assert events == [event]
    assert [front.placement.kind for front in after] == kinds
    check(section, before, after)
    assert 1 < section.crack_area(after) / section.crack_area(before) < 1.05
    sizes = [crack_sizes(fronts, section) for fronts in (before, after)]
    assert (sizes[1] >= sizes[0] * (1 - 1e-4)).all()


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name][0][0]["type"] != "through"])
def test_under_a_shape_rule_the_same_kinds_follow(name):
    cracks, _, kinds = CASES[name]
    section, before, after, _ = break_through(*cracks, keeps_ellipses=True)
    assert [front.placement.kind for front in after] == kinds
    assert all(front.ellipse or front.placement.straight_axis is not None for front in after)
    assert section.crack_area(after) >= section.crack_area(before)


def test_two_circles_gain_the_area_between_them_and_the_rolling_circle():
    section, before, after, _ = break_through(*CASES["both buried"][0])
    radius, rolling, half_apart = 2e-3, 0.2e-3, 2.02e-3
    angle = acos(half_apart / (radius + rolling))
    kite = 2 * half_apart * (radius + rolling) * sin(angle)
    gain = kite - 2 * angle * radius**2 - (pi - 2 * angle) * rolling**2
    assert section.crack_area(after) - section.crack_area(before) == pytest.approx(gain, rel=0.01)
    assert after[0].placement.origins == (0, 1)


def test_a_crack_breaks_through_the_wall_of_a_pipe():
    pipe = crackfront.example("pipe")
    table = crack("surface", 11.76, 20, orientation="circumferential", side="outside")
    section, before, after, _ = break_through(table, case=pipe)
    assert [front.placement.kind for front in after] == ["through"] * 2
    check(section, before, after)


def test_a_crack_that_parts_the_section_has_no_successor():
    *_, after, events = break_through(crack("through", c=99.8, side="left"))
    assert (events, after) == (["edge_breakout"], None)


@pytest.mark.parametrize("name", ["through", "side by side", "out", "both buried"])
def test_a_front_after_rupture_advances_without_folding_and_keeps_its_symmetry(name):
    section, _, after, _ = break_through(*CASES[name][0])
    motions = [FreeFront(front, section, 8) for front in after]
    moved = tuple(motion.front(np.full(motion.count, 0.2)) for motion in motions)
    check(section, after, moved)
    assert bool(find_symmetry(moved, [Mirror(0, 0.0)]).mirrors) == (name != "side by side")


@pytest.mark.parametrize("sizes", [0.5, 1.5, 2.8])
def test_a_bay_between_two_lobes_tears_through_to_its_least_radius(sizes):
    problem = set_up(PLATE.replace(crack=crack("embedded", 1, 1)))
    [penny] = problem.fronts
    motion = FreeFront(penny, problem.body.section, 8)
    lobes = 0.8 * np.abs(np.cos(2 * pi * np.arange(motion.count) / motion.count))
    trailing, torn = motion.front(lobes), motion.front(lobes, sizes * penny.size)
    assert trailing.least_radius < 0.5 * penny.size
    assert 1 / hollow_curvatures(torn.points).max() == pytest.approx(sizes * penny.size, rel=0.05)
    reaches = [np.hypot(*(each.points - penny.placement.root).T) for each in (trailing, torn)]
    assert (reaches[1] >= reaches[0]).all()
    assert reaches[1].max() == pytest.approx(reaches[0].max())


def test_a_steep_through_front_deepens_where_it_runs_along_the_plate():
    problem = set_up(PLATE.replace(crack=[crack("through", c=10)]))
    straight, section = problem.fronts[0], problem.body.section
    turns = np.linspace(0, pi / 2, 12)
    lobe = np.column_stack([10.5 + 20 * np.cos(turns), 6 * np.sin(turns)])
    steep = Front(
        np.vstack([lobe, [[10, 6.7], [10, 8], [10, 9], [10, 10]]]) / 1000, straight.placement
    )
    u = np.linspace(0, 1, 101)
    in_bending = np.maximum(1 - steep.at(u)[:, 1] / 0.007, 0) ** 3
    assert stays_steep(steep, u, in_bending)
    assert not stays_steep(steep, u, np.ones_like(u))
    assert not stays_steep(straight, u, in_bending)
    motion = FreeFront(steep, section, 8, leans=True)
    moved = motion.front(np.full(motion.count, 0.05))
    check(section, (steep,), (moved,))
    flank = steep.at(steep.nearest(np.array([[0.014, 0.006]])))
    # Sliding along the plate by 5 % of c would lift this flank by only about 0.05 mm.
    assert np.hypot(*(moved.at(moved.nearest(flank)) - flank)[0]) > 1e-4


@settings(max_examples=15, deadline=None, derandomize=True)
@given(*[st.floats(0.5, 6)] * 4)
def test_any_two_surface_cracks_merge(a, c, other_a, other_c):
    assume(max(a / c, other_a / other_c) < 3)
    gap = 0.02 * min(a, c, other_a, other_c)
    section, before, after, _ = break_through(
        crack("surface", a, c, offset=-c), crack("surface", other_a, other_c, offset=other_c + gap)
    )
    assert len(after) == 1
    check(section, before, after)

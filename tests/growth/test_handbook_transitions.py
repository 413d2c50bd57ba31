"""Transitions by the handbook: breakthrough, breakout, coalescence and leak before break."""

from math import cos, pi, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp

import crackfront
from crackfront import InputError
from crackfront.handbook.newman_raju import surface_tension
from crackfront.handbook.solution import Geometry
from crackfront.model.result_text import fronts_by_step

PLATE = crackfront.example("surface").replace(stop={"a": None, "c": 30}, material={"K_c": None})
FLAW = {"type": "embedded", "a": 1, "c": 2, "depth": 3, "offset": None}


def grow(case=PLATE, **changes):
    return crackfront.grow(case.replace(**changes), "handbook")


def names(result):
    return [event.name for event in result.events]


def around(result, name):
    """The rows just before and after the event."""
    step = next(event.step for event in result.events if event.name == name)
    return result.history[step], result.history[step + 1]


def centre_crack_life(first, last):
    def k(c):  # Tada's, for the plate's half width of 50 mm
        x = c / 0.05
        return 90 * sqrt(pi * c / cos(pi * x / 2)) * (1 - 0.025 * x**2 + 0.06 * x**4)

    return quad(lambda c: 1 / (1e-11 * k(c) ** 3), first / 1e3, last / 1e3)[0]


def test_at_once_a_surface_crack_becomes_a_centre_crack_of_its_length():
    result = grow()
    before, after = around(result, "breakthrough")
    assert (before.a, after.a, after.c) == pytest.approx((10, 10, before.c))
    assert result.events[0].solution == "tada"
    assert result.cycles - before.cycles == pytest.approx(centre_crack_life(before.c, 30), rel=1e-4)
    assert any("through the wall from" in warning for warning in result.warnings)
    assert grow(stop={"event": "breakthrough"}).cycles == before.cycles


def test_johnsons_depth_grows_on_until_the_back_is_nine_tenths_as_long():
    result = grow(handbook={"breakthrough": "johnson"}, stop={"c": 45})
    before, _ = around(result, "breakthrough")

    def slopes(a, state):
        geometry = Geometry(a, state[1], a * (1 + 1e-10), 0.05)
        at_c, at_a = 90 * surface_tension(geometry, np.radians([0, 90])) * [1, 1.1]
        return [1 / (1e-11 * at_a**3), (at_c / at_a) ** 3]

    span = 0.01, 0.01 / sqrt(1 - 0.81)
    cycles, c = solve_ivp(slopes, span, [0, before.c / 1e3], rtol=1e-9, atol=1e-12).y[:, -1]
    slanted = [row for row in result.history if (row.cracks[0].c_least or np.inf) < 0.99 * row.c]
    assert slanted[-1].cracks[0].c_least == pytest.approx(0.9 * slanted[-1].c)
    assert slanted[-1].c == pytest.approx(1e3 * c, rel=1e-4)
    assert slanted[-1].cycles - before.cycles == pytest.approx(cycles, rel=1e-4)


def test_peterson_and_vromans_crack_yields_holds_its_depth_and_then_leaks():
    result = grow(handbook={"breakthrough": "peterson-vroman"}, material={"yield_strength": 300})
    assert names(result) == ["back_face_yield", "breakthrough"]
    (yielded, _), (leaking, _) = (around(result, name) for name in names(result))
    d = yielded.a / 10
    assert 1 - pi * d / 4 + (1 - d) * d * yielded.a / yielded.c == pytest.approx(100 / 300)
    assert leaking.a == pytest.approx(yielded.a)
    assert 2 * leaking.c / 10 == pytest.approx((0.860 * leaking.a / (2 * leaking.c)) ** -0.821)
    assert result.cycles - yielded.cycles == pytest.approx(
        centre_crack_life(yielded.c, 30), rel=1e-4
    )


def test_gotohs_parabola_straightens_by_his_rule():
    result = grow(handbook={"breakthrough": "gotoh"})
    before, after = around(result, "breakthrough")
    assert after.area == pytest.approx(before.area)

    def slope(c, back):
        return 1 / np.cos(np.arctan(2 * (c - back) / 10))

    expected = solve_ivp(slope, (after.c, 30), [after.cracks[0].c_least], rtol=1e-9).y[0, -1]
    assert result.history[-1].cracks[0].c_least == pytest.approx(expected, rel=1e-4)
    x, y, _ = result.fronts[-2].points.T
    assert x == pytest.approx(30 - (30 - expected) * (y / 10) ** 2, rel=1e-4)


def test_a_rule_that_does_not_suit_the_crack_says_so():
    result = grow(crackfront.example("hole_life"), handbook={"breakthrough": "johnson"})
    assert any("is for a surface crack in a plate" in warning for warning in result.warnings)


@pytest.mark.parametrize(("rule", "share"), [("contact", 0), ("proximity", 0.4)])
def test_a_buried_flaw_becomes_the_surface_crack_that_holds_it(rule, share):
    result = grow(crack=FLAW, handbook={"recharacterise": rule})
    assert names(result) == ["surface_breakout", "breakthrough"]
    before, after = around(result, "surface_breakout")
    assert before.ligament == pytest.approx(share * before.a, abs=1e-6)
    assert (after.a, after.c) == pytest.approx(((2 + share) * before.a, before.c))


@pytest.mark.parametrize("solution", [None, "weight-function"])
def test_a_flaw_near_the_back_face_is_the_mirror_image_of_one_near_the_front(solution):
    def life(depth, sign):
        residual = {"table": [[0, 20 * sign], [10, -20 * sign]]} if solution else None
        load = {"bending": 30 * sign, "residual": residual}
        return grow(crack=FLAW | {"depth": depth}, load=load, handbook={"solution": solution})

    front, back = life(3, 1), life(7, -1)
    assert [e.cycles for e in back.events] == pytest.approx(
        [e.cycles for e in front.events], rel=1e-3
    )
    assert back.cycles == pytest.approx(front.cycles, rel=1e-3)


@pytest.mark.parametrize(("rule", "share"), [("contact", 0), ("proximity", 0.5)])
def test_neighbours_grow_as_if_alone_and_merge_into_their_box(rule, share):
    case = crackfront.example("merging").replace(handbook={"recharacterise": rule})
    cracks = [table.model_dump(exclude_none=True) for table in case.cracks]
    cracks[1] |= {"a": 2, "c": 2.5}
    result = grow(case, crack=cracks)
    before, after = around(result, "coalescence")
    one, two = before.cracks
    assert 9 - one.c - two.c == pytest.approx(share * one.a, abs=1e-6)
    assert (after.a, 2 * after.c) == pytest.approx((one.a, 9 + one.c + two.c))
    alone = grow(case, crack=[cracks[1]], stop={"cycles": before.cycles}).history[-1]
    assert (two.a, two.c) == pytest.approx((alone.a, alone.c), rel=1e-4)
    assert any("as if it were alone" in warning for warning in result.warnings)


def test_a_crack_below_its_threshold_waits_for_its_neighbour():
    cracks = [
        {"type": "surface", "a": 3, "c": 4, "offset": -5},
        {"type": "surface", "a": 0.4, "c": 0.4, "offset": 0.5},
    ]
    before, _ = around(grow(crack=cracks, growth={"threshold": 5}), "coalescence")
    assert (before.cracks[0].c, before.cracks[1].c) == pytest.approx((5.1, 0.4))


def test_a_through_crack_has_its_own_toughness():
    result = grow(material={"K_c": 30, "K_c_through": 45}, stop=None)
    assert (result.stop_reason, result.history[-1].K_max) == ("fracture", pytest.approx(45))


@pytest.mark.parametrize(
    ("material", "strength"),
    [({"yield_strength": 200}, 200), ({"yield_strength": 200, "ultimate_strength": 400}, 400)],
)
def test_the_net_section_fails_at_the_ultimate_strength_or_else_at_yield(material, strength):
    result = grow(material=material, stop=None)
    assert result.stop_reason == "net_section"
    assert result.history[-1].c == pytest.approx(50 * (1 - 100 / strength))


def test_a_count_of_cycles_runs_on_through_a_transition():
    goal = (grow(stop={"event": "breakthrough"}).cycles + grow().cycles) / 2
    result = grow(stop={"cycles": goal})
    assert (result.stop_reason, result.cycles) == ("cycles", pytest.approx(goal))


def test_a_pipe_leaks_or_breaks_first():
    pipe = crackfront.example("leak")
    result = grow(pipe)
    leak, (_, through) = result.leak_before_break, around(result, "breakthrough")
    c = through.c / 1e3
    assert pytest.approx(13 * 11 * sqrt(pi * c * (1 + 1.61 * c**2 / 0.00105))) == leak.K
    assert (leak.K_margin, leak.cycles) == pytest.approx(
        (90 / leak.K, result.cycles - through.cycles)
    )
    assert grow(pipe, material={"K_c_through": 25}).leak_before_break.cycles == 0
    assert grow(pipe, material={"K_c": 20}).leak_before_break.leak_cycles is None
    assert grow().leak_before_break is None


def test_the_command_prints_the_events_and_the_margin(command, tmp_path):
    command("example", "leak", "-o", ".")
    done = command("grow", "leak.toml", "--method", "handbook", "-o", "out")
    assert "breakthrough to the back face, then K by folias" in done.stdout
    assert "Leak before break" in done.stdout
    events = (tmp_path / "out/events.csv").read_text("utf-8").splitlines()
    assert [line.split(",")[2] for line in events] == ["event", "breakthrough", "fracture"]
    assert "not drawn" not in done.stderr


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"handbook": {"breakthrough": "peterson-vroman"}}, {}, "Add material.yield_strength"),
        ({"stop": {"event": "net_section"}}, {}, "Add material.ultimate_strength"),
        ({"stop": {"event": "back_face_yield"}}, {}, "peterson-vroman"),
        ({"front": {"last_ligament": 0}}, {}, "front.last_ligament"),
        ({}, {"shape": "elipse"}, '"ellipse"'),
        ({}, {"shape": "free"}, "Use --method fem"),
        ({}, {"resume": True}, "checkpoint"),
    ],
)
def test_bad_input_names_its_fix(changes, options, words):
    with pytest.raises(InputError, match=words):
        crackfront.grow(PLATE.replace(**changes), "handbook", **options)


@st.composite
def cracks_apart(draw):
    def one(offset):
        kind, a = draw(st.sampled_from(["surface", "embedded", "through"])), draw(st.floats(0.5, 2))
        table = {"type": kind, "c": draw(st.floats(1, 5)), "offset": offset}
        more = {"surface": {"a": a}, "embedded": {"a": a, "depth": draw(st.floats(2.1, 7.9))}}
        return table | more.get(kind, {})

    places = st.lists(
        st.sampled_from([-44.0, -11.0, 0.0, 12.0, 30.0]), min_size=1, max_size=3, unique=True
    )
    return [one(offset) for offset in draw(places)]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    cracks_apart(),
    st.sampled_from(["immediate", "johnson", "peterson-vroman", "gotoh"]),
    st.sampled_from(["contact", "proximity"]),
    st.sampled_from([0.0, 40.0, -40.0]),
)
def test_any_cracks_grow_to_an_end_and_never_lose_area(
    cracks, breakthrough, recharacterise, bending
):
    result = grow(
        crack=cracks,
        handbook={"breakthrough": breakthrough, "recharacterise": recharacterise},
        material={"yield_strength": 400, "ultimate_strength": 900},
        load={"bending": bending},
        stop=None,
    )
    assert result.stop_reason == result.events[-1].name
    areas, cycles = np.array([(row.area, row.cycles) for row in result.history]).T
    assert np.diff(areas).min() > -1e-6
    assert np.diff(cycles).min() >= 0
    assert len(fronts_by_step(result)) == len(result.history)
    assert all(len(row.cracks) == len(cracks) for row in result.history)


@pytest.mark.parametrize("method", ["handbook", "fem"])
@pytest.mark.slow(but=["handbook"])
def test_a_crack_that_severs_a_lugs_ligament_ends_as_its_failure(method):
    crack = {"type": "through", "a": None, "c": 12}
    lug = crackfront.example("pin_lug").replace(crack=crack, material={"K_c": None}, stop=None)
    life = crackfront.grow(lug, method, "draft")
    ligament = lug.body.outer_radius - lug.body.hole_diameter / 2
    assert [event.name for event in life.events] == ["edge_breakout", "ligament_failure"]
    assert (life.stop_reason, life.history[-1].c) == (
        "ligament_failure",
        pytest.approx(ligament, rel=0.02),
    )
    assert "critical" not in {notice.severity for notice in life.notices}

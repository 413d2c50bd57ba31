"""Steady loads, load cases, rotation and temperature, by the closed forms."""

from math import pi, sqrt

import numpy as np
import pytest

import crackfront
from crackfront.growth.spectrum import mixes
from crackfront.growth.spectrum.counting import count_cycles

PLATE = crackfront.example("surface").replace(load={"R": 0}, stop={"a": 4})
WALKER = {"law": "walker", "m": 0.5}
CASES = {"a": {"tension": 60}, "b": {"bending": 50}, "c": {"face_pressure": 30, "bending": -10}}
HEAT = {"expansion": 1.2e-5, "density": 7850, "conductivity": 40, "specific_heat": 500}


def life(case):
    return crackfront.grow(case, "handbook")


def under(case, /, **load):
    return case.replace(load={"tension": None} | load)


def k_of(case, **load):
    return crackfront.sif(under(case, **load), "handbook").fronts[0]


def kinds(result):
    return {notice.kind for notice in result.notices}


def mission(rows, case=PLATE, names=tuple(CASES)):
    states = [dict(zip(names, map(float, row), strict=True)) for row in rows]
    return under(case, case={n: CASES[n] for n in names}, spectrum={"states": states})


def in_file(path, rows, header="a,b,c", **spectrum):
    np.savetxt(path, rows, "%.4f", ",", header=header, comments="")
    return under(PLATE, case=CASES, spectrum={"file": str(path), **spectrum})


def test_a_steady_load_beside_a_cyclic_one_is_the_cycle_between_their_sums():
    case = PLATE.replace(growth=WALKER, material={"yield_strength": 400})
    split = case.replace(load={"tension": 40, "R": -1, "steady": {"tension": 60}})
    whole = case.replace(load={"tension": 100, "R": 0.2})
    ours, expected = life(split), life(whole)
    assert ours.cycles == pytest.approx(expected.cycles, rel=1e-4)
    front, peak = ours.fronts[0], expected.fronts[0].KI
    found = np.array([front.KI, front.KI_static, front.KI_max, front.KI_min])
    assert found == pytest.approx(np.outer([1, 0.6, 1, 0.2], peak))
    assert "compressive_range" not in kinds(ours)


def test_the_residual_strength_scales_the_cyclic_loads_alone():
    case = PLATE.replace(material={"yield_strength": 400})
    split, whole = (
        crackfront.assess(case.replace(load=load), "handbook").strength[0]
        for load in ({"tension": 40, "steady": {"tension": 60}}, {"tension": 100})
    )
    for key in ("fracture", "net_yield"):
        assert 60 + 40 * getattr(split, key) == pytest.approx(100 * getattr(whole, key))


def test_a_steady_load_and_a_residual_stress_keep_their_own_shares():
    load = {"tension": 50, "steady": {"tension": 20}, "residual": {"polynomial": [30]}}
    front = life(PLATE.replace(load=load)).fronts[-1]
    assert np.array([front.KI_residual, front.KI_static]) == pytest.approx(
        np.outer([0.3, 0.5], front.KI)
    )


def test_a_reversed_pressure_is_named_unless_a_steady_one_outweighs_it():
    case = crackfront.example("start_stop").replace(material={"temperature": 20}, service=None)
    case = case.replace(load={"transient": None, "pressure": 10, "R": -1, "steady": None})
    [notice] = (each for each in life(case).notices if each.kind == "reversed_pressure")
    assert "[load.steady]" in notice.text
    assert "reversed_pressure" not in kinds(life(case.replace(load={"steady": {"pressure": 20}})))


@pytest.mark.parametrize("model", [{"model": "none"}, {"model": "jono"}, {"model": "strip-yield"}])
def test_cases_in_proportion_have_the_life_of_their_sum(model):
    history = [0.1, 1, 0.3, 0.7, -0.2, 0.8]
    case = PLATE.replace(growth=WALKER, material={"yield_strength": 450}, interaction=None)
    load = {"tension": 60, "bending": 40, "face_pressure": 30, "spectrum": {"sequence": history}}
    several = mission(np.outer(history, [1, 1, 1]), case).replace(interaction=model)
    expected = life(case.replace(load=load, interaction=model)).cycles
    # The strip takes the columns' present mix for its whole wake.
    tolerance = 0.01 if model["model"] == "strip-yield" else 1e-3
    assert life(several).cycles == pytest.approx(expected, rel=tolerance)


def test_each_point_counts_its_own_history():
    """Rainflow on K of each state, found one load at a time, gives each tip's growth in a pass."""
    rows = np.random.default_rng(3).uniform(-1, 1, (40, 3))
    case = mission(rows).replace(load={"steady": {"tension": 150}}, stop={"passes": 20})
    by_case = np.array([k_of(PLATE, **loads).KI for loads in CASES.values()])
    result, histories = life(case), rows @ by_case
    first, last = result.history[0], result.history[-1]
    for size, history in (("a", histories[:, 90]), ("c", histories[:, 0])):
        one, other, _ = count_cycles(history, "rainflow", "repeat")
        growth = 20e3 * case.growth.C * np.sum(np.abs(history[one] - history[other]) ** 3)
        assert getattr(last, size) - getattr(first, size) == pytest.approx(growth, rel=2e-3)

    found = crackfront.sif(case, "handbook")
    front, steady = found.fronts[0], k_of(PLATE, tension=150).KI
    assert front.KI == pytest.approx(histories.max(axis=0) + steady)
    assert front.KI_min == pytest.approx(histories.min(axis=0) + steady)
    assert found.states.number[found.states.worst] == 1 + (histories + steady).max(axis=1).argmax()


@pytest.mark.parametrize("passes", [15, 400])
@pytest.mark.slow(but=["400"])
def test_a_long_history_in_bins_has_the_life_of_its_cycles_one_by_one(
    passes, tmp_path, monkeypatch
):
    rows = np.random.default_rng(0).normal(0.3, 0.3, (30_000, 3))
    rows[:10_000] *= 2  # so that it matters where in a pass the life ends
    case = in_file(tmp_path / "long.csv", rows).replace(growth={"C": 7e-10 / passes})
    binned = life(case)
    monkeypatch.setattr(mixes, "_SHORT", len(rows))
    monkeypatch.setattr(mixes, "_FINE", 0.01)
    exact = life(case)
    assert 0.2 < exact.passes / passes < 5
    assert binned.cycles == pytest.approx(exact.cycles, rel=3e-3)
    assert binned.history[-1].c == pytest.approx(exact.history[-1].c, rel=1e-3)


def test_columns_are_matched_by_name_in_any_order_or_as_they_are_set(tmp_path):
    rows = np.random.default_rng(1).uniform(-0.3, 1, (12, 3)).round(4)
    expected = life(mission(rows)).passes
    timed = np.column_stack([0.5 * np.arange(12), rows[:, ::-1]])
    named = in_file(tmp_path / "named.csv", timed, "time [s],C,b [-],A")
    assert life(named).passes == pytest.approx(expected, rel=1e-6)
    columns = {"a": "Fz", "b": 3, "c": "p"}
    chosen = in_file(tmp_path / "own.csv", timed, "speed,p,My,Fz", columns=columns)
    assert life(chosen).passes == pytest.approx(expected, rel=1e-6)


def test_a_column_that_names_no_case_is_refused_and_a_spare_case_is_named(tmp_path):
    rows = [[0, 1, 0], [1, 0, 1], [0.5, 1, 0]]
    with pytest.raises(crackfront.InputError, match=r'column "d" names no load case.*a, b, c'):
        life(in_file(tmp_path / "wrong.csv", rows, "a,b,d"))
    with pytest.raises(crackfront.InputError, match='column "load" names no load case'):
        life(in_file(tmp_path / "one.csv", [0, 1, 0.2], "load"))
    spare = in_file(tmp_path / "spare.csv", np.array(rows)[:, :2], "a,b")
    assert "load.case.c never acts" in " ".join(life(spare).warnings)
    with pytest.raises(crackfront.InputError, match=r"nothing for tension.*\[load.steady\]"):
        life(spare.replace(load={"tension": 10}))


def test_blocks_may_give_both_ends_of_each_case(tmp_path):
    header = "cycles,a min,a max,b min,b max,c min,c max"
    blocks = in_file(tmp_path / "blocks.csv", [[50, 0, 1, 0, 1, 0, 1]], header)
    together = under(PLATE, case=CASES)
    assert life(blocks).cycles == pytest.approx(life(together).cycles, rel=1e-3)


def test_two_cases_that_rotate_span_the_root_of_their_squares():
    case = under(PLATE, case={n: CASES[n] for n in "ab"})
    result = crackfront.sif(case.replace(load={"spectrum": {"rotating": ["a", "b"]}}), "handbook")
    amplitude = np.hypot(*(k_of(PLATE, **CASES[name]).KI for name in "ab"))
    assert result.fronts[0].KI == pytest.approx(amplitude, rel=4e-4)
    assert result.fronts[0].KI_min == pytest.approx(-amplitude, rel=4e-4)
    assert result.spectrum.cycles == 1


def test_lives_stops_and_intervals_are_given_in_the_users_own_unit():
    case = crackfront.example("mission").replace(service={"unit": "hours", "per_pass": 2.5})
    result = life(case)
    assert result.service_life == pytest.approx(2.5 * result.passes)
    assert result.table()["service"][-1] == pytest.approx(result.service_life)
    stopped = life(case.replace(stop={"service": 1000}))
    assert (stopped.stop_reason, stopped.passes) == ("service", pytest.approx(400))
    plain = PLATE.replace(load={"tension": 100}, service={"unit": "flights", "cycles": 40})
    plan = crackfront.assess(plain, "handbook").inspection
    assert plan.service_interval == pytest.approx(plan.interval / 40)
    swept = crackfront.sweep(plain, vary={"service.cycles": [40, 80]}, method="handbook")
    assert [row["cycles"] / row["service_life"] for row in swept.rows] == pytest.approx([40, 80])


HOT = {"temperature": 20, "at_temperature": {"temperature": 220, "C": 4 * PLATE.growth.C}}


@pytest.mark.parametrize("spectrum", [None, {"sequence": [0, 1]}])
def test_the_rate_is_geometric_between_temperatures_and_warns_beyond_them(spectrum):
    case = PLATE.replace(load={"tension": 100, "spectrum": spectrum})
    cold = life(case).cycles
    for degrees, factor in ((20, 1), (120, 2), (220, 4), (300, 4)):
        result = life(case.replace(growth=HOT, material={"temperature": degrees}))
        assert result.cycles == pytest.approx(cold / factor, rel=1e-3)
        assert ("law_range" in kinds(result)) == (degrees > 220)


@pytest.mark.parametrize("spectrum", [None, {"sequence": [0, 1]}])
def test_each_tip_has_its_own_temperature(spectrum):
    """A linear temperature leaves a free plate without stress. The a-tip is 100 degrees warmer."""
    plain = PLATE.replace(load={"tension": 100, "spectrum": spectrum}, stop={"cycles": 100})
    warm = {"steady": {"temperature": {"polynomial": [0, 100], "length": 2}}}
    plain = plain.replace(material=HEAT | {"temperature": 20}, load=warm)
    ours, cold = (life(each).history[-1] for each in (plain.replace(growth=HOT), plain))
    assert [(ours.a - 2) / (cold.a - 2), (ours.c - 4) / (cold.c - 4)] == pytest.approx([2, 1], 1e-3)


def test_a_slow_ramp_gives_the_parabolic_temperature_of_theory():
    """A wall that is cooled at a steady rate has a temperature of b y (2 t - y) / 2 kappa."""
    rate, kappa = 0.5, 40 / 7850 / 500
    ramp = {"faces": "front", "film": 3000, "time": [0, 400], "fluid": [220, 220 - 400 * rate]}
    case = PLATE.replace(material=HEAT)
    height = rate * 0.01**2 / 2 / kappa
    expected = k_of(case, temperature={"polynomial": [0, 2 * height, -height], "length": 10}).KI
    result = crackfront.sif(under(case, transient=ramp), "handbook")
    assert result.fronts[0].KI == pytest.approx(expected, rel=3e-3)
    assert result.states.time[result.states.worst] == pytest.approx(400, rel=0.5)
    assert "open_transient" in kinds(result)


def test_a_thin_cooled_skin_loads_a_shallow_crack_as_if_it_were_held():
    """Its stress is E alpha dT / (1 - nu), and a shallow long crack has 1.12 S sqrt(pi a)."""
    skin = {"table": [[0, -100], [0.002, -100], [0.003, 0], [10, 0]]}
    case = PLATE.replace(
        material=HEAT, crack={"type": "long", "a": 0.001, "c": None, "offset": None}
    )
    stress = case.material.E * 1.2e-5 * 100 / (1 - case.material.nu)
    assert k_of(case, temperature=skin).KI == pytest.approx(1.12 * stress * sqrt(pi * 1e-6), 2e-3)


def test_a_start_and_a_stop_is_one_cycle_between_its_worst_instants():
    case = crackfront.example("start_stop").replace(stop={"cycles": 10})
    case = case.replace(growth={"temperature": None, "at_temperature": None})
    found, grown = crackfront.sif(case, "handbook"), life(case).history[-1]
    history, law = found.states.K_a, case.growth
    one, other, _ = count_cycles(history, "rainflow", "repeat")
    ranges = np.abs(np.maximum(history[one], 0) - np.maximum(history[other], 0))
    assert found.spectrum.cycles == 1
    assert grown.a - 3 == pytest.approx(10e3 * law.C * np.sum(ranges**law.n), rel=5e-3)


def test_closed_forms_refuse_contact_by_name():
    with pytest.raises(crackfront.InputError, match=r"\[contact\] needs finite elements"):
        life(PLATE.replace(load={"tension": 100}, contact={}))
    with pytest.raises(crackfront.InputError, match=r"beside load.residual.*do not add up"):
        crackfront.assess(crackfront.example("cold_worked"))
    assert "[contact]" in " ".join(
        crackfront.sif(PLATE.replace(load={"tension": -9}), "handbook").warnings
    )

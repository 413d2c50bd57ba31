"""Lives under a spectrum, by finite elements at draft quality."""

import json
from functools import cache

import pytest

import crackfront
from crackfront import Interrupted
from crackfront.analysis.methods import handbook, stepped_life
from crackfront.analysis.setup.problem import set_up
from crackfront.analysis.setup.shape_choice import rule_of

PLATE = crackfront.example("surface").replace(material={"yield_strength": 400}, stop={"a": 2.9})
WHEELER, STRIP = {"model": "wheeler", "exponent": 1.5}, {"model": "strip-yield"}
OVERLOADS = [{"max": 1.7, "min": 0}, {"max": 1, "min": 0.1, "cycles": 90_000}]


def under(interaction=None, case=PLATE, **spectrum):
    return case.replace(load={"R": None, "spectrum": spectrum}, interaction=interaction)


def draft(case, **options):
    return crackfront.grow(case, quality="draft", **options)


@cache
def constant():
    return draft(PLATE)


@pytest.mark.parametrize(
    ("interaction", "slower"),
    [(None, 1e5), (WHEELER, 1), ({"model": "willenborg", "shut_off": 3}, 1)],
)
@pytest.mark.slow(but=["interaction1"])
def test_a_constant_amplitude_sequence_takes_the_same_life_and_solves(interaction, slower):
    case = PLATE.replace(growth={"C": 1e-11 / slower})
    result = draft(under(interaction, case, sequence=[0.1, 1]))
    assert result.cycles == pytest.approx(slower * constant().cycles, rel=1e-3)
    assert result.solves == constant().solves


@pytest.mark.parametrize("interaction", [None, WHEELER, {"model": "jono"}, STRIP])
@pytest.mark.parametrize("end", ["a", "fracture", "cycles"])
@pytest.mark.slow(but=["a-None", "fracture-interaction1", "cycles-interaction3"])
def test_k_between_solves_gives_the_life_of_k_in_every_cycle(interaction, end):
    """Both ways of growing take the handbook's K here, so only the stepping differs."""
    # Fracture comes at an overload, so the toughness must lie clear of the K of any.
    changes = {"fracture": {"material": {"K_c": 18}}, "cycles": {"stop": {"cycles": 5e5}}}
    case = PLATE.replace(stop={"a": 7}).replace(**changes.get(end, {}))
    problem = set_up(case := under(interaction, case, blocks=OVERLOADS))
    life = stepped_life(problem, handbook(problem), rule_of(problem, "handbook"), "default")
    *_, last = life.run(problem.fronts)
    closed = crackfront.grow(case, "handbook")
    assert last.stop_reason == closed.stop_reason == end
    found = last.state.cycles, *(1e3 * size for size in last.state.solved.fronts[0].sizes[:2])
    assert found == pytest.approx((closed.cycles, closed.history[-1].a, closed.history[-1].c), 0.01)


@pytest.mark.parametrize("interaction", [WHEELER, STRIP])
@pytest.mark.slow(but=["interaction0"])
def test_a_resumed_run_remembers_its_overloads(interaction, tmp_path):
    def stop_at_second(row, fraction):
        if row.cycles:
            raise KeyboardInterrupt

    case, path = under(interaction, blocks=OVERLOADS), tmp_path / "run.json"
    with pytest.raises(Interrupted):
        draft(case, checkpoint=path, on_step=stop_at_second)
    assert json.loads(path.read_text("utf-8"))["memory"]
    assert draft(case, checkpoint=path, resume=True).history == draft(case).history


@pytest.mark.slow
def test_tension_and_bending_in_their_own_columns_move_a_free_front():
    case = crackfront.example("waves").replace(stop={"a": 2.8})
    result, closed = draft(case), crackfront.grow(case, "handbook")
    assert result.passes == pytest.approx(closed.passes, rel=0.15)
    assert result.history[-1].K_max == pytest.approx(closed.history[-1].K_max, rel=0.06)

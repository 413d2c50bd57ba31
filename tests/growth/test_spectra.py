"""Lives under a spectrum, by the handbook."""

from math import pi, sqrt

import numpy as np
import pytest
import rainflow

import crackfront
from crackfront import InputError
from crackfront.analysis.setup.problem import set_up
from crackfront.growth.spectrum import load_interaction, marching, strip_yield
from crackfront.handbook.source import chosen_handbook
from crackfront.validation.exact import penny_life
from crackfront.validation.gallery import ellipse_in_block, riding_cycles

PLATE = crackfront.example("surface").replace(material={"yield_strength": 400})
PENNY = ellipse_in_block(1).replace(
    stop={"a": 4}, handbook={"solution": "irwin"}, material={"yield_strength": 400}
)
WALKER = {"law": "walker", "m": 0.5}
WHEELER, WILLENBORG = {"model": "wheeler", "exponent": 1.5}, {"model": "willenborg", "shut_off": 3}
JONO, STRIP = {"model": "jono"}, {"model": "strip-yield"}
RPG = STRIP | {"level": "rpg"}
TABLE = {"R": [0, 0.5], "table": [[1e-10, 2, 1.6], [1e-8, 8, 6], [1e-5, 50, 30]]}


def under(case, interaction=None, **spectrum):
    return case.replace(load={"R": None, "spectrum": spectrum}, interaction=interaction)


def life(case, interaction=None, **spectrum):
    return crackfront.grow(under(case, interaction, **spectrum) if spectrum else case, "handbook")


def blocks(*rows):
    return [{"max": high, "min": low, "cycles": cycles} for high, low, cycles in rows]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


VARIANTS = {
    "paris": {},
    "reversed": {"load": {"R": -1}},
    "segments": {"growth": {"threshold": 3, "segment": [{"C": 1e-10, "n": 2}]}},
    "walker": {"growth": WALKER | {"surface_factor": "newman-raju"}, "load": {"R": 0.5}},
    "forman": {"growth": {"law": "forman", "K_c": 15, "C": 1e-10}},
    "hall": {"growth": {"law": "hall", "m": 1, "n": 2, "K_th": 2}},
    "cruse": {"growth": {"law": "cruse", "A": 1, "B": 1.5}, "load": {"R": -2}},
    "hartman-schijve": {"growth": {"law": "hartman-schijve", "K_c": 47, "threshold": 1}},
    "nasgro": {"growth": {"law": "nasgro", "p": 0.5, "q": 1, "K_c": 50, "threshold_1": 1}},
    "table": {"growth": {"law": "table", "C": None, "n": None, **TABLE}, "load": {"R": 0.3}},
    "surface law": {"growth": {"surface": {"C": 2e-11}, "units": "in-ksi"}},
    "hold": {"growth": {"hold": {"C": 1e-11, "n": 2, "time_unit": "s", "duration": 5}}},
    "residual": {"growth": WALKER, "load": {"residual": {"table": [[0, -60], [10, 60]]}}},
    "bending": {"load": {"tension": 20, "bending": 150}, "stop": {"a": 5}},
    "fixed": {"growth": {"shape": "fixed"}},
    "sun-chen": {"growth": {"shape": "sun-chen"}},
    "rms": {"growth": {"driving_force": "rms"}},
    "to fracture": {"stop": None},
    "net section": {"stop": None, "material": {"yield_strength": 110}},
    "johnson": {"stop": {"a": None, "c": 25}, "handbook": {"breakthrough": "johnson"}},
    "buried": {"crack": {"type": "embedded", "a": 1, "c": 2, "depth": 2}, "stop": {"a": 6}},
    "two": {"crack": [{"type": "surface", "a": 2, "c": 3, "offset": x} for x in (-5, 5)]},
    "cycles": {"stop": {"cycles": 345_678}},
}


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("interaction", [None, WHEELER, WILLENBORG, JONO])
@pytest.mark.slow(but=["None", "interaction1-paris", "interaction2-walker", "interaction3-nasgro"])
def test_a_constant_amplitude_sequence_gives_the_constant_amplitude_life(name, interaction):
    case = PLATE.replace(**VARIANTS[name])
    plain, found = life(case), life(case, interaction, sequence=[case.load.R, 1] * 3)
    assert found.cycles == pytest.approx(plain.cycles, rel=1e-3)
    assert found.passes == pytest.approx(found.cycles / 3)
    assert found.stop_reason == plain.stop_reason
    assert [event.name for event in found.events] == [event.name for event in plain.events]
    ends = [
        (each.history[-1].a, each.history[-1].c, each.history[-1].K_max) for each in (found, plain)
    ]
    assert ends[0] == pytest.approx(ends[1], rel=1e-3)


@pytest.mark.parametrize("interaction", [STRIP, RPG])
def test_at_the_laws_own_stress_the_strip_gives_about_the_constant_amplitude_life(interaction):
    case = PENNY.replace(load={"tension": 0.3 * 400 * pi / 2})
    assert life(case, interaction, sequence=[0, 1]).cycles == pytest.approx(life(case).cycles, 0.05)


@pytest.mark.parametrize("passes", [1, 1e6])
def test_without_interaction_the_life_is_that_of_the_equivalent_range(passes):
    """Paris' law sums the cubes of the ranges, however many passes that takes."""
    history = np.random.default_rng(0).uniform(0.1, 1, 301)
    history[[0, -1]] = 1.2
    cubes = sum(count * span**3 for span, count in rainflow.count_cycles(history))
    case = PENNY.replace(growth={"C": 1e-11 / passes})
    found = life(case, sequence=history.tolist())
    assert found.passes == pytest.approx(
        penny_life(1e-3, 4e-3, 100, case.growth.C, 3) / cubes, 3e-4
    )


def cycle_by_cycle(case, cycles, slowed):
    """Two-point growth under Walker's law, with K found afresh in every cycle."""
    problem = set_up(case)
    source = chosen_handbook(problem.inner, problem.body, problem.fronts)
    sizes, ends, law, count = [2e-3, 4e-3], [0.0, 0.0], case.growth, 0
    while True:
        for high, low in cycles:
            if sizes[0] >= case.stop.a * 1e-3:
                return count, sizes[1] * 1e3
            units = [source.k(*sizes, 0.0, phi)[0] for phi in (pi / 2, 0.0)]
            for tip, k in enumerate(units):
                zone, k_max, k_min, factor = (high * k / 400) ** 2 / (6 * pi), high * k, low * k, 1
                if sizes[tip] + zone >= ends[tip]:
                    ends[tip] = sizes[tip] + zone
                else:
                    k_max, k_min, factor = slowed(k_max, k_min, zone, ends[tip] - sizes[tip])
                driving = (k_max - k_min) ** law.m * k_max ** (1 - law.m)
                sizes[tip] += factor * law.C * driving**law.n
            count += 1


def by_wheeler(k_max, k_min, zone, left):
    return k_max, k_min, (zone / left) ** 1.5


def by_willenborg(k_max, k_min, zone, left):
    lost = (1 - 2 / k_max) / (3 - 1) * (400 * sqrt(6 * pi * left) - k_max)
    return k_max - lost, k_min - lost, 1


@pytest.mark.parametrize(
    ("interaction", "slowed"), [(WHEELER, by_wheeler), (WILLENBORG | {"K_th": 2}, by_willenborg)]
)
@pytest.mark.parametrize(
    "rows", [[(1.8, 0, 1), (1, 0.2, 3000)], [(1.5, 0, 1), (1, 0.5, 4), (1.2, 0, 2)]]
)
def test_retardation_is_that_of_a_plain_loop_over_the_cycles(interaction, slowed, rows):
    case = PLATE.replace(growth=WALKER | {"C": 1e-10}, stop={"a": 3})
    cycles, c = cycle_by_cycle(case, [row[:2] for row in rows for _ in range(row[2])], slowed)
    found = life(case, interaction, blocks=blocks(*rows))
    assert (found.cycles, found.history[-1].c) == pytest.approx((cycles, c), rel=1e-3)


def test_the_spot_values_of_wheeler_and_willenborg():
    """An overload of 20, cycles of 10: just after it, and half way through its zone."""
    needed = [20, 20 * sqrt(0.5)]
    assert [load_interaction.willenborg(10, k, 2, 3) for k in needed] == pytest.approx(
        [4, 1.6569], 1e-4
    )
    slowed = [load_interaction.wheeler(10**2, k**2, 1.5) for k in needed]
    assert slowed == pytest.approx([0.125, 0.35355], 1e-4)


@pytest.mark.parametrize("interaction", [WHEELER, WILLENBORG, STRIP, RPG])
def test_one_overload_retards_and_a_greater_one_retards_more(interaction):
    case = PLATE.replace(growth=WALKER, stop={"a": 2.6})
    lives = [
        life(case, interaction, blocks=blocks((1, 0, 5e4), (peak, 0, 1), (1, 0, 1e9))).cycles
        for peak in (1, 1.3, 1.6, 1.9)
    ]
    assert (np.diff(lives) > 1e-3 * lives[0]).all()


def test_in_the_strip_retardation_is_delayed_and_an_underload_undoes_it():
    case = PLATE.replace(load={"tension": 150})

    def grown(cycles, *between):
        rows = blocks((1, 0, 2e4), *between, (1, 0, 1e9))
        return life(case.replace(stop={"cycles": 2e4 + cycles}), STRIP, blocks=rows).history[-1].a

    start, overload = grown(0), (1.7, 0, 1)
    early, late = ((grown(n, overload) - start) / (grown(n) - start) for n in (300, 1e4))
    assert late < 0.9 < early
    assert grown(1e4, overload) < grown(1e4, overload, (1, -2, 1))


@pytest.mark.parametrize("interaction", [None, WHEELER, JONO, STRIP])
def test_leaping_over_passes_does_not_change_the_life(interaction, monkeypatch):
    case = PLATE.replace(growth=WALKER | {"threshold": 4, "C": 3e-11}, stop={"a": 3})
    history = np.random.default_rng(1).uniform(0, 1.5, 40).tolist()
    leaping = life(case, interaction, sequence=history).cycles
    monkeypatch.setattr(marching, "FEWEST_SKIPPED", np.inf)
    tolerance = 1e-2 if interaction is STRIP else 5e-4  # the strip's level has some noise
    assert life(case, interaction, sequence=history).cycles == pytest.approx(leaping, rel=tolerance)


@pytest.mark.parametrize(
    ("large", "small", "count"), [(15.5, 4.3, 10), (41.6, 3.5, 12), (18.9, 2.5, 24)]
)
def test_simple_range_misses_the_large_cycle_that_small_ones_ride_on(large, small, count):
    """Jono, Song and Kikukawa's table 3 has it predict 1.4 to 9.3 times less than range-pair."""
    by_pairs, by_ranges = (
        life(PENNY, JONO, sequence=riding_cycles(large, small, count), counting=counting)
        for counting in ("range-pair", "simple-range")
    )
    assert by_ranges.passes > 1.4 * by_pairs.passes
    assert warned(by_ranges, "Simple range")


@pytest.mark.parametrize("rows", [[(1, 0, 1)], [(1, 0, 1e5), (1.5, 0, 1), (0.8, 0.2, 2e5)]])
@pytest.mark.slow
def test_long_strides_of_a_steady_strip_do_not_change_the_life(rows, monkeypatch):
    case = PLATE.replace(material={"yield_strength": 1200}, stop={"a": 3.2})
    sliding = life(case, STRIP, blocks=blocks(*rows)).cycles
    monkeypatch.setattr(strip_yield, "_LEEWAY", 0)
    assert life(case, STRIP, blocks=blocks(*rows)).cycles == pytest.approx(sliding, rel=0.01)


def test_jonos_three_regions_and_the_law_carried_on_below_its_threshold():
    """The crack opens at 0.4. One cycle is open throughout, one in part, and one never."""
    rows = blocks((1, 0, 1), (0.9, 0.8, 500), (0.6, 0.1, 40), (0.35, 0, 9999))
    case, model = PENNY.replace(growth={"threshold": 2}), JONO | {"opening_ratio": 0.4}
    cubes = 0.6**3 + 500 * 0.1**3 + 40 * 0.2**3
    passes = penny_life(1e-3, 4e-3, 100, 1e-11, 3) / cubes
    assert life(case, model | {"effective": True}, blocks=rows).passes == pytest.approx(
        passes, 1e-3
    )
    assert life(case, model, blocks=rows).passes == pytest.approx(passes * 0.6**3, 1e-3)
    assert life(case.replace(growth={"threshold": 4}), model, blocks=rows).stop_reason == "arrest"


def test_the_crack_breaks_at_the_first_load_that_is_high_enough():
    case = PLATE.replace(stop=None, material={"K_c": 20})
    result = life(case, blocks=blocks((1, 0.1, 800_000), (2, 0.1, 1)))
    assert (result.stop_reason, result.cycles) == ("fracture", pytest.approx(800_000))
    assert result.history[-1].K_max > 20
    assert warned(result, "greatest load would break")
    assert life(case, sequence=[0, 4]).cycles == 0


@pytest.mark.parametrize("interaction", [None, WHEELER, WILLENBORG, JONO, STRIP])
@pytest.mark.parametrize("sequence", [[-1, -3, -2, -2.5], [0, -1]])
def test_an_all_compressive_spectrum_arrests(sequence, interaction):
    result = life(PLATE, interaction, sequence=sequence)
    assert (result.stop_reason, result.cycles) == ("arrest", 0)


def test_a_crack_that_runs_into_compression_arrests_as_under_constant_amplitude():
    case = PLATE.replace(load={"residual": {"table": [[0, 0], [2, 0], [4, -400], [10, -400]]}})
    case = case.replace(growth={"shape": "fixed"})
    plain, found = life(case), life(case, sequence=[0.1, 1])
    assert found.stop_reason == plain.stop_reason == "arrest"
    assert found.history[-1].a == pytest.approx(plain.history[-1].a, rel=0.015)


def test_a_number_of_passes_is_a_stop():
    case = under(PLATE, blocks=blocks((1, 0, 1000), (2, 0, 0.5)))
    result = life(case.replace(stop={"passes": 2.5}))
    assert (result.stop_reason, result.passes) == ("passes", pytest.approx(2.5))
    assert (result.spectrum.cycles, result.spectrum.peak_loads) == (1000.5, {"tension": 200})
    assert result.case.load.tension == 100


def test_each_tip_counts_its_own_mix_of_tension_and_bending(tmp_path):
    """Bending cancels tension on the face, so the stress there lacks the deep tip's cycles."""
    random = np.random.default_rng(2)
    tension, bending = random.uniform(0.5, 1.5, 400), random.uniform(0, 0.2, 400)
    bending += 1.5 - tension
    np.savetxt(
        tmp_path / "loads.csv", np.c_[bending, tension], delimiter=",", header="bending,tension"
    )
    case = PLATE.replace(crack={"a": 6, "c": 8})
    units = [
        crackfront.sif(case.replace(load=load), "handbook").fronts[0].KI[[90, 0]]
        for load in ({}, {"tension": None, "bending": 100})
    ]
    case = under(case, file=str(tmp_path / "loads.csv"))
    first, *_, last = life(case.replace(load={"bending": 100}, stop={"passes": 10})).history
    for tip, gain in enumerate((last.a - first.a, last.c - first.c)):
        k = tension * units[0][tip] + bending * units[1][tip]
        loop = np.append(np.roll(k, -k.argmax()), k.max())
        cubes = sum(count * span**3 for span, count in rainflow.count_cycles(loop))
        assert gain == pytest.approx(10 * 1e-8 * cubes, rel=5e-3)
    highest = np.outer(tension, units[0]) + np.outer(bending, units[1])
    assert first.K_max == pytest.approx(highest.max(), rel=0.01)


def test_cycles_beyond_a_table_are_reported():
    case = PLATE.replace(**VARIANTS["table"])
    assert not warned(life(case, sequence=[0.2, 1]), "growth.table")
    assert warned(
        life(case, sequence=[0.2, 1, 0.3, 0.4]), "some cycles, delta K is below growth.table"
    )


@pytest.mark.parametrize(
    ("interaction", "spectrum", "words"),
    [
        (WHEELER, {"sequence": [-1, 1]}, "Compression undoes retardation"),
        (WILLENBORG, {"sequence": [0, 1]}, "which Paris' law ignores"),
        (WHEELER, {"blocks": blocks((2, 0, 0.1), (1, 0, 9))}, "less than one cycle"),
        (None, {"blocks": blocks((2, 1.5, 1), (0.5, 0, 9))}, "no block spans"),
        (STRIP, {"sequence": [0.9, 1], "scale": 2}, "R is above 0.8"),
        (STRIP, {"sequence": [0, 1], "scale": 5}, "reaches the flow stress"),
    ],
)
def test_what_may_mislead_draws_a_warning(interaction, spectrum, words):
    case = PLATE.replace(
        stop={"a": 2.2}, material={"ultimate_strength": 600, "yield_strength": 200}
    )
    assert warned(life(case, interaction, **spectrum), words)


def test_an_assessment_takes_its_strength_from_the_greatest_load():
    case = PLATE.replace(stop=None, material={"K_c": 20})
    plain = crackfront.assess(case.replace(load={"tension": 150, "R": 0}), "handbook")
    found = crackfront.assess(under(case, sequence=[0, 1.5, 1, 1.001]), "handbook")
    assert found.critical.a == pytest.approx(plain.critical.a, rel=1e-3)
    assert found.strength[0].load == pytest.approx(plain.strength[0].load)
    assert found.inspection.cycles == pytest.approx(2 * plain.inspection.cycles, rel=2e-3)
    short = crackfront.assess(under(case, blocks=blocks((1, 0, 1e5), (1.5, 0, 1e5))), "handbook")
    assert (warned(short, "within 10 passes"), warned(found, "passes")) == (True, False)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load": {"spectrum": {"sequence": []}}}, "has no cycle"),
        ({"load": {"spectrum": {"sequence": [1, 1, 1]}}}, "has no cycle"),
        ({"load": {"spectrum": {"sequence": None}}}, "exactly one of file, blocks, sequence"),
        ({"load": {"spectrum": {"sheet": 2}}}, "only a file uses"),
        ({"load": {"spectrum": {"scale": 0}}}, "cannot be zero"),
        ({"load": {"spectrum": {"sequence": None, "blocks": blocks((0, 1, 1))}}}, "Swap them"),
        ({"load": {"spectrum": {"sequence": None, "file": "absent.txt"}}}, "Cannot read absent"),
        ({"load": {"R": 0.1}}, "load.R does not apply"),
        ({"load": {"spectrum": None}, "interaction": JONO}, "needs a spectrum"),
        ({"load": {"spectrum": None}, "stop": {"passes": 3}}, "needs a spectrum"),
        ({"interaction": {"model": "weeler"}}, 'Did you mean "wheeler"'),
        ({"interaction": {"model": "wheeler"}}, "interaction.exponent is missing"),
        ({"interaction": {"shut_off": 2}}, "interaction.model is missing"),
        ({"interaction": STRIP, "material": {"yield_strength": None}}, "needs the yield strength"),
        ({"interaction": JONO | {"effective": True}, "growth": WALKER}, "allows for R by itself"),
    ],
)
def test_a_spectrum_that_cannot_be_used_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        life(under(PLATE, sequence=[0, 1]).replace(**changes))


@pytest.mark.parametrize("C", [1e-300, 1e300])
def test_an_absurd_rate_is_an_error_and_no_hang(C):
    with pytest.raises(crackfront.AnalysisError, match="absurd"):
        life(PLATE.replace(growth={"C": C}), sequence=[0, 1])

"""Properties that must hold for any case, tested on seeded random ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import crackfront
from crackfront import cli
from crackfront.analysis.methods import Options, finite_elements
from crackfront.analysis.setup.problem import set_up
from crackfront.core.units import INCH, KSI
from crackfront.inputs import case_file
from crackfront.model.tables.base import dimension_of
from crackfront.validation.gallery import PARIS
from crackfront.validation.random_cases import Ranges, random_case, random_growth

MODEST = Ranges((0.5, 1.5), (0.2, 0.6))
SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)
ALONG = np.linspace(0, 1, 41)


def scaled(case, length=1.0, stress=1.0, **changes):
    tables = case.to_dict()
    cracks = tables["crack"] if len(case.cracks) > 1 else [tables["crack"]]
    for table, keys in zip((case.body, *case.cracks), (tables["body"], *cracks), strict=True):
        fields = type(table).model_fields
        keys |= {k: (np.array(keys[k]) * length).tolist() for k in keys if dimension_of(fields[k])}
    tables["load"] = {name: size * stress for name, size in case.load.peaks().items()}
    return crackfront.Case(**tables).replace(**changes)


def solved_k(case):
    """Return K along the first front in MPa sqrt(m), whatever the case's units."""
    problem = set_up(case)
    solved = finite_elements(problem, Options("fem", "draft", True)).solve(problem.fronts)
    return solved.along[0].under(problem.inner.load.at_peak(), ALONG)


@pytest.mark.parametrize("number", range(7))
@pytest.mark.slow(but=["0"])
def test_k_is_linear_in_load_goes_as_the_root_of_size_and_ignores_e_and_units(number):
    case = random_case(number, MODEST)
    k, size = solved_k(case), 10 ** np.random.default_rng(number).uniform(-2, 2)
    heavier = solved_k(scaled(case, stress=-2.5, material={"E": 3000}))
    assert heavier == pytest.approx(-2.5 * k, abs=1e-3 * np.abs(k).max())
    # Round-off may change the mesh.
    in_inches = solved_k(scaled(case, size * 1e-3 / INCH, 1 / KSI, units="in-ksi"))
    assert in_inches / np.sqrt(size) == pytest.approx(k, abs=0.01 * np.abs(k).max())


@pytest.mark.slow
def test_life_falls_as_stress_rises():
    grown = 0
    for number in range(60):
        case = random_growth(number)
        if case.body.type in ("cad", "mesh"):
            continue
        try:
            lives = [crackfront.grow(scaled(case, stress=s), "handbook") for s in (0.5, 0.7, 1)]
        except crackfront.InputError:  # no closed form covers it
            continue
        if lives[0].cycles and all(life.stop_reason != "arrest" for life in lives):
            assert lives[0].cycles > lives[1].cycles >= lives[2].cycles, number
            grown += 1
    assert grown > 15


@pytest.mark.slow
def test_a_free_fronts_life_goes_as_paris_law_says():
    case = random_case(0, MODEST).replace(growth=PARIS)
    first = crackfront.grow(case.replace(stop={"cycles": 1}), quality="draft").history[0]
    case = case.replace(stop={"c": 1.2 * first.c})
    slow, fast = (crackfront.grow(scaled(case, stress=s), quality="draft").cycles for s in (1, 2))
    assert slow / fast == pytest.approx(2 ** PARIS["n"], rel=1e-3)


EDITS = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 6), st.sampled_from([*'09.-e"[]=,#\n\0 ', "", "nan"])
    ),
    min_size=1,
    max_size=3,
)


def mangled(text, edits):
    for share, count, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + count :]
    return text


def assert_result_or_clear_error(path):
    done = CliRunner().invoke(cli.app, ["grow", str(path), "--method", "handbook", "--json"])
    assert "Unexpected" not in done.stderr
    assert done.stderr.count("Error: ") == bool(done.exit_code)
    assert done.exit_code or '"cycles"' in done.stdout


@SEEDED
@given(st.sampled_from(["surface", "t_joint", "embedded", "hole_life", "inspection"]), EDITS)
def test_a_mangled_case_file_gives_a_life_or_a_clear_error(tmp_path_factory, name, edits):
    lines = (line.partition("#")[0].strip() for line in case_file.example_text(name).splitlines())
    path = tmp_path_factory.getbasetemp() / "mangled.toml"
    path.write_text(mangled("\n".join(filter(None, lines)), edits))
    assert_result_or_clear_error(path)


@SEEDED
@given(EDITS)
def test_a_mangled_spectrum_file_gives_a_life_or_a_clear_error(tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / "spectrum.toml"
    text = case_file.example_text("surface").replace("R = 0.1", 'spectrum.file = "blocks.csv"')
    path.write_text(text + "\ncycles = 100000\n")
    blocks = "max,min,cycles\n1.0,0.1,10\n0.6,-0.2,250\n1.3,0.0,1\n"
    path.with_name("blocks.csv").write_text(mangled(blocks, edits))
    assert_result_or_clear_error(path)

"""K tables: making one by a sweep, and growing a crack by it."""

import pytest

import crackfront
from crackfront import InputError

SURFACE = crackfront.example("surface")
SIZES = {"crack.a": "geometric(2, 8, 5)", "crack.a/c": "geometric(0.5, 0.9, 4)"}


def with_table(case, folder, vary, method="handbook"):
    """Save a K table of the case in `folder`, and return the case that uses it."""
    result = crackfront.sweep(case, method, "draft", analysis="sif", vary=vary)
    crackfront.save(result, folder)
    return case.replace(handbook={"file": str(folder / "k_table.json")})


@pytest.fixture(scope="module")
def tabled(tmp_path_factory):
    """Give the surface example with a K table of its closed form."""
    return with_table(SURFACE, tmp_path_factory.mktemp("table"), SIZES)


def test_a_table_of_a_closed_form_gives_that_forms_k_and_life(tabled):
    between = {"crack": {"a": 3.3, "c": 5.1}, "load": {"tension": 70}}
    found, exact = (crackfront.sif(c.replace(**between), "handbook") for c in (tabled, SURFACE))
    assert found.fronts[0].KI.max() == pytest.approx(exact.fronts[0].KI.max(), rel=2e-3)
    found, exact = (crackfront.grow(case, "handbook") for case in (tabled, SURFACE))
    assert (found.stop_reason, found.solves) == ("a", 0)
    assert found.cycles == pytest.approx(exact.cycles, rel=0.01)


def test_a_table_serves_a_spectrum_and_a_sweep(tabled):
    blocks = [{"max": 1, "min": 0.1, "cycles": 10}, {"max": 0.5, "min": 0, "cycles": 100}]
    load = {"R": None, "spectrum": {"blocks": blocks}}
    found, exact = (crackfront.grow(c.replace(load=load), "handbook") for c in (tabled, SURFACE))
    assert found.cycles == pytest.approx(exact.cycles, rel=0.01)
    slow, fast = crackfront.sweep(tabled, "handbook", vary={"load.tension": [50, 100]}).rows
    assert slow["cycles"] / fast["cycles"] == pytest.approx(2**3, rel=1e-3)


def test_growth_stops_at_the_tables_edge_and_says_so(tabled):
    result = crackfront.grow(tabled.replace(stop=None), "handbook")
    assert result.stop_reason == "table_end"
    assert result.history[-1].a == pytest.approx(8, rel=0.01)
    assert "K table" in "".join(result.warnings)
    assert "Incomplete after" in result._repr_html_()
    assert "Life:" not in result._repr_html_()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crack": {"a": 1, "c": 2}}, "outside the K table"),
        ({"body": {"thickness": 11}}, "another body.thickness"),
        ({"load": {"bending": 10}}, "without load.bending"),
    ],
)
def test_a_table_is_refused_for_another_case(tabled, changes, words):
    with pytest.raises(InputError, match=words):
        crackfront.grow(tabled.replace(**changes), "handbook")


@pytest.mark.parametrize(
    ("name", "shapes", "shape"),
    [("surface", [0.5, 0.6, 0.72], "ellipse"), ("round_bar", [0.75, 0.85, 0.95], "free")],
)
@pytest.mark.slow(but=["surface"])
def test_a_life_from_a_table_is_that_by_elements(name, shapes, shape, tmp_path):
    case = crackfront.example(name).replace(stop={"a": 3})
    sizes = {"crack.a": [2, 2.5, 3.1], "crack.a/c": shapes}
    found = crackfront.grow(with_table(case, tmp_path, sizes, "fem"), "handbook")
    solved = crackfront.grow(case, quality="draft", shape=shape)
    assert found.stop_reason == solved.stop_reason == "a"
    assert found.cycles == pytest.approx(solved.cycles, rel=0.02 if shape == "ellipse" else 0.05)

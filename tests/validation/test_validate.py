import json
import re
from pathlib import Path

import numpy as np
import pytest
from manual import BLOCK, PAGES, tables_in
from typer.testing import CliRunner

from crackfront import cli
from crackfront.analysis.setup.problem import set_up
from crackfront.validation import exact, hall, round_robin, runner, sun_chen
from crackfront.validation.contents import STUDIES
from crackfront.validation.random_cases import random_case, random_growth, with_further_loads
from crackfront.validation.study import Answer, bound, relative

ROOT = Path(__file__).parents[2]


def validate(*flags):
    return CliRunner().invoke(cli.app, ["validate", *map(str, flags)])


def test_the_command_writes_a_manual_with_its_misses_and_resumes(command, tmp_path):
    flags = "validate", "--only", "pennies", "--only", "sun_chen", "-o", "out"
    done = command(*flags, "--json")
    assert done.returncode == 0, done.stderr
    studies = {each["name"]: each for each in json.loads(done.stdout)["studies"]}
    assert not any(check["is_missed"] for check in studies["pennies"]["checks"])
    missed = sum(check["is_missed"] for each in studies.values() for check in each["checks"])
    assert (tmp_path / "out/measured.md").read_text("utf-8").count(", missed**") == missed
    assert studies["sun_chen"]["headline"] in (tmp_path / "out/README.md").read_text("utf-8")
    assert (tmp_path / "out/pennies.png").stat().st_size

    pages = {path: path.read_text("utf-8") for path in tmp_path.glob("out/*.md")}
    assert "--resume" in command(*flags).stderr
    again = command("validate", "--only", "pennies", "-o", "out", "--json", "--resume")
    assert json.loads(again.stdout)["studies"] == [studies["pennies"]]
    assert "models and lives" not in again.stderr
    # The studies that were not run again are still there.
    assert pages == {path: path.read_text("utf-8") for path in tmp_path.glob("out/*.md")}


@pytest.mark.slow
def test_halls_flaws_are_judged_against_engles_best(checks_of):
    assert {round(check.reference, 3) for check in checks_of(hall.hall)} == {0.183, 0.08}


def test_missing_an_exact_solution_is_a_failure(monkeypatch):
    true_k = exact.tilted_penny_k
    monkeypatch.setattr(exact, "tilted_penny_k", lambda *values: 1.02 * true_k(*values))
    done = validate("--only", "pennies")
    assert done.exit_code == 1
    assert "3 of 4 missed" in done.stdout


def test_a_run_that_fails_is_reported(monkeypatch):
    monkeypatch.setattr(runner, "answer", lambda run: Answer(error="It broke."))
    done = validate("--only", "cruse")
    assert done.exit_code == 1
    assert "It broke." in " ".join(done.stdout.split())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--only", "hal"], '"hall"'),
        (["--resume"], "-o DIR"),
        (["--full", "--tables", "nowhere"], "nowhere has no"),
        (["-o", ROOT], "already holds README.md"),
    ],
)
def test_wrong_flags_are_refused(flags, words):
    done = validate(*flags)
    assert done.exit_code == 2
    assert words in done.stderr


def test_a_stated_bound_is_never_below_the_error():
    assert bound([relative("", 100, ours, "", None) for ours in (101, 95.66)]) == "4.4 %"


def test_the_published_figures_agree_with_their_own_summaries():
    assert len(hall.flaws()) == 34
    # Peterson and Vroman's table 1 predicts these cycles, and is Rudd's analyst E.
    through = [each for each in round_robin.SPECIMENS if each.breakthrough]
    ratios = [{32: 18_100, 14: 187_000}[each.stress] / each.breakthrough for each in through]
    found = np.mean(ratios), np.std(ratios, ddof=1)
    assert found == pytest.approx(round_robin.ANALYSTS["E"][:2], abs=1e-3)
    slopes = [sun_chen.shape_law(h, np.array(1.0)) - 1.05 for h in (0, np.inf)]
    assert slopes == pytest.approx([-0.188, -1.05], abs=1e-3)


@pytest.mark.slow
def test_the_campaign_is_valid_and_spans_its_ranges():
    cases = [random_case(number) for number in range(300)]
    assert len({case.body.type for case in cases}) == 16
    plain = [case for case in cases if case.body.type not in ("cad", "mesh")]
    assert all(set_up(case).fronts for case in (*plain, *map(random_growth, range(12))))
    loaded = [with_further_loads(case, number) for number, case in enumerate(cases)]
    assert len({key for case in loaded for key in case.load.given("steady", "temperature")}) == 2
    assert any(case.contact for case in loaded)
    ellipses = [case.cracks[0] for case in plain if len(case.cracks[0].given("a", "c")) == 2]
    a, c = np.array([[crack.a, crack.c] for crack in ellipses]).T
    assert [min(a / c), max(a / c), min(a), max(c)] == pytest.approx([0.05, 3, 0.05, 500], rel=0.1)


def test_the_manual_is_of_the_full_set_and_the_readme_repeats_it():
    manual = {path.name: path.read_text("utf-8") for path in ROOT.glob("docs/verification/*.md")}
    assert set(re.findall(r"Study `(\w+)`, run in full", "".join(manual.values()))) == set(STUDIES)
    table = (ROOT / "README.md").read_text("utf-8").split("## Accuracy")[1].split("\n## ")[0]
    figures = re.findall(r"\d[\d.,]* %|\d[\d.,]*\d", table)
    assert len(figures) > 5
    assert [each for each in figures if each not in manual["README.md"]] == []


def test_every_table_of_the_benchmarks_pages_has_its_command():
    for page in PAGES.glob("*.md"):
        if commands := BLOCK.findall(text := page.read_text("utf-8")):
            assert "\n|" not in BLOCK.sub("", text), page.name
        for block in BLOCK.finditer(text):
            held = block[0].split("\n", 1)[1].removesuffix("<!-- end -->")
            assert held.strip() == tables_in(held), block["command"]
        for script, *words in map(str.split, commands):
            source = (ROOT / "benchmarks" / script).read_text("utf-8")
            assert all(word.isupper() or f"def {word}(" in source for word in words)

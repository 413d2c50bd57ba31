"""The docs' commands, code, cases, links and pictures."""

import json
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from make_pages import GENERATED
from typer.testing import CliRunner

import crackfront
from crackfront import cli
from crackfront.inputs import case_file
from crackfront.inputs.schema import case_schema
from crackfront.model.tables.base import dimension_of

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
}


def blocks(page, *languages):
    """List a page's fenced blocks in these languages, each as (language, text)."""
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    return [(language, text) for language, text in found if language in languages]


def run_line(line):
    """Run one line of a page's shell block, check that it succeeds, and return what it prints."""
    line, _, target = line.partition(" > ")
    words = shlex.split(line, comments=True)
    if words[0] == "ccx" and shutil.which("ccx"):
        assert "Job finished" in subprocess.check_output(words, text=True)
    if words[0] != "crackfront":
        assert words[0] in ("ccx", "pip") or "bootstrap.py" in words  # which .ci/run calls
        return ""
    done = CliRunner().invoke(cli.app, words[1:])
    if words[1] == "view" and not {"--png", "--gif"} & set(words):
        assert "There is no screen" in done.stderr  # all else about the command was right
    else:
        assert done.exit_code == 0, f"{line}\n{done.output}"
    if target:
        Path(target).write_text(done.stdout)
    return done.stdout


def assert_is_printed(shown, printed):
    """Check that each line that a page shows was printed, with its numbers to 1 %."""
    number = r"-?\d[\d,]*(?:\.\d+)?"
    for line in filter(str.strip, shown.splitlines()):
        words = map(re.escape, re.split(number, " ".join(line.split())))
        matches = re.finditer(f"({number})".join(words), " ".join(printed.split()))
        found = ([float(each.replace(",", "")) for each in match.groups()] for match in matches)
        numbers = [float(each.replace(",", "")) for each in re.findall(number, line)]
        assert pytest.approx(numbers, rel=0.01) in found, f"{line}\n{printed}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh", "python")])
@pytest.mark.slow(but=["README", "docs/interface", "docs/guide", "docs/reference"])
def test_the_commands_and_code_of_a_page_run_in_order(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("crackfront.viewing._has_screen", lambda: False)
    lengths = np.linspace(15, 25, 21)  # the reader's own tests, for `fit`
    readings = np.column_stack([3e6 * (1 / 15 - 1 / lengths), lengths])
    np.savetxt("tests.csv", readings, delimiter=",", header="N,a [mm]", comments="")
    printed = ""
    for language, text in blocks(page, "sh", "python", "text", "toml"):
        if language == "toml":
            if named := re.match(r"# (\w+\.toml)", text):
                Path(named[1]).write_text(text)
        elif language == "python":
            exec(text, {})
            assert (printed := capsys.readouterr().out)
        elif language == "sh":
            printed = "".join(map(run_line, text.replace("\\\n", "").splitlines()))
        else:
            assert_is_printed(text, printed)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", PAGES[page])
    ):
        path = ((ROOT / page).parent / target).resolve() if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{target}#{anchor}"


@pytest.mark.parametrize(
    ("picture", "example"),
    [
        ("plate", "surface"),
        ("hole", "hole"),
        ("fillet-joints", "cruciform"),
        ("butt-weld", "butt_weld"),
        ("cylinder", "cylinder"),
        ("round-bar", "round_bar"),
        ("countersunk-hole", "countersunk"),
        ("lug", "pin_lug"),
        ("weld-root", "weld_root"),
        ("girth-weld", "girth_weld"),
        ("nozzle", "nozzle"),
        ("compact-tension", "compact_tension"),
        ("three-point-bend", "three_point_bend"),
    ],
)
def test_a_bodys_sketch_names_every_dimension(picture, example):
    case = crackfront.example(example)
    fields = type(case.body).model_fields
    keys = {key for key, field in fields.items() if dimension_of(field) or "angle" in key}
    drawing = (ROOT / f"docs/pictures/{picture}.svg").read_text(encoding="utf-8")
    assert keys | {*case.crack.given("a", "c")} <= set(re.findall(r">(\w+)</text>", drawing))
    assert any(f"/{picture}.svg" in text for page, text in PAGES.items() if "bodies" in page)


@pytest.fixture(scope="module")
def schema():
    """Make a validator from the case's JSON Schema, once that is checked itself."""
    jsonschema.Draft7Validator.check_schema(case_schema())
    return jsonschema.Draft7Validator(case_schema())


def surface(**tables):
    """Return the tables of the surface example, with these replacing its own."""
    return tomllib.loads(case_file.example_text("surface")) | tables


def test_the_published_schema_is_current_and_explains_every_key():
    published = json.loads((ROOT / "docs/case.schema.json").read_text("utf-8"))
    assert published == json.loads(CliRunner().invoke(cli.app, ["schema"]).stdout)
    for name, table in (("case", published), *published["definitions"].items()):
        for key, each in table["properties"].items():
            assert each["description"][:1] not in ("", "."), f"{name}.{key}"


@pytest.mark.parametrize("page", GENERATED)
def test_a_generated_page_is_current(page):
    assert PAGES[f"docs/{page}"] == GENERATED[page]()


def test_the_schema_takes_every_example_and_the_docs_tables(schema):
    for name in case_file.example_names():
        schema.validate(tomllib.loads(case_file.example_text(name)))
        schema.validate(crackfront.example(name).to_dict())
    for page in PAGES:
        for _, text in blocks(page, "toml"):
            schema.validate(surface(**tomllib.loads(text)))


@pytest.mark.parametrize(
    "tables",
    [
        {"material": {"name": "2024-T3"}, "growth": {"surface_factor": "newman-raju"}},
        {"crack": {"preset": "fail-safe"}},
        {"crack": [{"type": "corner", "a": 1, "c": 1}, {"preset": "fail-safe"}]},
        {"load": {"tension": 1, "spectrum": {"blocks": {"max": 1, "min": 0}}}},
    ],
)
def test_the_schema_takes_the_short_forms_that_a_case_does(schema, tables):
    crackfront.Case(**surface(**tables))
    schema.validate(surface(**tables))


@pytest.mark.parametrize(
    "tables",
    [
        {"units": "mm"},
        {"crack": {"type": "surface", "a": -1, "c": 1}},
        {"crack": {"type": "surface", "a": 1}},
        {"crack": {"type": "points", "points": [[0, 0], [1]]}},
        {"material": {"E": 1, "nu": 0.6}},
        {"material": {"nu": 0.3}},
        {"load": {"tensoin": 1}},
        {"growth": {"law": "paris", "C": 1e-11, "n": 3}},
    ],
)
def test_the_schema_refuses_what_a_case_does(schema, tables):
    with pytest.raises(crackfront.InputError):
        crackfront.Case(**surface(**tables))
    assert not schema.is_valid(surface(**tables))

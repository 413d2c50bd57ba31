import os
import subprocess
import sys
from contextlib import chdir
from importlib.resources import files
from pathlib import Path

import pytest
from typer.testing import CliRunner

from crackfront import cli
from crackfront.model.bodies.plate import Plate
from crackfront.validation.runner import answer
from crackfront.validation.study import Scope


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the long studies.")


def pytest_collection_modifyitems(config, items):
    def is_slow(item):
        mark = item.get_closest_marker("slow")
        case = item.name.partition("[")[2]
        return mark and not any(case.startswith(kept) for kept in mark.kwargs.get("but", ()))

    if not config.getoption("slow"):
        config.hook.pytest_deselected(items=list(filter(is_slow, items)))
        items[:] = [item for item in items if not is_slow(item)]


@pytest.fixture(autouse=True)
def _blank_3d_pictures(request, monkeypatch):
    """Save empty files for a result's 3D pictures, whose renderer takes seconds to start.

    `--slow` and the installed command draw them.
    """

    def touch(asked):
        for path in asked.pictures:
            path.touch()

    if not request.config.getoption("slow"):
        monkeypatch.setattr("crackfront.exports.result_files.render", touch)


@pytest.fixture
def plate():
    table = Plate(type="plate", width=20, thickness=4, length=30)
    return table.plain(table.whole_strip())


@pytest.fixture
def case_file(tmp_path):
    """Write the surface example, with each (old, new) piece of text replaced."""

    def write(*edits):
        text = files("crackfront.examples").joinpath("surface.toml").read_text("utf-8")
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        path = tmp_path / "case.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def command(tmp_path):
    """Run a command in the test's own folder, and in this process, which spares its start-up."""

    def run(*arguments):
        with chdir(tmp_path):
            done = CliRunner().invoke(cli.app, list(map(str, arguments)), catch_exceptions=False)
        return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture
def installed(tmp_path):
    """Run the installed command in the test's own folder, as a process of its own."""

    def run(*arguments, env=os.environ):
        words = [Path(sys.executable).with_name("crackfront"), *arguments]
        env = {"PYTHONIOENCODING": "utf-8", **env}  # on Windows, a pipe has the legacy code page
        return subprocess.run(words, cwd=tmp_path, capture_output=True, encoding="utf-8", env=env)

    return run


@pytest.fixture
def checks_of():
    """Run the quick set of one study of `validate` in this process, and return its checks."""

    def run(study):
        steps = study(Scope(is_full=False))
        answers = {key: answer(each) for key, each in next(steps).items()}
        with pytest.raises(StopIteration) as end:
            steps.send(answers)
        assert end.value.value.checks
        return end.value.value.checks

    return run

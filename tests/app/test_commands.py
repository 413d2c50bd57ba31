"""The commands: what they print and save, and their exit codes."""

import csv
import json
import os
import signal
import subprocess
import sys

import meshio
import numpy as np
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

import crackfront
from crackfront import cli
from crackfront.core import system_advice
from crackfront.handbook.source import Handbook

HANDBOOK = ("--method", "handbook")


def is_a_drawing(path):
    """Tell whether a picture has some coloured pixels, and is not mostly coloured."""
    pixels = imread(path)[..., :3]
    return 0.002 < (np.ptp(pixels, axis=-1) > 0.3).mean() < 0.5  # some colour, on a plain ground


def test_sif_json_has_the_documented_keys_and_writes_nothing(command, case_file, tmp_path):
    done = command("sif", case_file(), "--quality", "draft", "--json")
    document = json.loads(done.stdout)
    assert done.returncode == 0
    assert (document["units"]["length"], document["units"]["K"]) == ("mm", "MPa sqrt(m)")
    assert (document["method"], document["dofs"] > 1000) == ("fem", True)
    assert all(f"Warning: {warning}" in done.stderr for warning in document["warnings"])
    [front] = document["fronts"]
    arrays = ("points", "phi_deg", "KI", "KII", "KIII", "KI_handbook")
    assert {len(front[key]) for key in arrays} == {181}
    assert (front["phi_deg"][90], front["points"][90]) == (90, pytest.approx([0, 2, 0]))
    assert front["KI"] == pytest.approx(front["KI_handbook"], rel=0.05)
    assert 0 < front["error_estimate"] < 0.05
    assert [path.name for path in tmp_path.iterdir()] == ["case.toml"]


def test_sif_prints_both_methods_and_saves_the_solution(installed, case_file, tmp_path):
    done = installed("sif", case_file(), "--quality", "draft", "-o", "out")
    [front] = crackfront.load_result(tmp_path / "out").fronts
    ours, theirs = front.KI[90], front.KI_handbook[90]
    row = f"90 {ours:.3f} {theirs:.3f} {100 * (ours / theirs - 1):+.1f}"
    assert row in " ".join(done.stdout.split())
    assert "[MPa sqrt(m)]" in done.stdout

    solution = meshio.read(tmp_path / "out/solution.vtu")
    far = solution.points[:, 2] > 60
    assert solution.points.max(axis=0) == pytest.approx([50, 10, 100])
    assert solution.point_data["stress"][far, 2] == pytest.approx(100, rel=0.005)
    stretch = solution.point_data["displacement"][solution.points[:, 2] > 99.999, 2]
    assert stretch.mean() == pytest.approx(100 * 100 / 71000, rel=0.01)
    assert is_a_drawing(tmp_path / "out/K.png")
    assert is_a_drawing(tmp_path / "out/fronts.png")


def test_grow_saves_what_it_prints(installed, case_file, tmp_path):
    path = case_file(("\na = 8", "\na = 3"))
    done = installed("grow", path, "--quality", "draft", "--json", "-o", "out")
    document, out = json.loads(done.stdout), tmp_path / "out"
    assert "100 %" in done.stderr
    assert document == json.loads((out / "result.json").read_text("utf-8"))
    assert document == crackfront.load_result(out).to_dict()
    assert (document["stop_reason"], document["events"]) == ("a", [])
    assert document["history"][-1]["cycles"] == document["cycles"]
    assert {"cycles", "a", "c", "K_a", "K_c"} <= set(document["history"][0])

    with (out / "history.csv").open() as file:
        depths = [float(row["a [mm]"]) for row in csv.DictReader(file)]
    assert depths == [row["a"] for row in document["history"]]
    with (out / "fronts.csv").open() as file:
        k = [float(row["KI [MPa sqrt(m)]"]) for row in csv.DictReader(file)]
    assert k == [value for front in document["fronts"] for value in front["KI"]]
    assert meshio.read(out / "fronts.vtu").point_data["KI"] == pytest.approx(k)
    assert all(is_a_drawing(out / name) for name in ("K.png", "life.png", "fronts.png"))


@pytest.mark.parametrize("analysis", ["sif", "grow"])
def test_bad_input_exits_2_with_one_line(command, case_file, analysis):
    path = case_file(("thickness = 10", "thickness = nan"))
    done = command(analysis, path, "--json")
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "body.thickness = nan" in done.stderr
    assert "Traceback" in command(analysis, path, "--debug").stderr


def test_without_gmshs_libraries_the_handbook_still_runs(installed, case_file, tmp_path):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object')")
    broken = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = installed("sif", case_file(), env=broken)
    assert done.returncode == 1
    assert system_advice.for_gmsh() in done.stderr
    assert "Traceback" not in done.stderr
    assert "Life: " in installed("grow", case_file(), *HANDBOOK, env=broken).stdout


def test_a_renderer_that_aborts_costs_only_its_picture(installed, case_file, tmp_path):
    (tmp_path / "pyvista.py").write_text("import os; os._exit(134)")
    broken = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = installed("sif", case_file(), *HANDBOOK, "-o", "out", env=broken)
    assert done.returncode == 0
    assert system_advice.for_opengl() in done.stderr
    assert is_a_drawing(tmp_path / "out/K.png")


def test_an_earlier_result_is_replaced_only_when_asked(command, case_file, tmp_path):
    crackfront.save(crackfront.grow(case_file(), "handbook"), tmp_path)
    (tmp_path / "notes.txt").write_text("earlier")
    (tmp_path / "growth_steps/mine.vtu").touch()
    done = command("sif", case_file(), *HANDBOOK, "-o", ".")
    assert (done.returncode, crackfront.load_result(tmp_path).kind) == (2, "grow")
    assert "--overwrite" in done.stderr
    assert command("sif", case_file(), *HANDBOOK, "-o", ".", "--overwrite").returncode == 0
    assert crackfront.load_result(tmp_path).kind == "sif"
    assert not (tmp_path / "life.png").exists()
    assert [path.name for path in (tmp_path / "growth_steps").iterdir()] == ["mine.vtu"]
    assert (tmp_path / "notes.txt").read_text("utf-8") == "earlier"
    assert "is a file" in command("sif", case_file(), "-o", "notes.txt/out").stderr


def test_a_failure_in_mid_growth_exits_1_and_saves_the_steps(case_file, tmp_path, monkeypatch):
    k = Handbook.k

    def fail_when_deep(source, a, *others):
        if np.max(a) > 0.005:
            raise crackfront.AnalysisError("A planted fault.")
        return k(source, a, *others)

    monkeypatch.setattr(Handbook, "k", fail_when_deep)
    arguments = ["grow", str(case_file()), *HANDBOOK, "--json", "-o", str(tmp_path / "out")]
    done = CliRunner().invoke(cli.app, arguments)
    assert done.exit_code == 1
    assert "A planted fault." in done.stderr
    saved = crackfront.load_result(tmp_path / "out")
    assert saved.stop_reason == json.loads(done.stdout)["stop_reason"] == "failed"
    assert 2.5 < saved.history[-1].a <= 5


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_steps(case_file):
    with subprocess.Popen(
        [sys.executable, "-m", "crackfront", "grow", case_file(), "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert "0 cycles" in next(line for line in child.stderr if "%" in line)
        child.send_signal(signal.SIGINT)
        output, _ = child.communicate()
    assert (child.returncode, json.loads(output)["stop_reason"]) == (130, "interrupted")


def test_example_lists_prints_and_writes(command, tmp_path):
    assert "Corner crack" in command("example").stdout
    assert command("example", "corner", "-o", "cases").returncode == 0
    assert (tmp_path / "cases/corner.toml").read_text("utf-8") == command(
        "example", "corner"
    ).stdout
    assert command("example", "corner", "-o", "cases/corner.toml").returncode == 2
    unknown = command("example", "cornr")
    assert (unknown.returncode, "corner" in unknown.stderr) == (2, True)


@pytest.mark.slow
def test_a_title_stays_text(installed, case_file):
    title = "[/bold] $x_{ :smile: \u88c2\u7eb9 50%"
    done = installed("sif", case_file(("Surface crack in", title)), *HANDBOOK, "-o", "out")
    assert (done.returncode, title in done.stdout, "Warning" in done.stderr) == (0, True, False)

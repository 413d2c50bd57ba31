"""A run replaces only what a run wrote, and a result whole or not at all."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import crackfront
from crackfront import InputError
from crackfront.exports import result_files
from crackfront.exports.result_folder import MANIFEST

COMMAND = Path(sys.executable).with_name("crackfront")
HANDBOOK = "--method", "handbook"
HISTORY = "stress\n100\n10\n"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def counts():
    return crackfront.count([0, 5, 1, 4, 0]), crackfront.count([0, 9, 0])


def test_a_run_never_replaces_a_file_that_it_reads(tmp_path, case_file, command):
    case_file(("R = 0.1 ", 'spectrum = { file = "history.csv" } '))
    (tmp_path / "history.csv").write_text(HISTORY)
    (tmp_path / "cycles.csv").write_text(HISTORY)
    (tmp_path / "sweep.csv").write_text("crack.a\n2\n3\n")
    (tmp_path / "README.md").write_text("Mine")
    before = contents(tmp_path)
    for words, cause in [
        (["grow", "case.toml", *HANDBOOK], "history.csv is read by this run"),
        (["count", "cycles.csv"], "cycles.csv is read by this run"),
        (["sweep", "case.toml", "--table", "sweep.csv"], "sweep.csv is read by this run"),
        (["count", "history.csv"], "cycles.csv, which was not written by crackfront"),
        (["validate"], "README.md, which was not written by crackfront"),
    ]:
        done = command(*words, "-o", ".", "--overwrite")
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert contents(tmp_path) == before


def test_a_file_that_no_run_wrote_survives(tmp_path):
    result = crackfront.sif(crackfront.example("surface"), "handbook")
    for name in ("cracked.inp", "stress.png", "history.csv"):
        (tmp_path / name).write_text("mine")
    crackfront.save(result, tmp_path)
    crackfront.save(result, tmp_path, overwrite=True)
    assert list(contents(tmp_path).values()).count(b"mine") == 3


def test_an_output_that_was_changed_or_is_an_input_now_is_kept(tmp_path, counts):
    crackfront.save(counts[0], tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="is read by this run"):
        crackfront.save(crackfront.count(tmp_path / "cycles.csv"), tmp_path, overwrite=True)
    assert contents(tmp_path) == before
    (tmp_path / "cycles.csv").write_text("my notes")
    with pytest.raises(InputError, match="has been changed since"):
        crackfront.save(counts[1], tmp_path, overwrite=True)
    assert (tmp_path / "cycles.csv").read_text("utf-8") == "my notes"


def test_a_checkpoint_takes_the_place_of_no_other_file(tmp_path):
    (path := tmp_path / "notes.json").write_text('{"mine": 1}')
    case = crackfront.example("surface")
    with pytest.raises(InputError, match="not written by crackfront"):
        crackfront.grow(case, checkpoint=path, overwrite=True)
    with pytest.raises(InputError, match="not written by crackfront"):
        crackfront.sweep(case, vary={"crack.a": [2]}, checkpoint=path, overwrite=True)
    assert path.read_text("utf-8") == '{"mine": 1}'


def test_a_folder_of_the_first_release_can_be_overwritten(tmp_path, counts):
    crackfront.save(counts[0], tmp_path)
    (tmp_path / MANIFEST).unlink()
    crackfront.save(counts[1], tmp_path, overwrite=True)
    assert crackfront.load_result(tmp_path).total == 1


@pytest.mark.parametrize("held", ["cycles.csv", "cycles.png", "result.json"])
def test_a_file_that_is_held_open_is_named_and_both_results_stay_whole(
    tmp_path, counts, monkeypatch, held
):
    crackfront.save(counts[0], tmp_path)
    before, replace = contents(tmp_path), os.replace

    def as_on_windows(source, target):
        if tmp_path / held in (Path(source), Path(target)):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with pytest.raises(InputError, match=f"Cannot replace .*{held}.*Close any program"):
        crackfront.save(counts[1], tmp_path, overwrite=True)
    assert contents(tmp_path) == before
    [kept] = (path for path in tmp_path.iterdir() if path.is_dir())
    assert (crackfront.load_result(kept).total, contents(kept).keys()) == (1, before.keys())


def test_a_failure_to_draw_loses_no_number(tmp_path, counts, monkeypatch):
    monkeypatch.setattr(result_files, "figure_of", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        crackfront.save(counts[0], tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]
    assert crackfront.load_result(tmp_path).total == 2


@pytest.mark.slow
def test_two_runs_at_once_leave_the_files_of_one(tmp_path, case_file):
    shutil.copy(case_file(("R = 0.1 ", "R = -1 ")), tmp_path / "other.toml")
    runs = [
        subprocess.Popen(
            [COMMAND, "grow", each, *HANDBOOK, "-o", "out", "--overwrite"],
            cwd=tmp_path,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for each in (case_file(), "other.toml")
    ]
    assert [run.wait() for run in runs] == [0, 0]
    life = crackfront.load_result(tmp_path / "out").cycles
    assert f"{life:,.0f} cycles" in (tmp_path / "out/report.html").read_text("utf-8")
    assert str(life) in (tmp_path / "out/history.csv").read_text("utf-8")


def test_a_closed_pipe_stops_no_run(tmp_path, case_file):
    reader, writer = os.pipe()
    os.close(reader)
    words = [COMMAND, "sweep", case_file(), "--vary", "crack.a=2", "--analysis", "sif"]
    words += ["--quality", "draft", "-o", tmp_path / "out"]
    assert subprocess.call(words, stdout=writer, stderr=writer) == 0
    os.close(writer)
    assert crackfront.load_result(tmp_path / "out").rows[0]["status"] == "done"
    assert (tmp_path / "out/trend.png").exists()


def test_resuming_a_finished_run_succeeds_and_changes_nothing(tmp_path, case_file, command):
    case = case_file(("R = 0.1 ", 'spectrum = { file = "loads.csv", scale = 0.01 } '))
    (tmp_path / "loads.csv").write_text(HISTORY)
    words = "grow", case, *HANDBOOK, "-o", "out", "--resume"
    first, before = command(*words), contents(tmp_path / "out")
    again = command(*words)
    assert (again.returncode, again.stdout, contents(tmp_path / "out")) == (0, first.stdout, before)
    assert "--method was handbook" in command("grow", case, "-o", "out", "--resume").stderr
    (tmp_path / "loads.csv").write_text("stress\n90\n10\n")
    assert "load.spectrum.file names other contents" in command(*words).stderr


def test_resuming_a_finished_sweep_of_arrays_succeeds(case_file, command):
    words = "sweep", case_file(), *HANDBOOK, "--vary", "crack.a=linear(1, 3, 120)", "-o", "out"
    assert [command(*words, "--resume").returncode for _ in range(2)] == [0, 0]

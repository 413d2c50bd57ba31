"""Checkpoints: interrupting or killing a run, and resuming it."""

import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import crackfront
from crackfront import InputError, Interrupted

SHORT = crackfront.example("surface").replace(stop={"a": 3.3})
TO_AN_EDGE = (
    ('type = "surface"\na = 2 ', 'type = "through"\n# '),
    ("c = 4 ", "c = 9 "),
    ("offset = 0 ", "offset = 40.5 "),
    ("K_c = 40", "K_c = 400"),
    ("a = 8", "c = 22"),
)


def stop_after(rows):
    """Make an `on_step` callback that acts as Ctrl-C at this count of rows."""
    seen = []

    def on_step(row, fraction):
        seen.append(row)
        if len(seen) == rows:
            raise KeyboardInterrupt

    return on_step


def interrupted(case, path, rows=1, **options):
    """Grow the case with a checkpoint, interrupt it, and return the partial result."""
    with pytest.raises(Interrupted) as caught:
        crackfront.grow(case, quality="draft", checkpoint=path, on_step=stop_after(rows), **options)
    return caught.value.partial


def signalled(words, how):
    """Run a command, send it a signal after two lines of progress, and return the rest."""
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        [Path(sys.executable).with_name("crackfront"), *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=None if os.name == "nt" else heed,
    ) as child:
        rows = (line for line in child.stderr if b"%" in line)
        next(rows), next(rows)
        time.sleep(0.3)
        child.send_signal(how)
        return child.communicate()[1].decode()


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_leaves_a_result_and_a_run_to_resume(case_file, tmp_path):
    case, out = case_file(*TO_AN_EDGE), tmp_path / "out"
    assert "--resume" in signalled(["grow", case, "--quality", "draft", "-o", out], signal.SIGINT)
    result, saved = (crackfront.load_result(out / f"{n}.json") for n in ("result", "checkpoint"))
    assert (result.stop_reason, result.history[:2]) == ("interrupted", saved.history[:2])


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_life(case_file, command, tmp_path):
    case, out = case_file(*TO_AN_EDGE), tmp_path / "out"
    words = ["grow", case, "--quality", "draft", "-o", out]
    signalled(words, getattr(signal, "SIGKILL", signal.SIGTERM))
    assert crackfront.load_result(out).stop_reason == "interrupted"

    kept = (out / "checkpoint.json").read_bytes()
    for refused, fix in ((words, "--resume"), ([*words, "--resume", "--no-symmetry"], "changed")):
        done = command(*refused)
        assert (done.returncode, fix in done.stderr) == (2, True)
    assert (out / "checkpoint.json").read_bytes() == kept

    resumed = json.loads(command(*words, "--resume", "--json").stdout)
    whole = crackfront.grow(case, quality="draft").to_dict()
    assert [event["name"] for event in resumed["events"]] == ["edge_breakout"]
    assert {**resumed, "solves": 0} == {**whole, "solves": 0}
    assert not (out / "checkpoint.json").exists()
    assert "had finished" in command(*words, "--resume").stderr


def test_a_run_can_be_cut_at_every_row_even_at_a_transition(case_file, tmp_path):
    case, path = crackfront.load_case(case_file(*TO_AN_EDGE)), tmp_path / "run.json"
    whole = crackfront.grow(case, quality="draft")
    for _ in whole.history:
        interrupted(case, path, resume=True)
    resumed = crackfront.grow(case, quality="draft", checkpoint=path, resume=True)
    assert (resumed.history, resumed.events) == (whole.history, whole.events)
    assert resumed.stop_reason == "c"
    assert resumed.solution is not None


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Give the checkpoint of a run that was interrupted at its first row."""
    path = tmp_path_factory.mktemp("run") / "checkpoint.json"
    interrupted(SHORT, path)
    return path


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"load": {"tension": 101}}, {}, "load.tension was 100.0, and is 101.0"),
        ({"stop": {"c": 9}}, {}, "stop.c was not given"),
        ({}, {"quality": "default"}, "--quality was draft"),
        ({}, {"shape": "ellipse"}, "growth.shape"),
        ({}, {"method": "handbook"}, "Resume with --method fem"),
        ({}, {"resume": False}, "holds an earlier run"),
    ],
)
def test_another_run_is_refused(saved, changes, options, words):
    options = {"quality": "draft", "resume": True} | options
    with pytest.raises(InputError, match=words):
        crackfront.grow(SHORT.replace(**changes), checkpoint=saved, **options)


def test_a_changed_cad_file_is_refused(command, tmp_path):
    command("example", "lug", "-o", ".")
    case, path, part = tmp_path / "lug.toml", tmp_path / "run.json", tmp_path / "lug.step"
    interrupted(case, path)
    part.write_text(part.read_text("utf-8") + "\n")
    with pytest.raises(InputError, match=r"body\.file names other contents"):
        crackfront.grow(case, quality="draft", checkpoint=path, resume=True)


def test_a_damaged_checkpoint_is_refused_and_kept(saved, tmp_path):
    path = tmp_path / "cut.json"
    path.write_bytes(cut := saved.read_bytes()[:999])
    with pytest.raises(InputError, match="Name a file that crackfront wrote"):
        crackfront.grow(SHORT, quality="draft", checkpoint=path, resume=True)
    assert path.read_bytes() == cut


def test_a_checkpoint_that_cannot_be_written_does_not_cost_the_run(tmp_path):
    (tmp_path / "file").touch()
    partial = interrupted(SHORT, tmp_path / "file/run.json")
    assert any("could not be saved" in warning for warning in partial.warnings)


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    """The file was saved by a release. Never regenerate it."""
    path = tmp_path / "checkpoint.json"
    path.write_bytes((Path(__file__).parent / "checkpoint_format_1.json").read_bytes())
    before = crackfront.load_result(path)
    result = crackfront.grow(before.case, quality="draft", checkpoint=path, resume=True)
    assert result.history[: len(before.history)] == before.history
    assert (result.stop_reason, result.events) == ("c", before.events)

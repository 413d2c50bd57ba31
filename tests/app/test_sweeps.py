"""Sweeps: their plans, their statistics, their workers, and resuming them."""

import csv
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import crackfront
from crackfront import InputError, Interrupted
from crackfront.core.processes import Crashed, on_processes
from crackfront.sweeps import case_files, cluster, local, vectorised

SURFACE = crackfront.example("surface")
DEPTHS = {"crack.a": "linear(1, 4.5, 8)"}


def lives(case=SURFACE, **options):
    """Sweep the case by the handbook."""
    return crackfront.sweep(case, "handbook", **options)


def test_a_grid_has_every_pair_and_a_failed_case_is_a_row():
    result = lives(vary={"crack.a": [1, 2, 12], "load.tension": "50, 100"})
    table = result.table()
    assert table["crack.a"].tolist() == [1, 1, 2, 2, 12, 12]
    assert table["cycles"][3] == crackfront.grow(SURFACE, "handbook").cycles
    assert table["cycles"][0] / table["cycles"][1] == pytest.approx(2**3, rel=1e-5)  # Paris' n
    assert table["status"].tolist() == ["done"] * 4 + ["failed"] * 2
    assert "reaches the back face" in result.rows[4]["error"]
    assert "2 of 6 cases failed." in result.warnings


def test_boljanovics_studies_have_her_trends():
    assert (np.diff(lives(crackfront.example("thickness")).table()["cycles"]) > 0).all()
    assert (np.diff(lives(crackfront.example("lengths")).table()["cycles"]) < 0).all()


def test_the_percentiles_of_a_lognormal_constant_are_those_of_theory():
    options = {"vary": {"growth.C": "lognormal(1e-11, 0.2)"}, "seed": 3}
    result, median = lives(samples=5000, **options), crackfront.grow(SURFACE, "handbook").cycles
    found = {each.percent: each.value / median for each in result.spread}
    assert [found[10], found[50], found[90]] == pytest.approx(np.exp([-0.256, 0, 0.256]), rel=0.015)
    fewer = lives(samples=5, **options).table()["growth.C"]
    assert fewer.tolist() == result.table()["growth.C"][:5].tolist()


@pytest.mark.parametrize("name", ["surface", "corner", "embedded", "t_joint", "inspection"])
@pytest.mark.slow(but=["surface", "corner"])
def test_lives_in_arrays_are_those_run_alone(name, monkeypatch):
    case = crackfront.example(name)
    a, stress = case.crack.a, case.load.tension
    vary = {
        "crack.a": f"uniform({a / 2}, {1.4 * a})",
        "crack.a/c": "uniform(0.2, 1.5)",
        "load.tension": f"uniform({stress / 2}, {3 * stress})",
    }
    at_once = lives(case, vary=vary, samples=100)
    monkeypatch.setattr(vectorised, "FEWEST", np.inf)
    for one, other in zip(at_once.rows, lives(case, vary=vary, samples=100).rows, strict=True):
        assert (one["status"], one["stop_reason"]) == (other["status"], other["stop_reason"])
        assert (one["cycles"] or 0) == pytest.approx(other["cycles"] or 0, rel=1e-3)
        assert len(one["warnings"]) >= len(other["warnings"])


def test_an_interrupted_sweep_resumes_without_redoing_a_case(tmp_path):
    def stop_at_three(done, count):
        if done == 3:
            raise KeyboardInterrupt

    options = {"vary": DEPTHS, "checkpoint": tmp_path / "finished.jsonl"}
    with pytest.raises(Interrupted) as caught:
        lives(on_progress=stop_at_three, **options)
    assert caught.value.partial.table()["status"].tolist() == ["done"] * 3 + ["not run"] * 5
    with options["checkpoint"].open("a") as file:
        file.write('{"values": {"crack')  # as a kill leaves it
    with pytest.raises(InputError, match="earlier sweep"):
        lives(**options)
    with pytest.raises(InputError, match=r"load\.tension"):
        lives(SURFACE.replace(load={"tension": 90}), resume=True, **options)
    resumed = lives(resume=True, **options)
    assert (resumed.reused, resumed.rows) == (3, lives(vary=DEPTHS).rows)
    assert lives(resume=True, **options).reused == 8


def test_the_command_takes_a_table_and_saves_a_tidy_one(command, case_file, tmp_path):
    (tmp_path / "cases.csv").write_text("title;crack.a [mm]\n=1+1;1,5\nsecond;\n")
    flags = "--table", "cases.csv", "--method", "handbook", "--workers", "2", "-o", "out"
    done = command("sweep", case_file(), *flags, "--json")
    assert done.returncode == 0, done.stderr
    assert crackfront.load_result(tmp_path / "out").to_dict() == json.loads(done.stdout)
    rows = list(csv.DictReader((tmp_path / "out/sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [(r["title"], float(r["crack.a [mm]"])) for r in rows] == [("'=1+1", 1.5), ("second", 2)]
    assert (tmp_path / "out/trend.png").stat().st_size
    assert "--resume" in command("sweep", case_file(), *flags).stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Nothing varies"),
        ({"vary": {"crack.aa": [1]}}, "crack.aa"),
        ({"vary": {"crack.a": "normal(1, 0.1)"}}, "--samples"),
        ({"vary": {"crack.a": "normal(1, -1)"}, "samples": 3}, "standard deviation above 0"),
        ({"vary": {"crack.c": [1], "crack.a/c": [1]}}, "varied twice"),
        ({"vary": dict.fromkeys(["crack.a", "crack.c"], "linear(1, 2, 5000)")}, "the limit is"),
        ({"vary": DEPTHS, "workers": 0}, "1 or more"),
    ],
)
def test_a_wrong_plan_is_refused_before_any_case_runs(options, words):
    with pytest.raises(InputError, match=words):
        lives(**options)


def test_a_process_that_dies_costs_only_its_own_task():
    answers = dict(on_processes(eval, {0: "1 + 1", 1: "__import__('os')._exit(9)", 2: "3"}, 1))
    assert (answers[0], answers[2]) == (2, 3)
    assert isinstance(answers[1], Crashed)


def test_memory_bounds_the_workers(monkeypatch):
    monkeypatch.setattr(local, "memory_at_hand", lambda: 0.7e9)
    result = lives(vary=DEPTHS, workers=4)
    assert "Memory allowed 1 of 4 workers" in result.warnings[0]
    assert result.rows == lives(vary=DEPTHS).rows


@contextmanager
def dask(*words):
    """Run a Dask scheduler or worker on this machine while the block lasts."""
    command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_table(tmp_path):
    from distributed import Client

    options = {"quality": "draft", "analysis": "sif", "vary": DEPTHS}
    file, seen = tmp_path / "scheduler.json", []
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", "0", "--scheduler-file", file))
        client = stack.enter_context(Client(scheduler_file=str(file), timeout=120))
        address = client.scheduler.address
        flags = "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path
        first, _ = (stack.enter_context(dask("worker", address, *flags)) for _ in range(2))
        client.wait_for_workers(2, timeout=120)

        def kill_one(done, count):
            if done == 2:
                seen.append(all(client.processing().values()))
                time.sleep(3)  # so that it also takes finished cases with it
                first.kill()

        result = crackfront.sweep(SURFACE, scheduler=address, on_progress=kill_one, **options)
        while len(client.nthreads()) > 1:
            time.sleep(0.1)
    assert seen == [True]  # both had a case in hand
    assert [row["error"] for row in result.rows] == [None] * 8
    assert result.rows == crackfront.sweep(SURFACE, workers=1, **options).rows


def test_dask_workers_get_the_cases_files_and_their_loss_is_told(tmp_path, monkeypatch):
    from distributed import Client

    for folder, peak in (("mine", 1), ("theirs", 0.5)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "stale.csv").write_text(f"load\n{peak}\n0\n")
    (tmp_path / "mine/new.csv").write_text("load (odd)\n0.8\n0\n")
    case = SURFACE.replace(load={"R": None, "spectrum": {"file": "new.csv"}})
    vary, file = {"load.spectrum.file": ["stale.csv", "new.csv", "none.csv"]}, tmp_path / "s.json"
    with ExitStack() as stack:
        monkeypatch.chdir(tmp_path / "theirs")
        stack.enter_context(dask("scheduler", "--port", "0", "--scheduler-file", file))
        client = stack.enter_context(Client(scheduler_file=str(file), timeout=120))
        flags = "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path
        worker = stack.enter_context(dask("worker", client.scheduler.address, *flags))
        client.wait_for_workers(1, timeout=120)
        monkeypatch.chdir(tmp_path / "mine")
        remote = partial(crackfront.sweep, case, scheduler=client.scheduler.address)

        for varied in (vary, {"crack.a": [2, 3]}):
            serial = crackfront.sweep(case, "handbook", vary=varied, workers=1)
            assert remote("handbook", vary=varied).rows == serial.rows

        monkeypatch.setattr(case_files, "MOST_SENT_MEGABYTES", 0)
        errors = [row["error"] for row in remote("handbook", vary=vary, checkpoint="done").rows]
        assert "another version of stale.csv" in errors[0]
        assert "A worker has no new.csv" in errors[1]
        assert not Path("done").exists()

        monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2)
        options = {"quality": "draft", "analysis": "sif", "vary": DEPTHS}
        result = crackfront.sweep(
            SURFACE,
            scheduler=client.scheduler.address,
            on_progress=lambda *_: worker.kill(),
            **options,
        )
    assert "has no workers left" in "".join(result.warnings)
    assert "not run" in [r["status"] for r in result.rows]


def test_the_files_of_format_1_open_resume_and_give_k(tmp_path):
    """A release saved the files of this test. Never regenerate them."""
    folder = shutil.copytree(Path(__file__).with_name("sweep_format_1"), tmp_path / "sweep")
    saved = crackfront.load_result(folder)
    resumed = lives(saved.case, checkpoint=folder / "finished.jsonl", resume=True)
    assert resumed.reused == len(saved.rows) == 4
    rows = resumed.to_dict()["rows"]
    for row in rows:
        assert row.pop("warning_kinds") == ["unclassified"] * len(row["warnings"])
    assert rows == json.loads((folder / "result.json").read_text("utf-8"))["rows"]

    tabled = SURFACE.replace(handbook={"file": str(folder / "k_table.json")})
    found, exact = (crackfront.sif(case, "handbook").fronts[0].KI for case in (tabled, SURFACE))
    assert found == pytest.approx(exact, rel=2e-3)

"""Imported parts: far detail, singular edges, and a gmsh that hangs or crashes."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import crackfront
from crackfront import AnalysisError, InputError
from crackfront.core import stages
from crackfront.meshes import isolation, mesher
from crackfront.meshes.mesh import MeshFailure


def drill(occ, solid):
    places = [(x, y) for x in (8, 16, 84, 92) for y in (-8, 0, 8)]
    occ.cut(solid, [(3, occ.addCylinder(x, y, 0, 0, 0, 8, 1)) for x, y in places])


def step(occ, solid):
    occ.fuse(solid, [(3, occ.addBox(0, -15, -4, 50, 30, 4))])


def kinds(result):
    return [notice.kind for notice in result.notices]


@pytest.mark.slow
def test_far_holes_take_few_elements_and_leave_k_as_it_is(bar):
    plain, drilled = (crackfront.sif(bar(each), quality="draft") for each in (None, drill))
    # By Saint-Venant's principle only the meshes differ, and by less than either's error.
    [front], found = plain.fronts, drilled.fronts[0].KI
    assert found == pytest.approx(front.KI, rel=front.error_estimate / 2)
    assert drilled.dofs < 2 * plain.dofs
    assert "singular_edge" not in kinds(drilled)


@pytest.mark.slow
def test_an_edge_of_a_support_near_the_crack_is_named(bar):
    assert "An edge of body.support[1]" in "".join(
        crackfront.sif(bar(x=2), quality="draft").warnings
    )


def test_a_square_shoulder_is_refused_with_advice_that_works(bar):
    with pytest.raises(InputError, match=r"square shoulder.*by a tenth of crack\.a"):
        crackfront.sif(bar(step), quality="draft")
    assert "A sharp corner" in "".join(crackfront.sif(bar(step, x=50.1), quality="draft").warnings)


def test_too_much_detail_is_refused_before_meshing(bar):
    def pierce(occ, solid):
        occ.cut(solid, [(3, occ.addCylinder(0, y, 6, 100, 0, 0, 0.02)) for y in range(-3, 4)])

    seen = []
    token = stages.listener.set(seen.append)
    with pytest.raises(AnalysisError, match=r"curved faces.*in CAD") as caught:
        crackfront.sif(bar(pierce), quality="draft")
    stages.listener.reset(token)
    assert "inserting the crack" in seen
    assert "meshing the faces" not in seen
    assert "handbook" not in str(caught.value)


def test_a_crash_or_a_hang_of_the_child_is_an_error(monkeypatch):
    with pytest.raises(MeshFailure, match="crashed"):
        isolation.apart(partial(os._exit, 139))
    assert isolation.apart(os.getpid) != os.getpid()
    monkeypatch.setattr(isolation, "PATIENCE_SECONDS", 0.5)
    with pytest.raises(AnalysisError, match="seems to hang"):
        isolation.apart(partial(time.sleep, 1000))


def test_a_child_follows_its_parent_into_another_folder(tmp_path, monkeypatch):
    isolation.apart(os.getcwd)
    monkeypatch.chdir(tmp_path)
    assert isolation.apart(Path.cwd) == tmp_path


def test_a_crash_in_mid_growth_keeps_the_steps_and_is_told_once(bar, monkeypatch):
    def crash(*_):
        raise MeshFailure("gmsh crashed")

    def crash_from_now_on(*_):
        monkeypatch.setattr(mesher, "apart", crash)

    law = {"law": "paris", "C": 1e-11, "n": 3, "units": "m-MPa"}
    with pytest.raises(AnalysisError, match="move the crack a little") as caught:
        crackfront.grow(bar().replace(growth=law), quality="draft", on_step=crash_from_now_on)
    assert str(caught.value).count("crashed") == 1
    assert caught.value.partial.history[0].a == pytest.approx(1)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_long_run_shows_its_stage_and_stops_on_ctrl_c():
    case = Path(crackfront.example("lug").body.file).with_suffix(".toml")
    words = [Path(sys.executable).with_name("crackfront"), "sif", case, "--quality", "fine"]
    words += ["--tolerance", "0.0001"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as run:
        while " s  " not in (line := run.stderr.readline()):
            assert line
        run.send_signal(signal.SIGINT)
        assert ("Interrupted." in run.stderr.read(), run.wait()) == (True, 130)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs ulimit -v")
def test_too_little_address_space_is_told(case_file):
    command = (
        f"ulimit -v 700000; exec {Path(sys.executable).with_name('crackfront')} sif {case_file()}"
    )
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run(["sh", "-c", command], capture_output=True, text=True, env=environment)
    assert (done.returncode, "ulimit -v" in done.stderr) == (1, True)

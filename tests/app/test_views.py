"""3D views, plots and tables."""

import os
import pickle
import subprocess
import sys
from ctypes.util import find_library
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import crackfront
from crackfront import cli
from crackfront.text.result_tables import TABLES
from crackfront.views.figures import FIGURES
from crackfront.views.layout import Layout
from crackfront.views.report import report_of
from crackfront.views.scene import scene_of
from crackfront.views.slicing import boxed, filled

SAVED = Path(__file__).with_name("format_1")


def area(triangles):
    """Return the total area of triangles in space."""
    sides = triangles[:, 1:, :3] - triangles[:, :1, :3]
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2


def test_a_ring_is_filled_and_boxed_to_its_area():
    square = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
    diamond = np.array([[1.0, 0], [0, -1], [-1, 0], [0, 1]])
    ring = np.pad(filled([2 * square, diamond]), ((0, 0), (0, 0), (0, 1)))
    assert area(ring) == pytest.approx(16 - 2)
    quarter, rim = boxed(ring, np.array([[0, 0, -1], [3, 3, 1]]))
    assert area(quarter) == pytest.approx(4 - 0.5)
    assert np.linalg.norm(rim[:, 0] - rim[:, 1], axis=1).sum() == pytest.approx(2)


def test_the_cutaway_is_the_whole_part_less_a_quarter():
    result = crackfront.sif(crackfront.example("surface"), quality="draft")
    cutaway = scene_of(Layout(result), result.solution).cutaway
    points = cutaway.corners.reshape(-1, 4)
    assert result.symmetry == ("x", "z")
    assert points[:, :3].min(axis=0) == pytest.approx([-50, 0, -100], abs=0.5)
    assert points[:, :3].max(axis=0) == pytest.approx([50, 10, 100], abs=0.5)
    assert not ((points[:, 0] > 1) & (points[:, 2] < -1)).any()
    assert points[np.abs(points[:, 2]) > 60, 3] == pytest.approx(100, rel=0.01)
    # One face whole, and half of the other, drawn apart.
    assert area(cutaway.crack_faces) == pytest.approx(1.5 * np.pi * 2 * 4 / 2, rel=0.15)
    assert np.ptp(cutaway.crack_faces[..., 2]) > 0.2


def test_an_array_shows_the_whole_cylinder_and_every_crack():
    case = crackfront.example("leak").replace(crack={"count": 4})
    result = crackfront.sif(case, quality="draft")
    scene = scene_of(Layout(result), result.solution)
    assert np.ptp(scene.surface.reshape(-1, 3), axis=0) == pytest.approx([400, 220, 220], rel=0.01)
    assert area(scene.snapshots[0].face) == pytest.approx(4 * np.pi * 3 * 5 / 2, rel=0.01)
    centres = scene.snapshots[0].face.reshape(4, -1, 3).mean(axis=1)
    assert centres.mean(axis=0)[1:] == pytest.approx([-100, 0], abs=1e-6)


@pytest.fixture
def view(tmp_path, monkeypatch):
    """Give a function that runs `crackfront view` without a screen, in the test's folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLAY", raising=False)
    return lambda *words: CliRunner().invoke(cli.app, ["view", *map(str, words)])


def test_view_writes_a_picture_and_a_film_of_the_growth(view):
    done = view(SAVED / "grow.json", "--show", "cycles", "--png", "a/b.png", "--gif", "c.gif")
    assert done.exit_code == 0
    film, shares = Image.open("c.gif"), []
    for frame in (0, film.n_frames - 1):
        film.seek(frame)
        shares.append((np.ptp(np.asarray(film.convert("RGB"))[100:500, 300:], axis=-1) > 60).mean())
    assert 0 < shares[0] < shares[1]  # the fronts gather
    assert Image.open("a/b.png").size == (1500, 820)
    assert "--overwrite" in view(SAVED / "grow.json", "--png", "a/b.png").stderr


@pytest.mark.parametrize(
    ("file", "flags", "words"),
    [
        ("fit.json", "--png a.png", "holds no crack"),
        ("absent", "--png a.png", "Cannot read"),
        ("sif.json", "--png a.png --show cycles", "no cycles"),
        ("sif_cad.json", "--png a.png --show stress", "solution.vtu"),
        ("grow.json", "--png a.png --step 999", "no step 999"),
        ("grow.json", "--png a.png --gif a.png", "its own file"),
        ("grow.json", "--png .", "is a folder"),
        pytest.param(
            "grow.json",
            "",
            "no screen",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="X"),
        ),
    ],
)
def test_what_cannot_be_viewed_is_bad_input(view, file, flags, words):
    done = view(SAVED / file, *flags.split())
    assert (done.exit_code, words in done.stderr, list(Path().iterdir())) == (2, True, [])


def test_a_damaged_solution_file_is_named(view):
    Path("result.json").write_bytes((SAVED / "sif.json").read_bytes())
    Path("solution.vtu").write_text("<VTKFile")
    done = view(".", "--show", "stress", "--png", "a.png")
    assert (done.exit_code, "solution.vtu is damaged" in done.stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="it hides EGL")
@pytest.mark.skipif(bool(find_library("OSMesa")), reason="VTK falls back on OSMesa")
@pytest.mark.slow
def test_without_opengl_the_report_is_written_and_one_line_says_what_to_install(
    installed, case_file, tmp_path
):
    blind = os.environ | {"__EGL_VENDOR_LIBRARY_FILENAMES": "none", "DISPLAY": ""}
    blind["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"
    done = installed("grow", case_file(), "--method", "handbook", "-o", "out", env=blind)
    [line] = [line for line in done.stderr.splitlines() if "fronts.png" in line]
    assert (done.returncode, "apt-get install libegl1" in line) == (0, True)
    files = {path.name for path in (tmp_path / "out").iterdir()}
    assert files >= {"report.html", "K.png", "life.png", "growth.pvd"}
    assert "fronts.png" not in files
    done = installed("view", "out", "--png", "a.png", env=blind)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)


def test_the_windows_keys_change_what_it_shows():
    code = """
import pickle, sys
from crackfront.views.viewer import with_controls
viewer = with_controls(pickle.load(sys.stdin.buffer), "k", off_screen=True)
seen = {viewer.picture().tobytes()}
for key in ("c", "Left", "Left", "k"):
    viewer.plotter.iren.interactor.SetKeySym(key)
    viewer.plotter.iren.interactor.InvokeEvent("KeyPressEvent")
    seen.add(viewer.picture().tobytes())
    print(viewer.show, viewer.index, len(seen))
"""
    scene = scene_of(Layout(crackfront.grow(crackfront.example("surface"), "handbook")), None)
    lines = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(scene))
    last = len(scene.snapshots) - 1
    expected = [f"cycles {last} 2", f"cycles {last - 1} 3", f"cycles {last - 2} 4", f"k {last} 4"]
    assert lines.decode().splitlines() == expected


@pytest.mark.parametrize("name", sorted(path.name for path in SAVED.iterdir()))
def test_every_released_result_shows_itself(name):
    result = crackfront.load_result(SAVED / name)
    assert "<img" in result._repr_html_()
    for table in map(result.table, TABLES[result.kind]):
        assert len({len(column) for column in table.values()}) == 1
        assert table.headers[-1] in table._repr_html_()
    if result.kind != "fit":
        layout = Layout(result)
        assert "Verdict" in report_of(layout, scene_of(layout, None))
        assert bool(layout.notices) == (name == "sif_cad.json")  # whose file is gone


def test_a_life_gives_plain_arrays_and_plots():
    case = crackfront.example("surface").replace(title="<b>")
    life = crackfront.grow(case, "handbook")
    history = life.table()
    assert history["a"].tolist() == [row.a for row in life.history]
    assert (history.units["K_a"], "cycles" in history.units) == ("MPa sqrt(m)", False)
    assert np.isnan(life.table("fronts")["KI_residual"]).all()
    assert life.plot().axes[0].lines[0].get_ydata() == pytest.approx(history["a"])
    assert life.plot("shape").axes[0].lines[0].get_ydata()[0] == pytest.approx(0.5)
    assert life.plot("surface").axes[0].get_aspect() == 1
    assert all(life.plot(name)._repr_png_()[1:4] == b"PNG" for name in FIGURES["grow"])
    assert "&lt;b&gt;" in life._repr_html_()
    for ask in (life.table, life.plot):
        with pytest.raises(crackfront.InputError, match="Use one of"):
            ask("live")

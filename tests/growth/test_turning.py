"""Curved paths under a made-up K, whose exact paths are known. No model is solved."""

import json
from functools import partial

import meshio
import numpy as np
import pytest

import crackfront
from crackfront.analysis import methods
from crackfront.growth.turning.extension import check_clear_of
from crackfront.model.geometry.crack_surface import CrackSurface
from crackfront.model.intensity import FrontIntensity, Intensity
from crackfront.validation.specimens import CURVED

PLATE = {"type": "plate", "width": 60, "thickness": 4, "length": 60}
RADIUS = 12e-3
EDGE = {"type": "points", "points": [[-20, 0], [-20, 4]]}
THROUGH = {"type": "through", "c": 2, "offset": 1e-9}  # without one, it would start at the hole


def round_a_circle(points):
    """Return the normals of cylinders about the line x = -20 mm, z = RADIUS, facing its axis."""
    return (np.array([-20e-3, 0, RADIUS]) - points) * [1, 0, 1]


def parabolas(points):
    """Return the normals of the surfaces z = x^2 / 20 mm + any constant."""
    return np.array([0, 0, 1]) - points * [1, 0, 0] / 10e-3


class Aligning:
    """A K source whose criterion turns every front onto the surfaces with the given normals."""

    solves = 0

    def __init__(self, normals, frame):
        self.normals, self.frame = normals, frame

    def modes(self, front, u):
        axes = front.in_space.triad(u)
        wanted = self.normals(self.frame.to_body(axes.points)) @ self.frame.axes.T
        kink = np.arctan(-(wanted * axes.ahead).sum(1) / (wanted * axes.above).sum(1))
        # Where the tangential stress is greatest, K_I sin + K_II (3 cos - 1) = 0.
        shares = [1 + 0 * u, -np.sin(kink) / (3 * np.cos(kink) - 1), 0 * u]
        return np.sqrt(np.pi * front.reach) * np.array(shares)

    def solve(self, fronts):
        return Intensity(tuple(FrontIntensity(f, {"pin": partial(self.modes, f)}) for f in fronts))

    def estimate_errors(self, solved):
        return [None] * len(solved.along)


@pytest.fixture
def grow(monkeypatch):
    """Grow cracks under the made-up K. A tiny hole carries the pin that lets them turn."""

    def run(normals, crack, stop, body=PLATE, options=(), hole=27, **tables):
        def source(problem, *_, **__):
            return Aligning(normals, problem.body.frame)

        monkeypatch.setattr(methods, "finite_elements", source)
        case = crackfront.Case(
            units="mm-MPa",
            body=body | {"type": "plate_with_hole", "hole_diameter": 1, "hole_offset": hole},
            crack=crack,
            material={"E": 2e5, "nu": 0.3},
            load={"pin": 100},
            growth=CURVED,
            stop=stop,
            **tables,
        )
        return crackfront.grow(case, quality="draft", **dict(options))

    return run


def tips(result, front=0, every=2):
    return np.array([each.points[len(each.points) // 2] for each in result.fronts[front::every]])


@pytest.mark.slow
def test_the_path_is_of_second_order_and_does_not_zigzag(grow):
    def wavy(points):
        return np.array([0, 0, 1]) - 0.4 * np.sin((points + 2e-3) / 4e-3 - 1) * [1, 0, 0]

    errors = []
    for step in (0.8, 0.4):
        result = grow(wavy, THROUGH, {"c": 8}, front={"step": step})
        x, _, z = tips(result).T
        errors.append(np.abs(z - 1.6 * (1 - np.cos((x - 2) / 4))).max())
        assert (np.diff(np.diff(z) / np.diff(x)) > 0).all()
    assert errors[0] < 0.01 * 6
    assert errors[1] < errors[0] / 3


@pytest.mark.slow
def test_a_crack_turns_through_more_than_a_right_angle_and_is_measured_on_its_surface(grow):
    result = grow(round_a_circle, EDGE, {"c": 30}, hole=-30.5, body=PLATE | {"width": 90})
    x, _, z = tips(result, every=1).T
    assert np.hypot(x + 20, z - 12) == pytest.approx(12, abs=0.01 * 20)
    length = 10 + 12 * np.arctan2(x[-1] + 20, 12 - z[-1])
    assert z[-1] > 12
    assert result.history[-1].c == pytest.approx(length, rel=0.005)
    assert result.history[-1].area == pytest.approx(4 * length, rel=0.005)


def test_a_sharp_kink_is_that_of_the_criterion(grow):
    result = grow(lambda p: np.array([-1, 0, 1]) + 0 * p, THROUGH, {"c": 2.5})
    step = np.diff(tips(result), axis=0)[0]
    assert np.degrees(np.arctan2(step[2], step[0])) == pytest.approx(45, abs=0.01)
    assert result.fronts[0].kink_deg == pytest.approx(45)


def test_without_shear_the_crack_stays_flat(grow):
    result = grow(lambda p: np.eye(3)[2] + 0 * p, {"type": "surface", "a": 1, "c": 1}, {"a": 1.5})
    assert result.surfaces == ()
    assert not result.fronts[-1].points[:, 2].any()


@pytest.mark.slow
def test_a_curved_crack_breaks_through_and_keeps_its_surface(grow, tmp_path):
    result = grow(parabolas, {"type": "surface", "a": 2.5, "c": 2.5}, {"c": 5})
    assert [event.name for event in result.events] == ["breakthrough"]
    assert [front.type for front in result.fronts[-2:]] == ["through"] * 2
    for front in result.fronts[-2:]:
        assert sorted(front.points[[0, -1], 1]) == pytest.approx([0, 4], abs=1e-6)
        assert front.points[:, 2].min() > 0.3
    [surface] = result.surfaces
    assert np.abs(surface.points[: result.fronts[1].surface_points // 4, 2]).max() < 1e-9

    (path := tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    assert crackfront.load_result(path).to_dict() == result.to_dict()
    crackfront.save(result, tmp_path / "files")
    written = meshio.read(tmp_path / "files" / "surface.vtu")
    assert written.point_data["cycles"].max() == result.cycles
    assert len(written.cells_dict["triangle"]) == len(surface.triangles)


def test_a_checkpoint_resumes_a_curved_crack_exactly(grow, tmp_path):
    def interrupt(row, _):
        if row.c > 3:
            raise KeyboardInterrupt

    arguments = parabolas, THROUGH, {"c": 5}
    with pytest.raises(crackfront.Interrupted):
        grow(*arguments, options={"checkpoint": tmp_path / "saved.json", "on_step": interrupt})
    resumed = grow(*arguments, options={"checkpoint": tmp_path / "saved.json", "resume": True})
    whole = grow(*arguments)
    assert resumed.cycles == pytest.approx(whole.cycles, rel=1e-9)
    assert resumed.surfaces[0].points == pytest.approx(whole.surfaces[0].points, abs=1e-9)


@pytest.mark.slow
def test_a_curved_crack_ends_at_another(grow):
    cracks = [{"type": "through", "c": 2, "offset": x} for x in (-2.3, 2.3)]
    result = grow(lambda p: np.array([-0.02, 0, 1]) + 0 * p, cracks, {"c": 4})
    assert result.stop_reason == "coalescence"
    assert "not followed" in " ".join(result.warnings)


def test_a_front_that_comes_round_to_its_own_crack_is_refused():
    turns = np.linspace(0, 2 * np.pi, 200)
    chart = np.column_stack([turns, 0 * turns])
    ring = np.column_stack([np.cos(turns), 0 * turns, np.sin(turns)])
    surface = CrackSurface(chart[:-1], ring[:-1], chart)
    check_clear_of(surface, chart[100:101], ring[100:101], 0.5)
    with pytest.raises(crackfront.AnalysisError, match="its own crack's surface"):
        check_clear_of(surface, chart[-1:], ring[-1:], 0.5)


@pytest.mark.parametrize(
    ("changes", "method", "words"),
    [
        ({"growth": {"shape": "two-point"}}, "fem", "needs a free front"),
        ({"growth": {"path": "planar"}, "load": {"bending": 0}}, "fem", 'growth.path = "curved"'),
    ],
)
def test_what_cannot_turn_is_refused(changes, method, words):
    with pytest.raises(crackfront.InputError, match=words):
        crackfront.grow(crackfront.example("torsion").replace(**changes), method)


def test_the_handbook_refuses_a_curved_path_in_a_life_and_in_a_sweep():
    case = crackfront.example("surface").replace(growth={"path": "curved"})
    with pytest.raises(crackfront.InputError, match="no handbook solution gives"):
        crackfront.grow(case, "handbook")
    swept = crackfront.sweep(case, "handbook", vary={"crack.a": np.linspace(1, 3, 40).tolist()})
    assert all("no handbook solution gives" in row["error"] for row in swept.rows)

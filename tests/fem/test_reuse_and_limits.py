import numpy as np
import pytest

import crackfront
from crackfront import AnalysisError
from crackfront.analysis.methods import Options, finite_elements
from crackfront.analysis.setup.problem import set_up
from crackfront.core import resources
from crackfront.fem import source


@pytest.mark.parametrize("name", ["surface", "embedded", "round_bar"])
@pytest.mark.slow(but=["surface"])
def test_a_moved_mesh_gives_the_k_of_a_new_one(name):
    case = crackfront.example(name)
    a, c = case.crack.a, case.crack.c
    first, near, far = (set_up(case.replace(crack={"a": f * a, "c": c})) for f in (1, 1.03, 1.3))
    reused, fresh = (finite_elements(first, Options("fem", "default", True)) for _ in range(2))
    reused.solve(first.fronts)
    moved, new = reused.solve(near.fronts), fresh.solve(near.fronts)
    assert (moved.meshed_for, new.meshed_for) == (first.fronts, ())
    found, expected = (s.along[0].under(fresh.loads, np.linspace(0, 1, 41)) for s in (moved, new))
    assert found[0] == pytest.approx(expected[0], rel=3e-3)
    assert not reused.solve(far.fronts).meshed_for


@pytest.mark.parametrize(
    ("name", "limit", "words"),
    [
        ("MOST_UNKNOWNS", 1000, "the limit is 1,000.*--quality"),
        ("memory_at_hand", lambda: 1e6, "GB of memory.*--quality"),
    ],
)
def test_a_model_that_is_too_large_is_refused_unsolved(name, limit, words, monkeypatch):
    monkeypatch.setattr(resources, name, limit)
    monkeypatch.delattr(source, "FastSolver")
    with pytest.raises(AnalysisError, match=words):
        crackfront.sif(crackfront.example("surface"), quality="draft")

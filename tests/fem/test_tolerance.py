"""Refinement to a tolerance, against Irwin's exact ellipse."""

import json

import numpy as np
import pytest

import crackfront
from crackfront import InputError
from crackfront.core import resources
from crackfront.validation.gallery import ellipse_in_block

SURFACE = crackfront.example("surface")


def test_the_true_error_is_within_the_tolerance():
    result = crackfront.sif(ellipse_in_block(0.4), quality="draft", tolerance=0.004)
    [front] = result.fronts
    [exact] = (curve.KI for curve in front.handbook if "Irwin" in curve.name)
    assert (result.tolerance, result.warnings) == (0.004, ())
    assert max(front.error_estimate, np.abs(front.KI / exact - 1).max()) < 0.004


def test_a_tolerance_that_cannot_be_met_says_why(monkeypatch):
    monkeypatch.setattr(resources, "MOST_UNKNOWNS", 40_000)
    result = crackfront.sif(SURFACE, quality="draft", tolerance=0.0005)
    [text] = (notice.text for notice in result.notices if notice.kind == "tolerance_missed")
    assert "asks for 0.05 %" in text
    assert "the limit is 40,000" in text


@pytest.mark.slow
def test_growth_and_sweeps_take_it_and_a_resumed_run_must_repeat_it(case_file, command, tmp_path):
    options = {"quality": "draft", "checkpoint": tmp_path / "run.json"}
    case = SURFACE.replace(stop={"a": 2.2})
    assert crackfront.grow(case, tolerance=0.012, **options).fronts[0].error_estimate < 0.012
    with pytest.raises(InputError, match=r"--tolerance was 0\.012"):
        crackfront.grow(case, resume=True, **options)
    flags = "--analysis", "sif", "--quality", "draft", "--tolerance", "0.012", "--json"
    done = command("sweep", case_file(), "--vary", "crack.a=2", *flags)
    assert json.loads(done.stdout)["rows"][0]["error_estimate"] < 0.012


@pytest.mark.parametrize(
    ("method", "tolerance", "words"),
    [("handbook", 0.01, "refines a mesh"), ("fem", 0.5, "half a percent"), ("fem", "1", "range")],
)
def test_a_wrong_tolerance_is_refused(method, tolerance, words):
    with pytest.raises(InputError, match=words):
        crackfront.sif(SURFACE, method, tolerance=tolerance)

"""Contact of the crack's faces, against exact solutions."""

from math import pi, sqrt

import numpy as np
import pytest

import crackfront
from crackfront.fem import contact
from crackfront.validation.contact_studies import half_shut_crack, shut_penny, shut_penny_k
from crackfront.validation.gallery import STRESS, ellipse_in_block

SURFACE = crackfront.example("surface")
OPEN_TIP = sqrt(pi) * (2 / 3) ** 1.5 * STRESS * sqrt(1e-3)


def sif(case, **options):
    return crackfront.sif(case, quality="draft", **options)


def test_a_half_shut_crack_opens_one_tip_at_the_peak_and_the_other_at_the_valley():
    result = sif(half_shut_crack().replace(load={"R": -0.5}))
    right, left = result.fronts
    assert right.KI == pytest.approx(OPEN_TIP, rel=0.01)
    assert left.KI_max == pytest.approx(OPEN_TIP / 2, rel=0.01)
    assert not np.any([left.KI, left.KI_min, right.KI_min])
    assert not result.warnings


@pytest.mark.slow
def test_the_whole_model_and_scikit_fem_find_the_same_contact():
    case = half_shut_crack().replace(body={"width": 20, "length": 20})
    halved = sif(case).fronts[0].KI
    assert sif(case, symmetry=False).fronts[0].KI == pytest.approx(halved, rel=0.01)
    assert sif(case, solver="scikit-fem").fronts[0].KI == pytest.approx(halved, rel=1e-3)


@pytest.mark.parametrize("tilt", [10, 45])
def test_friction_holds_a_shut_penny_or_lessens_its_shear(tilt):
    front = sif(shut_penny(tilt, 0.3)).fronts[0]
    found = np.abs([front.KII, front.KIII]).max(axis=1)
    assert found == pytest.approx(shut_penny_k(tilt, 0.3), abs=0.01 * shut_penny_k(tilt, 0)[0])
    assert not front.KI.any()


@pytest.mark.slow
def test_a_penny_that_is_shut_all_round_has_the_exact_gap_at_its_centre(tmp_path):
    """Under S (1 - r^2 / b^2) it is open within b sqrt(1.5), by 2.0792 S b (1 - nu^2) / E."""
    import pyvista as pv

    grid = pv.ImageData(dimensions=(121, 121, 1), spacing=(0.02, 0.02, 1), origin=(-1.2, 298.8, 0))
    grid["stress"] = STRESS * (1 - ((grid.points - [0, 300, 0]) ** 2).sum(axis=1) / 0.6**2)
    grid.cast_to_unstructured_grid().save(file := tmp_path / "stress.vtu")
    load = {"tension": None, "residual": {"file": str(file)}}
    result = crackfront.sif(ellipse_in_block(1).replace(load=load, contact={}))
    field = result.solution
    upper = np.unique(field.cells[field.model.faces["crack upper"][:, 0]])
    gap = 2 * field.displacement[upper, 2].max()
    assert gap == pytest.approx(2.0792 * STRESS * 0.6 * (1 - 0.3**2) / 200_000, rel=0.02)
    assert not result.fronts[0].KI.any()


def test_an_open_crack_has_the_same_k_with_contact_as_without():
    free, touching = (sif(each).fronts[0] for each in (SURFACE, SURFACE.replace(contact={})))
    assert touching.KI == pytest.approx(free.KI, rel=1e-12)
    assert touching.KI_min == pytest.approx(SURFACE.load.R * free.KI, rel=1e-12)


@pytest.mark.parametrize(
    ("law", "without"),
    [({}, {"R_min": 0}), ({"law": "walker", "m": 0.7}, {"law": "walker", "m": 0.7})],
    ids=["the open part drives growth", "a law's own closure is not counted twice"],
)
def test_a_crack_that_shuts_at_the_valley_grows_by_the_rule_of_its_law(law, without):
    case = SURFACE.replace(load={"R": -1}, stop={"a": 2.3})
    touching = crackfront.grow(case.replace(growth=law, contact={}), quality="draft")
    expected = crackfront.grow(case.replace(growth=without), quality="draft")
    assert touching.cycles == pytest.approx(expected.cycles, rel=2e-3)
    assert "contact_range" in {notice.kind for notice in touching.notices}


def test_contact_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(contact, "MOST_ITERATIONS", 3)
    with pytest.raises(crackfront.AnalysisError, match=r"contact .* did not converge.*overlap"):
        sif(half_shut_crack())

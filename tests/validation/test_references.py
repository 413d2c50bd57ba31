"""The accuracy that the README promises."""

import numpy as np
import pytest

import crackfront
from crackfront.validation.exact import ellipse_k
from crackfront.validation.gallery import cracked_plate, ellipse_in_block
from crackfront.validation.raju_newman import SURFACE_CRACKS


@pytest.mark.parametrize("a_over_c", [1, 0.5, 0.2, 2])
@pytest.mark.slow(but=["0.5"])
def test_embedded_ellipse_against_irwin(a_over_c):
    case, errors = ellipse_in_block(a_over_c), []
    for quality in ("draft", "default", "fine"):
        [front] = crackfront.sif(case, quality=quality).fronts
        errors.append(np.abs(front.KI / ellipse_k(case, front.phi_deg) - 1).max())
        assert errors[-1] / 2 <= front.error_estimate <= 6 * errors[-1]
    draft, default, fine = errors
    assert fine < default < draft
    assert default < 0.005
    assert fine < 0.0025


@pytest.mark.parametrize(
    "row", SURFACE_CRACKS, ids=lambda row: f"{row.load}-{row.a_over_c}-{row.a_over_t}"
)
@pytest.mark.slow(but=["tension-1.0-0.4", "bending-1.0-0.2"])
def test_deepest_point_against_raju_and_newman(row):
    [front] = crackfront.sif(row.case()).fronts
    assert abs(row.error_at_depth(front.KI[90])) < 0.03


def test_a_deep_crack_in_bending_has_negative_k_and_says_so():
    case = cracked_plate({"type": "surface", "a": 1, "c": 1}, 10, 1.25, 10, "bending")
    result = crackfront.sif(case)
    assert result.fronts[0].KI[90] < 0 < result.fronts[0].KI[0]
    assert any("negative" in warning for warning in result.warnings)


def test_corner_crack_against_raju_and_newman():
    """The reference is NASA TM-89070, Table 1: a/c = 1, a/t = 0.2, c/b = 0.04.

    Both tips are on a surface, where published values differ among themselves by 6 %.
    """
    [front] = crackfront.sif(cracked_plate({"type": "corner", "a": 1, "c": 1}, 25, 5, 50)).fronts
    factors = front.KI[[0, -1]] / (100 * np.sqrt(np.pi * 1e-3 / 2.464))
    assert factors == pytest.approx([1.148, 1.1653], rel=0.06)


@pytest.mark.parametrize("name", ["surface", "bending"])
@pytest.mark.slow(but=["surface"])
def test_the_whole_body_gives_the_symmetric_models_k(name):
    half, whole = (crackfront.sif(crackfront.example(name), symmetry=on) for on in (True, False))
    assert (half.symmetry, whole.symmetry) == (("x", "z"), ())
    assert pytest.approx(half.fronts[0].KI, rel=0.005) == whole.fronts[0].KI
    shear = np.abs([whole.fronts[0].KII, whole.fronts[0].KIII]).max()
    assert shear < 0.002 * whole.fronts[0].KI.max()


def test_all_three_unit_systems_give_one_k():
    def k(units, millimetre, megapascal):
        sizes = np.array([2, 4, 100, 10, 200]) * millimetre
        case = cracked_plate({"type": "surface", "a": sizes[0], "c": sizes[1]}, *sizes[2:])
        loads = {"tension": 100 * megapascal, "bending": 40 * megapascal}
        return crackfront.sif(case.replace(units=units, load=loads)).fronts[0].KI

    reference = k("mm-MPa", 1, 1)
    assert k("m-MPa", 1e-3, 1) == pytest.approx(reference, rel=0.005)
    assert k("in-ksi", 1 / 25.4, 1 / 6.894757) * 1.098843 == pytest.approx(reference, rel=0.005)


def test_loads_superpose_and_stiffness_does_not_matter():
    def k(**changes):
        case = crackfront.example("surface").replace(**changes)
        return crackfront.sif(case, quality="draft").fronts[0].KI

    tension, bending = k(), k(load={"tension": 0, "bending": 100})
    both = k(load={"tension": 30, "bending": -70}, material={"E": 5})
    assert both == pytest.approx(0.3 * tension - 0.7 * bending, abs=1e-4 * tension.max())

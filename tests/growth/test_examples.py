"""Every body's example, grown at draft quality."""

import numpy as np
import pytest

import crackfront
from crackfront.analysis.setup.problem import set_up
from crackfront.model.result_text import fronts_by_step


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("through", "c"),
        ("neighbours", "coalescence"),
        ("beach_mark", "a"),
        ("hole", "a"),
        ("t_joint", "a"),
        ("cruciform", "a"),
        ("butt_weld", "a"),
        ("cylinder", "a"),
        ("pipe", "a"),
        ("round_bar", "a"),
        ("lug", "a"),
    ],
)
@pytest.mark.slow(but=["through"])
def test_the_example_grows_to_its_stop(name, reason):
    case = crackfront.example(name)
    result = crackfront.grow(case, quality="draft")
    assert result.stop_reason == reason
    assert not [warning for warning in result.warnings if "esh" in warning or "step" in warning]
    assert ("K_II and K_III" in "".join(result.warnings)) == (name in ("t_joint", "cruciform"))

    body = set_up(case).body
    for front in result.fronts:
        insets = body.section.inset(body.frame.to_crack(front.points * 1e-3)[:, :2]) * 1e3
        assert insets[1:-1].min() > 0
        assert name == "butt_weld" or insets[[0, -1]] == pytest.approx(0, abs=1e-3)
    assert len(fronts_by_step(result)) == len(result.history)

    # Paris' law at one tip, summed apart from the stepping, must give the same life.
    size = "c" if name == "through" else "a"
    rows = [(getattr(row, size), getattr(row, f"K_{size}")) for row in result.history]
    sizes, k = np.array(rows).T
    share = 1 if name == "cylinder" else 1 - case.load.R  # the bore is closed at no pressure
    log_rates = np.log(case.growth.C * (share * k) ** 3)
    dense = np.linspace(sizes[0], sizes[-1], 1000)
    cycles = np.trapezoid(np.exp(-np.interp(dense, sizes, log_rates)), dense * 1e-3)
    if name not in ("butt_weld", "beach_mark"):  # two unequal tips; R varies with depth
        assert result.cycles == pytest.approx(cycles, rel=0.05)

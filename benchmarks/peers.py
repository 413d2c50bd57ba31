"""crackfront beside other programs, for the manual. Run it on an idle Linux machine.

It needs `ccx`, and `pip install damocles`. py-fatigue pins an older numba, so it may have an
environment of its own: name that Python in PY_FATIGUE_PYTHON.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from command import percent, print_header, print_row, run_studies
from models import SURFACE, Model, best_of, timed
from threadpoolctl import threadpool_limits

import crackfront
from crackfront.exports.deck import write_deck
from crackfront.fem.scikit_fem import ScikitFemSolver
from crackfront.fem.solver import FastSolver
from crackfront.growth.spectrum import marching

PY_FATIGUE = """
import sys, time, numpy as np
from py_fatigue.damage.crack_growth import CalcCrackGrowth
from py_fatigue.utils import to_numba_dict
ranges, times = np.load(sys.argv[1]), []
for _ in range(3):
    start = time.perf_counter()
    grown = CalcCrackGrowth(
        ranges, np.ones(len(ranges)), np.array([3.0]), np.array([2e-13]), 0.0, 1e3,
        "INF_SUR_00", to_numba_dict({"initial_depth": 1e-3}),
    )
    times.append(time.perf_counter() - start)
print(min(times), grown.crack_depth[-1])
"""


def _ours(model, solver=FastSolver):
    mesh = model.mesh()
    with threadpool_limits(1):
        return mesh, *best_of(3, lambda: model.solve(mesh, solver))


def calculix():
    """Its deck asks for no output."""
    print_header("Unknowns", "Ours, one thread", "CalculiX, two threads", "Ratio")
    for refinement in (0.93, 2.1):
        model = Model(SURFACE, refinement)
        mesh, ours, _ = _ours(model)
        field = model.source.solve(model.problem.fronts).field().in_units(1e-3, 1)
        with tempfile.TemporaryDirectory() as folder:
            deck = Path(folder, "cracked.inp")
            write_deck(crackfront.sif(SURFACE, "handbook"), field, field.model, deck)
            deck.write_text(deck.read_text().partition("*NODE PRINT")[0] + "*END STEP\n")
            options = {"cwd": folder, "env": os.environ | {"OMP_NUM_THREADS": "2"}, "text": True}
            theirs, log = best_of(
                2, lambda o=options: subprocess.check_output(["ccx", "cracked"], **o)
            )
        assert "Job finished" in log
        print_row(
            f"{mesh.points.size:,}", f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}"
        )


def scikit_fem():
    """Time `--solver scikit-fem` on the same mesh."""
    print_header("Unknowns", "Ours", "`--solver scikit-fem`", "Ratio")
    for refinement in (0.93, 2.1):
        model = Model(SURFACE, refinement)
        mesh, ours, _ = _ours(model)
        _, theirs, _ = _ours(model, ScikitFemSolver)
        print_row(
            f"{mesh.points.size:,}", f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}"
        )


def damocles():
    """The same Newman-Raju crack at a fixed a/c, to fracture."""
    from damocles.fracture import ParisLaw, grow
    from damocles.newman_raju import NewmanRajuSurfaceCrack

    case = SURFACE.replace(growth={"shape": "fixed"}, stop={"a": None}, material={"K_c": 15})
    geometry = NewmanRajuSurfaceCrack(0.01, 0.05, 0.5)
    many = {"crack.a": "lognormal(1, 0.1)", "crack.a/c": [0.5], "growth.C": "lognormal(1e-11, 0.1)"}
    many["load.tension"] = "lognormal(130, 0.1)"
    drawn = crackfront.sweep(case, "handbook", vary=many, samples=10_000).table()
    sizes, stresses, rates = (drawn[key] for key in ("crack.a", "load.tension", "growth.C"))
    pairs = {
        "1": (
            200,
            lambda: crackfront.grow(case, "handbook").cycles,
            lambda: grow(2e-3, 90, geometry, ParisLaw(1e-11, 3), 15, 0.1).cycles_to_failure,
        ),
        "10,000": (
            7,
            lambda: crackfront.sweep(case, "handbook", vary=many, samples=10_000),
            lambda: (
                grow(
                    sizes / 1e3, 0.9 * stresses, geometry, ParisLaw(rates, 3), 15, 0.1
                ).cycles_to_failure
            ),
        ),
    }
    print_header("Lives at a fixed a/c", "Ours", "damocles", "Ratio", "Median difference in life")
    for name, (count, *both) in pairs.items():
        runs = [[timed(each) for each in both] for _ in range(count)]  # in turns
        ours, theirs = np.median([[seconds for seconds, _ in pair] for pair in runs], axis=0)
        (_, own), (_, other) = runs[0]
        gap = np.median(np.abs((own if name == "1" else own.table()["cycles"]) / other - 1))
        print_row(
            name,
            f"{1e3 * ours:,.1f} ms",
            f"{1e3 * theirs:,.1f} ms",
            f"{theirs / ours:.1f}",
            percent(gap),
        )


def py_fatigue():
    """100,000 random cycles, 200 times over, on a through crack in a very wide plate."""
    ranges = np.random.default_rng(0).uniform(50, 150, 100_000)
    sequence = np.column_stack([0 * ranges, ranges / 100]).ravel()
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "ranges.npy"), np.tile(ranges, 200))
        python = os.environ.get("PY_FATIGUE_PYTHON", sys.executable)
        answer = subprocess.check_output([python, "-c", PY_FATIGUE, Path(folder, "ranges.npy")])
    theirs, size = map(float, answer.split()[-2:])
    case = crackfront.example("through").replace(
        body={"width": 5000, "length": 10_000},
        crack={"c": 1},
        growth={"C": 2e-13, "n": 3, "units": "m-MPa"},
        load={"tension": 100, "R": None, "spectrum": {"sequence": sequence.tolist()}},
        stop={"c": None, "passes": 200},
    )
    marching.FEWEST_SKIPPED = np.inf  # no pass is leapt over
    ours, grown = best_of(3, lambda: crackfront.grow(case, "handbook"))
    gap = percent(abs(grown.history[-1].c / 1e3 / size - 1))
    print_header("Cycles, one by one", "Ours", "py-fatigue", "Ratio", "Difference in final size")
    print_row(
        f"{grown.cycles:,.0f}", f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}", gap
    )


if __name__ == "__main__":
    run_studies(calculix, scikit_fem, damocles, py_fatigue)

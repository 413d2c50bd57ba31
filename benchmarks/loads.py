"""The cost of load cases, of contact, and of a long history in six columns.

python benchmarks/loads.py [cases] [contact] [history]
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from command import print_header, print_row, run, run_studies

import crackfront
from crackfront.fem.source import FiniteElements
from crackfront.validation.contact_studies import half_shut_crack, shut_penny

PLATE = crackfront.example("surface").replace(load={"R": 0})


def seconds(case):
    """Return the least time of three solves, with their meshes and error estimates."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        crackfront.sif(case)
        times.append(time.perf_counter() - start)
    return min(times)


def profiles(count):
    """Return load cases of which each needs a solve of its own."""
    shapes = ([0] * power + [100] for power in range(count))
    return {
        f"p{n}": {"face_pressure": {"polynomial": s, "length": 10}} for n, s in enumerate(shapes)
    }


def cases():
    lug = crackfront.example("lug")
    pull = lug.to_dict()["load"]["traction"][0]
    turns = (np.radians(8 * number) for number in range(10))
    pulls = {
        f"p{n}": {"traction": pull | {"pin_force": [2e4 * np.cos(t), 2e4 * np.sin(t), 0]}}
        for n, t in enumerate(turns)
    }
    print_header("Body", "One load case", "Ten load cases", "Ratio")
    for name, case, loads in (
        ("Plate", PLATE, profiles(10)),
        ("CAD lug", lug, pulls),
    ):
        idle = {"tension": None, "traction": None, "R": 0}
        spectrum = {"states": [{each: 1} for each in loads]}
        one = seconds(case.replace(load=idle | {"case": {"p0": loads["p0"]}}))
        ten = seconds(case.replace(load=idle | {"case": loads, "spectrum": spectrum}))
        print_row(name, f"{one:.1f} s", f"{ten:.1f} s", f"{ten / one:.1f}")


def contact():
    rubbing = {"load": {"bending": 20, "R": -1}, "contact": {"friction": 0.3}}
    print_header("Crack", "Without contact", "With it", "Ratio")
    for name, case in (
        ("Half shut", half_shut_crack()),
        ("Shut penny, with friction", shut_penny(45, 0.3)),
        ("Example `cold_worked`", crackfront.example("cold_worked")),
        (
            "Example `torsion`, reversed, with friction",
            crackfront.example("torsion").replace(**rubbing),
        ),
    ):
        plain, touching = seconds(case.replace(contact=None)), seconds(case)
        print_row(name, f"{plain:.1f} s", f"{touching:.1f} s", f"{touching / plain:.1f}")


def history():
    """The time beyond the solves has the reading of the file in it."""
    spent, solve = [], FiniteElements.solve

    def timed(source, fronts):
        start = time.perf_counter()
        solved = solve(source, fronts)
        spent.append(time.perf_counter() - start)
        return solved

    FiniteElements.solve = timed
    loads = profiles(4) | {"pull": {"tension": 60}, "bend": {"bending": 60}}
    print_header("Life in passes", "Solves", "Their time", "Time beyond them")
    with tempfile.TemporaryDirectory() as folder:
        values = np.random.default_rng(0).normal(0.2, 0.15, (1_000_000, len(loads)))
        np.savetxt(
            file := Path(folder, "states.csv"),
            values,
            "%.4f",
            ",",
            header=",".join(loads),
            comments="",
        )
        case = PLATE.replace(load={"tension": None, "case": loads, "spectrum": {"file": str(file)}})
        run("grow", case.replace(stop={"cycles": 10}), "--method", "handbook")  # compiles
        for factor in (100, 10, 3, 1, 0.1, 0.001):
            spent.clear()
            start = time.perf_counter()
            result = crackfront.grow(
                case.replace(growth={"C": factor * case.growth.C}), quality="draft"
            )
            beyond = time.perf_counter() - start - sum(spent)
            print_row(
                f"{result.passes:,.1f}", result.solves, f"{sum(spent):.0f} s", f"{beyond:.0f} s"
            )
    FiniteElements.solve = solve


if __name__ == "__main__":
    run_studies(cases, contact, history)

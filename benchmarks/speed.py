"""Where the time goes, and how it scales, for the manual. Run it on an idle Linux machine."""

import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
import psutil
from command import percent, print_header, print_row, run, run_studies
from models import SURFACE, Model, best_of, row_of_cracks, timed
from threadpoolctl import threadpool_limits

import crackfront
from crackfront.fem import source
from crackfront.growth.incremental.stepping import Stepper


def commands():
    print_header("Command", "Time", "Peak memory", "Time over that of `sif`")
    jobs = [("sif",), ("sif", "--quality", "draft"), ("sif", "--quality", "fine")]
    jobs += [("sif", "--no-symmetry"), ("grow",)]
    runs = [
        min((run(analysis, SURFACE, *flags) for _ in range(3)), key=lambda each: each.seconds)
        for analysis, *flags in jobs
    ]
    for job, done in zip(jobs, runs, strict=True):
        ratio = f"{done.seconds / runs[0].seconds:.1f}"
        print_row(f"`{' '.join(job)}`", f"{done.seconds:.1f} s", f"{done.gigabytes:.2f} GB", ratio)


def _calls(owner, name, work):
    """The time of all the work, and that of each call of a function within it."""
    function, seconds = getattr(owner, name), []

    def clocked(*arguments):
        spent, found = timed(lambda: function(*arguments))
        seconds.append(spent)
        return found

    with patch.object(owner, name, clocked):
        return timed(work)[0], seconds


def shares():
    print_header(
        "Example",
        "Meshing, of the `sif` command",
        "Of `sif` with the libraries loaded",
        "A solve in a step, over the first",
        "A step, over the first solve",
    )
    crackfront.sif(SURFACE, quality="draft")
    for name in ("surface", "corner", "t_joint"):
        case = crackfront.example(name)
        inside, meshing = min(
            _calls(source, "mesh_crack", lambda case=case: crackfront.sif(case)) for _ in range(3)
        )
        whole = min(run("sif", case).seconds for _ in range(3))
        first = min(
            timed(lambda m=m: m.source.solve(m.problem.fronts))[0] for m in map(Model, [case] * 3)
        )
        lives = []
        _, steps = _calls(Stepper, "step", lambda c=case, own=lives: own.append(crackfront.grow(c)))
        solves = lives[0].solves - 3  # the first, and two for error estimates
        meshed = (f"{100 * sum(meshing) / each:.0f} %" for each in (whole, inside))
        print_row(
            name, *meshed, f"{sum(steps) / solves / first:.2f}", f"{np.mean(steps) / first:.2f}"
        )


def _measured(arguments):
    """In a fresh process. Memory is the rise from that of the loaded libraries."""
    small = Model(SURFACE, 0.4)
    small.solve(small.mesh())
    model, before = Model(*arguments), psutil.Process().memory_info().rss
    with threadpool_limits(1):
        meshing, mesh = timed(model.mesh)
        solving, _ = timed(lambda: model.solve(mesh))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return mesh.points.size, meshing + solving, peak - before, peak


def scale():
    families = {
        "more cracks": [(row_of_cracks(count),) for count in (2, 20)],
        "a finer mesh": [(SURFACE, refinement) for refinement in (0.62, 1.55, 3.4)],
    }
    print_header(
        "Larger by",
        "Unknowns",
        "Time",
        "Peak memory",
        "Over the row above: unknowns",
        "Time",
        "Memory",
    )
    for name, models in families.items():
        earlier = None
        for arguments in models:
            with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
                found = min(pool.map(_measured, [arguments] * 2), key=lambda each: each[1])
            ratios = [f"{r:.1f}" for r in np.divide(found, earlier)[:3]] if earlier else [""] * 3
            print_row(
                name, f"{found[0]:,}", f"{found[1]:.1f} s", f"{found[3] / 1e9:.2f} GB", *ratios
            )
            earlier = found


def workers():
    flags = "--analysis", "sif", "--vary", "crack.a=linear(1, 6, 40)", "--workers"
    one, two = (best_of(1, lambda n=n: run("sweep", SURFACE, *flags, n))[1] for n in "12")
    assert one.result.rows == two.result.rows
    print_header("Cases", "One worker", "Two workers", "Ratio")
    print_row(
        40, f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{one.seconds / two.seconds:.2f}"
    )


def k_tables():
    """Each table has five values of a and four of a/c."""
    print_header(
        "Example",
        "Cycles by `--shape ellipse`",
        "By the table",
        "Difference",
        "Time over that of the first",
    )
    grids = {
        "surface": ("geometric(2, 8, 5)", "geometric(0.5, 0.9, 4)"),
        "bending": ("geometric(2, 8, 5)", "geometric(0.3, 1, 4)"),
        "t_joint": ("geometric(1, 2, 5)", "geometric(0.4, 0.6, 4)"),
    }
    for name, (sizes, shapes) in grids.items():
        case = crackfront.example(name)
        with tempfile.TemporaryDirectory() as folder:
            flags = "--vary", f"crack.a={sizes}", "--vary", f"crack.a/c={shapes}", "-o", folder
            run("sweep", case, "--analysis", "sif", *flags)
            tabled, solved = (
                run("grow", case, "--k-table", folder),
                run("grow", case, "--shape", "ellipse"),
            )
        assert tabled.result.stop_reason == solved.result.stop_reason, tabled.result.history[-1]
        lives = solved.result.cycles, tabled.result.cycles
        gap = percent(lives[1] / lives[0] - 1, signed=True)
        print_row(
            name, *(f"{life:,.0f}" for life in lives), gap, f"{tabled.seconds / solved.seconds:.2f}"
        )


if __name__ == "__main__":
    run_studies(commands, shares, scale, workers, k_tables)

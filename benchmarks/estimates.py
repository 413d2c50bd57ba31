"""The error estimate against the true error, and `--tolerance` against exact ellipses.

    python benchmarks/estimates.py FOLDER WORK

FOLDER holds the parts' case files. WORK keeps each case, so that the benchmark can be resumed.
The true error is the difference from a mesh beyond fine quality.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from command import front_of, percent, print_header, print_row
from parts import LARGE, SMALL

import crackfront
from crackfront.analysis.methods import Options, finite_elements
from crackfront.analysis.setup.problem import set_up
from crackfront.core.arrays import norm
from crackfront.core.resources import processors
from crackfront.meshes.settings import QUALITIES
from crackfront.validation import exact, gallery
from crackfront.validation.random_cases import random_case

JUDGED, ALONG = ("draft", "default"), np.linspace(0, 1, 721)
RANDOM = [str(number) for number in range(26)]


def judged(folder, work, name):
    """Return the estimate and the true error at each quality."""
    kept = Path(work, f"{name}.estimate.json")
    if not kept.exists():
        is_random = name in RANDOM
        case = (
            random_case(int(name)) if is_random else crackfront.load_case(f"{folder}/{name}.toml")
        )
        problem = set_up(case)
        source, runs = finite_elements(problem, Options()), {}
        for quality in JUDGED:
            own = replace(source, settings=QUALITIES[quality])
            solved = own.solve(problem.fronts)
            runs[quality] = max(own.estimate_errors(solved)), solved
        # As fine as the limit on the unknowns allows.
        settings = QUALITIES["fine"].refined(1.25 if solved.dofs < 260_000 else 1.05)
        best = replace(source, settings=settings, solves=1).solve(problem.fronts)
        found = {q: (est, difference(run, best, source.loads)) for q, (est, run) in runs.items()}
        kept.write_text(json.dumps(found))
    return json.loads(kept.read_text())


def difference(found, best, loads):
    """Return the greatest difference in K, as the error estimate reckons it."""
    gaps = []
    for pair in zip(found.along, best.along, strict=True):
        ours, better = (each.under(loads, ALONG).T for each in pair)
        gaps.append((norm(ours - better) / np.maximum(norm(better), norm(better).max() / 3)).max())
    return float(max(gaps))


def estimates(folder, work):
    names = [*LARGE, *SMALL, *RANDOM]
    with ProcessPoolExecutor(min(processors(), 4), get_context("spawn")) as pool:
        found = dict(zip(names, pool.map(partial(judged, folder, work), names), strict=True))
    print_header("Cases", "Quality", "Estimate over true error: least", "Median", "Greatest")
    for label, own in {"real parts": (*LARGE, *SMALL), "random cracks": RANDOM}.items():
        for quality in JUDGED:
            ratios = [np.divide(*found[name][quality]) for name in own]
            cells = (f"{each:.2f}" for each in np.quantile(ratios, [0, 0.5, 1]))
            print_row(f"{len(own)} {label}", quality, *cells)


def tolerance():
    print_header("a/c of an embedded ellipse", "Estimate with `--tolerance 0.002`", "True error")
    for shape in (1, 0.5, 0.2, 2):
        front = front_of(case := gallery.ellipse_in_block(shape), "--tolerance", "0.002")
        error = np.abs(front.KI / exact.ellipse_k(case, front.phi_deg) - 1).max()
        print_row(shape, percent(front.error_estimate), percent(error))


if __name__ == "__main__":
    Path(sys.argv[2]).mkdir(exist_ok=True)
    estimates(*sys.argv[1:])
    tolerance()

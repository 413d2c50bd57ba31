"""The tables of the manual. Name studies to run only those."""

import tempfile
import time
from pathlib import Path

import numpy as np
from command import percent, print_header, print_row, run, run_studies

import crackfront
from crackfront.growth.laws import equations
from crackfront.growth.spectrum import marching, strip_yield
from crackfront.validation import gallery

HANDBOOK = "--method", "handbook"
PLATE = crackfront.example("surface").replace(material={"yield_strength": 400})
WALKER = {"law": "walker", "m": 0.5}
MODELS = {
    "`none`": {"model": "none"},
    "`wheeler`": {"model": "wheeler", "exponent": 1.5},
    "`willenborg`": {"model": "willenborg", "shut_off": 3},
    "`jono`": {"model": "jono"},
    "`strip-yield`": {"model": "strip-yield"},
    "`strip-yield`, `rpg`": {"model": "strip-yield", "level": "rpg"},
}


def under(case, interaction, **spectrum):
    return case.replace(load={"R": None, "spectrum": spectrum}, interaction=interaction)


def constant():
    plain = [run("grow", PLATE, *flags).result for flags in (HANDBOOK, ())]
    print_header("Model", "Handbook", "Finite elements", "Solves")
    for name, model in MODELS.items():
        case = under(PLATE, model, sequence=[0.1, 1])
        found = [run("grow", case, *flags).result for flags in (HANDBOOK, ())]
        gaps = (
            f"{100 * (f.cycles / p.cycles - 1):+.3f} %" for f, p in zip(found, plain, strict=True)
        )
        print_row(name, *gaps, f"{found[1].solves} of {plain[1].solves}")


def overload():
    """Cycles gained by one overload at R = 0: the least and the most, over when it comes."""
    case, peaks = PLATE.replace(growth=WALKER, stop={"a": 3}), (1.3, 1.6, 1.9)

    def life(model, peak, before=50_000):
        rows = (1, before), (peak, 1), (1, 1e9)
        blocks = [{"max": high, "min": 0, "cycles": cycles} for high, cycles in rows]
        return crackfront.grow(under(case, model, blocks=blocks), "handbook").cycles

    print_header("Model", *(f"Overload of {peak}" for peak in peaks))
    for name, model in MODELS.items():
        if model["model"] not in ("none", "jono"):
            plain, times = life(model, 1), range(50_000, 52_001, 500)
            gains = ([life(model, peak, before) - plain for before in times] for peak in peaks)
            print_row(name, *(f"{min(each):,.0f} to {max(each):,.0f}" for each in gains))


def riding():
    """The rows of Jono's table 3 for the steel HT80: the ranges, the small cycles, both ratios."""
    rows = (3.5, 12, 7.64, 0.99), (3.4, 26, 8.39, 0.90), (3.5, 48, 6.75, 0.93)
    rows += (3.5, 130, 4.10, 0.87), (10.7, 10, 2.58, 1.07), (9.8, 22, 2.58, 1.09)
    case = gallery.ellipse_in_block(1).replace(stop={"a": 2})
    print_header("Small range [MPa sqrt(m)]", "Small cycles", "Ours", "Theirs")
    for small, count, by_range, by_pair in rows:
        history = gallery.riding_cycles(41.6, small, count)
        pairs, ranges = (
            run("grow", under(case, {"model": "jono"}, sequence=history, counting=c), *HANDBOOK)
            for c in ("range-pair", "simple-range")
        )
        ours = ranges.result.passes / pairs.result.passes
        print_row(small, count, f"{ours:.1f}", f"{by_range / by_pair:.1f}")


def strip():
    ratios = -1, -0.5, 0, 0.3, 0.5, 0.7
    print_header("`alpha`", "Stress over flow", *(f"R = {r}" for r in ratios))
    for alpha in (1, 2, 3):
        for stress in (0.1, 0.3, 0.5):
            terms = equations.closure_terms(alpha, stress)
            levels = ((strip_yield.steady_level(r, stress, alpha, 0.005, False), r) for r in ratios)
            print_row(
                alpha, stress, *(f"{f - equations.opening_ratio(terms, r):+.3f}" for f, r in levels)
            )

    print_header(
        "Stride", "Finest bar", "Opening, alpha = 1, stress 0.05", "RPG, alpha = 2, stress 0.3"
    )
    usual = strip_yield.STRIDE, strip_yield.FINEST
    for shares in ((1, 1), (1 / 2, 1), (1, 1 / 4)):
        strip_yield.STRIDE, strip_yield.FINEST = np.multiply(usual, shares)
        level = strip_yield.steady_level.__wrapped__
        found = level(0, 0.05, 1, 0.005, False), level(0, 0.3, 2, 0.005, True)
        print_row(strip_yield.STRIDE, strip_yield.FINEST, *(f"{each:.3f}" for each in found))
    strip_yield.STRIDE, strip_yield.FINEST = usual


def _noise(folder, points):
    """Every point a turning point, with the peaks of a narrow band."""
    amplitudes = np.random.default_rng(0).rayleigh(0.12, points)
    loads = 0.7 + amplitudes * (-1) ** np.arange(points)
    with (path := Path(folder, f"{points}.txt")).open("w") as file:
        for piece in np.array_split(loads, 100):
            file.write("".join(f"{load:.5f}\n" for load in piece.tolist()))
    return str(path)


def speed():
    """Every cycle is taken by itself. The rate is of the whole call, in the best of three."""
    usual, marching.FEWEST_SKIPPED = marching.FEWEST_SKIPPED, np.inf
    history = np.random.default_rng(0).uniform(0.1, 1.3, 100_000).tolist()
    nasgro = {"law": "nasgro", "C": 2e-12, "p": 0.5, "q": 1, "K_c": 40, "threshold_1": 1}
    runs = [({}, "`none`"), ({}, "`willenborg`"), (nasgro, "`willenborg`")]
    runs += [(WALKER, name) for name in ("`willenborg`", "`wheeler`", "`jono`", "`strip-yield`")]
    print_header("Law", "Model", "Cycles", "Million cycles a second", "In the slowest run")
    for law, name in runs:
        case = under(PLATE.replace(growth={"C": 3e-13} | law), MODELS[name], sequence=history)
        crackfront.grow(case.replace(stop={"cycles": 10}), "handbook")  # compiles
        rates = []
        for _ in range(3):
            start = time.perf_counter()
            cycles = crackfront.grow(case, "handbook").cycles
            rates.append(cycles / (time.perf_counter() - start) / 1e6)
        print_row(case.growth.law, name, f"{cycles:,.0f}", f"{max(rates):.1f}", f"{min(rates):.1f}")
    marching.FEWEST_SKIPPED = usual


def scale():
    """One pass of a file through the command, under Willenborg's model."""
    print_header("Points", "Time", "Per million further points", "Peak memory")
    case = PLATE.replace(growth=WALKER | {"C": 1e-13})
    with tempfile.TemporaryDirectory() as folder:

        def timed(points):
            own = under(case, MODELS["`willenborg`"], file=_noise(folder, points))
            runs = [run("grow", own.replace(stop={"passes": 1}), *HANDBOOK) for _ in range(3)]
            return min(runs, key=lambda each: each.seconds)

        fewer, before = 100, timed(100)
        for points in (2_500_000, 5_000_000, 10_000_000):
            done = timed(points)
            rise = 1e6 * (done.seconds - before.seconds) / (points - fewer)
            fewer, before = points, done
            print_row(
                f"{points:,}", f"{done.seconds:.1f} s", f"{rise:.2f} s", f"{done.gigabytes:.2f} GB"
            )


def examples():
    print_header("Example", "Handbook", "Finite elements, ellipse", "Free front", "Solves")
    for name in ("flights", "waves"):
        closed, ellipse, free = (
            run("grow", crackfront.example(name), *flags).result
            for flags in (HANDBOOK, ("--shape", "ellipse"), ())
        )
        gaps = (percent(each.cycles / closed.cycles - 1, signed=True) for each in (ellipse, free))
        print_row(f"`{name}`", f"{closed.cycles:,.0f}", *gaps, free.solves)


if __name__ == "__main__":
    run_studies(constant, overload, riding, strip, speed, scale, examples)

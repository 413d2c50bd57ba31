"""Real parts: the time and the accuracy of `sif` at draft, beside another installation.

    python benchmarks/parts.py FOLDER WORK [OTHER]

FOLDER holds the parts' case files. WORK keeps each run, so that the benchmark can be resumed.
OTHER is the `crackfront` command of the installation to compare with.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from command import percent, print_header, print_row

OURS = Path(sys.executable).with_name("crackfront")
LARGE = "crankshaft", "inch_plate", "yoke", "pump_housing", "knuckle"
SMALL = "shaft", "bracket", "flange", "screw"


def label_of(name):
    return name.replace("_", " ").capitalize()


def solved(command, case, quality, kept):
    """Return the seconds, the unknowns, K_I and the error estimate of one run."""
    if not kept.exists():
        start = time.perf_counter()
        words = [command, "sif", case, "--quality", quality, "--json"]
        result = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
        [front] = result["fronts"]
        run = {"K": front["KI"], "est": front["error_estimate"], "dofs": result["dofs"]}
        kept.write_text(json.dumps(run | {"seconds": time.perf_counter() - start}))
    return json.loads(kept.read_text())


def gap(run, reference):
    """Return the greatest difference in K_I, as the error estimate reckons it."""
    ours, other = np.array(run["K"]), np.array(reference["K"])
    return (np.abs(ours - other) / np.maximum(np.abs(other), np.abs(other).max() / 3)).max()


def main(folder, work, other=None):
    Path(work).mkdir(exist_ok=True)
    print_header(
        *("Part", "Unknowns", "Time", "Gap to fine", "Estimated error"),
        *(("The other's time", "Ratio", "The other's gap") if other else ()),
    )
    ratios = []
    for name in (*LARGE, *SMALL):
        case = Path(folder, f"{name}.toml")
        draft, fine = (
            solved(OURS, case, q, Path(work, f"{name}.{q}.json")) for q in ("draft", "fine")
        )
        cells = [f"{draft['dofs']:,}", f"{draft['seconds']:.1f} s"]
        cells += [percent(gap(draft, fine)), percent(draft["est"])]
        if other:
            before = solved(other, case, "draft", Path(work, f"{name}.other.json"))
            ratios.append(before["seconds"] / draft["seconds"])
            cells += [f"{before['seconds']:.1f} s", f"{ratios[-1]:.1f}", percent(gap(before, fine))]
        print_row(label_of(name), *cells)
    if other:
        print(f"\nGeometric mean of the first five ratios: {np.exp(np.log(ratios[:5]).mean()):.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

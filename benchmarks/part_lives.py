"""Real parts: the time of a step and of a life at draft, to the first wall that the crack reaches.

    python benchmarks/part_lives.py FOLDER WORK

FOLDER holds the parts' case files. WORK keeps each run, so that the benchmark can be resumed.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from command import print_header, print_row, write_case
from parts import LARGE, OURS, label_of

import crackfront

# The event's name goes by the way that the wall runs. In these, c crosses the thickness first.
EVENTS = {"inch_plate": "edge_breakout", "pump_housing": "edge_breakout"}


def grown(folder, work, name):
    """Return the seconds at which the command printed each row of the history, and at its end."""
    kept, file = Path(work, f"{name}.life.json"), Path(work, f"{name}.life.toml")
    if not kept.exists():
        stop = {"a": None, "event": EVENTS.get(name, "breakthrough")}
        write_case(crackfront.load_case(Path(folder, f"{name}.toml")).replace(stop=stop), file)
        start, pipe = time.perf_counter(), subprocess.PIPE
        words = [OURS, "grow", file, "--quality", "draft"]
        with subprocess.Popen(words, stdout=pipe, stderr=subprocess.STDOUT, text=True) as run:
            lines = [(time.perf_counter() - start, line) for line in run.stdout]
        if run.returncode:
            raise RuntimeError("".join(line for _, line in lines))
        kept.write_text(json.dumps(lines))
    lines = json.loads(kept.read_text())
    return [seconds for seconds, line in lines if " %  " in line], lines[-1][0]


def main(folder, work):
    Path(work).mkdir(exist_ok=True)
    print_header(
        "Part", "First solve", "Steps", "Median step", "Over the first solve", "Longest", "Life"
    )
    for name in LARGE:
        rows, life = grown(folder, work, name)
        first, steps = rows[0], np.diff(rows)
        cells = f"{first:.0f} s", len(steps), f"{np.median(steps):.1f} s"
        ratio = f"{np.median(steps) / first:.2f}"
        print_row(label_of(name), *cells, ratio, f"{steps.max():.0f} s", f"{life:.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])

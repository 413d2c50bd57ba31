"""The tables of the manual. Name studies to run only those."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from command import percent, print_header, print_row, run, run_studies, write_case

import crackfront
from crackfront.validation import gallery

EXAMPLES = "weld_life", "hole_life", "merging", "leak"
DRAFT, HANDBOOK = ("--quality", "draft"), ("--method", "handbook")


def milestones(result):
    return {event.name: event.cycles for event in result.events} | {
        result.stop_reason: result.cycles
    }


def halving():
    print_header(
        "Example", "To", "Cycles at draft", "Half the step", "Half the ligament", "At default"
    )
    for name in EXAMPLES:
        case = crackfront.example(name)
        cases = case, case.replace(front={"step": 0.5}), case.replace(front={"last_ligament": 0.01})
        first, *others = (run("grow", each, *DRAFT).result for each in cases)
        others.append(run("grow", case).result)
        for result in (first, *others):
            assert np.diff([row.area for row in result.history]).min() >= 0, "the area shrank"
        for event, cycles in milestones(first).items():
            gaps = (percent(milestones(each)[event] / cycles - 1, signed=True) for each in others)
            print_row(f"`{name}`", f"`{event}`", f"{cycles:,.0f}", *gaps)


def methods():
    """From the handbook to the free front by one change at a time: first K, then the shape."""
    example = crackfront.example
    cases = {
        "`surface`": example("surface"),
        "`leak`": example("leak"),
        "`hole_life`, by `newman-raju`": example("hole_life").replace(
            handbook={"solution": "newman-raju"}
        ),
        "`merging`": example("merging"),
        "`weld_life`, ground flush": example("weld_life").replace(body={"cap_height": 0}),
    }
    print_header("Case", "Free front", "Handbook", "Gap", "From the source of K", "From the shape")
    for name, case in cases.items():
        case = case.replace(stop={"a": None, "event": "breakthrough"})
        free, ellipse, closed = (
            run("grow", case, *flags).result.cycles
            for flags in ((), ("--shape", "ellipse"), HANDBOOK)
        )
        gaps = closed / free, closed / ellipse, ellipse / free
        print_row(name, f"{free:,.0f}", f"{closed:,.0f}", *(percent(g - 1, True) for g in gaps))


def tips():
    """Why the ellipse at a hole is so far from the free front."""
    case = crackfront.example("hole_life").replace(stop={"event": "breakthrough"})
    print_header("An ellipse, driven by", "Cycles to breakthrough")
    for force in ("local", "rms"):
        driven = case.replace(growth={"driving_force": force})
        print_row(force, f"{run('grow', driven, *DRAFT, '--shape', 'ellipse').result.cycles:,.0f}")


def rules():
    case = crackfront.example("surface").replace(
        stop={"a": None, "c": 25}, crack={"a": 5, "c": 6}, material={"yield_strength": 300}
    )
    runs = {"Finite elements, free front": run("grow", case).result}
    for rule in ("immediate", "johnson", "peterson-vroman", "gotoh"):
        ruled = case.replace(handbook={"breakthrough": rule})
        runs[f"`{rule}`"] = run("grow", ruled, *HANDBOOK).result
    print_header("`breakthrough`", "Cycles to breakthrough", "From there to c = 25 mm")
    for name, result in runs.items():
        through = milestones(result)["breakthrough"]
        print_row(name, f"{through:,.0f}", f"{result.cycles - through:,.0f}")


def through():
    """The closed forms that only a through crack uses, against finite elements."""
    tube = crackfront.example("leak").replace(body={"length": 1000})
    cases = {
        f"`folias`, Ri/t = {radius / 10:g}, c/sqrt(Ri t) = {ratio:g}": tube.replace(
            body={"inner_radius": radius},
            crack={"type": "through", "a": None, "c": ratio * (10 * radius) ** 0.5},
        )
        for radius, ratio in ((50, 0.5), (50, 2), (200, 0.5), (200, 2))
    }
    plate = gallery.cracked_plate({"type": "through", "c": 15}, 200, 10, 400)
    cases["`worse-face`, c/t = 1.5, bending = tension"] = plate.replace(load={"bending": 100})
    print_header("Solution and crack", "Against the mean K", "Against the highest K")
    for name, case in cases.items():
        front = run("sif", case).result.fronts[0]
        gaps = (front.KI_handbook[0] / k - 1 for k in (front.KI.mean(), front.KI.max()))
        print_row(name, *(percent(gap, signed=True) for gap in gaps))


def resume():
    case = crackfront.example("merging")
    whole = run("grow", case, *DRAFT)
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, source := Path(folder, "case.toml"))
        command = [
            Path(sys.executable).with_name("crackfront"),
            "grow",
            source,
            *DRAFT,
            "-o",
            folder,
        ]
        child = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        time.sleep(whole.seconds / 2)
        child.kill()
        child.wait()
        kept = len(crackfront.load_result(folder).history)
        subprocess.run([*command, "--resume"], capture_output=True, check=True)
        gap = crackfront.load_result(folder).cycles / whole.result.cycles - 1
    print(
        f"\nKilled after {kept} of {len(whole.result.history)} rows; the life differs by {gap:g}."
    )


if __name__ == "__main__":
    run_studies(halving, methods, tips, rules, through, resume)

"""K and lives from uncracked models that CalculiX has solved, beside those of the native bodies.

python benchmarks/round_trips.py WORK [NAME ...]

WORK keeps the models and each finished run, so a run that is cut short goes on.
"""

import sys
from pathlib import Path

import numpy as np
import user_models as models
from command import percent, print_header, print_row, run

import crackfront

AXES = {"normal": [0, 0, 1], "depth_direction": [0, 1, 0]}
COMMON = {
    "units": "mm-MPa",
    "material": {"E": models.E, "nu": models.NU, "expansion": models.EXPANSION},
    "growth": {"law": "paris", "C": 1e-11, "n": 3, "units": "m-MPa"},
}
LABELS = {"hole": "Plate with a hole", "t_joint": "T-joint", "shaft": "Shouldered shaft"}
STATES = {"states": [{"pull": 1, "bend": 0.2}, {"pull": 0.1}, {"pull": 0.5, "bend": 1}, {}]}


def steps(depth, start=0.0):
    """Return tension, bending, and a cooled face at y = `start`, over a wall of this depth."""
    return [
        {"stress": lambda points: 100},
        {"stress": lambda points: 80 * (1 - 2 * (points[..., 1] - start) / depth)},
        {"warming": lambda points: -150 * np.clip(1 - (points[:, 1] - start) / depth, 0, 1) ** 2},
    ]


def cooling(depth):
    depths = np.linspace(0, depth, 81)
    rows = [[-100, -150], *np.column_stack([depths, -150 * (1 - depths / depth) ** 2]).tolist()]
    return {"temperature": {"table": [*rows, [100, 0]]}}


def bodies(work):
    """Yield each body's name, its mesher and steps, its native case, and the crack's place."""
    plain = {"pull": {"tension": 100}, "bend": {"bending": 80}}
    hole = {"type": "plate_with_hole", "width": 40, "thickness": 5, "length": 120}
    native = {"body": hole | {"hole_diameter": 10}, "crack": {"type": "corner", "a": 1, "c": 1}}
    loads = plain | {"heat": cooling(5)}
    yield "hole", models.holed_plate, steps(5), native | {"stop": {"a": 3}}, loads, [5, 0, 0]

    joint = {"type": "t_joint", "width": 30, "thickness": 10, "length": 150, "toe_radius": 2}
    joint |= {"attachment_thickness": 8, "attachment_height": 26, "weld_leg": 6}
    native = {"body": joint, "crack": {"type": "surface", "a": 1, "c": 2}, "stop": {"a": 4}}
    yield "t_joint", models.t_joint, steps(10), native, plain | {"heat": cooling(10)}, [0, 0, 0]

    models.write_shaft(file := work / "shaft.brep")
    place = [0, -12 + 2 * np.cos(0.25), 2 * np.sin(0.25)]
    crack = {"type": "surface", "a": 1, "c": 1.5, "position": place, **AXES}
    native = {"body": {"type": "cad", "file": str(file)}, "crack": crack, "stop": {"a": 4}}
    pull, bend = 100 * np.pi * 10**2, 80 * np.pi * 10**3 / 4

    def ends(key, vector):
        pairs = ((40, vector), (-50, [-each for each in vector]))
        return {"traction": [{"faces": {"z": z}, key: own} for z, own in pairs]}

    def foot_and_head(stress, ratio):
        return {"stress": lambda p: stress(p) * np.where(p[..., 2] > 0, ratio, 1)}

    own = steps(20, -10)
    own[:2] = (
        foot_and_head(own[0]["stress"], 1 / 1.5**2),
        foot_and_head(own[1]["stress"], 1 / 1.5**4),
    )
    heat = cooling(20)
    for row in heat["temperature"]["table"]:
        row[0] -= 10 + place[1]
    loads = {"pull": ends("force", [0, 0, pull]), "bend": ends("moment", [-bend, 0, 0])}
    yield "shaft", models.shaft, own, native, loads | {"heat": heat}, place


def variants(cases):
    """Return the three kinds of load: one step, two in a mission, and the thermal step."""
    two = {name: cases[name] for name in ("pull", "bend")}
    return {
        "One step": cases["pull"],
        "Two steps": {"case": two, "spectrum": STATES},
        "Thermal step": cases["heat"],
    }


def kept(path, analysis, case, *flags):
    if not path.exists():
        path.write_text(run(analysis, case, *flags).result.model_dump_json())
    return crackfront.load_result(path)


def answers(path, tables, loads, words):
    """Return K and the life. Heat alone would arrest the crack, so its life has tension too."""
    case = crackfront.Case(**COMMON, **tables, load=variants(loads)[words])
    k = kept(path.with_suffix(".sif.json"), "sif", case)
    if words == "Thermal step":
        case = case.replace(load={"case": {"pull": loads["pull"]}})
    return k, kept(path.with_suffix(".life.json"), "grow", case, "--quality", "draft")


def gap(ours, native):
    """Return the greatest difference along the front, over the native front's highest K."""
    along = (np.linspace(0, 1, len(each.KI)) for each in (native, ours))
    return np.abs(np.interp(*along, ours.KI) - native.KI).max() / np.abs(native.KI).max()


def main(work, *names):
    (work := Path(work).absolute()).mkdir(exist_ok=True)
    print_header("Body", "Elements", "Load", "K", "Life", "K of the deck, solved as it is")
    for name, mesher, own_steps, native, loads, place in bodies(work):
        for bricks in (False, True) if name in (names or [name]) else ():
            mesh, kind = mesher(bricks), "bricks" if bricks else "tetrahedra"
            deck = models.write_deck(work / f"{name}_{kind}.inp", mesh, own_steps)
            result = str(models.solve(deck))
            crack = native["crack"] | {"position": place, **AXES}
            imported = native | {"body": {"type": "mesh", "file": str(deck)}, "crack": crack}
            fields = {n: {"field": {"file": result, "step": s}} for s, n in enumerate(loads, 1)}
            decks = variants({n: {"deck": {"step": s}} for s, n in enumerate(loads, 1)})
            for number, words in enumerate(decks):
                k, life = answers(work / f"{name}_{number}", native, loads, words)
                path = work / f"{name}_{kind}_{number}"
                ours, its = answers(path, imported, fields, words)
                case = crackfront.Case(**COMMON, **imported, load=decks[words])
                solved = kept(path.with_suffix(".deck.json"), "sif", case)
                print_row(
                    *(LABELS[name], kind, words),
                    percent(gap(ours.fronts[0], k.fronts[0])),
                    percent(its.cycles / life.cycles - 1, signed=True),
                    percent(gap(solved.fronts[0], k.fronts[0])),
                )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The report: one HTML page that holds all that it needs."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any

from crackfront.core.arrays import Floats
from crackfront.model.notices import gravest_first
from crackfront.model.result_text import distinct_fronts, fronts_by_step, peak_words, title_of
from crackfront.model.results import AssessmentDocument, CrackDocument, GrowthDocument, SifDocument
from crackfront.model.tables.materials import MATERIALS, NOT_DESIGN_DATA
from crackfront.text import verdict
from crackfront.text.summaries import Summary, front_summary, history_summary, strength_summary
from crackfront.views import plots, shapes
from crackfront.views.figures import optional_figures
from crackfront.views.inputs import inputs_of
from crackfront.views.layout import Layout
from crackfront.views.scene import BODY_COLOUR, EYES, FACE_COLOUR, Scene, whole_box
from crackfront.views.sketch import sketch
from crackfront.views.web_page import pack, render_page

_MOST_FRONT_TABLES = 4


def report_of(layout: Layout, scene: Scene) -> str:
    """Return the HTML of a result's report, with its figures and 3D view embedded."""
    result = layout.result
    figures = {
        "sketch": sketch(layout),
        "first": plots.first_front(result),
        "surface": shapes.fracture_surface(layout),
    }
    if isinstance(result, GrowthDocument):
        figures |= {
            "life": plots.size_against_cycles(result),
            "K": plots.k_along_front(result),
            "shape": shapes.shape_evolution(result),
        }
    elif isinstance(result, AssessmentDocument):
        figures["strength"] = plots.strength_against_size(result)
    figures |= {name: draw(result) for name, draw in optional_figures(result).items()}
    curves = fronts_by_step(result)[0][0].handbook
    named = result.case.material.name
    return render_page(
        "report.html",
        ["webgl.js", "viewer.js"],
        result=result,
        title=title_of(result),
        peak=peak_words(result),
        method_line=verdict.method_line(result),
        findings=sorted(verdict.findings(result), key=lambda line: not line.is_main),
        error=verdict.estimated_error(result),
        spectrum=result.spectrum and verdict.spectrum_text(result, result.spectrum).split("\n"),
        notices=gravest_first([*result.notices, *layout.notices]),
        inputs=inputs_of(result.case),
        figures={name: figure.untitled().as_address() for name, figure in figures.items()},
        curves=curves,
        tables=list(_tables(result)),
        material=named and f"{MATERIALS[named].source}. {NOT_DESIGN_DATA}",
        scene=_for_page(scene),
        today=date.today().isoformat(),
    )


def _tables(result: CrackDocument) -> Iterator[tuple[str, Summary]]:
    if isinstance(result, SifDocument):
        for index, name in distinct_fronts(result)[:_MOST_FRONT_TABLES]:
            yield name.capitalize(), front_summary(result, result.fronts[index])
    else:
        yield (
            "",
            history_summary(result)
            if isinstance(result, GrowthDocument)
            else strength_summary(result),
        )


def _for_page(scene: Scene) -> dict[str, Any]:
    """Pack a scene as JSON for the page's viewer.

    Points are measured from the crack, in its own size, since single precision must hold them.
    """
    reach = scene.half_sizes.max()

    def packed(shapes: Floats) -> dict[str, Any]:
        return pack(shapes, scene.centre, reach)

    cutaway, (centre, half_sizes) = scene.cutaway, whole_box(scene)
    return {
        "unit": scene.unit,
        "reach": reach,
        "crack": {"centre": [0, 0, 0], "half": (scene.half_sizes / reach).tolist()},
        "whole": {
            "centre": ((centre - scene.centre) / reach).tolist(),
            "half": (half_sizes / reach).tolist(),
        },
        "eyes": EYES,
        "colours": {"body": BODY_COLOUR, "face": FACE_COLOUR},
        "surface": packed(scene.surface),
        "edges": packed(scene.edges),
        "near": packed(scene.near),
        "nearEdges": packed(scene.near_edges),
        "snapshots": [
            {"label": m.label, "cycles": m.cycles, "stays": m.stays, "number": m.number}
            | {"fronts": packed(m.fronts), "face": packed(m.face)}
            for m in scene.snapshots
        ],
        "scales": {
            show: asdict(scale) | {"ticks": list(scale.ticks.items())}
            for show, scale in scene.scales.items()
        },
        "cutaway": cutaway
        and {
            "faces": packed(cutaway.corners),
            "crack": packed(cutaway.crack_faces),
            "lines": packed(cutaway.mesh_lines),
            "note": cutaway.note,
        },
    }

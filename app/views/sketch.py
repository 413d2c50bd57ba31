"""The dimensioned sketch of a case: two views of the body, and the first cracks to scale."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crackfront.core.arrays import Floats
from crackfront.model.case import Case, unit_of
from crackfront.model.geometry.frame import rolled
from crackfront.model.geometry.front import Front
from crackfront.model.result_text import shown_value
from crackfront.model.tables.base import Table
from crackfront.views.canvas import ACCENT, Canvas, canvas_for
from crackfront.views.drafting import Sheet
from crackfront.views.joint_sketches import JointSketch
from crackfront.views.layout import Layout
from crackfront.views.shapes import draw_section

_MOST_DIMENSIONED = 3


def sketch(layout: Layout, with_values: bool = True) -> Canvas:
    """Draw the body and its first cracks. Without values, the dimensions name the keys alone."""
    label = partial(_label, layout.result.case) if with_values else lambda _, key: key
    figure = canvas_for(layout.result, 5.6)
    views = figure.subplot_mosaic(
        [["side", "section"], ["crack", "crack"]], width_ratios=[12, 7.8], height_ratios=[1.3, 1]
    )
    body = JointSketch(layout, label)
    body.draw(views["side"], views["section"])
    body.name_conditions(views["section"])
    _draw_cracks(views["crack"], layout, label)
    return figure


def _label(case: Case, table: Table, key: str) -> str:
    value = getattr(table, key)
    if value is None:
        value = case.body.implied_keys().get(key)
        value = float(f"{value:.4g}") if isinstance(value, float) else value
    if not isinstance(value, float | int | str):
        return key.replace("residual", "residual stress")
    times = " x spectrum" if table is case.load and case.load.spectrum else ""
    return f"{key} = {shown_value(value)} {unit_of(case, table, key)}".rstrip() + times


def _draw_cracks(axes: Axes, layout: Layout, label: Callable[[Any, str], str]) -> None:
    step, case = layout.steps[0], layout.result.case
    outlines = layout.outlines(step)
    points = np.concatenate(outlines)
    box = np.array([points.min(axis=0), points.max(axis=0)])
    if any(getattr(table, "depth", None) for table in case.cracks) and _is_near_face(box):
        box[0, 1] = min(box[0, 1], 0)
    low, high = layout.box_round(box, 0.25)
    spare = np.array([max(0.0, 3 * (high - low)[1] - (high - low)[0]) / 2, 0])
    title = f"The crack{'s' if len(outlines) > 1 else ''} at the start, to scale"
    if not step.is_flat:
        title += ", seen along the first one's normal" if outlines[1:] else ", seen along z"
    sheet = Sheet(axes, title, low - spare, high + spare)
    draw_section(axes, layout.loops, outlines)
    for line in step.lines:
        axes.plot(*line.T, color=ACCENT, linewidth=1.6)

    tables = list(case.cracks)
    if case.body.has_fastener_hole:  # there, one table may stand for two cracks
        tables = [table for table in tables for _ in range(table.count or 1)]
    fronts = {front.placement.crack: front for front in reversed(layout.first)}
    for number, table in enumerate(tables[:_MOST_DIMENSIONED]):
        if not step.is_flat and (number or table.type == "scan"):
            continue  # it is seen at a slant
        if number in fronts and not (number and table is tables[number - 1]):
            gap = 0.09 * (high - low)[1]
            _dimension_crack(sheet, layout, table, fronts[number], partial(label, table), gap)


def _is_near_face(box: Floats) -> bool:
    return bool(box[0, 1] < 1.5 * np.ptp(box, axis=0).max())


def _dimension_crack(
    sheet: Sheet, layout: Layout, table: Any, front: Front, label: Callable[[str], str], gap: float
) -> None:
    size, placement = layout.unit.size, front.placement
    root, arms = placement.root / size, (front.flat_outline - placement.root) / size

    def at(x: float, y: float) -> Floats:
        """Return a point by its offsets from the crack's origin, on a wall that may curve."""
        return rolled(root + np.array([x, y]), placement.bend * size)

    sense = 1 if arms[:, 0].max() > -0.5 * arms[:, 0].min() else -1
    top = min(arms[:, 1].min(), 0)
    if table.type == "points":
        (left, _), (right, deepest) = arms.min(axis=0), arms.max(axis=0)
        texts = [f"{extent:.4g} {layout.unit.name}" for extent in (right - left, deepest - top)]
        sheet.dimension(texts[0], at(left, top), at(right, top), (0, -gap))
        sheet.dimension(texts[1], at(right, top), at(right, deepest), (gap, 0))
        return
    if hasattr(table, "c"):
        height = 0 if table.type in ("bore", "embedded") else top
        ends = at(0, height), at(sense * table.c, height)
        sheet.dimension(label("c"), *ends, (0, top - height - gap))
    if hasattr(table, "a"):
        is_at_edge = table.type in ("corner", "bore")
        shift = -sense * gap if is_at_edge else 0
        is_cut_short = arms[:, 1].max() < -0.99 * top  # as by a countersink
        tip = at(0, -table.a if is_cut_short else table.a)
        sheet.dimension(label("a"), at(0, 0), tip, (shift, 0), (-sense, 0))
    unseen = ["offset"] if getattr(table, "offset", 0) else []
    if getattr(table, "depth", None):
        if getattr(table, "tilt", None) or at(0, -table.depth)[1] < sheet.axes.get_ylim()[1]:
            unseen.append("depth")
        else:
            sheet.centre_line(at(-table.c, -table.depth), at(table.c, -table.depth))
            shift = sense * (table.c + gap)
            sheet.dimension(label("depth"), at(0, -table.depth), at(0, 0), (shift, 0))
    if unseen:
        words = "\n".join(["centre at", *map(label, unseen)])
        sheet.text(words, at(0, arms[:, 1].max() + gap / 3), (0, 1))

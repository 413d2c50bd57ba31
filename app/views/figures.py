"""The plots of each kind of result, by name."""

from collections.abc import Callable
from typing import Any

from crackfront.core.errors import InputError
from crackfront.model.results import Document
from crackfront.model.tables.error_messages import wrong_choice
from crackfront.views import counts, diagram, plots, shapes, sweep_plots
from crackfront.views.canvas import Canvas
from crackfront.views.layout import Layout
from crackfront.views.sketch import sketch

_DRAWINGS: dict[str, Callable[[Any], Canvas]] = {
    "surface": lambda result: shapes.fracture_surface(Layout(result)),
    "sketch": lambda result: sketch(Layout(result)),
}
FIGURES: dict[str, dict[str, Callable[[Any], Canvas]]] = {
    "sif": {"K": plots.k_along_front, **_DRAWINGS},
    "grow": {
        "life": plots.size_against_cycles,
        "K": plots.k_along_front,
        "handbook": plots.first_front,
        "shape": shapes.shape_evolution,
        **_DRAWINGS,
    },
    "assess": {
        "strength": plots.strength_against_size,
        "handbook": plots.first_front,
        **_DRAWINGS,
    },
    "fit": {"rates": plots.rates_against_range},
    "count": {"cycles": counts.range_against_mean},
    "sweep": {"trend": sweep_plots.trend, "distribution": sweep_plots.distribution},
}
"""The plots of each kind of result, the main one first."""


def optional_figures(result: Document) -> dict[str, Callable[[Any], Canvas]]:
    """Return the plots that this result has beyond those of its kind."""
    figures: dict[str, Callable[[Any], Canvas]] = {}
    if getattr(result, "states", None):
        figures["states"] = plots.k_against_states
    if fad := getattr(result, "fad", None):
        figures["fad"] = diagram.diagram
        if fad.tolerable:
            figures["tolerable"] = diagram.tolerable_sizes
    return figures


def figure_of(result: Document, name: str | None = None) -> Canvas:
    """Draw the result's plot of this name, or by default its main one."""
    figures = FIGURES[result.kind] | optional_figures(result)
    if name is None and getattr(result, "seed", None) is not None:
        name = "distribution"
    if name is not None and name not in figures:
        raise InputError(wrong_choice("plot", name, list(figures)))
    return figures[name or next(iter(figures))](result)

"""The files that are made from a result, beside its JSON document."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from crackfront.core.files import write_atomically
from crackfront.exports import paraview
from crackfront.exports.saving import K_TABLE
from crackfront.exports.spreadsheet import write_csv
from crackfront.model.notices import Notice, NoticeKind
from crackfront.model.results import (
    CountDocument,
    CrackDocument,
    Document,
    FitDocument,
    GrowthDocument,
    Show,
    SweepDocument,
)
from crackfront.text.result_tables import table_of, tables_of
from crackfront.views.figures import figure_of, optional_figures
from crackfront.views.layout import Layout
from crackfront.views.rendering import RenderRequest, render
from crackfront.views.report import report_of
from crackfront.views.scene import scene_of

_PLOTS = {
    "sif": ["K"],
    "grow": ["K", "life"],
    "assess": ["strength"],
    "fit": ["rates"],
    "count": ["cycles"],
    "sweep": ["trend"],
}
_PICTURES: dict[str, Show] = {"fronts.png": "k", "stress.png": "stress"}


def write_files(result: Document, folder: Path) -> tuple[Notice, ...]:
    """Write the tables, then the pictures, and return a notice for whatever was left out."""
    for name in tables_of(result):
        write_csv(table_of(result, name), folder / f"{name}.csv")
    if isinstance(result, FitDocument):
        (folder / "growth.toml").write_text(result.block, encoding="utf-8")
    if isinstance(result, SweepDocument) and result.k_table:
        write_atomically(folder / K_TABLE, [result.k_table.model_dump_json()])
    if isinstance(result, FitDocument | CountDocument | SweepDocument):
        _write_plots(result, folder)
        return ()
    _write_model(result, folder)

    layout = Layout(result)
    scene = scene_of(layout, result.solution)
    pictures = {folder / name: show for name, show in _PICTURES.items() if show in scene.scales}
    with ThreadPoolExecutor(1) as beside:
        drawing = beside.submit(render, RenderRequest(scene, pictures))
        _write_plots(result, folder)
        if isinstance(result, GrowthDocument):
            paraview.write_series(layout, folder / "growth.pvd")
        (folder / "report.html").write_text(report_of(layout, scene), encoding="utf-8")
    notices = list(layout.notices)
    if fault := drawing.result():
        names = " and ".join(path.name for path in pictures if not path.exists())
        notices.append(
            NoticeKind.MISSING_OUTPUT.notice(f"Every file is complete but {names}. {fault}")
        )
    return tuple(notices)


def _write_plots(result: Document, folder: Path) -> None:
    names = [*_PLOTS[result.kind], *optional_figures(result)]
    if isinstance(result, SweepDocument) and result.seed is not None:
        names.append("distribution")
    for name in names:
        figure_of(result, name).write(folder / f"{name}.png")


def _write_model(result: CrackDocument, folder: Path) -> None:
    paraview.write_fronts(result, result.fronts, folder / "fronts.vtu")
    if result.surfaces:
        paraview.write_surfaces(result, folder / "surface.vtu")
    if field := result.solution:
        paraview.write_solution(field, folder / "solution.vtu")
    if field and field.model:
        from crackfront.exports.deck import write_deck
        from crackfront.exports.msh import write_msh

        write_deck(result, field, field.model, folder / "cracked.inp")
        write_msh(field, field.model, folder / "cracked.msh")

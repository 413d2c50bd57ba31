"""The verification manual: the studies' findings as pages of Markdown."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from crackfront.core.errors import InputError
from crackfront.core.files import write_atomically
from crackfront.core.versions import __version__, library_versions
from crackfront.validation.contents import PAGES, Page
from crackfront.validation.study import Check, Findings, Scope, Table, percent

INDEX = "README.md"


def missed_text(findings: Findings) -> str:
    """Say how many of a study's checks were missed."""
    judged = [check for check in findings.checks if check.tolerance is not None]
    if missed := sum(check.is_missed for check in judged):
        return f"{missed} of {len(judged)} missed"
    return f"all {len(judged)} met" if judged else "no check"


class _Entry(NamedTuple):
    """One study as the manual has it."""

    row: str
    """Its line in the index's table."""
    section: str


def write_manual(found: Mapping[str, Findings], scope: Scope, folder: Path) -> None:
    """Write the manual's index, pages and pictures to a folder, from the findings by study.

    Studies that the folder's manual has, and that were not run, stay as they are.
    """
    from crackfront.validation.plots import figure_of  # Matplotlib loads on first use

    try:
        pages = {page: _entries(page, found, scope, folder) for page in PAGES}
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / INDEX, ["\n\n".join(_index(pages))])
        for page, entries in pages.items():
            if entries:
                write_atomically(folder / f"{page.name}.md", ["\n\n".join(_page(page, entries))])
        for name, each in found.items():
            if each.panels:
                figure_of(each).write(folder / f"{name}.png")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from error


def is_manual_page(path: Path) -> bool:
    """Tell whether a file is a page that `write_manual` wrote."""
    text = path.read_bytes()[:400] if path.is_file() else b""
    return b"Written by `crackfront validate" in text or b"[the verification manual](" in text


def _entries(page: Page, found: Mapping[str, Findings], scope: Scope, folder: Path) -> list[_Entry]:
    entries = _written(page, folder)
    names = [study.__name__ for study in page.studies]
    for name in found.keys() & names:
        each = found[name]
        link = f"[{each.title}]({page.name}.md#{_anchor(each.title)})"
        row = _row([link, each.kind, missed_text(each), each.headline])
        entries[name] = _Entry(row, "\n\n".join(_section(name, each, scope)))
    return [entries[name] for name in names if name in entries]


def _written(page: Page, folder: Path) -> dict[str, _Entry]:
    """Read back the studies that a page holds, by name."""
    paths = folder / INDEX, folder / f"{page.name}.md"
    if not all(path.is_file() for path in paths):
        return {}
    index, text = (path.read_text("utf-8", "replace") for path in paths)
    entries = {}
    for section in re.split(r"^(?=## )", text, flags=re.MULTILINE):
        if start := re.match(r"## (.*)\n\nStudy `(\w+)`", section):
            link = f"| [{start[1]}]({page.name}.md#"
            if row := next((line for line in index.splitlines() if line.startswith(link)), None):
                entries[start[2]] = _Entry(row, section.strip())
    return entries


def _index(pages: Mapping[Page, Sequence[_Entry]]) -> Iterator[str]:
    versions = ", ".join(f"{name} {number}" for name, number in library_versions().items())
    yield "# Verification manual"
    yield _wrapped(
        f"Written by `crackfront validate`, last with {versions}. No constant is fitted to the "
        "data that judge it, and every miss is shown."
    )
    header = _table(Table(["Study", "Reference", "Checks", "Finding"], []))
    yield "\n".join([header, *(each.row for entries in pages.values() for each in entries)])


def _anchor(title: str) -> str:
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def _page(page: Page, entries: Sequence[_Entry]) -> Iterator[str]:
    yield f"# {page.title}"
    yield _wrapped(f"Part of [the verification manual]({INDEX}). {page.opening}")
    yield from (each.section for each in entries)


def _section(name: str, findings: Findings, scope: Scope) -> Iterator[str]:
    yield f"## {findings.title}"
    extent = "in full" if scope.is_full else "in the quick set"
    source = f" Source: {findings.source}." if findings.source else ""
    yield _wrapped(
        f"Study `{name}`, run {extent} by crackfront {__version__}. "
        f"Reference: {findings.kind}.{source}"
    )
    if findings.panels:
        yield f"![{findings.title}]({name}.png)"
    for part in findings.parts or [findings.headline]:
        if isinstance(part, str):
            yield _wrapped(part)
        else:
            yield _table(part if isinstance(part, Table) else _table_of_checks(part))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cell.replace('|', '/') for cell in cells)} |"


def _table(table: Table) -> str:
    return "\n".join(map(_row, [table.header, ["---"] * len(table.header), *table.rows]))


def _table_of_checks(checks: Sequence[Check]) -> Table:
    def value(number: float, unit: str) -> str:
        return f"{number:{',.0f' if unit == 'cycles' else '.4g'}} {unit}".strip()

    rows = []
    for each in checks:
        error, tolerance = _error_text(each), _tolerance_text(each)
        values = (value(number, each.unit) for number in (each.reference, each.ours))
        rows.append(
            [each.case, *values, f"**{error}, missed**" if each.is_missed else error, tolerance]
        )
    return Table(["Case", "Reference", "Ours", "Error", "Tolerance"], rows)


def _error_text(check: Check) -> str:
    if check.tolerance == 0 and not check.is_missed:
        return "no excess"
    return percent(check.error, 2, "+") if check.is_relative else f"{check.error:+.3g}"


def _tolerance_text(check: Check) -> str:
    if check.tolerance is None:
        return "none"
    if check.tolerance == 0:
        return "at most the reference"
    return f"{100 * check.tolerance:.3g} %" if check.is_relative else f"{check.tolerance:g}"

"""The figures-only copy of a user's own workbook."""

from __future__ import annotations

from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.files import read_file
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.engine.steady import is_steady
from xlrisk.sheets.garbage import rarely_collected
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.read_back import read_back
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.templates.catalogue import open_template
from xlrisk.templates.frozen import make_figures_only
from xlrisk.templates.template import Headline
from xlrisk.templates.updating.opened import Opened

_HEADLINE = ("Headline_VaR", "Headline_ES")


@rarely_collected()
def freeze(path: Path, name: str = "") -> tuple[bytes, Headline]:
    """The template's tabs are calculated anew. The user's formulas keep their stored values, if current."""
    template, opened = open_template(read_file(path), name or path.name)
    opened.refuse_frozen(" already")
    book = opened.book
    calculator = Calculator(book, may_keep=lambda _: True)
    stored = [_stored(book, area) for area in map(calculator.area, _HEADLINE) if area]
    theirs = {
        area: _stored(book, area)
        for title in book.sheets
        if title not in opened.tabs
        for area, _ in book.sheets[title].formulas()
    }
    headline = template.headline(opened, calculator, f"{opened.name} shows no figures, so there are none to keep: ")
    is_current = _agree(stored, [calculator.first(name) for name in _HEADLINE])
    calculator.calculate(list(book.sheets))
    _refuse_unknown(opened, calculator, is_current)
    for area, values in theirs.items():
        was_stored = values[0][0] is not None
        if is_current and was_stored:
            book.sheets[area.sheet].fill(area, values)
    make_figures_only(book, calculator)
    content = book.to_bytes()
    read_back(content, book)
    return content, headline


def _stored(book: Book, area: Area) -> list[list[Value]]:
    sheet, columns = book.sheets[area.sheet], range(area.left, area.right + 1)
    return [[sheet.get(row, column).value for column in columns] for row in range(area.top, area.bottom + 1)]


def _agree(stored: list[list[list[Value]]], figures: list[Value]) -> bool:
    """They do not if the workbook was saved without the add-in, or without being calculated."""
    pairs = zip((grid[0][0] for grid in stored), figures, strict=False)
    return bool(stored) and all(
        isinstance(old, float) and isinstance(new, float) and abs(old - new) <= 1e-9 * abs(new) for old, new in pairs
    )


def _refuse_unknown(opened: Opened, calculator: Calculator, is_current: bool) -> None:
    stale = [area for area in calculator.kept if not is_current and not is_steady(opened.book, opened.tabs, area)]
    # The first to fail is the cause; those that were waiting for it fail after it.
    if unknown := [*calculator.unknown(), *stale]:
        area = unknown[0]
        raise InputError(
            f"only a spreadsheet can calculate the formula in {area.sheet}!{area.cell(0).plain}; open {opened.name} "
            "where xlrisk is installed, save it, and try again"
        )

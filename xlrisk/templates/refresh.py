"""Putting new prices into an existing workbook, and keeping everything else in it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrisk.errors import InputError
from xlrisk.files import read_file
from xlrisk.notes import Note
from xlrisk.prices.table import Options
from xlrisk.sheets.garbage import rarely_collected
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.read_back import read_back
from xlrisk.templates import risk_report
from xlrisk.templates.build import TEMPLATE_NAMES, TEMPLATES
from xlrisk.templates.headline import Headline, read_headline
from xlrisk.templates.risk_report.headline import ReportHeadline
from xlrisk.templates.risk_report.intake import Files
from xlrisk.templates.risk_report.morning import run_morning
from xlrisk.templates.updating import prices
from xlrisk.templates.updating.opened import Opened, open_workbook
from xlrisk.templates.updating.request import Request
from xlrisk.templates.updating.saving import refuse_if_open, replace_file


@dataclass(frozen=True)
class Refreshed:
    """Without a `backup`, the files held nothing new, and the workbook was left alone.

    A report has no `before`: it gives the change since the last report itself.
    """

    before: Headline | None
    after: Headline | ReportHeadline
    backup: Path | None
    notes: tuple[str, ...]


@rarely_collected()
def refresh(
    path: Path,
    files: Sequence[Path],
    options: Options,
    *,
    append: bool = False,
    for_calc: bool = False,
    positions: Path | None = None,
) -> Refreshed:
    """Nothing is written until the whole new workbook is ready; then the old one is kept as a backup."""
    original = read_file(path)
    refuse_if_open(path)
    opened = open_workbook(original, path.name, TEMPLATE_NAMES)
    opened.refuse_frozen(", with no formulas to follow new prices; refresh its original, and freeze that again")
    is_unlinked = for_calc and bool(opened.book.links)
    if is_unlinked:
        opened.book.unlink()
    if opened.template == risk_report.NAME:
        return _refresh_report(path, original, opened, Files(files, positions, options, append), anyway=is_unlinked)
    if positions:
        raise InputError(
            f"{path.name} holds amounts, not positions; --positions is for the template {risk_report.NAME}"
        )
    return _refresh_amounts(path, original, opened, Request(files, options, append, anyway=is_unlinked or not files))


def _refresh_report(path: Path, original: bytes, opened: Opened, files: Files, *, anyway: bool) -> Refreshed:
    notes: list[Note] = []
    headline, is_new = run_morning(opened, files, notes)
    backup = _save(path, original, opened.book, notes) if is_new or anyway else None
    return Refreshed(None, headline, backup, (*dict.fromkeys(notes), *headline.warnings))


def _refresh_amounts(path: Path, original: bytes, opened: Opened, request: Request) -> Refreshed:
    update = prices.update(opened, request, TEMPLATES[opened.template].spares_unheld)
    notes = list(dict.fromkeys(update.notes))
    if update.prices is None:
        return Refreshed(update.before, update.before, None, tuple(notes))
    calculator = opened.calculator()
    after = read_headline(calculator, update.prices)
    if after.problem:
        raise InputError(f"with these prices {path.name} would show no figures: {after.problem}")
    calculator.calculate(opened.tabs)
    backup = _save(path, original, opened.book, notes)
    return Refreshed(update.before, after, backup, (*notes, *after.warnings))


def _save(path: Path, original: bytes, book: Book, notes: list[Note]) -> Path:
    """Returns the backup."""
    if book.links and sys.platform != "win32":
        notes.append(
            Note(
                "linked", "Excel saved this workbook. To calculate it in LibreOffice Calc, refresh it with --for-calc."
            )
        )
    content = book.to_bytes()
    read_back(content, book)
    return replace_file(path, original, content)

"""Putting new prices into an existing workbook, and keeping everything else in it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xlrisk.errors import InputError, XlriskError
from xlrisk.files import read_file
from xlrisk.jobs.saving import refuse_if_open, replace_file
from xlrisk.notes import Note
from xlrisk.prices.history.checks import refuse_negative
from xlrisk.prices.history.join import finish
from xlrisk.prices.pasted import align_pasted
from xlrisk.prices.table import Options, PriceTable
from xlrisk.sheets.garbage import rarely_collected
from xlrisk.sheets.xlsx.read_back import read_back
from xlrisk.tables.cells import Grid
from xlrisk.templates.amounts.new_prices import read_new
from xlrisk.templates.catalogue import open_template
from xlrisk.templates.template import Headline, Request


@dataclass(frozen=True)
class Refreshed:
    """Without a `backup`, the files held nothing new, and the workbook was left alone."""

    before: Headline | None
    after: Headline
    backup: Path | None
    notes: tuple[Note, ...]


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
    original, notes, backup = read_file(path), list[Note](), None
    refuse_if_open(path)
    template, opened = open_template(original, path.name)
    opened.refuse_frozen(", with no formulas to follow new prices; refresh its original, and freeze that again")
    if is_unlinked := for_calc and bool(opened.book.links):
        opened.book.unlink()
    update = template.refresh(opened, Request(files, options, positions, append, anyway=is_unlinked), notes)
    if update.is_new or is_unlinked:
        if opened.book.links and sys.platform != "win32":
            text = "Excel saved this workbook. To calculate it in LibreOffice Calc, refresh it with --for-calc."
            notes.append(Note("linked", text))
        content = opened.book.to_bytes()
        read_back(content, opened.book)
        backup = replace_file(path, original, content)
    return Refreshed(update.before, update.after, backup, (*dict.fromkeys(notes), *update.after.warnings))


def prices_to_paste(files: Sequence[Path], assets: tuple[str, ...], room: int, own: Grid | None) -> PriceTable:
    """For a workbook that is open in Excel. A template has `assets`, `room` for so many rows, and its `own` prices."""
    options, notes = Options(assets=assets, spelling="--{} in xlrisk refresh"), list[Note]()
    try:  # They tell which asset a download with a new file name is. Without them, names must match.
        old = None if own is None else align_pasted(own, replace(options, pasted=True), [])
    except XlriskError:
        old = None
    prices = finish(read_new(files, old, options, notes), options, notes)
    if room:
        refuse_negative(prices)
        if len(prices.values) > room:
            raise InputError(
                f"the workbook has room for {room:,} rows of prices; close it and run xlrisk refresh, which makes more"
            )
    return prices

"""Refusing a sheet whose few cells span a huge area, before all of it is allocated or searched."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from xlrisk import limits
from xlrisk.errors import InputError

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,9})(\d{1,20})"[^>/]*>')
_ADVICE = "; clear the stray cells"
_MOST_COLUMNS = 16_384
_MOST_EMPTY_ROWS = 100_000


def check_xlsx_extent(parts: Mapping[str, bytes]) -> None:
    for name, part in parts.items():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            cells = _FILLED.findall(part)
            width = 0
            for letter in max({letters for letters, _ in cells}, key=lambda text: (len(text), text), default=b""):
                width = 26 * width + letter - 64
            limits.CELLS.check(width * max((int(row) for _, row in cells), default=0), _ADVICE)


def check_extent(height: int, width: int) -> None:
    if height > limits.ROWS.most or width > _MOST_COLUMNS:
        raise InputError(f"the table spans {height:,} rows by {width:,} columns, more than a sheet has{_ADVICE}")
    limits.CELLS.check(height * width, _ADVICE)


def refuse_stray_rows(filled_rows: Iterable[int], above: int = 0) -> None:
    """Such as a key pressed at the foot of the sheet. Rows count from 1, and `above` is the last filled one so far."""
    for row in filled_rows:
        if row - above > _MOST_EMPTY_ROWS:
            raise InputError(f"row {row:,} holds something, under {row - above - 1:,} empty rows{_ADVICE}")
        above = row

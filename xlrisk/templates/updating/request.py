"""What a refresh is asked to do, and what came of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlrisk.notes import Note
from xlrisk.prices.table import Options, PriceTable
from xlrisk.templates.headline import Headline


@dataclass(frozen=True)
class Request:
    """With `anyway`, the workbook is written even if the files hold nothing new."""

    files: Sequence[Path]
    options: Options
    append: bool = False
    anyway: bool = False


@dataclass(frozen=True)
class Update:
    """`prices` are those that the workbook now uses; None if nothing was new, and so nothing was changed."""

    before: Headline
    prices: PriceTable | None
    notes: Sequence[Note]

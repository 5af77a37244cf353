"""A report's inputs, from rows of a label and a value."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

from xlrisk.errors import InputError
from xlrisk.formats import FORMATS, LATEST
from xlrisk.positions.report.models import MODELS
from xlrisk.positions.stress import OTHERS
from xlrisk.risk import inputs
from xlrisk.tables.cells import Cell, Grid, label
from xlrisk.tables.notation import Notation, refuse_error, text_in
from xlrisk.tables.words import key


@dataclass(frozen=True)
class Settings:
    base: str | None = None
    as_of: dt.date | None = None
    days: int | None = None
    confidence: float = 0.99
    horizon: int = 1
    model: str = "historical"
    limit: float | None = None
    others: str = "follow"
    # That of the workbook which asks.
    format: int | None = None


def read_settings(grid: Grid) -> Settings:
    """A blank is the default."""
    cells: dict[str, Cell] = dict.fromkeys([*LATEST.settings, "format"])
    for row in grid:
        if not any(map(label, row)):
            continue
        name = next((name for name in cells if key(name) == key(label(row[0]))), None)
        if name is None or len(row) != 2:
            raise InputError(
                f"each row of settings must be a value beside one of the labels {', '.join(LATEST.settings)}"
            )
        refuse_error(row[1], f"the input {name}")
        cells[name] = row[1]
    notation = Notation()
    confidence = notation.number(cells["confidence"], "the confidence")
    days = None if text_in(cells["days"]).lower() == "all" else notation.number(cells["days"], "the look-back")
    horizon = notation.number(cells["horizon"], "the horizon")
    limit = notation.number(cells["limit"], "the VaR limit")
    if limit is not None and limit <= 1:
        raise InputError(f"the VaR limit is {limit:g}; give it as an amount of money, or leave it blank")
    if (number := notation.number(cells["format"], "the format")) is not None and not (
        number in FORMATS and number > 1
    ):
        raise InputError(f"this xlrisk knows no report of format {number:g}; upgrade it")
    return Settings(
        base=text_in(cells["base"]) or None,
        as_of=notation.day(cells["as_of"], "the as-of date"),
        days=None if days is None else inputs.whole(days, "the look-back", 2),
        confidence=Settings.confidence if confidence is None else round(1 - inputs.tail_probability(confidence), 15),
        horizon=Settings.horizon if horizon is None else inputs.whole(horizon, "the horizon"),
        model=_one_of(cells["model"], "the model", MODELS),
        limit=limit,
        others=_one_of(cells["others"], "others", OTHERS),
        format=None if number is None else int(number),
    )


def _one_of(cell: Cell, name: str, options: Collection[str]) -> str:
    """The first, if it is blank."""
    spelt = {option.lower(): option for option in options}
    return spelt[inputs.choice(text_in(cell) or next(iter(spelt)), name, spelt)]

"""Odd edits to a table's cells, rows, columns and headings."""

from __future__ import annotations

import datetime as dt
import math
from random import Random

from fuzz.case import Case
from fuzz.tables import Rows
from xlrisk.tables.cells import Cell

_NUMBERS = (0.0, -0.0, -1.0, 1.0, 0.5, 1e-320, 1e-200, 1e-99, 1e99, 1e200, 1.7e308, -1.7e308, math.inf, math.nan)
_LIKE_DATES = (45_300.0, 2024.0, 202_413.0, 20_240_230.0, 1.7e9, 1.7e18, 2_958_466.0)
_DATES = (dt.date(1, 1, 1), dt.date(1899, 12, 30), dt.date(2024, 1, 3), dt.date(2199, 1, 1), dt.date(9999, 12, 31))
_TEXTS = (
    *"""- . , % $ ( () -- N/A #N/A #REF! nan inf -inf 1e999 1e-999 1e308% 1,234 1.234 1,2,3 1.2.3 (5) 5- 5% 1e5 0x10 ½ ²
    ١٢٣ １２ 1_000 TRUE 2024-02-30 0000-00-00 9999-99-99 1/1/1 31/12/99 Jan-24 2024Q5 ²/²/² 12:30 2024-W01 worst 1e9bp
    = =A1 " ' \\ {} {0} %s [ * ß İ USD GBp EURUSD USDUSD ACME999999C99999999""".split(),
    *("", " ", "\u00a0", "\u200b", "two\nlines", "a\tb", "\x1b[31m", "\u2028", "worst 9999", "31 Feb 2024"),
    *("x" * 5000, "9" * 5000, "1," * 2000, " " * 5000 + "1", "(" * 3000, "long name " * 300),
)
_HEADINGS = """Date Time Year Month Day Symbol Open High Low Close Price Volume Return Yield Weight Total Header Data
    asset quantity amount notional kind currency multiplier strike expiry volatility proxy side call put cash future
    rate short name start end shock""".split()


def odd_cell(dice: Random) -> Cell:
    pools: list[tuple[Cell, ...]] = [_NUMBERS, _NUMBERS, _LIKE_DATES, _DATES, _TEXTS, _TEXTS, (*_HEADINGS,), (None,)]
    return dice.choice(dice.choice(pools))


def spoil_cells(case: Case, seed: Rows, edits: int) -> Rows:
    """A rectangular copy, with that many edits."""
    width = max(map(len, seed))
    rows = [[*row, *[None] * (width - len(row))] for row in seed]
    for _ in range(edits):
        is_across = case.chance(0.4)
        edited = _transposed(_edit(case, _transposed(rows), "column")) if is_across else _edit(case, rows, "row")
        rows = edited or rows
    return rows


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def _edit(case: Case, rows: Rows, line: str) -> Rows:
    dice, width = case.dice, len(rows[0])
    at = dice.choice([0, len(rows) - 1, dice.randrange(len(rows)), dice.randrange(len(rows))])
    place, odd = dice.randrange(width), odd_cell(dice)
    before, row, after = rows[:at], list(rows[at]), rows[at + 1 :]
    how = dice.choice(
        [*["cell"] * 5, *"heading suffix fill scale delete repeat insert cut shift shuffle stack".split()]
    )
    case.steps.append(f"{how} in {line} {at + 1}, at {place + 1}, with {odd!r:.40}")
    match how:
        case "cell":
            row[place] = odd
        case "heading":
            row[0] = dice.choice([odd, dice.choice(_HEADINGS)])
        case "suffix":
            row[place] = f"{row[place]}{odd}"
        case "fill":
            start = dice.choice([1, place])
            row[start:] = [odd] * (width - start)
        case "scale":
            factor = dice.choice(_NUMBERS)
            row = [cell * factor if isinstance(cell, float) else cell for cell in row]
        case "delete":
            return before + after
        case "repeat":
            return [*before, row, row, *after]
        case "insert":
            return [*before, [odd] * width, row, *after]
        case "cut":
            return dice.choice([[*before, row], [row, *after]])
        case "shift":
            row = [None, *row[:-1]]
        case "shuffle":
            dice.shuffle(after)
        case "stack":
            return [*rows, [None] * width, *rows[: at + 1]]
    return [*before, row, *after]

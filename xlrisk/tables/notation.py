"""The text, numbers and dates in a table whose rows are not days."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.tables.cells import Cell, label
from xlrisk.tables.dates import any_day, from_number
from xlrisk.tables.numbers import marks_shown, readings
from xlrisk.tables.words import MONTHS, key

_DASHES = re.compile(r"[-–—\s]*")
_NOTHING = frozenset(["n/a", "na", "n.a.", "nan", "null", "none"])
_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|Err:\d+")


def text_in(cell: Cell) -> str:
    """Empty for a dash. NA and X are tickers, so they stay."""
    text = " ".join(label(cell).split())
    if _DASHES.fullmatch(text):
        return ""
    guarded = re.fullmatch(r'="(.*)"', text)  # So written to keep a sheet from dropping zeros.
    return guarded[1] if guarded else text


def is_empty(cell: Cell) -> bool:
    text = text_in(cell)
    return not text or text.lower() in _NOTHING


def refuse_error(cell: Cell, where: str) -> None:
    if isinstance(cell, str) and (error := _ERROR.match(cell.strip())):
        raise InputError(f"{where} is the error {error[0]}; correct that cell")


@dataclass(frozen=True)
class Notation:
    """How a table writes numbers and dates, as far as its cells or an option show.

    Unlike prices, quantities say nothing by their size: 1,500 may well stand beside 2.
    """

    mark: str | None = None
    orders: tuple[str, ...] = ("dmy", "mdy")
    continental: bool = False
    # What settles an ambiguous number.
    advice: str = "write it without a thousands mark"

    def number(self, cell: Cell, where: str) -> float | None:
        refuse_error(cell, where)
        if is_empty(cell):
            return None
        point, comma = (cell, cell) if isinstance(cell, float) else readings(label(cell))
        if point is None and comma is None:
            raise InputError(f'{where} is "{text_in(cell)[:30]}", not a number')
        is_open = point is not None and comma is not None and point != comma
        could_be_comma = self.continental or "," in label(cell)
        if is_open and self.mark is None and could_be_comma:
            raise InputError(
                f'{where} is "{text_in(cell)}", which could be {point:.10g} or {comma:.10g}; {self.advice}'
            )
        number = comma if point is None or (is_open and self.mark == "comma") else point
        if number is None or not abs(number) <= limits.LARGEST_NUMBER:
            raise InputError(f"{where} is too large to calculate with")
        if 0 < abs(number) < 1 / limits.LARGEST_NUMBER:
            raise InputError(f"{where} is too small to calculate with")
        return number

    def day(self, cell: Cell, where: str) -> dt.date | None:
        refuse_error(cell, where)
        if is_empty(cell):
            return None
        if isinstance(cell, dt.date):
            return dt.date(cell.year, cell.month, cell.day)
        text = text_in(cell)
        orders = ("dmy",) if re.match(r"\d+\.\d+\.", text) else self.orders
        days = {day for order in orders if (day := any_day(text, order) or from_number(text))}
        is_month = bool(re.fullmatch(r"\d{6}|\w+[-/ .]\w+", text)) and all(day.day == 1 for day in days)
        if not days or (is_month and not re.fullmatch(r"\d{5}\.\d+", text)):
            raise InputError(f'{where} is "{text[:30]}", not a date; write it as 2024-01-31')
        if len(days) > 1:
            raise InputError(f'{where} is "{text}", which could be day first or month first; write it as 2024-01-31')
        return days.pop()


def decimal_mark(cells: Iterable[Cell]) -> tuple[str | None, bool]:
    """The mark that all the unambiguous numbers agree on, and whether there are any."""
    marks = set(marks_shown(cell for cell in cells if isinstance(cell, str) and re.search(r"\d[.,]\d", cell)))
    return next(iter(marks)) if len(marks) == 1 else None, bool(marks)


def date_orders(cells: Iterable[Cell]) -> tuple[str, ...]:
    """Those of day first and month first in which all the dates exist."""
    texts = [cell for cell in cells if isinstance(cell, str) and (any_day(cell, "dmy") or any_day(cell, "mdy"))]
    return tuple(order for order in ("dmy", "mdy") if all(any_day(text, order) for text in texts)) or ("dmy", "mdy")


def last_day(text: str, orders: Iterable[str]) -> dt.date | None:
    """The latest date that the text can mean. A month, as 202412, Dec 2024 or DEC24, means its end."""
    named = re.fullmatch(r"([^\W\d]{3,})\W*(?:20)?(\d\d)", text)
    numbered = re.fullmatch(r"20(\d\d)[-/.]?(0[1-9]|1[0-2])", text)
    month = MONTHS.get(key(named[1])) if named else int(numbered[2]) if numbered else None
    if month:
        year = 2000 + int(named[2] if named else text[2:4])
        return dt.date(year, month, calendar.monthrange(year, month)[1])
    return max(filter(None, (*(any_day(text, order) for order in orders), from_number(text))), default=None)

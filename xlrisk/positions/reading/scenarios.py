"""A table of stress scenarios."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.positions.scenarios.shocks import Shock
from xlrisk.tables.cells import Cell, Grid, label
from xlrisk.tables.notation import Notation, date_orders, decimal_mark, is_empty, refuse_error, text_in
from xlrisk.tables.words import key

_HEADINGS = {
    "name": ("name", "scenario"),
    "start": ("start", "from", "startdate"),
    "end": ("end", "to", "enddate"),
    "asset": ("asset", "series", "ticker", "symbol"),
    "shock": ("shock", "move", "change"),
}
_WORST = re.compile(r"worst(?: ([1-9]\d{0,3}))?(?: days?)?", re.IGNORECASE)
_IN_BASIS_POINTS = re.compile(r"\s*bps?$", re.IGNORECASE)


@dataclass(frozen=True)
class Scenario:
    """One of: the dates of an episode; the length of the worst run of days; shocks; or what is wrong with it.

    Its first row is `place` rows under the headings.
    """

    name: str
    dates: tuple[dt.date, dt.date] | None = None
    worst: int = 0
    shocks: tuple[Shock, ...] = ()
    fault: str = ""
    place: int = 0


def read_scenarios(grid: Grid) -> list[Scenario]:
    """In the order in which their names first appear."""
    top, places = _headings(grid)
    rows = {
        number: {subject: row[at] if at < len(row) else None for subject, at in places.items()}
        for number, row in enumerate(grid[top + 1 :], top + 2)
    }
    named: dict[str, dict[int, Mapping[str, Cell]]] = {}
    for number, row in rows.items():
        if not all(map(is_empty, row.values())):
            named.setdefault(text_in(row["name"]).casefold() or f"\0{number}", {})[number] = row
    limits.STRESSES.check(len(named))
    mark, any_marks = decimal_mark(row.get("shock") for row in rows.values())
    orders = date_orders(row.get(subject) for row in rows.values() for subject in ("start", "end"))
    return [
        replace(_scenario(own, Notation(mark, orders, any_marks)), place=min(own) - top - 1) for own in named.values()
    ]


def _headings(grid: Grid) -> tuple[int, dict[str, int]]:
    for top, row in enumerate(grid[:50]):
        words = [key(label(cell).partition("(")[0]) for cell in row]
        places = {subject: words.index(w) for subject, own in _HEADINGS.items() for w in reversed(own) if w in words}
        if "name" in places and ({"start", "end"} <= places.keys() or {"asset", "shock"} <= places.keys()):
            return top, places
    raise InputError("the scenarios need a row of headings: name, start, end, asset and shock")


def _scenario(rows: Mapping[int, Mapping[str, Cell]], notation: Notation) -> Scenario:
    number, first = next(iter(rows.items()))
    name = text_in(first["name"])
    try:
        refuse_error(first["name"], f"the name in row {number}")
        if not name:
            raise InputError("it has no name; repeat a scenario's name in each of its rows")
        return _read(name, list(rows.values()), notation)
    except InputError as error:
        return Scenario(name or f"row {number}", fault=str(error))


def _read(name: str, rows: Sequence[Mapping[str, Cell]], notation: Notation) -> Scenario:
    spans = {(row.get("start"), row.get("end")) for row in rows if _has(row, "start", "end")}
    shocked = [row for row in rows if _has(row, "asset", "shock")]
    if bool(spans) == bool(shocked):
        raise InputError("give it either a start and an end, or an asset and a shock")
    if shocked:
        return Scenario(name, shocks=tuple(_shock(row, notation) for row in shocked))
    if len(spans) > 1:
        raise InputError("it has two sets of dates; give each a name of its own")
    [(first, last)] = spans
    if (worst := _WORST.fullmatch(text_in(first))) and is_empty(last):
        return Scenario(name, worst=int(worst[1] or 1))
    start, end = notation.day(first, "its start"), notation.day(last, "its end")
    if start is None or end is None:
        raise InputError("give it both a start and an end")
    if start >= end:
        raise InputError("its start must come before its end; for one day's move, start on the day before")
    return Scenario(name, dates=(start, end))


def _has(row: Mapping[str, Cell], *subjects: str) -> bool:
    return any(text_in(row.get(subject)) for subject in subjects)


def _shock(row: Mapping[str, Cell], notation: Notation) -> Shock:
    refuse_error(row.get("asset"), "its asset")
    asset, cell = text_in(row.get("asset")), row.get("shock")
    bare = _IN_BASIS_POINTS.sub("", cell) if isinstance(cell, str) else cell
    size = notation.number(bare, f"the shock to {asset[:40]}")
    if not asset or size is None:
        raise InputError("each of its rows needs both an asset and a shock")
    return Shock(asset, size, bare != cell)

"""Odd things that a person can do to a workbook in a spreadsheet: to its cells, formulas and names."""

from __future__ import annotations

import datetime as dt
import math
import re
from random import Random

from fuzz.case import Case
from fuzz.damage.cells import odd_cell
from xlrisk.sheets.engine.functions import CELLWISE, RANGEWISE
from xlrisk.sheets.engine.lookups import LOOKUPS
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.tables.cells import serial

_OPERATORS = ("+", "-", "*", "/", "^", "&", "=", "<", ":", " ")
_FUNCTIONS = (
    *sorted(name for name in (*CELLWISE, *RANGEWISE, *LOOKUPS) if name.isalpha()),
    *"INDEX INDEX ROW ROWS COLUMN COUNTA OFFSET INDIRECT ES_HS CLEAN_PRICES UNKNOWN".split(),
)
_TERMS = (
    *"""0 1 -1 2 0.5 400 1E+308 1E+999 1E-308 "" "x" "1" TRUE #REF! #N/A {1,2;3,4} {1,"a"} A1 B7 $B$6:$B$9
    A:A 1:1 XFD1048576
    Prices!B6 Prices!B6:C9 Prices!$A:$XFD Prices!#REF! Gone!A1 [1]Sheet1!A1 Prices:Mine!A1 Mine!B2 Held[Shares] Held
    Held[Gone] Held[[#This Row],[Shares]] Gone""".replace("This Row", "This\0Row").split(),
    "",
)


def odd_formula(dice: Random, names: list[str], depth: int = 2) -> str:
    """Nearly always one that a spreadsheet would take."""
    form = dice.choice(["term", "call", "call", "operator"]) if depth else "term"
    if form == "term":
        return dice.choice(names) if dice.random() < 0.2 else dice.choice(_TERMS).replace("\0", " ")
    parts = [odd_formula(dice, names, dice.randrange(depth)) for _ in range(dice.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]))]
    if form == "call":
        return f"{dice.choice(_FUNCTIONS)}({','.join(parts)})"
    return dice.choice(_OPERATORS).join(parts)


def edit_workbook(case: Case, content: bytes) -> bytes:
    book = Book(content, "the seed")
    for _ in range(case.dice.choice([1, 1, 2, 3])):
        case.dice.choice([_edit_name, _edit_cell, _edit_cell, _edit_cell, _clear_row, _add_formulas])(case, book)
    return book.to_bytes()


def _edit_name(case: Case, book: Book) -> None:
    dice, names = case.dice, book.names()
    name = dice.choice(sorted(names))
    other_rows = re.sub(r"(?<=\$)\d+", lambda _: dice.choice(["1", "2", "7", "1048576"]), names[name])
    lost = re.sub(r"![$A-Z\d:]+", "!#REF!", names[name])
    definition = dice.choice(
        [odd_formula(dice, sorted(names), 1), other_rows, lost, name, *dice.sample(sorted(names), 1)]
    )
    if case.chance(0.2):
        case.steps.append(f"delete the name {name}")
        book.remove_names(lambda text: text == names[name])
    else:
        case.steps.append(f"define {name} as {definition}")
        book.define(name, definition)


def _named_cell(dice: Random, book: Book) -> Area:
    """In or near what a name stands for, as most that matters is."""
    found = [re.search(r"'?([\w -]+)'?!(\$[$A-Z\d:]+)", text) for text in book.names().values()]
    areas = [Area.parse(match[1], match[2]) for match in found if match and match[1] in book.sheets]
    title = dice.choice(sorted({area.sheet for area in areas}))
    area = dice.choice([area for area in areas if area.sheet == title])
    return area.cell(dice.randrange(min(area.height, 14)), dice.randrange(min(area.width, 12)))


def _edit_cell(case: Case, book: Book) -> None:
    dice, place = case.dice, _named_cell(case.dice, book)
    if case.chance(0.5):
        _put_formula(case, book, place, odd_formula(dice, sorted(book.names())))
        return
    odd = odd_cell(dice)
    value: Value = serial(odd) if isinstance(odd, dt.date) else odd
    if isinstance(value, float) and not math.isfinite(value):
        value = True
    case.steps.append(f"type {value!r:.40} in {place}")
    cell = book.sheets[place.sheet].set(place.top, place.left, value)
    cell.formula = cell.formula_attributes = None


def _clear_row(case: Case, book: Book) -> None:
    place = _named_cell(case.dice, book)
    case.steps.append(f"clear the row of {place}")
    book.sheets[place.sheet].rows.pop(place.top, None)


def _add_formulas(case: Case, book: Book) -> None:
    """Many at once, since a formula that nothing rests on seldom ends a run."""
    title = case.dice.choice(list(book.sheets))
    for row in range(30):
        _put_formula(case, book, Area(title, row, 30, row, 30), odd_formula(case.dice, sorted(book.names())))


def _put_formula(case: Case, book: Book, place: Area, formula: str) -> None:
    case.steps.append(f"type ={formula} in {place}")
    cell = book.sheets[place.sheet].set(place.top, place.left, case.dice.choice([None, 1.0]))
    cell.formula = formula or "0"
    cell.formula_attributes = {"t": "array", "ref": place.plain} if case.chance(0.3) else {}

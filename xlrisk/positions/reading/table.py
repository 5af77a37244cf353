"""From a grid of cells to positions. No row that holds anything is passed over without a word."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.notes import Note, counted, listing, warning
from xlrisk.positions.position import Holdings, Position
from xlrisk.positions.reading.earlier import Earlier
from xlrisk.positions.reading.kinds import is_account_type, names_cash
from xlrisk.positions.reading.meaning import position_of
from xlrisk.positions.reading.rows import Finder, Row
from xlrisk.positions.reading.sections import Section, find_sections
from xlrisk.tables.cells import Grid
from xlrisk.tables.notation import Notation, date_orders, decimal_mark, is_empty, text_in
from xlrisk.tables.numbers import is_number
from xlrisk.tables.words import key

_SIZES = ("quantity", "amount", "notional")
_TOTAL_WORDS = r"(?:grand |sub-? ?)?totals?|totale|totaal|totaux|sum|summe|gesamt\w*|suma|итого|合计|合計|합계"
_TOTAL = re.compile(rf"(?:.+ )?(?:{_TOTAL_WORDS})\W*", re.IGNORECASE)
_TOTAL_OF = re.compile(rf"(?:{_TOTAL_WORDS})\b.*", re.IGNORECASE)
_SHORTS = re.compile(r"shorts?|short (?:positions?|sales?|book)|securities sold short", re.IGNORECASE)


def read_positions(
    grid: Grid,
    find: Finder,
    notation: Notation | None = None,
    earlier: Earlier | None = None,
    *,
    may_be_empty: bool = False,
) -> Holdings:
    """`notation` settles what the table's own numbers and dates leave open."""
    notes: list[Note] = []
    positions: list[Position] = []
    sections = find_sections(grid, notes)
    notes += _above_the_headings(grid[: sections[0].top - 1], find)
    notation = _notation_of(sections, notation or Notation())
    for section in sections:
        section = _without_account_type(section, find)
        rows = [Row(number, cells, section.columns, notation, find) for number, cells in section.rows.items()]
        held = _without_titles_and_totals(rows, notes)
        limits.POSITIONS.check(len(positions) + len(held))
        _refuse_several_days(held)
        positions += [position_of(row, earlier or Earlier(), notes) for row in held]
    if not positions and not may_be_empty:
        raise InputError("there are no positions under the headings; give an asset, and a quantity or an amount")
    return Holdings(tuple(positions), tuple(dict.fromkeys(notes)))


def _above_the_headings(rows: Grid, find: Finder) -> list[Note]:
    """A title may hold a figure, but seldom a series' name beside it."""
    names = [(number, text_in(row[0])) for number, row in enumerate(rows, 1) if any(map(is_number, row[1:]))]
    return [
        warning("above the headings", f"{name} in row {number} stands above the headings, and was left out.")
        for number, name in names
        if name and find(name)
    ]


def _notation_of(sections: Sequence[Section], given: Notation) -> Notation:
    mark, any_marks = decimal_mark(cell for section in sections for row in section.rows.values() for cell in row)
    orders = date_orders(cell for section in sections for cell in section.cells("expiry"))
    return replace(
        given,
        mark=mark or given.mark,
        orders=orders if len(orders) == 1 else given.orders,
        continental=given.continental or any_marks,
    )


def _without_account_type(section: Section, find: Finder) -> Section:
    columns, kinds = section.columns, [text_in(cell) for cell in section.cells("kind")]
    if key(columns.heading("kind")) != "type" or not is_account_type(kinds):
        return section
    names = map(text_in, section.cells("asset"))
    priced_cash = any(kind and find(name) for kind, name in zip(kinds, names, strict=True))
    if "account" in columns or "price" in columns or priced_cash or "margin" in map(str.lower, kinds):
        return replace(section, columns=replace(columns, places=columns.places | {"kind": []}))
    return section


class _Sums:
    """The sizes of the positions so far: of all of them, and of those since the last total."""

    def __init__(self) -> None:
        self.count = 0
        self._whole = dict.fromkeys(_SIZES, 0.0)
        self._part = dict.fromkeys(_SIZES, 0.0)

    def add(self, row: Row) -> None:
        self.count += 1
        for size in _SIZES:
            value = row.rough(size)
            self._whole[size] += value
            self._part[size] += value

    def start_part(self) -> None:
        self._part = dict.fromkeys(_SIZES, 0.0)

    def are_in(self, row: Row) -> bool:
        """Whether one of the row's figures is one of the sums."""
        return any(
            math.isclose(row.rough(size), sums[size], rel_tol=1e-4)
            for size in filter(row.rough, _SIZES)
            for sums in (self._whole, self._part)
        )


def _without_titles_and_totals(rows: Sequence[Row], notes: list[Note]) -> list[Row]:
    held: list[Row] = []
    totals, texts, sums, under_shorts = [], [], _Sums(), False
    last = max((row.number for row in rows if any(map(row.has, _SIZES))), default=0)
    for row in rows:
        filled = [text_in(cell) for cell in row.cells if not is_empty(cell)]
        if not filled and not row.names:
            continue
        if _is_total(row, filled, sums, row.number == last):
            totals.append(str(row.number))
            if row.series or (row.has("quantity") and not sums.are_in(row)):
                notes.append(
                    warning("total", f"row {row.number} was taken for the total, and not for an asset of that name.")
                )
            sums.start_part()
        elif any(map(row.has, _SIZES)):
            if under_shorts and max(row.rough(size) for size in _SIZES) > 0 and not row.has("side"):
                raise InputError(f"{row.where('size')} is positive under a title of short positions; make it negative")
            held.append(row)
            sums.add(row)
        elif _lacks_its_size(row, filled):
            raise InputError(f"{row.where('position')} has no quantity or amount; give one, or 0, or clear the row")
        else:
            under_shorts = any(map(_SHORTS.fullmatch, filled[:1]))
            texts.append(row)
    if totals:
        notes.append(Note("total", f"Skipped the total in row {listing(totals)}."))
    # A ticker alone may be a position that was never finished.
    if unsized := [row.names[0] for row in texts if row.names and re.fullmatch(r"[A-Z0-9.^=-]{1,12}", row.names[0])]:
        notes.append(warning("unsized", f"{listing(unsized, 4)} left out, with neither prices nor a quantity."))
    if texts:
        notes.append(
            Note("rows skipped", f"Skipped {counted(len(texts), 'row')} of text among or under the positions.")
        )
    return held


def _lacks_its_size(row: Row, filled: list[str]) -> bool:
    if not row.names:
        return any(map(row.has, ("price", "strike")))
    has_more = any(map(row.has, ("kind", "currency", "price", "strike", "proxy"))) or any(map(is_number, filled[1:]))
    is_empty_cash = names_cash(row.names) and not any(map(is_number, filled))
    return bool(row.series) or (has_more and not is_empty_cash and len(row.names[0]) < 60)


def _is_total(row: Row, filled: list[str], sums: _Sums, is_last: bool) -> bool:
    """TOTAL and SUM are also companies, and "Total Return Fund" is a fund."""
    title = row.names[0] if row.names else next((text for text in filled if not is_number(text)), "")
    if title and not (_TOTAL.fullmatch(title) or _TOTAL_OF.fullmatch(title)):
        return False
    is_sum = sums.are_in(row)
    if row.series:
        return is_sum and sums.count > 1 and (is_last or not row.has("quantity")) and not row.has("kind")
    if not title:
        return is_sum and sums.count > 1
    if not row.names or not any(map(row.has, _SIZES)):
        return True
    is_described = any(map(row.has, ("price", "kind", "proxy"))) or title == "SUM"
    is_described = is_described or (row.has("quantity") and row.has("currency"))
    return not row.has("price") and is_sum if is_described else is_sum or bool(_TOTAL.fullmatch(title))


def _refuse_several_days(rows: Sequence[Row]) -> None:
    """Adding up a history of holdings would count each asset once a day."""
    days: dict[str, set[str]] = {}
    for row in (row for row in rows if row.names and row.has("date")):
        days.setdefault(row.names[0], set()).add(row.text("date"))
    for name in (name for name, own in days.items() if len(own) > 1):
        raise InputError(
            f"{name[:40]} stands under {len(days[name])} dates in the column {rows[0].columns.heading('date')}; "
            "keep one day's positions, or if the rows are purchases, head that column Bought"
        )

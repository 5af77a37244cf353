"""Tables of numbers that are no price history, or that a separator has cut in the wrong places."""

from __future__ import annotations

import re

from xlrisk.errors import InputError
from xlrisk.prices.columns.naming import Named
from xlrisk.prices.headings import is_position_word, is_symbol_word
from xlrisk.prices.layout.grid import Column, Table
from xlrisk.prices.table import NotPricesError, Options
from xlrisk.tables.cells import label
from xlrisk.tables.numbers import is_number
from xlrisk.tables.words import COUNTER_WORDS, MONTHS, WEEKDAYS, is_missing, key, mostly


def refuse_lists(table: Table, columns: list[Named], symbols: Column | None, options: Options) -> None:
    """In a history the rows are days. Here they would be holdings, statistics or years of months."""
    if sum(key(named.heading) in MONTHS for named in columns) >= 10:
        raise NotPricesError("the table has a column for each month; put the prices in one column, beside their dates")
    sized = any(is_position_word(named.heading) for named in columns)
    count = len(table.rows)
    if table.dates is not None and symbols is None and _are_securities(table.columns[0], table.dates):
        example = table.columns[0].cells[0]
    elif table.dates is not None:
        listed = symbols is not None and len(set(symbols.cells)) > max(1, 0.6 * count)
        one_day = len(set(table.dates.cells)) == 1
        if not listed or (one_day and options.least_rows == 1):
            return
        if one_day and not sized:
            raise NotPricesError("the table has one day's prices; a history is needed, to which they can be appended")
        example = symbols.cells[0] if symbols else ""
    else:
        last_price = max((named.column.number for named in columns if named.column.is_numeric), default=0)
        labels = [named.column for named in columns if _names_rows(named, count, sized, last_price)]
        if sized and not any(named.field for named in columns):
            labels += [named.column for named in columns if key(named.heading) in COUNTER_WORDS]
        if not labels:
            return
        example = next((cell for cell in labels[0].cells if not is_missing(cell)), "")
    what = "a list of positions" if sized or symbols else "a list, as of positions or statistics"
    raise NotPricesError(
        f'the table is {what}, with a row for "{label(example)[:30]}" and others, not a price history; '
        "that needs a row for each day"
    )


def _are_securities(first: Column, dates: Column) -> bool:
    """Each row begins with another name, and its date is then a maturity or the day of a purchase."""
    if first.number > dates.number or first.is_numeric:
        return False
    names = {key(re.sub(r"\d+", "", text)) for text in map(label, first.cells) if " " in text or text.isupper()}
    return len(names - MONTHS.keys() - WEEKDAYS) > max(2, 0.8 * len(first.cells))


def _names_rows(named: Named, count: int, sized: bool, last_price: int) -> bool:
    cells = named.column.cells
    if is_symbol_word(named.heading) and not named.column.is_numeric:
        return len(set(cells) - {None, ""}) > 1
    if named.column.is_numeric:
        return sized and is_symbol_word(named.heading) and all(label(cell).isdigit() for cell in cells)
    # "Day 1" and "Day 2" are one word, and months and weekdays are in time too.
    words = {key(re.sub(r"\d+", "", label(cell))) for cell in cells if not is_missing(cell)} - {""}
    words -= MONTHS.keys() | WEEKDAYS
    # The labels of a few figures beside the prices do not name the rows.
    filled = 2 * sum(not is_missing(cell) for cell in cells) > count
    return filled and len(words) > (1 if named.column.number < last_price else max(1, 0.6 * count))


def refuse_split_numbers(columns: list[Named], chosen: list[Named]) -> None:
    """A number past the last heading may mean that an unquoted comma cut a price in two."""
    first_unheaded = max((named.column.number + 1 for named in columns if named.heading), default=None)
    beyond = next((named.column for named in columns if named.column.number == first_unheaded), None)
    if beyond is None or not chosen:
        return
    before = [named.column for named in columns if named.column.number <= chosen[-1].column.number]
    filled = [at for at, cell in enumerate(beyond.cells) if isinstance(cell, str) and is_number(cell)]

    def has_piece(at: int) -> bool:
        """The first piece of a cut number is bare digits."""
        return any(label(column.cells[at]).lstrip("$-").isdigit() for column in before)

    cut = [at for at in filled if has_piece(at)]
    if cut and len(cut) > 0.9 * len(filled) and mostly(beyond.cells, lambda cell: not label(cell).startswith("-")):
        raise InputError(
            f"row {chosen[0].table.rows[cut[0]]} has more cells than there are headings; head every column, and put "
            "numbers that hold the separator in quotes"
        )

"""Dates that are spread over columns for the year, the month and the day."""

from __future__ import annotations

from xlrisk.tables.cells import Cell, Columns, label
from xlrisk.tables.dates import EARLIEST_YEAR, LATEST_YEAR, is_date, plain_number
from xlrisk.tables.words import DATE_PARTS, MONTHS, key, mostly


def join_date_parts(columns: Columns, used: list[int]) -> list[int]:
    """The parts become one column of dates, in the year's place. Returns the columns that are still in use."""
    if any(mostly(columns[at], is_date) for at in used[:8]):
        return used
    parts = _by_heading(columns, used) or _by_values(columns, used)
    if not parts:
        return used
    years = list(columns[parts[0]])
    # Over several years, a part that never passes 4 is the quarter.
    periods = {label(cell) for cell in columns[parts[1]] if label(cell).isdigit()}
    mark = "-Q" if len(parts) == 2 and periods == set("1234") and len(set(years[1:])) > 1 else "-"
    for row, (year, month, *day) in enumerate(zip(*(map(label, columns[at]) for at in parts), strict=True)):
        if key(year) in DATE_PARTS[0]:
            years[row] = "date"
        elif year and month:
            years[row] = mark.join([year, str(MONTHS.get(key(month), month)), *day])
    columns[parts[0]] = years
    return [at for at in used if at not in parts[1:]]


def _by_heading(columns: Columns, used: list[int]) -> list[int]:
    """Without a day, the prices are monthly."""
    for row in zip(*(columns[at][:30] for at in used[:12]), strict=True):
        places = {key(cell): at for at, cell in zip(used, row, strict=False) if isinstance(cell, str)}
        year, month, day = (next((at for word, at in places.items() if word in words), None) for words in DATE_PARTS)
        # YY and MO are tickers too.
        if year is not None and month is not None and mostly(columns[year], lambda cell: label(cell).isdigit()):
            return [year, month] if day is None else [year, month, day]
    return []


def _by_values(columns: Columns, used: list[int]) -> list[int]:
    """Among the first columns: years that seldom change, with months beside them, and perhaps days."""

    def holds(at: int, least: int, most: int) -> bool:
        def fits(cell: Cell) -> bool:
            number = plain_number(cell)
            return number is not None and number.is_integer() and least <= number <= most

        sample = columns[at][1:300]
        return len(sample) > 3 and sum(map(fits, sample)) > 0.9 * len(sample)

    first = used[:5]
    for place, year in enumerate(first):
        if not holds(year, EARLIEST_YEAR, LATEST_YEAR) or 3 * len(set(columns[year][1:])) > len(columns[year]):
            continue
        for others in (first[place + 1 : place + 3], first[max(0, place - 2) : place]):
            # Of two columns up to 12, the months change less often.
            small = sorted((at for at in others if holds(at, 1, 31)), key=lambda at: len(set(columns[at][:25])))
            if small and holds(small[0], 1, 12):
                return [year, *small]
    return []

"""Each released workbook, as it is, calculated by today's code. The right values are those that it came with."""

import shutil

import pytest

from devtools.released import FORMAT_1, FORMAT_2, RELEASES
from tests.support.books import differences, filled, stored
from xlrisk.jobs.refresh import refresh
from xlrisk.prices.table import Options
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.xlsx.book import Book

BOOKS = [path for release in RELEASES for path in sorted(release.glob("*.xlsx")) if path.stem != "self-check"]
each_book = pytest.mark.parametrize("path", BOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
OVER_LIMIT = FORMAT_2 / "over-limit.xlsx"
# The first release gave asymptotic p-values in these columns, and the second corrected them to exact ones.
CORRECTED = {
    FORMAT_1 / "backtest.xlsx": {"Summary": (3, 4, 5), "scorecard": (2,), "workings": (18, 19, 20, 37)},
    FORMAT_1 / "portfolio-risk.xlsx": {"back-test": (3, 4, 5), "workings": (16, 17, 18)},
}


def assert_as_released(path, today):
    """Text may be reworded, but may not go blank or become an error. Optimisers differ in their last digits."""
    released = filled(stored(path))
    numbers = {place: value for place, value in released.items() if not isinstance(value, str)}
    p_values = {
        place
        for place, value in numbers.items()
        if place[2] in CORRECTED.get(path, {}).get(place[0], ()) and 0 <= value <= 1
    }
    assert all(0 <= today[place] <= 1 for place in p_values)
    same = {place: numbers[place] for place in numbers.keys() - p_values}
    assert not differences(same, {place: today.get(place) for place in same}, 1e-6)
    texts = {place: today.get(place) for place in released.keys() - numbers.keys()}
    assert not [place for place, text in texts.items() if not isinstance(text, str) or text[0] == "#"][:5]
    assert not [place for place in today.keys() - released.keys() if not isinstance(today[place], str)][:5]
    if path == OVER_LIMIT:
        assert today["Report", 2, 1].startswith("Warning: VaR is over its limit.")


def calculated(path, tmp_path):
    book = Book(path.read_bytes(), path.name)
    for sheet in book.sheets.values():
        for area, _ in sheet.formulas():
            sheet.fill(area, None)
    Calculator(book).calculate(list(book.sheets))
    (copy := tmp_path / "book.xlsx").write_bytes(book.to_bytes())
    return filled(stored(copy))


@each_book
def test_in_our_engine(path, tmp_path):
    assert_as_released(path, calculated(path, tmp_path))


@each_book
def test_in_calc(path, calc, tmp_path):
    calc.open(shutil.copy(path, tmp_path))
    calc.recalculate()
    today = filled(calc.sheets())
    calc.close()
    assert_as_released(path, today)


def test_the_self_check_passes(calc, tmp_path):
    calc.open(shutil.copy(FORMAT_2 / "self-check.xlsx", tmp_path))
    calc.recalculate()
    assert calc.value("Result") == "PASS"
    calc.close()


def test_a_released_report_takes_a_new_day(tmp_path):
    """No price moves, so the value falls by the options' day of ageing alone."""
    book = tmp_path / "book.xlsx"
    book.write_bytes(OVER_LIMIT.read_bytes())
    headings, *rows = stored(book)["Prices"][2:]
    last = [next(cell for cell in reversed(column) if cell) for column in zip(*rows, strict=True)]
    (prices := tmp_path / "today.csv").write_text(f"{','.join(headings)}\n2025-08-11,{str(last[1:])[1:-1]}")
    assert "VaR IS OVER ITS LIMIT." in str(refresh(book, [prices], Options(), append=True).after)
    *earlier, today = (row[:10] for row in stored(book)["Log"][4:] if row and row[0])
    assert earlier == [row[:10] for row in stored(OVER_LIMIT)["Log"][4:7]]
    assert (today[0], today[4:]) == (earlier[-1][0] + 3, earlier[-1][4:])
    assert today[1:4] == pytest.approx(earlier[-1][1:4], rel=2e-3)
    assert stored(book)["Report"][1][0].startswith("Warning: VaR is over its limit.")

"""Damaged files and absurd cells give a refusal that names the cause."""

import datetime as dt
import math
from random import Random

import pytest

import xlrisk as xr
from fuzz import containers
from tests.prices.frames import read
from xlrisk.positions.market.series import Market

ROWS = [["Date", "Gold"], *([dt.date(2024, 1, day), 100.25 + day] for day in range(1, 13))]
SHEET = "xl/worksheets/sheet1.xml"


def written(write):
    return write(Random(0), ROWS)


def edited(write, part, old, new):
    parts = containers.unzipped(written(write))
    assert old in parts[part]
    return containers.zipped(parts | {part: parts[part].replace(old, new, 1)})


def with_byte(content, at, value):
    return content[:at] + bytes([value]) + content[at + 1 :]


XLSX, HTML, XML = map(written, (containers.as_xlsx, containers.as_html, containers.as_spreadsheet_xml))
DIRECTORY = XLSX.index(b"PK\x01\x02")
STRAY = b'<row r="200000"><c r="A200000"><v>1</v></c></row></sheetData>'
DAMAGED = {
    "a newer zip version": (with_byte(XLSX, DIRECTORY + 6, 200), "damaged"),
    "another compression": (with_byte(XLSX, DIRECTORY + 10, 12), "damaged"),
    "a wrong checksum": (with_byte(XLSX, DIRECTORY + 16, XLSX[DIRECTORY + 16] ^ 1), "damaged"),
    "a panic in calamine": (edited(containers.as_xlsx, SHEET, b"<v>45292", b"<v>-1e12"), "damaged"),
    "a stray cell": (edited(containers.as_xlsx, SHEET, b"</sheetData>", STRAY), "row 200,000 holds something"),
    "a page cut in a price": (HTML[: HTML.rindex(b".25")], "cut short"),
    "an endless span": (HTML.replace(b'colspan="1"', b'colspan="' + b"9" * 5000 + b'"', 1), "place or span 999"),
    "wide merged cells": (XML.replace(b'MergeAcross="0"', b'MergeAcross="70000"'), "more than a sheet has"),
    "one very wide line": (b"Date,Gold\n" + b"2024-01-02,5\n" * 4000 + b"," * 4000, "the limit is 10,000,000 cells"),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_damage_is_named(tmp_path, damage):
    content, reason = DAMAGED[damage]
    with pytest.raises(xr.InputError, match=reason):
        read(tmp_path, content, "file.xls")


def test_a_declaration_over_two_lines(tmp_path):
    content = XML.replace(b'"1.0"?>', b'"1.0"\nencoding="UTF-8"?>')
    assert read(tmp_path, content).values.tolist() == [row[1:] for row in ROWS[1:]]


@pytest.mark.parametrize("price", [math.inf, -1.7e308, 1e200, 1e-320, "1e-200"])
def test_a_price_beyond_calculation_is_refused_with_its_row(price):
    rows = [*ROWS[:5], [ROWS[5][0], price], *ROWS[6:]]
    for reader in (xr.clean_prices, Market.of):
        with pytest.raises(xr.InputError, match="in row 6 of Gold is too large or too small"):
            reader(rows)


def test_returns_that_overflow_when_compounded():
    with pytest.raises(xr.InputError, match="does not hold returns"):
        xr.clean_prices([ROWS[0], *([day, price * 1e90] for day, price in ROWS[1:])], holds="returns")


def test_a_database_s_mark_for_no_date():
    with pytest.raises(xr.InputError, match='"9999-12-31" in row 2 is not a date'):
        Market.of([ROWS[0], [dt.date(9999, 12, 31), 5.0]])


def test_an_encoding_that_is_not_for_files(tmp_path):
    with pytest.raises(xr.InputError, match="not valid idna"):
        read(tmp_path, "xn--9,Gold\n", encoding="idna")

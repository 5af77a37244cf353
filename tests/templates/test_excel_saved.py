"""Refreshing a workbook that Excel has saved, with what users add there."""

import re

import numpy as np
import openpyxl
import pytest
from openpyxl.worksheet.table import Table, TableFormula
from pytest import approx

from devtools.books import build
from tests.support.books import differences, filled, history, load, numpy_figures, stored, table
from tests.support.packages import add_links, edit, parts_of, replace
from xlrisk.errors import XlriskError
from xlrisk.formulas.registry import FORMULAS

NAMES, AMOUNTS = ["Gold", "Oil"], [500, -200]
OLD, LONG = history(300, 2, names=NAMES), history(6100, 2, seed=1, names=NAMES)
CALL = re.compile(rf"\b({'|'.join(FORMULAS)})\(")


@pytest.fixture(scope="module")
def original(once):
    return once.content(__name__, lambda: build("tail-lab", table(OLD), AMOUNTS)[0])


def add_table(sheet, cells, formula):
    """Its last column is calculated."""
    sheet.add_table(added := Table(displayName="Mine", ref=cells))
    added._initialise_columns()
    for column, heading in zip(added.tableColumns, sheet[cells][0], strict=True):
        column.name = heading.value
    added.tableColumns[-1].calculatedColumnFormula = TableFormula(attr_text=formula)
    return added


def with_linked_table(path):
    """The add-in is the first of two links, and cells, a name and a table call it."""
    workbook = openpyxl.load_workbook(path)
    [(tab, cells)] = workbook.defined_names["Daily_PnL"].destinations
    mine = workbook.create_sheet("Mine")
    formula = f"ES_HS({tab}!{cells},A2)+[2]Sheet1!A1"
    for row in (["Level", "ES"], [0.9, f"={formula}"]):
        mine.append(row)
    add_table(mine, "A1:B2", formula)
    workbook.defined_names["My_ES"] = openpyxl.workbook.defined_name.DefinedName("My_ES", attr_text="ES_HS(Daily_PnL)")
    workbook["Summary"]["K5"] = "= My_ES"
    workbook.save(path)

    def link(parts):
        for name in parts:
            parts[name] = CALL.sub(r"[1]!\1(", parts[name]) if "sharedStrings" not in name else parts[name]
        replace(parts, "xl/worksheets/sheet1.xml", "<f> My_ES", '<f xml:space="preserve"> My_ES')
        add_links(parts, r"file:///C:\Users\a\XLSTART\XLRISK-ADDIN.XLAM", "my-xlrisk-addin.xlam")

    edit(path, link)


def table_formula(path):
    return openpyxl.load_workbook(path)["Mine"].tables["Mine"].tableColumns[1].calculatedColumnFormula.attr_text


def test_excels_link_is_kept_and_every_value_is_stored(book):
    with_linked_table(book)
    before, formula = parts_of(book.read_bytes()), table_formula(book)
    load(book, LONG)
    after = parts_of(book.read_bytes())
    for name in before:
        assert after[name].count("[1]!") == before[name].count("[1]!")
        assert "externalLink" not in name or after[name] == before[name]
    assert after["xl/workbook.xml"].count("<externalReference ") == 2
    assert table_formula(book) == formula.replace("$6003", "$8003") != formula
    assert stored(book)["Summary"][4][10] == approx(numpy_figures(LONG, AMOUNTS)[1])


def test_for_calc_removes_the_link_from_tables_and_names_too(book, calc):
    with_linked_table(book)
    load(book, OLD[:200], for_calc=True)
    text = "".join(parts_of(book.read_bytes()).values())
    assert ("[1]!" in text, "XLRISK-ADDIN" in text, "my-xlrisk-addin" in text) == (False, False, True)
    assert re.fullmatch(r"ES_HS\(.*\)\+\[1\]Sheet1!A1", table_formula(book))
    calc.open(book)
    assert calc.value("Mine!B2") == approx(numpy_figures(OLD[:200], AMOUNTS, 0.9)[1] + 5)
    calc.close()


def test_a_workbook_saved_without_the_addin_gets_all_its_values(book, original):
    def unresolved(parts):
        for name in [name for name in parts if "worksheets/sheet" in name]:
            parts[name] = re.sub(r"<f[ >].*?</f>", lambda f: CALL.sub(r"_xludf.\1(", f[0]), parts[name])
        sheet = "xl/worksheets/sheet9.xml"
        parts[sheet], count = re.subn(r'(<c r="[A-Z]+\d\d+"[^>]*>)<v>', r'\1<f ca="1"/><v>', parts[sheet])
        assert count > 1000

    expected = filled(stored(book))
    edit(book, unresolved)
    load(book, OLD)
    assert not differences(filled(stored(book)), expected, 1e-9)


def sparklines(*ranges):
    lines = "".join(
        f"<x14:sparkline><xm:f>{cells}</xm:f><xm:sqref>K{row}</xm:sqref></x14:sparkline>"
        for row, cells in enumerate(ranges, 1)
    )
    return (
        '<extLst><ext uri="{05C60535-1F16-4fd2-B633-F4F36F0B64E0}" '
        'xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main">'
        '<x14:sparklineGroups xmlns:xm="http://schemas.microsoft.com/office/excel/2006/main"><x14:sparklineGroup>'
        f"<x14:sparklines>{lines}</x14:sparklines></x14:sparklineGroup></x14:sparklineGroups></ext></extLst>"
    )


def with_table_of_prices(path, totals=0):
    workbook = openpyxl.load_workbook(path)
    prices = workbook["Prices"]
    prices["D3"] = "Return"
    for row in range(5, 304):
        prices[f"D{row}"] = f"=B{row}/B{row - 1}-1"
    add_table(prices, f"A3:D{303 + totals}", "B4/B3-1").totalsRowCount = totals or None
    [(tab, cells)] = workbook.defined_names["Daily_PnL"].destinations
    workbook[tab].conditional_formatting.add(cells, openpyxl.formatting.rule.CellIsRule("lessThan", ["0"]))
    workbook.save(path)
    return f"{tab}!{cells}".replace("$", "")


def test_tables_sparklines_and_rules_follow_the_history(book, calc):
    pnl = with_table_of_prices(book)
    drawn = sparklines(pnl, "Prices!B4:B303", "Prices!D5:D303", "Prices!B4:B50")
    edit(book, lambda parts: replace(parts, "xl/worksheets/sheet1.xml", "</worksheet>", drawn + "</worksheet>"))
    for frame in (LONG, OLD[:100]):
        load(book, frame)
        end, parts, longer = len(frame) + 3, parts_of(book.read_bytes()), pnl.replace("6003", "8003")
        followed = [longer, f"Prices!B4:B{end}", f"Prices!D5:D{end}", "Prices!B4:B50"]
        assert re.findall(r"<xm:f>(.*?)<", parts["xl/worksheets/sheet1.xml"]) == followed
        assert re.findall(r' ref="(.*?)"', parts["xl/tables/table1.xml"]) == [f"A3:D{end}"] * 2
        assert f'sqref="{longer.partition("!")[2]}"' in parts["xl/worksheets/sheet9.xml"]
        calc.open(book)
        *returns, below = (value for [value] in calc.get(f"Prices!D5:D{end + 1}"))
        assert (returns, below) == (approx(np.diff(frame["Gold"]) / frame["Gold"].to_numpy()[:-1]), "")
        calc.close()


@pytest.mark.parametrize(
    ("totals", "frame", "reason"),
    [(1, OLD[:200], "turn off its total row"), (0, OLD.reset_index(drop=True), "break your table Mine")],
    ids=["total row", "no dates"],
)
def test_a_table_that_cannot_follow_is_named(book, totals, frame, reason):
    with_table_of_prices(book, totals)
    before = book.read_bytes()
    with pytest.raises(XlriskError, match=reason):
        load(book, frame)
    assert book.read_bytes() == before

"""The xlsx editor, on the forms that Excel writes. openpyxl reads what comes out."""

import io

import openpyxl
import pytest
from lxml import etree

from tests.support.packages import SHEET, add_links, parts_of, replace, with_rows, zipped
from xlrisk.errors import InputError
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.xlsx.book import Book
from xlrisk.sheets.xlsx.read_back import read_back


def first_row(content, data_only=True):
    return list(next(openpyxl.load_workbook(io.BytesIO(content), data_only=data_only).active.values))


def calculated(content):
    Calculator(book := Book(content, "book")).calculate(["Sheet1"])
    return book.to_bytes()


@pytest.mark.parametrize(
    ("cells", "values", "kept"),
    [
        ('<c r="A1"><f xml:space="preserve"> 1+1</f><v>2</v></c>', [2], '<f xml:space="preserve"> 1+1</f>'),
        ('<c r="A1" t="s"><v/></c><c r="B1" t="s"><v>0</v></c>', [None, "first"], ""),
        ('<c r="A1" t="e"><v/></c><c r="B1" t="b"><v/></c><c r="C1"><v>1</v></c>', [None, None, 1], ""),
        ('<c r="A1" t="str"><f>" a"</f><v xml:space="preserve"> a</v></c>', [" a"], '<v xml:space="preserve"> a'),
        ('<c r="A1" t="str"><f>"a&#13;"</f><v>a&#13;b</v></c>', ["a\rb"], '"a&#13;"'),
        ('<c r="A1"><v>7</v><extLst/></c>', [7], ""),
        ('<c r="A1"><f t="dataTable" ref="A1:B1" r1="C9"/><v>1</v></c>', [1], 't="dataTable"'),
    ],
)
def test_cells_come_through_unchanged(cells, values, kept):
    content = Book(with_rows(f'<row r="1" x14ac:dyDescent="0.25">{cells}</row>'), "book").to_bytes()
    assert first_row(content) == values
    assert kept in parts_of(content)[SHEET]
    assert etree.fromstring(parts_of(content)[SHEET].encode()).find(".//{*}row").get("{urn:x14ac}dyDescent") == "0.25"


def test_the_further_cells_of_a_volatile_array_are_no_formulas():
    rows = (
        '<row r="1"><c r="A1"><f t="array" aca="1" ref="A1:B1" ca="1">A2:B2*2</f><v>0</v></c>'
        '<c r="B1"><f ca="1"/><v>0</v></c><c r="C1"><f ca="1">SUM(A1:B1)</f><v>0</v></c></row>'
        '<row r="2"><c r="A2"><v>3</v></c><c r="B2"><v>4</v></c></row>'
    )
    assert first_row(calculated(with_rows(rows))) == [6, 8, 14]


def test_a_new_value_is_not_hidden_behind_an_old_rich_error():
    content = calculated(with_rows('<row r="1"><c r="A1" t="e" vm="1"><f>1+1</f><v>#VALUE!</v></c></row>'))
    assert first_row(content) == [2]
    assert "vm=" not in parts_of(content)[SHEET]


@pytest.mark.parametrize("cell", ['<c r="A1"><v>1,5</v></c>', '<c r="A1" t="s"><v>9</v></c>'])
def test_a_damaged_cell_is_a_refusal(cell):
    with pytest.raises(InputError, match="damaged"):
        Book(with_rows(f'<row r="1">{cell}</row>'), "book")


@pytest.mark.parametrize(
    ("right", "wrong"), [("<v>2<", "<v>3<"), ("1+1", "1+2"), ('"B1"', '"C1"'), ("<f>", "<f {}>"), ("<v>0<", "<v>5<")]
)
def test_reading_back_notices_a_faulty_writer(right, wrong):
    book = Book(with_rows('<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1"><f>1+1</f><v>2</v></c></row>'), "book")
    read_back(content := book.to_bytes(), book)
    replace(parts := parts_of(content), SHEET, right, wrong)
    book.package.parts[SHEET] = parts[SHEET].encode()
    with pytest.raises(InputError, match="nothing was changed"):
        read_back(zipped(parts), book)


@pytest.mark.parametrize(
    ("formula", "bare"),
    [
        ("[2]!ES_HS([1]Data!A1:A9)+'[3](a)'!A1+[3]!OWN(1)", "ES_HS([1]Data!A1:A9)+'[2](a)'!A1+[2]!OWN(1)"),
        ('Sales[[#This Row],[2]]+Sales[[2]:[2024]]+Sales[3]&"[2]!"', None),
    ],
)
def test_only_links_are_renumbered(formula, bare):
    add_links(parts := parts_of(with_rows("")), "first.xlsx", "xlrisk-addin.xlam", "third.xlam")
    assert Book(zipped(parts), "book").links.bare(formula) == (bare or formula)

"""The frozen formats say what the released workbooks hold, and what a later format adds does not reach those."""

import shutil
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

import udfs
from devtools.released import FORMAT_1, FORMAT_2
from tests.released.test_workbooks import OVER_LIMIT, assert_as_released, calculated
from tests.support.books import cell_of, stored
from tests.support.commands import in_this_process
from xlrisk import formats
from xlrisk.formulas.examples import ranges
from xlrisk.formulas.report import outputs, parts
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.xlsx.book import Book

WITH_AMOUNTS = ("portfolio-risk", "backtest", "allocation", "tail-lab")


@pytest.mark.parametrize(("release", "schema"), [(FORMAT_1, formats.FIRST), (FORMAT_2, formats.SECOND)])
def test_the_inputs_are_those_of_the_release(release, schema):
    books = [Book((release / f"{name}.xlsx").read_bytes(), name) for name in WITH_AMOUNTS]
    assert {book.definition("xlrisk_format") for book in books} == {str(schema.number)}
    assert {name for book in books for name in book.names()} & set(formats.LATEST.inputs) == set(schema.inputs)


def test_the_second_format_is_the_released_report():
    schema, book, tabs = formats.SECOND, Book(OVER_LIMIT.read_bytes(), "report"), stored(OVER_LIMIT)

    def first_column(name):
        area = Calculator(book).area(name)
        return tuple(row[area.left] for row in tabs[area.sheet][area.top : area.bottom + 1])

    assert first_column("Report_figures") == schema.rows["figures"]
    assert first_column("Report_words") == schema.rows["words"]
    assert first_column("Trade_results")[:-1] == schema.rows["what-if"]
    assert first_column("Report_settings") == tuple(schema.settings)
    assert set(schema.settings.values()) <= set(book.names())
    assert tuple(tabs["Positions"][2]) == schema.position_columns
    assert tuple(tabs["Log"][3][:10]) == schema.log_columns


@pytest.fixture
def later_format(monkeypatch):
    """It has a new figure before all the others, a new line of words, and a new column of holdings."""
    rows = {name: ("new", *labels) if name != "what-if" else labels for name, labels in formats.LATEST.rows.items()}
    later = replace(formats.LATEST, rows=rows, widths={**formats.LATEST.widths, "holdings": 13})
    monkeypatch.setitem(formats.FORMATS, later.number, later)
    figures, holdings = parts.figures, parts.holdings
    monkeypatch.setattr(parts, "figures", lambda report: [*figures(report), ("new", 7.0)])
    monkeypatch.setattr(parts, "holdings", lambda report: [(*row, "new") for row in holdings(report)])
    outputs._report.cache_clear()


def test_new_rows_and_columns_reach_only_those_who_know_of_them(later_format, tmp_path):
    assert_as_released(OVER_LIMIT, calculated(OVER_LIMIT, tmp_path))
    book, settings = (ranges()["market"], ranges()["holdings"]), ranges()["settings"]
    assert udfs.RISK_REPORT(*book, settings, "figures")[1] == ["new", 7]
    assert udfs.RISK_REPORT(*book, settings, "figures", None, 11.0)[1][0] == "as of"
    assert udfs.RISK_REPORT(*book, [*settings, ["format", 3.0]], "figures", None, 12.0)[1] == ["new", 7]
    assert len(udfs.RISK_REPORT(*book, settings, "holdings", None, 5.0)[0]) == 12
    assert "upgrade" in udfs.RISK_REPORT(*book, [*settings, ["format", 99.0]], "figures")


def test_a_released_report_moves_to_the_latest_format_with_its_figures_and_log(tmp_path):
    shutil.copy(OVER_LIMIT, tmp_path / "old.xlsx")
    assert not in_this_process(tmp_path, "new", "old.xlsx", "-o", "new.xlsx").returncode
    old, new = stored(OVER_LIMIT), stored(tmp_path / "new.xlsx")
    assert Book((tmp_path / "new.xlsx").read_bytes(), "new").definition("xlrisk_format") == str(formats.LATEST.number)
    for tab, rows, columns in (("Report", slice(4, 5), 12), ("Log", slice(4, 7), 5), ("Stress", slice(4, 13), 7)):
        for before, after in zip(old[tab][rows], new[tab][rows], strict=True):
            assert [cell for cell in after[:columns] if cell] == approx([cell for cell in before[:columns] if cell])


def test_each_step_is_taken_in_turn(monkeypatch, tmp_path):
    """A step only fills what the older workbook could not say."""
    monkeypatch.setitem(
        formats.FORMATS, 3, replace(formats.LATEST, step={"Own_sign": "negative", "Report_title": "Third"})
    )
    assert not in_this_process(tmp_path, "new", FORMAT_1 / "backtest.xlsx", "-o", "new.xlsx").returncode
    workbook = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert [cell_of(workbook, name).value for name in ("Own_sign", "Report_title")] == ["positive", "Third"]

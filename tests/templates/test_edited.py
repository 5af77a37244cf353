"""What users do to a workbook, and then refresh, freeze or new on it."""

import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import xlrisk as xr
from devtools.released import FORMAT_1
from tests.support.books import AMOUNTS, SHORT, cell_of, filled, load, numpy_figures, stored
from tests.support.in_calc import assert_recalculates_to_stored, saved_from_calc
from xlrisk.errors import InputError
from xlrisk.formats import LATEST
from xlrisk.jobs.freeze import freeze
from xlrisk.jobs.new import plan
from xlrisk.templates.template import Request

HELD = SHORT.iloc[:, :3]


def value_of(path, name):
    return cell_of(openpyxl.load_workbook(path, read_only=True, data_only=True), name).value


def add_holdings(calc):
    """Amounts of shares times the last price, of a VLOOKUP, and of a function that only the spreadsheet knows."""
    calc.insert_sheet("Holdings")
    calc.put("Holdings!A1", [["Gold", 4], ["Oil", -200], ["Tin", 10]])
    row = int(calc.enter("Holdings!F1", "=MIN(ROW(Amounts))", True)[0][0])
    calc.clear("Holdings!F1")
    formulas = (
        "=$Holdings.B1*LOOKUP(1E+99;$Prices.B:B)",
        f"=VLOOKUP(A{row + 1};$Holdings.A:B;2;0)",
        "=3*SUMSQ($Holdings.B3)",
    )
    for at, formula in enumerate(formulas, row):
        calc.enter(f"Summary!B{at}", formula)


@pytest.mark.parametrize("released", [False, True], ids=["format 2", "format 1"])
def test_renamed_tabs_and_amounts_that_are_formulas(released, fresh, calc, tmp_path):
    book, frame = fresh("allocation"), HELD[20:140]
    calc.open(FORMAT_1 / "allocation.xlsx" if released else book)
    calc.put("Asset_names", [[name] for name in frame])
    add_holdings(calc)
    for title in calc.titles()[1:]:
        calc.rename_sheet(title, f"Bob's {title}")
    amounts = [4 * frame["Gold"].iloc[-1], -200, 300]
    saved_from_calc(calc, book)
    for prices in (frame * 1.5, frame):
        done = load(book, prices)
    assert (done.after.var, done.after.es) == approx(numpy_figures(frame, amounts))
    assert value_of(book, "Headline_ES") == approx(done.after.es)
    calc.open(book)
    calc.recalculate()
    assert filled(stored(book)).keys() == filled(calc.sheets()).keys()


def test_freeze_keeps_the_users_edits_and_needs_no_addin(fresh, calc, tmp_path):
    calc.open(book := fresh("portfolio-risk"))
    add_holdings(calc)
    calc.put("Report_title", [["Metals fund"]])
    calc.put("Confidence_level", [[0.95]])
    calc.enter("Holdings!D1", '=REPT("a";2)&FIXED(ES_HS(Daily_PnL;0.9);1)')
    before = saved_from_calc(calc, book).read_bytes()
    (copy := tmp_path / "copy.xlsx").write_bytes(freeze(book)[0])
    amounts = [4 * HELD["Gold"].iloc[-1], -200, 300]
    assert value_of(copy, "Headline_ES") == approx(numpy_figures(HELD, amounts, 0.95)[1])
    assert stored(copy)["Holdings"][0][3] == f"aa{numpy_figures(HELD, amounts, 0.9)[1]:.1f}"
    assert value_of(copy, "Report_title") == "Metals fund"
    with zipfile.ZipFile(copy) as archive:
        assert not any(re.search(rb"<f[ >]", archive.read(part)) for part in archive.namelist() if "worksheets" in part)
    assert_recalculates_to_stored(calc, copy)
    assert book.read_bytes() == before
    load(book, HELD[5:])
    with pytest.raises(InputError, match=r"only a spreadsheet can calculate the formula in Holdings!D1"):
        freeze(book)


def test_freeze_does_not_pass_on_stale_figures_or_a_fault(fresh):
    workbook = openpyxl.load_workbook(book := fresh("tail-lab"))
    cell_of(workbook, "Amounts").value = 900
    workbook.save(book)
    assert freeze(book)[1].es == approx(numpy_figures(HELD, [900, *AMOUNTS[1:]])[1])
    cell_of(workbook, "Amounts").value = "lots"
    workbook.save(book)
    with pytest.raises(InputError, match="Gold needs an amount"):
        freeze(book)


def test_a_released_workbook_freezes(tmp_path):
    (copy := tmp_path / "copy.xlsx").write_bytes(freeze(FORMAT_1 / "allocation.xlsx")[0])
    assert value_of(copy, "Headline_VaR") == approx(numpy_figures(xr.sample_prices().values, [100_000 / 3] * 3)[0])
    assert stored(copy)["Summary"][1][0].startswith("Figures only")


@pytest.mark.parametrize("name", ["portfolio-risk", "backtest", "allocation", "tail-lab"])
def test_every_boxed_cell_is_among_those_carried_over(name, fresh):
    workbook = openpyxl.load_workbook(fresh(name))
    named = [cell_of(workbook, known) for known in LATEST.inputs if known in workbook.defined_names]
    boxed = {
        (sheet.title, str(cells))
        for sheet in workbook
        for rule in sheet.data_validations.dataValidation
        for cells in rule.sqref.ranges
        if ":" not in str(cells)
    }
    assert boxed == {(cell.parent.title, cell.coordinate) for cell in named} - {("Summary", "A1")}


def test_a_released_workbook_moves_to_todays_format_with_all_that_was_typed(tmp_path):
    workbook = openpyxl.load_workbook(old := shutil.copy(FORMAT_1 / "backtest.xlsx", tmp_path / "old.xlsx"))
    typed = {"Confidence_level": 0.95, "Window_days": 1900, "Chosen_model": "Normal", "Gap_rule": "fill", "Amounts": -7}
    for name, value in typed.items():
        cell_of(workbook, name).value = value
    total = cell_of(workbook, "Asset_names").offset(3)
    total.value, total.offset(0, 1).value, total.offset(1).value = "Gold", "=2*500", "Total"
    for row, values in enumerate([[45000, -1.5, 2, 3], [45001, 0.5, 2, 3]], 4):
        for column, value in enumerate(values, 11):
            workbook["own-data"].cell(row, column, value)
    workbook.create_sheet("Mine")
    workbook.save(old)
    with pytest.raises(InputError, match="a position in Gold and no prices"):
        plan(None, Request([Path(old)])).build([])
    frame = xr.sample_prices().to_frame()
    frame["Gold"] = frame["WTI"].to_numpy()[::-1]
    frame[["Gold"]].to_csv(gold := tmp_path / "gold.csv")
    content, shown, _ = plan(None, Request([Path(old), gold])).build(notes := [])
    assert ("Mine" in str(notes), "formulas" in str(notes)) == (True, True)
    (new := tmp_path / "new.xlsx").write_bytes(content)
    assert (shown.var, shown.es) == approx(numpy_figures(frame, [-7, 100_000 / 3, 100_000 / 3, 1000], 0.95))
    workbook = openpyxl.load_workbook(new)
    assert {name: cell_of(workbook, name).value for name in typed} == typed
    assert [row[5:9] for row in stored(new)["own-data"][3:5]] == [[45000, -1.5, 2, 3], [45001, 0.5, 2, 3]]

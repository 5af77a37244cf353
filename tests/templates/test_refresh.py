import os
import re
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import LineChart, Reference
from pytest import approx

from devtools.books import build
from devtools.released import FORMAT_1
from tests.support.books import cell_of, cells, filled, history, load, numpy_figures, stored, table
from tests.support.in_calc import assert_recalculates_to_stored, headline, saved_from_calc
from tests.support.packages import add_links, edit
from xlrisk.errors import XlriskError
from xlrisk.formulas.registry import FORMULAS
from xlrisk.sheets.xlsx.sheet import Sheet

NAMES, AMOUNTS = ["Gold", "Oil", "Tin"], [500, -200, 300]
OLD = history(400, names=NAMES)


@pytest.fixture(scope="module")
def original(once):
    return once.content(__name__, lambda: build("portfolio-risk", table(OLD), AMOUNTS)[0])


def add_own_work(path):
    workbook = openpyxl.load_workbook(path)
    cell_of(workbook, "Confidence_level").value = 0.975
    [(tab, days)] = workbook.defined_names["Daily_PnL"].destinations
    mine = workbook.create_sheet("Mine")
    for row in (
        ["Twice ES", "=2*Headline_ES"],
        ["Days", f"=COUNT('{tab}'!{days})"],
        ["Own", "=ES_HS(Daily_PnL,0.9)"],
        ["Link", 5],
    ):
        mine.append(row)
    mine["A1"].font = openpyxl.styles.Font(bold=True, color="FF00AA00")
    chart = LineChart()
    chart.title = "My chart"
    chart.add_data(Reference(workbook["Prices"], 2, 3, 2, 100), titles_from_data=True)
    mine.add_chart(chart, "D2")
    workbook["Prices"]["G3"], workbook["Summary"]["K5"] = "my note", "=SUMSQ(Daily_PnL)"
    workbook.save(path)


def as_excel_saves_it(parts):
    """Calls go through an external link to the add-in, which stands before one of the user's own."""
    calls = re.compile(rf"\b({'|'.join(FORMULAS)})\(")
    for name in [name for name in parts if "worksheets/sheet" in name and name.endswith(".xml")]:
        parts[name] = re.sub(r"<f[ >].*?</f>", lambda f: calls.sub(r"[1]!\1(", f[0]), parts[name])
        parts[name] = parts[name].replace('<c r="B4" t="n"><v>5</v></c>', '<c r="B4"><f>[2]Sheet1!A1</f><v>5</v></c>')
    add_links(parts, "file:///C:/Users/a/XLSTART/xlrisk-addin.xlam", "other.xlsx")


@pytest.mark.parametrize("saved_by", ["openpyxl", "Calc", "Excel"])
def test_longer_then_shorter_with_the_users_work_intact(book, calc, saved_by):
    add_own_work(book)
    if saved_by == "Calc":
        calc.open(book)
        calc.recalculate()
        saved_from_calc(calc, book)
    if saved_by == "Excel":
        edit(book, as_excel_saves_it)
    before = OLD
    for frame in (history(6500, seed=1, names=NAMES), history(300, seed=2, names=NAMES)):
        done = load(book, frame[["Tin", "Gold", "Oil"]], for_calc=saved_by == "Excel")
        old, new = numpy_figures(before, AMOUNTS, 0.975), numpy_figures(frame, AMOUNTS, 0.975)
        assert (done.before.var, done.before.es, done.after.var, done.after.es) == approx(old + new)
        with zipfile.ZipFile(book) as archive:
            text = b"".join(map(archive.read, archive.namelist())).decode()
        for figure in (f"{old[0]:,.2f} (VaR)", repr(float(old[1]))[:11], f">{before.iloc[5, 0]}<", "xlrisk-addin"):
            assert figure not in text
        assert "My chart" in text
        assert ("[1]Sheet1!A1" in text) == (saved_by == "Excel")
        calc.open(book)  # Opening alone must be enough.
        assert headline(calc) == approx(new)
        expected = [2 * new[1], len(frame) - 1, numpy_figures(frame, AMOUNTS, 0.9)[1], 5]
        assert [row[1] for row in calc.get("Mine!A1:B4")] == approx(expected)
        assert calc.value("Summary!K5") == approx(((frame.pct_change().dropna() @ AMOUNTS) ** 2).sum())
        assert calc.value("Prices!G3") == "my note"
        calc.close()
        before = frame
    assert openpyxl.load_workbook(book, read_only=True)["Mine"]["A1"].font.color.rgb == "FF00AA00"
    assert sorted(path.name for path in book.parent.glob("*backup*")) == ["book.backup-2.xlsx", "book.backup.xlsx"]


@pytest.mark.parametrize("name", ["portfolio-risk", "backtest", "allocation", "tail-lab"])
def test_every_template_of_format_1_refreshes_and_grows(name, tmp_path, calc):
    path = shutil.copy(FORMAT_1 / f"{name}.xlsx", tmp_path / "book.xlsx")
    frame = history(6100, names=["S&P 500", "NASDAQ", "WTI"])
    load(path, frame)
    assert_recalculates_to_stored(calc, path)
    assert headline(calc) == approx(numpy_figures(frame, [100_000 / 3] * 3))
    assert calc.get("PnL_days")[6098] == cells(frame)[-1][:1]


def test_append_merges_by_date(book, original):
    longer = pd.concat([OLD, history(5, seed=3, names=NAMES, start=OLD.index[-1] + pd.Timedelta(days=1))])
    done = load(book, longer[-8:-1], append=True)
    assert "Appended 4 new days." in done.notes
    assert done.backup.read_bytes() == original
    assert load(book, longer[-1:], append=True).after.es == approx(numpy_figures(longer, AMOUNTS)[1])
    assert stored(book)["Prices"][2:] == cells(longer)
    with pytest.raises(XlriskError, match=r"two prices on .* --duplicates"):
        load(book, OLD[-3:] * 0.9, append=True)


def test_a_new_asset_is_reported_and_its_gaps_cost_no_days(book):
    done = load(book, OLD.assign(Zinc=OLD["Gold"][200:]))
    assert "from 400 days of prices" in str(done.after)
    assert "no such position: Zinc" in done.notes[0]


def test_dates_may_go_and_come_back(book, calc):
    for frame in (history(350, seed=4, names=NAMES).reset_index(drop=True), history(330, seed=5, names=NAMES)):
        load(book, frame)
        assert_recalculates_to_stored(calc, book)
        assert headline(calc) == approx(numpy_figures(frame, AMOUNTS))
        calc.close()


def test_an_input_that_only_a_spreadsheet_can_calculate_leaves_no_old_figure(book, calc):
    workbook = openpyxl.load_workbook(book)
    [(tab, area)] = workbook.defined_names["Amounts"].destinations
    workbook[tab][area][0][0].value = "=SUMSQ(10,20)"
    workbook.save(book)
    frame = history(300, seed=6, names=NAMES)
    assert "on opening" in str(load(book, frame).after)
    assert not [
        value for (tab, _, _), value in filled(stored(book)).items() if tab == "ES" and isinstance(value, float)
    ]
    calc.open(book)
    assert headline(calc) == approx(numpy_figures(frame, AMOUNTS))


def own_column(path):
    workbook = openpyxl.load_workbook(path)
    for row in range(3, 404):
        workbook["Prices"].cell(row, 6, row if row > 3 else "Mine")
    workbook.save(path)


def newer_format(path):
    edit(
        path,
        lambda parts: parts.update({"xl/workbook.xml": parts["xl/workbook.xml"].replace('format">3<', 'format">99<')}),
    )


@pytest.mark.parametrize(
    ("spoil", "frame", "reason"),
    [
        (None, OLD[["Gold", "Oil"]], "no prices for Tin"),
        (None, OLD.pct_change(), "returns or P&L"),
        (
            None,
            OLD.assign(Oil=OLD["Oil"].mask(OLD.index == "2001-02-01", -1)),
            "Oil has the negative price -1 on 2001-02-01",
        ),
        (lambda path: path.with_name("~$book.xlsx").touch(), OLD, "is open"),
        (lambda path: path.with_name(".~lock.book.xlsx#").touch(), OLD, "is open"),
        (lambda path: path.chmod(0o444), OLD, "read-only"),
        (newer_format, OLD, "newer xlrisk"),
        (own_column, OLD[50:], "column F of Prices"),
        (lambda path: openpyxl.Workbook().save(path), OLD, "not made by xlrisk"),
        (lambda path: path.write_bytes(b"PK junk"), OLD, "not an .xlsx workbook"),
        (lambda path: path.write_bytes(build("tail-lab", table(OLD), values=True)[0]), OLD, "figures only"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_leaves_the_original_untouched(book, spoil, frame, reason):
    if spoil:
        spoil(book)
    before = book.read_bytes()
    with pytest.raises(XlriskError, match=reason):
        load(book, frame)
    assert book.read_bytes() == before
    assert not list(book.parent.glob("*backup*"))


@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
def test_a_failed_replacement_leaves_the_original_and_no_backup(book, original, monkeypatch, failure):
    def interrupt(draft, target, replace=os.replace):
        if target == book:
            raise failure
        replace(draft, target)

    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(failure):
        load(book, OLD[:300])
    assert book.read_bytes() == original
    assert sorted(path.name for path in book.parent.iterdir()) == ["book.xlsx", "prices.csv"]


def test_a_workbook_that_does_not_read_back_replaces_nothing(book, original, monkeypatch):
    monkeypatch.setattr(Sheet, "to_xml", lambda sheet, to_xml=Sheet.to_xml: to_xml(sheet).replace(b"<f>", b"<f {}>"))
    with pytest.raises(XlriskError, match="nothing was changed"):
        load(book, OLD[:300])
    assert book.read_bytes() == original
    assert not list(book.parent.glob("*backup*"))

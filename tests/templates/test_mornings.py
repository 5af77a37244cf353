"""Refreshing day after day, and the gaps that a workbook keeps."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import xlrisk as xr
from devtools.books import build
from devtools.released import FORMAT_1
from tests.support.books import history, numpy_figures, stored, table
from tests.support.commands import in_this_process
from tests.support.in_calc import assert_recalculates_to_stored, headline
from xlrisk.jobs.refresh import refresh
from xlrisk.prices.table import Options

AMOUNTS = [700, 300]
ALL = history(160, 2, names=["Gold", "Oil"])
OLD, DAYS = ALL[:150], [f"{day:%F}" for day in ALL.index]


@pytest.fixture
def make(once, tmp_path):
    def write(gaps="drop"):
        content = once.content(f"{__name__}-{gaps}", lambda: build("allocation", table(OLD), AMOUNTS, gaps=gaps)[0])
        (path := tmp_path / "book.xlsx").write_bytes(content)
        return path

    return write


def load(book, frames, append=True, **options):
    frames = frames if isinstance(frames, dict) else {"prices": frames}
    for name, frame in frames.items():
        frame.to_csv(book.with_name(f"{name}.csv"))
    return refresh(book, [book.with_name(f"{name}.csv") for name in frames], Options(**options), append=append)


def command(tmp_path, *arguments):
    done = in_this_process(tmp_path, *arguments)
    assert done.returncode == 0, done.stderr
    return done


def figures(done):
    return done.after.var, done.after.es


@pytest.mark.parametrize(("rule", "option"), [("drop", None), ("fill", None), ("drop", "fill"), ("fill", "drop")])
def test_a_day_on_which_one_exchange_was_shut(make, rule, option):
    book, frame = make(gaps=rule), ALL[:152].copy()
    frame.iloc[150] = [0.9 * frame.iloc[149, 0], np.nan]
    expected = frame.ffill() if (option or rule) == "fill" else frame.dropna()
    done = load(book, frame[150:151], gaps=option)
    assert any(f"Oil has no price on {DAYS[150]}" in note for note in done.notes)
    assert figures(done) == approx(numpy_figures(expected[: DAYS[150]], AMOUNTS))
    done = load(book, frame[151:])
    assert figures(done) == approx(numpy_figures(expected, AMOUNTS))
    assert str(done.after).endswith(f"to {DAYS[151]})")


def test_a_late_price_fills_its_gap(make):
    book = make()
    long = pd.DataFrame({"Ticker": "Gold", "Close": ALL["Gold"][150:151]})
    assert "from 150 days of" in str(load(book, long).after)
    assert figures(load(book, ALL[150:151])) == approx(numpy_figures(ALL[:151], AMOUNTS))


def downloads(frame, *names):
    return {name: frame[asset].rename("Close") for name, asset in zip(names, frame, strict=True)}


@pytest.mark.parametrize(
    ("names", "append"), [(("Data_42", "Data_41"), False), (("Data", "Data (1)"), True), (("Oil", "Gold"), False)]
)
def test_a_download_under_a_new_name_is_known_by_its_prices(make, names, append):
    done = load(make(), downloads(ALL[20:], *names), append)
    assert figures(done) == approx(numpy_figures(ALL if append else ALL[20:], AMOUNTS))
    assert any("was taken for Gold, as their prices agree on 130 shared dates" in note for note in done.notes)


@pytest.mark.parametrize(
    ("frame", "reason"), [(ALL * [1, 1.001], "differ on 150 of 150 shared dates"), (ALL[150:], "share no date")]
)
def test_a_download_that_cannot_be_matched_is_refused(make, frame, reason):
    before = (book := make()).read_bytes()
    with pytest.raises(xr.InputError, match=f"Data_42 was not taken for Oil: .*{reason}.* --names"):
        load(book, downloads(frame, "Gold", "Data_42"))
    assert book.read_bytes() == before
    assert "from 160 days of" in str(load(book, downloads(ALL[150:], "Gold", "Data_42"), names=("Gold", "Oil")).after)


def test_days_are_not_appended_to_months(make):
    months = OLD.set_axis(pd.date_range(end="2001-07-31", periods=150, freq="ME", name="Date"))
    load(book := make(), months, append=False)
    with pytest.raises(xr.InputError, match="are monthly, and the new ones daily"):
        load(book, ALL[152:])


def test_forgetting_to_append_is_pointed_out(make):
    notes = " ".join(load(make(), ALL[150:], append=False).notes)
    assert "10 rows of prices replace 150" in notes
    assert "less than one observation" in notes


def test_last_dates_and_nothing_new(make, tmp_path):
    book = make()
    ALL.to_csv(tmp_path / "all.csv")
    before, after, _ = command(tmp_path, "refresh", "book.xlsx", "all.csv").stdout.splitlines()
    assert before.endswith(f"to {DAYS[149]})")
    assert after.endswith(f"to {DAYS[159]})")
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for flags in ([], ["--append"]):
        assert command(tmp_path, "refresh", book.name, "all.csv", *flags).stdout.startswith("Nothing new")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(("weeks", "warned"), [(100, True), (101, False)])
def test_new_names_the_period_and_warns_of_an_empty_tail(weeks, warned):
    frame = ALL[:weeks].set_axis(pd.date_range("2020-01-03", periods=weeks, freq="W-FRI"))
    result = build("allocation", table(frame))[1]
    assert f"1 week, from {weeks} weeks of prices" in str(result)
    assert any("less than one observation" in warning for warning in result.warnings) == warned


def test_a_short_history_shows_in_the_workbook_and_costs_nothing_while_not_held(tmp_path, calc):
    (frame := ALL.assign(Oil=ALL["Oil"][120:])).to_csv(tmp_path / "a.csv")
    alone = numpy_figures(frame[["Gold"]], [700])
    assert "VaR {:,.2f}, ES {:,.2f}".format(*alone) in command(tmp_path, "new", "a.csv", "--amounts", "700,0").stdout
    assert_recalculates_to_stored(calc, book := tmp_path / "portfolio-risk.xlsx")
    assert headline(calc) == approx(alone)
    calc.put("Amounts", [[700], [300]])
    assert headline(calc) == approx(numpy_figures(frame.dropna(), AMOUNTS))
    assert f"Oil has prices only from {DAYS[120]}, which cuts 120 of" in calc.value("Summary!A2")
    calc.close()
    assert figures(load(book, frame[5:], append=False)) == approx(numpy_figures(frame[["Gold"]][5:], [700]))


def test_allocation_needs_real_prices_for_what_it_may_buy(tmp_path):
    ALL.assign(Oil=ALL["Oil"][40:]).to_csv(tmp_path / "a.csv")
    assert "from 120 days" in command(tmp_path, "new", "a.csv", "--amounts", "700,0", "--template", "allocation").stdout


def test_a_released_workbook_takes_a_holiday(tmp_path, calc):
    book = shutil.copy(FORMAT_1 / "portfolio-risk.xlsx", tmp_path / "book.xlsx")
    sample = xr.sample_prices().to_frame()
    more = (sample[-2:] * 0.9).set_axis(pd.bdate_range("2013-01-02", periods=2, name="Date"))
    more.iloc[0, 2] = np.nan
    load(book, more)
    assert stored(book)["Prices"][-2][3] == "n/a"
    assert_recalculates_to_stored(calc, book)
    assert headline(calc) == approx(numpy_figures(pd.concat([sample, more]).dropna(), [100_000 / 3] * 3))


@pytest.mark.parametrize("form", [lambda day: day.to_pydatetime(), lambda day: f"{day:%F}"], ids=["dates", "text"])
def test_series_that_were_pasted_with_their_own_dates_keep_them(make, form):
    workbook, oil = openpyxl.load_workbook(book := make()), OLD["Oil"].drop(OLD.index[[20, 50]])
    (sheet := workbook["Prices"]).delete_rows(3, 200)
    for left, series in ((1, OLD["Gold"]), (3, oil)):
        for row, (day, price) in enumerate([("Date", series.name), *series.rename(form).items()], 3):
            sheet.cell(row, left, day)
            sheet.cell(row, left + 1, price)
    workbook.save(book)
    assert figures(load(book, ALL[150:])) == approx(numpy_figures(ALL.drop(OLD.index[[20, 50]]), AMOUNTS))

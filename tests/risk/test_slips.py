"""What a range gives away is refused, and what only looks odd is not."""

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500
from pytest import approx

import udfs
import xlrisk as xr
from tests.support import zoo
from tests.support.data import asset_returns, column, rows
from xlrisk.formulas.examples import example_arguments
from xlrisk.formulas.registry import FORMULAS

PRICES = xr.sample_prices().values
X = zoo.market(0)
VAR, ES = np.quantile(-X, 0.99), -np.sort(X)[:10].mean()
FEES = zoo.fee_income(0)
DAYS = pd.bdate_range("2021-01-04", periods=400)
TAKES_PNL = [name for name, f in FORMULAS.items() if f.example.startswith(("daily_pnl", "returns"))]


def serials(dates):
    return (dates - pd.Timestamp("1899-12-30")).days.to_numpy(dtype=float)


SLIPS = {
    "holds prices": lambda table: PRICES[:400, : table.shape[1]],
    "holds dates;": lambda table: np.column_stack([serials(DAYS), table[:, 1:]]),
    "newest first": lambda table: np.column_stack([serials(DAYS)[::-1], table[:, 1:]]),
    "the total": lambda table: np.vstack([table[:-1], table[:-1].sum(axis=0)]),
}


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize("name", TAKES_PNL)
def test_every_formula_refuses_each_slip(name, slip):
    first, *rest = example_arguments(FORMULAS[name])
    result = FORMULAS[name](rows(SLIPS[slip](np.array(first))), *rest)
    if name == "XLRISK_SCORECARD":  # A template shows its refusal as a sentence, in a table without a figure.
        assert all(isinstance(cell, str) for row in result for cell in row)
        result = result[1][-1]
    assert result.startswith("No figures" if name == "XLRISK_SCORECARD" else "#VALUE!")
    assert slip in result


@pytest.mark.parametrize(
    "dates",
    [
        serials(pd.date_range("1990-01-31", periods=60, freq="ME")),
        serials(pd.date_range("2020-01-03", periods=60, freq="W")) + 0.6875,
        np.sort(np.append(serials(DAYS), serials(DAYS)[7])),
        45000 + np.arange(60) / 24,
        DAYS.strftime("%Y%m%d").astype(float),
        pd.date_range("1990-01", periods=60, freq="MS").strftime("%Y%m").astype(float),
    ],
)
def test_dates_of_every_kind(dates):
    with pytest.raises(xr.InputError, match="holds dates"):
        xr.var_hs(dates)


def test_the_column_at_fault_is_named():
    dated = np.column_stack([serials(DAYS), X[:400]])
    assert udfs.VAR_COND(rows(dated[::-1])).startswith("#VALUE! column 1 of pnl holds dates, newest first; sort")
    assert "column 1 of prices holds dates" in udfs.PRICE_RETURNS(rows(np.column_stack([serials(DAYS), PRICES[:400]])))
    assert "column 3 of returns holds prices" in udfs.MIN_ES(rows(np.column_stack([X, X[::-1], PRICES[:1000, 0]])))
    assert "numbers the rows" in udfs.ESC(rows(np.column_stack([np.arange(1, 1001), X])))


def test_dates_that_run_backwards():
    assert "newest first" in udfs.EXCEPTIONS(column(X[:400]), VAR, column(serials(DAYS)[::-1]))
    for index in (DAYS.to_period("D"), DAYS.date):
        with pytest.raises(xr.InputError, match="oldest first"):
            xr.var_cond(pd.Series(X[:400], index)[::-1])


@pytest.mark.parametrize("series", zoo.ZOO)
def test_totals_of_every_kind(series):
    x = series(0) if series in (zoo.loan_book, zoo.fee_income) else series(0) - 0.1 * series(0).std()
    for summed in ([*x, np.nan, x.sum()], [x.sum(), *x], [*x, x.sum() * 1.00001, x.mean(), x.std()]):
        with pytest.raises(xr.InputError, match="total of the others"):
            xr.es_hs(summed)


def overlapping(x, days):
    return np.convolve(x, np.ones(days), "valid")


@pytest.mark.parametrize(
    "pnl",
    [
        np.sort(X),
        np.sort(FEES),
        np.sort(np.round(8 * FEES))[::-1],
        FEES,
        -FEES,
        FEES * np.linspace(1, 30, 1000),
        np.arange(1.0, 101),
        overlapping(X, 10),
        overlapping(FEES, 10)[:250],
        overlapping(FEES, 60),
        np.append(X, -0.5),
        PRICES[:, 0] / 1e7,
    ],
)
def test_odd_pnl_is_no_slip(pnl):
    assert xr.var_hs(pnl) == approx(np.quantile(-pnl, 0.99))


def test_ticks_that_add_up_by_chance_are_no_total():
    ticks = np.random.default_rng(0).integers(-3, 4, (5000, 60)) * 12.5
    matching = ticks[ticks[:, :-1].sum(axis=1) == ticks[:, -1]]
    assert len(matching) > 50
    assert [xr.es_hs(x) for x in matching] == approx(-matching.min(axis=1))


@pytest.mark.parametrize("test", [xr.kupiec, xr.basel_zone, xr.dq_test, xr.exceptions, xr.backtest])
def test_a_var_that_cannot_belong_to_the_pnl(test):
    for pnl, var, reason in (
        (X, 100 * VAR, "different units"),
        (100 * X, VAR, "different units"),
        (1e6 * X, VAR, "different units"),
        (X, np.append(0, np.full(999, -VAR)), "positive loss"),
        (X, np.repeat([VAR, -VAR], [700, 300]), "positive loss"),
    ):
        with pytest.raises(xr.InputError, match=reason):
            test(pnl, var)


def test_other_figures_in_other_units():
    with pytest.raises(xr.InputError, match="different units"):
        xr.z2_test(X, VAR, 100 * ES)
    with pytest.raises(xr.InputError, match="same units"):
        xr.pla_test(X, 100 * X)


@pytest.mark.parametrize(
    ("pnl", "var", "confidence"),
    [
        (X, 10 * VAR, 0.99),
        (X, VAR / 8, 0.99),
        (X, 1e-5, 0.5),
        (FEES, np.quantile(-FEES, 0.99), 0.99),
        (FEES - 2900, 5.0, 0.99),
        (np.full(250, 12.0), 1e6, 0.99),
        (zoo.loan_book(0), 0.0, 0.6),
    ],
)
def test_a_cautious_wrong_or_negative_var_is_tested(pnl, var, confidence):
    assert xr.kupiec(pnl, var, confidence).exceptions == (-pnl > var).sum()


@pytest.mark.parametrize(("given", "meant"), [(0.99, "0.01"), (95, "0.05"), (5, "0.05")])
def test_a_confidence_given_as_significance(given, meant):
    for call in (lambda: xr.saddle_crit(3, given), lambda: xr.saddle_multiplier(3, 3.2, given)):
        with pytest.raises(xr.InputError, match=rf"did you mean {meant}\?"):
            call()


def test_an_asset_that_is_not_held_leaves_the_history_whole():
    prices = PRICES.copy()
    prices[:1500, 2], prices[1600, 2] = np.nan, -5
    for method in ("scenario", "held", "ewma"):
        assert xr.portfolio_pnl(prices, [5, 3, 0], method) == approx(xr.portfolio_pnl(prices[:, :2], [5, 3], method))
    returns = asset_returns(500, 3)
    returns[:400, 2] = np.nan
    for model in ("hs", "t", "ewma", "bekk"):
        assert xr.esc(returns, [5, 3, 0], model=model) == approx([*xr.esc(returns[:, :2], [5, 3], model=model), 0])
    assert xr.min_es(returns, upper=[1, 1, 0]).es == approx(xr.min_es(returns[:, :2]).es)
    assert not np.isnan(xr.option_pnl(returns, "stock", [1, 1, 0], 100)).any()
    cells = [["" if np.isnan(cell) else cell for cell in row] for row in returns.tolist()]
    assert udfs.ESC(cells, [[5.0, 3.0, 0.0]], None, None, "marginal")[0][2].startswith("#N/A this asset is not held")


# Interest on a deposit as rates drift: it has no loss, and wanders.
INCOME = 3000 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.01, (400, 3)), axis=0))


def with_heading(name, table, heading):
    """The example of a formula, with the table in place of its first range. Ranges beside it get a heading too."""
    first, *rest = example_arguments(FORMULAS[name])
    width = len(first[0])
    rest = [[["other"] * len(cells[0]), *cells] if np.shape(cells)[:1] == (400,) else cells for cells in rest]
    return str(FORMULAS[name]([[heading] * width, *table[:, :width].tolist()], *rest))


@pytest.mark.parametrize("name", [name for name in TAKES_PNL if name != "XLRISK_SCORECARD"])
def test_a_heading_settles_whether_a_range_holds_prices(name):
    assert "holds prices" in with_heading(name, INCOME, "Book")
    assert "holds prices" not in with_heading(name, INCOME, "P&L")
    only_rising = np.sort(PRICES[:400], axis=0) * [1, 2, 3] + np.arange(400)[:, None] ** 1.1
    assert "holds prices" not in with_heading(name, only_rising, "Book")
    assert "holds prices" in with_heading(name, only_rising, "Close")


@pytest.mark.parametrize(
    "heading", ["PnL", "PNL", "Profit/Loss", "Desk P & L", "Interest income (USD)", "Daily_P&L", "Gewinn"]
)
def test_headings_of_pnl(heading):
    assert xr.var_hs(pd.Series(INCOME[:, 0], name=heading)) == approx(np.quantile(-INCOME[:, 0], 0.99))
    assert xr.var_hs(pd.Series(INCOME[:, 0] / 1e3, name="Return")) == approx(np.quantile(-INCOME[:, 0], 0.99) / 1e3)


@pytest.mark.parametrize(
    "heading",
    [
        "Cumulative P&L",
        "Absolute Return Fund",
        "Total Return",
        "GAIN",
        "Fixed Income",
        "With Profits Fund",
        "PNL Close",
    ],
)
def test_headings_that_do_not_vouch_for_pnl(heading):
    with pytest.raises(xr.InputError, match="holds prices"):
        xr.var_hs(pd.Series(PRICES[:400, 0], name=heading))


@pytest.mark.parametrize("heading", ["Adj Close", "SPX.Close", "Price (USD)", "NAV", "Schlusskurs", "PX_LAST"])
def test_headings_of_prices(heading):
    with pytest.raises(xr.InputError, match="holds prices"):
        xr.var_hs(pd.Series([101.0, 99.5, 100.2, 100.9], name=heading))
    assert xr.var_hs(pd.Series(X, name=heading)) == approx(VAR)  # As pct_change leaves it named.


@pytest.mark.parametrize("index", [sp500, nasdaq])
def test_under_one_in_a_hundred_windows_of_real_closes_pass_for_pnl(index):
    windows = np.lib.stride_tricks.sliding_window_view(index.load()["Close"].to_numpy(), 500)[::5]
    assert np.mean([isinstance(udfs.ES_HS(column(window)), float) for window in windows]) < 0.01


def test_the_returns_of_cash_keep_the_name_of_their_prices():
    returns = pd.Series(np.cumprod(1 + INCOME[:, 0] / 3e7), name="NAV").pct_change()
    assert xr.var_hs(returns) == approx(np.quantile(-INCOME[1:, 0] / 3e7, 0.99))


def test_a_currency_under_the_heading_does_not_hide_it():
    assert udfs.VAR_HS([["P&L"], ["USD"], *column(INCOME[:, 0])]) == approx(np.quantile(-INCOME[:, 0], 0.99))

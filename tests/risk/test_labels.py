"""Whatever is given for each asset goes by its name, in every formula that takes such a list."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import udfs
import xlrisk as xr
from tests.support.data import asset_returns, rows

NAMES = ("Gold", "Oil", "Tin")
X = asset_returns(300, 3)
RETURNS, PRICES = (NAMES, *rows(X)), (NAMES, *rows(np.cumprod(1 + X, axis=0)))
# Each with a list whose order matters.
CALLS = {
    "PORTFOLIO_PNL": (lambda given: udfs.PORTFOLIO_PNL(PRICES, given), (9.0, 1.0, -3.0)),
    "ESC": (lambda given: udfs.ESC(RETURNS, given, 0.95, None, "all"), (9.0, 1.0, -3.0)),
    "VARC": (lambda given: udfs.VARC(RETURNS, given, 0.95, None, "all"), (9.0, 1.0, -3.0)),
    "ESC_TEST": (lambda given: udfs.ESC_TEST(RETURNS, given, 0.9, 200.0), (9.0, 1.0, -3.0)),
    "MIN_ES": (lambda given: udfs.MIN_ES(RETURNS, 0.95, None, given), (0.0, 0.1, 0.6)),
    "MIN_VARIANCE": (lambda given: udfs.MIN_VARIANCE(RETURNS, 0.95, None, None, given), (0.2, "none", 0.5)),
    "ES_FRONTIER": (lambda given: udfs.ES_FRONTIER(RETURNS, 0.95, None, given, 2.0), (0.2, 0.9, 0.5)),
    "RISK_BUDGET": (lambda given: udfs.RISK_BUDGET(RETURNS, given, 0.95), (1.0, 2.0, 7.0)),
    "FRTB_ES": (lambda given: [udfs.FRTB_ES(RETURNS, given)], (10.0, 20.0, 120.0)),
    "OPTION_PNL": (
        lambda given: udfs.OPTION_PNL(RETURNS, "put", ((1.0,) * 3,), given, 95.0, 1.0, 0.2),
        (80.0, 90.0, 99.0),
    ),
}
LAYOUTS = {
    "across": lambda names, values: (names, values),
    "down": lambda names, values: tuple(zip(names, values, strict=True)),
    "down, headed": lambda names, values: (("Asset", "Figure"), *zip(names, values, strict=True)),
    "in other words": lambda names, values: (tuple(f" {name.upper()} (EUR)" for name in names), values),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", CALLS)
def test_a_list_in_another_order(name, layout):
    call, (gold, oil, tin) = CALLS[name]
    in_order = call(((gold, oil, tin),))
    assert isinstance(in_order, list)
    assert call(((tin, gold, oil),)) != in_order
    assert call(LAYOUTS[layout](("Tin", "Gold", "Oil"), (tin, gold, oil))) == in_order


def test_by_hand():
    pnl = udfs.PORTFOLIO_PNL(PRICES, (("Oil", "Tin", "Gold"), (1.0, 2.0, 7.0)))
    assert np.ravel(pnl) == approx(X[1:] @ [7, 1, 2])
    stocks = udfs.OPTION_PNL(RETURNS, "stock", (("Oil", "Tin", "Gold"), (1.0, 2.0, 7.0)), (NAMES, (10.0, 20.0, 30.0)))
    assert np.array(stocks[-300:]) == approx(X[:, [1, 2, 0]] * [20, 60, 70])
    frame = pd.DataFrame(X, columns=[7203, 6758, 9984])
    assert xr.esc(frame, pd.Series({6758: 1, 9984: 2, 7203: 7})) == approx(xr.esc(X, [7, 1, 2]))
    assert xr.esc(frame, pd.Series([7, 1, 2])) == approx(xr.esc(X, [7, 1, 2]))


@pytest.mark.parametrize("headings", [("Gold", "Oil", "Zinc"), ("Oil", "Oil", "Gold"), ("Oil",)])
def test_names_that_fit_only_in_part_are_refused(headings):
    for name in ("ESC", "MIN_VARIANCE"):
        assert "do not name the same assets" in CALLS[name][0]((headings, (0.5,) * len(headings)))


@pytest.mark.parametrize("headings", [("A", "B", "C"), ("Gold", None, "Tin"), ("Amounts", None, None)])
def test_headings_that_say_nothing_against_it_leave_the_order(headings):
    assert np.ravel(udfs.PORTFOLIO_PNL(PRICES, (headings, (7.0, 1.0, 2.0)))) == approx(X[1:] @ [7, 1, 2])


@pytest.mark.parametrize(
    "table",
    [
        (("", *NAMES, "Most", "Least"), ("cap", 1.0, 0.0, 0.0, 0.1, None)),
        (("", "Tin", "Oil", "Gold", "Max weight", "Min weight"), ("cap", 0.0, 0.0, 1.0, 0.1, 0.0)),
        (("", *NAMES, "MaxWeight", "MinWeight"), ("cap", 1.0, 0.0, 0.0, 0.1, None)),
        (("", *NAMES, "High", "Low"), ("cap", 1.0, 0.0, 0.0, 0.1, None)),
        (("Limit", "<=", *NAMES, ">="), ("cap", 0.1, 1.0, 0.0, 0.0, None)),
        (("A", "B", "Large cap", "upper", "other"), (1.0, 0.0, 0.0, 0.1, None)),
    ],
)
def test_a_constraints_limits_go_by_their_headings(table):
    assert udfs.MIN_VARIANCE(RETURNS)[0][0] > 0.2
    assert udfs.MIN_VARIANCE(RETURNS, 0.95, "weights", 0.0, 1.0, None, table)[0][0] == approx(0.1)


@pytest.mark.parametrize(
    "headings",
    [
        [("Gold.DE", "Oil.L", "Tin")],
        [("Gold Index", "Oil US Equity", "Tin US Equity")],
        [("Gold (USD)", "Oil (EUR)", "Tin (GBP)")],
        [NAMES, ("Close",) * 3],
        [("Close",) * 3, NAMES],
    ],
)
def test_a_name_is_found_within_a_longer_heading(headings):
    for amounts in ([("Oil", "Tin", "Gold")], [("Oil", "Tin", "Gold"), ("USD",) * 3]):
        pnl = udfs.PORTFOLIO_PNL((*headings, *PRICES[1:]), (*amounts, (1.0, 2.0, 7.0)))
        assert np.ravel(pnl) == approx(X[1:] @ [7, 1, 2])


def test_a_share_is_told_from_its_namesakes():
    names = ["BRK.A", "BRK.B", "A", "SAP", "SAP.DE"]
    returns, amounts = pd.DataFrame(asset_returns(300, 5), columns=names), pd.Series([1, 2, 3, 4, 5], names)
    assert xr.esc(returns, amounts[::-1].to_frame().T) == approx(xr.esc(returns.to_numpy(), [1, 2, 3, 4, 5]))


def test_names_before_a_list_need_headings_to_match():
    amounts = (("Oil", 1.0), ("Tin", 2.0), ("Gold", 7.0))
    assert "has no headings" in udfs.ESC(udfs.PRICE_RETURNS(PRICES), amounts)
    assert "is labelled" in udfs.ESC((("A", "B", "C"), *RETURNS[1:]), amounts)


def test_each_term_of_an_option_goes_by_name():
    terms = [[1, 2, 3], [80, 90, 99], [85, 95, 105], [0.5, 1, 2], [0.1, 0.2, 0.5]]
    named = [pd.Series(values, NAMES)[:: -1 if at else 1] for at, values in enumerate(terms)]
    assert xr.option_pnl(pd.DataFrame(X, columns=NAMES), "put", *named) == approx(xr.option_pnl(X, "put", *terms))

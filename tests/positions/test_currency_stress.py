"""A shock moves a currency, whichever pairs the market is quoted in."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import xlrisk as xr
from tests.positions.books import book, prices

_MOVES = np.random.default_rng(0).normal(0, 0.005, (300, 5)) + np.random.default_rng(1).normal(0, 0.004, (300, 1))
IN_DOLLARS = prices(
    **dict(
        zip(
            ["EUR", "GBP", "JPY", "CHF", "Index"],
            (np.exp(_MOVES.cumsum(axis=0)) * [1.1, 1.3, 0.007, 1.1, 50]).T,
            strict=True,
        )
    ),
    USD=np.ones(300),
)
QUOTES = [
    ["EURUSD", "GBPUSD", "USDJPY", "USDCHF"],
    ["EURUSD", "EURGBP", "EURJPY", "EURCHF"],
    ["USDEUR", "GBPEUR", "JPYGBP", "CHFJPY"],
    ["EURUSD", "GBPUSD", "USDJPY", "USDCHF", "EURGBP", "GBPJPY"],
]
CODES = ["USD", "EUR", "GBP", "JPY"]


def quoted(pairs):
    return pd.DataFrame({pair: IN_DOLLARS[pair[:3]] / IN_DOLLARS[pair[3:]] for pair in pairs}).assign(
        Index=IN_DOLLARS["Index"]
    )


def returns(pairs, base, shocks, others="still", held=None):
    """Of cash in each of the currencies."""
    held = book(*(("cash", 1, {"kind": "cash", "currency": code}) for code in CODES)) if held is None else held
    rows = [["name", "asset", "shock"], *(["s", name, size] for name, size in shocks.items())]
    pnl = xr.stress_pnl(quoted(pairs), held, rows, base, output="positions", others=others)[0]
    return pnl / xr.position_values(quoted(pairs), held, base)


@pytest.mark.parametrize("pairs", QUOTES, ids="-".join)
@pytest.mark.parametrize(
    ("base", "shocks", "expected"),
    [
        ("USD", {"EURUSD": -0.1}, [0, -0.1, 0, 0]),
        ("USD", {"GBP/USD": -0.1, "USDJPY": 0.25}, [0, 0, -0.1, -0.2]),
        ("USD", {"all currencies": -0.1, "EURUSD": -0.05}, [0, -0.05, -0.1, -0.1]),
        ("USD", {"EURGBP": 0.25}, [0, 0, -0.2, 0]),
        ("USD", {"GBPEUR": -0.2}, [0, 0, -0.2, 0]),
        ("USD", {"EURGBP": 0.25, "GBPUSD": 0.04}, [0, 0.3, 0.04, 0]),
        ("USD", {"EURGBP": 0.25, "all currencies": -0.5}, [0, -0.5, -0.6, -0.5]),
        ("EUR", {"EURUSD": 0.25}, [-0.2, 0, 0, 0]),
        ("GBP", {"USDJPY": 0.25}, [0, 0, 0, -0.2]),
    ],
)
def test_the_others_still(pairs, base, shocks, expected):
    assert returns(pairs, base, shocks) == approx(expected, abs=1e-12)


@pytest.mark.parametrize("pairs", QUOTES, ids="-".join)
@pytest.mark.parametrize("named", ["Index", "EURUSD", "CHFUSD"])
def test_the_others_follow_as_they_are_quoted_against_the_base(pairs, named):
    moves = quoted(["EURUSD", "GBPUSD", "USDJPY", "CHFUSD"]).pct_change()[1:]
    euro, pound, dollar = (-0.1 * np.polyfit(moves[named], moves[pair], 1)[0] for pair in QUOTES[0][:3])
    assert returns(pairs, "USD", {named: -0.1}, "follow") == approx([0, euro, pound, 1 / (1 + dollar) - 1], abs=1e-12)


@pytest.mark.parametrize("others", ["still", "follow"])
def test_a_named_cross_holds_exactly_and_a_pair_that_is_held_moves_with_its_currencies(others):
    _, euro, pound, _ = returns(QUOTES[0], "USD", {"EURGBP": 0.1}, others)
    assert (1 + euro) / (1 + pound) == approx(1.1)
    euros = book(("EURGBP", 1, {"currency": "GBP"}))
    assert returns(QUOTES[1], "USD", {"EURUSD": -0.1}, others, euros) == approx([-0.1])


@pytest.mark.parametrize("shocks", [{"EURUSD": 0.1, "USDEUR": 0.1}, {"EURUSD": 0.1, "GBPUSD": 0.1, "EURGBP": 0.1}])
def test_one_rate_cannot_be_set_twice(shocks):
    with pytest.raises(xr.InputError, match="twice"):
        returns(QUOTES[3], "USD", shocks)


def test_a_pair_that_the_market_does_not_imply_is_refused():
    with pytest.raises(xr.InputError, match="no exchange rate from SEK to USD"):
        returns(QUOTES[0], "USD", {"SEKUSD": 0.1})


@pytest.mark.parametrize("base", [None, "SEK"])
def test_a_pair_that_is_held_with_no_way_to_the_base(base):
    held, moves = book(("EURUSD", None, {"amount": 1})), quoted(["EURUSD"]).pct_change()[1:]
    assert returns(["EURUSD"], base, {"USDEUR": 0.25}, "follow", held) == approx([-0.2])
    slope = np.polyfit(moves["Index"], moves["EURUSD"], 1)[0]
    assert returns(["EURUSD"], base, {"Index": -0.1}, "follow", held) == approx([-0.1 * slope])


@pytest.mark.parametrize(("shock", "move"), [("all prices", -0.1), ("all currencies", 0), ("BTC-USD", -0.1)])
def test_a_coin_stays_a_price_when_some_of_it_is_cash(shock, move):
    table = IN_DOLLARS[["Index"]].rename(columns={"Index": "BTC-USD"})
    held = book(("BTC-USD", 100), ("wallet", 1, {"kind": "cash", "currency": "BTC"}))
    pnl = xr.stress_pnl(table, held, [["name", "asset", "shock"], ["s", shock, -0.1]], "USD")
    assert pnl == approx([101 * table.iloc[-1, 0] * move])

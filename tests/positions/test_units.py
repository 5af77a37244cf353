"""Exchange rates the wrong way round, minor units, and pairs that are held."""

import numpy as np
import pytest
from pytest import approx

import xlrisk as xr
from tests.positions.books import book, prices
from xlrisk.tables.numbers import readings


def one_unit(heading, levels, code, base="USD", start="2024-01-01", function=xr.position_values, **more):
    table = prices(start, **{heading: levels if np.ndim(levels) else [levels] * 2})
    return function(table, book(("cash", 1, {"kind": "cash", "currency": code})), base, **more)


@pytest.mark.parametrize(
    ("heading", "level", "code", "base"),
    [
        ("JPY/USD", 140, "JPY", "USD"), ("USDJPY", 1 / 140, "JPY", "USD"), ("USDGBP", 1.27, "GBP", "USD"),
        ("AUDUSD", 1.5, "AUD", "USD"), ("SEKEUR", 11.3, "SEK", "EUR"), ("INRUSD", 83, "USD", "INR"),
        ("KRW-GBP", 1700, "KRW", "GBP"), ("BRLUSD", 5.2, "BRL", "USD"), ("USDJPY", [140, 141, 1 / 142], "JPY", "USD"),
    ],
)  # fmt: skip
def test_a_rate_upside_down_is_refused(heading, level, code, base):
    with pytest.raises(xr.InputError, match="has never been worth that many"):
        one_unit(heading, level, code, base)


@pytest.mark.parametrize(
    ("year", "pair", "level"),
    [
        (2000, "EURUSD", 0.8252), (2008, "EURUSD", 1.599), (1972, "GBPUSD", 2.64), (1985, "GBPUSD", 1.05),
        (2022, "GBPUSD", 1.035), (1971, "USDCHF", 4.3), (2011, "USDCHF", 0.72), (1974, "AUDUSD", 1.4875),
        (1973, "NZDUSD", 1.49), (2007, "USDCAD", 0.917), (1971, "USDJPY", 358), (1974, "USDZAR", 0.667),
        (1995, "USDBRL", 0.84), (1995, "USDTRY", 0.045), (2001, "USDTRY", 0.68), (2001, "USDARS", 1.0),
        (1998, "USDIDR", 16_650), (2024, "USDKWD", 0.307), (2008, "EURGBP", 0.979), (2024, "NOKSEK", 0.98),
    ],
)  # fmt: skip
def test_the_rates_that_history_had_pass_either_way_up(year, pair, level):
    first, second, start = pair[:3], pair[3:], f"{year}-06-01"
    for heading, quote in ((pair, level), (second + first, 1 / level)):
        assert one_unit(heading, quote, first, second, start) == approx([level])
        assert one_unit(heading, quote, first, second, start, xr.position_pnl, output="checks").empty


@pytest.mark.parametrize(
    ("heading", "levels", "code"),
    [("GBPUSD", np.linspace(1.2, 0.7, 60), "GBP"), ("USDCAD", 0.8, "CAD"), ("USDJPY", 15_000, "JPY")],
)
def test_a_rate_that_is_only_doubtful_gives_a_warning(heading, levels, code):
    assert (
        "outside the range" in one_unit(heading, levels, code, function=xr.position_pnl, output="checks")["detail"][0]
    )


@pytest.mark.parametrize(
    ("code", "base", "size"),
    [
        *((code, code.upper(), 0.01) for code in ("GBp", "ZAr", "ILs", "USd", "EUr", "AUd", "BWp")),
        ("ZAc", "ZAR", 0.01), ("USc", "USD", 0.01), ("gbx", "GBP", 0.01), ("KWd", "KWD", 0.001), ("KWF", "KWD", 0.001),
        ("zar", "ZAR", 1), ("Usd", "USD", 1),
    ],
)  # fmt: skip
def test_minor_units(code, base, size):
    assert xr.position_values(prices(A=[400, 450]), book(("A", 1, {"currency": code})), base) == approx([450 * size])


def test_a_minor_unit_in_a_heading():
    assert xr.position_values(prices(A=[1, 450]), [["asset", "qty", "Price (ZAr)"], ["A", 1, 450]], "ZAR") == approx(
        [4.5]
    )
    table = prices(**{"VOD (GBp)": [70, 72]})
    assert xr.position_values(table, book(("VOD (GBp)", 100)), "GBP") == approx([72])
    with pytest.raises(xr.InputError, match="priced in GBX by its heading, and in GBP"):
        xr.position_values(table, book(("VOD (GBp)", 100, {"currency": "GBP"})), "GBP")


@pytest.mark.parametrize("code", ["SEK", "THB", "MYR", "ZAr"])
def test_a_code_beside_a_number(code):
    assert readings(f"{code} 500.25")[0] == readings(f"500.25 {code}")[0] == 500.25


MARKET = prices(USDJPY=[100, 125], EURJPY=[120, 150], Acme=[1, 1], **{"BTC-JPY": [1e6, 2e6]})


def test_a_pair_that_is_held_is_priced_in_its_second_currency():
    assert xr.position_values(MARKET, book(("EURJPY", 10), ("BTC-JPY", 1), ("USDJPY", 5)), "USD") == approx(
        [12, 16_000, 5]
    )
    assert xr.position_pnl(MARKET, book(("USDJPY", 1000, {"kind": "future"})), "USD") == approx([200])
    assert "with no risk" in xr.position_pnl(MARKET, book(("USDJPY", 5)), "USD", output="checks")["detail"][0]
    assert xr.position_pnl(MARKET, book(("USDJPY", None, {"amount": 100})), "USD") == approx([25])


@pytest.mark.parametrize(
    ("rows", "base", "message"),
    [
        ([("USDJPY", 1, {"currency": "USD"})], "USD", "priced in JPY by its heading, and in USD in row 2"),
        ([("USDJPY", 1, {"currency": "USD", "kind": "future"})], "USD", "priced in JPY"),
        ([("EURJPY", None, {"amount": 1, "currency": "EUR"})], "USD", "priced in JPY"),
        ([("USDJPY", 1), ("Acme", 1)], None, "give the base"),
    ],
)
def test_a_pair_in_another_currency_is_refused(rows, base, message):
    with pytest.raises(xr.InputError, match=message):
        xr.position_values(MARKET, book(*rows), base)


def test_any_coins_pair_and_any_word_for_pence():
    table = MARKET.assign(**{"DOGE-JPY": 25.0, "ETH-BTC": 0.05, "VOD (pence)": 70.0, "GBPUSD": 1.25})
    held = book(("DOGE-JPY", 1000), ("ETH-BTC", 1), ("VOD (pence)", 100))
    assert xr.position_values(table, held, "USD") == approx([200, 800, 87.5])


def test_a_rarer_currency_is_never_worth_many_dollars():
    held = book(("cash", 900, {"kind": "cash", "currency": "KZT"}))
    assert xr.position_values(prices(USDKZT=[440, 450]), held, "USD") == approx([2])
    with pytest.raises(xr.InputError, match="head the series USDKZT"):
        xr.position_values(prices(KZTUSD=[440, 450]), held, "USD")

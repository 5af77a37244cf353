"""A book of each kind of position, small enough to work on paper."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from tests.positions.books import NAN, black_scholes, book, prices
from xlrisk import CalculationError, InputError, option_pnl, position_pnl, position_values

# A rises 10% and falls 20%. The dollar, in euros, goes from 0.8 to 1 to 0.5.
TABLE = prices(A=[100, 110, 88], Y=[0.1, 0, -0.25], W=[20, -30, 10], EURUSD=[1.25, 1, 2], GBPUSD=[2, 2, 1.5])


def figures(row, base=None):
    positions = book(row)
    values = position_values(TABLE, positions, base, output="all").iloc[0]
    return values["value"], values["exposure"], *position_pnl(TABLE, positions, base)


@pytest.mark.parametrize(
    ("row", "base", "expected"),
    [
        (("a", 10), None, (880, 880, 88, -176)),
        (("A", -10), None, (-880, -880, -88, 176)),
        (("A", None, {"amount": 1000}), None, (1000, 1000, 100, -200)),
        # 440 x (1.1 x 1.25 - 1), and 440 x (0.8 x 0.5 - 1)
        (("A", 10, {"currency": "USD"}), "EUR", (440, 440, 165, -264)),
        (("A", None, {"amount": 880, "currency": "usd"}), "eur", (440, 440, 165, -264)),
        (("A", 1000, {"currency": "GBp"}), None, (880, 880, 88, -176)),
        # The pound goes from 1.6 euros to 2 to 0.75: 660 x (1.1 x 1.25 - 1), and 660 x (0.8 x 0.375 - 1).
        (("A", 1000, {"currency": "GBX"}), "EUR", (660, 660, 247.5, -462)),
        (("Bank", 100, {"kind": "cash", "currency": "USD"}), "EUR", (50, 50, 12.5, -25)),
        (("A", None, {"kind": "cash", "amount": 100}), "EUR", (100, 0, 0, 0)),
        (("A", 2, {"kind": "future", "multiplier": 5}), None, (0, 880, 88, -176)),
        (("A", None, {"kind": "future", "multiplier": 5, "amount": 880}), None, (0, 880, 88, -176)),
        # Only the gain is in dollars: 88 x 0.5 x 1.25, and -176 x 0.5 x 0.5.
        (("A", 10, {"kind": "future", "currency": "USD"}), "EUR", (0, 440, 55, -44)),
        (("W", 3, {"kind": "future"}), None, (0, 30, -150, 120)),
        # The yield falls by 10 basis points, to 0, and then by 25.
        (("Y", 7, {"kind": "rate"}), None, (0, 0, 70, 175)),
        (("Y", 8, {"kind": "rate", "currency": "USD"}), "EUR", (0, 0, 50, 50)),
    ],
)
def test_value_exposure_and_pnl(row, base, expected):
    assert figures(row, base) == approx(expected)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_an_option_is_revalued_a_day_older(kind):
    terms = {"kind": kind, "strike": 90, "expiry": dt.date(2024, 3, 16), "volatility": "30%", "interest": 0.04}

    def worth(spot, years=0.2):  # 73 days
        return black_scholes(kind, spot, 90, years, 0.3, 0.04)

    delta = (worth(88.0001) - worth(87.9999)) / 0.0002
    later = worth(np.array([96.8, 70.4]), 0.2 - 1 / 252)
    expected = 200 * worth(88) * 0.5, 200 * delta * 88 * 0.5, *(200 * 0.5 * (later * [1.25, 0.5] - worth(88)))
    assert figures(("A", 2, terms | {"multiplier": 100, "currency": "USD"}), "EUR") == approx(expected)
    assert figures(("A", 2, terms))[2:] == approx(option_pnl([0.1, -0.2], [kind], 2, 88, 90, 0.2, 0.3, 0.04)[:, 0])
    assert figures(("A", None, terms | {"amount": 3 * worth(88)})) == approx(figures(("A", 3, terms)))


def test_an_option_on_its_last_day_is_worth_its_exercise():
    terms = {"kind": "call", "strike": 80, "expiry": "2024-01-03", "volatility": 0.3}
    assert figures(("A", 1, terms)) == approx((8, 0, 0, 0))
    with pytest.raises(InputError, match="A call 80 2024-01-02 expired before 2024-01-03"):
        figures(("A", 1, terms | {"expiry": "2024-01-02"}))


def test_an_option_on_monthly_prices_ages_by_a_month():
    monthly = TABLE.set_axis([dt.date(2024, 1, 31), dt.date(2024, 2, 29), dt.date(2024, 3, 31)])
    positions = book(("A", 1, {"kind": "put", "strike": 90, "expiry": "2025-03-31", "volatility": 0.3}))
    later = black_scholes("put", np.array([96.8, 70.4]), 90, 11 / 12, 0.3, 0)
    assert position_pnl(monthly, positions) == approx(later - black_scholes("put", 88, 90, 1, 0.3, 0))


def test_a_future_uses_changes_only_while_the_look_back_holds_the_bad_price():
    table, positions = prices(W=[20, -30, 10, 20, 25]), book(("W", 1, {"kind": "future"}))
    assert position_pnl(table, positions, days=2) == approx([25, 6.25])
    assert position_pnl(table, positions, days=3) == approx([40, 10, 5])


def test_a_stock_has_no_return_over_a_negative_price_and_none_at_zero():
    with pytest.raises(CalculationError, match=r"W has the price -30 on 2024-01-02.*at most 2 days"):
        position_pnl(prices(W=[20, -30, 10, 20, 25]), book(("W", 1)))
    assert position_pnl(prices(W=[20, 0, 25]), book(("W", 1))) == approx([6.25])


def test_the_tables_with_headings():
    positions = book(("A", 10, {"currency": "USD"}), ("Gone", 0), ("Bank", 5, {"kind": "cash"}))
    table = position_pnl(TABLE, positions, "EUR", output="all")
    assert list(table.columns) == ["date", "total", "A", "Gone", "Bank"]
    assert list(table["date"]) == list(TABLE.index[1:]) == list(position_pnl(TABLE, positions, "EUR", output="dates"))
    assert table.iloc[:, 1:].to_numpy() == approx(np.array([[165, 165, 0, 0], [-264, -264, 0, 0]]))
    assert position_pnl(TABLE, positions, "EUR", output="positions") == approx(table.iloc[:, 2:].to_numpy())
    values = position_values(TABLE, positions, "EUR", "2024-01-02", "all")
    assert list(values.columns) == ["asset", "value", "exposure", "price", "date", "exchange rate"]
    assert list(values.iloc[0]) == ["A", 1100, 1100, 110, TABLE.index[1], 1]
    assert list(values["price"]) == approx([110, NAN, NAN], nan_ok=True)


def test_one_day_of_prices_gives_values():
    assert position_values(TABLE.iloc[:1], book(("A", 2))) == approx([200])

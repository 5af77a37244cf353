"""What has expired hedges nothing."""

import numpy as np
import pytest
from pytest import approx

import xlrisk as xr
from tests.positions.books import book, prices

MARKET = prices(A=[100, 90, 99, 108, 100], EURUSD=[1.0, 1.1, 1.1, 1.0, 1.2])  # To Friday 2024-01-05.
RETURNS = MARKET.pct_change()[1:]
CRASH = [["name", "asset", "shock"], ["crash", "A", -0.2]]
HEDGES = {"future": {"kind": "future"}, "put": {"kind": "put", "strike": 95, "volatility": 0.3}}


def hedged(kind, expiry, **more):
    return book(("A", 10), ("A", 10 if kind == "put" else -10, HEDGES[kind] | {"expiry": expiry} | more))


@pytest.mark.parametrize("kind", HEDGES)
def test_on_its_last_close_and_after(kind):
    assert xr.stress_pnl(MARKET, hedged(kind, "2024-01-08"), CRASH)[0] > -51
    held = hedged(kind, "2024-01-05")
    assert xr.stress_pnl(MARKET, held, CRASH) == approx([-200])
    assert xr.position_pnl(MARKET, held) == approx(1000 * RETURNS["A"])
    assert xr.position_values(MARKET, held, output="exposure") == approx([1000, 0])
    assert "expired at this close" in " ".join(xr.position_pnl(MARKET, held, output="checks")["detail"])
    for figure in (xr.position_pnl, xr.position_values, xr.risk_report):
        with pytest.raises(xr.InputError, match=f"A {kind}.* expired before 2024-01-05"):
            figure(MARKET, hedged(kind, "2024-01-04"))


def test_one_that_ends_in_the_money_is_cash_in_its_currency():
    put = book(("A", 10, HEDGES["put"] | {"strike": 130, "expiry": "2024-01-05", "currency": "EUR"}))
    assert xr.position_pnl(MARKET, put, "USD") == approx(300 * 1.2 * RETURNS["EURUSD"])


@pytest.mark.parametrize("expiry", ["202312", "Dec 2023", "DEC23", "2023-12", "15/12/2023", "20231215", 45275])
def test_a_futures_expiry_as_exports_write_it(expiry):
    with pytest.raises(xr.InputError, match="expired before"):
        xr.position_pnl(MARKET, hedged("future", expiry))


@pytest.mark.parametrize(("expiry", "warned"), [("Jan 2024", 0), ("01/03/2024", 0), ("PERP", 0), (0, 0), ("H24", 1)])
def test_a_future_that_may_still_run_hedges(expiry, warned):
    assert xr.stress_pnl(MARKET, hedged("future", expiry), CRASH) == approx([0])
    assert len(xr.position_pnl(MARKET, hedged("future", expiry), output="checks")) == warned


def test_an_option_with_no_time_left():
    returns = np.array([-0.2, 0.1, np.nan, 0.05])
    pnl = xr.option_pnl(returns, ["put", "put"], 1, 100, 95, [0, 1e-9], 0.3)
    assert pnl == approx(np.array([[0, 15], [0, 0], [np.nan] * 2, [0, 0]]), nan_ok=True)


@pytest.mark.parametrize("heading", ["Expiry", "Last trading day", "Contract month"])
def test_one_futures_expiry_shows_how_anothers_is_written(heading):
    asset = MARKET.columns[0]
    held = [
        ["asset", "quantity", "kind", heading],
        [asset, 1, "future", "01/02/2024"],
        [asset, 1, "future", "03/15/2024"],
    ]
    with pytest.raises(xr.InputError, match="expired before"):
        xr.position_pnl(MARKET, held)

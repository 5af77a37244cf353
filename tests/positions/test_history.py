"""The calendar, short histories, proxies, exchange rates, and what the checks say of them."""

import numpy as np
import pytest
from pytest import approx

from tests.positions.books import NAN, book, market, prices
from xlrisk import InputError, TooLittleDataError, position_pnl, position_values, read_prices

ABC = book(("A", 1), ("B", 1), ("C", 1))


def checks(table, positions, *arguments, **keywords):
    found = position_pnl(table, positions, *arguments, output="checks", **keywords)
    return {(asset, check): detail for asset, check, detail in found.itertuples(index=False)}


def days_of(table, positions, **keywords):
    return [day.day for day in position_pnl(table, positions, output="dates", **keywords).tolist()]


def test_a_day_counts_when_a_quarter_of_the_risk_has_a_price():
    table = prices(A=[10, 11, 12, 15, 30], B=[10, NAN, NAN, 20, 10], C=[10, 5, NAN, NAN, 10])
    assert days_of(table, ABC) == [2, 3, 4, 5]
    mostly_c = ABC.assign(quantity=[1, 1, 100])
    assert days_of(table, mostly_c) == [2, 5]
    assert position_pnl(table, mostly_c, output="positions") == approx(
        np.array([[3, 0, -500], [30 * 19 / 11, 0, 1000]])
    )
    assert checks(table, ABC)["B", "carried forward"] == "B was carried forward over 2 days, last 2024-01-03."
    assert "last 2024-01-04" in checks(table, mostly_c)["", "days left out"]


def test_the_price_that_is_carried_may_come_from_a_day_that_does_not_count():
    table, held = prices(A=[10, 20, NAN], B=[1, NAN, 2], C=[1, NAN, 2]), ABC.assign(quantity=[1, 100, 100])
    values = position_values(table, held, output="all")
    assert (values["price"][0], values["date"][0].day, days_of(table, held)) == (20, 2, [3])
    assert checks(table, held)["A", "stale"] == "A is valued at its price of 2024-01-02."


def test_an_asset_that_has_not_begun_has_no_vote():
    table = prices(A=[1, 2, 3, 4, 5, 6], B=[NAN, NAN, 3, 5, 4, 6], C=[NAN, NAN, 3, 5, 4, 6])
    assert days_of(table, ABC.assign(proxy=[None, "A", "A"])) == [2, 3, 4, 5, 8]


def with_hole(length, after=3):
    walk = 100 + np.arange(4 + length + after) % 3
    table = prices(A=walk, B=walk, C=walk * 2.0)
    table.iloc[4 : 4 + length, 2] = NAN
    return table


def test_three_weeks_are_carried_and_more_are_missing_history():
    assert len(position_pnl(with_hole(15), ABC)) == 21
    assert days_of(with_hole(16), ABC) == [30, 31]
    assert "after a hole in its prices that ends on 2024-01-29" in checks(with_hole(16), ABC)["C", "short history"]
    with pytest.raises(TooLittleDataError, match=r"C has 2 of the 3 days.*a proxy, or use fewer days \(2 at most\)"):
        position_pnl(with_hole(16), ABC, days=3)


@pytest.mark.parametrize("quantity", [1, 1000])
def test_a_proxy_bridges_a_long_hole(quantity):
    held = ABC.assign(proxy=[None, None, "A"], quantity=[1, 1, quantity])
    pnl = position_pnl(with_hole(16), held, output="positions")
    assert pnl[:, 2] == approx(2 * quantity * pnl[:, 0])
    assert len(pnl) == 22


@pytest.mark.parametrize("quantity", [0.5, 1000])
def test_a_series_that_has_ended_stops_the_figures(quantity):
    held = ABC.assign(quantity=[1, 1, quantity])
    assert position_values(with_hole(15, after=0), held)[2] == 200 * quantity
    with pytest.raises(TooLittleDataError, match="C has no price after 2024-01-04"):
        position_values(with_hole(16, after=0), held)


def test_figures_that_one_series_holds_back_say_so():
    found = checks(with_hole(6, after=0), ABC.iloc[1:])
    assert found["C", "date"] == "The figures are of 2024-01-04, as 2024-01-12 has no price for C."


def test_the_date_is_the_last_that_counts():
    table = prices(A=np.arange(1, 9))
    assert [position_values(table, ABC[:1], as_of=day)[0] for day in ("2024-01-07", 45299, "8 Jan 2024")] == [5, 6, 6]
    with pytest.raises(TooLittleDataError, match="no day on or before 2023-12-31"):
        position_values(table, ABC[:1], as_of="2023-12-31")
    with pytest.raises(InputError, match="day first or month first"):
        position_values(table, ABC[:1], as_of="01/08/2024")


def test_a_proxy_is_scaled_by_the_ratio_of_the_standard_deviations():
    # On their common days the new stock moves by +20% and -20%, and the index by +10% and -10%.
    table = prices(Index=[100, 105, 100.8, 110.88, 99.792], New=[NAN, NAN, 50, 60, 48])
    positions = book(("New", 10, {"proxy": "index"}))
    assert position_pnl(table, positions) == approx([48, -38.4, 96, -96])
    assert "Index times 2.00, a ratio from only 2 days on 2 days" in checks(table, positions)["New", "proxied"]
    assert not checks(table, positions, days=2)
    with pytest.raises(TooLittleDataError, match=r"New has 2 of the 4 days, from 2024-01-03 *; give it a proxy, or"):
        position_pnl(table.assign(A=1.0), book(("New", 10), ("A", 1)), days=4)
    with pytest.raises(TooLittleDataError, match="New and its proxy Index have 1 return in common"):
        position_pnl(table, positions, as_of="2024-01-04")


def test_a_rate_takes_its_proxys_changes():
    table = prices(Ten=[0.1, 0, -0.2, -0.1, -0.2], Own=[NAN, NAN, 1, 1.3, 1])
    assert position_pnl(table, book(("Own", 1, {"kind": "rate", "proxy": "Ten"}))) == approx([30, 60, -30, 30])


def test_cash_alone_follows_its_exchange_rate():
    table = prices(A=[1, 2, 3, 4], USDJPY=[100, NAN, 125, 100])
    assert position_pnl(table, book(("Yen", 1000, {"kind": "cash", "currency": "JPY"})), "USD") == approx([-2, 2.5])


@pytest.mark.parametrize("heading", ["EURUSD", "EUR/USD", "eurusd=x", "EURUSD Curncy", "DEXUSEU", "EUR-USD"])
def test_the_spellings_of_an_exchange_rate(heading):
    table = prices(A=[1, 10], **{heading: [1, 1.25]})
    assert position_values(table, book(("A", 1, {"currency": "EUR"})), "USD") == approx([12.5])


@pytest.mark.parametrize(
    ("rows", "base", "message"),
    [
        ([("Acme", 1, {"currency": "JPY"})], "EUR", r"from JPY to EUR; add a series headed EURJPY \(JPY to one EUR\)"),
        ([("Acme", 1, {"currency": "USD"}), ("Bolt", 1, {"currency": "GBp"})], None, "in GBP, USD; say which is"),
        ([("Acme", 1)], "pence", "base currency must be a code"),
        ([("Acne", 1)], None, r"no prices for Acne \(the nearest heading is Acme\); add a series"),
        ([("X", 1), ("Y", 1), ("Acme", 1)], None, "no prices for X, Y; add a series for each"),
        ([("Acme", 1, {"currency": "USD"}), ("ACME", 1)], "EUR", "Acme is in USD in row 2 and in the base currency"),
        ([("Oil", 1, {"kind": "rate"}), ("Oil", 1)], None, "either a rate or a price"),
        ([("Yield", 1000)], None, "Yield looks like a yield.*set its kind to rate"),
        ([("Acme", 1, {"proxy": "Gone"})], None, "no prices for Gone, the proxy of Acme"),
        ([("Acme", 1, {"proxy": "Oil"}), ("Acme", 1, {"proxy": "Bolt"})], None, "has the proxies Oil and Bolt"),
    ],
)
def test_positions_that_do_not_fit_are_refused(rows, base, message):
    with pytest.raises(InputError, match=message):
        position_pnl(market(20), book(*rows), base)


def test_a_fault_in_a_series_stops_only_its_holders():
    table = market(20).astype(object)
    table.iloc[7, 1] = "halted"
    assert len(position_pnl(table, book(("Acme", 1)))) == 19
    with pytest.raises(InputError, match='"halted" in row 9 of Bolt is not a number'):
        position_pnl(table, book(("Bolt", 1)))


def test_series_that_the_price_reader_would_leave_out_can_be_held():
    table = market(60)[["Acme"]].assign(Fund=1.0, LOW=lambda t: 2 * t["Acme"], Spread=np.sin(np.arange(60)))
    rows = [["Prices", "as of today"], ["Date", *table.columns], *([day, *row] for day, *row in table.itertuples())]
    positions = book(("Fund", 5), ("LOW", 1), ("Spread", 1, {"kind": "rate"}))
    for layout in (table, rows):
        pnl = position_pnl(layout, positions, output="positions")
        assert pnl[:, 2] == approx(-100 * np.diff(table["Spread"]))
        assert position_values(layout, positions) == approx([5, table["LOW"].iloc[-1], 0])


def test_a_yield_with_percent_signs_is_in_percent():
    rows = [["Date", "10 Yr"], ["2024-01-02", "4.25%"], ["2024-01-03", "4.20%"], ["2024-01-04", "4.30%"]]
    assert position_pnl(rows, book(("10 yr", 2, {"kind": "rate"}))) == approx([10, -20])


def test_a_price_table_is_used_with_its_gaps(tmp_path):
    table, positions = market(40)[["Acme", "Bolt", "Crane"]], book(("Acme", 1), ("Bolt", 1), ("Crane", 1))
    table.to_csv(tmp_path / "p.csv")
    assert table.isna().any(axis=None)
    assert position_pnl(read_prices(tmp_path / "p.csv"), positions) == approx(position_pnl(table, positions))


def test_the_checks_name_what_looks_wrong():
    table = market(60).ffill()
    table.iloc[30:, 0] /= 2
    table.iloc[10:17, 1] = 21.0
    table["Yield"] /= 100
    positions = book(
        ("Acme", 1),
        ("Bolt", 1),
        ("Yield", 1, {"kind": "rate"}),
        ("Crane", 100, {"market value": table["Crane"].iloc[-1]}),
        ("Oil", 100, {"market value": 110 * table["Oil"].iloc[-1]}),
    )
    found = checks(table, positions)
    assert list(found) == [("Crane", "value"), ("Yield", "units"), ("Acme", "jumpy"), ("Bolt", "stale")]
    assert found["Acme", "jumpy"].endswith("on 2024-02-12, which may be an unadjusted split.")
    assert found["Bolt", "stale"] == "Bolt has the same price 7 times from 2024-01-15."
    assert "the prices are weekly" in checks(table.iloc[::5], positions[4:])["", "spacing"].lower()

"""What a new workbook starts with: its scenarios, and the sample's positions."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence

from xlrisk.errors import XlriskError
from xlrisk.notes import Note
from xlrisk.positions.market.factors import ALL_CURRENCIES, ALL_PRICES, ALL_RATES
from xlrisk.positions.market.history import History
from xlrisk.positions.scenarios.past import episode_moves
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.tables.cells import Cell, serial
from xlrisk.tables.frequency import frequency_of, period_of

# From a high of the S&P 500, or the eve of the event, to the low that followed.
_EPISODES = (
    ("Autumn 2008", dt.date(2008, 9, 12), dt.date(2008, 11, 20)),
    ("August 2011", dt.date(2011, 7, 22), dt.date(2011, 8, 8)),
    ("March 2020", dt.date(2020, 2, 19), dt.date(2020, 3, 23)),
    ("2022, to the October low", dt.date(2022, 1, 3), dt.date(2022, 10, 12)),
)
SAMPLE_INPUTS: dict[str, float | str] = {"Report_title": "Sample Fund", "Base_currency": "USD", "VaR_limit": 250_000.0}
# The sample has no yield and no exchange rate.
SAMPLE_POSITIONS: Sequence[Sequence[Cell]] = (
    ("asset", "quantity", "amount", "kind", "currency", "multiplier", "strike", "expiry", "volatility", "group"),
    ("S&P 500", 4200.0, None, "stock", "USD", None, None, None, None, "Equities"),
    ("NASDAQ", None, 2_500_000.0, "stock", "USD", None, None, None, None, "Equities"),
    ("WTI", 15.0, None, "future", "USD", 1000.0, None, None, None, "Commodities"),
    ("NASDAQ", -12.0, None, "future", "USD", 20.0, None, None, None, "Hedges"),
    ("S&P 500", 20.0, None, "put", "USD", 100.0, 1350.0, "2013-06-21", 0.2, "Hedges"),
    ("S&P 500", -10.0, None, "call", "USD", 100.0, 1500.0, "2013-03-15", 0.14, "Income"),
    ("Deposit", None, 1_400_000.0, "cash", "USD", None, None, None, None, "Cash"),
)


def starting_scenarios(history: History, notes: list[Note]) -> list[list[Value]]:
    """The episodes that the prices cover, the worst days, and shocks to the kinds of series that are held."""
    rows: list[list[Value]] = []
    for name, start, end in _EPISODES:
        try:
            episode_moves(history, 0, start, end)
            rows.append([name, serial(start), serial(end), None, None])
        except XlriskError as error:
            if history.calendar.days[0].item() <= start and end <= history.as_of:
                notes.append(Note("episode", f"Stress does not start with {name}: {error}."))
    period = period_of(frequency_of(history.calendar.days))
    rows.append([f"Worst {period} in the data", "worst day", None, None, None])
    if history.usable >= 10:
        rows.append([f"Worst ten {period}s in the data", "worst 10 days", None, None, None])
    are_rates = {history.factors[name].is_rate for name in history.assets}
    shocks = (
        (False in are_rates, "All prices {} 10%", ALL_PRICES, 0.1),
        (True in are_rates, "All rates {} 100 basis points", ALL_RATES, 100.0),
        (bool(history.routes), "Foreign currencies {} 10%", ALL_CURRENCIES, 0.1),
    )
    for _, name, asset, size in (shock for shock in shocks if shock[0]):
        rows += [[name.format(way), None, None, asset, sign * size] for way, sign in (("down", -1), ("up", 1))]
    return rows

"""The moves of past days, and of an episode."""

from __future__ import annotations

import datetime as dt

import numpy as np

from xlrisk.errors import CalculationError, TooLittleDataError
from xlrisk.kernels.jit import Vector
from xlrisk.positions.market.calendar import Track
from xlrisk.positions.market.history import History
from xlrisk.positions.market.state import Moves
from xlrisk.prices.history.checks import jump_cause, jumps
from xlrisk.tables.frequency import frequency_of

_LONGEST_CLOSURE = 14  # Days without any price that are still a holiday, and not a hole in the data.
_PERIODS_A_YEAR = {"weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
_TRADING_DAYS = 252


def past_moves(history: History, days: int, *, length: int = 0, span: int = 1, ageing: bool = True) -> Moves:
    """Each move over `span` days in a look-back of `days`, or in a greater `length` that ends with it."""
    first = -max(days, length) - 1
    changes = {}
    for name in history.assets:
        track = history.tracks[name]
        changes[name] = _change(track, track.levels[first:-span], track.levels[first:][span:], days)
    growth = {code: levels[first:][span:] / levels[first:-span] for code, levels in history.rates.items()}
    periods = _PERIODS_A_YEAR.get(frequency_of(history.calendar.days[-days - 1 :]) or "", _TRADING_DAYS)
    return Moves(-first - span, changes, growth, span / periods if ageing else 0.0)


def _change(track: Track, before: Vector, after: Vector, days: int) -> Vector:
    """Today's price moves by the same share of itself; by the same amount where no return exists."""
    has_return = (before > 0) & (after > 0) & (not track.by_change(days))
    returns = (after - before) / np.where(has_return, before, 1.0)
    return np.where(has_return, track.price * returns, after - before)


def episode_moves(history: History, days: int, start: dt.date, end: dt.date) -> tuple[Moves, list[str]]:
    """The moves from `start` to `end`, and the assets for which a proxy stood in."""
    rows = _rows_of(history, start, end)
    ends, proxied = {}, []
    for name, track in history.tracks.items():
        ends[name] = track.standing[rows]
        if np.isnan(ends[name]).any():
            ends[name] = _by_proxy(history, track, rows, (start, end))
            proxied.append(name)
        if not track.factor.may_be_negative and ends[name].min() <= 0:
            raise CalculationError(f"{name} has the price {ends[name].min():g} in it, over which no return exists")
    changes = {name: _change(history.tracks[name], ends[name][:1], ends[name][1:], days) for name in history.assets}
    growth = {name: ends[name][1:] / ends[name][:1] for name in history.exchange_rates}
    return Moves(1, changes, history.rates_from(growth)), proxied


def _rows_of(history: History, start: dt.date, end: dt.date) -> list[int]:
    dates, days = history.calendar.dates, history.calendar.days
    wanted = np.array([start, end], "datetime64[D]")
    rows = np.searchsorted(dates, wanted, side="right") - 1
    # An episode may end on the weekend after the last price, unless weekends have prices too.
    only_weekend = np.is_busday(days[-10:]).all() and not np.busday_count(dates[-1] + 1, wanted[1] + 1)
    ends_too_late = wanted[1] > dates[-1] and not only_weekend
    if wanted[0] < days[0] or ends_too_late:
        raise TooLittleDataError(f"the prices run only from {days[0]} to {days[-1]}")
    step = float(np.median(np.diff(days).astype(int))) if len(days) > 1 else 1.0
    days_since_price = (wanted - dates[rows]).astype(int)
    if rows[0] == rows[1] or days_since_price.max() > _LONGEST_CLOSURE + step:
        raise TooLittleDataError(f"the prices have a gap between {start} and {end}")
    return [int(rows[0]), int(rows[1])]


def _by_proxy(history: History, track: Track, rows: list[int], dates: tuple[dt.date, dt.date]) -> Vector:
    levels: Vector = track.levels[np.searchsorted(history.calendar.rows, rows, side="right") - 1]
    if np.isnan(levels).any():
        cure = "give it a proxy that has" if track.name in history.assets else "add earlier prices"
        raise TooLittleDataError(f"{track.name} has no price on {dates[int(np.isnan(levels).argmax())]}; {cure}")
    return levels


def jump_within(history: History, start: dt.date, end: dt.date) -> str:
    """A sentence on the first held series that jumps in it, if one does. The checks see only the look-back."""
    days = history.calendar.days
    for track in history.positive:
        for at, ratio in jumps(np.nan_to_num(track.levels)):
            if start < days[at].item() <= end:
                return f"{track.name} moves by {ratio - 1:+.0%} on {days[at]}, which may be {jump_cause(ratio)}."
    return ""

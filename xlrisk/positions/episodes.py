"""The moves of a stretch of the past."""

from __future__ import annotations

import datetime as dt

import numpy as np

from xlrisk.errors import CalculationError, TooLittleDataError
from xlrisk.kernels.jit import Vector
from xlrisk.positions.calendar import Track
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.valuation import Moves, Valued, change_from, moves_by_change, past_moves, revalue, total_of
from xlrisk.prices.history.checks import jump_cause, jumps

_LONGEST_CLOSURE = 14  # Days without any price that are still a holiday, and not a hole in the data.


def worst_dates(portfolio: Portfolio, valued: list[Valued], days: int, span: int) -> tuple[dt.date, dt.date]:
    """Of the run of `span` days that would cost today's positions most, in all the history that they share."""
    history = portfolio.usable
    if history < span:
        raise TooLittleDataError(f"it needs {span:,} days, and the positions share {history:,}")
    moves = past_moves(portfolio, days, history=history, span=span, ageing=False)
    first = int(total_of(revalue(portfolio, valued, moves)).argmin())
    start, end = portfolio.calendar.days[-history - 1 :][[first, first + span]].tolist()
    return start, end


def episode_moves(portfolio: Portfolio, days: int, start: dt.date, end: dt.date) -> tuple[Moves, list[str]]:
    """Also the assets for which a proxy stood in."""
    rows = _rows_of(portfolio, start, end)
    ends, proxied = {}, []
    for name, track in portfolio.tracks.items():
        ends[name] = track.standing[rows]
        if np.isnan(ends[name]).any():
            ends[name] = _by_proxy(portfolio, track, rows, (start, end))
            proxied.append(name)
        if portfolio.must_be_positive(name) and ends[name].min() <= 0:
            raise CalculationError(f"{name} has the price {ends[name].min():g} in it, over which no return exists")
    changes = {}
    for name in portfolio.assets:
        before, after = ends[name][:1], ends[name][1:]
        changes[name] = change_from(portfolio.tracks[name].price, before, after, moves_by_change(portfolio, name, days))
    growth = {name: ends[name][1:] / ends[name][:1] for name in portfolio.exchange_rates}
    return Moves(1, changes, portfolio.rates_from(growth)), proxied


def _rows_of(portfolio: Portfolio, start: dt.date, end: dt.date) -> list[int]:
    dates, days = portfolio.calendar.dates, portfolio.calendar.days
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


def _by_proxy(portfolio: Portfolio, track: Track, rows: list[int], dates: tuple[dt.date, dt.date]) -> Vector:
    levels: Vector = track.levels[np.searchsorted(portfolio.calendar.rows, rows, side="right") - 1]
    if np.isnan(levels).any():
        cure = "give it a proxy that has" if track.name in portfolio.assets else "add earlier prices"
        raise TooLittleDataError(f"{track.name} has no price on {dates[int(np.isnan(levels).argmax())]}; {cure}")
    return levels


def jump_within(portfolio: Portfolio, start: dt.date, end: dt.date) -> str:
    """A sentence on the first held series that jumps in it, if one does. The checks see only the look-back."""
    days = portfolio.calendar.days
    for name in filter(portfolio.must_be_positive, portfolio.tracks):
        levels = portfolio.tracks[name].levels
        for at, ratio in jumps(np.where(np.isnan(levels), 0.0, levels)):
            if start < days[at].item() <= end:
                return f"{name} moves by {ratio - 1:+.0%} on {days[at]}, which may be {jump_cause(ratio)}."
    return ""

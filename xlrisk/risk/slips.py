"""Slips that a range gives away: dates or prices where P&L or returns belong, and a total among them.

A false alarm is as bad as a miss, so each sign asks for what real P&L next to never shows. Ranges here
have no gaps.
"""

from __future__ import annotations

import math

import numpy as np

from xlrisk.errors import InputError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.kernels.screen import find_total
from xlrisk.prices.headings import says_held
from xlrisk.risk import ties
from xlrisk.risk.labels import headings_of

_LEAST_DATES = 5
_LEAST_TERMS = 8
_LEAST_PRICES = 20
# The range of dates as a sheet counts days, from 1927 to 2119; as 202401; and as 20240131.
_SERIALS = 10_000, 80_000
_MONTHS = 1800_01, 2119_12
_DAYS = 1800_01_01, 2119_12_31
# The days from one date to the next, and the usual number: trading days, weeks, months, quarters and years.
_STEPS = ((1, 5, 1), (4, 10, 7), (26, 35, 31), (86, 95, 92), (361, 369, 365))
_VOTING_COLUMNS = 9
_HIGHEST_PERCENT = 20
_MOST_ON_CASH = 0.002  # Its return over a weekend.


class Checked(np.ndarray):
    """A view of P&L that has been checked already. It is headed so, for the functions that it is passed on to."""

    name = "P&L"


def check_series(x: Vector, name: str, source: object = None) -> None:
    """`source` is the range as it was given, with any heading."""
    if len(x) and x.min() >= 0:
        refuse_dates(x, name)
        if _hold_prices(x, next(iter(headings_of(source)), "")):
            raise InputError(
                f"{name} holds prices, which are never negative and follow one another, or are headed so; turn them "
                "into returns with PRICE_RETURNS, or into P&L with PORTFOLIO_PNL. If it is P&L, head it P&L",
                reason=f"slip in {name}",
            )
    refuse_total(x, name)


def _hold_prices(x: Vector, heading: str) -> bool:
    """For values that are never negative. Returns keep their prices' name, and may all be gains if few, or on cash."""
    says = says_held(heading)
    if says == "prices":
        return bool(x.max() > _MOST_ON_CASH and (len(x) >= _LEAST_PRICES or np.median(x) > 1))
    # An index too may be headed Excess Return, but it stands higher than any percentage.
    is_vouched = says == "pnl" or (says == "returns" and np.median(x) < _HIGHEST_PERCENT)
    return not is_vouched and _are_prices(x)


def check_table(table: Matrix, name: str, source: object = None) -> None:
    """A column of cash is positive and wanders too, but it is neither the rule nor larger than the rest."""
    if table.shape[1] == 1:
        check_series(table[:, 0].copy(), name, source)
        return
    positive = np.flatnonzero(table.min(axis=0) >= 0).tolist()
    for at in positive:
        refuse_dates(table[:, at], f"column {at + 1} of {name}")
    headings = (positive and headings_of(source)) or [""] * table.shape[1]
    prices = [at for at in positive if _hold_prices(table[:, at], headings[at])]
    if len(prices) > table.shape[1] / 2:
        raise InputError(f"{name} holds prices, which are all positive and follow one another; use PRICE_RETURNS")
    if prices:
        rest = np.abs(np.delete(table, prices, axis=1)).max()
        for at in prices:
            if np.median(table[:, at]) > rest > 0 or says_held(headings[at]) == "prices":
                raise InputError(f"column {at + 1} of {name} holds prices beside returns; use PRICE_RETURNS on it")
    if 0 in positive and _are_row_numbers(table):
        raise InputError(f"column 1 of {name} only numbers the rows; leave it out of the range")
    refuse_total_row(table, name)


def refuse_dates(x: Vector, name: str) -> None:
    if not are_dates(x):
        return
    found = "; leave them out of the range"
    if x[0] > x[-1]:
        found = ", newest first; sort the rows oldest first, and leave the dates out"
    raise InputError(f"{name} holds dates{found}", reason=f"slip in {name}")


def are_dates(x: Vector) -> bool:
    """Sorted P&L can be as large as dates, but does not step as a calendar does."""
    if len(x) < _LEAST_DATES or not _SERIALS[0] <= x[0] <= _DAYS[1]:
        return False
    steps = np.diff(x) * np.sign(x[-1] - x[0])
    if np.mean(steps > 0) < 0.95:  # A date may be repeated or misplaced.
        return False
    if _lie_within(x, _SERIALS):
        return _step_as_days(steps)
    in_days, in_months = _lie_within(x, _DAYS), _lie_within(x, _MONTHS)
    if not (in_days or in_months) or (x % 1).any():
        return False
    month, day = (x // 100 % 100, x % 100) if in_days else (x % 100, np.ones(1))
    return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())


def _lie_within(x: Vector, span: tuple[int, int]) -> bool:
    return bool(span[0] <= x.min() and x.max() <= span[1])


def _step_as_days(steps: Vector) -> bool:
    usual = float(np.median(steps))
    if usual < 0.5:  # Minutes or hours.
        return bool(np.mean(np.abs(steps - usual) < 1e-7) > 0.8)
    whole = np.abs(steps - steps.round()) < 0.05  # A time of day moves with the clocks.
    for low, high, typical in _STEPS:
        if abs(usual - typical) <= typical / 30 + 0.05:
            return bool(np.mean(whole & (steps > low - 0.5) & (steps < high + 0.5)) > 0.9)
    return False


def _are_row_numbers(table: Matrix) -> bool:
    counts_up = table[0, 0] <= 2 and (np.diff(table[:, 0]) == 1).all()
    if len(table) < _LEAST_PRICES or not counts_up:
        return False
    beside = np.diff(table[:, 1])  # A made-up grid of scenarios is in order in every column.
    return bool(beside.min() < 0 < beside.max())


def _are_prices(x: Vector) -> bool:
    """For values of which none is negative. Gains may be sorted, or summed over overlapping days, or be
    the interest on cash; prices wander without any of those marks.
    """
    levels = x[x > 0]
    if len(levels) < max(_LEAST_PRICES, 0.95 * len(x)) or levels.max() < 0.05:
        return False
    steps = np.diff(levels)
    # Von Neumann's ratio is 2 for independent values. For a random walk it is under 60 / n in 999 of 1,000.
    wandering_ratio = min(max(60 / len(levels), 0.05), 0.6)
    if np.mean(steps**2) >= wandering_ratio * levels.var():
        return False
    moves = steps[np.abs(steps) > ties.slack(levels[1:])]
    seldom_moves = len(moves) < 0.1 * len(steps)
    moves_one_way = not seldom_moves and abs(np.sign(moves).mean()) > 0.6
    if seldom_moves or moves_one_way:
        return False
    # Rates of return are small, and sums of money large. Both change by more of themselves than most prices.
    usual_price = levels.max() > 2 and np.median(levels) < 50_000
    smooth = np.median(np.abs(steps) / levels[1:]) < (0.15 if usual_price else 0.025)
    return bool(smooth) and not _steps_reverse(steps)


def _steps_reverse(steps: Vector) -> bool:
    """Whether each step is undone a fixed number of days later, as when a day leaves an overlapping sum.

    The correlation at that lag is then -0.5, times the share of the steps that lie so far apart.
    """
    n = len(steps)
    cap = np.quantile(np.abs(steps), 0.9)
    tamed = np.clip(steps, -cap, cap)
    covariances = lagged_products(tamed - tamed.mean())
    standard_errors = 3.5 if n >= 200 else 2.9  # Fewer lags give chance fewer tries.
    chance = max(standard_errors / math.sqrt(n), 0.15) * covariances[0]
    # Real prices reach -0.2 at some lag or other, as their volatility changes.
    near_enough = 0.3 * (1 - np.arange(2, n) / n) * covariances[0]
    undone_later = (covariances[2:] < -np.maximum(chance, near_enough)).any()
    # A price that bounces between bid and ask has some of this at a lag of one day.
    undone_next_day = covariances[1] < -max(chance, 0.4 * covariances[0])
    return bool(undone_later or undone_next_day)


def lagged_products(x: Vector) -> Vector:
    """For each lag from 0, the sum of each value times the one that many rows before."""
    return np.asarray(np.fft.irfft(np.abs(np.fft.rfft(x, 2 * len(x))) ** 2)[: len(x)])


def refuse_total(x: Vector, name: str) -> None:
    at = _total_at(x)
    if at is not None:
        raise _total_error(at, len(x), name)


def refuse_total_row(table: Matrix, name: str) -> None:
    """One column of many can match by chance, so most must."""
    columns = [column for column in np.ascontiguousarray(table[:, :_VOTING_COLUMNS].T) if column.any()]
    found = [at for at in map(_total_at, columns) if at is not None]
    if len(found) > len(columns) / 2:
        raise _total_error(found[0], len(table), name)


def _total_at(x: Vector) -> int | None:
    at = find_total(x)
    if at < 0:
        return None
    terms = x[:at] if at else x[1:]
    if np.count_nonzero(terms) < _LEAST_TERMS:
        return None
    tick = _tick(terms)
    dwarfs_its_terms = abs(x[at]) > np.abs(terms).max() + 3.5 * tick
    if dwarfs_its_terms:
        return at
    # A total of ordinary size must be exact, and on a grid of ticks even that happens by chance.
    is_exact = abs(terms.sum() - x[at]) < ties.slack(x[at])
    return at if is_exact and not tick else None


def _tick(x: Vector) -> float:
    """The step of the grid on which the values lie, or 0 if it is finer than a thousandth of their size."""
    gaps = np.diff(np.sort(np.append(x, 0)))
    size = np.abs(x).mean()
    gaps = gaps[gaps > 1e-9 * size]
    for parts in range(1, min(int(1000 * gaps.min() / size), 1000) + 1):
        multiples = gaps / gaps.min() * parts
        if np.abs(multiples - multiples.round()).max() < 1e-4:
            return float(gaps.min() / parts)
    return 0.0


def _total_error(at: int, rows: int, name: str) -> InputError:
    which = {0: "the first row", rows - 1: "the last row"}.get(at, "a row near the end")
    return InputError(f"{which} of {name} is the total of the others; leave it out of the range")

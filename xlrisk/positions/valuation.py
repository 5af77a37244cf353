"""What each position is worth, and what it gains when prices and exchange rates move."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from xlrisk import limits
from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.positions.currencies import unit_of
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.position import Position
from xlrisk.risk.scenarios.options import black_scholes
from xlrisk.tables.frequency import frequency_of

_PERIODS_A_YEAR = {"weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
_TRADING_DAYS = 252
BASIS_POINTS = 100  # In one percent


@dataclass(frozen=True)
class Valued:
    """A position at the as-of date. `units` includes the multiplier, and `rate` turns its currency into the base.

    A position of 0 needs no prices, so it has none here.
    """

    position: Position
    currency: str
    units: float = 0.0
    value: float = 0.0
    exposure: float = 0.0
    price: float | None = None
    date: dt.date | None = None
    rate: float | None = None


@dataclass(frozen=True)
class Moves:
    """For each of `count` scenarios: the change in each held series, and each currency's new rate over today's."""

    count: int
    changes: Mapping[str, Vector]
    rates: Mapping[str, Vector]
    years: float = 0.0


def value_positions(portfolio: Portfolio) -> list[Valued]:
    rates = {code: float(portfolio.rate_levels(code)[-1]) for code in (portfolio.base, *portfolio.routes)}
    return [_valued(position, portfolio, rates) for position in portfolio.positions]


def _valued(position: Position, portfolio: Portfolio, rates: Mapping[str, float]) -> Valued:
    currency, size = unit_of(position.currency, portfolio.base)
    if not position.is_held:
        return Valued(position, currency)
    rate = rates[currency] * size
    if position.kind == "cash":
        units = _units(position, 1.0)
        value = units * rate
        exposure = 0.0 if currency == portfolio.base else value
        return Valued(position, currency, units, value, exposure, rate=rate)
    price = portfolio.tracks[position.asset].price
    # Of one unit, in its own currency.
    if position.terms is not None:
        worth = float(_option(position, price, portfolio.as_of))
        exposure = price * _delta(position, price, portfolio.as_of)
    elif position.kind == "future":
        worth, exposure = 0.0, price
    elif position.kind == "rate":
        worth, exposure = 0.0, 0.0
    else:
        worth, exposure = price, price
    units = _units(position, price if position.kind == "future" else worth)
    date = portfolio.price_date(position.asset)
    return Valued(position, currency, units, units * worth * rate, units * exposure * rate, price, date, rate)


def _units(position: Position, price: float) -> float:
    if position.quantity is not None:
        return position.quantity * (position.multiplier or 1.0)
    assert position.amount is not None
    if not price > 1e-12:
        raise CalculationError(f"{position.label} is priced at {price:.3g}, so an amount says nothing; give a quantity")
    return position.amount / price


def _years_left(position: Position, as_of: dt.date) -> float:
    assert position.terms is not None
    days = (position.terms.expiry - as_of).days
    if days < 0:
        raise InputError(f"{position.label} expired before {as_of}; remove it, or correct its expiry")
    return days / 365


def _option(position: Position, spot: float | Vector, as_of: dt.date, elapsed: float = 0.0) -> Vector:
    terms = position.terms
    assert terms is not None
    years = max(_years_left(position, as_of) - elapsed, 0.0)
    return black_scholes(position.kind, spot, terms.strike, years, terms.volatility, terms.interest, 0.0)


def _delta(position: Position, spot: float, as_of: dt.date) -> float:
    terms = position.terms
    years = _years_left(position, as_of)
    assert terms is not None
    moneyness = math.log(spot / terms.strike) + terms.interest * years
    spread = terms.volatility * math.sqrt(years)
    of_call = scipy.special.ndtr(moneyness / spread + spread / 2) if spread else (1 + np.sign(moneyness)) / 2
    return float(of_call if position.kind == "call" else of_call - 1)


def revalue(portfolio: Portfolio, valued: list[Valued], moves: Moves) -> Matrix:
    """P&L in the base currency: a row for each scenario, and a column for each position."""
    limits.CELLS.check(moves.count * len(valued), "; use fewer days")
    pnl = np.zeros((len(valued), moves.count))
    for row, one in zip(pnl, valued, strict=True):
        if one.rate is not None:
            row[:] = one.units * one.rate * _gain(one, moves, portfolio.as_of)
    if not np.isfinite(pnl).all():
        raise CalculationError("the P&L is too large to calculate; check the prices and quantities")
    return np.ascontiguousarray(pnl.T) + 0.0


def _gain(one: Valued, moves: Moves, as_of: dt.date) -> Vector:
    """Of one unit, at today's exchange rate."""
    position = one.position
    growth = moves.rates.get(one.currency, np.ones(moves.count))
    if one.price is None:
        return growth - 1
    change = moves.changes[position.asset]
    if position.kind == "future":
        return change * growth
    if position.kind == "rate":
        return -BASIS_POINTS * change * growth
    if position.terms is not None:
        later = _option(position, np.maximum(one.price + change, 0.0), as_of, moves.years)
        return later * growth - _option(position, one.price, as_of)
    return change * growth + one.price * (growth - 1)


def total_of(pnl: Matrix) -> Vector:
    """Positions that cancel leave rounding error, which a model would fit as if it were risk."""
    total = pnl.sum(axis=1)
    return np.where(np.abs(total) > 1e-12 * np.abs(pnl).sum(axis=1), total, 0.0)


def moves_by_change(portfolio: Portfolio, name: str, days: int) -> bool:
    """A rate does, and so does a future whose price in the look-back is not always positive."""
    track = portfolio.tracks[name]
    return track.is_rate or bool((track.levels[-days - 1 :] <= 0).any())


def change_from(price: float, before: Vector, after: Vector, by_change: bool) -> Vector:
    """Today's price moves by the same share of itself; by the same amount where no return exists."""
    has_return = (before > 0) & (after > 0) & (not by_change)
    returns = (after - before) / np.where(has_return, before, 1.0)
    return np.where(has_return, price * returns, after - before)


def past_moves(portfolio: Portfolio, days: int, *, history: int = 0, span: int = 1, ageing: bool = True) -> Moves:
    """Each move over `span` days in a look-back of `days`, or in a longer `history` that ends with it."""
    first = -max(days, history) - 1
    changes = {}
    for name in portfolio.assets:
        levels = portfolio.tracks[name].levels[first:]
        by_change = moves_by_change(portfolio, name, days)
        changes[name] = change_from(levels[-1], levels[:-span], levels[span:], by_change)
    rates = {code: portfolio.rate_levels(code)[first:] for code in portfolio.routes}
    growth = {code: levels[span:] / levels[:-span] for code, levels in rates.items()}
    frequency = frequency_of(portfolio.calendar.days[-days - 1 :])
    periods = _PERIODS_A_YEAR.get(frequency or "", _TRADING_DAYS)
    return Moves(count=-first - span, changes=changes, rates=growth, years=span / periods if ageing else 0.0)

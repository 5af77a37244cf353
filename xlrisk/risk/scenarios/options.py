"""Black-Scholes prices of European options, and the P&L of option positions by full revaluation.

Times are in years. Volatilities, the rate and the dividend yield are annual, and the last two continuous.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from xlrisk import limits
from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.risk import inputs, slips
from xlrisk.risk.labels import headings_of, labels_of, order_of

OPTION_KINDS = ("call", "put")
POSITION_KINDS = (*OPTION_KINDS, "stock")
_MOST_VOLATILITY = 10.0


def bs_price(
    kind: str,
    spot: float,
    strike: float,
    years: float,
    volatility: float,
    rate: float = 0,
    dividend: float = 0,
) -> float:
    """The price of a "call" or a "put"."""
    return float(black_scholes(kind, inputs.number(spot, "spot", above=0), strike, years, volatility, rate, dividend))


def bs_implied_vol(
    kind: str, spot: float, strike: float, years: float, price: float, rate: float = 0, dividend: float = 0
) -> float:
    """The volatility at which `bs_price` gives `price`."""
    price = inputs.number(price, "price")
    years = inputs.number(years, "years", above=0)

    def miss(volatility: float) -> float:
        return bs_price(kind, spot, strike, years, volatility, rate, dividend) - price

    if not miss(0) < 0 <= miss(_MOST_VOLATILITY):
        least, most = miss(0) + price, miss(_MOST_VOLATILITY) + price
        raise CalculationError(
            f"no volatility gives the price {price:g}; it must lie between {least:.6g} and {most:.6g}"
        )
    return float(scipy.optimize.brentq(miss, 0, _MOST_VOLATILITY, xtol=1e-14))


def option_pnl(
    returns: ArrayLike,
    kinds: Sequence[str],
    quantities: ArrayLike,
    spots: ArrayLike,
    strikes: ArrayLike | None = None,
    years: ArrayLike | None = None,
    volatilities: ArrayLike | None = None,
    rate: float = 0,
    dividend: float = 0,
    underlyings: ArrayLike | None = None,
    elapsed: float = 1 / 252,
) -> Matrix:
    """A row for each scenario of simple `returns`, and a column for each "call", "put" or "stock" position.

    The other ranges hold one value for all positions or one each; a stock's option terms are ignored.
    `underlyings` numbers each position's column of `returns` from 1, and is needed unless there is one
    column or one for each position. Options age by `elapsed` at an unchanged volatility, and one with
    0 years left has expired and moves no more. Gaps stay gaps.
    """
    table = inputs.table(returns, "returns")
    complete = table[~np.isnan(table).any(axis=1)]
    if len(complete):
        slips.check_table(complete, "returns", returns)
    listed = [kinds] if isinstance(kinds, str) else kinds
    names = [inputs.choice(kind, "kinds", POSITION_KINDS) for kind in listed]
    count = max(len(names), np.size(quantities))
    limits.CELLS.check(count * len(table))
    if len(names) not in (1, count):
        raise InputError(f"kinds has {len(names)} entries for {count} positions")
    if (table < -1).any():
        raise InputError("returns must be simple returns as fractions; one is below -1")
    if underlyings is None and table.shape[1] not in (1, count):
        raise InputError(f"{count} positions on {table.shape[1]} columns of returns need underlyings")
    if inputs.number(elapsed, "elapsed") < 0:
        raise InputError("elapsed must not be negative")
    columns = np.arange(table.shape[1]) + 1
    # Quantities that have names are the positions, in their order. Otherwise the columns of returns are.
    assets = headings_of(returns) if underlyings is None and 1 < count == table.shape[1] else []
    if assets and (order := order_of(labels_of(quantities), assets, "quantities")):
        columns[order] = columns.copy()
    given: dict[str, Any] = {"quantities": quantities, "underlyings": columns if underlyings is None else underlyings}
    for name, values in {"spots": spots, "strikes": strikes, "years": years, "volatilities": volatilities}.items():
        given[name] = values
        if values is not None and np.size(values) > 1:
            given[name] = inputs.in_order(values, labels_of(quantities) or assets, name)
    terms = np.array([_per_position(values, count, name) for name, values in given.items()]).T
    pnl = np.empty((len(table), count))
    for i, (quantity, column, spot, strike, life, volatility) in enumerate(terms):
        kind = names[i % len(names)]
        option_terms = [] if kind == "stock" else [strike, life, volatility]
        if np.isnan([quantity, spot, column, *option_terms]).any():
            raise InputError(f"position {i + 1} lacks a term: options need a strike, years and a volatility too")
        if inputs.whole(column, "underlyings") > table.shape[1]:
            raise InputError(f"underlyings names column {column:g}, and returns has {table.shape[1]}")
        moves = inputs.number(spot, "spots", above=0) * table[:, int(column) - 1]
        if kind != "stock":
            later = black_scholes(kind, spot + moves, strike, max(life - elapsed, 0), volatility, rate, dividend)
            moves = (later - black_scholes(kind, spot, strike, life, volatility, rate, dividend)) * (life > 0)
        pnl[:, i] = quantity * moves if quantity else 0
    return pnl


def _per_position(values: ArrayLike | None, count: int, name: str) -> Vector:
    numbers = np.full(1, np.nan) if values is None else inputs.column(values, name)
    if len(numbers) not in (1, count):
        raise InputError(f"{name} has {len(numbers)} entries for {count} positions")
    return np.resize(numbers, count)


def black_scholes(
    kind: str,
    spot: float | Vector,
    strike: float,
    years: float,
    volatility: float,
    rate: float,
    dividend: float,
) -> Vector:
    sign = 1 if inputs.choice(kind, "kind", OPTION_KINDS) == "call" else -1
    if not 0 <= inputs.number(years, "years") <= 100:
        raise InputError(f"years is the time to expiry, from 0 to 100, not {years:g}")
    if not 0 <= inputs.number(volatility, "volatility") <= _MOST_VOLATILITY:
        raise InputError(f"volatility is a fraction from 0 to 10, such as 0.2 for 20%, not {volatility:g}")
    dividend = inputs.number(dividend, "dividend", above=-1, below=1)
    strike = inputs.number(strike, "strike", above=0)
    rate = inputs.number(rate, "rate", above=-1, below=1)
    # What the share and the strike at expiry are worth today.
    held = np.asarray(spot * math.exp(-dividend * years))
    paid = strike * math.exp(-rate * years)
    spread = volatility * math.sqrt(years)
    if spread == 0:
        return np.asarray(np.maximum(sign * (held - paid), 0.0))
    with np.errstate(divide="ignore"):
        d1 = np.log(held / paid) / spread + spread / 2
    d2 = d1 - spread
    return np.asarray(sign * (held * scipy.special.ndtr(sign * d1) - paid * scipy.special.ndtr(sign * d2)))

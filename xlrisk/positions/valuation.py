"""What each position is worth, and its P&L: its value in the moved market less its value today."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrisk import limits
from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.positions.market.currencies import unit_of
from xlrisk.positions.market.state import Moves, State
from xlrisk.positions.position import Position


@dataclass(frozen=True)
class Valued:
    """A position at the as-of date. `units` includes the multiplier, and `rate` turns its currency into the base.

    `series` is the one that gives its price. Cash has none, nor has a position of 0, which needs no rate either.
    """

    position: Position
    currency: str
    units: float = 0.0
    value: float = 0.0
    exposure: float = 0.0
    rate: float | None = None
    series: str = ""
    is_settled: bool = False

    @property
    def invested(self) -> float:
        """The exposure, without that of cash to its currency."""
        return self.exposure if self.series else 0.0


def value(position: Position, base: str, today: State) -> Valued:
    currency, unit_size = unit_of(position.currency, base)
    if not position.is_held:
        return Valued(position, currency)
    instrument, rate = position.instrument, today.rates[currency] * unit_size
    worth, series = float(instrument.worth(today)), next((factor.name for factor in instrument.needs()), "")
    is_settled = instrument.end is not None and instrument.end <= today.date
    exposure = float(instrument.exposure(today)) if (series or currency != base) and not is_settled else 0.0
    units = _units(position, today)
    return Valued(
        position, currency, units, units * worth * rate + 0.0, units * exposure * rate + 0.0, rate, series, is_settled
    )


def _units(position: Position, today: State) -> float:
    if position.quantity is not None:
        return position.quantity * (position.multiplier or 1.0)
    assert position.amount is not None
    if not (size := float(position.instrument.size(today))) > 1e-12:
        raise CalculationError(f"{position.label} is priced at {size:.3g}, so an amount says nothing; give a quantity")
    return position.amount / size


def revalue(valued: Sequence[Valued], today: State, moves: Moves) -> Matrix:
    """P&L in the base currency: a row for each scenario, and a column for each position."""
    limits.CELLS.check(moves.count * len(valued), "; use fewer days")
    pnl, moved = np.zeros((len(valued), moves.count)), replace(today, moves=moves)
    for row, one in zip(pnl, valued, strict=True):
        if one.rate is not None:
            worth = one.position.instrument.worth(today if one.is_settled else moved)
            row[:] = one.units * worth * one.rate * moves.growth.get(one.currency, 1.0) - one.value
    if not np.isfinite(pnl).all():
        raise CalculationError("the P&L is too large to calculate; check the prices and quantities")
    return np.ascontiguousarray(pnl.T) + 0.0


def total_of(pnl: Matrix) -> Vector:
    """Positions that cancel leave rounding error, which a model would fit as if it were risk."""
    total = pnl.sum(axis=1)
    return np.where(np.abs(total) > 1e-12 * np.abs(pnl).sum(axis=1), total, 0.0)

"""How today's positions would have fared against the model's VaR over the last year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlrisk.errors import CalculationError, TooLittleDataError
from xlrisk.kernels.jit import Mask, Vector
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.report.models import RiskModel
from xlrisk.positions.scenarios.past import past_moves
from xlrisk.positions.valuation import total_of
from xlrisk.risk import ties
from xlrisk.risk.backtests.coverage import basel_zone
from xlrisk.risk.measures.rolling import rolling_var
from xlrisk.tables.cells import Dates

TESTED_DAYS = 250
_SHORTEST_WINDOW = 250
_FEWEST_DAYS = 50
_LEAST_FITTED = 0.9  # Of the days


@dataclass(frozen=True, eq=False)
class Exceptions:
    """Each day's `var` is of one period, from the `window` days before it; NaN where that fit failed."""

    dates: Dates
    pnl: Vector
    var: Vector
    window: int
    exceeded: Mask
    zone: str

    @property
    def tested(self) -> int:
        return int(np.isfinite(self.var).sum())


def find_exceptions(portfolio: Portfolio, days: int, model: RiskModel, confidence: float) -> Exceptions:
    """The window is the look-back. A shorter history first shortens the window, and then the test."""
    length = min(portfolio.history.usable, days + TESTED_DAYS)
    window = max(length - TESTED_DAYS, min(days, _SHORTEST_WINDOW))
    if length < window + _FEWEST_DAYS:
        raise TooLittleDataError(f"it needs {window + _FEWEST_DAYS:,} days, and the positions share {length:,}")
    pnl = total_of(portfolio.pnl(past_moves(portfolio.history, days, length=length)))
    if not pnl.any():
        raise CalculationError("the positions never gain or lose")
    forecasts = rolling_var(pnl, confidence, window, model.tail, model.volatility)
    pnl, var = pnl[window:], forecasts.values[window:]
    known = np.isfinite(var)
    if known.mean() < _LEAST_FITTED:
        raise CalculationError(f"the model cannot be fitted on {int((~known).sum())} of its {len(var)} days")
    exceeded = known & ties.above(-pnl, np.where(known, var, 0.0))
    zone = basel_zone(int(exceeded.sum()), int(known.sum()), confidence).zone
    return Exceptions(portfolio.history.calendar.days[-len(pnl) :], pnl, var, window, exceeded, zone)

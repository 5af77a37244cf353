"""When stale spells leave a filter too little to follow. `kernels.stale` finds them."""

from __future__ import annotations

from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Vector
from xlrisk.kernels.stale import STALE_RUN, live_days
from xlrisk.risk import ties
from xlrisk.risk.models.filters.ewma import has_large_mean

# With less, the spells are the nature of the series, and the days between them are no picture of it.
LEAST_LIVE = 0.5


def too_stale(live: int, window: int) -> CalculationError:
    return CalculationError(
        f"{window - live} of {window} values lie in spells of {STALE_RUN} or more without a change, as with a "
        "stale or pegged price or rare losses, so there is no volatility to follow",
        cure="use VAR_HS or ES_HS, or only the days that move",
        reason="use VAR_HS",
    )


def is_steady(returns: Vector) -> bool:
    """Whether an asset is like cash, whose return changes now and then or never. It has no volatility to filter."""
    mostly_stale = len(live_days(returns)) < LEAST_LIVE * len(returns)
    return ties.all_equal(returns) or (mostly_stale and bool(has_large_mean(returns[None])[0]))

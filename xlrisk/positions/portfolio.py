"""A book of positions, on a history of the market that it may share with other books."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlrisk.errors import XlriskError
from xlrisk.kernels.jit import Matrix
from xlrisk.positions import validation
from xlrisk.positions.market.currencies import choose_base, unit_of
from xlrisk.positions.market.history import History, Needs
from xlrisk.positions.market.series import Market
from xlrisk.positions.market.state import Moves, State
from xlrisk.positions.market.usual_rates import refuse_upside_down
from xlrisk.positions.position import Holdings, Position
from xlrisk.positions.valuation import Valued, revalue, value


def history_for(
    market: Market, positions: Sequence[Position], base: str | None = None, as_of: dt.date | None = None
) -> History:
    """Given the positions of several books, its scenarios serve them all."""
    is_base_given, base = bool(base), choose_base(base, {position.currency for position in positions})
    held = [position for position in positions if position.is_held]
    validation.refuse_other_currencies(held, base, is_base_given)
    factors = validation.factors_of(held, market, base)
    proxies = validation.proxies_of([position for position in positions if position.asset in factors], market)
    currencies = dict.fromkeys(unit_of(position.currency, base)[0] for position in held)
    history = History(
        market, Needs(base, [*factors.values()], [*currencies], proxies, partial(_risks, held, base)), as_of
    )
    validation.refuse_expired(held, history.as_of)
    validation.refuse_yields(held, history.tracks)
    history.refuse_negative(0)
    refuse_upside_down(history)
    return history


def _risks(held: Sequence[Position], base: str, today: State, moves: Moves) -> dict[str, float]:
    """Each position counts on its own, so that a hedged one keeps its say, and by its series unless it is cash."""
    try:
        with np.errstate(all="ignore"):
            valued = [value(position, base, today) for position in held]
            [by_series] = revalue(valued, today, replace(moves, growth={}))
    except XlriskError:  # Its cause is refused once the calendar is known, and until then each series counts alike.
        return dict.fromkeys((factor.name for position in held for factor in position.instrument.needs()), 1.0)
    risks = defaultdict[str, float](float)
    for one, pnl in zip(valued, by_series.tolist(), strict=True):
        if one.series:
            risks[one.series] += abs(pnl)
        elif one.currency != base:
            risks[f"cash {one.currency}"] += abs(one.value * (float(moves.growth[one.currency]) - 1))
    return risks


@dataclass(frozen=True, eq=False)
class Portfolio:
    holdings: Holdings
    history: History
    is_base_given: bool = True

    @classmethod
    def alone(
        cls, market: Market, holdings: Holdings, base: str | None = None, as_of: dt.date | None = None
    ) -> Portfolio:
        return cls(holdings, history_for(market, holdings.positions, base, as_of), bool(base and base.strip()))

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.holdings.positions

    @cached_property
    def valued(self) -> list[Valued]:
        return [value(position, self.history.base, self.history.today) for position in self.positions]

    def pnl(self, moves: Moves) -> Matrix:
        return revalue(self.valued, self.history.today, moves)

    def quote(self, one: Valued) -> tuple[float | None, dt.date | None]:
        """A position's price, and the date of that."""
        history = self.history
        return (history.tracks[one.series].price, history.price_date(one.series)) if one.series else (None, None)

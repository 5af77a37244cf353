"""A book of positions, on a history of the market that it may share with other books."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlrisk.kernels.jit import Matrix
from xlrisk.positions import validation
from xlrisk.positions.market.currencies import choose_base, unit_of
from xlrisk.positions.market.history import History, Needs
from xlrisk.positions.market.series import Market
from xlrisk.positions.market.state import Moves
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
    history = History(market, Needs(base, [*factors.values()], [*currencies], proxies), as_of)
    validation.refuse_expired(held, history.as_of)
    validation.refuse_yields(held, history.tracks)
    history.refuse_negative(0)
    refuse_upside_down(history)
    return history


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

"""A future. It is settled daily, so it is worth only what it has gained since the close."""

import datetime as dt
from dataclasses import dataclass, field, replace

from xlrisk.positions.instruments.base import EXPIRY, Instrument
from xlrisk.positions.market.factors import FuturesPrice
from xlrisk.positions.market.state import Figure, State


@dataclass(frozen=True)
class Future(Instrument):
    # Contracts on one series net, whatever their months.
    expiry: dt.date | None = field(default=None, compare=False)
    terms = (replace(EXPIRY, form="last day", identifies=False),)
    kind, factor, is_derivative = "future", FuturesPrice, True
    words = r"(?<!managed )\b(futures?|fut|terminkontrakte?)\b"

    @property
    def label(self) -> str:
        return f"{self.asset} future"

    def worth(self, market: State) -> Figure:
        return market.level(self.asset) - market.levels[self.asset]

    def exposure(self, market: State) -> Figure:
        return market.level(self.asset)

    size = exposure

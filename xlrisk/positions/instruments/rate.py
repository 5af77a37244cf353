"""A position that is linear in one yield or spread."""

from xlrisk.positions.instruments.base import Instrument
from xlrisk.positions.market.factors import BASIS_POINTS, Rate
from xlrisk.positions.market.state import Figure, State


class RatePosition(Instrument):
    kind, factor, measure = "rate", Rate, "DV01"
    words = r"^(interest )?rates?$|^(yield|spread|dv01|pv01)$"

    def worth(self, market: State) -> Figure:
        return -BASIS_POINTS * market.moves.changes.get(self.asset, 0.0)

    def dv01(self, market: State) -> float:
        return 1.0

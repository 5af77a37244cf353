"""Anything that is worth its price."""

from xlrisk.positions.instruments.base import Instrument
from xlrisk.positions.market.state import Figure, State


class Stock(Instrument):
    kind = "stock"
    words = (
        r"\b(stocks?|stk|shares?|equity|equities|etfs?|et[cnp]s?|funds?|index|commodity|"
        r"commodities|crypto|reits?|adrs?|aktien?|fonds|actions?)\b"
    )

    def worth(self, market: State) -> Figure:
        return market.level(self.asset)

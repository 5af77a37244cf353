"""Money, whose only risk is that of its currency."""

from xlrisk.positions.instruments.base import Instrument
from xlrisk.positions.market.state import Figure, State


class Cash(Instrument):
    kind, factor = "cash", None
    words = r"\b(cash|money market|currency|deposits?|geldmarkt|liquidität|liquidités|barmittel|efectivo)\b"

    def worth(self, market: State) -> Figure:
        return 1.0

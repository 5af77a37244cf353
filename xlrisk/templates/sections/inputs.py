"""What a workbook is built from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlrisk.prices.table import PriceTable

# The inputs that say how to read Prices, by option of the price reader.
READING = {
    "gaps": "Gap_rule",
    "date_order": "Date_order",
    "decimal_mark": "Decimal_mark",
    "duplicates": "Duplicate_rule",
}


@dataclass(frozen=True)
class Inputs:
    """`given` has values for the boxed cells, by their names. `pasted` is the rows of the tab own-data."""

    prices: PriceTable
    amounts: Sequence[float]
    given: Mapping[str, float | str] = field(default_factory=dict)
    pasted: Sequence[Sequence[float | str | None]] = ()
    # Whether the gaps of an asset whose amount is 0 cost no days.
    spares_unheld: bool = True

    @property
    def assets(self) -> int:
        return len(self.prices.names)

    @property
    def window(self) -> int:
        days = len(self.prices.values)
        if days > 750:
            return 500
        return 250 if days > 400 else 100


def capacity_for(days: int, assets: int) -> int:
    """Room for pasting a longer history. Spare rows cost time on every recalculation, once for each asset."""
    return max(-(-days // 1000) * 1000 + 1000, 6000 if assets <= 5 else 0)

"""Which days count, and what each series stands at on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.kernels.jit import Ints, Mask, Vector
from xlrisk.positions.market.factors import Factor
from xlrisk.tables.cells import Dates

MOST_CARRIED = 5  # Days that count


def counting_days(voters: Sequence[Vector], length: int) -> Mask:
    """Those on which more than half of the series that have begun have a price."""
    priced, begun = np.zeros(length, int), np.zeros(length, int)
    for prices in voters:
        has_price = ~np.isnan(prices)
        priced += has_price
        begun += np.logical_or.accumulate(has_price)
    return 2 * priced > begun


@dataclass(frozen=True, eq=False)
class Calendar:
    """`dates` are all of the table's up to the as-of date, and `rows` those among them that count."""

    dates: Dates
    rows: Ints

    @property
    def days(self) -> Dates:
        return self.dates[self.rows]

    def last_priced(self, prices: Vector) -> Ints:
        """For each of `dates`, the row of the price that stands on it; -1 before the first, and in a long hole."""
        every_row = np.arange(len(self.dates))
        latest = np.maximum.accumulate(np.where(np.isnan(prices[: len(every_row)]), -1, every_row))
        days_so_far = np.searchsorted(self.rows, every_row, side="right")
        return np.where(days_so_far - days_so_far[latest] > MOST_CARRIED, -1, latest)


@dataclass(frozen=True, eq=False)
class Proxy:
    """`days` marks the days whose move it gave, scaled by `scale`, which rests on `common` moves of both."""

    name: str
    scale: float
    correlation: float
    common: int
    days: Mask


@dataclass(frozen=True, eq=False)
class Track:
    """One series on a calendar, with NaN where its history is missing.

    `standing` has its last price on each of the calendar's dates, and `sources` that price's row. `levels` has one
    for each day that counts, and includes what a proxy adds.
    """

    factor: Factor
    standing: Vector
    sources: Ints
    levels: Vector
    proxy: Proxy | None = None

    @classmethod
    def of(cls, factor: Factor, prices: Vector, calendar: Calendar) -> Track:
        sources = calendar.last_priced(prices)
        standing = np.where(sources < 0, np.nan, prices[sources])
        return cls(factor, standing, sources, standing[calendar.rows])

    @property
    def name(self) -> str:
        return self.factor.name

    def by_change(self, days: int) -> bool:
        return self.factor.by_change(self.levels[-days - 1 :])

    @property
    def price(self) -> float:
        return float(self.levels[-1])

    @property
    def length(self) -> int:
        """The number of moves since its history was last missing."""
        return run_at_end(~np.isnan(self.levels)) - 1

    def is_quoted(self, calendar: Calendar) -> Mask:
        """On which days that count it has a price of its own."""
        return np.asarray(self.sources[calendar.rows] == calendar.rows)


def run_at_end(flags: Mask) -> int:
    """How many of the last flags are true in a row."""
    return len(flags) if flags.all() else int(flags[::-1].argmin())

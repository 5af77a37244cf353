"""The series that positions may name: prices, yields and exchange rates, each with its own gaps."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.positions.market.currencies import Pair, pair_of
from xlrisk.prices.headings import split_heading
from xlrisk.prices.history.join import align_every
from xlrisk.prices.plain import plain_table
from xlrisk.prices.series import read_series
from xlrisk.prices.table import Options, PriceTable, Series
from xlrisk.tables.cells import Dates, Grid, Values, columns_of, grid_of

PASTED = Options(spelling="{}", pasted=True, every=True, least_rows=1)


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _loose(name: str) -> str:
    """BRK.B, BRK-B, BRK/B and BRK B are one share, and a sheet makes 700 of 0700."""
    return re.sub(r"[./_ -]", ".", folded(name)).lstrip("0")


@dataclass(frozen=True, eq=False)
class Market:
    """`values` has a row for each date, oldest first, with NaN for a gap. Whether 0 is one depends on its holder.

    `faults` says why other series could not be read, `headings` gives the series under another heading, and
    `doubts` what some seem to hold instead of prices.
    """

    names: tuple[str, ...]
    dates: Dates
    values: Values
    notes: tuple[Note, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    headings: Mapping[str, str] = field(default_factory=dict)
    doubts: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, prices: Any) -> Market:
        """From a `PriceTable`, a DataFrame, or rows of cells."""
        if isinstance(prices, Market):
            return prices
        if isinstance(prices, PriceTable):
            return cls._of_table(prices.with_gaps or prices, ())
        if isinstance(prices, str) or not np.iterable(prices):
            raise InputError("prices must be a table, with its dates and headings")
        return cls.of_cells(grid_of(prices))

    @classmethod
    def of_cells(cls, grid: Grid) -> Market:
        if table := plain_table(grid):
            return cls._of_table(table, table.notes)
        notes: list[Note] = []
        return cls.of_series(read_series(columns_of(grid), "price", PASTED, notes, dates_first=True), PASTED, notes)

    @classmethod
    def of_series(cls, series: Sequence[Series], options: Options, notes: list[Note]) -> Market:
        table, faults = align_every(series, options, notes)
        assert table.dates is not None
        names = set(table.names)
        sure = {one.name for one in series if not one.doubt}
        headed = [one for one in series if one.name in names and not one.by_symbol]
        # "Close" names a series only where there is no other.
        headings = {one.heading: one.name for one in headed if not one.unnamed or len(series) == 1}
        doubts = {one.name: one.doubt for one in headed if one.name not in sure}
        return cls(table.names, table.dates, table.values, tuple(dict.fromkeys(notes)), faults, headings, doubts)

    @classmethod
    def _of_table(cls, table: PriceTable, notes: tuple[Note, ...]) -> Market:
        if table.dates is None:
            raise InputError("the prices have no dates; positions need them, in a column beside the prices")
        limits.SERIES.check(len(table.names))
        return cls(table.names, table.dates, table.values, notes)

    @cached_property
    def _exact(self) -> dict[str, str]:
        others = {folded(heading): name for heading, name in self.headings.items()}
        return others | {folded(name): name for name in (*self.faults, *self.names)}

    @cached_property
    def _near(self) -> dict[str, set[str]]:
        near: dict[str, set[str]] = {}
        for name in (*self.names, *self.faults):
            asset, what = split_heading(name)
            for spelling in (name, asset if what else name):
                near.setdefault(_loose(spelling), set()).add(name)
        return near

    @cached_property
    def pairs(self) -> dict[Pair, str]:
        """The exchange rates. Of two with the same pair, the first."""
        return {pair: name for name in reversed((*self.names, *self.faults)) if (pair := pair_of(name))}

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    def find(self, name: str) -> str | None:
        """The series' own spelling of a name."""
        if found := self._exact.get(folded(name)):
            return found
        pair = pair_of(name)
        if pair in self.pairs:
            return self.pairs[pair]
        spelling = _loose(name)
        near = self._near.get(spelling, set()) if spelling else set()
        return next(iter(near)) if len(near) == 1 else None

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def column(self, name: str) -> Values:
        """By its own spelling."""
        if name in self.faults:
            raise InputError(self.faults[name])
        values = self.values[:, self._columns[name]]
        sizes = np.abs(values)
        too_large = sizes > limits.LARGEST_NUMBER
        too_small = (sizes > 0) & (sizes < 1 / limits.LARGEST_NUMBER)
        if (too_large | too_small).any():
            raise InputError(f"a price of {name} is too large or too small to calculate with")
        return values

    @property
    def table(self) -> PriceTable:
        return PriceTable(self.names, self.dates, self.values)

    def nearest(self, name: str) -> str:
        """A hint to follow a name that was not found."""
        names = {folded(other): other for other in self.names}
        symbol = folded(name).partition(".")[0]
        on_other_exchanges = [other for other in names if other.partition(".")[0] == symbol]
        close = on_other_exchanges or get_close_matches(folded(name[:60]), names, n=1, cutoff=0.75)
        return f" (the nearest heading is {names[close[0]][:40]})" if close else ""

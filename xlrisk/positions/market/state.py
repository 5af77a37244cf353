"""The market on one date, as it is or as scenarios move it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from xlrisk.kernels.jit import Vector

# One figure, or one for each scenario.
Figure: TypeAlias = float | Vector


@dataclass(frozen=True)
class Moves:
    """For each of `count` scenarios: the change in each series, and each currency's new rate over today's."""

    count: int = 1
    changes: Mapping[str, Figure] = field(default_factory=dict)
    growth: Mapping[str, Figure] = field(default_factory=dict)
    years: float = 0.0


@dataclass(frozen=True)
class State:
    """`levels` are the series' on the date, and `rates` each currency's price in the base, before the `moves`."""

    date: dt.date
    levels: Mapping[str, float]
    rates: Mapping[str, float]
    moves: Moves = field(default_factory=Moves)

    def level(self, name: str) -> Figure:
        return self.levels[name] + self.moves.changes.get(name, 0.0)

    def years_to(self, day: dt.date) -> float:
        return max((day - self.date).days / 365 - self.moves.years, 0.0)

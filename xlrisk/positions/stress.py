"""The P&L of today's positions under each stress scenario."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, Undefined, XlriskError, about
from xlrisk.kernels.jit import Vector
from xlrisk.notes import listing
from xlrisk.positions.episodes import episode_moves, jump_within, worst_dates
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.reading.scenarios import Scenario
from xlrisk.positions.shocks import shock_moves
from xlrisk.positions.valuation import Valued, revalue, total_of

OTHERS = ("follow", "still")


@dataclass(frozen=True, eq=False)
class Stress:
    """`pnl` has a figure for each position, and `note` says what they rest on; or `error` says why there are none."""

    scenario: Scenario
    pnl: Vector
    note: str = ""
    is_doubtful: bool = False
    error: XlriskError | None = None

    @property
    def refusal(self) -> XlriskError | None:
        """The error, under the scenario's name."""
        if self.error is None:
            return None
        return about(f'scenario "{self.scenario.name[:40]}": ', self.error)

    @property
    def total(self) -> float:
        return Undefined(self.refusal) if self.refusal else float(total_of(self.pnl[None])[0])


def stress(portfolio: Portfolio, valued: list[Valued], days: int, scenario: Scenario, follow: bool) -> Stress:
    try:
        if scenario.fault:
            raise InputError(scenario.fault)
        dates = worst_dates(portfolio, valued, days, scenario.worst) if scenario.worst else scenario.dates
        if not dates:
            moves, note = shock_moves(portfolio, days, scenario.shocks, follow)
            return Stress(scenario, revalue(portfolio, valued, moves)[0], note)
        moves, proxied = episode_moves(portfolio, days, *dates)
        since = portfolio.calendar.days[-portfolio.usable - 1]
        jump = jump_within(portfolio, *dates)
        notes = (
            f"{dates[0]} to {dates[1]}, the worst since {since}." if scenario.worst else "",
            f"By proxy: {listing(proxied, 4)}." if proxied else "",
            jump,
        )
        pnl = revalue(portfolio, valued, moves)[0]
        return Stress(scenario, pnl, " ".join(filter(None, notes)), is_doubtful=bool(jump))
    except XlriskError as error:
        return Stress(scenario, np.full(len(valued), np.nan), error=error)

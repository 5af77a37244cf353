"""The P&L of today's positions under each stress scenario."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import InputError, TooLittleDataError, Undefined, XlriskError, about
from xlrisk.kernels.jit import Vector
from xlrisk.notes import listing
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.reading.scenarios import Scenario
from xlrisk.positions.scenarios.past import episode_moves, jump_within, past_moves
from xlrisk.positions.scenarios.shocks import shock_moves
from xlrisk.positions.valuation import total_of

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


def stress(portfolio: Portfolio, days: int, scenario: Scenario, follow: bool) -> Stress:
    history = portfolio.history
    try:
        if scenario.fault:
            raise InputError(scenario.fault)
        dates = _worst_dates(portfolio, days, scenario.worst) if scenario.worst else scenario.dates
        if not dates:
            moves, note = shock_moves(history, days, scenario.shocks, follow)
            return Stress(scenario, portfolio.pnl(moves)[0], note)
        moves, proxied = episode_moves(history, days, *dates)
        since, jump = history.calendar.days[-history.usable - 1], jump_within(history, *dates)
        notes = (
            f"{dates[0]} to {dates[1]}, the worst since {since}." if scenario.worst else "",
            f"By proxy: {listing(proxied, 4)}." if proxied else "",
            jump,
        )
        return Stress(scenario, portfolio.pnl(moves)[0], " ".join(filter(None, notes)), is_doubtful=bool(jump))
    except XlriskError as error:
        return Stress(scenario, np.full(len(portfolio.positions), np.nan), error=error)


def _worst_dates(portfolio: Portfolio, days: int, span: int) -> tuple[dt.date, dt.date]:
    """Of the run of `span` days that would cost today's positions most, in all the history that they share."""
    history, length = portfolio.history, portfolio.history.usable
    if length < span:
        raise TooLittleDataError(f"it needs {span:,} days, and the positions share {length:,}")
    first = int(total_of(portfolio.pnl(past_moves(history, days, length=length, span=span, ageing=False))).argmin())
    start, end = history.calendar.days[-length - 1 :][[first, first + span]].tolist()
    return start, end

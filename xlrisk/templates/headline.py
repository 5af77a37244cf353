"""The figures that the command line prints about a workbook, read from its own cells."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from xlrisk.notes import Note, counted
from xlrisk.prices.table import PriceTable
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.tables.cells import SERIAL_ZERO, Dates
from xlrisk.tables.frequency import frequency_of, period_of

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Headline:
    """`problem` is the fault that the workbook shows in place of figures.

    The figures are None then, and also when they rest on a user's formula that only a spreadsheet can calculate.
    """

    problem: str
    var: float | None
    es: float | None
    confidence: float | None
    horizon: float
    days: float | None
    last_date: str | None = None
    period: str = "day"
    notes: tuple[Note, ...] = ()

    def __str__(self) -> str:
        until = f" to {self.last_date}" if self.last_date else ""
        if self.var is None or self.es is None or self.confidence is None or self.days is None:
            reason = self.problem.rstrip(".") or "the spreadsheet will calculate the figures on opening"
            return f"{reason} (prices{until})" if until else reason
        horizon = f"{self.horizon:g} {self.period}{'' if self.horizon == 1 else 's'}"
        return (
            f"historical VaR {self.var:,.2f}, ES {self.es:,.2f} "
            f"({100 * self.confidence:g}%, {horizon}, from {self.days:,.0f} {self.period}s of prices{until})"
        )

    @property
    def warnings(self) -> list[str]:
        if self.confidence is None or self.days is None:
            return list(self.notes)
        returns, tail = round(self.days) - 1, 1 - self.confidence
        needed = math.ceil(round(1 / tail, 6))
        if returns >= needed:
            return list(self.notes)
        return [
            *self.notes,
            f"Warning: at {100 * self.confidence:g}% the tail of {counted(returns, 'return')} holds less than one "
            f"observation, so VaR and ES only reflect the worst {self.period}s so far and may be far too low. "
            f"Use at least {needed + 1:,} {self.period}s of prices, or a lower confidence.",
        ]


def read_headline(calculator: Calculator, prices: PriceTable | None = None) -> Headline:
    """`prices` are those that the workbook uses."""

    def figure(text: str) -> float | None:
        return value if isinstance(value := calculator.first(text), float) else None

    _LOG.info("Calculating VaR and ES")
    status = calculator.first("Status")
    problem = "" if status in ("OK", None) else str(status)
    var, es, confidence = map(figure, ("Headline_VaR", "Headline_ES", "Level"))
    headline = Headline(problem, var, es, confidence, figure("Horizon") or 1, figure("Scenarios+1"))
    dates = _dates_used(calculator) if prices is None else prices.dates
    if dates is None:
        return headline
    return replace(headline, last_date=str(dates[-1]), period=period_of(frequency_of(dates)))


def _dates_used(calculator: Calculator) -> Dates | None:
    """A history without dates numbers its days from 1."""
    days = [day for [day] in calculator.read("Days") or [] if isinstance(day, float)]
    return SERIAL_ZERO + np.array(days, int) if days and days[0] != 1 else None

"""The figures that the command line prints about a workbook, read from its own cells."""

from __future__ import annotations

import logging

import numpy as np

from xlrisk.notes import warning
from xlrisk.prices.table import PriceTable
from xlrisk.risk.models.support import thin_tail
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.tables.cells import SERIAL_ZERO, Dates
from xlrisk.tables.frequency import frequency_of, period_of
from xlrisk.templates.template import Headline

_LOG = logging.getLogger(__name__)


def read_headline(calculator: Calculator, prices: PriceTable | None = None) -> Headline:
    """`prices` are those that the workbook uses. A user's formula may leave the figures to a spreadsheet."""

    def figure(text: str) -> float | None:
        return value if isinstance(value := calculator.first(text), float) else None

    _LOG.info("Calculating VaR and ES")
    status = calculator.first("Status")
    problem = "" if status in ("OK", None) else str(status)
    var, es, confidence, days = map(figure, ("Headline_VaR", "Headline_ES", "Level", "Scenarios+1"))
    dates = _dates_used(calculator) if prices is None else prices.dates
    period, until = period_of(frequency_of(dates)), "" if dates is None else f" to {dates[-1]}"
    if var is None or es is None or confidence is None or days is None:
        reason = problem.rstrip(".") or "the spreadsheet will calculate the figures on opening"
        return Headline(f"{reason} (prices{until})" if until else reason, problem=problem)
    horizon = figure("Horizon") or 1
    text = (
        f"historical VaR {var:,.2f}, ES {es:,.2f} ({100 * confidence:g}%, {horizon:g} {period}"
        f"{'' if horizon == 1 else 's'}, from {days:,.0f} {period}s of prices{until})"
    )
    thin = thin_tail(round(days) - 1, confidence, period, 1)
    return Headline(text, [warning("thin tail", thin)] if thin else [], var, es, problem)


def _dates_used(calculator: Calculator) -> Dates | None:
    """A history without dates numbers its days from 1."""
    days = [day for [day] in calculator.read("Days") or [] if isinstance(day, float)]
    return SERIAL_ZERO + np.array(days, int) if days and days[0] != 1 else None

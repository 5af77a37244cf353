"""One file for each instrument. Listing it here is all else that it takes."""

from xlrisk.positions.instruments.base import Instrument
from xlrisk.positions.instruments.cash import Cash
from xlrisk.positions.instruments.future import Future
from xlrisk.positions.instruments.option import Call, Put
from xlrisk.positions.instruments.rate import RatePosition
from xlrisk.positions.instruments.stock import Stock

_LISTED: tuple[type[Instrument], ...] = (Stock, Cash, Future, RatePosition, Call, Put)
KINDS = {instrument.kind: instrument for instrument in _LISTED}
TERMS = {term.name: term for instrument in _LISTED for term in instrument.terms}


def instrument_of(kind: str) -> type[Instrument]:
    """A row that names no kind, or a bond with a series of its own, is worth its price."""
    return KINDS.get(kind, Stock)

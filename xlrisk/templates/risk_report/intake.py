"""Reading price files and a file of positions together: each settles what the other leaves open."""

from __future__ import annotations

from xlrisk.errors import InputError, XlriskError
from xlrisk.notes import Note, warning
from xlrisk.positions.market.files import joined, read_market, without_doubtful
from xlrisk.positions.market.series import Market
from xlrisk.positions.position import Holdings
from xlrisk.positions.reading.earlier import Earlier
from xlrisk.positions.reading.files import read_positions_file
from xlrisk.positions.reading.table import read_positions
from xlrisk.tables.cells import Grid
from xlrisk.templates.risk_report.stored_positions import notes_on_changes
from xlrisk.templates.template import Request


def take_in(
    request: Request, market: Market | None, positions: Grid | None, notes: list[Note], base: str = ""
) -> tuple[Market, Holdings | None]:
    """`market` and `positions` are what there is already. The holdings are the file's, else those if they are sound."""
    new = read_market(request.prices, request.options, market) if request.prices else None
    markets = [one for one in (market, new) if one is not None]

    def find(name: str) -> str | None:
        return next(filter(None, (one.find(name) for one in markets)), None)

    notes += new.notes if new else ()
    holdings = None
    try:
        holdings = read_positions(positions, find) if positions else None
    except XlriskError as error:
        if request.positions:
            notes.append(
                warning("positions lost", f"nothing is kept of the earlier positions, which cannot be read: {error}.")
            )
    if request.positions:
        earlier = holdings.positions if holdings else ()
        holdings = read_positions_file(request.positions, find, request.options, Earlier(earlier, base))
        notes += [*holdings.notes, *(notes_on_changes(earlier, holdings.positions) if earlier else ())]
    if new is not None:
        named = [find(name) for one in (holdings.positions if holdings else ()) for name in (one.asset, one.proxy)]
        new = without_doubtful(new, {*filter(None, named), *(market.names if market else ())}, notes)
        for fault in market.faults.values() if market else ():
            raise InputError(f"the workbook's own prices have a fault: {fault}")
        market = new if market is None else joined(market, new, request.options, request.append, notes)
    assert market is not None
    return market, holdings

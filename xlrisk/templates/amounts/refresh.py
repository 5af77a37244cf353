"""The steps of a refresh for the templates that hold a list of amounts."""

from __future__ import annotations

import logging
from dataclasses import replace

from xlrisk import limits
from xlrisk.errors import InputError, XlriskError, about
from xlrisk.formulas.cells import is_blank
from xlrisk.notes import Note, listing, warnings_in
from xlrisk.prices.history.appending import same_prices
from xlrisk.prices.history.checks import refuse_negative
from xlrisk.prices.history.gaps import unheld_among
from xlrisk.prices.history.join import finish
from xlrisk.prices.table import Options, PriceTable
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.layout import HEADING_ROW
from xlrisk.templates.amounts import new_prices, own_prices, positions
from xlrisk.templates.amounts.headline import read_headline
from xlrisk.templates.sections.inputs import capacity_for
from xlrisk.templates.sections.prices_tab import NO_PRICE, as_stored
from xlrisk.templates.template import Request, Update
from xlrisk.templates.updating.growth import grow
from xlrisk.templates.updating.opened import Opened
from xlrisk.templates.updating.prices_tab import find_place, write_prices

_LOG = logging.getLogger(__name__)


def update(opened: Opened, request: Request, spares_unheld: bool, notes: list[Note]) -> Update:
    book, old = opened.book, opened.calculator()
    assets = positions.counted_names(opened, old)
    limits.ASSETS.check(len(assets))
    if not isinstance(capacity := old.first("Capacity"), float):
        raise InputError(f"{opened.name} has lost the name Capacity; make a new workbook")
    follows = opened.format.follows_positions
    rules = own_prices.rules(old, assets, _unheld(opened, old, assets) if spares_unheld and follows else ())
    current = _current(old, rules, needed=request.append or not request.prices)
    before = read_headline(old, current and own_prices.usable(current, rules))
    notes += positions.warnings_on_positions(opened, old)
    _LOG.info("Taking in the new prices")
    history = _new_history(request, current, rules, notes)
    if lacking := own_prices.unpriced(history):
        raise InputError(f"there are no prices for {listing(lacking)}; give a file of them, with --append")
    is_new = current is None or not same_prices(current, history)
    prices = finish(history, replace(rules, spelling=request.options.spelling), [])
    refuse_negative(prices)
    limits.WORKBOOK_PRICES.check(prices.values.size)
    is_rewritten = bool(request.prices and (is_new or before.problem))
    if is_rewritten:
        sheet, stored = book.sheets[opened.prices_tab], as_stored(prices)
        place = find_place(sheet, stored, own_prices.unpriced(current) if current else [])
        notes += write_prices(book, sheet, stored, place, NO_PRICE, old, follows)
        if place is None:
            _format_anew(opened, old, prices)
    is_refitted = follows and positions.fit_to_positions(opened, old, len(assets))
    if not (is_rewritten or is_refitted or before.problem or request.anyway or not request.prices):
        return Update(before, replace(before, warnings=()), is_new=False)
    if len(prices.values) > capacity:
        grow(book, opened.tabs, int(capacity), capacity_for(len(prices.values), len(prices.names)))
    if book.definition("PnL_days") is None and (later := book.definition("Later_days")):
        book.define("PnL_days", later)
    # After an append, the reader's plain notes would be about days that the workbook had already.
    notes += warnings_in(prices.notes) if request.append else prices.notes
    calculator = opened.calculator()
    after = read_headline(calculator, prices)
    if after.problem:
        raise InputError(f"with these prices {opened.name} would show no figures: {after.problem}")
    calculator.calculate(opened.tabs)
    return Update(before, after, is_new=True)


def _format_anew(opened: Opened, old: Calculator, prices: PriceTable) -> None:
    """As the cleaned history is: the first column of Prices may have been for the other of dates and prices."""
    days, closes = old.area("Days"), old.area("Closes")
    if days is None or closes is None:
        raise InputError("the workbook has lost its Prices tab or the names that lead to it; make a new workbook")
    first, rest = (opened.book.sheets[one.sheet].get(one.top, one.left).style for one in (days, closes))
    for row, column, cell in opened.book.sheets[opened.prices_tab].cells():
        if row > HEADING_ROW:
            cell.style = rest if column or prices.dates is None else first


def _unheld(opened: Opened, old: Calculator, assets: tuple[str, ...]) -> tuple[str, ...]:
    rows = old.read(str(positions.listed_rows(opened, old))) or []
    return unheld_among(assets, [row[-1] for row in rows if not is_blank(row[0])])


def _current(old: Calculator, rules: Options, needed: bool) -> PriceTable | None:
    """Prices that will be replaced may be unreadable."""
    try:
        return own_prices.current(old, rules)
    except XlriskError as error:
        if not needed:
            return None
        raise about("the workbook's own prices cannot be read, so they cannot be kept: ", error) from None


def _new_history(request: Request, current: PriceTable | None, rules: Options, notes: list[Note]) -> PriceTable:
    """What Prices will hold. Its gaps are left to the workbook's rule, unless an option gives another."""
    if current and not request.prices:
        return current
    options = replace(request.options, assets=rules.assets, unheld=rules.unheld, least_rows=1 if request.append else 2)
    history = new_prices.read_new(request.prices, current, options, notes)
    kept = current if request.append else None
    if kept:
        history = new_prices.with_appended(kept, history, options, notes)
        rule = replace(rules, gaps=options.gaps or rules.gaps)
        notes += [*kept.notes, *new_prices.notes_on_new_gaps(history, kept, rule)]
    elif current:
        notes += new_prices.notes_on_replacing(current, history)
    if options.gaps not in (None, rules.gaps or "drop"):
        history = new_prices.with_gaps_closed(history, kept, options, [] if request.append else notes)
    return history

"""The position that a row stands for. A cell outranks what was known before, and that outranks the look of a name."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any

from xlrisk.errors import InputError
from xlrisk.notes import Note, warning
from xlrisk.positions.instruments import instrument_of
from xlrisk.positions.instruments.base import Instrument, Term
from xlrisk.positions.instruments.stock import Stock
from xlrisk.positions.market.currencies import DOLLAR, code_of, priced_in
from xlrisk.positions.position import Position
from xlrisk.positions.reading.columns import currency_in
from xlrisk.positions.reading.earlier import Earlier
from xlrisk.positions.reading.kinds import OPTIONS, ListedOption, kind_of, listed_option, names_cash
from xlrisk.positions.reading.rows import Row
from xlrisk.tables.currencies import COMMON
from xlrisk.tables.notation import last_day, refuse_error, text_in
from xlrisk.tables.words import key

_SHORT, _LONG = r"s|short|sell|sold|sale|verkauf", r"l|b|long|buy|bought|kauf"
_MOST_FRACTION = 0.75  # Past it, a figure under a heading with % is in percent.
_NOTHING_KNOWN = Earlier()


def position_of(row: Row, earlier: Earlier, notes: list[Note]) -> Position:
    def known(subject: str) -> Earlier:
        return earlier if earlier.fills_blanks or subject not in row.columns else _NOTHING_KNOWN

    refuse_error(row.cell("asset"), f"the asset in row {row.number}")
    option = None if row.series else listed_option(row.names)
    own_name = next(iter(row.names), "")
    name = (row.find(option.asset) or option.asset) if option else row.series or own_name
    kind = _stated_kind(row, option) or known("kind").kind(name) or _apparent_kind(row, notes)
    name = (own_name or "Cash") if kind == "cash" else name
    if not name:
        raise InputError(f"row {row.number} of the positions names no asset; name it, or clear the row")
    quantity, amount, stated = _size(row, kind)
    by_amount = amount is not None
    currency = _stated_currency(row, by_amount) or known("currency").currency(name, kind)
    currency = currency or _apparent_currency(row, kind, by_amount)
    if not currency and (quantity or amount) and kind != "cash" and known("currency").leaves_open(name):
        raise InputError(
            f"{name[:40]}, in row {row.number}, is new to a portfolio in several currencies; give its currency "
            "in a column of that name, or first add it to the positions with a quantity of 0"
        )
    multiplier = _stated_multiplier(row) or known("multiplier").multiplier(name, kind)
    return Position(
        row.number,
        _instrument(row, name, kind, option, known, bool(quantity or amount), notes),
        quantity,
        amount,
        kind,
        currency,
        multiplier or (option.multiplier if option else _apparent_multiplier(row, kind, notes)),
        row.text("proxy") or known("proxy").proxy(name),
        row.text("group") or known("group").group(name, kind),
        stated,
    )


def _stated_kind(row: Row, option: ListedOption | None) -> str:
    kind = kind_of(row.text("kind"), row.columns.heading("kind"), row.where("kind"))
    right = kind_of(row.text("right"), "", row.where("option type"))
    if option:
        return option.kind
    if kind in ("", "option") and right in OPTIONS:
        return right
    if kind == "option":
        raise InputError(f"{row.where('kind')} must say whether the option is a call or a put")
    if row.rough("strike") and not any(term.name == "strike" for term in instrument_of(kind).terms):
        raise InputError(f"{row.where('kind')} must be call or put, as the row has a strike")
    # A fund of treasury bills is classed as cash, and is still held in shares.
    is_only_classed = key(row.columns.heading("kind")) != "kind" and row.has("quantity")
    if kind == "cash" and is_only_classed and row.series and row.names[0] not in COMMON:
        return "stock"
    is_dv01 = key(row.columns.heading("quantity")) in ("dv01", "pv01") and row.has("quantity")
    return kind or ("rate" if is_dv01 else "")


def _apparent_kind(row: Row, notes: list[Note]) -> str:
    if row.series or not row.names or row.rough("price") not in (0, 1):
        return ""
    at_par = row.rough("quantity") != 0 and math.isclose(row.rough("quantity"), row.rough("amount"), abs_tol=1)
    is_balance = row.names[0] in COMMON and row.text("currency").upper() == row.names[0]
    if not (names_cash(row.names) or is_balance or (at_par and not text_in(row.cell("asset")))):
        return ""
    notes.append(Note("cash", f"{row.names[0]} was taken for cash."))
    return "cash"


def _size(row: Row, kind: str) -> tuple[float | None, float | None, float | None]:
    """The quantity or the amount, and the value that is stated beside a quantity."""
    # An export gives a future's gain, or 0, as its market value.
    by_notional = row.has("notional") and (kind == "future" or not row.has("amount"))
    money = "notional" if by_notional else "amount"
    is_own_amount = key(row.columns.heading(money)) == "amount" and "price" not in row.columns
    quantity = row.figure("quantity")
    amount = row.figure(money) if quantity is None or is_own_amount else None
    if quantity and amount:
        raise InputError(f"{row.where('position')} has both a quantity and an amount; clear one")
    if quantity is None or amount:
        if amount and (measure := instrument_of(kind).measure):
            raise InputError(f"{row.where('amount')} cannot size a {kind}; give its {measure} as the quantity")
        return None, _signed(row, amount or 0.0), None
    stated = 0.0 if kind == "future" and not by_notional and "price" in row.columns else row.rough(money)
    signed = _signed(row, quantity)
    return signed, None, (stated if signed == quantity else -abs(stated)) or None


def _signed(row: Row, size: float) -> float:
    side = row.text("side").lower()
    if re.fullmatch(_SHORT, side):
        return -abs(size)
    if side and not re.fullmatch(_LONG, side):
        raise InputError(f'{row.where("side")} is "{side[:30]}"; it must be long or short, or buy or sell')
    if side and size < 0:
        raise InputError(f"{row.where('side')} is {side}, but the size is negative; correct one")
    return size


def _stated_currency(row: Row, by_amount: bool) -> str:
    if not (text := row.text("currency")):
        return ""
    code = code_of(text)
    if code is None:
        raise InputError(f'{row.where("currency")} is "{text[:30]}"; give a code such as USD, or GBX for pence')
    of_amount = row.currency_at("amount") if by_amount else ""
    if of_amount not in ("", code) and not (of_amount == DOLLAR and code.endswith("D")):
        raise InputError(
            f"{row.where('amount')} is in {of_amount}, but the currency is {code}; "
            f"give a quantity, or the amount in {code}"
        )
    return code


def _apparent_currency(row: Row, kind: str, by_amount: bool) -> str:
    """A sign at the price is the price's currency; one at the market value may be only the account's."""
    of_amount = row.currency_at("amount")
    if by_amount and of_amount:
        return of_amount
    if not by_amount and kind != "cash" and (of_series := priced_in(row.series)):
        return of_series
    in_name = currency_in(" ".join(row.names[:1])) if kind == "cash" else ""
    return in_name or ("" if "currency" in row.columns else row.currency_at("price") or of_amount)


def _stated_multiplier(row: Row) -> float | None:
    multiplier = row.figure("multiplier")
    if multiplier is not None and multiplier <= 0 and (row.rough("quantity") or row.rough("amount")):
        raise InputError(f"{row.where('multiplier')} is {multiplier:g}; it must be positive, or blank for 1")
    return multiplier


def _apparent_multiplier(row: Row, kind: str, notes: list[Note]) -> float | None:
    """A fund lists a future's contracts, price and notional value, but not the size of a contract."""
    contracts = row.rough("quantity") * row.rough("price")
    ratio = abs(row.rough("notional") / contracts) if kind == "future" and contracts else 0.0
    if not 1.5 < ratio < 1e9 or not math.isclose(ratio, size := float(f"{ratio:.3g}"), rel_tol=1e-4):
        return None
    notes.append(Note("multiplier", f"{row.names[0]} has the multiplier {size:g}, by its notional value."))
    return size


def _instrument(
    row: Row,
    name: str,
    kind: str,
    option: ListedOption | None,
    known: Callable[[str], Earlier],
    is_held: bool,
    notes: list[Note],
) -> Instrument:
    made = instrument_of(kind)
    terms = {"strike": option.strike, "expiry": option.expiry} if option else dict[str, Any]()
    terms |= {term.name: value for term in made.terms if (value := _term(row, term, notes)) is not None}
    required = [field.name for field in fields(made)[1:] if field.default is MISSING]
    if lacking := next((term for term in required if term not in terms), ""):
        identity = {term.name: terms.get(term.name) for term in made.terms if term.identifies}
        terms = known(lacking).terms(name, kind, identity) | terms
    if lacking := next((term for term in required if term not in terms), ""):
        if not is_held:
            return Stock(name)  # It is never valued.
        raise InputError(
            f"{row.where('option' if kind in OPTIONS else kind)} has no {lacking}; give it in a column headed {lacking}"
        )
    for term in made.terms:
        if term.name in terms and not term.allowed(terms[term.name]):
            raise InputError(f"{row.where(term.name)} is {terms[term.name]:g}; {term.advice}")
    return made(name, **terms)


def _term(row: Row, term: Term, notes: list[Note]) -> Any:
    if term.form == "last day":
        day = last_day(text := row.text(term.name), row.notation.orders)
        if day is None and re.search("[1-9]", text):
            notes.append(
                warning("expiry", f'{row.where(term.name)} is "{text[:30]}", not a date, so it was not checked.')
            )
        return day
    if term.form == "date":
        return row.notation.day(row.cell(term.name), row.where(term.name))
    figure = row.figure(term.name)
    if term.form == "number":
        return figure or None  # Exports fill a blank with 0.
    in_percent = "%" in row.columns.heading(term.name) and "%" not in row.text(term.name)
    # A sheet holds 20% as 0.2, whatever the heading says.
    return figure / 100 if figure is not None and in_percent and abs(figure) > _MOST_FRACTION else figure

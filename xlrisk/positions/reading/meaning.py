"""The position that a row stands for. A cell outranks what was known before, and that outranks the look of a name."""

from __future__ import annotations

import math
import re

from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.positions.currencies import COMMON, DOLLAR, code_of
from xlrisk.positions.position import OPTIONS, Position, Terms
from xlrisk.positions.reading.columns import currency_in
from xlrisk.positions.reading.earlier import Earlier
from xlrisk.positions.reading.kinds import ListedOption, kind_of, listed_option, names_cash
from xlrisk.positions.reading.rows import Row
from xlrisk.tables.notation import refuse_error, text_in
from xlrisk.tables.words import key

_SHORT, _LONG = r"s|short|sell|sold|sale|verkauf", r"l|b|long|buy|bought|kauf"
# Past these, a figure was meant in percent.
_MOST_VOLATILITY, _MOST_INTEREST = 3.0, 0.75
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
        name,
        quantity,
        amount,
        kind,
        currency,
        multiplier or (option.multiplier if option else _apparent_multiplier(row, kind, notes)),
        _terms(row, name, kind, option, known("volatility"), bool(quantity or amount)) if kind in OPTIONS else None,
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
    if kind not in OPTIONS and row.rough("strike"):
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
        if kind == "rate" and amount:
            raise InputError(f"{row.where('amount')} cannot size a rate; give its DV01 as the quantity")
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


def _terms(row: Row, name: str, kind: str, option: ListedOption | None, known: Earlier, is_held: bool) -> Terms | None:
    strike = row.figure("strike") or (option.strike if option else None)
    expiry = row.notation.day(row.cell("expiry"), row.where("expiry")) or (option.expiry if option else None)
    volatility, interest = _fraction(row, "volatility"), _fraction(row, "interest")
    if volatility is None and (before := known.terms(name, kind, strike, expiry)):
        volatility, interest = before.volatility, before.interest if interest is None else interest
    if strike is None or expiry is None or volatility is None:
        if not is_held:
            return None
        terms = {"strike": strike, "expiry": expiry, "volatility": volatility}
        lacking = next(term for term, value in terms.items() if value is None)
        raise InputError(f"{row.where('option')} has no {lacking}; give it in a column headed {lacking}")
    if strike < 0:
        raise InputError(f"{row.where('strike')} is {strike:g}; it must be positive")
    if not 0 < volatility <= _MOST_VOLATILITY:
        raise InputError(f"{row.where('volatility')} is {volatility:g}; give a fraction a year, as 0.2 or 20%")
    if abs(interest or 0) > _MOST_INTEREST:
        raise InputError(f"{row.where('interest')} is {interest:g}; give a fraction a year, as 0.03 or 3%")
    return Terms(strike, expiry, volatility, interest or 0.0)


def _fraction(row: Row, subject: str) -> float | None:
    figure = row.figure(subject)
    in_percent = "%" in row.columns.heading(subject) and "%" not in row.text(subject)
    # A sheet holds 20% as 0.2, whatever the heading says.
    return figure / 100 if figure is not None and in_percent and abs(figure) > _MOST_INTEREST else figure

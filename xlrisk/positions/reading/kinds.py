"""What kind of position a row holds, by its own word for it or else by its name."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

from xlrisk.errors import InputError
from xlrisk.positions.instruments import KINDS
from xlrisk.tables.dates import any_day
from xlrisk.tables.words import key

OPTIONS = ("call", "put")
# In this order: a "Bond future" is a future, and an "Equity and Index Options" an option.
_WORDS = {
    **{kind: KINDS[kind].words for kind in OPTIONS},
    "option": r"\b(options?|opt|fop|optionen)\b",
    **{kind: instrument.words for kind, instrument in KINDS.items() if instrument.is_derivative},
    "unknown": r"\b(swaps?|forwards?|fwd|fx|forex|cfds?|cds|irs|swaptions?|derivatives?|devisen)\b",
    **{kind: instrument.words for kind, instrument in reversed(KINDS.items())},
    "bond": r"\b(bonds?|fixed income|anleihen?)\b",
}
_PATTERNS = {kind: re.compile(words) for kind, words in _WORDS.items()}
_CASH_NAME = re.compile(
    r"^\W*([a-z]{3}\W+)?cash\b(?!\s+(america|converters|flow))|\bcash\W*([a-z]{3})?\W*$|money market|\bsweep\b|"
    r"^pending activity$|^(barbestand|kontostand|liquidität|liquidités|espèces|efectivo)\b",
    re.IGNORECASE,
)
# Fidelity stars its core account, and American money-market funds have five letters that end in XX.
_CASH_TICKER = re.compile(r"\w+\*\*|[A-Z]{3}XX")
_STRIKE, _ROOT = r"(?P<strike>\d+(?:\.\d+)?)", r"(?P<root>[A-Z][A-Z./]{0,6})"
_OPTION_SYMBOLS = (
    re.compile(rf"[-.]?{_ROOT} ?(?P<day>\d{{6}})(?P<right>[CP]){_STRIKE}"),
    re.compile(rf"{_ROOT} (?P<day>\d\d/\d\d/\d{{4}}|\d\d[A-Z]{{3}}\d\d) {_STRIKE} (?P<right>[CP])"),
    re.compile(rf"(?P<right>C|P)(?:ALL|UT) {_ROOT} {_STRIKE} EXP (?P<day>\d\d-\d\d-\d\d)"),
)


def kind_of(text: str, heading: str, where: str) -> str:
    """One of the kinds, "option", "bond", or "" where a column of classes has a word that says nothing."""
    kind = next((kind for kind, pattern in _PATTERNS.items() if pattern.search(text.lower())), "")
    if kind == "unknown":
        raise InputError(
            f'{where} is "{text[:30]}", which xlrisk cannot value; enter what it is exposed to, '
            "such as two rows of cash for a currency forward, or a rate for a swap"
        )
    if text and not kind and key(heading) in ("kind", "type"):
        *others, last = KINDS
        raise InputError(f'{where} is "{text[:30]}"; it must be {", ".join(others)} or {last}')
    return kind


def is_account_type(texts: Sequence[str]) -> bool:
    """Some brokers head "Type" the part of the account that a share is held in."""
    return {text.lower() for text in texts} <= {"", "cash", "margin", "short", "financing"}


def names_cash(names: Sequence[str]) -> bool:
    return any(_CASH_NAME.search(name) or _CASH_TICKER.fullmatch(name) for name in names)


@dataclass(frozen=True)
class ListedOption:
    """The terms in the symbol of an American listed option, which is on 100 shares."""

    asset: str
    kind: str
    strike: float
    expiry: dt.date
    multiplier: float = 100.0


def listed_option(names: Sequence[str]) -> ListedOption | None:
    for match in (match for name in names for symbol in _OPTION_SYMBOLS if (match := symbol.fullmatch(name))):
        day = match["day"]
        if day.isdigit():
            day = f"20{day[:2]}-{day[2:4]}-{day[4:]}"
        elif len(day) < 10:  # Expiries lie ahead, whatever a two-digit year means elsewhere.
            day = f"{day[:-2]}20{day[-2:]}"
        in_thousandths = len(match["strike"]) == 8 and match["strike"].isdigit()
        if expiry := any_day(day, "mdy"):
            strike = float(match["strike"]) / (1000 if in_thousandths else 1)
            return ListedOption(match["root"], "call" if match["right"] == "C" else "put", strike, expiry)
    return None

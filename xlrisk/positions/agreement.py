"""Positions that do not fit the prices, or each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import listing
from xlrisk.positions.calendar import Track
from xlrisk.positions.currencies import unit_of
from xlrisk.positions.market import Market, folded
from xlrisk.positions.position import Position
from xlrisk.prices import headings
from xlrisk.prices.columns import looks


def refuse_unpriced(positions: Sequence[Position], market: Market) -> None:
    absent = list(dict.fromkeys(position.asset for position in positions if not market.has(position.asset)))
    if len(absent) == 1:
        raise InputError(
            f"there are no prices for {absent[0][:60]}{nearest(absent[0], market)}; "
            "add a series with that heading, correct the name, or set its kind to cash if it is cash"
        )
    if absent:
        raise InputError(
            f"there are no prices for {listing([name[:24] for name in absent], 4)}; add a series for each, "
            f"or spell the names as the prices' headings do ({listing([name[:16] for name in market.names], 2)})"
        )


def nearest(name: str, market: Market) -> str:
    """A hint to follow a name that was not found."""
    names = {folded(other): other for other in market.names}
    symbol = folded(name).partition(".")[0]
    on_other_exchanges = [other for other in names if other.partition(".")[0] == symbol]
    close = on_other_exchanges or get_close_matches(folded(name[:60]), names, n=1, cutoff=0.75)
    return f" (the nearest heading is {names[close[0]][:40]})" if close else ""


def refuse_conflicts(positions: Sequence[Position], base: str) -> None:
    """A series has one meaning, and a price one currency. A future may pay in another, as a quanto does."""
    firsts: dict[str, Position] = {}
    priced_in: dict[str, Position] = {}
    for position in positions:
        first = firsts.setdefault(position.asset, position)
        if (first.kind == "rate") != (position.kind == "rate"):
            raise InputError(
                f"{position.asset} is a {first.kind or 'stock'} in row {first.row} and a {position.kind or 'stock'} in "
                f"row {position.row}; a series is either a rate or a price"
            )
        if position.is_signed:
            continue
        first = priced_in.setdefault(position.asset, position)
        if unit_of(first.currency, base) != unit_of(position.currency, base):
            one, other = (row.currency or "the base currency" for row in (first, position))
            raise InputError(
                f"{position.asset} is in {one} in row {first.row} and in {other} in row {position.row}; "
                "give both the currency of its prices"
            )


def proxies_of(positions: Sequence[Position], market: Market) -> dict[str, str]:
    """By asset. A proxy in one row serves all of the asset's rows."""
    proxies: dict[str, str] = {}
    for position in positions:
        if not position.proxy or position.kind == "cash":
            continue
        proxy = market.find(position.proxy)
        if proxy is None:
            raise InputError(
                f"there are no prices for {position.proxy[:60]}, the proxy of {position.asset}"
                f"{nearest(position.proxy, market)}; add a series with that heading, or correct the name"
            )
        if proxy == position.asset:
            raise InputError(f"{proxy} is its own proxy; name a series with a longer history")
        if proxies.setdefault(position.asset, proxy) != proxy:
            raise InputError(f"{position.asset} has the proxies {proxies[position.asset]} and {proxy}; give it one")
    return proxies


def looks_like_yield(name: str, values: np.ndarray) -> bool:
    """By its heading, such as DGS10 or 10 Yr, and its size. 3M is also a company."""
    is_headed_as_rate = name != "3M" and (headings.says_rate(name) or headings.says_tenor(name))
    if not is_headed_as_rate:
        return False
    known = values[~np.isnan(values)]
    return len(known) > 0 and looks.could_be_rates(known)


def refuse_yields(positions: Sequence[Position], tracks: Mapping[str, Track]) -> None:
    """Unless the user has said what it is."""
    for position in positions:
        if not position.kind and looks_like_yield(position.asset, tracks[position.asset].levels):
            raise InputError(
                f"{position.asset} looks like a yield, whose relative change is no investment's return; "
                "set its kind to rate, with the DV01 as its quantity, or to stock if it is a price"
            )

"""Positions that do not fit the prices, or each other."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence

from xlrisk.errors import InputError
from xlrisk.notes import listing
from xlrisk.positions.market.calendar import Track
from xlrisk.positions.market.currencies import pair_of, priced_in, unit_of
from xlrisk.positions.market.factors import Factor, looks_like_yield
from xlrisk.positions.market.series import Market
from xlrisk.positions.position import Position


def factors_of(held: Sequence[Position], market: Market, base: str) -> dict[str, Factor]:
    """By name. A series has one meaning, and a price one currency. A future may pay in another, as a quanto does."""
    needed = [(factor, position) for position in held for factor in position.instrument.needs()]
    _refuse_unpriced([factor.name for factor, _ in needed], market)
    factors: dict[str, Factor] = {}
    firsts: dict[str, Position] = {}
    first_as_price: dict[str, Position] = {}
    for factor, position in needed:
        name, first = factor.name, firsts.setdefault(factor.name, position)
        if factors.setdefault(name, factor).is_rate != factor.is_rate:
            raise InputError(
                f"{name} is a {first.instrument.kind} in row {first.row} and a {position.instrument.kind} in "
                f"row {position.row}; a series is either a rate or a price"
            )
        if factor.may_be_negative:
            continue
        factors[name], first = factor, first_as_price.setdefault(name, position)
        if unit_of(first.currency, base) != unit_of(position.currency, base):
            one, other = (row.currency or "the base currency" for row in (first, position))
            raise InputError(
                f"{name} is in {one} in row {first.row} and in {other} in row {position.row}; "
                "give both the currency of its prices"
            )
    return factors


def _refuse_unpriced(names: Sequence[str], market: Market) -> None:
    absent = [name for name in dict.fromkeys(names) if not market.has(name)]
    if len(absent) == 1:
        raise InputError(
            f"there are no prices for {absent[0][:60]}{market.nearest(absent[0])}; "
            "add a series with that heading, correct the name, or set its kind to cash if it is cash"
        )
    if absent:
        raise InputError(
            f"there are no prices for {listing([name[:24] for name in absent], 4)}; add a series for each, "
            f"or spell the names as the prices' headings do ({listing([name[:16] for name in market.names], 2)})"
        )


def proxies_of(positions: Sequence[Position], market: Market) -> dict[str, str]:
    """By asset. A proxy in one row serves all of the asset's rows."""
    proxies: dict[str, str] = {}
    for position in positions:
        if not position.proxy or not position.instrument.needs():
            continue
        proxy = market.find(position.proxy)
        if proxy is None:
            raise InputError(
                f"there are no prices for {position.proxy[:60]}, the proxy of {position.asset}"
                f"{market.nearest(position.proxy)}; add a series with that heading, or correct the name"
            )
        if proxy == position.asset:
            raise InputError(f"{proxy} is its own proxy; name a series with a longer history")
        if proxies.setdefault(position.asset, proxy) != proxy:
            raise InputError(f"{position.asset} has the proxies {proxies[position.asset]} and {proxy}; give it one")
    return proxies


def refuse_yields(positions: Sequence[Position], tracks: Mapping[str, Track]) -> None:
    """Unless the user has said what it is. A bond may be given by its price or by its yield."""
    for position in positions:
        if position.kind in ("", "bond") and looks_like_yield(position.asset, tracks[position.asset].levels):
            raise InputError(
                f"{position.asset} looks like a yield, whose relative change is no investment's return; "
                "set its kind to rate, with the DV01 as its quantity, or to stock if it is a price"
            )


def refuse_expired(held: Sequence[Position], as_of: dt.date) -> None:
    if expired := [one.label for one in held if one.instrument.end and one.instrument.end < as_of]:
        raise InputError(f"{listing(expired, 4)} expired before {as_of}", cure="remove it, or correct its expiry")


def refuse_other_currencies(held: Sequence[Position], base: str, is_base_given: bool) -> None:
    """A pair's price is in its second currency. An amount in the base may still be staked on its return."""
    for one in held:
        own, unit = priced_in(one.asset), unit_of(one.currency, base)
        if not own or not one.instrument.needs() or one.instrument.measure:
            continue
        if unit != unit_of(own, base) and (one.quantity or (pair_of(one.asset) and unit[0] != base)):
            raise InputError(
                f"{one.asset} is priced in {own} by its heading, and in {one.currency or base} in row {one.row}",
                cure=f"give it the currency {own}",
            )
    named = [one for one in held if one.currency]
    if not is_base_given and base != "USD" and len(held) > len(named) > 0 and all(pair_of(one.asset) for one in named):
        raise InputError(f"{named[0].asset} is priced in {base}, and other positions name no currency; give the base")

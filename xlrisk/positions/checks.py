"""What shaped the figures without stopping them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlrisk.notes import counted, listing, warnings_in
from xlrisk.positions.calendar import Track
from xlrisk.positions.currencies import DOLLAR, unit_of
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.valuation import BASIS_POINTS, Valued, moves_by_change
from xlrisk.prices.history.checks import jump_cause, jumps, spacing, stale_run
from xlrisk.prices.table import PriceTable

# From the most to the least likely to make a figure wrong.
SUBJECTS = (
    "value", "date", "units", "positions", "prices", "jumpy", "model", "spacing", "stale", "short history",
    "proxied", "changes", "carried forward", "days left out",
)  # fmt: skip
# Holidays, and what the user asked for.
ROUTINE = SUBJECTS[SUBJECTS.index("proxied") :]
_FEW_COMMON = 20
_VALUE_FACTOR = 1.8  # Under a two-for-one split, and over what prices and exchange rates usually drift.
_OPTION_VALUE_FACTOR = 10  # An option's price moves that much in a few days.
_WEEK = 7
# In percent.
_RATE_JUMP = 1.0
_QUIETEST_RATE = 0.002
_HIGHEST_RATE = 50.0
_HIGHEST_FRACTION = 0.25  # Of a rate that was written as 0.0425 for 4.25.


@dataclass(frozen=True)
class Check:
    """`detail` is a sentence that stands alone. `asset` is empty where it is about no one series."""

    asset: str
    check: str
    detail: str


def checks_of(portfolio: Portfolio, valued: list[Valued], days: int, *, chosen: bool) -> list[Check]:
    """Over a look-back of `days`, which the user has `chosen` or else is all there is."""
    found = [*_of_readers(portfolio), *_of_base(portfolio), *_of_date(portfolio), *_of_calendar(portfolio, days)]
    for one in valued:
        found += _of_position(one, portfolio.base)
    most = len(portfolio.calendar.rows) - 1
    for track in portfolio.tracks.values():
        found += _of_gaps(track, portfolio, days)
        found += _of_rate_moves(track, portfolio, days) if track.is_rate else _of_price_moves(track, portfolio, days)
        cuts_look_back = not chosen and track.length == days < most
        if cuts_look_back and track.proxy is None:
            detail = f"{track.name} has {days:,} of {most:,} days, {portfolio.since(track)}, which cuts the look-back."
            found.append(Check(track.name, "short history", detail))
    return in_order(found)


def in_order(checks: list[Check]) -> list[Check]:
    return sorted(dict.fromkeys(checks), key=lambda check: SUBJECTS.index(check.check))


def _of_readers(portfolio: Portfolio) -> Iterator[Check]:
    for subject, notes in (("positions", portfolio.notes), ("prices", portfolio.market.notes)):
        yield from (Check("", subject, note.sentence) for note in warnings_in(notes))


def _of_base(portfolio: Portfolio) -> Iterator[Check]:
    """The first foreign position in a book that names no currency would make all of it foreign."""
    unnamed = [position.asset for position in portfolio.positions if position.is_held and not position.currency]
    if unnamed and portfolio.base and not portfolio.is_base_given:
        detail = f"No base currency is given, so {portfolio.base} was taken for it, and for {listing(unnamed, 4)}."
        yield Check("", "units", detail)


def _of_date(portfolio: Portfolio) -> Iterator[Check]:
    """That the figures are older than the user may think."""
    after = len(portfolio.calendar.dates)
    quoted = {name: ~np.isnan(portfolio.quotes(name)[after:]) for name in portfolio.assets}
    later = np.flatnonzero(np.any(list(quoted.values()), axis=0))
    if len(later):
        lagging = [name for name, has_price in quoted.items() if not has_price[later[-1]]]
        last = portfolio.market.dates[after + later[-1]]
        detail = f"The figures are of {portfolio.as_of}, as {last} has no price for {listing(lagging, 4)}."
        yield Check(lagging[0] if len(lagging) == 1 else "", "date", detail)
    elif portfolio.asked_date and (portfolio.asked_date - portfolio.as_of).days >= _WEEK:
        yield Check("", "date", f"The figures are of {portfolio.as_of}, the last day before {portfolio.asked_date}.")


def _of_calendar(portfolio: Portfolio, days: int) -> Iterator[Check]:
    calendar = portfolio.calendar
    for warning in spacing(PriceTable((), calendar.days[-days - 1 :], np.empty((days + 1, 0)))):
        yield Check("", "spacing", f"{warning[0].upper()}{warning[1:]}.")
    skipped = np.setdiff1d(np.arange(calendar.rows[-days - 1], len(calendar.dates)), calendar.rows)
    priced = np.zeros(len(skipped), bool)
    for name in portfolio.assets:
        priced |= portfolio.tracks[name].sources[skipped] == skipped
    if priced.any():
        yield Check(
            "",
            "days left out",
            f"Left out {counted(int(priced.sum()), 'day')} on which no more than half of the assets had a price, "
            f"last {calendar.dates[skipped[priced][-1]]}.",
        )


def _of_position(one: Valued, base: str) -> Iterator[Check]:
    position = one.position
    if one.rate is None:
        return
    _, unit_size = unit_of(position.currency, base)
    if position.amount is not None and unit_size != 1:
        detail = f"The amount of {position.label} is read in hundredths of {one.currency}, as its price is."
        yield Check(position.asset, "units", detail)
    if position.currency == DOLLAR and one.currency != base:
        yield Check("", "units", "The positions' dollar signs were taken for US dollars.")
    ours = one.exposure if position.kind == "future" else one.value
    if not position.stated or position.kind == "rate":
        return
    # An export states it in the price's currency, in its whole units, or in the account's.
    local = ours / one.rate
    readings = np.array([ours, local, local * unit_size]) / position.stated
    factor = _OPTION_VALUE_FACTOR if position.terms else _VALUE_FACTOR
    if not ((readings > 1 / factor) & (readings < factor)).any():
        yield Check(
            position.asset,
            "value",
            f"{position.label} comes to {local:,.0f}, but its stated market value is {position.stated:,.0f}; "
            "check its currency, multiplier and prices.",
        )


def _of_gaps(track: Track, portfolio: Portfolio, days: int) -> Iterator[Check]:
    name = track.name
    dates = portfolio.calendar.days[-days - 1 :]
    borrowed = np.zeros(days + 1, bool) if track.proxy is None else track.proxy.days[-days - 1 :]
    if track.proxy is not None and borrowed[1:].any():
        thin = f", a ratio from only {track.proxy.common} days" if track.proxy.common < _FEW_COMMON else ""
        yield Check(
            name,
            "proxied",
            f"{name} takes the moves of {track.proxy.name} times {track.proxy.scale:.2f}{thin} on "
            f"{counted(int(borrowed[1:].sum()), 'day')}, up to {dates[borrowed][-1]}.",
        )
    quoted = track.is_quoted(portfolio.calendar)[-days - 1 :]
    carried = ~quoted & ~np.append(borrowed[1:], False)
    if not quoted[-1]:
        yield Check(name, "stale", f"{name} is valued at its price of {portfolio.price_date(name)}.")
    if carried.any():
        detail = f"{name} was carried forward over {counted(int(carried.sum()), 'day')}, last {dates[carried][-1]}."
        yield Check(name, "carried forward", detail)
    if run := stale_run(track.levels[-days - 1 :][quoted]):
        first, length = run
        yield Check(name, "stale", f"{name} has the same price {length} times from {dates[quoted][first]}.")


def _of_rate_moves(track: Track, portfolio: Portfolio, days: int) -> Iterator[Check]:
    name = track.name
    dates, levels = portfolio.calendar.days[-days - 1 :], track.levels[-days - 1 :]
    sizes = np.abs(np.diff(levels))
    barely_moves = 0 < sizes.sum() < _QUIETEST_RATE * np.count_nonzero(sizes)
    if np.median(np.abs(levels)) > _HIGHEST_RATE:
        yield Check(name, "units", f"{name} stands at {track.price:g}; a rate must be in percent, not basis points.")
    elif barely_moves and np.abs(levels).max() < _HIGHEST_FRACTION:
        yield Check(name, "units", f"{name} stands at {track.price:g}; a rate must be in percent, as 4.25.")
    elif days and sizes.max() > max(_RATE_JUMP, 10 * np.median(sizes)):
        at = int(sizes.argmax())
        move = f"{BASIS_POINTS * (levels[at + 1] - levels[at]):+,.0f} basis points"
        yield Check(name, "jumpy", f"{name} moves by {move} on {dates[at + 1]}, which may be an error.")


def _of_price_moves(track: Track, portfolio: Portfolio, days: int) -> Iterator[Check]:
    name = track.name
    dates, levels = portfolio.calendar.days[-days - 1 :], track.levels[-days - 1 :]
    if moves_by_change(portfolio, name, days):
        at = int(levels.argmin())
        detail = f"{name} is {levels[at]:g} on {dates[at]}, so its changes are used in place of its returns."
        yield Check(name, "changes", detail)
    elif found := jumps(levels):
        at, ratio = max(found, key=lambda jump: abs(np.log(jump[1])))
        cause = "an error" if name in portfolio.exchange_rates else jump_cause(ratio)
        yield Check(name, "jumpy", f"{name} moves by {ratio - 1:+.0%} on {dates[at]}, which may be {cause}.")

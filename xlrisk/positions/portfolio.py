"""Positions joined to their series and exchange rates, on one calendar that ends at the as-of date."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from xlrisk.errors import CalculationError, InputError, TooLittleDataError
from xlrisk.kernels.jit import Mask, Vector
from xlrisk.notes import listing
from xlrisk.positions import currencies
from xlrisk.positions.agreement import proxies_of, refuse_conflicts, refuse_unpriced, refuse_yields
from xlrisk.positions.calendar import MOST_CARRIED, Calendar, Track, counting_days, run_at_end
from xlrisk.positions.market import Market
from xlrisk.positions.position import Holdings, Position
from xlrisk.positions.proxies import with_proxy
from xlrisk.risk import inputs


class Portfolio:
    """Each position's `asset` has the spelling of its series. Nothing after the as-of date is looked at.

    `tracks` has the held series and the exchange rates, and `routes` each foreign currency's rates with their powers.
    """

    def __init__(self, market: Market, holdings: Holdings, base: str | None = None, as_of: dt.date | None = None):
        self.market = market
        self.notes = holdings.notes
        self.asked_date = as_of
        self.positions = holdings.positions
        self.base = currencies.choose_base(base, {position.currency for position in self.positions})
        self.is_base_given = bool(base and base.strip())
        held = [position for position in self.positions if position.is_held]
        priced = [position for position in held if position.kind != "cash"]
        refuse_unpriced(priced, market)
        refuse_conflicts(priced, self.base)
        self.assets = tuple(dict.fromkeys(position.asset for position in priced))
        self._rates = {position.asset for position in self.positions if position.kind == "rate"}
        self._signed = {position.asset for position in self.positions if position.is_signed}
        self._proxies = proxies_of([position for position in self.positions if position.asset in self.assets], market)
        held_currencies = dict.fromkeys(map(self.currency, held))
        self.routes = {code: self._route(code) for code in held_currencies if code != self.base}
        self.exchange_rates = tuple(dict.fromkeys(name for legs in self.routes.values() for name, _ in legs))
        self._end = len(market.dates) if as_of is None else int((market.dates <= np.datetime64(as_of)).sum())
        self.calendar = self._calendar()
        self.tracks = {name: self.track(name) for name in (*self.assets, *self.exchange_rates)}
        self._refuse_ended()
        refuse_yields(priced, self.tracks)
        # A future's or a rate's series may be 0 or less, unless something else rests on it too.
        self._positive = {position.asset for position in priced if not position.is_signed} | set(self.exchange_rates)
        self.refuse_negative(0)

    def currency(self, position: Position) -> str:
        return currencies.unit_of(position.currency, self.base)[0]

    def _route(self, currency: str) -> list[tuple[str, int]]:
        pairs = self.market.pairs
        try:
            return [(pairs[pair], power) for pair, power in currencies.route(currency, self.base, pairs)]
        except InputError as error:
            bare = self.market.find(currency) or self.market.find(self.base)
            raise InputError(f"{error}, as {bare} alone does not say against what" if bare else str(error)) from None

    def quotes(self, name: str, signed: bool = False) -> Vector:
        """On each of the market's dates up to the one that was asked for."""
        values = self.market.column(name)[: self._end]
        return values if signed or name in self._signed else np.where(values == 0, np.nan, values)

    def _calendar(self) -> Calendar:
        """Where no held asset has begun, their proxies decide; for cash alone, the exchange rates."""
        voters = [self.quotes(name) for name in self.assets or self.exchange_rates]
        counts: Mask = counting_days(voters, self._end) if voters else np.ones(self._end, bool)
        if not counts.any():
            until = "" if self.asked_date is None else f" on or before {self.asked_date}"
            whose = f"most of {listing(self.assets or self.exchange_rates, 4)}" if len(voters) > 1 else "what is held"
            raise TooLittleDataError(f"there is no day{until} with prices for {whose}; add prices, or change the date")
        first = int(counts.argmax())
        stand_ins = [self.quotes(proxy, name in self._rates)[:first] for name, proxy in self._proxies.items()]
        counts[:first] = counting_days(stand_ins, first)
        rows = np.flatnonzero(counts)
        return Calendar(self.market.dates[: rows[-1] + 1], rows)

    def holds_as_rate(self, name: str) -> bool:
        return name in self._rates

    def track(self, name: str, is_rate: bool = False) -> Track:
        """Any series of the market, by its own spelling."""
        is_rate = is_rate or self.holds_as_rate(name)
        track = Track.of(name, self.quotes(name, is_rate), self.calendar, is_rate)
        if proxy := self._proxies.get(name):
            stand_in = Track.of(proxy, self.quotes(proxy, is_rate), self.calendar, is_rate)
            return with_proxy(track, stand_in, self.calendar)
        return track

    @cached_property
    def as_of(self) -> dt.date:
        day: dt.date = self.calendar.dates[-1].item()
        return day

    def _refuse_ended(self) -> None:
        ended = [name for name, track in self.tracks.items() if np.isnan(track.price)]
        if not ended:
            return
        rows = np.flatnonzero(~np.isnan(self.quotes(ended[0])[: len(self.calendar.dates)]))
        when = f"up to {self.as_of}"
        if len(rows):
            when = f"after {self.market.dates[rows[-1]]}, over {MOST_CARRIED} days before {self.as_of}"
        others = f" (nor has {listing(ended[1:], 3)})" if ended[1:] else ""
        cure = "add its prices" if ended[0] in self.exchange_rates else "add its prices, or set the position to 0"
        raise TooLittleDataError(f"{ended[0]} has no price {when}{others}; {cure}")

    def must_be_positive(self, name: str) -> bool:
        return name in self._positive

    def refuse_negative(self, days: int) -> None:
        for name, track in self.tracks.items():
            if name not in self._positive:
                continue
            after = run_at_end(track.levels[-days - 1 :] > 0)
            if after <= days:
                cure = f"use at most {after - 1:,} days, or " if after > 1 else ""
                raise CalculationError(
                    f"{name} has the price {track.levels[-after - 1]:g} on {self.calendar.days[-after - 1]}, over "
                    f"which no return exists; correct it, {cure}set its kind to future or rate if it is one"
                )

    @cached_property
    def available(self) -> int:
        """The number of scenarios that every held series has."""
        return min((track.length for track in self.tracks.values()), default=len(self.calendar.rows) - 1)

    @cached_property
    def usable(self) -> int:
        """Those of them that come after the last price over which no return exists."""
        return min([self.available, *(run_at_end(self.tracks[name].levels > 0) - 1 for name in self._positive)])

    def look_back(self, days: float | None, least: int = 1) -> int:
        """The number of scenarios, once it is sure that every held series has them."""
        wanted = max(self.available, least) if days is None else inputs.whole(days, "days")
        if wanted > self.available:
            raise self.too_short(list(self.tracks.values()), wanted)
        self.refuse_negative(wanted)
        return wanted

    def too_short(self, tracks: Sequence[Track], wanted: int) -> TooLittleDataError:
        short = sorted((track for track in tracks if track.length < wanted), key=lambda track: track.length)
        if not short:
            has = len(self.calendar.rows) - 1
            return TooLittleDataError(f"the prices give {has:,} of the {wanted:,} days; add prices, or use fewer days")
        first = short[0]
        length = max(short[0].length, 0)
        others = f" ({listing([track.name for track in short[1:]], 3)} too)" if short[1:] else ""
        if first.proxy:
            cure = f"give it a longer proxy than {first.proxy.name}"
        elif first.name in self.assets:
            cure = "give it a proxy"
        else:
            cure = "add its earlier prices"
        fewer = f", or use fewer days ({length:,} at most)" if length else ""
        return TooLittleDataError(
            f"{first.name} has {length:,} of the {wanted:,} days, {self.since(first)}{others}; {cure}{fewer}"
        )

    def since(self, track: Track) -> str:
        """Where a track's unbroken history starts, and why."""
        if track.length < 0:
            return f"as it has no price near {self.as_of}"
        start = self.calendar.days[-track.length - 1]
        after_hole = not np.isnan(track.levels[: -track.length - 1]).all()
        return f"after a hole in its prices that ends on {start}" if after_hole else f"from {start}"

    def rate_levels(self, currency: str) -> Vector:
        """The price of a held currency in the base, on each day that counts."""
        levels = np.ones(len(self.calendar.rows))
        for name, power in self.routes.get(currency, ()):
            quotes = np.where(self.tracks[name].levels > 0, self.tracks[name].levels, np.nan)
            levels = levels * quotes if power > 0 else levels / quotes
        return levels

    def rates_from(self, growth: Mapping[str, Vector]) -> dict[str, Vector]:
        """From the growth of each exchange rate's series, that of each foreign currency in the base."""
        return {
            code: np.prod([growth[name] ** power for name, power in legs], axis=0) for code, legs in self.routes.items()
        }

    def price_date(self, name: str) -> dt.date:
        day: dt.date = self.calendar.dates[self.tracks[name].sources[-1]].item()
        return day

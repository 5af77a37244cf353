"""The moves of a scenario that names some series and their shocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Vector
from xlrisk.notes import listing
from xlrisk.positions.market.calendar import Track, moves_of
from xlrisk.positions.market.currencies import Pair, is_linked, pair_of
from xlrisk.positions.market.factors import (
    ALL_CURRENCIES,
    ALL_PRICES,
    ALL_RATES,
    BASIS_POINTS,
    Factor,
    Rate,
    looks_like_yield,
)
from xlrisk.positions.market.history import History
from xlrisk.positions.market.series import folded
from xlrisk.positions.market.state import Moves
from xlrisk.positions.scenarios import following
from xlrisk.positions.scenarios.links import Links
from xlrisk.tables.currencies import NATIONAL

# Past these, a shock was meant in percent.
_LARGEST_RISE = 5.0
_SMALLEST_BASIS_POINTS = 0.1


@dataclass(frozen=True)
class Shock:
    asset: str
    size: float
    in_basis_points: bool = False


def shock_moves(history: History, days: int, shocks: Sequence[Shock], follow: bool) -> tuple[Moves, str]:
    """The moves, and the shocks in words.

    A series' own shock outranks one to all of its type, and that outranks following the named series.
    """
    scenario = _Scenario(history, days, follow)
    said = [scenario.take(shock) for shock in shocks]
    moves = scenario.moves()
    others = f"; the rest {'follow' if follow else 'stay'}" if scenario.named and scenario.has_others else ""
    return moves, f"{listing(said, 4)}{others}."


class _Scenario:
    """A series' move is its return, or its change where it goes by those. Exchange rates move their currencies."""

    def __init__(self, history: History, days: int, follow: bool) -> None:
        self.history, self.days, self.follow = history, days, follow
        self.named: dict[str | Pair, tuple[Track, float]] = {}
        self.has_others = False
        self._of_all: dict[str, Shock] = {}
        self._links = Links(history.base)
        self._currencies = {*NATIONAL, history.base, *history.routes}

    def _pair(self, name: str) -> Pair | None:
        pair = pair_of(name)
        return pair if pair and set(pair) <= self._currencies else None

    def take(self, shock: Shock) -> str:
        """Returns it in words."""
        history, word, is_rate = self.history, folded(shock.asset), False
        name, pair = history.market.find(shock.asset), pair_of(shock.asset)
        if pair and name is None and pair[::-1] in history.market.pairs:  # As USD-BTC is, beside BTC-USD.
            self._currencies |= set(pair)
        if word in (ALL_PRICES, ALL_RATES, ALL_CURRENCIES) and name is None:
            is_rate, is_again = word == ALL_RATES, word in self._of_all
            _check_size(shock, is_rate, is_currency=word == ALL_CURRENCIES)
            self._of_all[word] = shock
        elif pair := self._pair(name or shock.asset):
            _check_size(shock, is_rate=False, is_currency=True)
            self.named[pair] = history.cross(*pair), shock.size
            if not (is_again := self._links.open_pair(*pair) is None):
                self._links.tie(*pair, 1 + shock.size)
        elif name is None:
            hint = history.market.nearest(shock.asset)
            raise InputError(f"there are no prices for {shock.asset[:60]}{hint}", cure="correct the name")
        else:
            is_yield = shock.in_basis_points or looks_like_yield(name, history.quotes(Rate(name)))
            track = history.tracks.get(name) or history.track(Rate(name) if is_yield else Factor(name))
            is_rate, is_again = track.factor.is_rate, name in self.named
            self.named[name] = track, self._move(track, shock)
        if is_again:
            how = " twice, or sets it by its other exchange rates" if pair else " twice"
            raise InputError(f"it shocks {shock.asset}{how}", cure="keep one row")
        return f"{shock.asset} {shock.size:+g} bp" if is_rate else f"{shock.asset} {100 * shock.size:+g}%"

    def _move(self, track: Track, shock: Shock) -> float:
        _check_size(shock, track.factor.is_rate, is_currency=False)
        if track.factor.is_rate:
            return shock.size / BASIS_POINTS
        return shock.size * track.price if track.by_change(self.days) else shock.size

    def moves(self) -> Moves:
        history = self.history
        pairs = {name: pair for name in history.assets if (pair := self._pair(name))}
        for name, pair in pairs.items():  # Gold or a coin that is held stays a price, though some of it is cash too.
            if not set(pair) <= NATIONAL and self._links.open_pair(*pair):
                of_all = self._of_all.get(ALL_PRICES)
                move = of_all.size if of_all else self._followed([history.tracks[name]])[0]
                self._links.tie(*pair, max(1 + move, np.finfo(float).eps))
        growth = {code: self._growth(code, history.base) for code in history.routes}
        changes = {name: history.tracks[name].price * (self._growth(*pair) - 1) for name, pair in pairs.items()}
        tracks = [history.tracks[name] for name in history.assets if name not in pairs]
        moves = {
            track.name: self._move(track, self._of_all[track.factor.sweep])
            for track in tracks
            if track.factor.sweep in self._of_all and track.name not in self.named
        }
        moves |= {name: move for name, (_, move) in self.named.items() if isinstance(name, str)}
        rest = [track for track in tracks if track.name not in moves]
        moves |= zip((track.name for track in rest), self._followed(rest), strict=True)
        for track in tracks:  # A price that follows others stops at 0.
            move = moves[track.name]
            changes[track.name] = move if track.by_change(self.days) else track.price * max(move, -1.0)
        return Moves(1, changes, growth)

    def _growth(self, first: str, second: str) -> float:
        """Of one currency's price in another. What the shocks leave open is settled on the way."""
        base, links = self.history.base, self._links
        of_all = self._of_all.get(ALL_CURRENCIES) if base else None
        by_base = of_all or (base and is_linked(first, base, self.history.market.pairs))
        for one, other in ((first, base), (second, base)) if by_base else ((first, second),):
            if (pair := links.open_pair(one, other)) is None:
                continue
            if of_all:
                links.tie(*pair, (1 + of_all.size) ** (1 if pair[1] == base else -1))
                continue
            [move] = self._followed([self.history.cross(*pair)])
            if move <= -1:
                raise CalculationError(f"{''.join(pair)} would follow it to 0", cure="use a smaller shock")
            links.tie(*pair, 1 + move)
        return links.growth(first, second)

    def _followed(self, rest: Sequence[Track]) -> list[float]:
        self.has_others |= bool(rest)
        if not (self.follow and self.named and rest):
            return [0.0] * len(rest)
        tracks, shocks = zip(*self.named.values(), strict=True)
        if any(track.length < self.days for track in (*tracks, *rest)):
            raise self.history.too_short([*tracks, *rest], self.days)
        given, others = (np.column_stack([self._past(track) for track in side]) for side in (tracks, rest))
        return list(following.follow(given, np.array(shocks), others, [track.name for track in tracks]))

    def _past(self, track: Track) -> Vector:
        return moves_of(track.levels[-self.days - 1 :], track.by_change(self.days))


def _check_size(shock: Shock, is_rate: bool, is_currency: bool) -> None:
    subject = f"the shock to {shock.asset} is {shock.size:g}"
    if is_rate:
        if 0 < abs(shock.size) < _SMALLEST_BASIS_POINTS and not shock.in_basis_points:
            raise InputError(f"{subject}; a rate's is in basis points, as 100 for one percent")
    elif shock.in_basis_points:
        raise InputError(f"{subject} basis points, but that is no rate; give a fraction, as -0.1 or -10%")
    elif not -1 <= shock.size < _LARGEST_RISE or (is_currency and shock.size == -1):
        raise InputError(f"{subject}; a price's is a fraction, as -0.1 or -10%")

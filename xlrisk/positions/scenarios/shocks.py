"""The moves of a scenario that names some series and their shocks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Vector
from xlrisk.notes import listing
from xlrisk.positions.market.calendar import Track
from xlrisk.positions.market.currencies import as_quoted, national_pair, pair_of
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

# Past these, a shock was meant in percent.
_LARGEST_RISE = 5.0
_SMALLEST_BASIS_POINTS = 0.1


@dataclass(frozen=True)
class Shock:
    asset: str
    size: float
    in_basis_points: bool = False


@dataclass(frozen=True)
class _Factor:
    """A series as a regression sees it: by its changes, by its returns, or by the returns of its inverse."""

    track: Track
    by_change: bool
    is_currency: bool
    inverted: bool = False

    @property
    def swept_by(self) -> str:
        """The shock to all of a kind that moves it. Empty for an exchange rate, which `_all_currencies` moves."""
        if self.track.factor.is_rate:
            return ALL_RATES
        return "" if self.is_currency else ALL_PRICES

    def history(self, days: int) -> Vector:
        levels = self.track.levels[-days - 1 :]
        if self.by_change:
            return np.diff(levels)
        return -np.diff(levels) / levels[1:] if self.inverted else np.diff(levels) / levels[:-1]

    def move_of(self, shock: Shock) -> float:
        _check_size(shock, self.track.factor.is_rate, self.is_currency)
        if self.track.factor.is_rate:
            return shock.size / BASIS_POINTS
        return shock.size * self.track.price if self.by_change else shock.size

    def change(self, move: float) -> float:
        """Of the series itself. A price that follows others stops at 0."""
        if self.by_change:
            return move
        if move <= -1 and self.is_currency:
            raise CalculationError(f"{self.track.name} would follow it to 0; use a smaller shock")
        own_return = -move / (1 + move) if self.inverted else max(move, -1.0)
        return self.track.price * own_return


# The series that a scenario names, each with its move.
_Named: TypeAlias = dict[str, tuple[_Factor, float]]


def shock_moves(history: History, days: int, shocks: Sequence[Shock], follow: bool) -> tuple[Moves, str]:
    """Also the shocks in words.

    A series' own shock outranks one to all of its kind, and that outranks following the named series.
    """
    named, of_all, said = _sorted_out(history, days, shocks)
    changes = {name: factor.change(move) for name, (factor, move) in named.items() if name in history.tracks}
    rest = []
    for name in history.tracks:
        if name in named:
            continue
        factor = _held_factor(history, name, days)
        if factor.swept_by in of_all:
            changes[name] = factor.change(factor.move_of(of_all[factor.swept_by]))
        else:
            rest.append(factor)
    moves, others = [0.0] * len(rest), ""
    if named and rest:
        others = "; the rest follow" if follow else "; the rest stay"
        if follow:
            moves = _followed(history, list(named.values()), rest, days)
    changes |= {factor.track.name: factor.change(move) for factor, move in zip(rest, moves, strict=True)}
    growth = {name: np.array([1 + changes[name] / history.tracks[name].price]) for name in history.exchange_rates}
    rates = history.rates_from(growth)
    if ALL_CURRENCIES in of_all:
        rates |= _all_currencies(history, of_all[ALL_CURRENCIES].size, list(named), changes)
    moved = Moves(1, {name: np.array([changes[name]]) for name in history.assets}, rates)
    return moved, f"{listing(said, 4)}{others}."


def _sorted_out(history: History, days: int, shocks: Sequence[Shock]) -> tuple[_Named, dict[str, Shock], list[str]]:
    """The shocks to one series, those to all of a kind, and each shock in words."""
    named: _Named = {}
    of_all: dict[str, Shock] = {}
    said = []
    for shock in shocks:
        word = folded(shock.asset)
        is_for_all = word in (ALL_PRICES, ALL_RATES, ALL_CURRENCIES) and not history.market.has(word)
        factor = None if is_for_all else _named_factor(history, shock, days)
        if word in of_all or (factor and factor.track.name in named):
            raise InputError(f"it shocks {shock.asset} twice; keep one row")
        is_rate = factor.track.factor.is_rate if factor else word == ALL_RATES
        if factor:
            named[factor.track.name] = factor, factor.move_of(shock)
        else:
            _check_size(shock, is_rate, is_currency=word == ALL_CURRENCIES)
            of_all[word] = shock
        said.append(f"{shock.asset} {shock.size:+g} bp" if is_rate else f"{shock.asset} {100 * shock.size:+g}%")
    return named, of_all, said


def _all_currencies(history: History, size: float, named: list[str], changes: dict[str, float]) -> dict[str, Vector]:
    """Each against the base. An exchange rate that is held as an asset moves with its two currencies."""
    for name in history.assets:
        pair = national_pair(name)
        if pair and history.base in pair and name not in named:
            growth = 1 + size if pair[1] == history.base else 1 / (1 + size)
            changes[name] = history.tracks[name].price * (growth - 1)
    free = [code for code, legs in history.routes.items() if not any(name in named for name, _ in legs)]
    return {code: np.array([1 + size]) for code in free}


def _check_size(shock: Shock, is_rate: bool, is_currency: bool) -> None:
    subject = f"the shock to {shock.asset} is {shock.size:g}"
    if is_rate:
        if 0 < abs(shock.size) < _SMALLEST_BASIS_POINTS and not shock.in_basis_points:
            raise InputError(f"{subject}; a rate's is in basis points, as 100 for one percent")
    elif shock.in_basis_points:
        raise InputError(f"{subject} basis points, but that is no rate; give a fraction, as -0.1 or -10%")
    elif not -1 <= shock.size < _LARGEST_RISE or (is_currency and shock.size == -1):
        raise InputError(f"{subject}; a price's is a fraction, as -0.1 or -10%")


def _held_factor(history: History, name: str, days: int) -> _Factor:
    """An exchange rate is taken as the market quotes it, so that its inverse gives the same figures."""
    pair = pair_of(name) if name in history.exchange_rates else national_pair(name)
    by_change = history.tracks[name].by_change(days)
    inverted = pair is not None and pair != as_quoted(*pair)
    return _Factor(history.tracks[name], by_change, is_currency=pair is not None, inverted=inverted)


def _named_factor(history: History, shock: Shock, days: int) -> _Factor:
    market = history.market
    pair = pair_of(shock.asset)
    name = market.find(shock.asset)
    inverse = market.pairs.get((pair[1], pair[0])) if pair else None
    only_inverse_is_held = inverse in history.tracks and name not in history.tracks
    inverted = inverse is not None and (name is None or only_inverse_is_held)
    name = inverse if inverted else name
    if name is None:
        raise InputError(f"there are no prices for {shock.asset[:60]}{market.nearest(shock.asset)}; correct the name")
    if name in history.tracks:
        return replace(_held_factor(history, name, days), inverted=inverted)
    is_rate = shock.in_basis_points or looks_like_yield(name, history.quotes(Rate(name)))
    track = history.track(Rate(name) if is_rate else Factor(name))
    by_change = track.by_change(days)
    return _Factor(track, by_change, is_currency=inverted or national_pair(name) is not None, inverted=inverted)


def _followed(history: History, named: list[tuple[_Factor, float]], rest: list[_Factor], days: int) -> list[float]:
    """By least squares with a constant, which is then left out, as no time passes."""
    tracks = [factor.track for factor, _ in named]
    if any(track.length < days for track in tracks):
        raise history.too_short(tracks, days)
    given, others = (np.column_stack([one.history(days) for one in side]) for side in ([one for one, _ in named], rest))
    moves, _ = following.follow(given, np.array([move for _, move in named]), others, [track.name for track in tracks])
    return list(moves)

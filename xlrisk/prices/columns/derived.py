"""Knowing by its values a column that was worked out from another."""

from __future__ import annotations

import re
from itertools import product

import numpy as np

from xlrisk.prices.columns.looks import correlation
from xlrisk.prices.columns.naming import Named
from xlrisk.tables.cells import Values

_ROWS = 400
_LEAST = 8  # Fewer values could agree by chance.
_FEW_ASSETS = 30  # Wider tables come from a database, without workings.
_HOLDING = re.compile(r"portf|portef|cartera|carteira|total|sum|wealth|basket|value|position|组合|портф", re.I)


def find_derived(columns: list[Named]) -> dict[Named, str]:
    """Each such column, with what it is."""
    if len(columns) < 2:
        return {}
    grid = _side_by_side(columns)
    with np.errstate(all="ignore"):
        logarithms = np.log(grid)
        earlier, later = np.roll(grid, 1, axis=0), np.roll(grid, -1, axis=0)
        # For each kind: every column's transform, and by how much rounding could move it.
        transforms = {
            "the logarithm of": (np.stack([logarithms, logarithms / np.log(10)]), 0.006),
            "the growth of": (np.stack([grid / earlier, grid / later]), 6e-5),
            "a shifted copy of": (np.stack([earlier, later]), 0.0),
        }
        found: dict[Named, str] = {}
        for at, column in enumerate(columns):
            rows = np.flatnonzero(np.isfinite(grid[:, at]))
            if len(rows) < _LEAST:
                continue
            others = [other for other in range(len(columns)) if other != at and columns[other] not in found]
            source = _transform_of(grid, at, rows, transforms) or _multiple_of(grid, at, rows, columns)
            source = source or _average_of(grid, at, others) or _volatility_of(grid, at, rows, others)
            if source:
                found[column] = f"{source[0]} {columns[source[1]].title}"
            elif _HOLDING.search(column.heading) and _is_mix(grid, at, others):
                found[column] = "a portfolio of the others"
    return found


def _side_by_side(columns: list[Named]) -> Values:
    """Rows from the middle of the sheet, where an average has begun and a formula refers to its own row."""
    longest = max((named.table.rows for named in columns), key=len)
    start = max(0, (len(longest) - _ROWS) // 2)
    rows = np.array(longest[start : start + _ROWS])
    grid = np.full((len(rows), len(columns)), np.nan)
    for table in {named.table for named in columns}:
        _, there, here = np.intersect1d(rows, table.rows, assume_unique=True, return_indices=True)
        for at, named in enumerate(columns):
            if named.table is table:
                grid[there, at] = named.column.numbers.rough[here]
    return np.where(grid > 0, grid, np.nan)


def _transform_of(
    grid: Values, at: int, rows: np.ndarray, transforms: dict[str, tuple[Values, float]]
) -> tuple[str, int] | None:
    """One row finds the suspects, and the rest must then agree."""
    values, probe = grid[rows, at], rows[len(rows) // 2]
    for kind, (versions, rounding) in transforms.items():
        suspects = np.abs(versions[:, probe] - grid[probe, at]) <= rounding
        for version, other in np.argwhere(suspects).tolist() if suspects.any() else ():
            agree = np.abs(versions[version, rows, other] - values) <= rounding
            # Of two shifted columns, each is a copy of the other.
            original = other < at or (other > at and rounding > 0)
            if original and agree.mean() > 0.85 and np.ptp(values) > 3 * rounding:
                return kind, other
    return None


def _multiple_of(grid: Values, at: int, rows: np.ndarray, columns: list[Named]) -> tuple[str, int] | None:
    """A position's value or a rebased price. Two pegged currencies are multiples too, so the heading must agree."""
    named, ends = columns[at], grid[rows[[0, -1]]]
    growth = ends[1] / ends[0]
    for other in np.flatnonzero(np.abs(growth[:at] / growth[at] - 1) < 1e-3).tolist():
        ratios = grid[rows, at] / grid[rows, other]
        if not np.ptp(ratios) < 0.01 * ratios[0] * np.ptp(grid[rows, at]) / ends[0, at]:
            continue
        source = columns[other]
        same_name = bool(source.heading) and (source.asset or source.heading).casefold() in named.heading.casefold()
        bases = ratios[0] * source.column.numbers.rough[[0, -1], None]
        rebased = np.isclose(bases, (1, 100, 1000, 10_000), rtol=1e-3).any() and ratios[0] != 1
        if (same_name and ratios[0] != 1) or rebased or _HOLDING.search(named.heading):
            return "a multiple of", other
    return None


def _average_of(grid: Values, at: int, others: list[int]) -> tuple[str, int] | None:
    """Any moving average is smoother than its price, stays near it, and each day moves towards it."""
    for in_time in (grid, grid[::-1]):
        moves = np.diff(in_time[:, at])
        known = np.isfinite(moves)
        if known.sum() < _LEAST or correlation(moves[known][1:], moves[known][:-1]) < 0.2:
            return None
        for other in others:
            distance, own = in_time[1:, other] - in_time[:-1, at], np.diff(in_time[:, other])
            both = known & np.isfinite(own)
            if both.sum() < _LEAST or np.median(np.abs(distance[both] / in_time[1:, at][both])) > 0.3:
                continue
            smoother = np.diff(moves[both]).std() < 0.5 * np.diff(own[both]).std()
            towards = (moves[both] * distance[both] > 0).mean() > 0.7
            if smoother and towards and _is_window(in_time[:, at], in_time[:, other], moves[both], distance[both]):
                return "a moving average of", other
    return None


def _is_window(average: Values, prices: Values, moves: Values, distance: Values) -> bool:
    """Whether the moves are those of exponential or linear weights, or of an equally weighted window."""
    turns = 0.05 < (moves > 0).mean() < 0.95  # A cash fund only rises, perhaps behind a rising price.
    if correlation(moves, distance) > (0.9 if turns and len(moves) > 60 else 0.98):
        return True
    for window in range(2, min(len(prices) - _LEAST, 260)):
        own, passed = np.diff(average)[window - 1 :], (prices[window:] - prices[:-window]) / window
        both = np.isfinite(own + passed)
        if both.sum() >= _LEAST and np.abs(own - passed)[both].mean() < 0.2 * np.abs(own[both]).mean():
            return True
    return False


def _volatility_of(grid: Values, at: int, rows: np.ndarray, others: list[int]) -> tuple[str, int] | None:
    """A small level that rises with the size of another column's moves, whatever their direction."""
    if grid[rows, at].max() >= 1 or len(others) > _FEW_ASSETS:
        return None
    for in_time in (grid, grid[::-1]):
        rises, moves = np.diff(in_time[:, at]), np.diff(np.log(in_time[:, others]), axis=0)
        for (place, other), lag in product(enumerate(others), (0, 1)):
            move = np.roll(moves[:, place], lag)
            known = np.isfinite(rises + move)
            if known.sum() >= 40 and correlation(rises[known], np.abs(move[known])) > 0.55:
                return ("the volatility of", other) if abs(correlation(rises[known], move[known])) < 0.4 else None
    return None


def _is_mix(grid: Values, at: int, others: list[int]) -> bool:
    """Whether fixed holdings or fixed weights of the others give this column."""
    whole = grid[np.isfinite(grid[:, [at, *others]]).all(axis=1)]
    if len(others) < 2 or len(whole) < len(others) + _LEAST:
        return False
    for moves in (np.diff(whole, axis=0), whole[1:] / whole[:-1] - 1):
        weights = np.linalg.lstsq(moves[:, others], moves[:, at], rcond=None)[0]
        if np.std(moves[:, at] - moves[:, others] @ weights) < 0.02 * np.std(moves[:, at]):
            return True
    return False

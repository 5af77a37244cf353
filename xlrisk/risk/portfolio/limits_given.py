"""Reading the limits on an optimiser's weights."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrisk import limits
from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.risk import inputs
from xlrisk.risk.labels import headings_of, order_of
from xlrisk.risk.portfolio.region import Constraint, Region

_UNLIMITED = 1e15
_LIMITS = (
    re.compile(r"\b(least|min|minimum|low|lower|lowest|floor|from|lb|no less|mindestens)\b|>|≥", re.IGNORECASE),
    re.compile(r"\b(most|max|maximum|high|upper|highest|cap|ceiling|to|ub|no more|höchstens)\b|<|≤", re.IGNORECASE),
)


def read_region(
    returns: ArrayLike,
    assets: int,
    bounds: tuple[ArrayLike, ArrayLike],
    constraints: ArrayLike | None,
    total: float,
    gross: float | None,
) -> Region:
    """The columns of `returns` give the assets' order, where the limits name them."""
    lower = _bounds(bounds[0], assets, "lower", returns)
    upper = _bounds(bounds[1], assets, "upper", returns)
    total = inputs.number(total, "total")
    most_gross = math.inf if gross is None or gross == math.inf else inputs.number(gross, "gross", above=0)
    region = Region(lower, upper, total, most_gross, _constraints(constraints, assets, returns))
    region.check(total)
    return region


def _finite(given: ArrayLike, name: str) -> Any:
    try:
        return np.clip(given, -limits.LARGEST_NUMBER, limits.LARGEST_NUMBER)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers only") from None


def _infinite_if_huge(values: Vector) -> Vector:
    return np.where(np.abs(values) >= _UNLIMITED, np.copysign(np.inf, values), values)


def _bounds(given: ArrayLike, assets: int, name: str, returns: ArrayLike) -> Vector:
    finite = _finite(inputs.in_order(given, headings_of(returns), name), name)
    for_each = np.resize(finite, assets) if np.size(finite) == 1 else finite
    return _infinite_if_huge(inputs.per_asset(for_each, assets, name, returns))


def _constraints(given: ArrayLike | None, assets: int, returns: ArrayLike) -> tuple[Constraint, ...]:
    if given is None:
        return ()
    try:
        table: Matrix = np.atleast_2d(np.asarray(given, dtype=float))  # None is a blank.
    except (TypeError, ValueError):
        raise InputError("constraints must be a table of numbers, with rows of equal length") from None
    if not table.size:
        return ()
    if table.ndim > 2 or table.shape[1] != assets + 2:
        raise InputError(
            f"constraints has {table.shape[-1]} columns and needs {assets + 2}: a coefficient for each of the "
            f"{assets} assets, then the least and the most"
        )
    filled = np.flatnonzero(~np.isnan(table).all(axis=1)).tolist()
    limits.CONSTRAINTS.check(len(filled))
    *order, least_at, most_at = _column_order(headings_of(given), headings_of(returns), assets)
    index: Any = getattr(given, "index", None)
    has_row_names = index is not None and not callable(index) and np.ndim(given) == 2  # A list's index is a method.
    labels = list(index) if has_row_names else [""] * len(table)
    found = []
    for at in filled:
        label = labels[at]
        name = f'constraint "{label[:30]}"' if isinstance(label, str) and label else f"constraint {at + 1}"
        least, most = _infinite_if_huge(table[at, [least_at, most_at]]).tolist()
        found.append(_constraint(name, table[at, order], least, most))
    return tuple(found)


def _column_order(headings: list[str], names: list[str], assets: int) -> list[int]:
    """The column of each asset, then of the least and of the most. Headings decide, where they say."""
    folded = {name.casefold() for name in names}
    others = [at for at, heading in enumerate(headings) if heading.casefold() not in folded]
    # Where the headings are not the assets' names, an asset may well be called Large cap.
    candidates = others if len(others) == 2 else [assets, assets + 1]
    spaced = [re.sub("_|(?<=[a-z])(?=[A-Z])", " ", heading) for heading in headings]
    says = [[bool(spaced and words.search(spaced[at])) for words in _LIMITS] for at in candidates]
    is_reversed = (says[0][1] and not says[0][0]) or (says[1][0] and not says[1][1])
    if is_reversed and says[0] == says[1]:
        raise InputError("two columns of constraints are headed as the same limit; head one least, and one most")
    own = [at for at in range(assets + 2) if at not in candidates]
    order = order_of([headings[at] for at in own], names, "constraints") if headings and names else None
    return [*(own[at] for at in order or range(assets)), *(candidates[::-1] if is_reversed else candidates)]


def _constraint(name: str, coefficients: Vector, least: float, most: float) -> Constraint:
    if np.isnan(coefficients).any():
        raise InputError(f"{name} is blank for asset {np.isnan(coefficients).argmax() + 1}; type 0 to leave it out")
    if not np.abs(coefficients).max() < _UNLIMITED:
        raise InputError(f"{name} has a coefficient too large to calculate with")
    if not coefficients.any():
        raise InputError(f"{name} has no asset in it: all its coefficients are 0")
    least = -math.inf if math.isnan(least) else least
    most = math.inf if math.isnan(most) else most
    if least > most or least == math.inf or most == -math.inf:
        raise CalculationError(f"{name} cannot be at least {least:g} and at most {most:g}")
    return Constraint(name, coefficients, least, most)

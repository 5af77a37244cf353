"""How the series that a scenario does not name follow those that it does."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlrisk.errors import CalculationError, TooLittleDataError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.notes import listing

# Of a mix of the standardised series. For two of them, this is a correlation over 0.975.
_LITTLE_VARIANCE = 0.025
_FARTHEST = 150  # Standard deviations of a day's move. Halving an index in a calm year is 120.
_LEAST_EXPLAINED = 0.25


def follow(given: Matrix, shocks: Vector, others: Matrix, names: Sequence[str]) -> Vector:
    """The others' moves, by least squares with a constant, which is then left out, as no time passes.

    The moves of a peg, or of the gap between near twins, are mostly noise, which a shock would lever. So a series
    follows them only if that explains a good part of what the rest leaves unexplained.
    """
    days, named = given.shape
    if days <= named:
        raise TooLittleDataError(f"{days} days are too few to tell how the rest follow {listing(names, 3)}")
    sizes, others = given.std(axis=0), others - others.mean(axis=0)
    moves = sizes > 1e-7 * np.abs(given).max(axis=0)
    mixes, spreads, weights = np.linalg.svd(
        (given - given.mean(axis=0)) / np.where(moves, sizes, 1), full_matrices=False
    )
    if not moves.all() or spreads.min() < 1e-7:
        how = "never moves" if named == 1 else "move as one"
        raise CalculationError(f"{listing(names, 3)} {how} in the look-back, so it cannot tell how the rest follow")
    parts = mixes.T @ others
    unexplained = ((others - mixes @ parts) ** 2).sum(axis=0)
    reach = weights @ (shocks / sizes) / spreads
    is_levered = (spreads**2 < _LITTLE_VARIANCE * days) | (np.abs(reach) * np.sqrt(days) > _FARTHEST)
    is_noise = is_levered[:, None] & (parts**2 < _LEAST_EXPLAINED * (parts**2 + unexplained))
    return np.asarray(reach @ np.where(is_noise, 0.0, parts))

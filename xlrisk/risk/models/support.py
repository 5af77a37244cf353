"""Whether a model's figure is one that its own sample supports.

A fitted tail is held against the sample's losses of about the same rank. The room it is given widens as the
tail holds fewer of them, so that extrapolation passes. Losses are measured from the sample's centre.
"""

from __future__ import annotations

import math

import numpy as np

from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.notes import counted
from xlrisk.risk import ties
from xlrisk.risk.models import tail
from xlrisk.risk.models.laws.base import Failures, Law, failing

# Nearer the centre a figure is close to 0, and its ratio to another means nothing.
WIDEST_TAIL = 0.1
# Where a fit is judged when no confidence is given.
USUAL_TAIL = 0.01
# The crash of 1987 was 11. Far beyond this, it is the volatility that was too low.
LARGEST_RESIDUAL = 20.0
_MOST_OWED_TO_OUTLIERS = 1.5
# As shares of the sample's. One crash can set its ES, so that has more room.
_LEAST_VAR, _LEAST_ES = 0.5, 0.2
_CAUSES = "many zero returns, a few distinct values or an outlier"
_REMEDY = 'use VAR_HS or ES_HS, or the tail "hs" with the volatility "none"'
COLLAPSE = (
    f"the volatility fell so low that a later move was over {LARGEST_RESIDUAL:g} times it, as when a peg breaks or "
    "a price is stale"
)


def depth(n: int, p: float) -> int:
    """How many of the worst losses the check reads: those in the tail, and a margin for chance."""
    return min(math.ceil(n * p + math.sqrt(n * p)) + 2, n)


def _room(n: int, p: float) -> float:
    """The factor by which a figure may exceed the sample's: 2.3 for 1,000 days at 99%, and 10 at 99.9%."""
    return (2 + 3 / (n * p)) * math.pow(max(USUAL_TAIL / p, 1), 0.3)


def misfits(law: Law, lowest: Matrix, centres: Vector, n: int, p: float, shortfall: bool) -> Failures:
    """The fits whose VaR, or with `shortfall` VaR or ES, is far from that of their sample of `n`.

    `lowest` holds each sample's `depth` lowest values, ascending.
    """
    losses, in_tail = centres[:, None] - lowest, n * p
    var, slack = law.losses(p, False)[0] + centres, ties.slack(centres)
    worse = losses[:, max(math.floor(in_tail - math.sqrt(in_tail)) - 1, 0)]
    too_low = var < _LEAST_VAR * losses[:, -1] - slack
    too_high = var > _room(n, p) * np.abs(worse) + slack
    if shortfall:
        weights = tail.rank_weights(n, p, "exact")
        sample_es = losses[:, : len(weights)] @ weights
        es = law.losses(p, True)[0] + centres
        too_low |= es < _LEAST_ES * sample_es - slack
        too_high |= es > _room(n, p) * sample_es + slack
    return failing(
        (too_low | too_high) & law.speaks_of(p),
        lambda row: CalculationError(
            f"the fitted tail is far {'thinner' if too_low[row] else 'fatter'} than the sample's own losses, "
            f"as {_CAUSES} can make it",
            cure=_REMEDY,
            reason="use VAR_HS",
        ),
    )


def inflated(lowest: Matrix, n: int, p: float, shortfall: bool) -> Failures:
    """The fits whose historical figure owes too much to residuals that no market gives."""
    weights = tail.rank_weights(n, p, tail.default_method(shortfall))
    losses = -lowest[:, : len(weights)]
    capped = np.minimum(losses, LARGEST_RESIDUAL) @ weights
    return failing(
        (losses[:, 0] > LARGEST_RESIDUAL) & (losses @ weights > _MOST_OWED_TO_OUTLIERS * np.abs(capped)),
        lambda _: CalculationError(
            f"{COLLAPSE}, and that move would set the figure", cure=_REMEDY, reason="use VAR_HS"
        ),
    )


def exploded(forecasts: Vector, largest_moves: Vector, n: int, p: float) -> Failures:
    """The filtered fits whose forecast loss dwarfs every move in their sample."""
    return failing(
        forecasts > 1.5 * _room(n, p) * largest_moves,
        lambda row: CalculationError(
            f"the model's figure is {forecasts[row] / largest_moves[row]:,.1f} times the sample's largest move, "
            f"as {_CAUSES} can make it",
            cure=_REMEDY,
            reason="use VAR_HS",
        ),
    )


def check(law: Law, x: Vector, p: float, shortfall: bool) -> None:
    """Refuse a single fit to the sample `x` that has no figure at `p`, or none that the sample supports."""
    refused = law.refusals(p, shortfall)
    if not refused and p <= WIDEST_TAIL:
        lowest = tail.lowest(x, depth(len(x), p))[None]
        refused = misfits(law, lowest, x.mean(keepdims=True), len(x), p, shortfall)
    if refused:
        raise refused[0]


def thin_tail(n: int, confidence: float, period: str, least: int) -> str:
    """Why a sample of `n` periods may give too low a figure, unless its tail holds at `least` so many."""
    in_tail = round(n * (1 - confidence), 9)
    if in_tail >= least:
        return ""
    return (
        f"at {100 * confidence:g}% only {in_tail:.2g} of the {counted(n, period)} lie in the tail"
        f"{', less than one observation' if in_tail < 1 else ''}, so VaR and ES may be far too low; use at least "
        f"{counted(math.ceil(round(least / (1 - confidence), 6)), period)} of returns, or a lower confidence."
    )

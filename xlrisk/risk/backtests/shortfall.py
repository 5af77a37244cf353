"""Are losses beyond VaR as large as ES says? `var` and `es` are at the same confidence.

The tests are one-sided: a negative statistic means that ES is too low. The p-value, critical value and zone are
simulated for this sample's length, under a t with `df` degrees of freedom. Without `df` it is the t, or the
normal, that has the forecasts' ratio of ES to VaR.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.kernels.draws import pool_sums
from xlrisk.kernels.jit import Vector
from xlrisk.risk import inputs, ties
from xlrisk.risk.backtests import mismatches, overlap_null, tail_law
from xlrisk.risk.backtests.record import BacktestResult, Record, Tally, read_horizon, read_record

_SIMULATIONS, _LEAST_SIMULATIONS = 100_000, 10_000
_UNDERSTATED = "losses beyond VaR are larger or more frequent than ES allows, so ES understates the risk"
_TOO_LARGE = "losses beyond VaR are larger than ES says, so ES understates them"


class _Nulls(NamedTuple):
    """Each statistic for a right model, ascending."""

    z1: Vector
    z2: Vector
    ridge: Vector


def z2_test(
    pnl: ArrayLike,
    var: ArrayLike,
    es: ArrayLike,
    confidence: float = 0.99,
    df: float | None = None,
    seed: int = 0,
    horizon: int = 1,
) -> BacktestResult:
    """Acerbi and Szekely's (2014) second test, of the number and size of the exceptions together.

    With a `horizon` the rows are overlapping sums of that many days, and the p-value is simulated for those.
    """
    record = read_shortfalls(pnl, var, es, inputs.tail_probability(confidence), read_horizon(horizon))
    return unconditional(record, df, inputs.whole(seed, "seed", 0))


def unconditional(record: Record, df: float | None, seed: int) -> BacktestResult:
    tally, p = record.tally, record.p
    statistic = 1 - (record.losses / positive_es(record))[record.hits].sum() / (tally.observations * p)
    degrees, remark = tail_law.null_degrees(df, record.var, record.more["es"], p)
    if tally.horizon == 1:
        null = _nulls(tally.observations, p, degrees, seed).z2
    else:
        null = _overlapping_null(tally.observations, p, degrees, seed, tally.horizon)
        remark += f" It allows for overlapping sums of {tally.horizon} days."
    return _report(tally, statistic, null, _UNDERSTATED, remark)


def ridge_test(
    pnl: ArrayLike,
    var: ArrayLike,
    es: ArrayLike,
    confidence: float = 0.99,
    df: float | None = None,
    seed: int = 0,
) -> BacktestResult:
    """Acerbi and Szekely's (2017) minimally biased test: the mean of 1 - (VaR + (loss - VaR)+ / p) / ES.

    It is less sensitive than `z2_test` to an error in VaR.
    """
    record = read_shortfalls(pnl, var, es, inputs.tail_probability(confidence))
    return ridge(record, df, inputs.whole(seed, "seed", 0))


def ridge(record: Record, df: float | None, seed: int) -> BacktestResult:
    tally, p = record.tally, record.p
    realised_es = record.var + np.maximum(record.losses - record.var, 0) / p
    statistic = 1 - (realised_es / positive_es(record)).mean()
    degrees, remark = tail_law.null_degrees(df, record.var, record.more["es"], p)
    return _report(tally, statistic, _nulls(tally.observations, p, degrees, seed).ridge, _UNDERSTATED, remark)


def es_conditional_test(
    pnl: ArrayLike,
    var: ArrayLike,
    es: ArrayLike,
    confidence: float = 0.99,
    df: float | None = None,
    seed: int = 0,
) -> BacktestResult:
    """Acerbi and Szekely's (2014) first test: 1 - the mean of loss / ES on exception days.

    It takes the VaR to be right, so it goes with a test of the number of exceptions.
    """
    record = read_shortfalls(pnl, var, es, inputs.tail_probability(confidence))
    return conditional(record, df, inputs.whole(seed, "seed", 0))


def conditional(record: Record, df: float | None, seed: int) -> BacktestResult:
    tally = record.tally
    shortfall = positive_es(record)
    degrees, remark = tail_law.null_degrees(df, record.var, shortfall, record.p)
    if not tally.exceptions:
        return tally.undefined("there is no exception, so there is no loss to compare with ES")
    null = _nulls(tally.observations, record.p, degrees, seed).z1
    statistic = 1 - (record.losses / shortfall)[record.hits].mean()
    return _report(tally, statistic, null, _TOO_LARGE, remark)


def read_shortfalls(
    pnl: ArrayLike, var: ArrayLike, es: ArrayLike, p: float, horizon: int = 1, **more: ArrayLike
) -> Record:
    return checked(read_record(pnl, var, p, horizon, es=es, **more))


def checked(record: Record) -> Record:
    """Its ES must fit its VaR and its P&L."""
    limit, shortfall = record.var, record.more["es"]
    swapped = ties.above(limit, shortfall)
    if swapped.any():
        at = swapped.argmax()
        raise InputError(
            f"ES ({shortfall[at]:.6g}) is below VaR ({limit[at]:.6g}); give VaR first, then ES at the same confidence"
        )
    mismatches.check_not_huge(-record.losses, shortfall, "es")
    return record


def positive_es(record: Record) -> Vector:
    if record.more["es"].min() <= 0:
        raise InputError("this test divides by ES, which must be a loss above 0 on every day")
    return record.more["es"]


@lru_cache(maxsize=16)
def _nulls(n: int, p: float, df: float, seed: int) -> _Nulls:
    """Only the exceptions matter, so only they are drawn."""
    runs = int(np.clip(limits.DRAWS.most / (n * p), _LEAST_SIMULATIONS, _SIMULATIONS))
    limits.DRAWS.check(runs * n * p / 2, "; test a shorter period")
    pool, var, es = tail_law.tail_losses(df, p)
    counts = inputs.generator(seed).binomial(n, p, runs)
    sums = pool_sums(pool, counts, inputs.stream(seed))
    tested = counts > 0
    # Where exceptions are so rare that few runs have one, a run that has any has one.
    means = sums[tested] / counts[tested] if tested.sum() > _LEAST_SIMULATIONS / 5 else pool
    realised_es = var + (sums - counts * var) / (n * p)
    return _Nulls(z1=np.sort(1 - means / es), z2=np.sort(1 - sums / (n * p * es)), ridge=np.sort(1 - realised_es / es))


@lru_cache(maxsize=64)
def _overlapping_null(n: int, p: float, df: float, seed: int, horizon: int) -> Vector:
    pool, _, es = tail_law.tail_losses(df, p)
    return np.sort(1 - overlap_null.tail_totals(pool, n, p, horizon, seed) / (n * p * es))


def _report(tally: Tally, statistic: float, null: Vector, failed: str, remark: str) -> BacktestResult:
    # With no exception the statistic is as high as these forecasts allow.
    p_value = tail_law.share_as_low(null, statistic) if tally.exceptions else 1.0
    details = tail_law.zone_details(null, p_value)
    return tally.report(p_value, statistic, "there is no clear sign that ES is too low", failed, remark, details)

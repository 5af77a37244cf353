"""Fitting a model to one window or to many. Point forecasts, rolling ones and the bootstrap all come here."""

from __future__ import annotations

from functools import partial

import numpy as np

from xlrisk import limits
from xlrisk.errors import CalculationError
from xlrisk.kernels.innovations import LEAST_UNIT_DF
from xlrisk.kernels.jit import Ints, Mask, Vector
from xlrisk.kernels.recursion import EWMA, run_filter
from xlrisk.kernels.stale import live_counts, live_days
from xlrisk.risk import cache, ties
from xlrisk.risk.models import tail
from xlrisk.risk.models.filters.estimate import estimate, estimate_live
from xlrisk.risk.models.filters.spec import Filter
from xlrisk.risk.models.fit import Fit
from xlrisk.risk.models.laws import fitting
from xlrisk.risk.models.laws.base import Failures, Law, failing
from xlrisk.risk.models.laws.pareto import fit_pareto, threshold_tail
from xlrisk.risk.models.laws.student import NORMAL_DF, SkewedStudent, Student, normal
from xlrisk.risk.models.model import Model, check_work

LOST_VOLATILITY = partial(
    CalculationError,
    "the model's volatility vanishes or explodes, as many zero returns or an outlier can make it",
    cure='use the volatility "ewma" or "none", or in a rolling forecast refit more often',
)
# As multiples of a typical recent change, and of the window's largest move.
_LEAST_VOLATILITY, _MOST_VOLATILITY = 0.1, 5.0
_RECENT = 15
_MANY_EQUAL = 0.25
# Such windows differ in size, so they are fitted one by one.
_SECONDS_PER_STALE_WINDOW = 1e-3


def fit_model(model: Model, x: Vector, window: int, days: Ints, ahead: int = 1) -> Fit:
    shape = (len(days), ahead)
    sizes = live_counts(x, window, days) if model.filter else np.full(len(days), window)
    fit = Fit(model, x, window, days, ahead, sizes, np.empty((0, 0)), np.zeros(shape), np.ones(shape))
    if spec := model.filter:
        check_work(_SECONDS_PER_STALE_WINDOW, int((sizes < window).sum()) * ahead, ahead)
        key = (spec, model.innovations, window, cache.fingerprint(x), cache.fingerprint(days))
        fit.estimates, fit.failures = cache.shared(
            key, lambda: estimate_live(spec, model.innovations, x, window, days, sizes)
        )
        fit.sizes = np.where(np.isnan(fit.estimates[:, 0]), window, sizes)  # A failed fit has a whole row of NaN.

        def forecast(part: slice) -> None:
            _, fit.mean[part], fit.volatility[part] = fit.filtered(part, spec)

        fit.in_pieces(forecast)
        if spec.kind != EWMA:  # That is an average of the moves, and cannot stray from them.
            fit.volatility[_is_wild(fit)] = np.nan
        fit.volatility[~((fit.volatility > 0) & np.isfinite(fit.volatility))] = np.nan
        fit.failures = failing(np.isnan(fit.volatility[:, 0]), lambda _: LOST_VOLATILITY()) | fit.failures
    return with_tails(fit)


def _is_wild(fit: Fit) -> Mask:
    """Which forecasts of volatility bear no relation to the moves before them. EGARCH can stray between refits."""
    days = np.minimum(fit.days[:, None] + np.arange(fit.ahead), len(fit.x))
    recent = fit.x[days[:, :, None] - np.arange(1, min(_RECENT + 1, fit.window) + 1)]
    vanished = fit.volatility < _LEAST_VOLATILITY * np.median(np.abs(np.diff(recent)), axis=2)
    since = np.maximum.accumulate(np.abs(recent[:, :, 0] - fit.window_means()[:, None]), axis=1)
    wild = vanished | (fit.volatility > _MOST_VOLATILITY * np.maximum(fit.largest_moves()[:, None], since))
    return np.asarray(wild | wild[:, :1])


def with_tails(fit: Fit) -> Fit:
    """Fit the tail to each row of residuals."""
    if fit.model.tail != "hs":
        width = len(_threshold_weights(fit.model, fit.window)) if fit.model.tail in ("gpd", "exponential") else None
        parts = fit.in_pieces(lambda part: (part.start, *_fit_tail(fit, part)), width)
        fit.law = type(parts[0][1]).joined([law for _, law, _ in parts])
        for start, _, failures in parts:
            fit.failures = {start + row: error for row, error in failures.items()} | fit.failures
        fit.failures = fit.failures | _collapsed(fit)
    return fit


def _collapsed(fit: Fit) -> Failures:
    """The t's that ended on their fewest degrees of freedom for want of a maximum.

    There, a t of variance 1 is a spike. Where its scale is fitted too, truly fat tails end there and are
    described well enough; it is equal values that draw the spike out without limit.
    """
    if not isinstance(fit.law, Student | SkewedStudent) or (fit.model.filter is None and fit.model.tail == "t"):
        return {}
    scale_is_fitted = fit.model.is_joint or fit.model.filter is None
    failures: Failures = {}
    for row in np.flatnonzero(fit.law.df < 1.001 * LEAST_UNIT_DF).tolist():
        sample = fit.x[fit.days[row] - fit.window : fit.days[row]]
        equal = ties.commonest_share(sample)
        if equal >= _MANY_EQUAL or not scale_is_fitted:
            cause = f"{equal:.0%} of the values are equal" if equal >= _MANY_EQUAL else "a few moves dwarf the rest"
            failures[row] = CalculationError(
                f"the t likelihood has no maximum, because {cause}, as with a stale or penny price or a discrete P&L",
                cure='use VAR_HS or ES_HS, or the tail "t-kurtosis"',
                reason="use VAR_HS",
            )
    return failures


def fit_once(model: Model, x: Vector) -> Fit:
    """The model fitted to all of `x`, for tomorrow."""
    limits.SECONDS.check(model.seconds_per_fit(len(x)), "; use less data or a simpler model")
    fit = fit_model(model, x, len(x), np.array([len(x)], dtype=np.int64))
    if fit.failures:
        raise fit.failures[0]
    return fit


def volatilities(x: Vector, spec: Filter | None) -> Vector:
    """For each day and the next. Through a stale spell it stays as it was before."""
    if spec is None:
        return np.full(len(x) + 1, fitting.mean_and_sd(x[None])[1][0])
    theta = fit_once(Model(spec, "normal"), x).estimates[0, :-2]
    live = live_days(x)
    path = np.sqrt(run_filter(x[live], len(live), theta, spec.orders)[2])
    return np.asarray(path[np.searchsorted(live, np.arange(len(x) + 1))])


def _threshold_weights(model: Model, size: int) -> Vector:
    return tail.rank_weights(size, threshold_tail(model.threshold), "percentile")


def _fit_tail(fit: Fit, part: slice) -> tuple[Law, Failures]:
    """Behind a filter, the normal and the t's have mean 0 and variance 1, and only their shape is fitted."""
    model, count = fit.model, part.stop - part.start
    if model.tail in ("gpd", "exponential"):
        return _fit_pareto(fit, part)
    unit = np.zeros(count), np.ones(count)
    if model.is_joint or (model.filter and model.tail == "normal"):
        df, skew = fit.estimates[part, -2:].T
        if model.tail == "skewt":
            return SkewedStudent(*unit, df, skew), {}
        return fitting.student_with(*unit, np.where(df > 0, df, NORMAL_DF)), {}
    if model.tail == "skewt":
        return _fit_skewed(fit, part)
    rows = np.ascontiguousarray(fit.residuals(part))
    if model.tail == "cf":
        return fitting.cornish_fisher(rows), {}
    if model.tail == "t":
        return fitting.unit_student_by_likelihood(rows) if model.filter else fitting.student_by_likelihood(rows)
    mean, sd = unit if model.filter else fitting.mean_and_sd(rows)
    if model.tail == "normal":
        return normal(mean, sd), {}
    return fitting.student_with(mean, sd, fitting.df_by_kurtosis(rows)), {}


def _fit_pareto(fit: Fit, part: slice) -> tuple[Law, Failures]:
    weights = _threshold_weights(fit.model, fit.size(part))
    rows, row_of = fit.lowest(part, len(weights))
    thresholds = -(rows * weights).sum(axis=1)
    law, failures = fit_pareto(
        -rows,
        thresholds,
        fit.size(part),
        exponential=fit.model.tail == "exponential",
        extrapolate=fit.model.threshold is not None,
        uniform=True,
    )
    return law.take(row_of), failing(np.isin(row_of, list(failures)), lambda row: failures[int(row_of[row])])


def _fit_skewed(fit: Fit, part: slice) -> tuple[Law, Failures]:
    if fit.model.filter is None:
        estimates, failures = estimate(Filter(), "skewt", fit.x, fit.window, fit.days[part])
        mean, variance, df, skew = estimates.T
        return SkewedStudent(mean, np.sqrt(variance), df, skew), failures
    return fitting.unit_skewed_by_likelihood(fit.residuals(part))

"""Fitting the normal, t and Cornish-Fisher laws to each row of a matrix of samples."""

from __future__ import annotations

import numpy as np

from xlrisk.errors import CalculationError
from xlrisk.kernels.innovations import LEAST_DF, MOST_DF
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.kernels.likelihood import ALPHA, BETA, GAMMA, INVERSE_DF, MU, OMEGA, SKEW, SKEWED, STUDENT
from xlrisk.risk import inputs, ties
from xlrisk.risk.models.laws.base import Failures, failing
from xlrisk.risk.models.laws.cornish_fisher import CornishFisher
from xlrisk.risk.models.laws.student import NORMAL_DF, SkewedStudent, Student, unit_scale
from xlrisk.risk.models.surface import Surface, new_climbs, reached

_LEAST_SQUARED_SCALE = 1e-10
_NO_FILTER = (ALPHA, GAMMA, BETA)
_SHAPE_ONLY = (MU, OMEGA, *_NO_FILTER)


def mean_and_sd(rows: Matrix) -> tuple[Vector, Vector]:
    """With the n - 1 standard deviation, which is exactly 0 for a constant row."""
    shifted = rows - rows[:, :1]
    sd = shifted.std(axis=1, ddof=1)
    return rows[:, 0] + shifted.mean(axis=1), np.where(sd > ties.slack(rows[:, 0]), sd, 0.0)


def skewness_and_kurtosis(rows: Matrix) -> tuple[Vector, Vector]:
    """As Excel's SKEW and KURT; 0 for a constant row."""
    n = rows.shape[1]
    inputs.need(n, 4, "kurtosis")
    mean, sd = mean_and_sd(rows)
    z = (rows - mean[:, None]) / np.where(sd > 0, sd, 1)[:, None]
    squares = z * z
    skewness = n / ((n - 1) * (n - 2)) * (squares * z).sum(axis=1)
    kurtosis = (n * (n + 1) / (n - 1) * (squares * squares).sum(axis=1) - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3))
    return skewness, np.where(sd == 0, 0.0, kurtosis)


def df_by_kurtosis(rows: Matrix) -> Vector:
    """4 + 6 / KURT, and the normal where KURT is not positive."""
    kurtosis = skewness_and_kurtosis(rows)[1]
    return np.where(kurtosis > 0, 4 + 6 / np.maximum(kurtosis, 1e-15), NORMAL_DF)


def student_with(mean: Vector, sd: Vector, df: Vector) -> Student:
    return Student(mean, sd * unit_scale(df), df)


def cornish_fisher(rows: Matrix) -> CornishFisher:
    return CornishFisher(*mean_and_sd(rows), *skewness_and_kurtosis(rows))


def student_by_likelihood(rows: Matrix, *, zero_mean: bool = False) -> tuple[Student, Failures]:
    """Location, scale and degrees of freedom. Where the likelihood rises all the way to the normal, that."""
    inputs.need(rows.shape[1], 4, "a fitted t")
    centre = np.zeros(len(rows)) if zero_mean else np.median(rows, axis=1)
    deviations = rows - centre[:, None]
    deviations[np.abs(deviations) <= ties.slack(centre, np.abs(rows).mean(axis=1))[:, None]] = 0
    typical = np.median(np.abs(deviations), axis=1)
    typical = np.where(typical > 0, typical, np.abs(deviations).mean(axis=1))
    unit = deviations / np.where(typical > 0, typical, 1)[:, None]
    location, squared_scale, df = _free_student(unit, zero_mean).T
    thin = (df > 0.999 * MOST_DF) | (typical == 0)
    mean = np.zeros(len(rows)) if zero_mean else unit.mean(axis=1)
    squared_scale = np.where(thin, ((unit - mean[:, None]) ** 2).mean(axis=1), squared_scale)
    location, df = np.where(thin, mean, location), np.where(thin, NORMAL_DF, df)
    return Student(centre + typical * location, typical * np.sqrt(squared_scale), df), _unfitted(df)


def unit_student_by_likelihood(rows: Matrix) -> tuple[Student, Failures]:
    """The degrees of freedom of a t with mean 0 and variance 1."""
    df = _maximum(Surface(STUDENT, _SHAPE_ONLY, ()), rows)[:, INVERSE_DF].copy()
    return student_with(np.zeros(len(df)), np.ones(len(df)), df), _unfitted(df)


def unit_skewed_by_likelihood(rows: Matrix) -> tuple[SkewedStudent, Failures]:
    """The degrees of freedom and skew of a skewed t with mean 0 and variance 1."""
    df, skew = _maximum(Surface(SKEWED, _SHAPE_ONLY, ()), rows)[:, [INVERSE_DF, SKEW]].T
    failures = failing(np.isnan(df), lambda _: CalculationError("the skewed t fit did not converge"))
    return SkewedStudent(np.zeros(len(df)), np.ones(len(df)), df, skew), failures


def _free_student(rows: Matrix, zero_mean: bool) -> Matrix:
    """Location, squared scale and degrees of freedom; NaN where there is no maximum."""
    held = (MU, *_NO_FILTER) if zero_mean else _NO_FILTER
    surface = Surface(STUDENT, held, (({OMEGA: 1}, _LEAST_SQUARED_SCALE),), unit_variance=False, least_df=LEAST_DF)
    found = _maximum(surface, rows)
    collapsed = (found[:, OMEGA] < 2 * _LEAST_SQUARED_SCALE) | (found[:, INVERSE_DF] < LEAST_DF / 0.999)
    found[collapsed] = np.nan
    return found[:, [MU, OMEGA, INVERSE_DF]]


def _maximum(surface: Surface, rows: Matrix) -> Matrix:
    """For rows that are centred and scaled to about 1."""
    count, length = rows.shape
    climbs = new_climbs(count, {OMEGA: 1.0, INVERSE_DF: 0.2})
    return reached(surface.climb(np.array(rows).ravel(), length * np.arange(count), length, climbs))


def _unfitted(df: Vector) -> Failures:
    return failing(
        np.isnan(df),
        lambda _: CalculationError(
            "the t likelihood has no maximum, as with many zero returns or a discrete P&L",
            cure='use VAR_HS or ES_HS, or set df by "kurtosis"',
            reason="use VAR_HS",
        ),
    )

"""The Student t, which with infinite degrees of freedom is the normal, and Hansen's skewed t."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Vector
from xlrisk.risk import ties
from xlrisk.risk.models.laws.base import Failures, Law, failing

# Past this the t equals the normal to the last digit, and needs no case of its own.
NORMAL_DF = 1e18


def t_quantile(df: Vector | float, u: Vector | float) -> Vector:
    if np.all(np.asarray(df) >= NORMAL_DF):
        return np.asarray(scipy.special.ndtri(u) + np.zeros(np.shape(df)))
    return np.asarray(np.where(df >= NORMAL_DF, scipy.special.ndtri(u), scipy.special.stdtrit(df, u)))


def t_cdf(df: Vector | float, x: Vector) -> Vector:
    return np.asarray(np.where(df >= NORMAL_DF, scipy.special.ndtr(x), scipy.special.stdtr(df, x)))


def t_density(df: Vector | float, x: Vector | float) -> Vector:
    peak = scipy.special.poch(df / 2, 0.5) / np.sqrt(math.pi * df)
    return np.asarray(peak * np.exp(-(df + 1) / 2 * np.log1p(x * x / df)))


def t_partial_mean(df: Vector | float, x: Vector) -> Vector:
    """The integral of s f(s) up to `x`."""
    return -t_density(df, x) * (df + x * x) / (df - 1)


def unit_scale(df: Vector) -> Vector:
    """The scale at which a t has variance 1."""
    return np.sqrt(1 - 2 / df)


@dataclass(frozen=True)
class Student(Law):
    location: Vector
    scale: Vector
    df: Vector

    def quantile(self, u: float | Vector) -> Vector:
        return self.location + self.scale * t_quantile(self.df, u)

    def tail_mean(self, p: float) -> Vector:
        return self.location + self.scale * t_partial_mean(self.df, t_quantile(self.df, p)) / p

    def cdf(self, x: Vector) -> Vector:
        z = (x - self.location) / self.scale
        return np.where(self.scale > 0, t_cdf(self.df, z), x + ties.slack(x) >= self.location)

    def refusals(self, p: float, shortfall: bool) -> Failures:
        return failing(
            (self.df <= 1) & shortfall,
            lambda row: CalculationError(
                f"ES is infinite because the t has {self.df[row]:.3g} degrees of freedom", cure="it needs over 1"
            ),
        )


def normal(mean: Vector, sd: Vector) -> Student:
    return Student(mean, sd, np.full(len(mean), NORMAL_DF))


@dataclass(frozen=True)
class SkewedStudent(Law):
    """Hansen (1994): a t stretched by 1 - skew left of its mode and by 1 + skew right of it."""

    location: Vector
    scale: Vector
    df: Vector
    skew: Vector

    def _mode_and_scale(self) -> tuple[Vector, Vector]:
        """`location` and `scale` are the mean and standard deviation; these belong to the t inside."""
        unit = unit_scale(self.df)
        shift = -4 * self.skew * unit * t_partial_mean(self.df, np.zeros(1))
        spread = self.scale / np.sqrt(1 + 3 * self.skew**2 - shift**2)
        return self.location - spread * shift, spread * unit

    def _standard_quantile(self, u: float | Vector) -> tuple[Vector, Vector]:
        left = u < (1 - self.skew) / 2
        stretch = np.where(left, 1 - self.skew, 1 + self.skew)
        return t_quantile(self.df, np.where(left, u, u + self.skew) / stretch), stretch

    def quantile(self, u: float | Vector) -> Vector:
        mode, scale = self._mode_and_scale()
        t, stretch = self._standard_quantile(u)
        return mode + scale * stretch * t

    def tail_mean(self, p: float) -> Vector:
        mode, scale = self._mode_and_scale()
        t = self._standard_quantile(p)[0]
        left = t_partial_mean(self.df, np.minimum(t, 0))
        right = t_partial_mean(self.df, t) - left
        return mode + scale * ((1 - self.skew) ** 2 * left + (1 + self.skew) ** 2 * right) / p

    def cdf(self, x: Vector) -> Vector:
        mode, scale = self._mode_and_scale()
        stretch = np.where(x < mode, 1 - self.skew, 1 + self.skew)
        return stretch * t_cdf(self.df, (x - mode) / (scale * stretch)) - np.where(x < mode, 0, self.skew)

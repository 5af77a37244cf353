"""The Cornish-Fisher expansion: a cubic in the normal quantile, set by skewness and excess kurtosis."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Vector
from xlrisk.risk.models.laws.base import Failures, Law, failing
from xlrisk.risk.models.laws.student import NORMAL_DF, t_density

# Even slightly thin tails turn the cubic round somewhere. The part of the tail that is checked leaves
# out only this share of it, too little to move a figure.
_UNCHECKED_SHARE = 1e-4
_REACH = 9.0
# The cubic has the standard deviation that it is given only for slight skew and kurtosis.
_MOST_SPREAD = 2.0


@dataclass(frozen=True)
class CornishFisher(Law):
    location: Vector
    scale: Vector
    skewness: Vector
    kurtosis: Vector

    def _terms(self) -> tuple[Vector, Vector, Vector]:
        """The coefficients of z, z^2 - 1 and z^3."""
        s, k = self.skewness, self.kurtosis
        return 1 - k / 8 + 5 * s * s / 36, s / 6, k / 24 - s * s / 18

    def _at(self, z: Vector) -> Vector:
        a, b, c = self._terms()
        return self.location + self.scale * (a * z + b * (z * z - 1) + c * z**3)

    def quantile(self, u: float | Vector) -> Vector:
        return self._at(scipy.special.ndtri(u))

    def tail_mean(self, p: float) -> Vector:
        a, b, c = self._terms()
        z = float(scipy.special.ndtri(p))
        return self.location - self.scale * t_density(NORMAL_DF, z) * (a + b * z + c * (z * z + 2)) / p

    def _turns(self) -> Vector:
        """Two rows of the z where the cubic turns, ascending; far out where it does not."""
        a, b, c = self._terms()
        with np.errstate(all="ignore"):
            q = -(b + np.copysign(np.sqrt(b * b - 3 * a * c), b))
            turns = np.nan_to_num([q / (3 * c), a / q], nan=_REACH)
        return np.sort(np.clip(turns, -_REACH, _REACH), axis=0)

    def cdf(self, x: Vector) -> Vector:
        """The probability that the cubic is at or below `x`, summed over its monotone stretches."""
        total = np.zeros(len(x))
        for start, end in pairwise([np.full(len(x), -_REACH), *self._turns(), np.full(len(x), _REACH)]):
            rising, low, high = self._at(end) >= self._at(start), start, end
            for _ in range(55):
                middle = (low + high) / 2
                further = (self._at(middle) <= x) == rising
                low, high = np.where(further, middle, low), np.where(further, high, middle)
            at_start, at_cross, at_end = scipy.special.ndtr([start, low, end])
            total += np.where(rising, at_cross - at_start, at_end - at_cross)
        return np.where(np.isnan(self.kurtosis), np.nan, total)

    def refusals(self, p: float, shortfall: bool) -> Failures:
        far, near = scipy.special.ndtri([p * _UNCHECKED_SHARE, p])
        a, b, c = self._terms()
        turns = self._turns()
        spread = np.sqrt(a * a + 6 * a * c + 15 * c * c + 2 * b * b)
        return failing(
            spread > _MOST_SPREAD,
            lambda row: CalculationError(
                f"the Cornish-Fisher expansion breaks down at an excess kurtosis of {self.kurtosis[row]:.1f}: it has "
                f"{spread[row]:.1f} times the sample's standard deviation",
                cure="use the t, GPD or historical figure",
            ),
        ) | failing(
            ((far < turns) & (turns < near)).any(axis=0) | (a + 2 * b * near + 3 * c * near * near <= 0),
            lambda row: CalculationError(
                f"the Cornish-Fisher expansion is not monotone in this tail at skewness "
                f"{self.skewness[row]:.2f} and excess kurtosis {self.kurtosis[row]:.2f}",
                cure="use the t or GPD",
            ),
        )

"""Portfolios of least ES or variance.

`lower` and `upper` are one number or one for each asset, and may be infinite. `min_return` is a floor on
the mean return per period. `constraints` has a row for each further limit: a coefficient for each asset, then
the least and the most, either of which may be NaN or None. The weights add up to `total`, and their sizes
to at most `gross`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlrisk import limits
from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.risk import inputs
from xlrisk.risk.models import tail
from xlrisk.risk.models.laws.fitting import mean_and_sd
from xlrisk.risk.models.laws.student import normal
from xlrisk.risk.portfolio.covariance import sample_covariance
from xlrisk.risk.portfolio.limits_given import read_region
from xlrisk.risk.portfolio.linear import first_guess, least_es
from xlrisk.risk.portfolio.quadratic import least_variance
from xlrisk.risk.portfolio.region import SLACK, Constraint, Program, Region


@dataclass(frozen=True)
class Portfolio:
    """The weights, and the figures of their return per unit invested."""

    weights: Vector
    es: float
    var: float
    mean: float
    sd: float


def historical_portfolio(returns: Matrix, weights: Vector, p: float) -> Portfolio:
    pnl = returns @ weights
    figures = tail.figure(pnl, p, "exact"), tail.figure(pnl, p, "percentile")
    return Portfolio(weights, *figures, float(pnl.mean()), float(pnl.std(ddof=1)))


def normal_portfolio(returns: Matrix, weights: Vector, p: float) -> Portfolio:
    pnl = returns @ weights
    law = normal(*mean_and_sd(pnl[None]))
    return Portfolio(weights, law.loss(p, True), law.loss(p, False), float(pnl.mean()), float(pnl.std(ddof=1)))


def of_size_one(returns: Matrix) -> Matrix:
    """Solvers have absolute tolerances, so they get these."""
    some_days = returns[:: max(1, len(returns) // 200)]
    size = float(np.abs(some_days).mean()) or float(np.ptp(returns))
    return returns / (size or 1.0)


@dataclass(frozen=True)
class _Problem:
    returns: Matrix
    p: float
    region: Region

    @classmethod
    def read(
        cls,
        returns: ArrayLike,
        confidence: float,
        bounds: tuple[ArrayLike, ArrayLike],
        constraints: ArrayLike | None,
        total: float,
        gross: float | None,
    ) -> _Problem:
        table = inputs.table(returns, "returns")
        region = read_region(returns, table.shape[1], bounds, constraints, total, gross)
        may_be_held = (region.lower != 0) | (region.upper != 0)
        table = inputs.held_scenarios(table, may_be_held, returns)[0]
        limits.OPTIMISER_CELLS.check(table.size)
        return cls(table, inputs.tail_probability(confidence), region)

    def highest_mean(self) -> float:
        highest = self.region.program().highest(self.returns.mean(axis=0))
        return math.inf if highest is None else highest

    def floor(self, min_return: float | None) -> float | None:
        if min_return is None:
            return None
        floor = inputs.number(min_return, "min_return")
        highest = self.highest_mean()
        if floor > highest + SLACK * abs(highest):
            only_bounds = not self.region.constraints and math.isinf(self.region.gross)
            within = "bounds" if only_bounds else "limits"
            raise CalculationError(
                f"min_return ({floor:.6g}) is above the highest mean return within the {within} ({highest:.6g})"
            )
        return min(floor, highest)

    def program(self, floor: float | None) -> Program:
        floors = () if floor is None else (Constraint("min_return", self.returns.mean(axis=0), floor, math.inf),)
        return replace(self.region, constraints=self.region.constraints + floors).program()

    def checked(self, weights: Vector) -> Vector:
        weights = np.where(np.abs(weights) < 1e-15 * self.region.unit, 0.0, weights)
        weights = np.clip(weights, self.region.lower, self.region.upper) + 0.0
        if not self.region.holds(weights):
            raise CalculationError(
                "the solver found no weights that meet every limit; loosen any that barely can be met"
            )
        return weights

    def least_es(self, floor: float | None, guess: Vector | None = None) -> Portfolio:
        returns = of_size_one(self.returns)
        region = self.region
        if guess is None:
            guess = first_guess(returns, region.lower / region.unit, region.upper / region.unit)
        weights = least_es(returns, tail.tail_size(len(returns), self.p), self.program(floor), guess)
        return historical_portfolio(self.returns, self.checked(weights), self.p)


def min_es(
    returns: ArrayLike,
    confidence: float = 0.99,
    lower: ArrayLike = 0,
    upper: ArrayLike = 1,
    min_return: float | None = None,
    constraints: ArrayLike | None = None,
    total: float = 1,
    gross: float | None = None,
) -> Portfolio:
    """The optimum of Rockafellar and Uryasev's (2000) linear program, with its historical ES and VaR."""
    problem = _Problem.read(returns, confidence, (lower, upper), constraints, total, gross)
    return problem.least_es(problem.floor(min_return))


def es_frontier(
    returns: ArrayLike,
    confidence: float = 0.99,
    lower: ArrayLike = 0,
    upper: ArrayLike = 1,
    points: int = 10,
    constraints: ArrayLike | None = None,
    total: float = 1,
    gross: float | None = None,
) -> tuple[Portfolio, ...]:
    """Least-ES portfolios at equally spaced means, from that of `min_es` to the highest the limits allow."""
    problem = _Problem.read(returns, confidence, (lower, upper), constraints, total, gross)
    points = inputs.whole(points, "points", 2)
    limits.POINTS.check(points)
    rows, assets = problem.returns.shape
    limits.SECONDS.check(points * 2e-8 * assets**2 * (rows * problem.p + assets), "; use fewer points")
    highest = problem.highest_mean()
    if math.isinf(highest):
        raise CalculationError("with these bounds the mean return has no limit; set lower or upper, or gross")
    frontier = [problem.least_es(None)]
    for floor in np.linspace(frontier[0].mean, highest, points)[1:]:
        frontier.append(problem.least_es(min(float(floor), highest), frontier[-1].weights))
    return tuple(frontier)


def min_variance(
    returns: ArrayLike,
    confidence: float = 0.99,
    lower: ArrayLike = 0,
    upper: ArrayLike = 1,
    min_return: float | None = None,
    constraints: ArrayLike | None = None,
    total: float = 1,
    gross: float | None = None,
) -> Portfolio:
    """Markowitz's portfolio of least variance, with its normal ES and VaR."""
    problem = _Problem.read(returns, confidence, (lower, upper), constraints, total, gross)
    region = problem.region
    limits.QUADRATIC_ASSETS.check(len(region.lower))
    floor = problem.floor(min_return)
    weights = region.lower
    if (region.lower < region.upper).any():
        covariance = sample_covariance(of_size_one(problem.returns))
        # A gross limit doubles the variables, so it is only taken in where it binds.
        without_gross = replace(problem, region=replace(region, gross=math.inf))
        weights = least_variance(covariance, without_gross.program(floor))
        if not region.holds(weights):
            weights = least_variance(covariance, problem.program(floor))
    return normal_portfolio(problem.returns, problem.checked(weights), problem.p)

"""Long-only weights whose contributions to ES are in a given ratio.

They are the y that minimise ES(y) - sum of budget x log(y), scaled to add up to 1 (Richard and Roncalli, 2019).
There y times the derivative of ES equals the budget. The problem is convex, and has a minimum if every long mix
has an ES above 0.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlrisk import limits
from xlrisk.errors import CalculationError, InputError
from xlrisk.kernels.jit import Matrix, Vector
from xlrisk.risk import inputs
from xlrisk.risk.models import tail
from xlrisk.risk.models.laws.student import NORMAL_DF
from xlrisk.risk.portfolio.contributions import asset_names
from xlrisk.risk.portfolio.covariance import sample_covariance
from xlrisk.risk.portfolio.marginals import Book, Measure
from xlrisk.risk.portfolio.optimise import Portfolio, historical_portfolio, normal_portfolio

BUDGET_MODELS = ("hs", "normal")
# Of the assets' own ES, weighted. A mix with less has none but for rounding error.
_LEAST_ES = 1e-7
_MOST_STEPS = 300
_MOST_HALVINGS = 60
_NO_RISK = (
    "some long mix of these assets has no ES above 0, as when two hedge each other, so risk cannot be shared out; "
    "give one of them a budget of 0, or raise the confidence"
)

# A convex function's value, gradient and Hessian.
_Surface: TypeAlias = Callable[[Vector], tuple[float, Vector, Matrix]]


def risk_budget(
    returns: ArrayLike, budgets: ArrayLike | None = None, confidence: float = 0.99, model: str = "hs"
) -> Portfolio:
    """The weights, adding up to 1, whose ES contributions are in the ratio of `budgets`, or equal.

    An asset with a budget of 0 is not held. Under "hs" the contributions jump as a day enters the tail, so the
    answer lies where some days tie for its edge, and meets the budgets for one way of sharing the edge among them.
    """
    p = inputs.tail_probability(confidence)
    model = inputs.choice(model, "model", BUDGET_MODELS)
    table = inputs.table(returns, "returns")
    shares = _shares(budgets, table.shape[1], returns)
    held = shares > 0
    table = inputs.held_scenarios(table, held, returns)[0]
    limits.OPTIMISER_CELLS.check(table.size)
    names = asset_names(returns, len(shares))
    alone = np.array([Book(column[:, None], model).figure(np.ones(1), Measure(p, True)) for column in table.T])
    riskless = held & (alone <= _LEAST_ES * np.abs(table).max(axis=0))
    if riskless.any():
        at = riskless.argmax()
        raise CalculationError(
            f"{names[at]} has no ES above 0, as with cash, so it cannot take a share of it; give it a budget of 0"
        )
    weights = np.zeros(len(shares))
    solve = _historical if model == "hs" else _normal
    describe = historical_portfolio if model == "hs" else normal_portfolio
    weights[held] = solve(table[:, held] / alone[held], shares[held], p) / alone[held]
    return describe(table, weights / weights.sum(), p)


def _shares(budgets: ArrayLike | None, assets: int, returns: ArrayLike) -> Vector:
    given = np.ones(assets) if budgets is None else inputs.per_asset(budgets, assets, "budgets", returns)
    if given.min() < 0:
        raise InputError(f"budgets is {given.min():g} for asset {given.argmin() + 1}; a budget is 0 or more")
    if not given.any():
        raise InputError(
            "budgets are all 0; give each asset its share of the risk, or leave budgets out for equal ones"
        )
    return given / float(given.sum())


def _descend(surface: _Surface, start: Vector, budgets: Vector, enough: float) -> Vector:
    """Newton's method on `surface` less budgets . log(y), until a step gains under `enough`. y leads the variables."""
    assets = len(budgets)

    def objective(point: Vector) -> tuple[float, Vector, Matrix]:
        value, gradient, hessian = surface(point)
        y = point[:assets]
        gradient[:assets] -= budgets / y
        hessian[np.diag_indices(assets)] += budgets / y**2
        return value - float(budgets @ np.log(y)), gradient, hessian

    point = start
    value, gradient, hessian = objective(point)
    for _ in range(_MOST_STEPS):
        if point[:assets].sum() > 1 / _LEAST_ES:
            raise CalculationError(_NO_RISK)
        scale = np.sqrt(np.diag(hessian))
        balanced = hessian / np.outer(scale, scale) + 1e-15 * np.eye(len(point))
        step = -np.linalg.solve(balanced, gradient / scale) / scale
        gain = -float(gradient @ step)
        # No y may lose over nine tenths of itself in one step, so that its logarithm exists.
        largest_fall = float((-step[:assets] / point[:assets]).max())
        reach = 0.9 / max(0.9, largest_fall)
        if gain < enough:
            return point + reach * step
        rounding = 1e-14 * max(abs(value), 1)
        for _halving in range(_MOST_HALVINGS):
            trial_value, gradient, hessian = objective(point + reach * step)
            if trial_value <= value - 0.1 * reach * gain + rounding:
                break
            reach /= 2
        point, value = point + reach * step, trial_value
    raise CalculationError(f"the weights were not found; it may be that {_NO_RISK}")


def _normal(returns: Matrix, budgets: Vector, p: float) -> Vector:
    mean, covariance = returns.mean(axis=0), sample_covariance(returns)
    multiple = Measure(p, True).of_unit_t(NORMAL_DF)

    def es(y: Vector) -> tuple[float, Vector, Matrix]:
        along = covariance @ y
        sd = max(float(y @ along), 0.0) ** 0.5
        if multiple * sd - mean @ y <= _LEAST_ES * y.sum():
            raise CalculationError(_NO_RISK)
        curvature = multiple / sd * (covariance - np.outer(along, along) / sd**2)
        return multiple * sd - float(mean @ y), multiple * along / sd - mean, curvature

    return _descend(es, budgets.copy(), budgets, 1e-18)


def _historical(returns: Matrix, budgets: Vector, p: float) -> Vector:
    """ES is the least of level + the mean excess over it / p. The excess's corner is rounded off, ever less."""
    size = tail.tail_size(len(returns), p)
    limits.SECONDS.check(1e-8 * returns.size * len(budgets), "; use fewer scenarios or assets")
    excess = -np.column_stack([returns, np.ones(len(returns))])  # Times (y, level).

    def in_tail(point: Vector, softness: float) -> tuple[Vector, Vector, Vector]:
        """Each day's rounded excess, and its first and second derivatives."""
        over = excess @ point
        root = np.hypot(over, softness)
        rounded = np.where(over > 0, (over + root) / 2, softness**2 / (2 * (root + np.abs(over))))
        return rounded, rounded / root, softness**2 / (2 * root**3)

    def es(point: Vector, softness: float) -> tuple[float, Vector, Matrix]:
        y, level = point[:-1], point[-1]
        if tail.figure(returns @ y, p, "exact") <= _LEAST_ES * y.sum():
            raise CalculationError(_NO_RISK)
        rounded, share, bend = in_tail(point, softness)
        gradient = share @ excess / size
        gradient[-1] += 1
        return float(level + rounded.sum() / size), gradient, (excess.T * bend) @ excess / size

    point = np.append(budgets, tail.figure(returns @ budgets, p, "percentile"))
    for softness in 10.0 ** np.arange(-1, -9, -1):
        point = _descend(partial(es, softness=softness), point, budgets, 1e-5 * softness)
    # The days at the edge are made to tie exactly, so that contributions do not hang on rounding error.
    _, share, _ = in_tail(point, softness)
    edge = excess[np.abs(share - 0.5) < 0.4999]
    correction = np.linalg.lstsq(edge * point, edge @ point, rcond=1e-9)[0]
    return np.asarray(point * (1 - correction))[:-1]

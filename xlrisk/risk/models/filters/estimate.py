"""Estimating a filter on each of many windows, by whichever optimiser serves that filter.

An estimate is one row: the filter's parameters, then the innovations' degrees of freedom (0 for the
normal) and skew.
"""

from __future__ import annotations

import numpy as np

from xlrisk.errors import CalculationError
from xlrisk.kernels.jit import Ints, Matrix, Vector
from xlrisk.kernels.recursion import EGARCH, EWMA, run_filter
from xlrisk.kernels.stale import live_days
from xlrisk.kernels.ties import run_lengths
from xlrisk.risk import inputs
from xlrisk.risk.models.filters import ewma
from xlrisk.risk.models.filters.first_order import fit_first_order, is_first_order
from xlrisk.risk.models.filters.general import fit_general
from xlrisk.risk.models.filters.spec import INNOVATIONS, Filter
from xlrisk.risk.models.filters.stale import LEAST_LIVE, too_stale
from xlrisk.risk.models.filters.through_arch import fit_through_arch
from xlrisk.risk.models.laws.base import Failures, failing
from xlrisk.risk.parallel import pieces

LEAST_DAYS = 30


def _goes_to_arch(spec: Filter) -> bool:
    return bool(spec.alphas) and not (spec.ar or spec.ma)


def seconds_per_fit(spec: Filter, innovations: str, window: int) -> float:
    """A rough cost from the request alone, so that the same request is always run or always refused."""
    shapes = INNOVATIONS.index(innovations)
    if spec.kind == EWMA:
        return 1e-8 * window
    if is_first_order(spec):
        normal = 2e-4 + 1.5e-6 * window if spec.kind == EGARCH else 5e-7 * window
        return 2 * normal if shapes else normal
    if _goes_to_arch(spec):
        return (1 + shapes / 2) * (0.015 + 5e-6 * window)
    starts = 3 if spec.ar and spec.ma else 1
    return starts * (spec.size + shapes) ** 2 * (1e-4 + 1.5e-7 * window)


def estimate_live(
    spec: Filter, innovations: str, x: Vector, window: int, days: Ints, sizes: Ints
) -> tuple[Matrix, Failures]:
    """As `estimate`, without each window's stale spells. `sizes` counts the days that are left."""
    constant = run_lengths(x)[days - 1] >= window
    whole = np.flatnonzero((sizes == window) | constant)
    rows, failures = np.full((len(days), spec.size + 2), np.nan), Failures()
    if len(whole):
        rows[whole], failed = estimate(spec, innovations, x, window, days[whole])
        failures = {int(whole[row]): error for row, error in failed.items()}
    least = max(LEAST_LIVE * window, 2 if spec.kind == EWMA else min(LEAST_DAYS, window))
    for row in np.flatnonzero((sizes < window) & ~constant).tolist():
        if sizes[row] < least:
            failures[row] = too_stale(int(sizes[row]), window)
            continue
        sample = x[days[row] - window : days[row]]
        live = sample[live_days(sample)]
        rows[row], failed = estimate(spec, innovations, live, len(live), sizes[row : row + 1])
        if failed:
            failures[row] = failed[0]
    return rows, failures


def estimate(spec: Filter, innovations: str, x: Vector, window: int, days: Ints) -> tuple[Matrix, Failures]:
    """One row for the window before each of `days`; NaN where the fit fails."""
    constant = run_lengths(x)[days - 1] >= window
    rows = np.zeros((len(days), spec.size + 2))
    if spec.kind == EWMA:
        windows = np.lib.stride_tricks.sliding_window_view(x, window)
        for part in pieces(len(days), 1_000_000 // window):
            samples = windows[days[part] - window]
            rows[part, 0], rows[part, 1] = samples.mean(axis=1), ewma.centres(samples)
        rows[:, 2:4] = 1 - spec.decay, spec.decay
    else:
        inputs.need(window, LEAST_DAYS, "an ARMA or GARCH fit")
        if is_first_order(spec):
            rows = fit_first_order(spec, innovations, x, window, days)
        else:
            for i in np.flatnonzero(~constant):
                sample = x[days[i] - window : days[i]]
                mean, scale = float(sample.mean()), float(sample.std())
                found = _by_optimiser(spec, innovations, (sample - mean) / scale)
                rows[i] = np.nan if found is None else spec.in_units(found, mean, scale)
    failed = constant | np.isnan(rows).any(axis=1)
    rows[failed] = np.nan
    return rows, failing(
        failed,
        lambda row: (
            CalculationError("the series is constant, so it has no volatility to model")
            if constant[row]
            else CalculationError("the fit did not converge to a stable model", cure="try a simpler model or more data")
        ),
    )


def _by_optimiser(spec: Filter, innovations: str, z: Vector) -> Vector | None:
    """Where EGARCH has no stable maximum, the best of the models that are stable by design."""
    found = (fit_through_arch if _goes_to_arch(spec) else fit_general)(spec, innovations, z)
    if spec.kind == EGARCH and (found is None or not _is_stable(spec, found, z)):
        found = fit_general(spec, innovations, z, invertible=True)
    return found if found is not None and _is_stable(spec, found, z) else None


def _is_stable(spec: Filter, found: Vector, z: Vector) -> bool:
    """On short samples EGARCH finds maxima at which its filter amplifies its own errors (Wintenberger, 2013)."""
    if spec.kind != EGARCH:
        return True
    _, residuals, variances = run_filter(z, len(z), found[:-2], spec.orders)[:, :-1]
    alphas, gammas, betas = spec.variance_terms(found)
    with np.errstate(all="ignore"):
        shocks = residuals / np.sqrt(variances)
        carried = betas.sum() - (alphas.sum() * np.abs(shocks) + gammas.sum() * shocks) / 2
        return bool(np.log(np.abs(carried)).mean() < 0)

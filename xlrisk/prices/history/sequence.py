"""Putting one asset's rows in order, with each date once, unless that would hide a fault."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import Note, counted, warning
from xlrisk.prices.history.matching import SAME_PRICE
from xlrisk.prices.table import Options, Series
from xlrisk.tables.cells import Dates, Values

_DECADE = 3_650


def merge(parts: list[Series], options: Options, notes: list[Note]) -> Series:
    """`parts` have one name and come from different tables or files."""
    for part in parts:
        _check_order(part, options, notes)
    dates = np.concatenate([one.dates for one in parts if one.dates is not None])
    values = np.concatenate([one.values for one in parts])
    if (dates[1:] > dates[:-1]).all():
        return replace(parts[0], dates=dates, values=values)
    distinct, day = np.unique(dates, return_inverse=True)
    priced = np.flatnonzero(~np.isnan(values))
    priced = priced if options.duplicates == "last" else priced[::-1]
    merged = np.full(len(distinct), np.nan)
    merged[day[priced]] = values[priced]  # Of repeated positions, the last one assigned stays.
    differing = priced[~np.isclose(merged[day[priced]], values[priced], rtol=SAME_PRICE, atol=0)]
    if len(differing) and options.duplicates is None:
        at = differing[-1]
        repeated = int((np.bincount(day[priced]) > 1).sum())
        advice = _advice(parts, len(np.unique(day[differing])), repeated, len(distinct), options)
        raise InputError(
            f"{parts[0].name} has two prices on {dates[at]}, {merged[day[at]]:.10g} and {values[at]:.10g}{advice}"
        )
    if len(distinct) < len(dates):
        notes.append(
            Note("repeated dates", f"Dropped {counted(len(dates) - len(distinct), 'row')} that repeated a date.")
        )
    return replace(parts[0], dates=distinct, values=merged)


def _advice(parts: list[Series], differing: int, repeated: int, days: int, options: Options) -> str:
    """Keeping one of the prices is a cure for a few corrections, but would mix two assets into one."""
    flag = options.flag("duplicates")
    if any(part.timed for part in parts) and len(parts) == 1:
        dates = parts[0].dates
        closing = "first" if dates is not None and dates[0] > dates[-1] else "last"
        return f", at different times of day; set {flag} to {closing} to keep each day's latest"
    extent = f", and likewise on {counted(differing - 1, 'more date')}" if differing > 1 else ""
    if len(parts) > 1 and 2 * differing > repeated:
        cure = (
            "give each its own heading"
            if options.pasted
            else f"give each its own heading, or use {options.flag('names')}"
        )
        return f"{extent}; if these are different assets, {cure}"
    if differing > max(2, 0.01 * days) or differing == days:
        cure = "give each a column, or add a column headed Symbol"
        return f"{extent}, so the rows seem to hold several assets or tables; {cure}"
    return f"{extent}; set {flag} to first or last"


def _check_order(series: Series, options: Options, notes: list[Note]) -> None:
    dates = series.dates
    assert dates is not None
    steps = np.diff(dates.view(np.int64))
    if np.abs(steps).max(initial=0) > _DECADE:
        _refuse_leaps(series.name, dates, options)
    if steps.min(initial=0) >= 0:
        return
    forward, backward = np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)
    if not len(forward):
        notes.append(Note("order", "The rows ran newest first, and were reversed."))
        return
    breaks = min(forward, backward, key=len)
    heavy = len(breaks) > max(1, 0.02 * len(steps))
    repeats = len(np.unique(dates)) < 0.9 * len(dates)  # That is a fault of its own.
    is_priced = options.holds not in ("returns", "percent")
    if not repeats and ((is_priced and _sorting_roughens(dates, series.values)) or (heavy and _is_patchy(dates))):
        raise InputError(
            f"the dates of {series.name} are out of order in {counted(len(breaks), 'place')}, as where "
            f"{dates[breaks[0] + 1]} follows {dates[breaks[0]]}, and sorting them gives no plausible history; "
            "a date may be mistyped, or a spreadsheet may have swapped days and months"
        )
    in_no_order = warning("order", "the rows were in no order, and were sorted by date.")
    notes.append(in_no_order if heavy else Note("order", "The rows were sorted by date."))


def _refuse_leaps(name: str, dates: Dates, options: Options) -> None:
    days = np.sort(dates[within(dates, options)])
    steps = np.diff(days).astype(int)
    if len(steps) and steps.max() > _DECADE:
        at = int(steps.argmax())
        other = (
            "delete those rows"
            if options.pasted
            else f"leave those rows out with {options.flag('start')} or {options.flag('end')}"
        )
        raise InputError(f"the dates of {name} jump from {days[at]} to {days[at + 1]}; correct the date, or {other}")


def within(dates: Dates, options: Options) -> np.ndarray:
    """Which dates lie from the chosen start to the chosen end."""
    return (dates >= np.datetime64(options.start or "0001-01-01")) & (
        dates <= np.datetime64(options.end or "9999-12-31")
    )


def _sorting_roughens(dates: Dates, values: Values) -> bool:
    """Prices move least in their true order. So if the rows are smoother as they stand, the dates are wrong."""
    priced = values > 0
    logarithms = np.log(values[priced])
    moves = np.diff(logarithms)
    sorted_by_price = (moves >= 0).all() or (moves <= 0).all()
    in_order = np.diff(logarithms[np.argsort(dates[priced], kind="stable")])
    return bool(len(moves) >= 10 and not sorted_by_price and in_order @ in_order > 1.5 * (moves @ moves))


def _is_patchy(dates: Dates) -> bool:
    steps = np.diff(np.unique(dates)).astype(int)
    return bool((steps > max(14, 5 * np.median(steps))).sum() > max(1, 0.02 * len(steps)))

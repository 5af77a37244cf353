"""Price files as a market, and new prices joined to the ones that a workbook has."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import Note, counted, listing, warning
from xlrisk.positions.market.calendar import MOST_CARRIED
from xlrisk.positions.market.currencies import pair_of
from xlrisk.positions.market.series import Market
from xlrisk.prices.files import series_in
from xlrisk.prices.history.matching import SAME_PRICE, name_by_prices
from xlrisk.prices.table import Options, Series
from xlrisk.tables.cells import Dates, Values
from xlrisk.tables.frequency import frequency_of

# The European Central Bank heads its rates to one euro by the other currency alone.
_ECB_FILE = "eurofxref"
FORGOT_APPEND = "--append keeps the earlier prices"


def read_market(files: Sequence[Path], options: Options, known: Market | None = None) -> Market:
    """Series that are `known` keep their names, whatever a new file calls them."""
    if options.gaps:
        raise InputError(f"{options.flag('gaps')} does not apply to positions, whose calendar keeps each series' gaps")
    options, notes, series = replace(options, every=True, least_rows=1), list[Note](), list[Series]()
    for path in files:
        own: list[Note] = []
        found = series_in([path], options, own)
        if path.name.lower().startswith(_ECB_FILE) and not options.names:
            found = [replace(one, name=f"EUR{one.name}") if len(one.name) == 3 else one for one in found]
            own.append(Note("exchange rates", "The European Central Bank's rates were read as so much to one euro."))
        series += found
        notes += [note.of_file(path.name) if len(files) > 1 else note for note in own]
    if known is not None and not options.names:
        series = _as_known(series, known, notes)
    return Market.of_series(series, options, notes)


def _as_known(series: Sequence[Series], known: Market, notes: list[Note]) -> list[Series]:
    named = [replace(one, name=known.find(one.name) or one.name) for one in series]
    given = {one.name for one in named}
    absent = [one for one in known.series() if one.name not in given]
    # Only a file's name can be wrong; a new heading is a new series.
    return [one if not one.unnamed or known.has(one.name) else name_by_prices([one], absent, notes)[0] for one in named]


def without_doubtful(market: Market, needed: Collection[str], notes: list[Note]) -> Market:
    """What nobody holds is kept, unless it is no history of prices, or cannot be read."""
    for name, fault in market.faults.items():
        if name in needed:
            raise InputError(fault)
        notes.append(warning("unreadable", f"{name} was left out: {fault}."))
    empty = {name for at, name in enumerate(market.names) if np.isnan(market.values[:, at]).all()}
    unwanted = [name for name in market.doubts if name not in needed and not pair_of(name)]
    for reason in dict.fromkeys(market.doubts[name] for name in unwanted):
        notes.append(
            Note(
                "columns left out",
                f"Columns left out as {reason}: {listing([n for n in unwanted if market.doubts[n] == reason])}.",
            )
        )
    left_out = {*unwanted, *empty}.difference(needed)
    kept = [at for at, name in enumerate(market.names) if name not in left_out]
    return _without_empty_days([market.names[at] for at in kept], market.dates, market.values[:, kept])


def _without_empty_days(names: Sequence[str], dates: Dates, values: Values) -> Market:
    priced = ~np.isnan(values).all(axis=1)
    return Market(tuple(names), dates[priced], values[priced])


def joined(old: Market, new: Market, options: Options, append: bool, notes: list[Note]) -> Market:
    """A series in `new` replaces its history or, with `append`, adds to it. The other series stay."""
    names = list(dict.fromkeys([*old.names, *new.names]))
    dates, places = np.union1d(old.dates, new.dates), {name: at for at, name in enumerate(names)}
    values = np.full((len(dates), len(names)), np.nan)
    values[np.searchsorted(dates, old.dates), : len(old.names)] = old.values
    shorter, rows = [], np.searchsorted(dates, new.dates)
    for name, prices in zip(new.names, new.values.T, strict=True):
        had, given = values[:, places[name]], np.full(len(dates), np.nan)
        given[rows] = prices
        _refuse_other_spacing(name, dates, had, given)
        if append:
            given = _appended(name, dates, had, given, options)
        elif _loses_history(had, given):
            shorter.append(name)
        values[:, places[name]] = given
    if added := names[len(old.names) :]:
        notes.append(Note("new series", f"Took on the new series {listing(added)}."))
    recent_prices = np.isfinite(old.values[-MOST_CARRIED:]).sum(axis=0).tolist()
    if absent := [name for name in compress(old.names, recent_prices) if name not in new.names]:
        notes.append(
            Note("not updated", f"The files have nothing for {listing(absent, 5)}; the workbook's own prices stay.")
        )
    if shorter:
        notes.append(
            warning(
                "history lost",
                f"the new history of {listing(shorter, 4)} is much shorter than the workbook's, or ends earlier; "
                f"{FORGOT_APPEND}.",
            )
        )
    market = _without_empty_days(names, dates, values)
    if later := int((market.dates > old.dates[-1]).sum()):
        notes.append(Note("appended", f"The prices now run to {market.dates[-1]}, with {counted(later, 'new date')}."))
    return market


def _appended(name: str, dates: Dates, had: Values, given: Values, options: Options) -> Values:
    """A new price fills a gap, and a new gap erases no price."""
    differing = np.abs(had - given) > SAME_PRICE * np.abs(had)
    if differing.any() and options.duplicates is None:
        at = int(differing.argmax())
        raise InputError(
            f"{name} has two prices on {dates[at]}, {had[at]:.10g} in the workbook and {given[at]:.10g} now; if the "
            f"new one corrects it, set {options.flag('duplicates')} to last, and if a dividend or split has changed "
            "its adjusted prices, refresh with its whole history, without --append"
        )
    return np.where(np.isnan(had) | (differing & (options.duplicates == "last")), given, had)


def _loses_history(had: Values, given: Values) -> bool:
    before, after = np.flatnonzero(~np.isnan(had)), np.flatnonzero(~np.isnan(given))
    return len(before) > 0 and (2 * len(after) < len(before) or after[-1] < before[-1])


def _refuse_other_spacing(name: str, dates: Dates, had: Values, given: Values) -> None:
    """Months after days would all count as days."""
    before, after = dates[~np.isnan(had)], dates[~np.isnan(given)]
    old, new = frequency_of(before), frequency_of(after)
    if min(len(before), len(after)) > 3 and old != new and "irregular" not in (old, new):
        raise InputError(f"the workbook's prices of {name} are {old}, and the new ones {new}; they cannot be mixed")

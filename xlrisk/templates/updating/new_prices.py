"""The history that a refresh puts into a workbook: the new prices, alone or appended to its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from xlrisk.errors import InputError
from xlrisk.notes import Note, counted, listing, warning
from xlrisk.prices.files import series_in
from xlrisk.prices.history.gaps import close_gaps
from xlrisk.prices.history.join import align
from xlrisk.prices.history.matching import SAME_PRICE, compare, name_by_prices
from xlrisk.prices.table import Options, PriceTable, Series
from xlrisk.tables.cells import Dates
from xlrisk.tables.frequency import frequency_of, period_of
from xlrisk.templates.updating.own_prices import unpriced


def read_new(files: Sequence[Path], old: PriceTable | None, options: Options, notes: list[Note]) -> PriceTable:
    """The files' prices for the workbook's assets, with their gaps. `old` is None if its own cannot be read."""
    series = series_in(files, options, notes)
    if old is not None and not options.names:
        series = name_by_prices(series, _series_of(old), notes)
        series += _shut_markets(series, options) or _not_updated(series, old, options)
        _refuse_strangers(series, old, options)
    return align(series, options, notes)


def _series_of(table: PriceTable) -> list[Series]:
    return [Series(name, table.dates, values) for name, values in zip(table.names, table.values.T, strict=True)]


def _absent(series: Sequence[Series], options: Options) -> list[str]:
    given = {one.name.casefold() for one in series}
    return [asset for asset in options.assets if asset.casefold() not in given]


def _shut_markets(series: Sequence[Series], options: Options) -> list[Series]:
    """A day's prices in the long form have no row for an asset whose exchange was shut."""
    absent, dates = _absent(series, options), series[0].dates
    is_one_day = options.least_rows == 1 and all(one.by_symbol and len(one.values) == 1 for one in series)
    none_renamed = len(series) + len(absent) == len(options.assets)
    return [Series(asset, dates, np.array([np.nan])) for asset in absent if is_one_day and none_renamed]


def _not_updated(series: Sequence[Series], old: PriceTable, options: Options) -> list[Series]:
    """When an asset has been added, it is enough to append that one's prices."""
    added = {name.casefold() for name in unpriced(old)}
    is_for_added = options.least_rows == 1 and all(one.name.casefold() in added for one in series)
    absent = [asset for asset in _absent(series, options) if asset.casefold() not in added]
    return [Series(asset, series[0].dates, np.full(len(series[0].values), np.nan)) for asset in absent if is_for_added]


def _refuse_strangers(series: Sequence[Series], old: PriceTable, options: Options) -> None:
    """A file that does not name its asset, and is not known by its prices, could be any asset's."""
    absent, assets = _absent(series, options), {asset.casefold() for asset in options.assets}
    strangers = [one for one in series if one.unnamed and one.name.casefold() not in assets]
    if not absent or not strangers:
        return
    pairs = [(one, asset) for one in strangers for asset in _series_of(old) if asset.name in absent]
    one, asset = max(pairs, key=lambda pair: compare(*pair).shared - compare(*pair).differing)
    result = compare(one, asset)
    if not result.shared:
        reason = "they share no date, so their prices cannot be compared"
    elif result.differing:
        reason = f"their prices differ on {result.differing:,} of {counted(result.shared, 'shared date')}"
    else:
        reason = "its prices fit several assets"
    raise InputError(
        f"there are no prices for {listing(absent, 4)}, and {one.name} was not taken for {asset.name}: {reason}. "
        f"If it is that asset all the same, say so with {options.flag('names')}"
    )


def appended(old: PriceTable, new: PriceTable, options: Options, notes: list[Note]) -> PriceTable:
    """Both tables by date, with their gaps. A new price fills a gap, and a new gap erases no price."""
    if old.dates is None or new.dates is None:
        raise InputError("--append merges by date, so the workbook and the new prices both need dates")
    priced = ~np.isnan(new.values).all(axis=1)
    new_dates, new_values = new.dates[priced], new.values[priced]
    added_assets = len(unpriced(old))
    only_added_came = added_assets > 0 and len(unpriced(new)) == len(old.names) - added_assets
    if only_added_came:  # Dates on which the others have no price would be of no use.
        shared = np.isin(new_dates, old.dates)
        new_dates, new_values = new_dates[shared], new_values[shared]
    added = np.setdiff1d(new_dates, old.dates)
    _refuse_other_spacing(old, added[added > old.dates[-1]])
    dates = np.union1d(old.dates, new_dates)
    values = np.full((len(dates), len(old.names)), np.nan)
    values[np.searchsorted(dates, old.dates)] = old.values
    rows = np.searchsorted(dates, new_dates)
    known = values[rows]
    differing = np.abs(known - new_values) > SAME_PRICE * np.abs(known)
    if differing.any() and options.duplicates is None:
        row, asset = np.argwhere(differing)[0]
        raise InputError(
            f"{old.names[asset]} has two prices on {new_dates[row]}, {known[row, asset]:.10g} in the workbook and "
            f"{new_values[row, asset]:.10g} now; if the new one corrects it, set {options.flag('duplicates')} to "
            "last, and if a dividend or split has changed its adjusted prices, refresh with the whole history instead"
        )
    taken = np.isnan(known) | (differing & (options.duplicates == "last"))
    values[rows] = np.where(taken, new_values, known)
    if len(added):
        notes.append(Note("appended", f"Appended {counted(len(added), f'new {period_of(old.frequency)}')}."))
    is_new_price, is_old_date = taken & ~np.isnan(new_values), np.isin(new_dates, old.dates)
    if changed := int(is_new_price[is_old_date].sum()):
        notes.append(Note("corrected", f"Took {counted(changed, 'new price')} for dates that the workbook had."))
    return PriceTable(old.names, dates, values)


def _refuse_other_spacing(old: PriceTable, later: Dates) -> None:
    """Days after months, or months after days, would all count as one kind of period."""
    assert old.dates is not None
    spacing = frequency_of(np.append(old.dates[-1:], later) if len(later) < 3 else later)
    # A pause of weeks before a few new days is only a gap.
    is_telling = len(later) >= 3 or spacing == "daily"
    if spacing and is_telling and len(old.dates) > 3 and old.frequency not in (spacing, "irregular"):
        raise InputError(f"the workbook's prices are {old.frequency}, and the new ones {spacing}; they cannot be mixed")


def with_gaps_closed(table: PriceTable, old: PriceTable | None, options: Options, notes: list[Note]) -> PriceTable:
    """For a rule for gaps that is not the workbook's. It is applied to all but the rows of `old`."""
    closed = replace(close_gaps(table, replace(options, least_rows=0), notes), with_gaps=None)
    if old is None or old.dates is None or table.dates is None or closed.dates is None:
        return closed
    is_old = np.isin(table.dates, old.dates)
    values, kept = table.values.copy(), np.isin(table.dates, closed.dates)
    values[kept & ~is_old] = closed.values[~is_old[kept]]
    return PriceTable(table.names, table.dates[kept | is_old], values[kept | is_old])


def notes_on_new_gaps(table: PriceTable, old: PriceTable, rules: Options) -> list[Note]:
    """For each asset, the appended dates on which it has no price."""
    assert table.dates is not None and old.dates is not None
    is_new, notes = ~np.isin(table.dates, old.dates), []
    for name, values in zip(table.names, table.values.T, strict=True):
        if len(days := table.dates[is_new & np.isnan(values)]):
            filled = rules.gaps == "fill" or name in rules.unheld
            dates = "that date" if len(days) == 1 else "those dates"
            effect = "its price before stands in" if filled else f"the figures leave out {dates}"
            notes.append(
                Note(
                    "gap", f"{name} has no price on {listing(list(map(str, days)), 4)}; by the rule for gaps, {effect}."
                )
            )
    return notes


def notes_on_replacing(old: PriceTable, new: PriceTable) -> list[Note]:
    """Forgetting --append loses the history, which the figures alone would not show."""
    if old.dates is None or new.dates is None:
        return []
    notes = []
    if new.dates[-1] < old.dates[-1]:
        notes.append(
            warning(
                "history lost", f"the new prices end on {new.dates[-1]}, before the workbook's did on {old.dates[-1]}."
            )
        )
    if 2 * len(new.dates) < len(old.dates):
        notes.append(
            warning(
                "history lost",
                f"{counted(len(new.dates), 'row')} of prices replace {len(old.dates):,}; --append keeps the "
                "earlier ones.",
            )
        )
    return notes


def same_prices(old: PriceTable, new: PriceTable) -> bool:
    """Rows without any price do not count."""
    first, second = (~np.isnan(table.values).all(axis=1) for table in (old, new))
    if old.dates is None or new.dates is None:
        same_dates = old.dates is new.dates
    else:
        same_dates = np.array_equal(old.dates[first], new.dates[second])
    # A spreadsheet saves 15 digits.
    return (
        same_dates
        and first.sum() == second.sum()
        and np.allclose(old.values[first], new.values[second], rtol=1e-13, atol=0, equal_nan=True)
    )

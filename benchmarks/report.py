"""The risk report at scale: building it beside pandas' copy of its prices, and a changed quantity in Calc."""

from __future__ import annotations

import contextlib
import statistics
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.data import asset_returns
from benchmarks.measure import at_most, duration, timed
from devtools.calc import Office, uno_python
from devtools.released import FORMAT_1
from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.files import write_atomically
from xlrisk.hosts.calc.setup import Calc
from xlrisk.jobs.new import plan
from xlrisk.templates.template import Request

_RELEASED = FORMAT_1 / "portfolio-risk.xlsx"
_POSITIONS, _DAYS = 200, 2_500


def _write_files(folder: Path, positions: int, series: int, random: np.random.Generator) -> None:
    """Every other series is in dollars, and the last is their exchange rate."""
    growth = np.cumprod(1 + asset_returns(_DAYS, series + 1, random) / 3, axis=0)
    names = [f"S{at}" for at in range(series)]
    prices = pd.DataFrame(100 * growth, pd.bdate_range("2015-01-01", periods=_DAYS, name="Date"), [*names, "EURUSD"])
    prices.assign(EURUSD=growth[:, -1]).round(4).to_csv(folder / "prices.csv")
    rows = [(names[at % series], 100 + at, ("EUR", "USD")[at % series % 2], f"G{at % 11}") for at in range(positions)]
    pd.DataFrame(rows, columns=["asset", "quantity", "currency", "group"]).to_csv(folder / "positions.csv", index=False)


def _new(folder: Path, book: Path) -> None:
    request = Request([folder / "prices.csv"], positions=folder / "positions.csv", given={"Base_currency": "EUR"})
    write_atomically(book, plan(None, request).build([])[0])


def _copy(folder: Path) -> None:
    prices = pd.read_csv(folder / "prices.csv", index_col=0, parse_dates=True)
    prices.to_excel(folder / "copy.xlsx", engine="xlsxwriter")


def _refusal(folder: Path) -> None:
    with contextlib.suppress(InputError):
        _new(folder, folder / "refused.xlsx")
        raise AssertionError("it was not refused")


def _changes(office: Office, book: Path, cell: str) -> tuple[float, float]:
    """The time to open and calculate the book, and the median time for every cell to follow a changed one."""

    def var_after(step: Callable[..., object], *given: object) -> object:
        step(*given)
        office.catch_up()
        return office.value("Headline_VaR")

    opening, var = timed(var_after, office.open, book)
    times = []
    for _ in range(5):
        earlier = var
        seconds, var = timed(var_after, office.put, cell, [[1.5 * office.value(cell)]])
        assert isinstance(var, float) and var != earlier
        times.append(seconds)
    return opening, statistics.median(times)


def _verdict(ratio: float, target: float, positions: int) -> str:
    return f"; {at_most(ratio, target)}" if positions == _POSITIONS else ""


def report_waits(folder: Path, random: np.random.Generator) -> Iterator[list[str]]:
    books = {}
    for positions, series in ((_POSITIONS, _POSITIONS), (10 * _POSITIONS, limits.WORKBOOK_PRICES.most // _DAYS - 1)):
        _write_files(folder, positions, series, random)
        books[positions] = folder / f"report-{positions}.xlsx"
        ours, theirs = timed(_new, folder, books[positions])[0], timed(_copy, folder)[0]
        yield [
            f"`new`, {positions:,} positions in {series:,} assets",
            f"{duration(ours)}, {ours / theirs:.1f}x pandas' copy to xlsx{_verdict(ours / theirs, 3, positions)}",
        ]
    _write_files(folder, 10 * _POSITIONS, 10 * _POSITIONS, random)
    yield [f"Refusing {10 * _POSITIONS:,} assets, which are past the limit", duration(timed(_refusal, folder)[0])]
    if uno_python() is None:
        return
    (host := Calc(folder / "report-profile")).install()
    with Office(host.profile) as office:
        released = _changes(office, _RELEASED, "Amounts")[1]
        for positions, book in books.items():
            opening, ours = _changes(office, book, "Positions!B4")
            ratio = ours / released
            yield [f"Opening {positions:,} positions in Calc", duration(opening)]
            yield [
                f"A changed quantity among {positions:,}",
                f"{duration(ours)}, {ratio:.2f}x the first release's sample{_verdict(ratio, 1, positions)}",
            ]

"""Recalculating each template in Calc, beside the same workbook as format 1 was released."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from pathlib import Path

import xlrisk
from benchmarks.measure import duration, timed
from devtools.books import build
from devtools.calc import Office, uno_python
from devtools.released import FORMAT_1
from xlrisk.hosts.calc.setup import Calc

_RUNS = 3


def recalculation(office: Office, book: Path) -> float:
    """The median time of a full recalculation after a price has changed, which defeats the cache."""
    office.open(book)
    office.recalculate()
    office.calculate_automatically(False)
    seconds = []
    for _ in range(_RUNS):
        office.put("Prices!B9", [[office.value("Prices!B9") * 1.001]])
        seconds.append(timed(office.recalculate)[0])
    return statistics.median(seconds)


def beside_format_1(folder: Path) -> Iterator[tuple[list[str], bool]]:
    """A row of the table, and whether the two workbooks' ES agreed."""
    if uno_python() is None:
        return
    (host := Calc(folder / "profile")).install()
    with Office(host.profile) as office:
        for released in sorted(FORMAT_1.glob("*.xlsx"), key=lambda path: path.stem != "portfolio-risk"):
            (book := folder / released.name).write_bytes(build(released.stem, xlrisk.sample_prices())[0])
            runs = [(recalculation(office, path), office.value("Headline_ES")) for path in (book, released)]
            (ours, figure), (theirs, old_figure) = runs
            row = [f"Recalculating {book.stem} in Calc", duration(ours), f"format 1: {duration(theirs)}"]
            target = f"3x, {'met' if theirs >= 3 * ours else 'missed'}" if book.stem == "portfolio-risk" else ""
            yield [*row, f"{theirs / ours:.1f}x", target, "", ""], abs(figure / old_figure - 1) < 1e-9

"""What `new` does for the template risk-report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from xlrisk.cli import progress
from xlrisk.cli.options import say, tell
from xlrisk.files import write_atomically
from xlrisk.notes import Note, counted
from xlrisk.prices.table import Options
from xlrisk.sheets.front import TITLE
from xlrisk.templates.report_start import start_from
from xlrisk.templates.risk_report.build import build_report
from xlrisk.templates.risk_report.intake import Files
from xlrisk.templates.risk_report.workings import SETTINGS


def new_report(
    output: Path,
    prices: Sequence[Path],
    positions: Path | None,
    reading: Options,
    source: Path | None,
    amounts: Sequence[float] | None,
    given: Mapping[str, float | str | None],
    values: bool,
) -> None:
    """`given` has the options' values, by their names; None where an option is not given."""
    notes: list[Note] = []
    progress.step("Reading the prices and positions")
    start = start_from(Files(prices, positions, reading, append=source is not None), source, amounts, notes)
    tell(dict.fromkeys(notes))
    names = SETTINGS | {"title": TITLE}
    chosen = {names[option]: value for option, value in given.items() if value is not None}
    content, headline = build_report(replace(start, given={**start.given, **chosen}), values=values)
    write_atomically(output, content)
    tell(headline.warnings)
    held = counted(len(start.holdings.positions), "position")
    say(f"Wrote {output}, with {held} and {len(start.market.names):,} series.\n{headline}")

"""Building the report around prices and positions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlrisk.notes import Note
from xlrisk.positions.market.series import Market
from xlrisk.positions.portfolio import Portfolio
from xlrisk.positions.position import Holdings
from xlrisk.positions.reading.table import read_positions
from xlrisk.positions.report.log import Entry
from xlrisk.positions.report.settings import Settings, read_settings
from xlrisk.prices.sample import sample_prices
from xlrisk.sheets.draft import Draft
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.garbage import rarely_collected
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.templates.frozen import make_figures_only
from xlrisk.templates.risk_report import NAME, entry_tabs, list_tabs
from xlrisk.templates.risk_report.headline import ReportHeadline, refuse_fault
from xlrisk.templates.risk_report.issuing import log_of, log_report, store_figures
from xlrisk.templates.risk_report.report_tab import add_report
from xlrisk.templates.risk_report.starters import SAMPLE_INPUTS, SAMPLE_POSITIONS, starting_scenarios
from xlrisk.templates.risk_report.stored_log import record
from xlrisk.templates.risk_report.stored_positions import position_rows, store_positions
from xlrisk.templates.risk_report.stored_prices import refuse_too_many
from xlrisk.templates.risk_report.workings import SETTINGS, add_workings
from xlrisk.templates.sections.inputs import FORMAT_VERSION
from xlrisk.templates.updating.prices_tab import write_prices

TABS = ("Report", "Inputs", "Positions", "Stress", "What-if", "Holdings", "Checks", "Log", "Prices")
LOOK_BACK = 500
_SPARE_DAYS = 2_500


@dataclass(frozen=True)
class Start:
    """`given` has the inputs, by their names in the workbook. Without `scenarios`, it starts with the usual ones."""

    market: Market
    holdings: Holdings
    given: Mapping[str, float | str] = field(default_factory=dict)
    scenarios: Sequence[Sequence[Value]] | None = None
    log: Sequence[Entry] = ()


def sample() -> Start:
    market = Market.of(sample_prices())
    return Start(market, read_positions(SAMPLE_POSITIONS, market.find), SAMPLE_INPUTS)


@rarely_collected()
def build_report(start: Start, *, values: bool = False) -> tuple[bytes, ReportHeadline]:
    """The workbook, with every formula's value stored; with `values`, those values alone."""
    refuse_too_many(start.market)
    settings = read_settings([(label, start.given.get(name)) for label, name in SETTINGS.items()])
    portfolio = Portfolio.alone(start.market, start.holdings, settings.base, settings.as_of)
    given = _inputs(start.given, settings, portfolio)
    notes: list[Note] = []
    scenarios = starting_scenarios(portfolio.history, notes) if start.scenarios is None else start.scenarios
    book = _draft(len(start.market.dates) + _SPARE_DAYS, given, scenarios).to_book(NAME)
    write_prices(book, book.sheets["Prices"], start.market.table, None, None)
    store_positions(book, book.sheets["Positions"], position_rows(portfolio.positions, portfolio.history.base))
    for entry in start.log:
        record(book, book.sheets["Log"], log_of(book), entry, [])
    calculator = Calculator(book)
    refuse_fault(calculator)
    if portfolio.history.base and not any(position.currency for position in portfolio.positions):
        notes.append(
            Note(
                "base", f"No position names a currency, so all the prices are taken to be in {portfolio.history.base}."
            )
        )
    log_report(book, calculator, notes)
    headline = store_figures(book, calculator, list(book.sheets))
    if values:
        make_figures_only(book, calculator)
    return book.to_bytes(), ReportHeadline(headline.lines, (*notes, *headline.warnings))


def _inputs(given: Mapping[str, float | str], settings: Settings, portfolio: Portfolio) -> dict[str, float | str]:
    """As the workbook holds them. A history that is too short is refused before any of it is written."""
    is_long = len(portfolio.history.calendar.rows) > LOOK_BACK
    days = LOOK_BACK if is_long and SETTINGS["days"] not in given else settings.days
    portfolio.history.look_back(days, least=2)
    # If some positions name no currency, the base stays blank, and the report says what was taken for them.
    is_evident = settings.base or all(position.currency for position in portfolio.positions)
    read = {"base": portfolio.history.base if is_evident else None, "days": days, "confidence": settings.confidence}
    inputs = {**given, **{SETTINGS[setting]: value for setting, value in read.items()}}
    return {name: value for name, value in inputs.items() if value}


def _draft(capacity: int, given: Mapping[str, float | str], scenarios: Sequence[Sequence[Value]]) -> Draft:
    draft = Draft(capacity, given)
    draft.add_tabs(*TABS)
    draft.add_workings()
    add_report(draft, add_workings(draft))
    entry_tabs.add_inputs(draft)
    entry_tabs.add_positions(draft)
    entry_tabs.add_stress(draft, scenarios)
    entry_tabs.add_what_if(draft)
    list_tabs.add_holdings(draft)
    list_tabs.add_checks(draft)
    list_tabs.add_log(draft)
    entry_tabs.add_prices(draft)
    draft.name("xlrisk_template", f'"{NAME}"')
    draft.name("xlrisk_format", FORMAT_VERSION)
    return draft

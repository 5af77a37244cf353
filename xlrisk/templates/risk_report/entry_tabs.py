"""The tabs on which the user types: Inputs, Positions, Prices, Stress and What-if."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlrisk import limits
from xlrisk.formats import LATEST
from xlrisk.positions.instruments import KINDS
from xlrisk.positions.report.models import MODELS
from xlrisk.positions.report.settings import Settings
from xlrisk.positions.stress import OTHERS
from xlrisk.sheets import style
from xlrisk.sheets.draft import Draft
from xlrisk.sheets.front import TITLE
from xlrisk.sheets.layout import HEADING_ROW, Tab
from xlrisk.sheets.rules import between, one_of
from xlrisk.sheets.xlsx.area import LAST_ROW
from xlrisk.sheets.xlsx.sheet import Value
from xlrisk.templates.risk_report.report_tab import colour_limit_use
from xlrisk.templates.risk_report.workings import STRESS_ROWS, has_no_table, shown

FAULT = 'IF(Ready,"","No figures: "&Status)'
SCENARIO_HEADINGS = ("name", "start", "end", "asset", "shock")
_TRADE_ROWS, _SPARE_SCENARIO_ROWS = 12, 14
_ANYTHING = {"validate": "any"}
# The width and number format of each column of positions. The last only checks an export's quantities.
_LOOKS = (
    (26, style.TEXT), (15, "#,##0.00##"), (15, style.MONEY), (9, style.TEXT), (9, style.TEXT), (10, "#,##0.00##"),
    (10, style.PRICE), (12, style.DATE), (10, "0.0#%"), (9, "0.0#%"), (14, style.TEXT), (20, style.TEXT),
    (15, style.MONEY),
)  # fmt: skip
COLUMNS = [(heading, *look) for heading, look in zip(LATEST.position_columns, _LOOKS, strict=True)]


def add_inputs(draft: Draft) -> None:
    line = "Change the boxed cells, and all tabs follow."
    tab = draft.tabs["Inputs"].open("Inputs", line, panel=(24, 30, 90), fault=FAULT)

    def add(setting: str, label: str, note: str, rule: dict[str, Any], number: str = style.TEXT) -> None:
        tab.set_height(tab.row, 20)
        tab.input(label, getattr(Settings, setting), number, note, LATEST.settings[setting], rule)

    tab.set_height(tab.row, 20)
    tab.input("Name", "Daily risk report", style.TEXT, "The report's title.", TITLE, _ANYTHING)
    add("base", "Base currency", "A code such as EUR. All figures are in it.", _ANYTHING)
    add("as_of", "As-of date", "Blank for the last day on which most of the risk has a price.", _ANYTHING, style.DATE)
    add("days", "Look-back", "The number of past days. Blank for all there are.", _whole(2), style.COUNT)
    level = between(0.5, 0.99999, "a confidence from 50% to below 100%")
    add("confidence", "Confidence", "The share of days on which the loss should stay within VaR.", level, "0.0#%")
    add("horizon", "Horizon", "In days, or in the prices' own period.", _whole(1), style.COUNT)
    note = "Volatility-scaled is historical, with each day rescaled to today's volatility by EWMA."
    add("model", "Model", note, one_of(list(MODELS)))
    add("limit", "VaR limit", "In the base currency.", between(1, 1e15, "an amount of money"), style.COUNT)
    note = "On Stress, the series that a scenario does not name follow by their regression, or stay still."
    add("others", "Under a shock, the rest", note, one_of(OTHERS))


def _whole(least: int) -> dict[str, Any]:
    return between(least, 100_000, f"a whole number, {least} or more", "integer")


def add_positions(draft: Draft) -> None:
    """Without formulas or merged cells, so that any table can be pasted over it."""
    tab = draft.tabs["Positions"]
    for column, (heading, width, number) in enumerate(COLUMNS):
        tab.sheet.set_column(column, column, width, draft.format(_role(column), number))
        tab.text(HEADING_ROW, column, heading, "heading" if column else "heading_left")
        for row in range(HEADING_ROW):
            tab.put(row, column, None, "label")
    tab.text(
        0,
        0,
        "Type, paste, add or delete rows: each has an asset, as headed on Prices, and a quantity or an amount.",
        "label",
    )
    tab.text(
        1,
        0,
        f"Kinds: {', '.join(KINDS)}. Blank is a stock, in the base currency. A rate's quantity is its DV01.",
        "label",
    )
    tab.sheet.freeze_panes(HEADING_ROW + 1, 1)


def _role(column: int) -> str:
    return "input" if column else "input_text"


def add_prices(draft: Draft) -> None:
    tab = draft.tabs["Prices"]
    tab.text(
        0,
        0,
        "Prices, yields in percent, and exchange rates headed as EURUSD. A blank is a day without a price.",
        "label",
    )
    tab.sheet.set_column(0, 0, 12, draft.format("figure", style.DATE))
    tab.sheet.set_column(1, limits.SERIES.most, 12, draft.format("figure", style.PRICE))
    tab.text(HEADING_ROW, 0, "Date", "heading")
    tab.set_height(HEADING_ROW, 28)
    tab.sheet.freeze_panes(HEADING_ROW + 1, 1)


def add_stress(draft: Draft, scenarios: Sequence[Sequence[Value]]) -> None:
    line = (
        "A scenario has a start and an end, or a row for each asset and its shock: a fraction, or for a rate basis "
        'points. A start may be "worst day" or "worst 10 days", and an asset "all prices", "all rates" or "all '
        'currencies". No time passes.'
    )
    length = max(STRESS_ROWS - 50, len(scenarios) + _SPARE_SCENARIO_ROWS)
    below = f"COUNTA($A${HEADING_ROW + 3 + length}:$E${LAST_ROW + 1})"
    beyond = f'IF({below},"Warning: scenarios far below the others are left out; move them up.","")'
    broken = "Warning: a scenario holds an error value, so none has a figure; correct or clear that cell."
    fault = f'IF(Ready,IF({has_no_table("Stress_results")},"{broken}",{beyond}),"No figures: "&Status)'
    tab = draft.tabs["Stress"].open("Stress", line, panel=(28, 13, 11, 14, 8, 14, 9, 23, 61), fault=fault)
    top, width = tab.row, len(SCENARIO_HEADINGS)
    tab.headings([*SCENARIO_HEADINGS, "P&L", "Of value"])
    tab.put(top, width + 2, "Largest loss", "note_heading")
    tab.put(top, width + 3, "Note", "note_heading")
    # In a cell that is formatted as a percentage, 100 basis points would be typed in as 100%.
    numbers = style.TEXT, style.DATE, style.DATE, style.TEXT, style.TEXT
    results = ("figure", style.COUNT), ("figure", style.PERCENT), ("note", style.TEXT), ("verdict", style.TEXT)
    for cells in [*scenarios, *[[None] * width] * _SPARE_SCENARIO_ROWS]:
        for column, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
            _enter(tab, tab.row, column, cell, number)
        for at, look in enumerate(results):
            place = f"ROW()-ROW({tab.area(top, 0).local})"
            tab.put(tab.row, width + at, shown(f"INDEX(Stress_results,{place},{at + 1})"), *look)
        tab.set_height(tab.row, 25)
        tab.row += 1
    tab.sheet.freeze_panes(top + 1, 0)
    tab.sheet.set_landscape()
    draft.name("Scenario_table", tab.area(top, 0, length + 1, width))


def _enter(tab: Tab, row: int, column: int, cell: Value, number: str) -> None:
    if isinstance(cell, str):
        tab.sheet.write_string(row, column, cell, tab.draft.format(_role(column), number))
    else:
        tab.put(row, column, cell, _role(column), number)


def add_what_if(draft: Draft) -> None:
    line = (
        "Proposed trades, written as positions are; a sale is negative. For an asset that is held, its name and a "
        "quantity or an amount are enough. Nothing here changes the other tabs."
    )
    columns = COLUMNS[:-1]
    widths = [max(width, 15) if at < 4 else width for at, (_, width, _) in enumerate(columns)]
    tab = draft.tabs["What-if"].open("What-if", line, panel=widths, fault=FAULT)
    tab.headings([heading for heading, _, _ in columns])
    for row in range(tab.row, tab.row + _TRADE_ROWS):
        for column, (_, _, number) in enumerate(columns):
            _enter(tab, row, column, None, number)
        tab.set_height(row, 17)
    tab.row += _TRADE_ROWS
    tab.section("Before and after")
    # Down to that title, so that a row inserted at the end lies within it.
    draft.name("Trade_table", tab.area(0, 0, tab.row - 1, len(columns)))
    tab.sheet.set_landscape()
    unread = '"No figures after the trades: a cell among them holds an error value."'
    tab.verdict(f'=IF(Ready,IF({has_no_table("Trade_results")},{unread},INDEX(Trade_results,6,1)),"")', 2, "headline")
    tab.headings(["", "Before", "After", "Change"])
    for row, label in enumerate(LATEST.rows["what-if"], 1):
        number = style.PERCENT if row == 5 else style.COUNT
        tab.put(tab.row, 0, label, "label")
        for column, look in enumerate((number, number, f"+{number};-{number};{number}"), 1):
            role = "result" if column == 2 else "figure"
            tab.put(tab.row, column, shown(f"INDEX(Trade_results,{row},{column + 1})"), role, look)
        tab.set_height(tab.row, 19)
        tab.row += 1
    uses = tab.area(tab.row - 1, 1, 1, 2)
    colour_limit_use(tab, uses, uses.cell(0).plain)

"""The calls to RISK_REPORT behind the other tabs, and the checks on which they wait."""

from __future__ import annotations

from collections.abc import Sequence

from xlrisk.formats import LATEST, Format
from xlrisk.positions.report.backtest import TESTED_DAYS
from xlrisk.sheets import style
from xlrisk.sheets.draft import Draft
from xlrisk.sheets.formula_text import guarded
from xlrisk.sheets.layout import HEADING_ROW, Tab
from xlrisk.sheets.xlsx.area import LAST_COLUMN, Area
from xlrisk.templates.sections.checks import NO_ADDIN, add_cells, add_status
from xlrisk.templates.sections.found_table import FoundTable

RANKED_ROWS, WORST_ROWS, STRESS_ROWS = 8, 10, 250
# Only while this process does not know their key, as after opening a file, are the prices passed again.
_PRICES = 'IF(RISK_REPORT(Price_key,,,"known"),Price_key,RISK_REPORT(Price_table,,,"key"))'
# Calc does not call a formula whose range holds an error value.
_FAULTS = (
    ("ISERROR(Price_check)", "a cell on Prices holds an error value; correct or clear it."),
    ('Price_check<>"OK"', '="the prices cannot be used: "&Price_check'),
    ("ISERROR(Report_check)", "a cell on Positions or Inputs holds an error value; correct or clear it."),
    ('Report_check<>"OK"', "=Report_check"),
)


def call(output: str, rows: int, table: str = "") -> str:
    return guarded(f'RISK_REPORT({_PRICES},Position_table,Report_settings,"{output}",{table},{rows})', "")


def figure(name: str, layout: Format = LATEST) -> str:
    return f"INDEX(Report_figures,{layout.rows['figures'].index(name) + 1},2)"


def word(name: str, layout: Format = LATEST) -> str:
    return f"INDEX(Report_words,{layout.rows['words'].index(name) + 1},2)"


def shown(formula: str) -> str:
    return f"={guarded(formula, '')}"


def has_no_table(name: str) -> str:
    """True where a call gave nothing, as when its range holds an error value. Any real table has its headings."""
    return f'IFERROR({name}_heading="",TRUE)'


def add_workings(draft: Draft) -> Area:
    """Returns the chart's table, with its headings."""
    tab = draft.workings
    _add_settings(tab)
    prices, positions = FoundTable("Prices", "Price"), FoundTable("Positions", "Position")
    for table in (prices, positions, FoundTable("Log", "Log")):
        table.add(tab, _sizes(table))
    cells = {
        "Addin_check": guarded('RISK_REPORT(1,,,"known")', "", "Opened"),
        "Price_key": guarded('RISK_REPORT(Price_table,,,"key")', "none", "Opened"),
        "Price_check": 'IF((Addin_check<>"")*(Price_key="none"),RISK_REPORT(Price_table,,,"status"),"OK")',
        "Report_check": f'IF(Price_key="none","",RISK_REPORT({_PRICES},Position_table,Report_settings,"status"))',
        "Headline_VaR": guarded(figure("VaR")),
        "Headline_ES": guarded(figure("ES")),
    }
    add_cells(tab, cells)
    add_status(tab, [('Addin_check=""', NO_ADDIN), prices.far_cells, positions.far_cells, *_FAULTS])
    _add_table(tab, "Report_figures", "figures", len(LATEST.rows["figures"]))
    _add_table(tab, "Report_words", "words", len(LATEST.rows["words"]), "Log_table")
    for output in ("contributors", "groups", "currencies"):
        _add_table(tab, f"Report_{output}", output, RANKED_ROWS)
    _add_table(tab, "Worst_stresses", "worst", WORST_ROWS, "Scenario_table")
    _add_table(tab, "Stress_results", "stresses", STRESS_ROWS, "Scenario_table")
    _add_table(tab, "Trade_results", "what-if", len(LATEST.rows["what-if"]) + 1, "Trade_table")
    days = _add_table(tab, "", "days", draft.capacity, numbers=(style.DATE, style.MONEY))
    draft.name("PnL_days", days.column(0))
    draft.name("Daily_PnL", days.column(1))
    numbers = style.DATE, style.MONEY, style.MONEY, style.DATE, style.MONEY
    return _add_table(tab, "", "chart", TESTED_DAYS, numbers=numbers)._replace(top=HEADING_ROW)


def _add_table(tab: Tab, name: str, output: str, rows: int, table: str = "", numbers: Sequence[str] = ()) -> Area:
    columns = [("", number) for number in numbers or [style.TEXT] * LATEST.widths[output]]
    body = tab.block(columns, call(output, rows, table), rows, name, headed=True)
    if table:
        tab.draft.name(f"{name}_heading", body.cell(-1))
    tab.gap()
    return body


def _add_settings(tab: Tab) -> None:
    """Gathered by their names, so that the user may rearrange Inputs."""
    names = {**LATEST.settings, "format": "xlrisk_format"}
    table = tab.block([("Setting", style.TEXT), ("Value", style.TEXT)], "", len(names), "Report_settings")
    for row, (label, name) in enumerate(names.items(), table.top):
        tab.put(row, table.left, label, "label")
        tab.put(row, table.right, f'=IF({name}="","",{name})', "figure")
    tab.gap()


def _sizes(table: FoundTable) -> dict[str, str]:
    """The width comes from the headings, as the columns may be mostly blank."""
    cells, length, width, fits = (f"{table.stem}_{name}" for name in ("cells", "length", "width", "fits"))
    return {
        length: f"MAX({table.column_counts(3)})+6",
        width: f"MAX({table.row_counts(6)})+1",
        fits: table.fits(length, width),
        f"{table.stem}_height": f"IF({fits},{length},INT(1.1*{length})+300)",
        f"{table.stem}_columns": f"IF({fits},{width},MIN(INT(1.1*MAX({width},{cells}/{length}))+30,{LAST_COLUMN}))",
    }

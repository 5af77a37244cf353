"""The log's chart. Its dates are categories, so that a single day and several years both draw well."""

from __future__ import annotations

from typing import Any

from xlrisk.formats import LATEST
from xlrisk.sheets import style
from xlrisk.sheets.charts import LOOKS, empty_chart
from xlrisk.sheets.layout import Tab

_LINES = (("VaR", "solid", "dots"), ("ES", "dotted", "squares"), ("Limit", "dashed", "dashed"))


def log_chart(tab: Tab, top: int) -> Any:
    """`top` is the row of the headings. Its ranges start as one row, and grow with the log."""
    dates, money = ("", style.DATE), ("", style.COUNT)
    chart = empty_chart(tab.draft, {"type": "line"}, "VaR and ES as reported", dates, money, legend=True, slant=-45)
    chart.x_axis["text_axis"], chart.y_axis["min"] = True, 0
    for heading, line, marks in _LINES:
        column = LATEST.log_columns.index(heading)
        places = {"name": (top, column), "categories": (top + 1, 0), "values": (top + 1, column)}
        look = {"line": LOOKS[line]["line"], "marker": LOOKS[marks]["marker"] | {"size": 4}}
        chart.add_series({part: list(tab.area(*place)) for part, place in places.items()} | look)
    return chart

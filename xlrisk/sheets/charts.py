"""Native charts in the one style. Series differ in line or marker as well as in colour."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlrisk.sheets import style
from xlrisk.sheets.layout import Workbook
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.date_axis import YEARS


def _line(colour: str, width: float, dash: str = "solid") -> dict[str, Any]:
    return {"line": {"color": colour, "width": width, "dash_type": dash}, "marker": {"type": "none"}}


def _marks(colour: str, shape: str, size: int) -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}


LOOKS = {
    "faint": _line(style.GREY, 0.5),
    "thin": _line(style.BLUE, 1),
    "solid": _line(style.BLUE, 1.5),
    "dashed": _line(style.RED, 1.75, "dash"),
    "dotted": _line(style.INK, 1.75, "round_dot"),
    "dots": _marks(style.BLUE, "circle", 5),
    "diamonds": _marks(style.RED, "diamond", 7),
    "squares": _marks(style.INK, "square", 7),
    "triangles": _marks(style.BLUE, "triangle", 9),
}
_BARS = ({"fill": {"color": style.BLUE}}, {"fill": {"color": "#D5DCE4"}}, {"fill": {"color": style.GREY}})
# For the `x` of `plot`: ticks at years or quarters.
DATES = ("", YEARS)


@dataclass(frozen=True)
class Series:
    name: str | Area
    x: Area
    y: Area
    look: str = "solid"


def _source(draft: Workbook, series: Series) -> dict[str, Any]:
    name = series.name if isinstance(series.name, Area) else draft.legend(series.name)
    return {"name": list(name), "categories": list(series.x), "values": list(series.y)}


def empty_chart(
    draft: Workbook,
    kind: dict[str, str],
    title: str,
    x: tuple[str, str],
    y: tuple[str, str],
    legend: bool,
    *,
    slant: int = 0,
) -> Any:
    """`slant` turns the labels of the x axis by so many degrees."""
    chart = draft.book.add_chart(kind)
    chart.description = title
    chart.set_title({"name": title, "name_font": style.CHART_FONT | {"size": 10, "bold": True}, "overlay": False})
    chart.set_legend({"position": "bottom", "font": style.CHART_FONT} if legend else {"none": True})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_x_axis(_axis(*x, has_grid=False, slant=slant))
    chart.set_y_axis(_axis(*y, has_grid=True))
    return chart


def _axis(name: str, number: str, *, has_grid: bool, slant: int = 0) -> dict[str, Any]:
    return {
        "name": name or None,
        "name_font": style.CHART_FONT | {"bold": False},
        "num_font": style.CHART_FONT | {"rotation": slant or None},
        "num_format": number,
        "label_position": "low",
        "line": {"color": style.GREY, "none": has_grid},
        "major_gridlines": {"visible": has_grid, "line": {"color": "#E6EAEE"}},
        "major_tick_mark": "none",
    }


def plot(draft: Workbook, title: str, x: tuple[str, str], y: tuple[str, str], series: Sequence[Series]) -> Any:
    """`x` and `y` are each an axis label and a number format."""
    chart = empty_chart(draft, {"type": "scatter", "subtype": "straight_with_markers"}, title, x, y, len(series) > 1)
    for one in series:
        chart.add_series(_source(draft, one) | LOOKS[one.look])
    return chart


def bars(draft: Workbook, title: str, x: str, y: tuple[str, str], series: Sequence[Series]) -> Any:
    """The series run from dark to light, in the legend's order."""
    chart = empty_chart(draft, {"type": "column"}, title, (x, style.TEXT), y, len(series) > 1)
    for one, look in zip(series, _BARS, strict=False):
        shape = {"border": {"color": style.BLUE}, "gap": 60}
        chart.add_series(_source(draft, one) | look | shape)
    return chart

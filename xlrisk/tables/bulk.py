"""The middle of a large text file through pandas' parser, which makes no string of each price."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

from xlrisk.tables.cells import Cell, Columns
from xlrisk.tables.numbers import NumberColumn
from xlrisk.tables.parsed import ParsedCells
from xlrisk.tables.words import MISSING_SPELLINGS

_UNDECORATED = re.compile(r"[-\d.,]*", re.ASCII)
_GAPS = ("", "NA", "N/A", "#N/A", "NaN", "nan", "null", ".", "-")


def columns_around(lines: list[str], separator: str, edges: Columns) -> Columns | None:
    """Whole columns, of which `edges` has as many rows before `lines` as after. None if the lines are less regular.

    Only a column whose first rows settle its decimal mark becomes numbers, so that no choice is made here.
    """
    import pandas as pd

    edge = len(edges[0]) // 2
    marks = [_settled_mark(cells[edge // 2 : edge]) for cells in edges]
    mark = "comma" if marks.count("comma") > marks.count("point") else "point"
    numeric = {at for at, found in enumerate(marks) if found == mark}
    width, text = len(edges), "\n".join(lines)
    if not numeric or text.count(separator) != (width - 1) * len(lines):
        return None
    names = list(map(str, range(width)))
    # Before 3.1, pandas' usual conversion is exact only up to 15 digits. Since then the option is on its way out.
    is_older = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    has_long_numbers = re.search(r"[\d.]{17}", "\n".join(lines[:20]))
    exactly: dict[str, Any] = {"float_precision": "round_trip"} if is_older and has_long_numbers else {}
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            names=names,
            decimal="," if mark == "comma" else ".",
            dtype={name: object for at, name in enumerate(names) if at not in numeric},
            keep_default_na=False,
            na_values={names[at]: _GAPS for at in numeric},
            skipinitialspace=f"{separator} " in lines[0],
            low_memory=False,
            **exactly,
        )
    except ValueError:
        return None
    # If a cell is no plain number after all, reading cell by cell will name it.
    kinds = [dtype.kind for dtype in frame.dtypes]
    is_regular = frame.shape == (len(lines), width) and isinstance(frame.index, pd.RangeIndex)
    if not is_regular or any(kinds[at] not in "fi" for at in numeric):
        return None
    return [
        ParsedCells.between(cells[:edge], frame[name].to_numpy(), cells[edge:])
        if at in numeric
        else [*cells[:edge], *map(str.strip, frame[name].tolist()), *cells[edge:]]
        for at, (name, cells) in enumerate(zip(names, edges, strict=True))
    ]


def _settled_mark(cells: Sequence[Cell]) -> str | None:
    numbers = NumberColumn(cells)
    plain = _UNDECORATED.fullmatch("".join(str(cell) for cell in cells if cell not in MISSING_SPELLINGS))
    return numbers.evidence if plain and numbers.fault is None and len(numbers.against) == 1 else None

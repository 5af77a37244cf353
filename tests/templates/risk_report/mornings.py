"""Building, refreshing and editing a risk-report workbook in tests, and what it should then show."""

import numpy as np
import pandas as pd

from tests.positions.books import EVERY_KIND, in_euros, market
from tests.support.books import stored
from xlrisk.cli import app
from xlrisk.jobs.refresh import refresh
from xlrisk.prices.table import Options
from xlrisk.sheets.xlsx.area import Area
from xlrisk.sheets.xlsx.book import Book

TABLE = market(190).round(4).rename_axis("Date")
FIRST_DAY, *LATER_DAYS = TABLE.index[-6:]


def new(folder, prices, positions=EVERY_KIND, **inputs):
    prices.to_csv(folder / "prices.csv")
    positions.to_csv(folder / "positions.csv", index=False)
    options = [f"--{name}={value}" for name, value in ({"base": "EUR"} | inputs).items()]
    app(
        [
            "new",
            str(folder / "prices.csv"),
            f"--positions={folder}/positions.csv",
            f"-o{folder}/fund.xlsx",
            "--force",
            *options,
        ],
        standalone_mode=False,
    )
    return folder / "fund.xlsx"


def morning(book, prices=None, positions=None, append=True, file="today.csv", **options):
    if prices is not None:
        prices.to_csv(book.with_name(file))
    if positions is not None:
        positions.to_csv(book.with_name("held.csv"), index=False)
    files = [] if prices is None else [book.with_name(file)]
    held = None if positions is None else book.with_name("held.csv")
    return refresh(book, files, Options(**options), append=append, positions=held)


def edit(path, **cells):
    """Each keyword is a tab and a cell, as Inputs_B10. Text that starts with = is a formula."""
    book = Book(path.read_bytes(), path.name)
    for place, value in cells.items():
        title, _, address = place.partition("_")
        area, is_formula = Area.parse(title, address), str(value).startswith("=")
        cell = book.sheets[title].set(area.top, area.left, None if is_formula else value)
        cell.formula, cell.formula_attributes = (value[1:], {}) if is_formula else (None, None)
    path.write_bytes(book.to_bytes())


def expected(prices, positions=EVERY_KIND):
    """The value, and at 95% the VaR and ES of 100 days."""
    values, pnl = in_euros(prices, positions, 100)
    losses = np.sort(-pnl.sum(axis=1))
    return [values.sum(), np.quantile(losses, 0.95), losses[-5:].mean()]


def tiles(rows):
    """The value, VaR and ES on the rows of Report."""
    return [rows[4][column] for column in (0, 6, 10)]


def logged(path):
    rows = [row for row in stored(path)["Log"][4:] if row and row[0]]
    return {pd.Timestamp("1899-12-30") + pd.Timedelta(days=row[0]): row[1:4] for row in rows}

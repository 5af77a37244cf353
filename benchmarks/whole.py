"""What users wait for beyond one formula: a first call, a league table, a price file and a workbook."""

from __future__ import annotations

import compileall
import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import xlrisk
from benchmarks.data import asset_returns, cells, daily_pnl
from benchmarks.jobs import FORMULA
from benchmarks.measure import at_most, duration, timed
from benchmarks.workbooks import recalculation
from devtools.books import build
from devtools.calc import Office, uno_python
from xlrisk.hosts.calc.setup import Calc

_ROOT = Path(__file__).parents[1]
_FLOOR = """
import numba, numpy, xlwings
@numba.njit(cache=True)
def lowest(x):
    return x.min()
assert lowest(numpy.array([-3.0, 1.0])) == -3
"""


def first_call(folder: Path) -> list[str]:
    compileall.compile_dir(_ROOT / "xlrisk", quiet=2)  # As `xlrisk install` does.
    (folder / "floor.py").write_text(_FLOOR)
    commands = (
        [sys.executable, "-c", "import udfs; assert udfs.ES_HS([[-3.0], [1.0]]) == 3"],
        [sys.executable, str(folder / "floor.py")],
    )
    times = [
        [timed(partial(subprocess.run, command, cwd=_ROOT, check=True))[0] for command in commands] for _ in range(16)
    ]
    ours, floor = (statistics.median(column[1:]) for column in zip(*times, strict=True))
    verdict = at_most(ours / floor, 1.2)
    peer = f"xlwings and one cached numba function: {duration(floor)}"
    return ["First ES_HS in a new process", duration(ours), peer, f"{ours / floor:.2f}x its time", verdict, "", ""]


def _prices(days: int, assets: int, random: np.random.Generator) -> pd.DataFrame:
    prices = np.round(100 * np.cumprod(1 + asset_returns(days, assets, random) / 3, axis=0), 4)
    return pd.DataFrame(prices, pd.bdate_range(end="2024-12-31", periods=days, name="Date")).add_prefix("Asset ")


def other_waits(folder: Path, random: np.random.Generator) -> Iterator[list[str]]:
    league = [timed(FORMULA["COMPARE_MODELS"], cells(daily_pnl(5000, random)))[0] for _ in range(3)]
    yield ["COMPARE_MODELS on 5,000 days, refitted daily", duration(statistics.median(league))]
    for days in (5040, 50_400):
        _prices(days, 100, random).to_csv(path := folder / "prices.csv")
        runs = [(timed(xlrisk.read_prices, path)[0], timed(pd.read_csv, path)[0]) for _ in range(5)]
        ours, theirs = map(statistics.median, zip(*runs, strict=True))
        yield [
            f"Reading a CSV of 100 assets by {days:,} days",
            f"{duration(ours)}, {ours / theirs:.1f}x pandas' read_csv",
        ]
    if uno_python() is None:
        return
    (host := Calc(folder / "profile")).install()
    books = {}
    for days, assets in ((10_000, 3), (10_000, 50)):
        size = f"portfolio-risk, {assets} assets by {days:,} days"
        seconds, (content, _) = timed(build, "portfolio-risk", xlrisk.clean_prices(_prices(days, assets, random)))
        yield [f"Building {size}", duration(seconds)]
        books[size] = folder / f"{assets}.xlsx"
        books[size].write_bytes(content)
    with Office(host.profile) as office:
        for name, book in books.items():
            yield [f"Recalculating {name}, in Calc", duration(recalculation(office, book))]

"""A day without an ES, or without a forecast probability, is still a day on which VaR was exceeded or not."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import udfs
import xlrisk as xr
from tests.support.data import column

PNL = np.random.default_rng(8).standard_t(2.5, 1500)


@pytest.mark.parametrize("lacking", ["es", "pit"])
def test_the_exceptions_stay_in_the_count(lacking):
    var, hits = np.full(len(PNL), 4.0), PNL < -4
    given = {"es": np.full(len(PNL), 7.0), "pit": stats.t.cdf(PNL, 2.5)}
    given[lacking][np.flatnonzero(hits)[:10]] = np.nan
    rows = {row.test: row for row in xr.backtest(PNL, var, **given)}
    assert (rows["Kupiec"].observations, rows["Kupiec"].exceptions, rows["Kupiec"].dropped) == (1500, hits.sum(), 0)
    assert rows["Exact binomial"].p_value == approx(stats.binom.sf(hits.sum() - 1, 1500, 0.01))
    assert (rows["Z2"].dropped, rows["Berkowitz"].dropped) == ((10, 0) if lacking == "es" else (0, 10))
    assert ("leaves out 10 exceptions" in rows["Z2"].verdict) == (lacking == "es")
    cells = [column(np.where(np.isnan(values), None, values)) for values in (PNL, var, given["es"], given["pit"])]
    assert f"{hits.sum()} exceptions in 1,500" in udfs.XLRISK_SCORECARD(*cells[:3], 0.99, cells[3])[1][-1]


def test_the_league_counts_them_too():
    pnl = np.random.default_rng(14).standard_t(2.5, 700)
    var, es = (rolling(pnl, 0.99, 250, "gpd", "none", 5).values[250:] for rolling in (xr.rolling_var, xr.rolling_es))
    assert np.isnan(es).sum() > np.isnan(var).sum()
    row = next(row for row in xr.compare_models(pnl, 0.99, 250, 5) if row.model == "GPD")
    assert (row.observations, row.exceptions) == (np.isfinite(var).sum(), (-pnl[250:] > var).sum())


@pytest.mark.parametrize("lacking", [0, 3])
def test_blank_rows_hide_no_exception(lacking):
    pnl, var, es = np.append(PNL, np.full(500, np.nan)), np.full(2000, 4.0), np.full(2000, 7.0)
    es[np.flatnonzero(pnl < -4)[:lacking]] = np.nan
    verdict = next(row.verdict for row in xr.backtest(pnl, var, es) if row.test == "Z2")
    assert re.findall(r"leaves out (\S+)", verdict) == ([str(lacking)] if lacking else [])

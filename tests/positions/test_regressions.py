"""Proxies and unnamed series follow other series: with the right sign, and without levering noise."""

import numpy as np
import pytest
from arch.data import nasdaq, sp500
from pytest import approx

import xlrisk as xr
from tests.positions.books import book

INDEX = sp500.load()["Adj Close"]["2016":].to_frame("Index")
RETURNS = INDEX["Index"].pct_change().fillna(0)


def noise(size, seed):
    return np.random.default_rng(seed).normal(0, size, len(INDEX))


def stress(table, asset, **shocks):
    rows = [["name", "asset", "shock"], *(["s", name, size] for name, size in shocks.items())]
    return xr.stress_pnl(table, book((asset, None, {"amount": 1})), rows)[0]


@pytest.mark.parametrize("leverage", [-3, -1, 2])
@pytest.mark.parametrize("common", [5, 40, 300])
def test_a_proxy_has_the_sign_of_the_correlation(leverage, common):
    fund = (1 + leverage * RETURNS).cumprod()
    held = book(("Fund", None, {"amount": 1, "proxy": "Index"}))
    assert xr.position_pnl(INDEX.assign(Fund=fund[-common:]), held) == approx(leverage * RETURNS[1:])


def test_a_rate_against_a_proxy_that_falls_as_it_rises():
    table = INDEX.assign(Index=4 + RETURNS.cumsum(), Own=(3 - 2 * RETURNS.cumsum())[-30:])
    assert xr.position_pnl(table, book(("Own", 1, {"kind": "rate", "proxy": "Index"}))) == approx(200 * RETURNS[1:])


def test_chance_turns_no_sign_and_a_poor_proxy_is_named():
    table = INDEX.assign(Fund=np.exp(np.cumsum(noise(0.01, 3) - 0.05 * RETURNS))[-100:])
    assert -0.15 < table.pct_change().corr().iloc[0, 1] < 0
    held = book(("Fund", 1, {"proxy": "Index"}))
    assert np.corrcoef(xr.position_pnl(table, held)[:500], RETURNS[1:501])[0, 1] == approx(1)
    assert "choose a closer proxy" in xr.position_pnl(table, held, output="checks")["detail"][0]


@pytest.mark.parametrize("tracking", [1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("sign", [1, -1])
def test_near_twins_are_followed_by_their_average(tracking, sign):
    for seed in range(5):
        fund, stock = (
            np.cumprod(1 + beta * RETURNS + noise(size, seed + at))
            for at, (beta, size) in enumerate([(sign, tracking), (1, 0.015)])
        )
        table = INDEX.assign(Fund=fund, Stock=stock)
        beta = np.polyfit(RETURNS[1:], stock.pct_change()[1:], 1)[0]
        assert stress(table, "Stock", Index=-0.2, Fund=-0.1 * sign) == approx(-0.15 * beta, rel=0.02)


def test_what_really_goes_with_one_twin_follows_that_one():
    fund = np.cumprod(1 + RETURNS + noise(1e-3, 0))
    assert stress(INDEX.assign(Fund=fund, Feeder=2 * fund), "Feeder", Index=-0.2, Fund=-0.1) == approx(-0.1)


def test_two_real_indices_are_no_twins():
    table = INDEX.assign(Tech=nasdaq.load()["Adj Close"], Stock=np.cumprod(1 + RETURNS + noise(0.01, 1)))
    moves = table.pct_change()[1:].to_numpy()
    slopes = np.linalg.lstsq(np.c_[moves[:, :2], np.ones(len(moves))], moves[:, 2])[0]
    assert stress(table, "Stock", Index=-0.1, Tech=-0.2) == approx(slopes @ [-0.1, -0.2, 0])


def test_a_bond_fund_takes_a_yields_changes():
    level = np.linspace(0.5, 5, len(INDEX)) + noise(0.01, 0).cumsum()
    returns = -0.08 * np.diff(level, prepend=level[0])
    table = INDEX.assign(DGS10=level, Fund=np.cumprod(1 + returns))
    table.loc[table.index[:-100], "Fund"] = np.nan
    assert xr.position_pnl(table, book(("Fund", None, {"amount": 1, "proxy": "DGS10"}))) == approx(returns[1:])


def test_a_shock_to_a_peg_moves_only_what_goes_with_it():
    peg = 7.45 * np.cumprod(1 + noise(1e-4, 0) + 1e-3 * RETURNS)
    table = INDEX.assign(Peg=peg, Tied=2 * peg)
    assert np.polyfit(peg.pct_change()[1:], RETURNS[1:], 1)[0] > 3
    assert [stress(table, name, Peg=0.05) for name in ("Index", "Tied")] == approx([0, 0.05])

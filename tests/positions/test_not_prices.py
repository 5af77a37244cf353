"""What stands among the prices, and is none: a 0 for a missing close, and a yield."""

import numpy as np
import pytest
from pytest import approx

import xlrisk as xr
from tests.positions.books import NAN, book, market, prices
from tests.support.commands import in_this_process

TABLE = market(120).ffill().rename_axis("Date")


@pytest.mark.parametrize("rows", [[60], [60, 61, 62], [0], [119], [20, 70]])
@pytest.mark.parametrize(("asset", "kinds"), [("Index", ["future"]), ("Yield", ["rate"]), ("Oil", ["future", "stock"])])
def test_a_zero_far_from_its_neighbours_is_a_gap(asset, kinds, rows):
    held = book(("Acme", 10_000), *((asset, 1, {"kind": kind}) for kind in kinds))
    with_zeros, with_gaps = TABLE.copy(), TABLE.copy()
    with_zeros.loc[TABLE.index[rows], asset], with_gaps.loc[TABLE.index[rows], asset] = 0, NAN
    assert xr.position_pnl(with_zeros, held, output="positions") == approx(
        xr.position_pnl(with_gaps, held, output="positions")
    )


@pytest.mark.parametrize(
    "levels",
    [[0.3, 0.2, 0.1, 0, -0.1, 0, 0.1], [0.5, 0.25, 0.25, 0, 0, 0, 0.25], [0.05, 0.05, 0.05, 0], [18, 19, 0, -37, 10]],
)
def test_a_zero_that_the_series_comes_to_is_real(levels):
    assert xr.position_pnl(prices(A=levels), book(("A", 1, {"kind": "future"}))) == approx(np.diff(levels))


@pytest.mark.parametrize("kind", ["bond", "Government Bonds", "Fixed Income", "Anleihe"])
@pytest.mark.parametrize(
    "name", ["DGS10", "US 10Y", "^TNX", "UST10", "GT10 Govt", "USGG10YR Index", "US0003M Index", "IG OAS", "Bund yield"]
)
def test_a_yield_is_no_bonds_price(name, kind):
    held = book((name, 1000, {"kind": kind}))
    with pytest.raises(xr.InputError, match="looks like a yield"):
        xr.position_pnl(TABLE.rename(columns={"Yield": name}), held)
    assert xr.position_values(TABLE.rename(columns={"Oil": name}), held) == approx([1000 * TABLE["Oil"].iloc[-1]])


@pytest.mark.parametrize(
    ("name", "kind"),
    [("DGS10", "stock"), ("10Y", "Bond fund"), ("PTTRX", "Fixed Income"), ("Euro Govt 3-5Y", "Fixed Income")],
)
def test_a_low_price_passes_where_the_row_or_the_name_says_so(name, kind):
    table = TABLE.rename(columns={"Yield": name})
    assert xr.risk_report(table, book((name, 1, {"kind": kind})), output="holdings")["Kind"].tolist() == ["stock"]


def test_a_morning_cannot_bring_one_in(tmp_path):
    TABLE.to_csv(tmp_path / "p.csv")
    (tmp_path / "h.csv").write_text("asset,quantity,asset class\nAcme,1,Equity\n")
    assert not in_this_process(tmp_path, "new", "p.csv", "--positions", "h.csv").returncode
    (tmp_path / "h.csv").write_text("asset,quantity,asset class\nAcme,1,Equity\nYield,100,Bond\n")
    assert (
        "looks like a yield" in in_this_process(tmp_path, "refresh", "risk-report.xlsx", "--positions", "h.csv").stderr
    )


def test_a_bond_that_stands_as_low_as_a_yield_is_pointed_out():
    table = TABLE.rename(columns={"Yield": "AAA"})
    for name, warned in (("AAA", True), ("Index", False)):
        details = xr.position_pnl(table, book((name, 1, {"kind": "bond"})), output="checks")["detail"]
        assert any("taken for a price" in detail for detail in details) == warned

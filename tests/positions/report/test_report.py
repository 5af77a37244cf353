"""The report's tables, against a plain second calculation."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from tests.positions.books import EVERY_KIND, NAN, book, in_euros, market
from xlrisk import InputError, gpd_var, risk_report, var_cond
from xlrisk.formats import LATEST
from xlrisk.formulas.examples import ranges
from xlrisk.formulas.registry import FORMULAS
from xlrisk.tables.currencies import COMMON

TABLE = market(480)
SETTINGS = {"base": "EUR", "days": 200, "confidence": 0.95, "limit": 2000}
VALUES, ALL_DAYS = in_euros(TABLE, EVERY_KIND)
PARTS = ALL_DAYS.iloc[-200:].to_numpy()
PNL = PARTS.sum(axis=1)
TAIL = -PARTS[np.argsort(PNL)[:10]].mean(axis=0)


def part(output, table=None, positions=EVERY_KIND, prices=TABLE, **settings):
    return risk_report(prices, positions, SETTINGS | settings, output, table)


def lines(output, table=None, **keywords):
    return dict(part(output, table, **keywords).to_numpy().tolist())


def test_the_headline():
    figures, var = lines("figures"), np.quantile(-PNL, 0.95)
    assert [figures[name] for name in ("value", "VaR", "ES", "limit use")] == approx(
        [VALUES.sum(), var, TAIL.sum(), var / 2000]
    )
    assert (figures["as of"], figures["days"]) == (TABLE.index[-1].date(), 200)
    assert lines("words")["VaR"] == f"{var / VALUES.sum():.2%} of value\nNo earlier report"
    assert lines("figures", horizon=4)["ES"] == approx(2 * TAIL.sum())


def test_exposures_net_within_an_instrument_and_leave_out_cash():
    positions = book(
        ("Acme", None, {"amount": 500}),
        ("Acme", None, {"amount": -200}),
        ("Acme", None, {"amount": -100, "kind": "future"}),
        ("Bolt", None, {"amount": -50}),
        ("Bank", 1000, {"kind": "cash", "currency": "USD"}),
    )
    figures = lines("figures", positions=positions)
    assert [figures["gross exposure"], figures["net exposure"]] == approx([450, 150])


def test_each_model():
    df, location, scale = stats.t.fit(PNL)
    expected = {
        "normal": stats.norm.ppf(0.95, -PNL.mean(), PNL.std(ddof=1)),
        "T": stats.t.ppf(0.95, df, -location, scale),
        "volatility-scaled": var_cond(PNL, 0.95, tail="hs", volatility="ewma"),
        "gpd": gpd_var(PNL, 0.95),
    }
    for model, var in expected.items():
        figures = lines("figures", model=model)
        assert figures["VaR"] == approx(var, rel=1e-3 if model == "T" else 1e-9)
        assert part("groups", model=model)["ES"].sum() == approx(figures["ES"])


def test_contributions_are_the_mean_losses_in_the_tail():
    assert list(part("holdings")["ES contribution"]) == approx(TAIL)
    groups = part("groups").set_index("By group")["ES"]
    assert groups.to_dict() == approx({"Shares": TAIL[:3].sum(), "(none)": TAIL[3:].sum()})
    pounds = EVERY_KIND["currency"].str.upper() == "GBP"
    by_currency = part("currencies").set_index("By currency").loc["GBP"]
    assert list(by_currency) == approx([VALUES[pounds].sum(), TAIL[pounds].sum(), TAIL[pounds].sum() / TAIL.sum()])
    along = np.cov(PARTS.T).sum(axis=1) / PNL.std(ddof=1) * stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05
    assert list(part("holdings", model="normal")["ES contribution"]) == approx(along - PARTS.mean(axis=0))


def test_each_exception_is_against_the_var_of_the_days_before_it():
    total = ALL_DAYS.sum(axis=1)
    var = (-total).rolling(200).quantile(0.95).shift().iloc[-250:]
    count = int((-total.iloc[-250:] > var).sum())
    assert list(part("exceptions")["VaR"]) == approx(list(-var))
    zone = "green" if stats.binom.cdf(count, 250, 0.05) < 0.95 else "amber"
    assert [lines("figures")[name] for name in ("exceptions", "zone")] == [count, zone]


def test_a_short_history_shortens_the_backtest_and_says_so():
    assert f"in {len(ALL_DAYS) - 250} days" in lines("words", days=400)["exceptions"]
    assert "from the 250 days before" in lines("words", days=400)["exceptions note"]
    assert lines("words", prices=TABLE.iloc[-230:])["exceptions"] == "No backtest"


def test_exchange_rates_are_written_as_the_market_quotes_them():
    table = TABLE.assign(JPYUSD=1 / 150)
    table.loc[table.index[-1], ["EURUSD", "GBPUSD"]] = 1.0892, 1.25
    positions = pd.concat([EVERY_KIND, book(("Yen", 1, {"kind": "cash", "currency": "JPY"}))])
    rates = lines("words", prices=table, positions=positions)["rates 1"]
    assert rates.split(";   ") == ["1 EUR = 0.87136 GBP", "1 EUR = 163.38 JPY", "1 EUR = 1.0892 USD"]


def test_rates_that_do_not_fit_are_all_on_checks():
    codes = sorted(COMMON - {"EUR"})[:30]
    table = TABLE[["Acme"]].assign(**{f"EUR{code}": TABLE["Acme"] for code in codes})
    positions = book(*((code, 1, {"kind": "cash", "currency": code}) for code in codes))
    words, checks = lines("words", prices=table, positions=positions), part("checks", None, positions, table)
    assert words["rates 2"].endswith("the rest are on Checks.")
    assert max(map(len, words.values())) < 255
    assert (checks["Check"] == "exchange rate").sum() == 30


def test_the_change_is_from_the_last_earlier_report_of_the_same_kind():
    today, figures = TABLE.index[-1].date(), lines("figures")
    day = today - dt.timedelta(3)

    def changes(confidence):
        rest = None, "EUR", "historical", confidence, 1, 200
        log = [
            LATEST.log_columns,
            (today, 1, 1, 1, *rest),
            (day, figures["value"] + 1000, figures["VaR"] - 7, 1, *rest),
        ]
        words = lines("words", [*log, (day - dt.timedelta(1), 1, 1, 1, *rest)])
        return words["value"].splitlines()[1], words["VaR"].splitlines()[1]

    assert changes(0.95) == (f"-1,000 since {day}", f"+7 since {day}")
    assert changes(0.99) == (f"-1,000 since {day}", f"Other inputs on {day}")


def test_a_breach_and_a_doubt_stand_at_the_top():
    assert lines("words", limit=1e6)["alert"] == ""
    assert lines("words", limit=10)["alert"] == "Warning: VaR is over its limit."
    assert "only 1 of the 200 days lie in the tail" in lines("words", limit=None, confidence=0.995)["alert"]
    unnamed = book(("Acme", 1, {"currency": "USD"}), ("Bolt", 1))
    assert "USD was taken for it, and for Bolt" in lines("words", positions=unnamed, base=None)["alert"]


def test_a_trade_takes_what_it_leaves_blank_from_the_position():
    trades = [["asset", "quantity", "kind", "currency"], ["oil", -3, None, None], ["Crane", 1000, None, None]]
    after = EVERY_KIND.assign(quantity=EVERY_KIND["quantity"] + [0, 0, 1000, -3, 0, 0, 0, 0, 0])
    var = np.quantile(-in_euros(TABLE, after, 200)[1].sum(axis=1), 0.95)
    found = part("what-if", trades).set_index("Figure")
    assert list(found.loc["VaR"]) == approx([np.quantile(-PNL, 0.95), var, var - np.quantile(-PNL, 0.95)])
    assert found.loc["Use of the limit", "After"] == approx(var / 2000)


def test_a_trade_in_a_short_history_does_not_shorten_the_look_back():
    table = TABLE.assign(New=[NAN] * 400 + list(TABLE["Acme"][400:]))
    found = part("what-if", book(("New", 1, {"currency": "EUR"})), prices=table, days=None)
    assert found["After"].isna().all()
    assert found["Figure"].iloc[-1].startswith("No figures after the trades: New has ")


def test_a_new_asset_is_not_put_into_the_base_currency_of_a_foreign_book():
    found = part("what-if", book(("Bolt", 1)), book(("Acme", 1, {"currency": "USD"})))
    assert "Bolt, in row 2, is new to a portfolio in several currencies" in found["Figure"].iloc[-1]


def test_a_scenario_without_a_figure_is_counted_among_the_worst():
    scenarios = [
        ["name", "start", "end", "asset", "shock"],
        ["Up", None, None, "all currencies", 0.1],
        [None] * 5,
        ["2008", "2008-09-12", "2008-11-20", None, None],
        ["Down", None, None, "all currencies", -0.1],
    ]
    abroad = VALUES[EVERY_KIND["currency"] != "EUR"].sum()
    assert list(part("worst", scenarios)["Worst stresses"]) == ["Down", "Up", "1 without a figure; see Stress"]
    assert part("stresses", scenarios)["Note"][3] == "all currencies -10%."
    assert list(part("stresses", scenarios)["P&L"]) == approx([0.1 * abroad, NAN, NAN, -0.1 * abroad], nan_ok=True)


def test_a_split_before_the_look_back_casts_doubt_on_the_worst_day():
    table, scenarios = TABLE.copy(), [["name", "start", "end"], ["Worst", "worst day", None]]
    table.iloc[:50, 0] *= 3
    assert lines("words", prices=table, limit=None)["alert"] == ""
    assert part("worst", scenarios, prices=table).iloc[0, 0] == "Worst (doubtful)"
    assert "on 2024-03-11, which may be an unadjusted split" in part("stresses", scenarios, prices=table)["Note"][0]


def test_serious_warnings_keep_their_own_lines():
    table = TABLE.copy()
    table.iloc[:400, :2] *= 3
    words = lines("words", prices=table, limit=None)
    assert words["alert"].endswith("an unadjusted split. 1 more below.")
    assert [words[f"warning {at}"].split()[0] for at in (1, 2)] == ["Acme", "Bolt"]
    assert "Also carried forward: Crane, Oil" in words["warning 3"]


def test_a_book_without_risk_or_value():
    hedged = book(("Acme", 1), ("Acme", -1))
    for model in ("historical", "t", "GPD", "volatility-scaled"):
        assert lines("figures", positions=hedged, model=model)["ES"] == 0
    assert part("contributors", positions=hedged)["Share"].isna().all()
    assert lines("words", positions=hedged)["VaR"].startswith("The value is not positive")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"model": "garch"}, "the model must be"),
        ({"limit": 0.02}, "give it as an amount of money"),
        ({"days": "year"}, 'the look-back is "year", not a number'),
        ({"horizon": 0}, "the horizon must be"),
        ({"confidense": 0.9}, "one of the labels"),
    ],
)
def test_bad_settings_are_refused(setting, message):
    with pytest.raises(InputError, match=message):
        part("figures", **setting)


def test_a_key_stands_for_the_prices_only_while_it_is_known():
    formula, given = FORMULAS["RISK_REPORT"], ranges()
    rest = given["holdings"], given["settings"]
    key = formula(given["market"], None, None, "key")
    assert formula(key, None, None, "known") == 1
    assert formula(key, *rest) == formula(given["market"], *rest)
    changed = [*given["market"][:-1], [given["market"][-1][0], 1.0, 2.0, 3.0]]
    assert formula(changed, None, None, "key") != key
    assert formula(key + "0", None, None, "known") == 0
    assert formula(key + "0", *rest).startswith("#N/A the key of these prices is not known")


def test_rows_fold_a_ranking_and_never_cut_a_list():
    formula, given = FORMULAS["RISK_REPORT"], ranges()
    rest = given["market"], given["holdings"], given["settings"]
    whole, folded = (formula(*rest, "contributors", None, rows) for rows in (5.0, 2.0))
    assert whole[4:] == [[""] * 4] * 2
    assert folded[2][0] == "2 others"
    assert folded[1][2] + folded[2][2] == approx(sum(row[2] for row in whole[1:4]))
    assert formula(*rest, "holdings", None, 2.0) == "#VALUE! there are 3 rows under the headings, and room for 2"

"""Building a template around a price history."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xlrisk import limits
from xlrisk.errors import InputError
from xlrisk.notes import listing
from xlrisk.prices.history.checks import refuse_negative
from xlrisk.prices.table import PriceTable
from xlrisk.risk import inputs as checks
from xlrisk.sheets.draft import Draft
from xlrisk.sheets.engine.calculator import Calculator
from xlrisk.sheets.garbage import rarely_collected
from xlrisk.templates import allocation, backtest, portfolio_risk, risk_report, tail_lab
from xlrisk.templates.frozen import make_figures_only
from xlrisk.templates.headline import Headline, read_headline
from xlrisk.templates.sections.inputs import FORMAT_VERSION, READING, Inputs, capacity_for
from xlrisk.templates.template import Template

DEFAULT_TOTAL = 100_000
TEMPLATES = {
    "portfolio-risk": portfolio_risk.TEMPLATE,
    "backtest": backtest.TEMPLATE,
    "allocation": allocation.TEMPLATE,
    "tail-lab": tail_lab.TEMPLATE,
}
# The report rests on positions, not on amounts, so it has a builder of its own.
TEMPLATE_NAMES = (*TEMPLATES, risk_report.NAME)


def template_named(name: str) -> Template:
    if (chosen := checks.choice(name, "template", TEMPLATE_NAMES)) not in TEMPLATES:
        raise InputError(f"{chosen} is built from positions, not from amounts")
    return TEMPLATES[chosen]


@rarely_collected()
def build(
    name: str,
    prices: PriceTable,
    amounts: Sequence[float] | None = None,
    confidence: float | None = None,
    *,
    values: bool = False,
    gaps: str | None = None,
    given: Mapping[str, float | str] | None = None,
    pasted: Sequence[Sequence[float | str | None]] = (),
) -> tuple[bytes, Headline]:
    """The workbook, with every formula's value stored; with `values`, those values alone.

    `gaps` is the rule by which `prices` were read, and becomes the workbook's. `given` and `pasted` are as in `Inputs`.
    """
    template, assets = template_named(name), len(prices.names)
    if amounts is not None and len(amounts) != assets:
        raise InputError(f"there are {len(amounts)} amounts for {assets} assets ({listing(prices.names)})")
    amounts = [checks.number(amount, "an amount") for amount in amounts or [DEFAULT_TOTAL / assets] * assets]
    refuse_negative(prices)
    limits.WORKBOOK_PRICES.check(prices.values.size)
    chosen = dict(given or {})
    if confidence is not None:
        chosen["Confidence_level"] = round(1 - checks.tail_probability(confidence), 15)
    if gaps:
        chosen[READING["gaps"]] = gaps
    inputs = Inputs(prices, amounts, chosen, pasted, template.spares_unheld)
    draft = Draft(capacity_for(len(prices.values), assets), chosen)
    template.fill(draft, inputs)
    return finish(draft, name, prices, values=values)


def finish(draft: Draft, name: str, prices: PriceTable, *, values: bool = False) -> tuple[bytes, Headline]:
    """Mark a filled draft as the template `name`, and calculate it."""
    draft.name("xlrisk_template", f'"{name.lower()}"')
    draft.name("xlrisk_format", FORMAT_VERSION)
    book = draft.to_book(name)
    calculator = Calculator(book)
    headline = read_headline(calculator, prices)
    if headline.problem:
        raise InputError(headline.problem)
    calculator.calculate(list(book.sheets))
    if values:
        make_figures_only(book, calculator)
    return book.to_bytes(), headline

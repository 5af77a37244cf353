"""Workbooks on prices that are already in memory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xlrisk.prices.table import Options, PriceTable
from xlrisk.templates.amounts import AmountsTemplate
from xlrisk.templates.catalogue import TEMPLATES
from xlrisk.templates.template import Headline, Request

WITH_AMOUNTS = {name: template for name, template in TEMPLATES.items() if isinstance(template, AmountsTemplate)}


def build(
    name: str,
    prices: PriceTable,
    amounts: Sequence[float] | None = None,
    confidence: float | None = None,
    *,
    values: bool = False,
    gaps: str | None = None,
    given: Mapping[str, float | str] | None = None,
) -> tuple[bytes, Headline]:
    inputs = {**(given or {}), **({"Confidence_level": confidence} if confidence else {})}
    return WITH_AMOUNTS[name].around(prices, Request((), Options(gaps=gaps), None, False, amounts, inputs, values))

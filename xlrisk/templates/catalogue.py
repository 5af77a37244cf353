"""Every template, by name."""

from __future__ import annotations

from xlrisk.risk import inputs
from xlrisk.templates import allocation, backtest, portfolio_risk, risk_report, tail_lab
from xlrisk.templates.template import Template
from xlrisk.templates.updating.opened import Opened, open_workbook

DEFAULT, FOR_POSITIONS = portfolio_risk.TEMPLATE, risk_report.TEMPLATE
TEMPLATES = {
    one.name: one for one in (DEFAULT, backtest.TEMPLATE, allocation.TEMPLATE, tail_lab.TEMPLATE, FOR_POSITIONS)
}


def template_named(name: str) -> Template:
    return TEMPLATES[inputs.choice(name, "template", TEMPLATES)]


def open_template(content: bytes, name: str) -> tuple[Template, Opened]:
    opened = open_workbook(content, name, TEMPLATES)
    return TEMPLATES[opened.template], opened

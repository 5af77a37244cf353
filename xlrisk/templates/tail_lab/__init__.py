"""tail-lab: experiments on what VaR misses and what ES costs."""

from xlrisk.sheets.draft import Draft
from xlrisk.templates.amounts import AmountsTemplate
from xlrisk.templates.sections import history
from xlrisk.templates.sections.inputs import Inputs
from xlrisk.templates.tail_lab import disaster, loan_book, options, sample_size, summary, two_loans


def _fill(draft: Draft, inputs: Inputs) -> None:
    history.start(draft, inputs, ("two-loans", "disaster", "options", "loan-book", "sample-size"))
    summary.add(draft, inputs)
    for tab in (two_loans, disaster, options, loan_book, sample_size):
        tab.add(draft)
    history.add_scenarios(draft.workings, inputs)


TEMPLATE = AmountsTemplate("tail-lab", _fill)

"""backtest: which model would have forecast best."""

from xlrisk.sheets.draft import Draft
from xlrisk.templates.amounts import AmountsTemplate
from xlrisk.templates.backtest import capital, own_data, scorecard, summary
from xlrisk.templates.sections import history
from xlrisk.templates.sections.inputs import Inputs


def _fill(draft: Draft, inputs: Inputs) -> None:
    history.start(draft, inputs, ("scorecard", "capital", "own-data"), summary.FAULTS)
    tested = scorecard.add(draft)
    summary.add(draft, inputs, tested)
    capital.add(draft)
    own_data.add(draft, inputs)
    history.add_scenarios(draft.workings, inputs)


TEMPLATE = AmountsTemplate("backtest", _fill)

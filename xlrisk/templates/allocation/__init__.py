"""allocation: where the risk comes from, and how the same money could carry less."""

from xlrisk.sheets.draft import Draft
from xlrisk.templates.allocation import contributions, frontier, summary
from xlrisk.templates.amounts import AmountsTemplate
from xlrisk.templates.sections import history
from xlrisk.templates.sections.inputs import Inputs


def _fill(draft: Draft, inputs: Inputs) -> None:
    history.start(draft, inputs, ("contributions", "frontier"), summary.FAULTS)
    for tab in (summary, contributions, frontier):
        tab.add(draft, inputs)
    history.add_scenarios(draft.workings, inputs)


# An asset that is not held may be bought, and filled prices would make it look safe.
TEMPLATE = AmountsTemplate("allocation", _fill, spares_unheld=False)

import inspect

import pytest

import udfs
import xlrisk
from xlrisk.formulas.registry import FORMULAS


@pytest.mark.parametrize("name", FORMULAS)
def test_a_udf_has_the_declared_arguments(name):
    """tests/released pins the declarations, with their defaults."""
    parameters = inspect.signature(getattr(udfs, name)).parameters.values()
    declared = [(one.name, one.name in FORMULAS[name].defaults) for one in FORMULAS[name].arguments]
    assert [(one.name, one.default is None) for one in parameters] == declared


def test_every_formula_has_a_python_function():
    only_for_sheets = {f"xlrisk_{name}" for name in ("errors", "version", "history", "league", "scorecard")}
    assert {name.lower() for name in FORMULAS} - set(xlrisk.__all__) == only_for_sheets

"""What the last release made public still holds. surface.txt was written by that release."""

import json
from pathlib import Path

import pytest

import xlrisk
from tests.positions.books import OPTION, book, prices
from tests.released.surface import surface

LINES = (line.split(": ", 1) for line in Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())
RELEASED = {subject: json.loads(items) for subject, items in LINES}


@pytest.fixture(scope="module")
def today():
    return surface()


def pinned(*kinds):
    found = {subject: items for subject, items in RELEASED.items() if subject.startswith(kinds)}
    assert found
    return found.items()


def test_arguments_keep_their_places_and_defaults_and_new_ones_are_optional(today):
    for subject, arguments in pinned("arguments"):
        assert today[subject][: len(arguments)] == arguments, subject
        assert all("=" in added for added in today[subject][len(arguments) :]), subject


def test_no_name_choice_or_option_is_gone(today):
    for subject, words in pinned("choices"):
        assert set(words) <= set(today[subject]), subject


def test_tables_have_the_same_labels_in_the_same_places(today):
    for subject, labels in pinned("rows", "columns"):
        assert today[subject] == labels, subject


@pytest.mark.parametrize("model", ["historical", "volatility-scaled", "normal", "t", "GPD"])
def test_the_words_inside_tables_of_positions_and_settings(model):
    kinds = ["stock", "cash", "future", "rate", "call", "put"]
    terms = {"strike": 50, **OPTION}
    held = book(
        *(
            ("Yield" if kind == "rate" else "Acme", 1, {"kind": kind, **(terms if kind in kinds[4:] else {})})
            for kind in kinds
        )
    )
    closes = xlrisk.sample_prices().values[:400]
    settings = {"base": "USD", "as_of": "2025-06-30", "days": 300, "confidence": 0.99, "horizon": 1, "limit": 9}
    market = prices(Acme=closes[:, 0] / 24, Yield=closes[:, 2] / 12)
    holdings = xlrisk.risk_report(market, held, settings | {"model": model, "others": "still"}, "holdings")
    assert list(holdings["Kind"]) == kinds

"""Matching what is given for each asset to the assets, by the names that both carry."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from xlrisk.errors import InputError
from xlrisk.notes import listing


def headings_of(data: Any) -> list[str]:
    """Of a table's columns, or a Series' name. pandas numbers the columns that have none."""
    columns = getattr(data, "columns", None)
    if columns is None:
        return [data.name] if isinstance(getattr(data, "name", None), str) else []
    return [] if type(columns).__name__ == "RangeIndex" else [str(name).strip() for name in columns]


def labels_of(values: Any) -> list[str]:
    """Of a list's items: the names beside them in a range, a Series' index, or the headings of a single row."""
    if hasattr(values, "iloc") and values.ndim == 2 and len(values) == 1:
        return headings_of(values)
    index = getattr(values, "index", None)
    is_named = index is not None and not callable(index) and type(index).__name__ != "RangeIndex"
    return [str(name).strip() for name in values.index] if is_named else []


def order_of(labels: Sequence[str], assets: Sequence[str], name: str) -> list[int] | None:
    """For each asset, the place of its label. None if no label names an asset, so that they go by position."""
    own, wanted = _folded(labels), _folded(assets)
    if own == wanted:
        return list(range(len(own)))
    places = _places(own, wanted)
    if len(own) == len(wanted):  # A blank heading agrees with whatever stands opposite it.
        order = [places.get(at, -1 if own[at] and wanted[at] else at) for at in range(len(own))]
        if sorted(order) == list(range(len(own))):
            return order
    # "Amount 2" need not mean "2 Yr".
    is_moved = any(
        at != to and not "".join(_words(own[to]) & _words(wanted[at])).isdigit() for at, to in places.items()
    )
    if not is_moved and set(own).isdisjoint(set(wanted) - {""}):
        return None
    odd = sorted((set(own) ^ set(wanted)) - {""}) or [one for one in own if own.count(one) > 1] or own
    quoted = [f'"{one[:30]}"' for one in odd]
    raise InputError(
        f"the headings of {name} and of the data do not name the same assets: see {listing(quoted, 4)}",
        cure=f"correct them, or leave out the headings of {name}",
    )


def _folded(names: Sequence[str]) -> list[str]:
    """A range calls a column without a heading by its number."""
    return ["" if re.fullmatch(r"column \d+", name) else " ".join(name.casefold().split()) for name in names]


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name))


def _places(own: Sequence[str], wanted: Sequence[str]) -> dict[int, int]:
    """Each asset's label, where one alone shares a mark with it, as VOD does with VOD.L and "Gold return" with Gold."""
    places: dict[int, int] = {}
    for ours, theirs in zip(_marks(own), _marks(wanted), strict=True):
        taken = set(places.values())
        pairs = {(theirs[mark], ours[mark]) for mark in ours.keys() & theirs.keys() if ours[mark] not in taken}
        times = Counter(at for at, _ in pairs)
        places = {at: place for at, place in pairs if times[at] == 1} | places
    return places


def _marks(names: Sequence[str]) -> Iterator[dict[str, int]]:
    """What one name alone has, the surest first: itself, its words but for those that all have, and any one word."""
    words = list(map(_words, names))
    common = set.intersection(*words) if len(words) > 1 else set()
    for marks in ([{name} for name in names], [{" ".join(sorted(own - common))} for own in words], words):
        times = Counter(mark for own in marks for mark in own)
        yield {mark: at for at, own in enumerate(marks) for mark in own if mark and times[mark] == 1}

"""Matching what is given for each asset to the assets, by the names that both carry."""

from __future__ import annotations

import re
from collections.abc import Sequence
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
    """Of a list's items: the names beside them in a range, or a Series' index."""
    index = getattr(values, "index", None)
    is_named = index is not None and not callable(index) and type(index).__name__ != "RangeIndex"
    return [str(name).strip() for name in values.index] if is_named else []


def order_of(labels: Sequence[str], assets: Sequence[str], name: str) -> list[int] | None:
    """For each asset, the place of its label. None if no label names an asset, so that they go by position."""
    for own, wanted in ((_folded(labels), _folded(assets)), (_stems(labels), _stems(assets))):
        if own == wanted:
            return list(range(len(own)))
        if len(own) == len(wanted):  # A blank heading agrees with whatever stands opposite it.
            blank = [not all(pair) for pair in zip(own, wanted, strict=True)]
            own, wanted = ([f"\0{at}" if blank[at] else one for at, one in enumerate(side)] for side in (own, wanted))
        if sorted(own) == sorted(wanted) and len(set(own)) == len(own):
            return [own.index(asset) for asset in wanted]
    if set(_folded(labels) + _stems(labels)).isdisjoint({*_folded(assets), *_stems(assets)} - {""}):
        return None
    own, wanted = _folded(labels), _folded(assets)
    odd = sorted((set(own) ^ set(wanted)) - {""}) or [one for one in own if own.count(one) > 1] or own
    quoted = [f'"{one[:30]}"' for one in odd]
    raise InputError(
        f"the headings of {name} and of the data do not name the same assets: see {listing(quoted, 4)}",
        cure=f"correct them, or leave out the headings of {name}",
    )


def _folded(names: Sequence[str]) -> list[str]:
    """A range calls a column without a heading by its number."""
    return ["" if re.fullmatch(r"column \d+", name) else " ".join(name.casefold().split()) for name in names]


def _stems(names: Sequence[str]) -> list[str]:
    """Without the words that all of them have, as in "Gold return" and "Oil return"."""
    words = [re.findall(r"[^\W_]+", name) for name in _folded(names)]
    common = set.intersection(*map(set, words)) if len(words) > 1 else set()
    return [" ".join(word for word in own if word not in common) for own in words]

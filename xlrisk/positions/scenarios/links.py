"""Currencies that a scenario ties to one another, so that it does not matter which pairs the market quotes."""

from __future__ import annotations

from xlrisk.positions.market.currencies import Pair, as_quoted, seniority


class Links:
    """Each currency is tied to an anchor, which stays while the others move against it.

    The anchor is the base if that is among them, then the dollar, then the first in the market's order.
    """

    def __init__(self, base: str) -> None:
        self._base = base
        self._tied: dict[str, tuple[str, float]] = {}

    def _of(self, code: str) -> tuple[str, float]:
        """Its anchor, and its growth against that."""
        return self._tied.get(code, (code, 1.0))

    def open_pair(self, first: str, second: str) -> Pair | None:
        """The anchors whose rate is still to be settled, before that of these two is known."""
        one, other = self._of(first)[0], self._of(second)[0]
        return None if one == other else as_quoted(one, other)

    def tie(self, first: str, second: str, growth: float) -> None:
        """The price of the first in the second grows by this factor. Their rate must still be open."""
        (one, own), (other, theirs) = self._of(first), self._of(second)
        kept, gone = sorted((one, other), key=lambda code: (code != self._base, code != "USD", seniority(code)))
        factor = (growth * theirs / own) ** (1 if gone == one else -1)
        members = {code: size for code, (anchor, size) in self._tied.items() if anchor == gone} | {gone: 1.0}
        self._tied |= {code: (kept, size * factor) for code, size in members.items()}

    def growth(self, first: str, second: str) -> float:
        return self._of(first)[1] / self._of(second)[1]

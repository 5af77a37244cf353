"""One row of a table of positions."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from xlrisk.notes import Note

OPTIONS = ("call", "put")
KINDS = ("stock", "cash", "future", "rate", *OPTIONS)


@dataclass(frozen=True)
class Terms:
    """Of an option. The volatility and the interest are annual fractions."""

    strike: float
    expiry: dt.date
    volatility: float
    interest: float = 0.0


@dataclass(frozen=True)
class Position:
    """It has a `quantity` or an `amount`. An empty `kind` is a stock, and an empty `currency` the base.

    `stated` is the market value that an export gives beside the quantity, which serves only as a check.
    """

    row: int
    asset: str
    quantity: float | None = None
    amount: float | None = None
    kind: str = ""
    currency: str = ""
    multiplier: float | None = None
    terms: Terms | None = None
    proxy: str = ""
    group: str = ""
    stated: float | None = None

    @property
    def is_held(self) -> bool:
        return bool(self.quantity or self.amount)

    @property
    def is_signed(self) -> bool:
        """Whether its series may be 0 or less."""
        return self.kind in ("future", "rate")

    @property
    def label(self) -> str:
        if self.terms is not None:
            return f"{self.asset} {self.kind} {self.terms.strike:.10g} {self.terms.expiry}"
        return f"{self.asset} future" if self.kind == "future" else self.asset


@dataclass(frozen=True)
class Holdings:
    """`notes` say what the reader chose or left out."""

    positions: tuple[Position, ...]
    notes: tuple[Note, ...] = ()

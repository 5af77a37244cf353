"""What a user may say about how a table is written."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class TextOptions:
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    # How messages spell an option, with {} for its name.
    spelling: str = "--{}"

    def flag(self, name: str) -> str:
        return self.spelling.format(name.replace("_", "-") if self.spelling.startswith("--") else name)

"""What is said about figures that stand. Code goes by a note's level and code, never by its words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, Self, TypeAlias

Level: TypeAlias = Literal["note", "warning"]
# Released workbooks colour a cell, and raise their alert, by this opening.
WARNING = "Warning: "


class Note(str):
    """It is also the text to show, as `PriceTable.notes` is public as strings. A warning needs a look."""

    code: str
    text: str
    asset: str
    level: Level

    def __new__(cls, code: str, text: str, asset: str = "", level: Level = "note") -> Self:
        note = super().__new__(cls, WARNING + text if level == "warning" else text)
        note.code, note.text, note.asset, note.level = code, text, asset, level
        return note

    def __getnewargs__(self) -> tuple[str, str, str, Level]:  # type: ignore[override]
        return self.code, self.text, self.asset, self.level

    @property
    def sentence(self) -> str:
        return capitalised(self.text, self.asset)

    def of_file(self, name: str) -> Note:
        return Note(self.code, f"{self.text[:-1]} ({name}).", self.asset, self.level)


def warning(code: str, text: str, asset: str = "") -> Note:
    return Note(code, text, asset, "warning")


def warnings_in(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.level == "warning"]


def warnings_first(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: note.level != "warning")


def capitalised(text: str, asset: str = "") -> str:
    """The asset's name keeps its case."""
    return text if asset and text.startswith(asset) else text[:1].upper() + text[1:]


def listing(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"

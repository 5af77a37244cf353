"""Calls to an add-in. Excel saves them as [1]!NAME(...), where 1 numbers a link to the add-in's file."""

from __future__ import annotations

import re

from lxml import etree

from xlrisk.sheets.xlsx.area import QUOTED
from xlrisk.sheets.xlsx.package import MAIN, RELATIONSHIP_ID, Package

# A link's number opens a quoted sheet name, or has a sheet or ! after it. A table's column [2024] has neither.
_LINK = re.compile(rf"{QUOTED}|(?:(?<=')|(?=\[\d+\][!\w]))\[(?P<number>\d+)\](?P<call>!)?|(?P<unknown>\b_xludf\.)")


class AddinLinks:
    """A workbook's links to the add-in of this file name, in whatever folder."""

    def __init__(self, package: Package, main_part: str, root: etree._Element, file_name: str) -> None:
        self._package, self._main_part, self._root = package, main_part, root
        targets = {link_id: target for link_id, _, target in package.related(main_part)}
        self._references = root.findall(f"{MAIN}externalReferences/{MAIN}externalReference")
        self._parts: dict[int, str] = {}
        for number, reference in enumerate(self._references, 1):
            part = targets.get(reference.get(RELATIONSHIP_ID, ""), "")
            if any(re.split(r"[/\\]", path.lower())[-1] == file_name for _, _, path in package.related(part)):
                self._parts[number] = part

    def __bool__(self) -> bool:
        return bool(self._parts)

    def bare(self, formula: str) -> str:
        """The formula as it would be without these links, and without Excel's mark on unknown functions."""
        return _LINK.sub(self._unlinked, formula)

    def _unlinked(self, match: re.Match[str]) -> str:
        if not match["number"]:
            return "" if match["unknown"] else match[0]
        number = int(match["number"])
        if number in self._parts:
            return ""
        return f"[{number - sum(gone < number for gone in self._parts)}]{match['call'] or ''}"

    def remove(self) -> None:
        """Once no formula uses them."""
        for references in self._root.findall(f"{MAIN}externalReferences"):
            for number, part in self._parts.items():
                references.remove(self._references[number - 1])
                self._package.remove(part, self._main_part)
            if not len(references):
                self._root.remove(references)
        self._parts = {}

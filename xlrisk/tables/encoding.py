"""From bytes to text."""

from __future__ import annotations

import codecs
import re

from xlrisk.errors import InputError
from xlrisk.notes import Note
from xlrisk.tables.options import TextOptions
from xlrisk.tables.words import key

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "gb18030",
    "cp932",
    "cp950",
    "cp949",
    "cp1254",
    "cp1253",
    "cp850",
    "mac_roman",
)


def decode(content: bytes, options: TextOptions, words: frozenset[str], notes: list[Note]) -> str:
    """`words` are headings that the text may have, as `key` spells them."""
    encoding = options.encoding or _unicode_form(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"{options.flag('encoding')} {encoding} is not a known encoding") from None
    except UnicodeError:
        if encoding != "utf-8" or options.encoding:
            raise InputError(f"the file is not valid {encoding} text") from None
        encoding = _code_page(content, words)
        text = content.decode(encoding, "replace")
        notes.append(
            Note("encoding", f"The text was read as {encoding}; if names look wrong, set {options.flag('encoding')}.")
        )
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("the file is neither text nor a workbook")
    return text


def _unicode_form(content: bytes) -> str:
    for mark, encoding in _BOMS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _code_page(content: bytes, words: frozenset[str]) -> str:
    """Tables hold little text, so known headings are better evidence than letter statistics."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    texts = {}
    for page in _CODE_PAGES:
        try:
            texts[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    cells = {page: re.split(r"[,;\t|\r\n\"]", text) for page, text in texts.items()}
    known = {page: len(words & {key(cell) for cell in own if not cell.isascii()}) for page, own in cells.items()}
    best = max(texts, key=known.__getitem__)
    if known[best]:
        return best
    # Western text has single accents and signs among ASCII; other scripts come in runs.
    if "cp1252" in texts and not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252"
    if re.search("[ぁ-ヿ]{2}", texts.get("cp932", "")):
        return "cp932"
    for page, common in (("gb18030", "gb2312"), ("cp932", "shift_jis")):
        text = texts.get(page, "")
        wordy = re.search(r"[\xe0-\xff]{4}", sample.decode("latin-1"))  # A run of small Cyrillic or Greek letters.
        if text and not wordy and text.encode(common, "ignore") == sample and not re.search("[｡-ﾟ]", text):
            return page
    guess = from_bytes(sample, cp_isolation=list(texts)).best()
    return guess.encoding if guess else best

"""The commands that open a user's workbook: refresh, freeze, and new from an old one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from devtools.books import WITH_AMOUNTS
from fuzz import tables
from fuzz.case import Case, check_notes, require
from fuzz.containers import plain_csv, unzipped
from fuzz.damage.edits import edit_workbook
from fuzz.damage.markup import spoil_package
from fuzz.damage.raw import spoil_bytes
from fuzz.seed_books import DAYS, seed_book
from xlrisk.errors import XlriskError
from xlrisk.jobs.freeze import freeze
from xlrisk.jobs.new import plan
from xlrisk.jobs.refresh import refresh
from xlrisk.notes import Note
from xlrisk.prices.table import Options
from xlrisk.templates.catalogue import TEMPLATES
from xlrisk.templates.template import Headline, Request

_NOT_FINITE = re.compile(rb"<c(?: (?!t=)\w+=\"\w*\")*>(?:<f[^<]*</f>)?<v>-?(?:nan|inf)</v>")


@cache
def prepare() -> None:
    for template in list(TEMPLATES):
        seed_book(template)


def refresh_template(case: Case) -> None:
    _refresh(case, _spoilt_book(case, list(WITH_AMOUNTS)), None)


def refresh_report(case: Case) -> None:
    positions = case.file("positions.csv", plain_csv(tables.own_positions()[:-1])) if case.chance(0.5) else None
    _refresh(case, _spoilt_book(case, ["risk-report"]), positions)


def freeze_any(case: Case) -> None:
    path = _spoilt_book(case, list(TEMPLATES))
    with _unharmed_if_refused(case):
        _check_result(*freeze(path))


def carry_over_any(case: Case) -> None:
    path, notes = _spoilt_book(case, list(TEMPLATES)), list[Note]()
    with _unharmed_if_refused(case):
        _check_result(*plan(None, Request([path])).build(notes)[:2])
    check_notes(notes)


def _spoilt_book(case: Case, templates: Sequence[str]) -> Path:
    template = case.dice.choice(templates)
    case.steps.append(template)
    [spoil] = case.dice.choices([spoil_bytes, spoil_package, edit_workbook], [1, 5, 4])
    return case.file("book.xlsx", spoil(case, seed_book(template)))


def _refresh(case: Case, path: Path, positions: Path | None) -> None:
    original, prices = path.read_bytes(), case.file("prices.csv", plain_csv(tables.market(DAYS + 3)))
    with _unharmed_if_refused(case):
        done = refresh(path, [prices], Options(holds="prices"), append=case.chance(0.5), positions=positions)
    require((done.backup or path).read_bytes() == original, "the earlier workbook is lost")
    check_notes(done.notes)
    _check_result(path.read_bytes(), done.after)


@contextmanager
def _unharmed_if_refused(case: Case) -> Iterator[None]:
    def files() -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in case.folder.iterdir()}

    before = files()
    try:
        yield
    except XlriskError:
        require(files() == before, "a refusal changed the user's files")
        raise


def _check_result(content: bytes, headline: Headline) -> None:
    figures = [figure for figure in (headline.var, headline.es) if figure is not None]
    require(all(map(math.isfinite, figures)), f"a figure is not finite: {headline}")
    check_notes([*str(headline).splitlines(), *headline.warnings])
    for name, part in unzipped(content).items():
        is_suspect = b"nan</v>" in part or b"inf</v>" in part
        require(not (is_suspect and _NOT_FINITE.search(part)), f"a stored number is not finite: {name}")

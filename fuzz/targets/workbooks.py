"""The commands that open a user's workbook: refresh, freeze, and new from an old one."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from fuzz import tables
from fuzz.case import Case, check_notes, require
from fuzz.containers import plain_csv, unzipped
from fuzz.damage.edits import edit_workbook
from fuzz.damage.markup import spoil_package
from fuzz.damage.raw import spoil_bytes
from fuzz.seed_books import DAYS, seed_book
from xlrisk.errors import XlriskError
from xlrisk.notes import Note
from xlrisk.prices.table import Options
from xlrisk.templates import risk_report
from xlrisk.templates.build import TEMPLATE_NAMES, TEMPLATES, build
from xlrisk.templates.carry_over import carry_over, is_template, template_of
from xlrisk.templates.freeze import freeze
from xlrisk.templates.headline import Headline
from xlrisk.templates.refresh import refresh
from xlrisk.templates.report_start import start_from
from xlrisk.templates.risk_report.build import build_report
from xlrisk.templates.risk_report.headline import ReportHeadline
from xlrisk.templates.risk_report.intake import Files

_NOT_FINITE = re.compile(rb"<c(?: (?!t=)\w+=\"\w*\")*>(?:<f[^<]*</f>)?<v>-?(?:nan|inf)</v>")


@cache
def prepare() -> None:
    for template in TEMPLATE_NAMES:
        seed_book(template)


def refresh_template(case: Case) -> None:
    _refresh(case, _spoilt_book(case, list(TEMPLATES)), None)


def refresh_report(case: Case) -> None:
    positions = case.file("positions.csv", plain_csv(tables.own_positions()[:-1])) if case.chance(0.5) else None
    _refresh(case, _spoilt_book(case, [risk_report.NAME]), positions)


def freeze_any(case: Case) -> None:
    path = _spoilt_book(case, TEMPLATE_NAMES)
    with _unharmed_if_refused(case):
        _check_result(*freeze(path))


def carry_over_any(case: Case) -> None:
    path, notes = _spoilt_book(case, TEMPLATE_NAMES), list[Note]()
    with _unharmed_if_refused(case):
        if is_template(path) and template_of(path) == risk_report.NAME:
            _check_result(*build_report(start_from(Files([], None, Options(), True), path, None, notes)))
        else:
            old = carry_over(path, [], Options(), None, None)
            notes += old.prices.notes
            _check_result(*build(old.template, old.prices, old.amounts, given=old.given, pasted=old.pasted))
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


def _check_result(content: bytes, headline: Headline | ReportHeadline) -> None:
    if isinstance(headline, Headline):
        figures = [figure for figure in (headline.var, headline.es, headline.days) if figure is not None]
        require(all(map(math.isfinite, figures)), f"a figure is not finite: {headline}")
    check_notes([*str(headline).splitlines(), *headline.warnings])
    for name, part in unzipped(content).items():
        is_suspect = b"nan</v>" in part or b"inf</v>" in part
        require(not (is_suspect and _NOT_FINITE.search(part)), f"a stored number is not finite: {name}")

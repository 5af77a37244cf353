"""Everything that a workbook or a program can depend on, as lines of a subject and a list.

`python -m tests.released.surface > tests/released/surface.txt` pins it. Do that only in the commit that is released.
"""

import dataclasses
import inspect
import json
import re

import typer

import xlrisk
from xlrisk.cli import app
from xlrisk.formulas.examples import example_arguments, ranges
from xlrisk.formulas.registry import FORMULAS

# Tables whose first column is a list of fixed labels, and not data or a ranking.
LABELLED_ROWS = {"RISK_TABLE", "BACKTEST", "XLRISK_SCORECARD", "RISK_REPORT what-if"}
TRADES = [["asset", "quantity"], ["Acme", 10.0]]


def choices(argument):
    return re.findall(r'"([^"]+)"', argument.help)


def formulas():
    for name, formula in FORMULAS.items():
        defaults = {argument: f"={default!r}" for argument, default in formula.defaults.items()}
        yield f"arguments {name}", [one.name + defaults.get(one.name, "") for one in formula.arguments]
        yield from ((f"choices {name} {one.name}", choices(one)) for one in formula.arguments if choices(one))


def tables():
    """The labels of each table that a formula's example gives, under any of its outputs."""
    for name, formula in FORMULAS.items():
        given = dict(zip((one.name for one in formula.arguments), example_arguments(formula), strict=False))
        outputs = [word for one in formula.arguments if one.name == "output" for word in choices(one)]
        for output in [] if name == "XLRISK_ERRORS" else ["", *outputs]:
            more = {"output": output, "table": given.get("table") or report_table(output)} if output else {}
            rows = formula(*((given | more).get(one.name) for one in formula.arguments))
            if isinstance(rows, list) and output not in ("notes", "status"):
                yield from labels(f"{name} {output}".strip(), rows)


def report_table(output):
    return {"what-if": TRADES, "stresses": ranges()["stresses"], "worst": ranges()["stresses"]}.get(output)


def labels(subject, rows):
    def is_text(cells):
        return all(isinstance(cell, str) and cell for cell in cells)

    first_column = [row[0] for row in rows]
    if is_text(first_column) and (len(rows[0]) == 2 or subject in LABELLED_ROWS):
        yield f"rows {subject}", first_column
    if is_text(rows[0]) and len(rows[0]) > 1 and rows[0][0] != "zone":
        yield f"columns {subject}", rows[0]


def frames():
    book = ranges()["market"], ranges()["holdings"]
    found = {
        "position_pnl all": xlrisk.position_pnl(*book, "USD", output="all"),
        "position_pnl checks": xlrisk.position_pnl(*book, "USD", output="checks"),
        "position_values all": xlrisk.position_values(*book, "USD", output="all"),
        "stress_pnl all": xlrisk.stress_pnl(*book, ranges()["stresses"], "USD", output="all"),
        "sample_prices": xlrisk.sample_prices().to_frame().reset_index(),
    }
    for output in choices(FORMULAS["RISK_REPORT"].arguments[3]):
        if output not in ("status", "key", "known"):
            found[f"risk_report {output}"] = xlrisk.risk_report(*book, {"base": "USD"}, output, report_table(output))
    yield from ((f"columns {name}", list(frame.columns)) for name, frame in found.items())
    yield from (
        (f"rows risk_report {name}", list(found[f"risk_report {name}"].iloc[:, 0])) for name in ("figures", "words")
    )


def python():
    yield "choices xlrisk", sorted(xlrisk.__all__)
    for name in sorted(xlrisk.__all__):
        thing = getattr(xlrisk, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield f"arguments {name}", list(map(parameter, inspect.signature(thing).parameters.values()))
        if inspect.isclass(thing):
            members = [member for member in vars(thing) if not member.startswith("_")]
            bases = [base.__name__ for base in thing.__mro__[1:-1]]
            yield f"choices {name}", [*members, *bases, *([thing.code] if issubclass(thing, Exception) else [])]


def parameter(one):
    text = str(one.replace(annotation=one.empty))
    return f"keyword {text}" if one.kind == one.KEYWORD_ONLY else text


def commands():
    group = typer.main.get_command(app)
    yield "choices xlrisk command", [*group.commands, "--version"]
    for name, command in group.commands.items():
        flags = [one for one in command.params if one.opts[0].startswith("-")]
        yield f"choices {name}", [f"{flag}={one.default!r}" for one in flags for flag in one.opts]
        places = [one for one in command.params if one not in flags]
        yield f"arguments xlrisk {name}", [f"{one.nargs} {one.name}{'' if one.required else '=None'}" for one in places]


def surface():
    return {subject: items for part in (formulas, tables, frames, python, commands) for subject, items in part()}


if __name__ == "__main__":
    for subject, items in surface().items():
        print(f"{subject}: {json.dumps(items)}")

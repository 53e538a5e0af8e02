"""The audit as a workbook, which holds in full every list that a PDF may cut short."""

import io
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from millaudit.common.files import ROWS_A_SHEET, WORKBOOK_AUTHOR, file_error
from millaudit.common.messages import say
from millaudit.common.names import capital
from millaudit.common.own_files import write_own
from millaudit.reporting.content import lists
from millaudit.reporting.content.caveats import caveats, counted_passes
from millaudit.reporting.content.machine_list import Machines
from millaudit.reporting.content.outlook import Outlook
from millaudit.reporting.content.overview import Overview
from millaudit.reporting.content.tasks import Tasks
from millaudit.reporting.content.wording import action, listed, status_name, usage_range
from millaudit.reporting.formats.json_csv import COLUMNS, finding_rows
from millaudit.results.audit import VERDICTS, Audit
from millaudit.results.run import STATUSES
from millaudit.runs.waiving import day_of, standings
from millaudit.schema.kinds import KINDS

Rows = Iterable[Sequence[Any]]
_WIDE = dict.fromkeys(("notes", "fix", "finding", "action", "part", "tags", "reason"), 60)
_WIDE |= dict.fromkeys(("plant", "rule", "name", "missing", "machine", "field", "area", "granted_by", "what"), 26)
_CELL_LENGTH = 32_000  # Excel holds 32,767 characters


def _fitted(text: str) -> str:
    return text if len(text) <= _CELL_LENGTH else text[:_CELL_LENGTH] + "…"


def rows_with_tags(cells: Sequence[Any], tags: Iterable[str]) -> Rows:
    """A row that ends in a list of tags. What one cell cannot hold goes on below, where no number is repeated."""
    lot: list[str] = []
    length = 0
    for tag in tags:
        if lot and length + len(tag) > _CELL_LENGTH:
            yield [*cells, ", ".join(lot)]
            cells, lot, length = [cell if isinstance(cell, str) else None for cell in cells], [], 0
        lot.append(tag)
        length += len(tag) + 2
    yield [*cells, ", ".join(lot)]


def _findings(audit: Audit, lang: str) -> Rows:
    for row in finding_rows(audit, lang):
        row["status"] = status_name(row["status"], lang)
        yield [row[column] for column in COLUMNS]


def _summary(audit: Audit, lang: str) -> Rows:
    names = {status: f"{say('report.checks', lang)}: {status_name(status, lang)}" for status in STATUSES}
    names["waived"] = f"{say('report.checks', lang)}: {say('findings.is_waived', lang)}"
    names |= {
        f"assets_{verdict}": f"{say('report.assets', lang)}: {say(f'report.tally_{verdict}', lang)}"
        for verdict in VERDICTS
    }
    for plant, counts in audit.tally().items():
        yield from ([plant, label, counts[name]] for name, label in names.items())
    overview, run = Overview(audit), audit.run
    yield [None, " ".join(said.text(lang) for said in (overview.headline, *overview.qualifications)), None]
    about = {
        "run": run.id,
        "date": f"{run.started.astimezone():%Y-%m-%d %H:%M}",
        "data_age": overview.days_since(audit.inventory_date),
    }
    yield from ([None, say(f"report.{key}", lang), value] for key, value in about.items() if value is not None)
    yield [None, say("report.rules_fingerprint", lang, fingerprint=run.fingerprint), f"millaudit {run.version}"]
    yield from ([None, problem.text(lang), None] for problem in (*run.problems, *audit.unread))
    yield from ([failure.plant, failure.text(lang), None] for failure in audit.unmended)


def _actions(audit: Audit, lang: str) -> Rows:
    for item in lists.actions(Machines(audit), audit.ranked("fail")):
        worst = item.findings[0]
        said = dict.fromkeys(found.statement(lang) for found in item.findings)
        to_do = dict.fromkeys(found.waived(lang) or action(found, lang) for found in item.findings)
        severity = say(f"findings.severity_{worst.rule.severity}", lang)
        yield [
            worst.plant,
            item.area,
            item.machine,
            worst.tag,
            severity,
            worst.utilisation if worst.rule.share else None,
            " ".join(said),
            " ".join(to_do),
        ]


def _waivers(audit: Audit, lang: str) -> Rows:
    for standing in standings(audit, list(audit.waivers.values())):
        w, state = standing.waiver, say(f"history.state_{standing.state(day_of(audit), audit.run.id)}", lang)
        yield [w.id, w.plant, w.tag, w.rule, w.last_day.isoformat(), state, w.granted_by, w.reason]


def _machines(audit: Audit, lang: str) -> Rows:
    machines = Machines(audit)
    for one in machines.in_walking_order(np.arange(len(machines))):
        yield [one.plant, one.area, one.tag, one.name, say(f"machines.is_{one.verdict}", lang)]


def _tasks(audit: Audit, lang: str) -> Rows:
    machines = Machines(audit)
    for task in Tasks(audit, audit.table, lang):
        found, machine = task.finding, machines.of_asset(task.position)
        asked = (task.question.title(lang), f"{task.settled_by(lang)} {task.question.how}".strip())
        yield [found.plant, machine.area, machine.title, found.tag, found.rule.id, *asked, usage_range(found, lang)]


def _caveats(audit: Audit, lang: str) -> Rows:
    for caveat in caveats(audit, counted_passes(audit), lang):
        kind = KINDS[caveat.example.kind].label.text(lang) if caveat.of_kind else ""
        cells = [say(f"machines.sort_{caveat.sort}", lang), kind, caveat.said(lang), len(caveat.assets)]
        yield from rows_with_tags(cells, caveat.tags(audit))
    for name, items in audit.not_checked.items():
        yield [say("machines.not_checked", lang), KINDS[name].label.text(lang), listed(items, lang)]


def _forecasts(outlook: Outlook, lang: str) -> Rows:
    for one in outlook.coming:
        found, days = one.finding, (one.forecast.date.isoformat(), one.forecast.earliest.isoformat())
        due = "✗" if one.before_stop else None
        yield [found.plant, found.tag, found.name, found.rule.id, *days, due, found.outlook(lang), one.action(lang)]


def _sheets(audit: Audit, lang: str) -> Iterator[tuple[str, Sequence[str], Rows]]:
    yield "findings", COLUMNS, _findings(audit, lang)
    yield "summary", ("plant", "what", "quantity"), _summary(audit, lang)
    columns = ("plant", "area", "machine", "tag", "severity", "utilisation", "finding", "action", "owner", "date")
    yield "actions", columns, _actions(audit, lang)
    needed = lists.by_name(lists.needed_parts(audit, lang))
    parts = (row for p in needed for row in rows_with_tags([p.quantity, p.text], p.tags))
    yield "parts", ("quantity", "part", "tags"), parts
    gaps = (
        row
        for g in lists.gaps(audit, audit.table)
        for row in rows_with_tags(
            [KINDS[g.kind].label.text(lang), g.label.text(lang), g.checks, g.alone], g.tags(audit)
        )
    )
    yield "gaps", ("kind", "field", "checks_waiting", "checks_alone", "tags"), gaps
    yield (
        "waivers",
        ("number", "plant", "tag", "rule", "until", "status", "granted_by", "reason"),
        _waivers(audit, lang),
    )
    yield "machines", ("plant", "area", "tag", "name", "status"), _machines(audit, lang)
    yield "tasks", ("plant", "area", "machine", "tag", "rule", "field", "action", "utilisation"), _tasks(audit, lang)
    yield "caveats", ("what", "kind", "notes", "quantity", "tags"), _caveats(audit, lang)
    if (outlook := Outlook(audit, lang)).coming:
        days = ("date", "readings.earliest", "readings.before_stop")
        yield "readings.sheet", ("plant", "tag", "name", "rule", *days, "finding", "action"), _forecasts(outlook, lang)
    if outlook.parts:
        parts = (row for part in outlook.parts for row in rows_with_tags([part.quantity, part.text], part.tags))
        yield "readings.stop_sheet", ("quantity", "part", "tags"), parts


def _heading(key: str, lang: str) -> str:
    return say(key if "." in key else f"report.{key}", lang)


def _add_sheet(workbook: Any, name: str, columns: Sequence[str], rows: Rows, lang: str) -> int:
    sheet, number = workbook.add_worksheet(name), 0
    for position, column in enumerate(columns):
        shape = workbook.add_format({"num_format": "0%"}) if column == "utilisation" else None
        sheet.set_column(position, position, _WIDE.get(column, 14), shape)
    header = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#e3e6e9"})
    sheet.write_row(0, 0, [capital(_heading(column, lang)) for column in columns], header)
    for number, row in enumerate(rows, 1):
        for position, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                sheet.write_string(number, position, _fitted(cell.replace("\xa0", " ")))
            elif isinstance(cell, int | float):
                sheet.write(number, position, cell)
    sheet.freeze_panes(1, 2 if len(columns) > 5 else 0)
    sheet.autofilter(0, 0, number, len(columns) - 1)
    return number


def write_workbook(audit: Audit, lang: str, path: Path) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    content = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
            Workbook(content, {"constant_memory": len(audit.table) > 20_000, "tmpdir": scratch}) as workbook,
        ):
            workbook.set_properties({"author": WORKBOOK_AUTHOR})
            for key, columns, rows in _sheets(audit, lang):
                name, remaining = _heading(key, lang), iter(rows)
                for part in count(1):
                    lot = islice(remaining, ROWS_A_SHEET)
                    if _add_sheet(workbook, name if part == 1 else f"{name} {part}", columns, lot, lang) < ROWS_A_SHEET:
                        break
    except (FileCreateError, OSError) as error:
        raise file_error(path, error if isinstance(error, OSError) else error.args[0]) from error
    write_own(path, content.getvalue())

"""Findings as JSON, CSV and a workbook."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any

from millaudit.audit.findings import BREACHED
from millaudit.audit.results import Audit
from millaudit.i18n import say
from millaudit.reporting.wording import action, status_name

COLUMNS = (
    *("plant", "tag", "kind", "rule", "status", "severity", "value", "limit", "unit", "utilisation"),
    *("missing", "notes", "waived", "change", "fix", "name", "area", "parent", "finding", "action"),
)
_WIDTHS = {"plant": 20, "rule": 22, "name": 32, "missing": 20, "notes": 50, "fix": 50, "finding": 70, "action": 60}


def as_json(audit: Audit, lang: str) -> str:
    return json.dumps(audit.as_json(lang), allow_nan=False) + "\n"


def _rows(audit: Audit, lang: str) -> Iterator[dict[str, Any]]:
    for finding in audit:
        row = finding.as_json(lang)
        yield row | {
            "missing": ", ".join(row["missing"]),
            "notes": " ".join(row["notes"]),
            "fix": row["fix"] and row["fix"]["text"],
            "name": finding.name,
            "area": finding.area,
            "parent": finding.parent,
            "finding": finding.statement(lang).replace("\xa0", " "),
            "action": action(finding, lang).replace("\xa0", " ") if finding.status in BREACHED else None,
        }


def inert(cell: Any) -> Any:
    """A CSV cell that no spreadsheet takes for a formula."""
    if isinstance(cell, bool):
        return str(cell).lower()
    return "'" + cell if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def as_csv(audit: Audit, lang: str) -> str:
    """Headers and statuses are the JSON's keys and words in either language, since scripts read them."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([inert(row[column]) for column in COLUMNS] for row in _rows(audit, lang))
    return text.getvalue()


def as_workbook(audit: Audit, lang: str) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        sheet = workbook.add_worksheet(say("report.findings", lang))
        sheet.write_row(
            0, 0, [say(f"report.{column}", lang) for column in COLUMNS], workbook.add_format({"bold": True})
        )
        for position, column in enumerate(COLUMNS):
            shape = workbook.add_format({"num_format": "0%"}) if column == "utilisation" else None
            sheet.set_column(position, position, _WIDTHS.get(column, 13), shape)
        for number, row in enumerate(_rows(audit, lang), 1):
            row["status"] = status_name(row["status"], lang)
            for position, column in enumerate(COLUMNS):
                if isinstance(row[column], str):
                    sheet.write_string(number, position, row[column])
                elif row[column] is not None:
                    sheet.write(number, position, row[column])
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, len(audit.table), len(COLUMNS) - 1)
    return content.getvalue()

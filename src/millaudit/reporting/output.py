"""Writing an audit in the format that a file's suffix names."""

from pathlib import Path

from millaudit.audit.results import Audit
from millaudit.files import StrPath, write_whole
from millaudit.i18n import LANGUAGES, default_language, refuse
from millaudit.reporting import tables
from millaudit.reporting.contents import DETAILS

FORMATS = ("pdf", "html", "xlsx", "csv", "json")


def report_format(path: StrPath) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise refuse("report.unknown_format", path=path, formats=[f".{name}" for name in FORMATS])
    return suffix


def write_report(
    audit: Audit, path: StrPath, *, lang: str | None = None, detail: str = "standard", format: str | None = None
) -> Path:
    """Write a report, whole or not at all. Without Pango, a PDF raises `PangoMissing` after writing its HTML."""
    path, lang, format = Path(path), lang or default_language(), format or report_format(path)
    for name, value, choices in (("lang", lang, LANGUAGES), ("detail", detail, DETAILS), ("format", format, FORMATS)):
        if value not in choices:
            raise refuse("cli.bad_choice", name=name, choices=list(choices))
    if format == "xlsx":
        write_whole(path, tables.as_workbook(audit, lang))
    elif format == "csv":
        # Excel takes a CSV for UTF-8 only if it starts with a byte order mark.
        write_whole(path, tables.as_csv(audit, lang).encode("utf-8-sig"))
    elif format == "json":
        write_whole(path, tables.as_json(audit, lang).encode())
    else:
        from millaudit.reporting.document import as_html
        from millaudit.reporting.pdf import write_pdf

        html = as_html(audit, lang, detail)
        write_pdf(html, path) if format == "pdf" else write_whole(path, html.encode())
    return path

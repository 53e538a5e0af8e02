"""Writing an audit in the format that a file's suffix names."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath

from millaudit.common.files import StrPath
from millaudit.common.messages import LANGUAGES, default_language, refuse
from millaudit.common.own_files import keep_users_file, write_own
from millaudit.common.settings import Settings, settings_of
from millaudit.reporting.content.contents import DETAILS, Contents
from millaudit.reporting.formats import json_csv
from millaudit.reporting.formats.styling import ReportStyle
from millaudit.reporting.formats.workbook import write_workbook
from millaudit.results.audit import Audit, coded

FORMATS = ("pdf", "html", "xlsx", "csv", "json")


def report_format(path: StrPath) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise refuse("report.unknown_format", path=path, formats=[f".{name}" for name in FORMATS])
    return suffix


def _write_document(
    audit: Audit, path: Path, lang: str, detail: str, format: str, look: ReportStyle, folders: list[Path]
) -> None:
    from millaudit.reporting.content.web import WebContents
    from millaudit.reporting.formats.document import render
    from millaudit.reporting.formats.drawing import illustrators
    from millaudit.reporting.formats.printed_report import write_printed

    audit = coded(audit)
    contents = Contents(audit, lang, detail, look.settings.display, illustrators(folders), paged=format == "pdf")
    if format == "html":
        write_own(
            path, render("web.html", lang, look, audit=audit, contents=contents, web=WebContents(contents)).encode()
        )
    else:
        write_printed(contents, look, path)


def write_report(
    audit: Audit,
    path: StrPath,
    *,
    lang: str | None = None,
    detail: str = "standard",
    format: str | None = None,
    config: StrPath | Settings | None = None,
) -> Path:
    """Write a report, whole or not at all. Without Pango, a PDF raises `PangoMissing` after writing its HTML.

    `config` is as for `load_rules`, and gives each plant's language, units, paper, logo and templates.
    """
    settings, plants = settings_of(config), audit.plants
    look = ReportStyle.of(settings, audit.run.plant or (plants[0] if len(plants) == 1 else None))
    path, lang, format = Path(path), lang or look.settings.language or default_language(), format or report_format(path)
    for name, value, choices in (("lang", lang, LANGUAGES), ("detail", detail, DETAILS), ("format", format, FORMATS)):
        if value not in choices:
            raise refuse("cli.bad_choice", name=name, choices=list(choices))
    # An export of ours that was loaded is the inventory by now. The catalog may have been filled on Windows.
    sources = {PureWindowsPath(file).name.casefold() for file in audit.assets["file"].dropna().unique()}
    if path.exists() and path.name.casefold() in sources:
        raise refuse("general.users_file", path=path)
    keep_users_file(path)
    if format == "json":
        write_own(path, json_csv.as_json(audit, lang).encode())
        return path
    # One document has one decimal mark, and each plant its own units.
    displays = {plant: replace(settings.of_plant(plant).display, decimal=look.settings.decimal) for plant in plants}
    audit = replace(audit, displays=displays, stops={plant: settings.of_plant(plant).next_stop for plant in plants})
    if format == "xlsx":
        write_workbook(audit, lang, path)
    elif format == "csv":
        # Excel takes a CSV for UTF-8 only if it starts with a byte order mark.
        write_own(path, json_csv.as_csv(audit, lang, look.settings.decimal).encode("utf-8-sig"))
    else:
        _write_document(audit, path, lang, detail, format, look, settings.rule_folders)
    return path

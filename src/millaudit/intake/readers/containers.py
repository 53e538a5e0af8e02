"""Finding the files of a load and opening each by its content, since suffixes lie.

The reader of a format is imported when a file of that format is met.
"""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from millaudit.common.files import StrPath, file_error, printable
from millaudit.common.messages import Message, MillauditError, Translatable, located
from millaudit.intake.readers.delimited import read_delimited
from millaudit.intake.readers.encodings import decode
from millaudit.intake.readers.grid import Grid, file_refusal
from millaudit.intake.readers.limits import check_archive, check_bytes, check_cells
from millaudit.intake.readers.mhtml import is_mhtml, read_mhtml

_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".htm", ".html", ".xml"}
_SUFFIXES |= {".mht", ".mhtml", ".fods"}


@dataclass(frozen=True)
class FoundFile:
    path: Path
    named: bool  # by the user, as against found in a folder


def _is_lock(path: Path) -> bool:
    return path.name.startswith(("~$", ".~lock", "._"))


def find_files(paths: Iterable[StrPath], notices: list[Translatable]) -> list[FoundFile]:
    """The named files and the tables directly in the named folders, each once."""
    found: dict[Path, FoundFile] = {}
    for path in map(Path, paths):
        try:
            folder = path.is_dir()
            entries = sorted(path.iterdir()) if folder else [path]
        except OSError as error:
            raise file_error(path, error) from error
        for entry in entries:
            if _is_lock(entry):
                notices.append(located(entry, Message("intake.skipped_lock")))
            elif not folder or (entry.suffix.lower() in _SUFFIXES and not entry.is_dir()):
                found.setdefault(entry.resolve(), FoundFile(entry, named=not folder))
            elif not entry.name.startswith("."):
                notices.append(located(entry, Message("intake.skipped_file")))
    return list(found.values())


def _read_archive(content: bytes, file: str) -> list[Grid] | None:
    from millaudit.intake.readers.ods import read_ods
    from millaudit.intake.readers.xlsx import read_xlsx
    from millaudit.intake.readers.xlsx_package import Package

    archive = zipfile.ZipFile(io.BytesIO(content))
    check_archive(archive, file)
    package = Package(archive)
    if package.workbook is not None:
        return read_xlsx(content, package, file)
    parts = [part for part in ("/styles.xml", "/content.xml") if part in package]
    return read_ods(map(package.open, parts), file) if "/content.xml" in parts else None


def _read_markup(text: str, file: str, css: str = "") -> list[Grid]:
    from millaudit.intake.readers.excel_xml import read_excel_xml
    from millaudit.intake.readers.html_tables import read_html
    from millaudit.intake.readers.ods import read_ods

    start = text[:8000].lower()
    if "urn:schemas-microsoft-com:office:spreadsheet" in start and "<html" not in start:
        return read_excel_xml(io.StringIO(text.lstrip()), file)
    if "urn:oasis:names:tc:opendocument:xmlns:office" in start and "<html" not in start:
        return read_ods([io.StringIO(text.lstrip())], file)
    return read_html(text, file, css)


def _read(content: bytes, file: str) -> list[Grid] | None:
    if content.startswith(b"PK\x03\x04"):
        return _read_archive(content, file)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from millaudit.intake.readers.xls import read_xls

        return None if "EncryptedPackage".encode("utf-16-le") in content else read_xls(content, file)
    if content.startswith(b"%PDF"):
        return None
    if is_mhtml(content):
        return read_mhtml(content, file, _read_markup)
    text = decode(content, file)
    return (_read_markup(text, file) if text[:4000].lstrip().startswith("<") else []) or [read_delimited(text, file)]


def read_grids(path: Path) -> list[Grid]:
    file = printable(str(path))
    try:
        check_bytes(path.stat().st_size, file)
        content = path.read_bytes()
    except OSError as error:
        raise file_error(file, error) from error
    try:
        grids = _read(content, file)
    except (MillauditError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # On a damaged file the libraries raise whatever they meet, and calamine's panic is not even an Exception.
        raise file_refusal(file, "intake.damaged") from error
    if grids is None:
        raise file_refusal(file, "intake.not_a_table")
    for grid in grids:
        if grid.lengths is None:  # the reader of text files has seen to its own
            check_cells(grid.cells, file, grid.sheet)
    return grids

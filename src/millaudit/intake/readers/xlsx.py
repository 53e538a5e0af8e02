"""Excel workbooks. calamine reads the values, fast; the cells that it would misread are taken from the sheet's XML.

calamine gives an error value and an uncomputed formula as blank cells, which would let a default take their
place. It knows nothing of number formats or fonts, and it panics at a date out of range. A sheet that is
not written in the usual way is read from its XML alone.
"""

import html
import io
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook

from millaudit.intake.readers.grid import Grid, Marks, Merge, as_cells, local_name
from millaudit.intake.readers.number_formats import displayed, is_date, is_telling, spares_positives
from millaudit.intake.readers.text_runs import TextStyle
from millaudit.intake.readers.xlsx_cells import SheetReader, area, hidden_columns
from millaudit.intake.readers.xlsx_package import Package, Style, named

_MARKED_RUN = re.compile(
    rb"<(?:\w+:)?(?:(?:strike|vertAlign)\b(?! val=.(?:0|false|baseline))|color (?:rgb=...FFFFFF|theme=.0./))"
)
_IRREGULAR = (b"<c>", b"='", b'= "', b' ="', b"<c\n", b"<c\t", b"<c\r")  # the searches here would miss such cells
# calamine takes memory for the whole rectangle up to the last cell, however few are filled.
_FAR_CELL = re.compile(rb'<c r="(?:[A-Z]{3}|[D-Z][A-Z]|[A-Z]*\d{7})')
_WIDE, _LONG = re.compile(rb'<c r="[A-Z]{2}'), re.compile(rb'<c r="[A-Z]+\d{6}')
_NO_RESULT = re.compile(rb"<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?!<v>(?!0?<))")
_TO_VALUE = rb"[^>]*>\s*(?:<f\b[^<]*(?:</f>)?)?\s*<v>\s*"  # from an attribute of a cell
_HIDDEN_ROW = re.compile(rb'hidden="(?:1|true)"'), re.compile(rb' ht="0(?:\.0*)?"')
_ROW_NUMBER = re.compile(rb'<row [^>]*?\br="(\d+)"')
_COLUMN = re.compile(rb"<col\s([^>]*)>")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")


def _styled(package: Package, wanted: Callable[[Style], bool]) -> bytes:
    """A pattern for the attribute of a cell that has such a style; with no such style, it matches nothing.

    That one starts with a byte that XML cannot hold, which a search rules out at once.
    """
    numbers = "|".join(str(number) for number, style in enumerate(package.styles) if wanted(style))
    return f's="(?:{numbers})"'.encode() if numbers else b"\0(?!)"


def _is_special(style: Style) -> bool:
    return is_telling(style.code) or TextStyle.STRUCK in style.look


def _is_regular(package: Package, xml: bytes, start: int) -> bool:
    """Whether a sheet is written as Excel writes one, so that searches of its bytes find what calamine would miss."""
    if not package.is_usual or start < 0 or any(package.conditional_codes):
        return False
    if any(_is_special(style) or is_date(style.code) for style in package.styles[:1]):
        return False
    if xml.count(b"<c ") != xml.count(b'<c r="') or xml.count(b"<row") - xml.count(b"<rowB") != xml.count(b'<row r="'):
        return False
    if any(xml.find(mark, start) >= 0 for mark in _IRREGULAR):
        return False
    dates = _styled(package, lambda style: is_date(style.code))
    impossible = re.search(dates + _TO_VALUE + rb"(?:-|\d{7}|[\d.]*[eE]\+?\d)", xml)
    return not (impossible or _FAR_CELL.search(xml) or (_WIDE.search(xml) and _LONG.search(xml)))


def _special_cells(package: Package, xml: bytes, start: int) -> bytes:
    """The XML of the cells that calamine does not give as they are shown."""
    always = _styled(
        package,
        lambda style: _is_special(style) and (TextStyle.STRUCK in style.look or not spares_positives(style.code)),
    )
    unless_positive = _styled(package, _is_special) + _TO_VALUE + rb"(?:-|0\.?0*<)"
    patterns = [always, unless_positive, b't="e"', _NO_RESULT.pattern, _MARKED_RUN.pattern]
    found = [match.start() for pattern in patterns for match in re.compile(pattern).finditer(xml, start)]
    if _MARKED_RUN.search(package.strings_xml):
        rich = {b"%d" % number for number, text in enumerate(package.strings) if not isinstance(text, str)}
        found += (match.start() for match in re.finditer(rb't="s"[^>]*>\s*<v>(\d+)', xml) if match[1] in rich)
    firsts = sorted({xml.rfind(b"<c ", start, position) for position in found} - {-1})
    filled = (first for first in firsts if xml[xml.index(b">", first) - 1] != ord("/"))
    return b"".join(xml[first : xml.index(b"</c>", first) + 4] for first in filled)


def _read_regular(workbook: CalamineWorkbook, reader: SheetReader, xml: bytes, start: int) -> Grid:
    file, name = reader.sheet.file, reader.sheet.name or ""
    sheet = workbook.get_sheet_by_name(name)
    rows: list[list[object]] = sheet.to_python(skip_empty_area=False)  # type: ignore[assignment]
    marks = Marks()
    for (row, column), cell, struck in reader.read_cells(_special_cells(reader.package, xml, start)):
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
        marks.struck.update([(row, column)] if struck and cell != "" else [])
    for attributes in _COLUMN.findall(xml, 0, start):
        marks.hidden_columns.update(hidden_columns(dict(_ATTRIBUTE.findall(attributes.decode()))))
    for hidden in (match for form in _HIDDEN_ROW for match in form.finditer(xml, start)):
        if number := _ROW_NUMBER.match(xml, xml.rfind(b"<", 0, hidden.start())):
            marks.hidden_rows.add(int(number[1]) - 1)
    merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or []]
    return Grid(file, name, as_cells(rows, file, name), merges, marks=marks)


def _display_of(package: Package, part: str, file: str, name: str) -> Callable[[int, int], str | None]:
    """How each number of a sheet is shown. Few sheets are asked, so it is read only then."""

    @cache
    def numbers() -> dict[tuple[int, int], tuple[float, str]]:
        reader = SheetReader(package, file, name)
        if any("0" in style.code and not is_date(style.code) for style in package.styles):
            reader.read(package.read(part))
        return reader.numbers

    return lambda row, column: displayed(*numbers()[row, column]) if (row, column) in numbers() else None


def _read_sheet(opened: Callable[[], CalamineWorkbook], package: Package, xml: bytes, file: str, name: str) -> Grid:
    if _is_regular(package, xml, start := xml.find(b"<sheetData>")):
        # It may be only a name or a prefix that was not expected.
        with suppress(CalamineError, ParseError):
            return _read_regular(opened(), SheetReader(package, file, name), xml, start)
    return SheetReader(package, file, name).read(xml)


def _remarks(package: Package, part: str, tail: str) -> list[str]:
    drawing = package.root(package.linked(part, "drawing"))
    boxes = [] if drawing is None else ["".join(line.itertext()) for line in drawing.iterfind(".//{*}p")]
    margins = (html.unescape(text) for text in re.findall(r"odd(?:Header|Footer)>([^<]+)<", tail))
    return [*boxes, *(re.sub(r'&(?:"[^"]*"|\d+|\w)', " ", text) for text in margins)]


def _comments(package: Package, part: str, tail: str) -> dict[tuple[int, int], str]:
    """The notes on cells, and the prompt that a range shows as it is filled in, at its first cell."""
    found: dict[tuple[int, int], str] = {}
    for rule in re.findall(r"dataValidation\s([^>]*)>", tail):
        own = dict(re.findall(r'(\w+)="([^"]*)"', rule))
        for cells in map(area, own.get("sqref", "").split() if "prompt" in own else ()):
            found |= {
                (cells.top, cells.left + n): html.unescape(own["prompt"])
                for n in range(cells.right - cells.left + 1)[:50]
            }
    notes = named(package.root(package.linked(part, "comments")), "commentList", "comment")
    for cell, text in ((area(note.get("ref", "A1")), "".join(note.itertext())) for note in notes):
        found[cell.top, cell.left] = f"{found.get((cell.top, cell.left), '')} {text}".strip()
    return found


def read_xlsx(content: bytes, package: Package, file: str) -> list[Grid]:
    opened = cache(lambda: CalamineWorkbook.from_filelike(io.BytesIO(content)))
    links, grids = package.links(package.main), []
    for sheet in named(package.workbook, "sheets", "sheet"):
        name = sheet.get("name", "")
        kind, part = links.get(next((link for key, link in sheet.items() if local_name(key) == "id"), ""), ("", ""))
        if kind.lower().endswith(("chartsheet", "dialogsheet", "macrosheet")):
            continue
        xml = package.read(part)
        grid = _read_sheet(opened, package, xml, file, name)
        grid.marks.hidden_sheet = sheet.get("state", "visible") != "visible"
        tail = xml[xml.rfind(b"sheetData>") :].decode(errors="replace")
        grid.marks.comments = _comments(package, part, tail)
        grid.marks.remarks = _remarks(package, part, tail)
        grid.marks.display = _display_of(package, part, file, name)
        grids.append(grid)
    return grids

"""CSV, TSV and other text tables: their separator comes from their content."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.places import Place
from millaudit.intake.readers.grid import Grid, as_cells, file_refusal
from millaudit.intake.readers.limits import LONGEST_CELL, check_cells, check_count, too_long
from millaudit.intake.tables.headers import known_header

_SEPARATORS = (",", ";", "\t", "|")
_MOST_EVEN_COLUMNS = 1000  # pandas is slow with more


def _rows(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str) -> str:
    """The separator that gives a line with most headers that we know; failing that, most lines of one width."""

    def merit(separator: str, lines: int = 60) -> tuple[int, int]:
        try:
            rows = list(islice(_rows(text[:65536], separator), lines))
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max((sum(map(known_header, row)) for row in rows), default=0), max(widths.values(), default=0)

    # Those that do not occur all give the same single column, so one stands for them.
    absent = [separator for separator in _SEPARATORS if separator not in text[:65536]]
    present = [separator for separator in _SEPARATORS if separator not in absent]
    # A single column has one header at most, so two in the first line settle it.
    if len(present) == 1 and merit(present[0], lines=1)[0] > 1:
        return present[0]
    return max((separator for separator in _SEPARATORS if separator not in absent[1:]), key=merit)


def _usual_width(text: str, separator: str) -> int:
    """How many cells the header has: the line that names most columns, or else the widest."""
    lines = (next(_rows(line, separator), []) for line in text[:65536].splitlines()[:60])
    return max(((sum(map(known_header, cells)), len(cells)) for cells in lines), default=(0, 0))[1]


def _quote_dittos(text: str, separator: str, width: int) -> str:
    """Quote each quotation mark that is a cell by itself, in the lines that are whole rows if it is taken so."""
    mark = re.escape(separator)
    if not re.search(f'"(?<![^{mark}\\n\\r ]") *(?:{mark}|\\r|$)', text, re.MULTILINE):
        return text
    lines = io.StringIO(text, newline="").readlines()
    for number, line in enumerate(lines):
        cells = line.rstrip("\r\n").split(separator)
        opening = [cell.strip() for cell in cells if cell.lstrip().startswith('"')]
        if len(cells) == width and set(opening) == {'"'}:
            # As the last cell it may open a text of several lines; the next line is then no row.
            following = next((later for later in lines[number + 1 : number + 20] if later.strip()), "")
            if cells[-1].strip() != '"' or not following or following.count(separator) >= width - 1:
                quoted = ('""""' if cell.strip() == '"' else cell for cell in cells)
                lines[number] = separator.join(quoted) + line[len(line.rstrip("\r\n")) :]
    return "".join(lines)


def _swallows(row: list[str], position: int, separator: str, width: int) -> bool:
    """Whether a quoted cell holds what were meant as other cells: its two quotes are inches or ditto marks."""
    cell = row[position]
    lines = re.split(r"\r\n?|\n", cell)
    if len(lines) == 1:
        return len(row) < width and cell.startswith(separator) and cell.endswith(separator)
    first, last = position + 1 + lines[0].count(separator), lines[-1].count(separator) + len(row) - position
    # Prose has commas, but hardly a row's worth of any other separator.
    return min(first, last) >= max(width, 3) or (separator != "," and cell.count(separator) >= max(width - 1, 2))


def _check_quotes(rows: list[list[str]], separator: str, width: int, file: str) -> None:
    for number, row in enumerate(rows, 1):
        if separator in "".join(row):
            for position, cell in enumerate(row):
                if separator in cell and _swallows(row, position, separator, width):
                    raise file_refusal(file, "intake.swallowed_row", number)


def _all_rows(text: str, separator: str, file: str) -> list[list[str]]:
    reader = _rows(text, separator, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
    except csv.Error as error:
        # Text after a closing quote does no harm. A quote left open does: it swallows the lines that follow.
        failed = len(rows)
        try:
            rows = list(_rows(text, separator))
        except csv.Error:
            if max(map(len, text.splitlines())) > LONGEST_CELL:
                raise too_long(Place(file, row=failed + 1)) from error
            raise file_refusal(file, "intake.open_quote", failed + 1) from error
        for number, row in enumerate(rows[failed:], failed + 1):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise file_refusal(file, "intake.open_quote", number) from error
    return rows


def _even_cells(text: str, separator: str) -> NDArray[np.object_] | None:
    """The cells of a text that needs no interpreting: no quotes, no padding, and as many cells in every line.

    pandas reads those as `csv` does, and keeps equal cells as one object, which speeds all that follows.
    """
    if separator not in _SEPARATORS or not text.endswith("\n") or '"' in text or text.startswith("\ufeff"):
        return None
    content = (text.replace("\r\n", "\n") if "\r" in text else text).encode()
    codes = np.frombuffer(content, dtype=np.uint8)
    ends, gaps = np.flatnonzero(codes == ord("\n")), np.flatnonzero(codes == ord(separator))
    counts, sizes = np.diff(np.searchsorted(gaps, ends), prepend=0), np.diff(ends, prepend=-1)
    if b"\r" in content or not 0 < counts.min() == counts.max() < _MOST_EVEN_COLUMNS or sizes.max() > LONGEST_CELL:
        return None
    if any((codes[starts] == ord(" ")).any() for starts in (gaps + 1, ends - sizes + 1)):
        return None
    table = pd.read_csv(
        io.BytesIO(content), sep=separator, header=None, dtype=object, na_filter=False, skip_blank_lines=False
    )
    return table.to_numpy(copy=True)


def read_delimited(text: str, file: str) -> Grid:
    declared = re.match(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text)
    check_count(max(text.count("\n"), text.count("\r") if "\r" in text else 0) - 1, text.count(separator), Place(file))
    if (cells := _even_cells(text, separator)) is not None:
        check_count(len(cells), cells.size, Place(file))
        return Grid(file, None, cells, separator=separator, lengths=np.full(len(cells), cells.shape[1], dtype=np.intp))
    if '"' in text:
        width = _usual_width(text, separator)
        rows = _all_rows(_quote_dittos(text, separator, width), separator, file)
        _check_quotes(rows, separator, width, file)
    else:
        rows = _all_rows(text, separator, file)
    lengths = np.fromiter(map(len, rows), dtype=np.intp, count=len(rows))
    # A short last line that does not end is a file cut off, and its last number may be cut too.
    others = lengths[:-1][lengths[:-1] > 1]
    if len(others) > 1 and 1 < lengths[-1] < others.min() and not text.endswith(("\n", "\r")):
        raise file_refusal(file, "intake.cut_off", len(rows))
    cells = as_cells(rows, file)
    check_cells(cells, file, None)
    return Grid(file, None, cells, separator=separator, lengths=lengths)

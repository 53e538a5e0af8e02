"""A sheet or text file as plain cells, whatever held it, and the places in it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common.messages import Message, MillauditError, Translatable, located
from millaudit.common.names import tidy
from millaudit.common.places import Place
from millaudit.intake.readers.limits import check_extent

# 100 over 150 in one cell must not become "100 150", which is one number.
_TWO_LINES = re.compile(r"(?<=\d)[ \r]*\n\s*(?=\d{3}(?!\d))")


@dataclass(frozen=True)
class Unusable:
    """A cell that holds no value although it is not blank: an error, a formula never computed, an odd format."""

    problem: str  # the key of its message
    shown: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Formatted:
    """A number whose format adds to its meaning: 7 shown as 007, or 14000 shown as 14.0 kN."""

    number: float  # in `unit`, scaled as it is shown and not rounded
    shown: str
    unit: str = ""

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Merge:
    """Merged cells, from the first row and column to the last, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Marks:
    """What a sheet says of its cells besides their values. Rows and columns count from 0."""

    hidden_sheet: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)  # cells that are struck out whole
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)  # in no cell: text boxes, the page's header and footer
    # How the number in a row and column is shown, where a format only rounds it or groups its digits.
    display: Callable[[int, int], str | None] = lambda row, column: None


@dataclass
class Grid:
    file: str
    sheet: str | None
    cells: NDArray[np.object_]  # "" where blank; row 0 is the sheet's row 1
    merges: list[Merge] = field(default_factory=list)
    separator: str = ""
    lengths: NDArray[np.intp] | None = None  # in a text file, how many fields each line had
    marks: Marks = field(default_factory=Marks)

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> Translatable:
        return Place(self.file, self.sheet, None if row is None else row + 1, column, header)

    def texts(self, row: int) -> list[str]:
        return [cell_text(cell) for cell in self.cells[row]]

    def filled(self, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Which cells of these rows are not blank. The rows are not copied, which would take longer than the look."""
        first, last = rows.min(initial=len(self.cells)), rows.max(initial=0)
        if last - first > 2 * len(rows):
            return np.asarray(self.cells[rows] != "")
        return np.asarray((self.cells[first : last + 1] != "")[rows - first])

    def merge_at(self, row: int, column: int) -> Merge | None:
        return next((m for m in self.merges if m.top <= row <= m.bottom and m.left <= column <= m.right), None)


@dataclass(frozen=True)
class Problem:
    """Something that stops a load."""

    place: Translatable
    what: Translatable

    def text(self, lang: str) -> str:
        return located(self.place, self.what).text(lang)


def file_refusal(file: str, key: str, row: int | None = None) -> MillauditError:
    return MillauditError(Problem(Place(file, row=row), Message(key)))


def cell_text(cell: object) -> str:
    """A cell as its author sees it: 7 and not 7.0."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    return tidy(_TWO_LINES.sub("; ", text) if "\n" in text else text)


def local_name(name: str) -> str:
    """The name of an XML element or attribute without its namespace."""
    return name.rpartition("}")[2].rpartition(":")[2]


def as_cells(rows: Sequence[Sequence[Any]], file: str, sheet: str | None = None) -> NDArray[np.object_]:
    width = max(map(len, rows), default=0)
    check_extent(len(rows), width, sum(map(len, rows)), Place(file, sheet))
    padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    return np.fromiter(chain.from_iterable(padded), object, len(rows) * width).reshape(len(rows), width)

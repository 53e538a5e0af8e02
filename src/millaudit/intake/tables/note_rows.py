"""The rows of a table that are no assets: totals, notes, signatures and the titles of sections."""

import math
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.messages import MillauditError
from millaudit.common.numerals import split_quantity
from millaudit.intake.readers.grid import Formatted, Grid
from millaudit.intake.tables.distinct import by_shape

_TOTAL_WORD = r"(?:gran |grand )?(?:sub[ -]?)?(?:total(?:es|s)?|suma|sum|(?P<mean>promedio|average))"
_TOTAL = re.compile(rf"{_TOTAL_WORD}(?:$|[ :.(=](?!\d+$))", re.IGNORECASE)
# Nobody tags a machine so. "SUM" may be a sump's pump, and "Total A" its neighbour.
_PLAIN_TOTAL = re.compile(rf"(?!suma?$){_TOTAL_WORD}(?: general(?:es)?| .*:| (?:de|del|of) .*)? ?[:.=]?", re.IGNORECASE)
_SIGNATURE = re.compile(r"(elabor|revis|aprob)(ado|[oó])( por\b|:|$| [^\W\d]{3})|(prepared|checked|approved) by", re.I)
_NOTE = re.compile(
    r"(notas?|notes?|observaci[oó]n(es)?|obs|fuente|source)\b ?\d? ?[:.]|(notas?|notes?|observaciones)$"
    r"|(p[aá]gina|page) \d|\(?\d+ (rows?|filas?|registros?|records?)\b|.*:$|[*#] ",
    re.IGNORECASE,
)
_ANY_LABEL = re.compile("|".join(f"(?:{form.pattern})" for form in (_TOTAL, _SIGNATURE, _NOTE)), re.IGNORECASE)
_FIGURE = re.compile(r"(?!\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b)[-+Øø]?[.,]?\d\S*(?: \S+){0,2}")
_RULED = re.compile(r"[-=_:+\s]{3,}")


def is_remark(text: str) -> bool:
    """Whether a text starts as a total, a signature or a note does."""
    return bool(_ANY_LABEL.match(text))


def _is_figure(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_FIGURE.fullmatch(cell.strip()))
    return isinstance(cell, float | int | Formatted)


def wordy_rows(grid: Grid, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """Those of the rows that hold no figure. Each column looks only at the rows that the others have left."""
    for column in reversed(range(grid.cells.shape[1])):
        codes, distinct = pd.factorize(grid.cells[rows, column], use_na_sentinel=False)
        rows = rows[~np.array(list(map(_is_figure, distinct)), dtype=bool)[codes]]
    return rows


def _number(cell: object, mark: str) -> float:
    if isinstance(cell, str):
        try:
            return split_quantity(cell, mark)[0]
        except MillauditError:
            return math.nan
    return cell.number if isinstance(cell, Formatted) else cell if isinstance(cell, float | int) else math.nan


def _adds_up(grid: Grid, row: int, columns: list[int], above: NDArray[np.intp], *, mean: bool) -> int:
    """How many figures of a row are the sum, the mean or the count of the rows above, with either decimal mark."""

    def agrees(column: int, mark: str) -> bool:
        codes, distinct = pd.factorize(grid.cells[above, column], use_na_sentinel=False)
        numbers = np.array([_number(cell, mark) for cell in distinct], dtype=float)[codes]
        worked = np.nansum(numbers) / (max(np.count_nonzero(~np.isnan(numbers)), 1) if mean else 1)
        stated = _number(grid.cells[row, column], mark)
        return stated == len(above) or math.isclose(stated, worked, rel_tol=0.005)

    return max(sum(agrees(column, mark) for column in columns) for mark in ".,")


def _is_total(grid: Grid, row: int, label: str, figures: list[int], spans: list[NDArray[np.intp]]) -> bool:
    """A row with figures is a total by its arithmetic, or by a label that is no tag and too few cells for an asset."""
    if not (word := _TOTAL.match(label)):
        return False
    plain, count = bool(_PLAIN_TOTAL.fullmatch(label)), sum(map(bool, grid.texts(row)))
    sparser = any(count < sum(map(bool, grid.texts(other))) for other in spans[-1][-20:])
    if plain and sparser and count == len(figures) + 1:
        return True
    # The sum of one row is that row, which a twin of it would be too.
    spans = [above for above in spans if len(above) >= (1 if plain or sparser else 2)]
    agreeing = max((_adds_up(grid, row, figures, above, mean=bool(word["mean"])) for above in spans), default=0)
    return agreeing == len(figures) or (plain and agreeing > 0 and len(spans[-1]) > 1)


def _is_note(grid: Grid, row: int, tag_column: int, spans: list[NDArray[np.intp]], *, at_end: bool) -> bool:
    """Whether a row is a total, a note or the title of a section. A tag alone is still an asset."""
    texts = grid.texts(row)
    filled = [text for text in texts if text]
    tag = texts[tag_column]
    if not filled or all(_RULED.fullmatch(text) for text in filled):
        return True
    if label := next((text for text in ([tag] if tag else filled) if _ANY_LABEL.match(text)), None):
        figures = [column for column, cell in enumerate(grid.cells[row]) if texts[column] != label and _is_figure(cell)]
        if figures:
            return bool(len(figures) == 1 and _SIGNATURE.match(label)) or _is_total(grid, row, label, figures, spans)
        # "* AC-4" with a designation beside it is an asset that has a footnote.
        return len(filled) == 1 or not re.fullmatch(r"[*#] \S*\d\S*", label)
    if len(filled) == 1:
        merge = grid.merge_at(row, tag_column)
        if not tag:
            return not re.match(r"[-+]?\d", filled[0]) and (at_end or filled[0] == texts[0] or merge is not None)
        return (merge is not None and merge.right > merge.left) or ": " in tag or len(tag.split()) > 3
    return False


def _odd_tags(tags: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Which cells of a column of tags are blank, ruled, or start as a remark does."""
    codes, shapes = by_shape(tags)
    odd = [bool(_ANY_LABEL.match(shape.strip()) or not shape.strip("-=_:+ \xa0")) for shape in shapes]
    return np.array(odd, dtype=bool)[codes]


def find_notes(grid: Grid, rows: NDArray[np.intp], tag_column: int, filled: NDArray[np.bool_]) -> list[int]:
    """Those of a table's rows that are no assets."""
    doubtful = _odd_tags(grid.cells[rows, tag_column]) | (filled[rows].sum(axis=1) == 1)
    sure = rows[~doubtful]
    last_sure = sure.max(initial=-1)
    notes: list[int] = []
    for row in rows[doubtful].tolist():
        # A subtotal sums the rows since the last total or title, and a grand total all of them.
        since, until = np.searchsorted(sure, [notes[-1] if notes else -1, row])
        if _is_note(grid, row, tag_column, [sure[since:until], sure[:until]], at_end=row > last_sure):
            notes.append(row)
    return notes

"""Ditto marks, which stand for the cell above."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.intake.readers.grid import Grid, Unusable, cell_text
from millaudit.intake.tables.headers import known_header

_QUOTES = ('"', "''", "”", "“", "″")  # each is the sign of the inch too
_SIGNS = (*_QUOTES, "„", "〃", "’’", "´´", ",,", "»", '""', '" "', '-"-', '- " -', "-//-", "-''-")
_WORDS = ("idem", "ídem", "idem.", "ídem.", "id.", "íd.", "ditto", "do.", "-do-", "- do -", "igual", "lo mismo", "same")
_PHRASES = ("igual al anterior", "igual que arriba", "idem anterior", "ídem anterior", "same as above", "as above")
# Every way to type them, so that one look-up a cell finds them.
DITTOS = frozenset(
    f"{before}{case(mark)}{after}"
    for mark in (*_SIGNS, *_WORDS, *_PHRASES)
    for case in (str.lower, str.upper, str.title, str.capitalize)
    for before in ("", " ")
    for after in ("", " ", "\xa0")
)


def _repeat_in_column(grid: Grid, rows: NDArray[np.intp], column: int, header: str) -> None:
    cells = grid.cells[rows, column]
    marked = pd.Series(cells, dtype=object).isin(DITTOS).to_numpy()
    others = (cell_text(cell) for cell in pd.unique(cells[~marked]))
    of_units = column > 0 and not known_header(header) and all(units.is_unit(text) for text in others if text)
    for position in np.flatnonzero(marked).tolist():
        mark, above = cells[position].strip(), cells[position - 1] if position else ""
        if above == "" and position and (merge := grid.merge_at(rows[position - 1], column)):
            above = grid.cells[merge.top, merge.left]
        if of_units and mark in _QUOTES and units.factor(cell_text(above), "mm") != units.size("in"):
            # In a column of units it is the inch; under another length it could be either.
            if units.factor(cell_text(above), "mm") or isinstance(above, Unusable):
                above = Unusable("intake.ditto_or_inch", f"{mark}?")
            elif above == "":
                above = mark
        cells[position] = Unusable("intake.ditto_alone", mark) if above == "" else above
    grid.cells[rows, column] = cells


def repeat_dittos(grid: Grid, rows: NDArray[np.intp], headers: list[str]) -> None:
    """Put in the place of each ditto mark among these rows the cell of the row before."""
    if len(rows) and not DITTOS.isdisjoint(grid.cells[rows[0] : rows[-1] + 1].ravel("K").tolist()):
        for column, header in enumerate(headers):
            if not DITTOS.isdisjoint(grid.cells[rows, column].tolist()):
                _repeat_in_column(grid, rows, column, header)

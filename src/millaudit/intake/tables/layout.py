"""Finding the tables in a grid: their headers, their rows of assets, and what is only a title or a note."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.names import fold, tidy
from millaudit.intake.readers.grid import Grid
from millaudit.intake.tables.distinct import by_shape
from millaudit.intake.tables.dittos import repeat_dittos
from millaudit.intake.tables.headers import any_names_one_of, bare_unit, known_header, names_one_of, stated_units
from millaudit.intake.tables.note_rows import find_notes, wordy_rows
from millaudit.intake.tables.panels import split_panels

_ROWS_SEARCHED = 200
_UNIT_ROW_LABELS = {"", "unidad", "unidades", "unit", "units", "texto", "text"}


@dataclass(frozen=True)
class Heading:
    """All that stands over a column."""

    column: int
    own: str
    group: str = ""  # the cell above, or the one that spans it
    below: str = ""  # a second line, or a unit
    titles: tuple[str, ...] = ()  # every cell higher up that spans it, nearest first

    @property
    def shown(self) -> str:
        return " ".join(dict.fromkeys(part for part in (self.own, self.below) if part)) or self.group


@dataclass
class Block:
    """One table of a grid. A header that is repeated or changed further down starts another."""

    grid: Grid
    header_row: int
    tag_column: int
    headings: list[Heading]
    titles: list[str]
    rows: NDArray[np.intp]
    skipped: list[int] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)  # the titles and notes of the tables at its side
    tag_columns: tuple[int, ...] = ()  # those that make the tag, where no column is headed as one
    tag_mapped: bool = False  # whether the plant's settings name them
    areas: dict[int, str] = field(default_factory=dict)  # by the row that heads each


def _tag_column(texts: list[str], tag_headers: frozenset[str]) -> int | None:
    """Where the tag's header is, if this row is a header. "Código:" belongs to a form's title block."""
    named = [c for c, text in enumerate(texts) if text and names_one_of(text, tag_headers)]
    form = bool(named) and texts[named[0]].endswith(":") and not all(t.endswith(":") for t in texts if t)
    return named[0] if named and not form else None


def _spread(grid: Grid, row: int, tag_column: int) -> list[str]:
    """A row above the header, each cell repeated over the columns that it stands for."""
    texts = grid.texts(row)
    filled = [column for column, text in enumerate(texts) if text]
    if len(filled) == 1 and filled[0] <= tag_column:
        return [texts[filled[0]]] * len(texts)
    for start, stop in zip(filled, [*filled[1:], len(texts)], strict=False):
        if merge := grid.merge_at(row, start):
            stop = min(merge.right + 1, stop)
        elif bare_unit(texts[start]) or grid.merges:
            continue
        texts[start:stop] = [texts[start]] * (stop - start)
    return texts


def _continues_header(texts: list[str], tag_column: int, *, timed: bool) -> bool:
    """Whether the row under a header is more of it: units, or the second line of two."""
    labelled = fold(texts[tag_column]) in _UNIT_ROW_LABELS or (timed and bare_unit(texts[tag_column]))
    if not labelled or any(re.fullmatch(r"[-+]?[\d.,]+", t) for t in texts):
        return False
    rest = [text for column, text in enumerate(texts) if text and column != tag_column]
    return any(map(bare_unit, rest)) or (not texts[tag_column] and len(rest) > 1)


def _block(grid: Grid, above: list[int], header: int, tag_column: int, body: NDArray[np.intp], timed: bool) -> Block:
    own = grid.texts(header)
    below = [""] * len(own)
    for _ in range(2):
        if len(body) and _continues_header(more := grid.texts(body[0]), tag_column, timed=timed):
            more[tag_column] = (timed and bare_unit(more[tag_column])) or ""
            below = [tidy(f"{a} {b}") if fold(b) or bare_unit(b) else a for a, b in zip(below, more, strict=True)]
            body = body[1:]
    for column in range(1, len(own)):
        merge = grid.merge_at(header, column)
        if merge and merge.top == header:
            own[column] = own[merge.left]
        elif not own[column] and below[column] and below[column - 1] and not bare_unit(below[column]):
            own[column] = own[column - 1]
    spread = [_spread(grid, row, tag_column) for row in reversed(above)]
    nearest = grid.texts(above[-1]) if above and above[-1] == header - 1 else None
    headings = []
    for column, text in enumerate(own):
        # Over a blank header only a cell of that very column counts: one merged downwards, as a rule.
        group = "" if nearest is None else spread[0][column] if text else nearest[column]
        titles = tuple(row[column] for row in spread if row[column])
        headings.append(Heading(column, text, group, below[column], titles))
    titles_found = [text for row in reversed(above) for text in grid.texts(row) if text]
    return Block(grid, header, tag_column, headings, titles_found, body)


def _later_headers(
    grid: Grid, first: list[str], rows: NDArray[np.intp], column: int, tags: frozenset[str]
) -> list[int]:
    codes, shapes = by_shape(grid.cells[rows, column])
    rows = rows[np.array([not shape[-1:].isdigit() for shape in shapes], dtype=bool)[codes]]
    codes, distinct = pd.factorize(grid.cells[rows, column])
    named = [code for code, cell in enumerate(distinct) if known_header(cell) or fold(cell) in tags]
    # A table that is shifted sideways has anything, or nothing, in the column of the first one's tags.
    unnumbered = wordy_rows(grid, rows)
    in_place = set(rows[np.isin(codes, named)].tolist())
    return [
        row
        for row in sorted(in_place.union(unnumbered.tolist()))
        if (row in in_place or any(isinstance(cell, str) and names_one_of(cell, tags) for cell in grid.cells[row]))
        and _tag_column(texts := grid.texts(row), tags) is not None
        and (texts == first or sum(map(known_header, texts)) >= min(2, sum(map(bool, texts)) + (row not in in_place)))
    ]


def find_blocks(grid: Grid, tag_headers: Collection[str], *, timed: bool = False) -> list[Block]:
    """The tables of a grid; none if no row has a header for the tag.

    Tables side by side each get a grid of their own, in which every cell keeps its place.
    If `timed`, the rows go by a time in the tag's place, and that column may have a unit too.
    """
    tag_headers = frozenset(tag_headers)
    filled = np.asarray(grid.cells != "", dtype=bool)
    rows = np.flatnonzero(filled.any(axis=1))
    naming = (row for row in rows[:_ROWS_SEARCHED].tolist() if any_names_one_of(grid.cells[row].tolist(), tag_headers))
    starts = [row for row in naming if _tag_column(grid.texts(row), tag_headers) is not None]
    if not starts:
        return []
    # A form's own "Código | FR-01" above the table is no header: it names next to nothing else.
    known = {row: sum(map(known_header, grid.cells[row])) for row in starts}
    first = next(row for row in starts if known[row] == max(known.values()) or 2 * known[row] > filled[row].sum())
    column = _tag_column(grid.texts(first), tag_headers) or 0
    headers = [first, *_later_headers(grid, grid.texts(first), rows[rows > first], column, tag_headers)]
    if panels := split_panels(grid, filled, headers, lambda texts: _tag_column(texts, tag_headers)):
        return _blocks_of_panels(panels, tag_headers, timed)

    blocks: list[Block] = []
    above = rows[rows < first].tolist()
    for header, stop in zip(headers, [*headers[1:], len(grid.cells)], strict=True):
        column = _tag_column(grid.texts(header), tag_headers) or 0
        block = _block(grid, above, header, column, rows[(rows > header) & (rows < stop)], timed)
        # The same header again keeps the units and titles that stood with it the first time.
        repeated = blocks and [h.own for h in block.headings] == [h.own for h in blocks[-1].headings]
        if repeated and not any(h.below or stated_units(" ".join(h.titles)) for h in block.headings):
            block.headings, block.titles = blocks[-1].headings, [*block.titles, *blocks[-1].titles]
        # What stands just above the next header without being an asset is that header's title.
        above = []
        while stop < len(grid.cells) and len(block.rows) and _is_title(grid, block, block.rows[-1], filled):
            above.insert(0, int(block.rows[-1]))
            block.rows = block.rows[:-1]
        notes = find_notes(grid, block.rows, column, filled)
        block.skipped = [row for row in notes if any(map(fold, grid.texts(row)))]
        block.rows = block.rows[~np.isin(block.rows, notes)]
        repeat_dittos(grid, block.rows, [heading.own for heading in block.headings])
        blocks.append(block)
    return blocks


def _blocks_of_panels(panels: list[Grid], tag_headers: frozenset[str], timed: bool) -> list[Block]:
    blocks = [block for panel in panels for block in find_blocks(panel, tag_headers, timed=timed)]
    for panel in panels:
        fill_merged(panel)
    for block in blocks:
        for other in blocks:
            if other.grid is not block.grid:
                block.beside += [*other.titles, *(text for row in other.skipped for text in other.grid.texts(row))]
    return blocks


def _is_title(grid: Grid, block: Block, row: int, filled: NDArray[np.bool_]) -> bool:
    texts = grid.texts(row)
    tag = texts[block.tag_column]
    if filled[row].sum() == 1:
        return not re.search(r"\d", tag) or len(tag.split()) > 3
    return not tag and not any(re.match(r"[-+]?\d", text) for text in texts)


def fill_merged(grid: Grid) -> None:
    """Give every cell of a merged range its value, as the person who merged it sees it."""
    height, width = grid.cells.shape
    for merge in grid.merges:
        if merge.top < height and merge.left < width:
            grid.cells[merge.top : merge.bottom + 1, merge.left : merge.right + 1] = grid.cells[merge.top, merge.left]

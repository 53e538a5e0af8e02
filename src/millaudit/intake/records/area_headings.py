"""The rows that name an area for the machines below them: "1. EVAPORACIÓN"."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from millaudit.intake.readers.grid import cell_text
from millaudit.intake.records.labels import means
from millaudit.intake.tables.headers import stated_units
from millaudit.intake.tables.layout import Block
from millaudit.intake.tables.note_rows import is_remark
from millaudit.schema.record_terms import Terms

_NUMBERING = re.compile(r"^(?:\d{1,2}(?:\.\d{1,2})*|[IVX]{1,4}|[A-Z])\s?[.)-]+\s+|^\d{1,2}(?:\.\d{1,2})*\s+(?=\D{4})")
_MOST_WORDS = 7


def _area(text: str, terms: Terms) -> str:
    """The area that a heading names; nothing if it is a note."""
    label, _, name = text.partition(":")
    if name.strip() and (means(label, "area", terms) or means(label, "place", terms)):
        return name.strip()
    text = _NUMBERING.sub("", text.strip("-=*_: "))
    wordy = re.search(r"[^\W\d]{4}", text) and len(text.split()) <= _MOST_WORDS
    return text if wordy and ":" not in text and not is_remark(text) and not stated_units(text) else ""


def _shape(tag: str) -> str:
    return re.sub(r"[^\W\d]+(?: [^\W\d]+)*", "a", re.sub(r"\d+", "1", tag))


def _lone_headings(block: Block, terms: Terms) -> list[int]:
    """The rows with nothing but a text in the tag's column, where that text is unlike the tags around it."""
    cells, rows = block.grid.cells, block.rows
    filled = block.grid.filled(rows)
    lone = (filled.sum(axis=1) == 1) & filled[:, block.tag_column]
    if not lone.any() or lone.all():
        return []
    tags = list(map(cell_text, cells[rows[~lone][:2000], block.tag_column]))
    shapes, capitals = set(map(_shape, tags)), any(map(str.isupper, tags))
    texts = ((row, cell_text(cells[row, block.tag_column])) for row in rows[lone].tolist() if row < rows[~lone][-1])
    return [
        row for row, text in texts if _area(text, terms) and (_shape(text) not in shapes or text.isupper() > capitals)
    ]


def with_areas(blocks: list[Block], terms: Terms) -> list[Block]:
    """The blocks with their `areas`, and without the rows that name them."""
    headers = [[heading.own for heading in block.headings] for block in blocks]
    result = []
    for block, header in zip(blocks, headers, strict=True):
        lone, areas = _lone_headings(block, terms), {}
        # Where one header is repeated, the line above it tells its tables apart.
        above = block.grid.texts(block.header_row - 1) if block.header_row and headers.count(header) > 1 else []
        if len(own := set(filter(None, above))) == 1 and len({tuple(other.titles[:1]) for other in blocks}) > 1:
            areas[block.header_row - 1] = _area(own.pop(), terms)
        for row in sorted([*lone, *block.skipped]):
            if len(texts := set(filter(None, block.grid.texts(row)))) == 1 and row < block.rows.max(initial=-1):
                areas[row] = _area(texts.pop(), terms)
        rows = block.rows[~np.isin(block.rows, lone)] if lone else block.rows
        result.append(replace(block, rows=rows, areas={row: area for row, area in areas.items() if area}))
    return result


def area_cells(block: Block) -> NDArray[np.object_]:
    """For each row, the area of the last heading above it."""
    return np.array(["", *block.areas.values()], dtype=object)[np.searchsorted(list(block.areas), block.rows)]

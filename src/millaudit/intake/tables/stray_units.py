"""Units that a sheet mentions and that may be meant for a column of bare numbers. Guessing could give a wrong pass."""

import re
from collections.abc import Iterator

import pandas as pd

from millaudit.common import units
from millaudit.common.messages import Message
from millaudit.common.names import fold
from millaudit.intake.readers.grid import Problem, cell_text
from millaudit.intake.tables.columns import Column
from millaudit.intake.tables.headers import bare_unit, known_header, stated_units
from millaudit.intake.tables.layout import Block
from millaudit.intake.tables.withdrawn import REMARK_HEADERS

# Spellings of units that are everyday words or abbreviations too, and so say nothing unless "en" or brackets mark them.
_EVERYDAY = {"in", "mil", "pie", "min", "dan", "bar", "pa", "um", "ms", "rev", "rad", "sec", "seg", "tc", "mt", "''"}
_EVERYDAY |= {"second", "segundo", "foot", "hora", "hour", "ciclos", "grado", "mca", "lt", "gl", "kilo", "ton"}
_MULTIPLE = re.compile(
    r"\b(?:en (?:miles|cientos)|in (?:thousands|hundreds))\b|(?<![^\s(])(?<!\d )[x×] ?1[.,]?000\b", re.I
)


def mentioned_units(text: str) -> list[str]:
    """The units that a text speaks of: "Cargas: kgf". One after a number ("Molino de 36 pulg") is that number's."""
    found = stated_units(text) + _MULTIPLE.findall(text)
    parts = [part.strip(".") for part in re.split(r"[\s,;:=()\[\]]+", text[:2000])]
    position = 0
    while position < len(parts):
        phrases = (" ".join(parts[position : position + size]) for size in (3, 2, 1))
        phrase = next((phrase for phrase in phrases if units.is_unit(phrase)), "")
        counted = position > 0 and parts[position - 1][-1:].isdigit() and f"{parts[position - 1]} {phrase}" in text
        if len(phrase) > 1 and phrase.lower() not in _EVERYDAY and not counted:
            found.append(phrase)
        position += phrase.count(" ") + 1
    return found


def _contradicts(mention: str, column: Column) -> bool:
    assert column.field is not None
    unit = column.field.unit
    if (scale := units.factor(mention, unit)) is None:
        return units.is_unconverted(mention, unit) or bool(_MULTIPLE.fullmatch(mention))
    return scale != units.factor(column.unit or unit, unit)


def _around(block: Block) -> list[str]:
    """The texts about a table that belong to none of its columns in particular."""
    grid = block.grid
    groups = {heading.group for heading in block.headings if heading.group}
    # A unit over some columns, in brackets or in a merged cell, is theirs alone.
    own = {text for text in groups if bare_unit(text) or (stated_units(text) and (text[-1] in ")]" or grid.merges))}
    own -= {text for text in own if all(heading.group == text for heading in block.headings)}
    notes = (text for row in block.skipped for text in grid.texts(row))
    comments = (text for (row, _), text in grid.marks.comments.items() if row < block.header_row)
    titles = (text for text in block.titles if text not in own)
    return [*titles, *notes, *comments, *block.beside, *grid.marks.remarks, grid.sheet or ""]


def _units_within(block: Block, columns: list[Column]) -> list[str]:
    """The units that a note sets from within the table: alone in a row, or in a margin or a column of remarks."""
    cells, filled = block.grid.cells, block.grid.filled(block.rows)
    lone = filled.sum(axis=1) == 1
    texts = set(cells[block.rows[lone]][filled[lone]].tolist())
    for column in columns:
        if column.field is None and (not column.header or fold(column.header) in REMARK_HEADERS):
            texts.update(cells[block.rows, column.position].tolist())
    texts |= {
        heading.own
        for heading in block.headings
        if not filled[:, heading.column].any() and not known_header(heading.own)
    }
    said = (text for text in texts if isinstance(text, str) and (" en " in text.lower() or " in " in text.lower()))
    return sorted({unit for text in said for unit in stated_units(text) if unit.lower() not in _EVERYDAY})


def stray_units(block: Block, columns: list[Column], bare: list[Column]) -> Iterator[tuple[Column, Problem]]:
    """The columns for which the sheet mentions another unit than they would be read in.

    For the `bare` ones that is any title, note or comment, or a neighbour's column of units; for the others, a comment.
    """
    grid = block.grid
    noted = [unit for text in dict.fromkeys(_around(block)) if text for unit in mentioned_units(text)] if bare else []
    noted += _units_within(block, columns) if bare else []
    last = block.rows.max(initial=block.header_row)
    for column in columns:
        if column.field is None or not column.field.unit or not (column in bare or column.unit):
            continue
        mentioned = [
            unit
            for (row, position), text in grid.marks.comments.items()
            if position == column.position and block.header_row <= row <= last
            for unit in mentioned_units(text)
        ]
        if column in bare:
            mentioned += noted
            shared = next((other.unit_column for other in columns if other.position == column.position + 1), None)
            if shared is not None:
                mentioned += map(cell_text, pd.unique(grid.cells[block.rows, shared]))
        if other := next((unit for unit in mentioned if _contradicts(unit, column)), None):
            key = "intake.stray_unit" if column in bare else "intake.comment_unit"
            said = Message(key, header=column.header, unit=other, default=column.unit or column.field.unit)
            yield column, Problem(grid.place(block.header_row, column.position, column.header), said)

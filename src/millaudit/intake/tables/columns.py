"""Which field and unit each of a table's columns holds."""

import dataclasses
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.messages import LANGUAGES, Message, Translatable, located, suggestion
from millaudit.common.names import fold, words
from millaudit.common.places import column_letter
from millaudit.intake.readers.grid import Problem, cell_text
from millaudit.intake.tables.headers import bare_unit, match, readings, stated_units
from millaudit.intake.tables.layout import Block, Heading
from millaudit.intake.tables.vocabulary import OWN_COLUMN, Vocabulary
from millaudit.schema.inventory import extra_name
from millaudit.schema.kinds import Field, Kind

# A header that starts so is a column of the plant's own, whatever follows.
OWN_PREFIX = f"{OWN_COLUMN}."
# The columns that our own workbooks add for people to read. A load passes over them.
REASON = Message("intake.reason_column")
SETTLES = Message("records.settles_column")


@dataclass(frozen=True)
class Column:
    position: int
    header: str
    name: str
    field: Field | None  # None for a column of the plant's own
    unit: str = ""
    unit_column: int | None = None  # the next column, where each row gives its own unit
    # What was drawn from the column's cells, one for each row of the block, where that is not the cells themselves.
    cells: NDArray[np.object_] | None = dataclasses.field(default=None, compare=False)
    either_unit: tuple[str, ...] = ()  # the units that a bare number may be in, which make it a range
    least_bare: float | None = None  # a bare number under this is taken to have lost its unit
    doubted_by: str = ""  # a unit elsewhere in the table, beside which bare numbers cannot be trusted


@dataclass
class Columns:
    found: list[Column] = dataclasses.field(default_factory=list)
    refused: list[Column] = dataclasses.field(default_factory=list)  # each for one of the problems
    problems: list[Problem] = dataclasses.field(default_factory=list)
    notices: list[Translatable] = dataclasses.field(default_factory=list)


def without_unit(text: str) -> tuple[str, str]:
    """A header's name and its unit, where the unit is unmistakable: in brackets, or the whole of it."""
    if unit := bare_unit(text):
        return "", unit
    first = readings(text)[0]
    return (first.name, first.unit) if first.unit else (text, "")


def match_heading(heading: Heading, known: Mapping[str, Field]) -> tuple[Field, str] | None:
    """The field of a heading, from its lines together where they name one, else from its own."""
    (own, own_unit), (below, below_unit) = without_unit(heading.own), without_unit(heading.below)
    group, group_unit = without_unit(heading.group)
    pairs = [(own, below), (below, own)] if below else [(group, own), (own, group)] if group else []
    alone = [heading.own, below] if own else [heading.below, heading.group]
    if below and match(own, known) and not match(below, known):
        # "ancho" over "varas": a second line that names nothing must be a unit, which may then be refused.
        below_unit = below_unit or below
    for header in [*(f"{a} {b}" for a, b in pairs), *alone]:
        if found := match(header, known):
            joined = header not in alone
            unit = found[1] or own_unit or (without_unit(heading.below)[1] if joined else below_unit)
            return found[0], unit or (group_unit if joined and not below else "")
    return None


def unit_from_above(heading: Heading, unit: str) -> str:
    for title in heading.titles:
        stated = [own] if (own := bare_unit(title)) else stated_units(title)
        if fitting := [spelling for spelling in stated if units.factor(spelling, unit)]:
            return fitting[0]
    return ""


def _own_column(heading: Heading, kind: Kind, block: Block, notices: list[Translatable]) -> Column:
    if heading.own.startswith(OWN_PREFIX) and (name := extra_name(heading.own.removeprefix(OWN_PREFIX))):
        return Column(heading.column, heading.shown, name, None)
    name, unit = without_unit(heading.own or heading.group)
    below, below_unit = without_unit(heading.below)
    name = f"{name} {below}".strip() or heading.shown
    spellings = {s.lower(): s for column in kind.columns.values() for s in column.spellings}
    # "Carga axial estimada" is no misspelling, but it holds a field's whole name.
    numeric = (s for column in kind.fields.values() if column.numeric for s in column.spellings)
    held = max((s for s in numeric if f" {' '.join(words(s))} " in f" {' '.join(words(name))} "), key=len, default=name)
    if hint := suggestion(name.lower(), spellings, cutoff=0.75) or suggestion(held.lower(), spellings, cutoff=1):
        place = block.grid.place(block.header_row, heading.column, heading.shown)
        notices.append(located(place, Message("intake.near_miss", hint=hint)))
    name = extra_name(name) or f"column_{column_letter(heading.column).lower()}"
    return Column(heading.column, heading.shown, name, None, unit or below_unit)


def holds_units_of(previous: Column | None, position: int, block: Block) -> bool:
    """Whether a column gives, row by row, the unit of the one on its left: `4 | pulg`."""
    if previous is None or previous.field is None or previous.position != position - 1:
        return False
    texts = [text for cell in pd.unique(block.grid.cells[block.rows, position])[:50] if (text := cell_text(cell))]
    fitting = [text for text in texts if previous.field.unit and units.factor(text, previous.field.unit)]
    return 2 * len(fitting) >= len(texts) > 0


def _by_unit_alone(heading: Heading, block: Block, known: Mapping[str, Field]) -> tuple[Field, str] | None:
    """A column headed `HP` or `RPM` is the kind's only power or speed, unless another column is."""
    if heading.below or not (unit := bare_unit(heading.own)):
        return None
    fitting = {field for field in known.values() if field.unit in ("kW", "rpm") and units.factor(unit, field.unit)}
    rivals = [other for other in block.headings if other is not heading]
    if len(fitting) != 1 or any((found := match_heading(other, known)) and found[0] in fitting for other in rivals):
        return None
    return fitting.pop(), unit


def map_columns(block: Block, kind: Kind, vocabulary: Vocabulary, own: Container[int] = ()) -> Columns:
    """The columns at the positions `own` are the plant's own, whatever their headers say."""
    result = Columns()
    taken: dict[tuple[str, bool], Column] = {}
    for heading in block.headings:
        place = block.grid.place(block.header_row, heading.column, heading.shown)
        if any(heading.own == ours.text(lang) for ours in (REASON, SETTLES) for lang in LANGUAGES):
            continue
        previous = result.found[-1] if result.found else None
        known = {} if heading.column in own else vocabulary.headers[kind.name]
        found = match_heading(heading, known)
        repeats = found is None or (previous is not None and previous.field is found[0])
        if previous and repeats and holds_units_of(previous, heading.column, block):
            result.found[-1] = replace(previous, unit_column=heading.column)
            continue
        found = found or _by_unit_alone(heading, block, known)
        empty = not found and not (block.grid.cells[block.rows, heading.column] != "").any()
        if found:
            declared, unit = found
            if not declared.numeric or (not declared.unit and not units.is_unit(unit)):
                unit = ""
            elif unit and units.factor(unit, declared.unit) is None:
                key = "intake.wrong_header_unit" if declared.unit else "intake.header_takes_no_unit"
                result.problems.append(Problem(place, Message(key, text=unit, unit=declared.unit)))
                result.refused.append(Column(heading.column, heading.shown, declared.name, None))
                continue
            elif not unit and declared.unit and (unit := unit_from_above(heading, declared.unit)):
                result.notices.append(located(place, Message("intake.unit_from_title", unit=unit)))
            unit = unit or vocabulary.units.get((kind.name, fold(heading.own)), "")
            column = Column(heading.column, heading.shown, declared.name, declared, unit)
        elif heading.own or heading.below or (heading.group and not empty):
            column = _own_column(heading, kind, block, [] if heading.column in own else result.notices)
        elif empty:
            continue
        else:
            result.notices.append(located(place, Message("intake.no_header")))
            column = Column(heading.column, "", f"column_{column_letter(heading.column).lower()}", None)
        if twin := taken.get((column.name, column.field is None)):
            if column.field is not None:
                message = Message("intake.two_columns", field=column.name, other=column_letter(twin.position))
                result.problems.append(Problem(place, message))
                result.refused.append(replace(column, field=None))
                continue
            column = replace(column, name=f"{column.name}_{column_letter(heading.column).lower()}")
        taken[column.name, column.field is None] = column
        result.found.append(column)
    return result

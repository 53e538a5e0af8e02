"""Reading files, one way: grids, then tables of one kind each, then typed values."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from millaudit.common.blanks import blanks
from millaudit.common.files import StrPath
from millaudit.common.messages import Message, MillauditError
from millaudit.common.names import tidy
from millaudit.intake.readers.containers import FoundFile, find_files, read_grids
from millaudit.intake.readers.grid import Problem
from millaudit.intake.readings.file_conventions import settle_conventions
from millaudit.intake.readings.reading_layouts import find_readings
from millaudit.intake.readings.reading_table import ReadingTable
from millaudit.intake.records.sheet_tables import SheetReader, no_inventory
from millaudit.intake.tables.review import review_sheet
from millaudit.intake.tables.table import Batch, Progress, Table
from millaudit.intake.tables.typed_values import parse_tables
from millaudit.intake.tables.vocabulary import Vocabulary
from millaudit.schema.inventory import DEFAULT_PLANT
from millaudit.schema.kinds import Kind


@dataclass(frozen=True)
class ReadOptions:
    plant: str | None = None
    kind: Kind | None = None
    decimal: str | None = None
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    progress: Progress = lambda message: None
    dates: str | None = None  # the order of day, month and year
    of_readings: bool = False  # whatever its name, a table with dates is one of readings


def _fill_identity(table: Table, plant: str | None) -> None:
    blank = pd.Series(None, index=table.values.index, dtype=object)
    table.values["plant"] = table.values.get("plant", blank).fillna(tidy(plant or "") or DEFAULT_PLANT)
    table.values["tag"] = table.values.get("tag", blank)
    for row in table.values.index[blanks(table.values["tag"].to_numpy())].tolist():
        if not table.is_faulty(row, table.block.tag_column):
            table.fault(row, "tag", Message("intake.no_tag"))


def _doubt_tags(table: Table, batch: Batch) -> None:
    """Where a name or a number stood in for the tag and fails to tell the machines apart, say how to mend that."""
    guessed = table.block.tag_columns and not table.block.tag_mapped and not table.part
    if guessed and table.values[["plant", "tag"]].dropna().duplicated().any():
        grid = table.block.grid
        batch.hints.append(Problem(grid.place(), Message("records.tags_repeat", path=grid.file)))


def _read_file(found: FoundFile, options: ReadOptions, batch: Batch) -> None:
    known_problems, known_unread = len(batch.problems), len(batch.unread)
    options.progress(Message("intake.reading", file=found.path))
    grids = read_grids(found.path)
    alone = sum(bool(grid.cells.size) for grid in grids) == 1
    reader, emptied = SheetReader(options.kind, options.vocabulary, batch), False
    readings: list[ReadingTable] = []
    for grid in grids:
        if_read, left_out = review_sheet(grid, options.vocabulary)
        batch.notices += left_out
        if left_out and not (grid.cells != "").any():
            emptied = True
            continue
        try:
            own = [] if options.kind else find_readings(grid, options.vocabulary, told=options.of_readings, alone=alone)
            readings += own
            if own or reader.add_sheet(grid, alone=alone):
                batch.notices += if_read
        except MillauditError as error:
            batch.problems += error.problems
    tables = reader.finish()
    if not tables and not readings and not emptied and found.named and len(batch.problems) == known_problems:
        batch.problems.append(no_inventory(str(found.path), batch.unread[known_unread:]))
    parse_tables(tables, options.decimal, batch, options.progress)
    for table in tables:
        _fill_identity(table, options.plant)
        _doubt_tags(table, batch)
    batch.tables += tables
    if readings:
        settle_conventions(readings, options.decimal, (options.dates, options.vocabulary.dates), batch.notices)
        batch.readings += readings


def read_tables(paths: Iterable[StrPath], options: ReadOptions) -> Batch:
    batch = Batch()
    paths = list(paths)
    for found in find_files(paths, batch.notices):
        try:
            _read_file(found, options, batch)
        except MillauditError as error:
            batch.problems += error.problems
    if not batch.tables and not batch.readings and not batch.problems:
        batch.problems += batch.notices  # they say what was passed over, and why
        batch.problems.append(no_inventory(", ".join(map(str, paths)), batch.unread))
    return batch

"""Opening a catalog, and moving whole frames in and out of it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Integer, Table, func, select, update

from millaudit.catalog import revisions
from millaudit.catalog.address import Address, address
from millaudit.catalog.connecting import connect
from millaudit.common.arrays import listed
from millaudit.common.files import StrPath, file_error
from millaudit.common.messages import refuse

DEFAULT_CATALOG = "millaudit.db"
_IDS_AT_ONCE = 10_000  # well under what either database takes in one statement
_ROWS_AT_ONCE = 20_000
_SQLITE_VARIABLES = 999  # in one statement, in the oldest builds


def _has_content(path: Path) -> bool:
    return path.exists() and (path.is_dir() or path.stat().st_size > 0)


def stored_revision(place: Address) -> str | None:
    """None if there is no catalog yet. Nothing is created or changed."""
    try:
        if place.path and not _has_content(place.path):
            return None
    except OSError as error:
        raise file_error(str(place), error) from error
    with connect(place) as connection:
        return revisions.revision_of(connection, place)


def holds_catalog(db: StrPath | Address) -> bool:
    return stored_revision(address(db)) is not None


def bring_up_to_date(place: Address, revision: str | None, *, from_models: bool = False) -> Path | None:
    """Create a catalog, by its migrations or `from_models`, or back one up and migrate it. Gives the backup."""
    from millaudit.catalog.copying import copy_to_file

    backup = None
    if revision is not None:
        backup = Path(f"{place.path or place.name}.{revision}.bak")
        copy_to_file(place, backup)
    elif place.path:
        try:
            place.path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(place.path, error) from error
    with connect(place, write=True, foreign_keys=False) as connection:
        # Another job may have made it while this one waited for its turn.
        if from_models and revisions.revision_of(connection, place) is None:
            revisions.create_latest(connection)
        else:
            revisions.migrate(connection, place)
    return backup


@contextmanager
def transaction(db: StrPath | Address, *, write: bool = False, create: bool = False) -> Iterator[Connection]:
    """One transaction on a catalog at the current revision: all of it is stored, or none."""
    place = address(db)
    revision = stored_revision(place)
    if revision is None and not create:
        raise refuse("catalog.none_yet", path=place)
    if revision != revisions.REVISIONS[-1]:
        bring_up_to_date(place, revision, from_models=True)
    with connect(place, write=write) as connection:
        yield connection


def read_frame(connection: Connection, query: Any) -> pd.DataFrame:
    """Every column as objects, straight from the driver: for queries of numbers, texts and bytes."""
    with connection.execute(query) as result:
        names, cursor = list(result.keys()), result.cursor
        lots = iter(lambda: cursor.fetchmany(_ROWS_AT_ONCE), [])
        cells = np.fromiter(chain.from_iterable(chain.from_iterable(lots)), dtype=object)
    return pd.DataFrame(cells.reshape(-1, len(names)), columns=names, dtype=object, copy=False)


def _insert_sqlite(cursor: Any, table: str, columns: dict[str, "pd.Series[Any]"]) -> None:
    """sqlite3 binds None and bytes by a slow path, so a blank goes as NaN, which is stored as NULL, and bytes as
    a bytearray. A statement takes many rows, since starting one costs as much as storing a row."""
    columns = {name: values for name, values in columns.items() if values.notna().any()}
    cells = np.column_stack([values.to_numpy(dtype=object, na_value=np.nan) for values in columns.values()])
    for position in (position for position, cell in enumerate(cells[0]) if isinstance(cell, bytes)):
        cells[:, position] = np.fromiter(map(bytearray, cells[:, position]), object, len(cells))
    each = _SQLITE_VARIABLES // len(columns)
    whole = len(cells) - len(cells) % each
    for rows, count in ((cells[:whole], each), (cells[whole:], 1)):
        marks = ", ".join([f"({', '.join('?' * len(columns))})"] * count)
        lots = rows.reshape(-1, count * len(columns)).tolist()
        cursor.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES {marks}", lots)


def _insert_postgresql(cursor: Any, table: str, columns: dict[str, "pd.Series[Any]"]) -> None:
    with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN") as copy:
        for row in zip(*map(listed, columns.values()), strict=True):
            copy.write_row(row)


def insert_frame(connection: Connection, table: Table, frame: pd.DataFrame) -> None:
    """Insert every row through the driver itself, which skips SQLAlchemy's work per row."""
    quote = connection.dialect.identifier_preparer.quote
    insert = _insert_sqlite if connection.dialect.name == "sqlite" else _insert_postgresql
    if insert is _insert_postgresql:  # SQLite turns 3.0 into 3 by itself
        frame = frame.astype({name: "Int64" for name in frame if isinstance(table.c[str(name)].type, Integer)})
    with closing(connection.connection.cursor()) as cursor:
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            lot = frame.iloc[first : first + _ROWS_AT_ONCE]
            insert(cursor, quote(table.name), {quote(str(name)): values for name, values in lot.items()})


def in_lots(ids: list[int]) -> Iterator[list[int]]:
    return (ids[first : first + _IDS_AT_ONCE] for first in range(0, len(ids), _IDS_AT_ONCE))


def close_rows(connection: Connection, end: Any, ids: list[int], at: int) -> None:
    """End the intervals with these ids, by setting their column `end`."""
    for lot in in_lots(ids):
        connection.execute(update(end.table).where(end.table.c.id.in_(lot)).values({end.name: at}))


def new_ids(connection: Connection, table: Table, count: int) -> range:
    """Free ids, which stay free because a writing transaction holds the catalog's lock."""
    first = (connection.scalar(select(func.max(table.c.id))) or 0) + 1
    return range(first, first + count)

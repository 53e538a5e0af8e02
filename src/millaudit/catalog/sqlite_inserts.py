"""Many rows into a table of SQLite, through the driver's own cursor and within its transaction."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common.blanks import blanks

_VARIABLES = 999  # in one statement, in the oldest builds
_STATEMENTS_AT_ONCE = 10  # so few rows stay in the processor's cache until they are bound


@contextmanager
def indexed_afterwards(cursor: Any, table: str) -> Iterator[None]:
    """An empty table's indexes are made again once it is filled, since one sort is quicker than a search a row.

    A unique index still refuses twins. After any error the transaction is rolled back, which restores them all.
    """
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL"
    empty = not cursor.execute(f'SELECT 1 FROM "{table}" LIMIT 1').fetchall()
    indexes = cursor.execute(query, (table,)).fetchall() if empty else []
    for name, _ in indexes:
        cursor.execute('DROP INDEX "{}"'.format(name.replace('"', '""')))
    yield
    for _, statement in indexes:
        cursor.execute(statement)


def _bound(values: NDArray[Any], blank: NDArray[np.bool_]) -> NDArray[Any]:
    """sqlite3 binds None and bytes by a slow path, so a blank goes as NaN, which is stored as NULL, and bytes as
    a bytearray."""
    if values.dtype != object:
        return values
    if isinstance(values[0], bytes):
        return np.fromiter(map(bytearray, values), object, len(values))
    return np.where(blank, np.array(np.nan, dtype=object), values) if blank.any() else values


def insert_rows(cursor: Any, table: str, columns: Mapping[str, NDArray[Any]]) -> None:
    """A statement takes many rows, since starting one costs as much as storing a row. The names are quoted."""
    masks = {name: blanks(values) for name, values in columns.items()}
    names = [name for name, blank in masks.items() if not blank.all()]
    count, each = len(columns[names[0]]), _VARIABLES // len(names)
    for first in range(0, count, each * _STATEMENTS_AT_ONCE):
        lot = slice(first, min(first + each * _STATEMENTS_AT_ONCE, count))
        cells = np.empty((lot.stop - first, len(names)), dtype=object)
        for position, name in enumerate(names):
            cells[:, position] = _bound(columns[name][lot], masks[name][lot])
        whole = len(cells) - len(cells) % each
        for rows, size in ((cells[:whole], each), (cells[whole:], 1)):
            if len(rows):
                marks = ", ".join([f"({', '.join('?' * len(names))})"] * size)
                statement = f"INSERT INTO {table} ({', '.join(names)}) VALUES {marks}"
                cursor.executemany(statement, rows.reshape(-1, size * len(names)).tolist())

"""Opening a catalog, and moving whole frames in and out of it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, Integer, Table, func, select, update

from millaudit.catalog import revisions
from millaudit.catalog.address import Address, address
from millaudit.catalog.connecting import connect
from millaudit.catalog.sqlite_inserts import indexed_afterwards, insert_rows
from millaudit.common.arrays import listed
from millaudit.common.files import StrPath, file_error
from millaudit.common.messages import refuse

Columns = dict[str, NDArray[Any]]
DEFAULT_CATALOG = "millaudit.db"
_IDS_AT_ONCE = 10_000  # well under what either database takes in one statement
_READ_AT_ONCE = 250  # rows; so few stay in the processor's cache until they are columns
_COPIED_AT_ONCE = 20_000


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


def read_columns(
    connection: Connection, query: Any, types: Mapping[str, Any], repeating: frozenset[str] = frozenset()
) -> Columns:
    """Straight from the driver, for queries of numbers, texts and bytes. A column not among `types` is of objects.

    The driver makes a text for each row. In the `repeating` columns one of each is kept, which takes far less memory.
    """
    lots, known = [], dict[str, str]()
    with connection.execute(query) as result:
        names = list(map(str, result.keys()))
        record = np.dtype([(name, types.get(name, object)) for name in names])
        while rows := result.cursor.fetchmany(_READ_AT_ONCE):
            lots.append(lot := np.array(rows, dtype=record))
            for name in repeating.intersection(names):
                texts = lot[name].tolist()
                lot[name] = np.fromiter(map(known.setdefault, texts, texts), object, len(texts))
    return {name: np.concatenate([lot[name] for lot in lots or [np.empty(0, record)]]) for name in names}


def read_lots(connection: Connection, queries: Iterable[Any], types: Mapping[str, Any]) -> Columns:
    """The rows of one or more queries that have the same columns."""
    first, *more = (read_columns(connection, query, types) for query in queries)
    return {name: np.concatenate([lot[name] for lot in (first, *more)]) for name in first} if more else first


def read_frame(connection: Connection, query: Any) -> pd.DataFrame:
    """Every column as objects, straight from the driver: for queries of numbers, texts and bytes."""
    with connection.execute(query) as result:
        names, cursor = list(result.keys()), result.cursor
        lots = iter(lambda: cursor.fetchmany(_READ_AT_ONCE), [])
        cells = np.fromiter(chain.from_iterable(chain.from_iterable(lots)), dtype=object)
    return pd.DataFrame(cells.reshape(-1, len(names)), columns=names, dtype=object, copy=False)


def _insert_postgresql(cursor: Any, table: str, columns: Mapping[str, "pd.Series[Any]"]) -> None:
    with cursor.copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN") as copy:
        for first in range(0, max(map(len, columns.values())), _COPIED_AT_ONCE):
            lot = (listed(values.iloc[first : first + _COPIED_AT_ONCE]) for values in columns.values())
            for row in zip(*lot, strict=True):
                copy.write_row(row)


def insert_columns(connection: Connection, table: Table, columns: Mapping[str, NDArray[Any]]) -> None:
    """Insert every row through the driver itself, which skips SQLAlchemy's work per row."""
    if not any(map(len, columns.values())):
        return
    quote = connection.dialect.identifier_preparer.quote
    with closing(connection.connection.cursor()) as cursor:
        if connection.dialect.name == "sqlite":
            with indexed_afterwards(cursor, table.name):
                insert_rows(cursor, quote(table.name), {quote(name): values for name, values in columns.items()})
            return
        series = {name: pd.Series(values, dtype=values.dtype) for name, values in columns.items()}
        # SQLite turns 3.0 into 3 by itself.
        series |= {name: of.astype("Int64") for name, of in series.items() if isinstance(table.c[name].type, Integer)}
        _insert_postgresql(cursor, quote(table.name), {quote(name): values for name, values in series.items()})


def insert_frame(connection: Connection, table: Table, frame: pd.DataFrame) -> None:
    def cells(values: "pd.Series[Any]") -> NDArray[Any]:
        return values.to_numpy() if isinstance(values.dtype, np.dtype) else values.to_numpy(object, na_value=np.nan)

    insert_columns(connection, table, {str(name): cells(values) for name, values in frame.items()})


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

"""Opening a catalog, and moving whole frames in and out of it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, func, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from millaudit.files import StrPath, file_error
from millaudit.i18n import MillauditError, package_folder, refuse

DEFAULT_CATALOG = "millaudit.db"
# The revisions of `migrations/`, oldest first. Listing them here spares most commands the import of Alembic.
REVISIONS = ("0001",)
LOCK_WAIT_SECONDS = 15.0

_CAUSES = {
    sqlite3.SQLITE_BUSY: "catalog.locked",
    sqlite3.SQLITE_LOCKED: "catalog.locked",
    sqlite3.SQLITE_NOTADB: "catalog.not_a_catalog",
    sqlite3.SQLITE_CORRUPT: "catalog.damaged",
    sqlite3.SQLITE_FULL: "general.disk_full",
    sqlite3.SQLITE_READONLY: "general.no_permission",
    sqlite3.SQLITE_CANTOPEN: "catalog.cannot_open",
}


def catalog_path(db: StrPath) -> Path:
    """The file that a path or a `sqlite:///` URL names."""
    if "://" not in str(db):
        return Path(db)
    try:
        url = make_url(str(db))
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        # Only the scheme is repeated: the rest may hold a password.
        raise refuse("catalog.unsupported_url", scheme=str(db).partition("://")[0])
    return Path(url.database)


def _engine(path: Path, *, write: bool, foreign_keys: bool = True) -> Engine:
    # sqlite3's own transactions leave out DDL and savepoints, so they are turned off and BEGIN is sent here.
    # The journal stays the default one: WAL does not work on a network share.
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        poolclass=NullPool,
        connect_args={"isolation_level": None, "timeout": LOCK_WAIT_SECONDS},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
        connection.execute("PRAGMA cache_size = -65536")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")

    return engine


def _revision(connection: Connection, path: Path) -> str | None:
    """The catalog's revision; None for a database that holds nothing yet."""
    tables = set(inspect(connection).get_table_names())
    if not tables:
        return None
    if not {"alembic_version", "asset_version"} <= tables:
        raise refuse("catalog.not_a_catalog", path=path)
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision not in REVISIONS:
        raise refuse("catalog.newer", path=path, revision=revision)
    return str(revision)


def _upgrade(path: Path, revision: str | None) -> None:
    from alembic import command
    from alembic.config import Config

    if revision is not None:
        backup = path.with_name(f"{path.name}.{revision}.bak")
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(backup)) as copy:
            source.backup(copy)
    config = Config()
    config.set_main_option("script_location", str(package_folder("migrations")).replace("%", "%%"))
    # With foreign keys on, rebuilding a table would act on its children; they are checked afterwards instead.
    with _engine(path, write=True, foreign_keys=False).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise refuse("catalog.damaged", path=path)


def _explained(path: Path, error: BaseException | None) -> MillauditError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return refuse(_CAUSES.get(code, "catalog.failed"), path=path, cause=error)


def holds_catalog(db: StrPath) -> bool:
    path = catalog_path(db)
    return path.exists() and (path.is_dir() or path.stat().st_size > 0)


@contextmanager
def transaction(db: StrPath, *, write: bool = False, create: bool = False) -> Iterator[Connection]:
    """One transaction on a catalog at the current revision: all of it is stored, or none."""
    path = catalog_path(db)
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        elif not holds_catalog(path):
            raise refuse("catalog.none_yet", path=path)
    except OSError as error:
        raise file_error(path, error) from error
    try:
        with _engine(path, write=False).begin() as connection:
            revision = _revision(connection, path)
        if revision is None and not create:
            raise refuse("catalog.none_yet", path=path)
        if revision != REVISIONS[-1]:
            _upgrade(path, revision)
        with _engine(path, write=write).begin() as connection:
            yield connection
    except DBAPIError as error:
        raise _explained(path, error.orig) from error
    except sqlite3.Error as error:
        raise _explained(path, error) from error


def read_frame(connection: Connection, query: Any) -> pd.DataFrame:
    result = connection.execute(query)
    return pd.DataFrame(list(map(tuple, result)), columns=list(result.keys()), dtype=object)


def insert_frame(connection: Connection, table: Any, frame: pd.DataFrame) -> None:
    """Insert every row through the driver's own `executemany`, which skips SQLAlchemy's work per row."""
    if frame.empty:
        return
    table = getattr(table, "__table__", table)
    statement = table.insert().compile(connection, column_keys=list(frame.columns))
    columns = [frame[name].astype(object).where(frame[name].notna(), None) for name in statement.positiontup]
    connection.exec_driver_sql(str(statement), list(zip(*(c.tolist() for c in columns), strict=True)))


def close_rows(connection: Connection, end: Any, ids: list[int], at: int) -> None:
    """End the intervals with these ids, by setting their column `end`."""
    if ids:
        statement = f"UPDATE {end.table.name} SET {end.name} = ? WHERE id = ?"
        connection.exec_driver_sql(statement, [(at, row) for row in ids])


def new_ids(connection: Connection, model: Any, count: int) -> range:
    """Free ids, which stay free because a writing transaction holds the catalog's lock."""
    first = (connection.scalar(select(func.max(model.id))) or 0) + 1
    return range(first, first + count)

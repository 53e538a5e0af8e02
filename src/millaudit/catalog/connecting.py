"""Connections to either kind of database, and their errors in a user's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine, event, inspect
from sqlalchemy.exc import DBAPIError

from millaudit.catalog.address import Address
from millaudit.common.messages import MillauditError, refuse

LOCK_WAIT_SECONDS = 15.0
# On a server many workers take turns, each for as long as it takes to store its plant.
SERVER_LOCK_WAIT_SECONDS = 300.0
_WRITERS_LOCK = 0x6D696C6C
_NIGHTLY_LOCK = _WRITERS_LOCK + 1
_OPENING: ContextVar[tuple[Path, bool]] = ContextVar("opening")  # a file, and whether foreign keys are enforced
_CAUSES: dict[int | str, str] = {
    sqlite3.SQLITE_BUSY: "catalog.locked",
    sqlite3.SQLITE_LOCKED: "catalog.locked",
    sqlite3.SQLITE_NOTADB: "catalog.not_a_catalog",
    sqlite3.SQLITE_CORRUPT: "catalog.damaged",
    sqlite3.SQLITE_FULL: "general.disk_full",
    sqlite3.SQLITE_IOERR: "catalog.cannot_write",
    sqlite3.SQLITE_READONLY: "general.no_permission",
    sqlite3.SQLITE_CANTOPEN: "catalog.cannot_open",
    "55P03": "catalog.locked",
    "22P05": "catalog.not_utf8",
    "42501": "catalog.not_owner",
    "53100": "general.disk_full",
}


def _open_sqlite() -> sqlite3.Connection:
    # sqlite3's own transactions leave out DDL and savepoints, so they are turned off and `_begin` sends BEGIN.
    # The journal stays the default one: WAL does not work on a network share.
    path, foreign_keys = _OPENING.get()
    connection = sqlite3.connect(path, LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False)
    try:
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
        connection.execute("PRAGMA page_size = 16384")  # of a new file; findings are long, and waste less of these
        connection.execute("PRAGMA cache_size = -65536")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _begin(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options()["write"] else "BEGIN")


@cache
def _sqlite() -> Engine:
    """One engine opens every file, since it keeps the statements that it has compiled. It keeps no connection."""
    engine = create_engine("sqlite://", poolclass=NullPool, creator=_open_sqlite)
    event.listen(engine, "begin", _begin)
    return engine


@lru_cache(maxsize=8)
def _postgresql(place: Address, write: bool) -> Engine:
    # A reader sees one moment throughout. A writer must see all that was stored while it waited for its turn.
    level = "READ COMMITTED" if write else "REPEATABLE READ"
    arguments = {"client_encoding": "utf8"} | (
        {} if "connect_timeout" in place.url.query else {"connect_timeout": "20"}
    )
    try:
        return create_engine(place.url, poolclass=NullPool, isolation_level=level, connect_args=arguments)
    except ImportError as error:
        raise refuse("catalog.needs_psycopg") from error


def explained(place: Address, error: BaseException | None) -> MillauditError:
    cause = place.scrubbed(str(error).strip().partition("\n")[0])
    if place.path is None:
        return refuse(_CAUSES.get(getattr(error, "sqlstate", ""), "catalog.server_failed"), path=place, cause=cause)
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return refuse(_CAUSES.get(code, "catalog.failed"), path=place, cause=cause)


def is_utf8(connection: Connection) -> bool:
    server = connection.dialect.name == "postgresql"
    return not server or connection.exec_driver_sql("SHOW server_encoding").scalar() == "UTF8"


@contextmanager
def nightly_lock(place: Address) -> Iterator[bool]:
    """Whether this is the only nightly job on a server's catalog. The server frees the lock if the job is killed."""
    with ExitStack() as stack:
        try:
            engine = _postgresql(place, write=True)
            connection = stack.enter_context(engine.connect().execution_options(isolation_level="AUTOCOMMIT"))
            alone = connection.exec_driver_sql(f"SELECT pg_try_advisory_lock({_NIGHTLY_LOCK})").scalar()
        except DBAPIError as error:
            raise explained(place, error.orig) from None
        # Closing in the ordinary way would raise if the server had stopped meanwhile.
        stack.callback(connection.invalidate)
        yield bool(alone)


@contextmanager
def connect(place: Address, *, write: bool = False, foreign_keys: bool = True) -> Iterator[Connection]:
    """One transaction on a database, whatever it holds. Writers take turns."""
    if place.path:
        _OPENING.set((place.path.absolute(), foreign_keys))
    engine = _sqlite() if place.path else _postgresql(place, write)
    try:
        with engine.connect() as connection, connection.execution_options(write=write).begin():
            if write and place.path is None:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = {int(1000 * SERVER_LOCK_WAIT_SECONDS)}")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")
                # A catalog that is already there stays open, so that it can be moved.
                if not is_utf8(connection) and not inspect(connection).has_table("alembic_version"):
                    raise refuse("catalog.not_utf8", path=place)
            yield connection
    except DBAPIError as error:
        raise explained(place, error.orig) from None
    except engine.dialect.loaded_dbapi.Error as error:
        raise explained(place, error) from None

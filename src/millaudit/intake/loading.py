"""Files into a catalog, or into an inventory in memory."""

import functools
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from millaudit.catalog.assets import known_assets, read_inventory
from millaudit.catalog.database import DEFAULT_CATALOG, holds_catalog, transaction
from millaudit.common.files import Paths, StrPath
from millaudit.common.messages import Message, default_language, refuse
from millaudit.common.names import fold
from millaudit.intake.plan import Mode
from millaudit.intake.reading import ReadOptions, read_tables
from millaudit.intake.readings.dates import ORDERS
from millaudit.intake.readings.reading_loads import plan_with_readings, store_with_readings
from millaudit.intake.readings.reading_words import SHEETS
from millaudit.intake.summary import LoadSummary
from millaudit.intake.tables.table import Batch, Progress
from millaudit.intake.tables.vocabulary import read_vocabulary
from millaudit.intake.unread import keep_unread, notices_by_file
from millaudit.intake.writers.rejects import write_rejects
from millaudit.schema.in_force import in_force, schema_for
from millaudit.schema.inventory import Inventory
from millaudit.schema.kinds import kind_named

if TYPE_CHECKING:
    from millaudit.common.settings import Settings


def read_options(
    plant: str | None,
    kind: str | None,
    decimal: str | None,
    config: "StrPath | Settings | None",
    dates: str | None = None,
) -> ReadOptions:
    if decimal not in (None, ".", ","):
        raise refuse("cli.bad_choice", name="decimal", choices=['","', '"."'])
    if dates not in (None, *ORDERS):
        raise refuse("cli.bad_choice", name="dates", choices=ORDERS)
    of_readings = fold(kind or "") in SHEETS
    named = None if kind is None or of_readings else kind_named(kind)
    return ReadOptions(plant, named, decimal, read_vocabulary(config), dates=dates, of_readings=of_readings)


def _read(paths: Paths, options: ReadOptions) -> Batch:
    return read_tables([paths] if isinstance(paths, str | os.PathLike) else paths, options)


def _plan_first(batch: Batch, mode: Mode) -> LoadSummary:
    nothing = Inventory({})
    return plan_with_readings(batch, nothing, nothing.assets, mode)


def read_files(
    paths: Paths,
    *,
    plant: str | None = None,
    kind: str | None = None,
    decimal: str | None = None,
    config: "StrPath | Settings | None" = None,
    dates: str | None = None,
) -> tuple[Inventory, LoadSummary]:
    """The inventory in files or folders, without a catalog."""
    with in_force(schema_for(config)):
        batch = _read(paths, read_options(plant, kind, decimal, config, dates))
        summary = _plan_first(batch, Mode())
        summary.unread = tuple(notice for found in notices_by_file(batch, summary).values() for notice in found)
    return summary.after, summary


def store_batch(
    batch: Batch,
    db: StrPath,
    mode: Mode,
    keep: Callable[[Connection, Batch, LoadSummary], None],
    *,
    dry_run: bool = False,
    rejects: StrPath = "rejected.xlsx",
    lang: str | None = None,
    progress: Progress = lambda message: None,
) -> LoadSummary:
    """Check what was read against the catalog and store it; `keep` stores what was not read, in the same step."""
    progress(Message("intake.comparing"))
    # A first load is checked before the catalog is made, so that a refused one leaves no file behind.
    summary = None if holds_catalog(db) else _plan_first(batch, mode)
    if summary is not None and dry_run:
        return summary
    with transaction(db, write=not dry_run, create=True) as connection:
        stored = read_inventory(connection)
        known = known_assets(connection, stored)
        if summary is None or len(known):
            summary = plan_with_readings(batch, stored, known, mode, connection)
        if not dry_run:
            if summary.rejected:
                summary.rejects_file = write_rejects(
                    batch.tables, Path(rejects), lang or default_language(), summary.reading_plan
                )
            count = summary.added + summary.changed
            progress(Message("intake.storing", count=count) if batch.tables else Message("readings.storing"))
            store_with_readings(connection, summary, stored)
            keep(connection, batch, summary)
    return summary


def load_inventory(
    paths: Paths,
    *,
    db: StrPath = DEFAULT_CATALOG,
    plant: str | None = None,
    kind: str | None = None,
    decimal: str | None = None,
    config: "StrPath | Settings | None" = None,
    dry_run: bool = False,
    sync: bool = False,
    partial: bool = False,
    rejects: StrPath = "rejected.xlsx",
    lang: str | None = None,
    progress: Progress | None = None,
    folders: Iterable[StrPath] = (),
    dates: str | None = None,
) -> LoadSummary:
    """Load files or folders into the catalog: all of them, or none and a `MillauditError` with every problem.

    With `partial`, the good rows are loaded and the others go to the workbook `rejects`, in the language `lang`.
    With `sync`, what a file no longer lists is retired, within its plants and kinds.
    `dates` (`dmy`, `mdy` or `ymd`) is the order of the dates of readings.
    The kinds are those of the installed modules, of the modules that `config` names, and of those in `folders`.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    with in_force(schema_for(config, folders)):
        options = read_options(plant, kind, decimal, config, dates)
        options = replace(options, progress=progress or options.progress)
        batch, mode = _read(paths, options), Mode(partial, sync, plant, options.kind.name if options.kind else None)
        keep = functools.partial(keep_unread, folders=[path for path in paths if Path(path).is_dir()])
        return store_batch(
            batch, db, mode, keep, dry_run=dry_run, rejects=rejects, lang=lang, progress=options.progress
        )

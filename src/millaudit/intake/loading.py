"""Files into a catalog, or into an inventory in memory."""

import os
from collections.abc import Iterable

from millaudit.catalog.assets import read_inventory, store_changes
from millaudit.catalog.database import DEFAULT_CATALOG, holds_catalog, transaction
from millaudit.catalog.inventory import Inventory
from millaudit.catalog.kinds import kind_named
from millaudit.files import StrPath
from millaudit.i18n import refuse
from millaudit.intake.plan import LoadSummary, plan_load
from millaudit.intake.tables import Batch, ReadOptions, read_tables

Paths = StrPath | Iterable[StrPath]


def _read(paths: Paths, plant: str | None, kind: str | None, decimal: str | None) -> Batch:
    if decimal not in (None, ".", ","):
        raise refuse("cli.bad_choice", name="decimal", choices=['","', '"."'])
    options = ReadOptions(plant, None if kind is None else kind_named(kind), decimal)
    return read_tables([paths] if isinstance(paths, str | os.PathLike) else paths, options)


def read_files(
    paths: Paths, *, plant: str | None = None, kind: str | None = None, decimal: str | None = None
) -> tuple[Inventory, LoadSummary]:
    """The inventory in files or folders, without a catalog."""
    plan = plan_load(_read(paths, plant, kind, decimal), Inventory({}))
    return Inventory(plan.changes), plan.summary


def load_inventory(
    paths: Paths,
    *,
    db: StrPath = DEFAULT_CATALOG,
    plant: str | None = None,
    kind: str | None = None,
    decimal: str | None = None,
    dry_run: bool = False,
) -> LoadSummary:
    """Load files or folders into the catalog: all of them, or none and a `MillauditError` with every problem."""
    batch = _read(paths, plant, kind, decimal)
    # A first load is checked before the catalog is made, so that a refused one leaves no file behind.
    plan = None if holds_catalog(db) else plan_load(batch, Inventory({}))
    if plan is not None and dry_run:
        return plan.summary
    with transaction(db, write=not dry_run, create=True) as connection:
        stored = read_inventory(connection)
        if plan is None or stored.frames:
            plan = plan_load(batch, stored)
        if not dry_run:
            store_changes(connection, plan.changes, stored)
    return plan.summary

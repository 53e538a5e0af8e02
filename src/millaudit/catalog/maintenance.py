"""Upgrading, backing up, restoring and checking a catalog."""

import shutil
import tempfile
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection, func, inspect, select

from millaudit.catalog import revisions
from millaudit.catalog.address import Address, address
from millaudit.catalog.connecting import connect, is_utf8
from millaudit.catalog.copying import copy_pages, copy_rows, copy_to_file, is_sound
from millaudit.catalog.database import DEFAULT_CATALOG, bring_up_to_date, stored_revision, transaction
from millaudit.catalog.machines import VERSION_KIND
from millaudit.catalog.models import DETAILS, Asset, AssetVersion, Run
from millaudit.catalog.revisions import every_table
from millaudit.common.files import StrPath, file_error, replacing
from millaudit.common.messages import Message, MillauditError, refuse


def _existing(place: Address) -> str:
    if (revision := stored_revision(place)) is None:
        raise refuse("catalog.none_yet", path=place)
    return revision


def _is_same(place: Address, path: Path) -> bool:
    return place.path is not None and place.path.resolve() == path.resolve()


def upgrade_catalog(*, db: StrPath = DEFAULT_CATALOG) -> Path | None:
    """Bring a catalog up to date, or create an empty one. Gives the backup made first, if it was older."""
    place = address(db)
    revision = stored_revision(place)
    return None if revision == revisions.REVISIONS[-1] else bring_up_to_date(place, revision)


def backup_catalog(path: StrPath, *, db: StrPath = DEFAULT_CATALOG) -> Path:
    """Copy the catalog as it is into a SQLite file, which may replace an earlier backup and nothing else."""
    place, path = address(db), Path(path)
    _existing(place)
    if _is_same(place, path):
        raise refuse("catalog.same_file", path=path)
    try:
        stored_revision(address(path))
    except MillauditError as error:
        raise refuse("catalog.backup_over_other", path=path) from error
    copy_to_file(place, path)
    return path


def _is_damage(error: MillauditError) -> bool:
    return getattr(error.problems[0], "key", "") == "catalog.damaged"


def _set_aside(place: Address) -> tuple[Path | None, bool]:
    """Keep what a restore is about to replace; and whether it was damaged."""
    stamp = datetime.now().astimezone().strftime("%Y%m%d-%H%M%S-%f")
    kept = Path(f"{place.path or place.name}.before-restore-{stamp}.bak")
    try:
        if stored_revision(place) is None:
            return None, False
        copy_to_file(place, kept)
    except MillauditError as error:
        if not (_is_damage(error) and place.path):
            raise
        with replacing(kept) as partial:
            shutil.copyfile(place.path, partial)
        return kept, True
    return kept, False


def _holds_only_other_tables(place: Address) -> bool:
    with connect(place) as connection:
        return set(inspect(connection).get_table_names()).isdisjoint(["alembic_version", *every_table().tables])


def restore_catalog(path: StrPath, *, db: StrPath = DEFAULT_CATALOG) -> Path | None:
    """Replace the catalog's content with a backup's, all or nothing. Gives the copy of what it held before."""
    place, path = address(db), Path(path)
    _existing(address(path))
    if _is_same(place, path):
        raise refuse("catalog.same_file", path=path)
    if not is_sound(path):
        raise refuse("catalog.damaged", path=path)
    beside_others = place.path is None and _holds_only_other_tables(place)
    kept, damaged = (None, False) if beside_others else _set_aside(place)
    if place.path and (damaged or kept is None):
        with replacing(place.path) as partial:
            copy_pages(path, partial, place)
            # A journal left by the old file would be played into the new one.
            Path(f"{place.path}-journal").unlink(missing_ok=True)
    elif place.path:
        copy_pages(path, place.path, place)
    else:
        try:
            with tempfile.TemporaryDirectory() as folder:
                # The backup itself stays at its revision.
                copy_pages(path, copy := Path(folder, "copy.db"), address(path))
                with transaction(copy) as source, connect(place, write=True) as target:
                    revisions.migrate(target, place)
                    copy_rows(source, target)
        except OSError as error:
            raise file_error(path, error) from error
    return kept


def _faults(connection: Connection, place: Address, current: bool) -> list[str]:
    faults: list[str] = []
    if place.path:
        faults += (line for line in connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars() if line != "ok")
        orphans = connection.exec_driver_sql("PRAGMA foreign_key_check").fetchmany(20)
        faults += (f"{table} {row} -> {parent}?" for table, row, parent, _ in orphans)
    if current and not faults:
        faults += (f"{name}?" for name in every_table().tables.keys() - set(inspect(connection).get_table_names()))
    if current and not faults:
        for kind, details in DETAILS.items():
            versions = select(func.count()).select_from(AssetVersion).join(Asset, Asset.c.id == AssetVersion.c.asset_id)
            bare = versions.where(VERSION_KIND.element == kind, AssetVersion.c.id.not_in(select(details.c.version_id)))
            faults += [f"asset_version -> {kind}?"] * bool(connection.scalar(bare))
    return faults


def check_catalog(*, db: StrPath = DEFAULT_CATALOG) -> Message:
    """What a sound catalog holds; a `MillauditError` with its faults if it is not sound. Nothing is changed."""
    place = address(db)
    revision = _existing(place)
    with connect(place) as connection:
        if not is_utf8(connection):
            raise refuse("catalog.not_utf8", path=place)
        if faults := _faults(connection, place, revision == revisions.REVISIONS[-1]):
            raise MillauditError(Message("catalog.damaged", path=place), Message("catalog.faults", faults=faults))
        assets = connection.scalar(select(func.count(AssetVersion.c.id)).where(AssetVersion.c.to_load.is_(None)))
        runs = connection.scalar(select(func.count(Run.c.id)))
    key = "catalog.sound" if revision == revisions.REVISIONS[-1] else "catalog.sound_but_old"
    return Message(key, path=place, revision=revision, assets=assets, runs=runs)

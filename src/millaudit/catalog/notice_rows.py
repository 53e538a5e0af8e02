"""What loads did not read, and the columns that each file has had."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, insert, or_, select, update

from millaudit.catalog.assets import plant_ids
from millaudit.catalog.database import in_lots, new_ids
from millaudit.catalog.follow_up_models import FileTable, LoadNotice
from millaudit.catalog.models import Plant
from millaudit.catalog.run_rows import next_run
from millaudit.common.messages import LANGUAGES, Label
from millaudit.results.notice import Notice

_TOLD = LoadNotice.c.to_run.is_(None)


@dataclass(frozen=True)
class KnownTable:
    """What a file last listed of one plant and kind. Each sheet has its `fields`, `own` columns and `lost` ones."""

    file: str
    plant: str
    kind: str
    in_inbox: bool
    sheets: dict[str, dict[str, Any]]


def read_known_tables(connection: Connection) -> list[KnownTable]:
    query = select(FileTable.c.file, Plant.c.name, FileTable.c.kind, FileTable.c.in_inbox, FileTable.c.sheets).join(
        Plant
    )
    return [KnownTable(*row[:4], json.loads(row.sheets)) for row in connection.execute(query)]


def forget_tables(connection: Connection, tables: Iterable[KnownTable]) -> None:
    """With a file's last table for a plant go its notices for that plant."""
    plants = plant_ids(connection)
    for table in tables:
        same = (FileTable.c.file == table.file, FileTable.c.plant_id == plants[table.plant])
        connection.execute(delete(FileTable).where(*same, FileTable.c.kind == table.kind))
        if connection.scalar(select(FileTable.c.kind).where(*same).limit(1)) is None:
            end_notices(connection, LoadNotice.c.scope == table.file, LoadNotice.c.plant_id == plants[table.plant])


def store_known_tables(connection: Connection, tables: list[KnownTable], known: list[KnownTable]) -> None:
    plants, before = plant_ids(connection), {(old.file, old.plant, old.kind): old for old in known}
    rows = []
    for table in (table for table in tables if table.plant in plants):
        key = {"file": table.file, "plant_id": plants[table.plant], "kind": table.kind}
        values = {"in_inbox": table.in_inbox, "sheets": json.dumps(table.sheets)}
        if (old := before.get((table.file, table.plant, table.kind))) is None:
            rows.append(key | values)
        elif old != table:
            connection.execute(update(FileTable).filter_by(**key).values(values))
    if rows:
        connection.execute(insert(FileTable), rows)


def end_notices(connection: Connection, *conditions: ColumnElement[bool]) -> None:
    connection.execute(update(LoadNotice).where(_TOLD, *conditions).values(to_run=next_run(connection)))
    connection.execute(update(LoadNotice).where(LoadNotice.c.accepted, *conditions).values(accepted=False))


def replace_notices(
    connection: Connection,
    notices: Mapping[str, list[Notice]],
    *,
    only: set[str] | None = None,
    load: int | None = None,
) -> None:
    """Make these the notices of each file or folder; with `only`, for those plants alone.

    One that was there before stays as it was, and so stays accepted.
    """
    plants, run = plant_ids(connection), next_run(connection)
    names = {number: name for name, number in plants.items()}
    wanted = {
        (scope, notice.file, plant and plants[plant], notice.kind, notice.text("en")): notice
        for scope, found in notices.items()
        for notice in found
        for plant in (notice.plants if notice.plants is not None else [None])
        if plant is None or plant in plants
    }
    ended = []
    for row in connection.execute(select(LoadNotice).where(or_(_TOLD, LoadNotice.c.accepted))):
        key = (row.scope, row.file, row.plant_id, row.kind, json.loads(row.said)["en"])
        covered = row.scope in notices and (only is None or names.get(row.plant_id) in only)
        if wanted.pop(key, None) is None and covered:
            ended.append(row.id)
    for lot in in_lots(ended):
        end_notices(connection, LoadNotice.c.id.in_(lot))
    rows = [
        {"id": number, "scope": key[0], "file": notice.file, "plant_id": key[2], "kind": notice.kind}
        | {"doubt": notice.doubt, "said": json.dumps({lang: notice.text(lang) for lang in LANGUAGES})}
        | {"load_id": load, "accepted": False, "from_run": run}
        for number, (key, notice) in zip(new_ids(connection, LoadNotice, len(wanted)), wanted.items(), strict=True)
    ]
    if rows:
        connection.execute(insert(LoadNotice), rows)


def _read(connection: Connection, *conditions: ColumnElement[bool]) -> list[tuple[Notice, list[int]]]:
    """Each notice once, with all its plants, and the ids of its rows. Those that are a doubt come first."""
    query = select(LoadNotice, Plant.c.name).outerjoin(Plant).where(*conditions)
    alike: dict[tuple[Any, ...], list[Any]] = {}
    for row in connection.execute(query.order_by(LoadNotice.c.doubt.desc(), LoadNotice.c.id)):
        alike.setdefault((row.said, row.kind, row.doubt, row.file, row.name is None), []).append(row)
    return [
        (
            Notice(Label(json.loads(said)), kind, None if of_all else tuple(row.name for row in rows), doubt, file),
            [row.id for row in rows],
        )
        for (said, kind, doubt, file, of_all), rows in alike.items()
    ]


def _of_plant(plant: str | None) -> list[ColumnElement[bool]]:
    return [] if plant is None else [or_(LoadNotice.c.plant_id.is_(None), Plant.c.name == plant)]


def notices_of_run(connection: Connection, run: int, plant: str | None) -> tuple[Notice, ...]:
    held = (LoadNotice.c.from_run <= run, or_(_TOLD, LoadNotice.c.to_run > run))
    return tuple(notice for notice, _ in _read(connection, *held, *_of_plant(plant)))


def accept_notices(connection: Connection, files: Iterable[str], plant: str | None) -> list[Notice]:
    """Stop telling what is now said of the files with these names. Gives what that is."""
    found = _read(connection, _TOLD, LoadNotice.c.file.in_(list(files)), *_of_plant(plant))
    for lot in in_lots([number for _, numbers in found for number in numbers]):
        connection.execute(
            update(LoadNotice).where(LoadNotice.c.id.in_(lot)).values(accepted=True, to_run=next_run(connection))
        )
    return [notice for notice, _ in found]

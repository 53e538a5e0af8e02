"""The loads of a catalog, and reversing one as a new load."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, exists, func, insert, or_, select, update

from millaudit.catalog.database import close_rows, in_lots, insert_frame, new_ids, read_frame
from millaudit.catalog.follow_up_models import LoadNotice
from millaudit.catalog.machines import VERSION_KIND, read_assets
from millaudit.catalog.models import DETAILS, Asset, AssetVersion, FieldValue, Load, Plant, Source
from millaudit.catalog.notice_rows import end_notices
from millaudit.catalog.reading_models import ReadingLoad, ReadingSeries
from millaudit.catalog.reading_rows import reverse_readings
from millaudit.common.arrays import in_cycles
from millaudit.common.files import base_name
from millaudit.common.messages import refuse
from millaudit.schema.inventory import LINKS


@dataclass(frozen=True)
class LoadInfo:
    id: int
    at: datetime
    files: list[str]
    plants: list[str]
    added: int
    changed: int
    retired: int
    undoes: int | None
    readings: int = 0  # added, corrected or withdrawn

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"at": self.at.isoformat()}


def read_loads(connection: Connection, plant: str | None = None) -> list[LoadInfo]:
    """Every load, or those that touched a plant with its counts alone; oldest first."""
    version, later = AssetVersion, AssetVersion.alias()
    follows = exists().where(later.c.asset_id == version.c.asset_id, later.c.from_load == version.c.to_load)
    counted: dict[str, tuple[Any, list[Any]]] = {
        "begun": (version.c.from_load, []),
        "ended": (version.c.to_load, [version.c.to_load.is_not(None)]),
        "changed": (version.c.to_load, [version.c.to_load.is_not(None), follows]),
    }
    own = [] if plant is None else [Plant.c.name == plant]
    counts: dict[int, Counter[str]] = {}
    plants: dict[int, set[str]] = {}
    for name, (load, conditions) in counted.items():
        query = select(load, Plant.c.name, func.count()).join(Asset, Asset.c.id == version.c.asset_id).join(Plant)
        for number, of, count in connection.execute(query.where(*conditions, *own).group_by(load, Plant.c.name)):
            counts.setdefault(number, Counter())[name] += count
            plants.setdefault(number, set()).add(of)
    measured = (
        select(ReadingLoad.c.load_id, Plant.c.name, func.sum(ReadingLoad.c.readings)).join(ReadingSeries).join(Asset)
    )
    for number, of, count in connection.execute(
        measured.join(Plant).where(*own).group_by(ReadingLoad.c.load_id, Plant.c.name)
    ):
        counts.setdefault(number, Counter())["readings"] += count
        plants.setdefault(number, set()).add(of)
    files: dict[int, set[str]] = {}
    sources = select(Source.c.load_id, Source.c.file)
    if plant is not None:
        used = select(version.c.source_id).join(Asset, Asset.c.id == version.c.asset_id).join(Plant).where(*own)
        with_readings = Source.c.load_id.in_([number for number, of in counts.items() if of["readings"]])
        sources = sources.where(Source.c.id.in_(used) | with_readings & Source.c.id.not_in(select(version.c.source_id)))
    for number, file in connection.execute(sources):
        files.setdefault(number, set()).add(base_name(file))
    return [
        LoadInfo(
            row.id,
            row.loaded.replace(tzinfo=UTC),
            sorted(files.get(row.id, ())),
            sorted(plants[row.id]),
            added=counts[row.id]["begun"] - counts[row.id]["changed"],
            changed=counts[row.id]["changed"],
            retired=counts[row.id]["ended"] - counts[row.id]["changed"],
            undoes=row.undoes,
            readings=counts[row.id]["readings"],
        )
        for row in connection.execute(select(Load).order_by(Load.c.id))
        if row.id in counts
    ]


def undoing_loads(connection: Connection) -> list[int]:
    return list(connection.scalars(select(Load.c.id).where(Load.c.undoes.is_not(None))))


def loads_in_effect(undoes: dict[int, int | None], after: int) -> list[int]:
    """The loads later than one, the latest first, without the pairs in which one undid the other."""
    cancelled, left = set(), []
    for load in sorted((load for load in undoes if load > after), reverse=True):
        if load in cancelled:
            continue
        if (undoes[load] or 0) > after:
            cancelled.add(undoes[load])
        else:
            left.append(load)
    return left


def _check_is_last_word(connection: Connection, number: int, undoes: dict[int, int | None]) -> None:
    later = loads_in_effect(undoes, number)
    if undone := [load for load in later if undoes[load] == number]:
        raise refuse("history.already_undone", number=number, by=undone[0])
    version, own = AssetVersion, AssetVersion.alias()
    touched = select(own.c.asset_id).where(or_(own.c.from_load == number, own.c.to_load == number))
    query = select(Asset.c.tag, version.c.from_load, version.c.to_load).join(Asset, Asset.c.id == version.c.asset_id)
    since = or_(version.c.from_load.in_(later), version.c.to_load.in_(later))
    if rows := connection.execute(query.where(version.c.asset_id.in_(touched), since)).all():
        loads = [load for load in later if any(load in row[1:] for row in rows)]
        raise refuse("history.changed_since", number=number, tags=sorted({row.tag for row in rows})[:10], loads=loads)


def _copy_versions(connection: Connection, ended_by: int, load: int) -> None:
    """Open anew the versions that a load ended. Rows are copied whole, so no module needs to be present."""
    ended = AssetVersion.c.to_load == ended_by
    query = select(AssetVersion, VERSION_KIND, Asset.c.kind.label("kind_now"))
    old = read_frame(connection, query.join(Asset, Asset.c.id == AssetVersion.c.asset_id).where(ended))
    if old.empty:
        return
    for kind, rows in old[old["kind"] != old["kind_now"]].groupby("kind"):
        for lot in in_lots(rows["asset_id"].tolist()):
            present = select(Asset.c.kind).where(Asset.c.id == AssetVersion.c.asset_id).scalar_subquery()
            unmarked = (AssetVersion.c.asset_id.in_(lot), AssetVersion.c.former_kind.is_(None))
            connection.execute(update(AssetVersion).where(*unmarked).values(former_kind=present))
            connection.execute(update(Asset).where(Asset.c.id.in_(lot)).values(kind=kind))
    ids = pd.Series(new_ids(connection, AssetVersion, len(old)), old["id"].to_numpy(dtype=np.int64))
    copies = old.drop(columns=["kind", "kind_now", "former_kind", "to_load"])
    insert_frame(connection, AssetVersion, copies.assign(id=ids.to_numpy(), from_load=load))
    for table in (*DETAILS.values(), FieldValue):
        if len(values := read_frame(connection, select(table).join(AssetVersion).where(ended))):
            versions = ids.loc[values["version_id"].to_numpy(dtype=np.int64)].to_numpy()
            insert_frame(connection, table, values.assign(version_id=versions))


def _check_no_cycle(connection: Connection, number: int) -> None:
    """A link that comes back may close a circle with one that a later load made."""
    assets = read_assets(connection)
    for position in LINKS.values():
        if len(circle := in_cycles(assets[position].to_numpy())):
            tags = assets["tag"].iloc[circle[:10]].tolist()
            raise refuse("history.undo_cycle", number=number, tags=tags)


def reverse_load(connection: Connection, number: int | None) -> LoadInfo:
    """Give every asset that a load touched the state that it had before; by default, the last load not undone."""
    undoes = dict(connection.execute(select(Load.c.id, Load.c.undoes)).all())
    if number is None and not (number := next(iter(loads_in_effect(undoes, 0)), 0)):
        raise refuse("history.nothing_to_undo")
    if number not in undoes:
        raise refuse("history.unknown_load", number=number)
    _check_is_last_word(connection, number, undoes)
    load = new_ids(connection, Load, 1)[0]
    connection.execute(insert(Load).values(id=load, loaded=datetime.now(UTC).replace(tzinfo=None), undoes=number))
    own = AssetVersion.alias()
    touched = select(own.c.asset_id).where(or_(own.c.from_load == number, own.c.to_load == number))
    present = select(AssetVersion.c.id).where(AssetVersion.c.to_load.is_(None), AssetVersion.c.asset_id.in_(touched))
    close_rows(connection, AssetVersion.c.to_load, list(connection.scalars(present)), load)
    _copy_versions(connection, number, load)
    reverse_readings(connection, number, load, loads_in_effect(undoes, number))
    _check_no_cycle(connection, number)
    end_notices(connection, LoadNotice.c.load_id == number)
    return read_loads(connection)[-1]

"""A new tag for an asset, or a new name for a plant. All else refers to them by id, and so follows."""

from datetime import UTC, datetime
from itertools import count
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from millaudit.catalog.database import new_ids
from millaudit.catalog.follow_up_models import Renaming
from millaudit.catalog.models import Asset, AssetVersion, Plant
from millaudit.catalog.run_rows import next_run
from millaudit.common.messages import refuse
from millaudit.common.names import identity, words


def _in_use(connection: Connection, condition: ColumnElement[bool]) -> bool:
    query = select(Asset.c.id).join(AssetVersion, AssetVersion.c.asset_id == Asset.c.id)
    return connection.scalar(query.where(AssetVersion.c.to_load.is_(None), condition).limit(1)) is not None


def _free_name(name: str, taken: set[str]) -> str:
    """For something retired that holds the wanted name, as a load that was undone leaves it."""
    return next(other for number in count(1) if identity(other := f"{name} (ex {number})") not in taken)


def _record(connection: Connection, **values: Any) -> None:
    now, number = datetime.now(UTC).replace(tzinfo=None), new_ids(connection, Renaming, 1)[0]
    connection.execute(insert(Renaming).values(id=number, renamed=now, from_run=next_run(connection), **values))


def set_tag(connection: Connection, asset: int, tag: str) -> None:
    plant, old = connection.execute(select(Asset.c.plant_id, Asset.c.tag).where(Asset.c.id == asset)).one()
    others = dict(
        connection.execute(select(Asset.c.key, Asset.c.id).where(Asset.c.plant_id == plant, Asset.c.id != asset)).all()
    )
    if (holder := others.get(identity(tag))) is not None:
        if _in_use(connection, Asset.c.id == holder):
            raise refuse("history.tag_taken", name=tag)
        aside = _free_name(tag, set(others))
        connection.execute(update(Asset).where(Asset.c.id == holder).values(tag=aside, key=identity(aside)))
    connection.execute(update(Asset).where(Asset.c.id == asset).values(tag=tag, key=identity(tag)))
    _record(connection, plant_id=plant, asset_id=asset, old=old, new=tag)


def set_plant_name(connection: Connection, old: str, name: str) -> None:
    plants = dict(connection.execute(select(Plant.c.name, Plant.c.id)).all())
    plant, taken = plants.pop(old), set(map(identity, plants))
    for other, holder in plants.items():
        # A load takes names that differ only in case, accents or signs for one plant.
        if (words(other) or identity(other)) == (words(name) or identity(name)):
            if _in_use(connection, Asset.c.plant_id == holder):
                raise refuse("history.plant_taken", name=other)
            aside = _free_name(other, taken)
            connection.execute(update(Plant).where(Plant.c.id == holder).values(name=aside, key=identity(aside)))
    connection.execute(update(Plant).where(Plant.c.id == plant).values(name=name, key=identity(name)))
    _record(connection, plant_id=plant, old=old, new=name)


def last_renamed(connection: Connection) -> dict[str, int]:
    """By plant, the first run that knows its present names."""
    query = select(Plant.c.name, func.max(Renaming.c.from_run)).join(Renaming).group_by(Plant.c.name)
    return dict(connection.execute(query).all())


def former_names(connection: Connection) -> list[tuple[str, str | None, str]]:
    """Each renaming as the present plant, the present tag (None if the plant was renamed) and the former name."""
    query = select(Plant.c.name, Asset.c.tag, Renaming.c.old).select_from(Renaming).join(Plant)
    return [(*row,) for row in connection.execute(query.outerjoin(Asset, Asset.c.id == Renaming.c.asset_id))]

"""Reading the inventory as any load left it, and storing changes to it."""

from datetime import UTC, datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, func, insert, select
from sqlalchemy.orm import aliased

from millaudit.catalog.database import close_rows, in_lots, insert_frame, new_ids, read_frame
from millaudit.catalog.inventory import Inventory, asset_keys, typed_frame
from millaudit.catalog.kinds import KINDS
from millaudit.catalog.machines import as_of
from millaudit.catalog.models import DETAILS, Asset, AssetVersion, Load, Plant, Source
from millaudit.names import identity

_KEY = (Plant.key + "\x1f" + Asset.key).label("key")


def latest_load(connection: Connection) -> int | None:
    return connection.scalar(select(func.max(Load.id)))


def plant_ids(connection: Connection) -> dict[str, int]:
    return dict(connection.execute(select(Plant.name, Plant.id).order_by(Plant.key)).all())


def read_inventory(
    connection: Connection, *, load: int | None = None, plant: str | None = None, only: list[int] | None = None
) -> Inventory:
    """The inventory now, or as a load left it; with `only`, the assets with those ids.

    Rows also carry `asset_id`, `version_id` and `from_load`.
    """
    parent = aliased(Asset)
    frames = {}
    for kind, details in DETAILS.items():
        query = (
            select(
                _KEY,
                Plant.name.label("plant"),
                Asset.tag,
                AssetVersion.name,
                AssetVersion.area,
                parent.tag.label("parent"),
                AssetVersion.extra,
                Source.file,
                Source.sheet,
                AssetVersion.source_row.label("row"),
                AssetVersion.asset_id,
                AssetVersion.from_load,
                details,
            )
            .select_from(details)
            .join(AssetVersion, AssetVersion.id == details.c.version_id)
            .join(Asset, Asset.id == AssetVersion.asset_id)
            .join(Plant, Plant.id == Asset.plant_id)
            .join(Source, Source.id == AssetVersion.source_id)
            .outerjoin(parent, parent.id == AssetVersion.parent_id)
            .where(as_of(load), *([] if plant is None else [Plant.name == plant]))
        )
        lots = (
            [query] if only is None else [query.where(AssetVersion.asset_id.in_(lot)) for lot in in_lots(only or [0])]
        )
        frame = pd.concat([read_frame(connection, lot) for lot in lots])
        if len(frame):
            frame.index = pd.Index(frame.pop("key"), dtype=object, name="key")
            frames[kind] = typed_frame(KINDS[kind], frame.sort_values("asset_id"))
    return Inventory(frames)


def known_assets(connection: Connection, stored: Inventory) -> pd.DataFrame:
    """The `plant`, `tag`, `kind` and `asset_id` of the stored assets and of the retired ones, by key."""
    present = select(AssetVersion.id).where(AssetVersion.asset_id == Asset.id, as_of(None))
    query = select(_KEY, Plant.name.label("plant"), Asset.tag, Asset.kind, Asset.id.label("asset_id")).join_from(
        Asset, Plant
    )
    retired = read_frame(connection, query.where(~present.exists())).set_index("key")
    return pd.concat([stored.assets[retired.columns], retired]) if stored.frames else retired


def load_times(connection: Connection) -> dict[int, datetime]:
    return {load: at.replace(tzinfo=UTC) for load, at in connection.execute(select(Load.id, Load.loaded))}


def _store_identities(connection: Connection, rows: pd.DataFrame, stored: Inventory) -> "pd.Series[Any]":
    """Add the plants and assets that are new, and give the id of every asset by its key."""
    plants = plant_ids(connection)
    for name in rows["plant"].unique():
        if name not in plants:
            plants[name] = new_ids(connection, Plant, 1)[0]
            connection.execute(insert(Plant).values(id=plants[name], name=name, key=identity(name)))
    known = known_assets(connection, stored)["asset_id"]
    new = rows[~rows.index.isin(known.index)]
    ids = pd.Series(new_ids(connection, Asset, len(new)), index=new.index, dtype=object)
    columns = {"id": ids, "plant_id": new["plant"].map(plants), "key": new["tag"].map(identity)}
    insert_frame(connection, Asset, new[["tag", "kind"]].assign(**columns))
    return pd.concat([known, ids]) if len(known) else ids


def store_changes(
    connection: Connection, changes: Inventory, stored: Inventory, retired: pd.DataFrame | None = None
) -> None:
    """Store new and changed assets, and retire some, as one load over the inventory that was `stored`."""
    rows, leaving = changes.assets, pd.Index([]) if retired is None else retired.index
    if rows.empty and not len(leaving):
        return
    load = new_ids(connection, Load, 1)[0]
    connection.execute(insert(Load).values(id=load, loaded=datetime.now(UTC).replace(tzinfo=None)))

    source_codes = rows.groupby(["file", "sheet"], dropna=False, sort=False).ngroup()
    sources = rows.loc[~source_codes.duplicated(), ["file", "sheet"]]
    source_ids = new_ids(connection, Source, len(sources))
    insert_frame(connection, Source, sources.assign(id=source_ids, load_id=load))

    ids = _store_identities(connection, rows, stored)
    if stored.frames:
        replaced = stored.assets.loc[stored.assets.index.isin([*rows.index, *leaving]), "version_id"]
        close_rows(connection, AssetVersion.to_load, replaced.tolist(), load)
    versions = rows[["name", "area", "extra"]].assign(
        id=new_ids(connection, AssetVersion, len(rows)),
        asset_id=ids.reindex(rows.index),
        parent_id=ids.reindex(asset_keys(rows["plant"], rows["parent"])).to_numpy(),
        from_load=load,
        source_id=source_codes + source_ids.start,
        source_row=rows["row"],
    )
    insert_frame(connection, AssetVersion, versions)
    for kind, frame in changes.frames.items():
        details = frame[list(KINDS[kind].fields)].assign(version_id=versions["id"].reindex(frame.index))
        insert_frame(connection, DETAILS[kind], details)

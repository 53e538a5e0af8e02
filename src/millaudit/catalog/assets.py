"""Reading the inventory as any load left it, and storing changes to it."""

import json
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, func, insert, select, update

from millaudit.catalog.database import close_rows, in_lots, insert_columns, insert_frame, new_ids, read_frame
from millaudit.catalog.field_storage import FieldReader, Reader, store_fields
from millaudit.catalog.machines import VERSION_KIND, as_of, read_assets, read_chosen
from millaudit.catalog.models import Asset, AssetVersion, Load, Plant, Source
from millaudit.catalog.new_fields import with_new_fields, without_replaced
from millaudit.common.blanks import blanks
from millaudit.common.names import identities, identity
from millaudit.schema.inventory import JSON_COLUMNS, LINKS, Inventory, asset_keys, typed_frame
from millaudit.schema.kinds import KINDS
from millaudit.schema.own_columns import dumped

_KEY = (Plant.c.key + "\x1f" + Asset.c.key).label("key")


def latest_load(connection: Connection) -> int | None:
    load: int | None = connection.scalar(select(func.max(Load.c.id)))
    return load


def plant_ids(connection: Connection) -> dict[str, int]:
    return dict(connection.execute(select(Plant.c.name, Plant.c.id).order_by(Plant.c.key)).all())


def _with_fields(connection: Connection, read: Reader, versions: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Versions, of which `version_id` and `kind` are known, as a frame for each kind with all that was stored."""
    fields, parent, driver = FieldReader(connection, read), Asset.alias(), Asset.alias()
    # A link keeps its tag when the other asset is retired, or is not among those read.
    query = (
        select(AssetVersion.c.id, AssetVersion.c.extra, AssetVersion.c.ranges, AssetVersion.c.simulated)
        .add_columns(parent.c.tag.label("parent"), driver.c.tag.label("driven_by"))
        .outerjoin(parent, parent.c.id == AssetVersion.c.parent_id)
        .outerjoin(driver, driver.c.id == AssetVersion.c.driver_id)
    )
    shared, ids = read(query), pd.Index(versions["version_id"].to_numpy(dtype=np.int64))
    shared = shared.iloc[pd.Index(shared.pop("id").to_numpy(dtype=np.int64)).get_indexer(ids)]
    own = versions.drop(columns=["kind", *LINKS, *LINKS.values()], errors="ignore")
    own = pd.concat([own, shared.set_axis(own.index)], axis=1)
    codes, present = pd.factorize(versions["kind"].to_numpy())
    frames = {}
    for name in dict.fromkeys([*(kind for kind in KINDS if kind in present), *present]):
        chosen = codes == list(present).index(name)
        rows = own[chosen]
        columns, undeclared = fields.columns(KINDS[name], ids[chosen])
        columns["extra"] = rows["extra"].to_numpy(copy=True)
        # The field of an absent module is read as a column of the plant's own, so that no load or export loses it.
        for row, values in undeclared.items():
            columns["extra"][row] = dumped(json.loads(columns["extra"][row] or "{}") | values)
        stored = pd.DataFrame({of: pd.Series(cells, rows.index, dtype=cells.dtype) for of, cells in columns.items()})
        frame = typed_frame(KINDS[name], pd.concat([rows.drop(columns="extra"), stored], axis=1))
        frames[name] = with_new_fields(connection, KINDS[name], frame)
    return frames


def read_versions(connection: Connection, asset: int) -> list[dict[str, Any]]:
    """Every version of one asset, oldest first: its `kind`, `file`, `from_load`, `to_load` and all its columns."""

    def read(query: Any) -> pd.DataFrame:
        return read_frame(connection, query.where(AssetVersion.c.asset_id == asset))

    version = AssetVersion
    query = select(version.c.id.label("version_id"), VERSION_KIND, version.c.name, version.c.area, Source.c.file)
    query = query.add_columns(version.c.from_load, version.c.to_load).select_from(version)
    versions = read(
        query.join(Asset, Asset.c.id == version.c.asset_id).join(Source, Source.c.id == version.c.source_id)
    )
    records = [
        {str(name): None if pd.isna(value) else value for name, value in record.items()} | {"kind": kind}
        for kind, frame in _with_fields(connection, read, versions).items()
        for record in frame.to_dict("records")
    ]
    return sorted(records, key=lambda record: record["version_id"])


def versions_of(connection: Connection, assets: list[int]) -> dict[str, pd.DataFrame]:
    """By kind, every version of those of these assets that have had several, with `asset_id` and `from_load`."""
    version = AssetVersion
    changed = list(
        set(assets).intersection(connection.scalars(select(version.c.asset_id).where(version.c.to_load > 0)))
    )
    if not changed:
        return {}

    def read(query: Any) -> pd.DataFrame:
        lots = [read_frame(connection, query.where(version.c.asset_id.in_(lot))) for lot in in_lots(changed)]
        return pd.concat(lots, ignore_index=True)

    query = select(version.c.id.label("version_id"), VERSION_KIND, version.c.asset_id, version.c.from_load)
    return _with_fields(
        connection, read, read(query.select_from(version).join(Asset, Asset.c.id == version.c.asset_id))
    )


def add_sources(connection: Connection, places: list[tuple[str, str | None]], load: int | None) -> int:
    """Note more files and sheets for a load, or for a new one that changes no asset. Gives its number."""
    if load is None:
        load, now = new_ids(connection, Load, 1)[0], datetime.now(UTC).replace(tzinfo=None)
        connection.execute(insert(Load).values(id=load, loaded=now, fields="{}"))
    sources = pd.DataFrame(places, columns=["file", "sheet"], dtype=object)
    insert_frame(connection, Source, sources.assign(id=new_ids(connection, Source, len(places)), load_id=load))
    return load


def read_inventory(
    connection: Connection, *, load: int | None = None, plant: str | None = None, only: list[int] | None = None
) -> Inventory:
    """The inventory now, or as a load left it; with `only`, the assets with those ids.

    Rows also carry `asset_id`, `version_id` and `from_load`.
    """
    assets = read_assets(connection, load=load, plant=plant, only=only)
    return Inventory(_with_fields(connection, lambda query: read_chosen(connection, query, load, plant, only), assets))


def known_assets(connection: Connection, stored: Inventory) -> pd.DataFrame:
    """The `plant`, `tag`, `kind` and `asset_id` of the stored assets and of the retired ones, by key."""
    present = select(AssetVersion.c.id).where(AssetVersion.c.asset_id == Asset.c.id, as_of(None))
    query = select(
        _KEY, Plant.c.name.label("plant"), Asset.c.tag, Asset.c.kind, Asset.c.id.label("asset_id")
    ).join_from(Asset, Plant)
    retired = read_frame(connection, query.where(~present.exists())).set_index("key")
    return pd.concat([stored.assets[retired.columns], retired]) if stored.frames else retired


def asset_ids(connection: Connection) -> "pd.Series[Any]":
    """Of every asset that the catalog has had, by key."""
    return read_frame(connection, select(_KEY, Asset.c.id).join_from(Asset, Plant)).set_index("key")["id"]


def load_times(connection: Connection) -> dict[int, datetime]:
    return {load: at.replace(tzinfo=UTC) for load, at in connection.execute(select(Load.c.id, Load.c.loaded))}


def _change_kinds(connection: Connection, rows: pd.DataFrame, known: pd.DataFrame) -> None:
    """The earlier versions of an asset that is loaded as another kind keep the kind that they had."""
    both = known.assign(new=rows["kind"].reindex(known.index)).dropna(subset="new")
    for (old, new), assets in both[both["kind"] != both["new"]].groupby(["kind", "new"]):
        for lot in in_lots(assets["asset_id"].tolist()):
            earlier = AssetVersion.c.asset_id.in_(lot) & AssetVersion.c.former_kind.is_(None)
            connection.execute(update(AssetVersion).where(earlier).values(former_kind=old))
            connection.execute(update(Asset).where(Asset.c.id.in_(lot)).values(kind=new))


def _store_identities(connection: Connection, rows: pd.DataFrame, stored: Inventory) -> "pd.Series[int]":
    """Add the plants and assets that are new, and give the id of every asset by its key, these rows' first."""
    plants = plant_ids(connection)
    codes, names = pd.factorize(rows["plant"].to_numpy())
    for name in names:
        if name not in plants:
            plants[name] = new_ids(connection, Plant, 1)[0]
            connection.execute(insert(Plant).values(id=plants[name], name=name, key=identity(name)))
    ids, others = np.zeros(len(rows), dtype=np.int64), None
    if len(assets := known_assets(connection, stored)):
        _change_kinds(connection, rows, assets)
        known = assets["asset_id"].astype(np.int64)
        ids, others = (
            np.array(known.reindex(rows.index, fill_value=0), dtype=np.int64),
            known[~known.index.isin(rows.index)],
        )
    new = np.flatnonzero(ids == 0)
    ids[new] = new_ids(connection, Asset, 1).start + np.arange(len(new))
    tags = rows["tag"].to_numpy()[new]
    columns = {
        "id": ids[new],
        "plant_id": np.array([plants[name] for name in names], dtype=np.int64)[codes[new]],
        "tag": tags,
        "key": np.array(identities(tags.tolist()), dtype=object),
        "kind": np.asarray(rows["kind"])[new],
    }
    insert_columns(connection, Asset, columns)
    return pd.Series(ids, rows.index) if others is None else pd.concat([pd.Series(ids, rows.index), others])


def _linked_ids(rows: pd.DataFrame, link: str, ids: "pd.Series[int]") -> NDArray[Any]:
    """The id of each row's parent or driver. Most are among the rows, whose own are the first of `ids`."""
    positions = rows[LINKS[link]].to_numpy(copy=True)
    outside = np.flatnonzero(positions < 0)
    if len(others := outside[~blanks(rows[link].to_numpy()[outside])]):
        positions[others] = ids.index.get_indexer(asset_keys(rows["plant"].iloc[others], rows[link].iloc[others]))
    return np.where(positions < 0, np.nan, ids.to_numpy()[positions])


def store_changes(
    connection: Connection, changes: Inventory, stored: Inventory, retired: pd.DataFrame | None = None
) -> None:
    """Store new and changed assets, and retire some, as one load over the inventory that was `stored`."""
    if kept := [kind for kind in changes.frames if kind in stored.frames]:
        frames = {k: without_replaced(connection, KINDS[k], changes.frames[k], stored.frames[k]) for k in kept}
        changes = Inventory({**changes.frames, **frames})
    rows, leaving = changes.assets, pd.Index([]) if retired is None else retired.index
    if rows.empty and not len(leaving):
        return
    load = new_ids(connection, Load, 1)[0]
    fields = json.dumps({kind: list(KINDS[kind].fields) for kind in changes.frames})
    connection.execute(insert(Load).values(id=load, loaded=datetime.now(UTC).replace(tzinfo=None), fields=fields))

    source_codes = rows.groupby(["file", "sheet"], dropna=False, sort=False).ngroup()
    sources = rows.loc[~source_codes.duplicated(), ["file", "sheet"]]
    source_ids = new_ids(connection, Source, len(sources))
    insert_frame(connection, Source, sources.assign(id=source_ids, load_id=load))

    ids = _store_identities(connection, rows, stored)
    if stored.frames:
        replaced = stored.assets.loc[stored.assets.index.isin([*rows.index, *leaving]), "version_id"]
        close_rows(connection, AssetVersion.c.to_load, replaced.tolist(), load)
    first = new_ids(connection, AssetVersion, 1).start
    versions = {name: np.asarray(rows[name]) for name in ("name", "area", *JSON_COLUMNS)} | {
        "id": first + np.arange(len(rows)),
        "asset_id": ids.to_numpy()[: len(rows)],
        "parent_id": _linked_ids(rows, "parent", ids),
        "driver_id": _linked_ids(rows, "driven_by", ids),
        "from_load": np.full(len(rows), load),
        "source_id": source_codes.to_numpy() + source_ids.start,
        "source_row": rows["row"].to_numpy(),
    }
    insert_columns(connection, AssetVersion, versions)
    for kind, frame in changes.frames.items():  # in the order of the rows
        store_fields(connection, KINDS[kind], frame, first + np.arange(len(frame)))
        first += len(frame)

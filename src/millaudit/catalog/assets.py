"""Reading the inventory as any load left it, and storing changes to it."""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, func, insert, select, update

from millaudit.catalog.database import (
    Columns,
    close_rows,
    in_lots,
    insert_columns,
    insert_frame,
    new_ids,
    read_frame,
    read_lots,
)
from millaudit.catalog.field_storage import FieldReader, Reader, store_fields
from millaudit.catalog.machines import VERSION_KIND, as_of, asset_columns, chosen_versions
from millaudit.catalog.models import Asset, AssetVersion, Load, Plant, Source
from millaudit.catalog.new_fields import with_new_fields, without_replaced
from millaudit.common.arrays import Rows
from millaudit.common.blanks import blanks
from millaudit.common.names import identities, identity
from millaudit.schema.inventory import JSON_COLUMNS, LINKS, Inventory, asset_keys, frame_of
from millaudit.schema.kinds import KINDS
from millaudit.schema.own_columns import dumped

_KEY = (Plant.c.key + "\x1f" + Asset.c.key).label("key")


def latest_load(connection: Connection) -> int | None:
    load: int | None = connection.scalar(select(func.max(Load.c.id)))
    return load


def plant_ids(connection: Connection) -> dict[str, int]:
    return dict(connection.execute(select(Plant.c.name, Plant.c.id).order_by(Plant.c.key)).all())


def _json_columns(read: Reader, ids: pd.Index) -> Columns:
    """Few versions have any, so only those are read."""
    texts = [AssetVersion.c[name] for name in JSON_COLUMNS]
    query = select(AssetVersion.c.id, *texts).where(func.coalesce(*texts).is_not(None))
    stored, columns = read(query, {"id": np.int64}), {name: np.full(len(ids), None) for name in JSON_COLUMNS}
    if len(stored["id"]):
        rows = ids.get_indexer(pd.Index(stored["id"]))
        for name, cells in columns.items():
            cells[rows] = stored[name]
    return columns


def _with_fields(
    connection: Connection, read: Reader, versions: Columns, index: pd.Index
) -> Iterator[tuple[str, Rows, pd.DataFrame]]:
    """Versions, of which `version_id` and `kind` are known, by kind: their positions, and all that was stored."""
    fields, ids = FieldReader(connection, read), pd.Index(versions["version_id"].astype(np.int64))
    shared = versions | _json_columns(read, ids)
    codes, present = pd.factorize(shared.pop("kind"))
    for name in dict.fromkeys([*(kind for kind in KINDS if kind in present), *present]):
        rows = np.flatnonzero(codes == list(present).index(name))
        columns, undeclared = fields.columns(KINDS[name], ids[rows])
        columns |= {column: cells[rows].astype(object, copy=False) for column, cells in shared.items()}
        # The field of an absent module is read as a column of the plant's own, so that no load or export loses it.
        for row, values in undeclared.items():
            columns["extra"][row] = dumped(json.loads(columns["extra"][row] or "{}") | values)
        yield name, rows, with_new_fields(connection, KINDS[name], frame_of(KINDS[name], columns, index[rows]))


def _versions(connection: Connection, assets: list[int], *columns: Any) -> dict[str, pd.DataFrame]:
    """By kind, every version of these assets with its links, its fields and these columns."""
    version, parent, driver = AssetVersion.c, Asset.alias(), Asset.alias()

    def read(query: Any, types: Mapping[str, Any]) -> Columns:
        return read_lots(connection, (query.where(version.asset_id.in_(lot)) for lot in in_lots(assets)), types)

    query = (
        select(version.id.label("version_id"), VERSION_KIND, *columns)
        .add_columns(parent.c.tag.label("parent"), driver.c.tag.label("driven_by"))
        .join_from(AssetVersion, Asset, Asset.c.id == version.asset_id)
        .join(Source, Source.c.id == version.source_id)
        .outerjoin(parent, parent.c.id == version.parent_id)
        .outerjoin(driver, driver.c.id == version.driver_id)
    )
    versions = read(query, {})
    kinds = _with_fields(connection, read, versions, pd.RangeIndex(len(versions["kind"])))
    return {kind: frame for kind, _, frame in kinds}


def read_versions(connection: Connection, asset: int) -> list[dict[str, Any]]:
    """Every version of one asset, oldest first: its `kind`, `file`, `from_load`, `to_load` and all its columns."""
    version = AssetVersion.c
    frames = _versions(
        connection, [asset], version.name, version.area, Source.c.file, version.from_load, version.to_load
    )
    records = [
        {str(name): None if pd.isna(value) else value for name, value in record.items()} | {"kind": kind}
        for kind, frame in frames.items()
        for record in frame.to_dict("records")
    ]
    return sorted(records, key=lambda record: record["version_id"])


def versions_of(connection: Connection, assets: list[int]) -> dict[str, pd.DataFrame]:
    """By kind, every version of those of these assets that have had several, with `asset_id` and `from_load`."""
    version = AssetVersion.c
    changed = list(set(assets).intersection(connection.scalars(select(version.asset_id).where(version.to_load > 0))))
    return _versions(connection, changed, version.asset_id, version.from_load) if changed else {}


def add_sources(connection: Connection, places: list[tuple[str, str | None]], load: int | None) -> int:
    """Note more files and sheets for a load, or for a new one that changes no asset. Gives its number."""
    if load is None:
        load, now = new_ids(connection, Load, 1)[0], datetime.now(UTC).replace(tzinfo=None)
        connection.execute(insert(Load).values(id=load, loaded=now, fields="{}"))
    sources = pd.DataFrame(places, columns=["file", "sheet"], dtype=object)
    insert_frame(connection, Source, sources.assign(id=new_ids(connection, Source, len(places)), load_id=load))
    return load


def _tags(connection: Connection, assets: list[int]) -> list[str]:
    queries = (select(Asset.c.id, Asset.c.tag).where(Asset.c.id.in_(lot)) for lot in in_lots(list(set(assets))))
    tags = {asset: tag for query in queries for asset, tag in connection.execute(query)}
    return [tags[asset] for asset in assets]


def read_inventory(
    connection: Connection, *, load: int | None = None, plant: str | None = None, only: list[int] | None = None
) -> Inventory:
    """The inventory now, or as a load left it; with `only`, the assets with those ids.

    Rows also carry `asset_id`, `version_id` and `from_load`.
    """
    read = chosen_versions(connection, load, plant, only)
    keys, assets = asset_columns(connection, read)
    positions = {link: assets.pop(position) for link, position in LINKS.items()}
    for link, ids in (("parent", assets.pop("parent_id")), ("driven_by", assets.pop("driver_id"))):
        # A link keeps its tag when the other asset is retired, or is not among those read.
        apart = np.flatnonzero((positions[link] < 0) & (ids > 0))
        assets[link][apart] = _tags(connection, ids[apart].tolist())
    kinds = list(_with_fields(connection, read, assets, keys))
    if not kinds:
        return Inventory({})
    order, moved = np.concatenate([rows for _, rows, _ in kinds]), np.full(len(keys) + 1, -1, dtype=np.intp)
    moved[order] = np.arange(len(order))
    frames = {kind: frame for kind, _, frame in kinds}
    return Inventory.linked(frames, {link: moved[of[order]] for link, of in positions.items()})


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


def _store_sources(connection: Connection, rows: pd.DataFrame, load: int) -> NDArray[np.int64]:
    """Add the files and sheets that the rows were read from, and give the id of each row's. They come in long runs."""
    files, sheets, differs = np.asarray(rows["file"]), np.asarray(rows["sheet"]), np.ones(len(rows), dtype=bool)
    differs[1:] = (files[1:] != files[:-1]) | (sheets[1:] != sheets[:-1])
    runs = rows[["file", "sheet"]][differs]
    codes = runs.groupby(["file", "sheet"], dropna=False, sort=False).ngroup()
    ids = new_ids(connection, Source, codes.nunique())
    insert_frame(connection, Source, runs[~codes.duplicated()].assign(id=ids, load_id=load))
    return np.asarray(codes.to_numpy()[np.cumsum(differs) - 1] + ids.start, dtype=np.int64)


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

    sources = _store_sources(connection, rows, load)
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
        "source_id": sources,
        "source_row": rows["row"].to_numpy(),
    }
    insert_columns(connection, AssetVersion, versions)
    for kind, frame in changes.frames.items():  # in the order of the rows
        store_fields(connection, KINDS[kind], frame, first + np.arange(len(frame)))
        first += len(frame)

"""The assets of a catalog without their fields, and which of them make one machine."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, func, or_, select

from millaudit.catalog.database import in_lots, read_frame
from millaudit.catalog.field_storage import stored_fields
from millaudit.catalog.models import Asset, AssetVersion, Plant, Source
from millaudit.common.names import identity
from millaudit.schema.inventory import topmost

_OPEN = AssetVersion.c.to_load.is_(None)
_LINKS = (AssetVersion.c.parent_id, AssetVersion.c.driver_id)
VERSION_KIND = func.coalesce(AssetVersion.c.former_kind, Asset.c.kind).label("kind")


def as_of(load: int | None) -> Any:
    """The versions that a load left; with None, today's."""
    return _OPEN if load is None else (AssetVersion.c.from_load <= load) & or_(_OPEN, AssetVersion.c.to_load > load)


def _looked_up(table: pd.DataFrame, ids: "pd.Series[Any]", name: str) -> NDArray[Any]:
    return table[name].to_numpy()[pd.Index(table["id"].astype(np.int64)).get_indexer(pd.Index(ids.astype(np.int64)))]


def read_chosen(
    connection: Connection, query: Any, load: int | None, plant: str | None, only: list[int] | None
) -> pd.DataFrame:
    """A query on versions, for those that a load left, of one plant or all, and of the assets with the ids `only`."""
    query = query.where(as_of(load))
    if plant is not None:
        owner = Asset.alias()
        query = query.where(AssetVersion.c.asset_id.in_(select(owner.c.id).join(Plant).where(Plant.c.name == plant)))
    if only is None:
        return read_frame(connection, query)
    lots = (query.where(AssetVersion.c.asset_id.in_(lot)) for lot in in_lots(only or [0]))
    return pd.concat([read_frame(connection, lot) for lot in lots], ignore_index=True)


def read_assets(
    connection: Connection, *, load: int | None = None, plant: str | None = None, only: list[int] | None = None
) -> pd.DataFrame:
    """What `Inventory.assets` has, read without the fields of each kind."""
    stored_fields(connection)  # which makes the kinds of absent modules known
    version = AssetVersion
    query = (
        select(Asset.c.key, Asset.c.plant_id, Asset.c.tag, VERSION_KIND, version.c.name, version.c.area, *_LINKS)
        .add_columns(version.c.source_id, version.c.source_row.label("row"), version.c.asset_id, version.c.from_load)
        .add_columns(version.c.id.label("version_id"))
        .join(version, version.c.asset_id == Asset.c.id)
    )
    rows = read_chosen(connection, query, load, plant, only).astype({"asset_id": np.int64}).sort_values("asset_id")
    plants, sources = read_frame(connection, select(Plant)), read_frame(connection, select(Source))
    ids, tags = pd.Index(rows["asset_id"]), np.append(rows["tag"].to_numpy(), None)  # type: ignore[call-overload]
    parents, drivers = (ids.get_indexer(pd.Index(rows[link.key].fillna(0).astype(np.int64))) for link in _LINKS)
    keys = _looked_up(plants, rows["plant_id"], "key") + "\x1f" + rows["key"].to_numpy()
    columns = {
        "plant": _looked_up(plants, rows["plant_id"], "name"),
        **{
            name: rows[name].to_numpy()
            for name in ("tag", "name", "area", "kind", "row", "asset_id", "version_id", "from_load")
        },
        "parent": tags[parents],
        "driven_by": tags[drivers],
        **{name: _looked_up(sources, rows["source_id"], name) for name in ("file", "sheet")},
        "parent_position": parents,
        "driver_position": drivers,
    }
    index = pd.Index(keys, dtype=object, name="key")
    return pd.DataFrame({name: pd.Series(of, index, dtype=of.dtype) for name, of in columns.items()})


def same_machine(assets: pd.DataFrame, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The assets that are of the same machine as any chosen one."""
    roots = topmost(assets)
    return np.isin(roots, roots[chosen])


def touched_since(connection: Connection, load: int) -> list[int]:
    """The assets that later loads added, changed or retired, with those linked to them by parent or drive."""
    later = or_(AssetVersion.c.from_load > load, AssetVersion.c.to_load > load)
    rows = connection.execute(select(AssetVersion.c.asset_id, *_LINKS).where(later))
    # The parts of a retired asset no longer hang from it, and so would not be reached through it.
    ended = select(AssetVersion.c.asset_id).where(AssetVersion.c.to_load > load)
    linked = (select(AssetVersion.c.asset_id).where(link.in_(ended)) for link in _LINKS)
    parts = {asset for query in linked for asset in connection.scalars(query)}
    return list({asset for row in rows for asset in row if asset is not None} | parts)


def machines_with(connection: Connection, tag: str) -> list[int]:
    """The ids of the assets with this tag, and of all that hang together with them."""
    found: set[int] = set()
    reached = set(connection.scalars(select(Asset.c.id).where(Asset.c.key == identity(tag))))
    while reached:
        found |= reached
        links = select(AssetVersion.c.asset_id, *_LINKS).where(_OPEN)
        queries = (
            links.where(end.in_(lot)) for lot in in_lots(list(reached)) for end in (AssetVersion.c.asset_id, *_LINKS)
        )
        reached = {asset for query in queries for row in connection.execute(query) for asset in row if asset} - found
    return sorted(found)


def plants_of(connection: Connection, ids: list[int]) -> Counter[str]:
    """How many of these ids, which may repeat, are of each plant."""
    plants: dict[int, str] = {}
    for lot in in_lots(list(set(ids))):
        plants |= dict(
            connection.execute(select(Asset.c.id, Plant.c.name).join(Plant).where(Asset.c.id.in_(lot))).all()
        )
    return Counter(plants[asset] for asset in ids)

"""The assets of a catalog without their fields, and which of them make one machine."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, func, or_, select

from millaudit.catalog.database import Columns, in_lots, read_columns, read_lots
from millaudit.catalog.field_storage import Reader, stored_fields
from millaudit.catalog.models import Asset, AssetVersion, Plant, Source
from millaudit.common.arrays import Rows
from millaudit.common.names import identity
from millaudit.schema.inventory import topmost

_OPEN = AssetVersion.c.to_load.is_(None)
_LINKS = (AssetVersion.c.parent_id, AssetVersion.c.driver_id)
VERSION_KIND = func.coalesce(AssetVersion.c.former_kind, Asset.c.kind).label("kind")


def as_of(load: int | None) -> Any:
    """The versions that a load left; with None, today's."""
    return _OPEN if load is None else (AssetVersion.c.from_load <= load) & or_(_OPEN, AssetVersion.c.to_load > load)


def _looked_up(connection: Connection, table: Table, ids: NDArray[np.int64]) -> tuple[Columns, Rows]:
    """A small table, and the position of each of these ids in it."""
    rows = read_columns(connection, select(table), {"id": np.int64})
    return rows, pd.Index(rows["id"]).get_indexer(pd.Index(ids))


def chosen_versions(connection: Connection, load: int | None, plant: str | None, only: list[int] | None) -> Reader:
    """Those that a load left, of one plant or all, and of the assets with the ids `only`."""

    def read(query: Any, types: Mapping[str, Any]) -> Columns:
        query = query.where(as_of(load))
        if plant is not None:
            owner = Asset.alias()
            query = query.where(
                AssetVersion.c.asset_id.in_(select(owner.c.id).join(Plant).where(Plant.c.name == plant))
            )
        if only is None:
            return read_columns(connection, query, types)
        lots = (query.where(AssetVersion.c.asset_id.in_(lot)) for lot in in_lots(only or [0]))
        return read_lots(connection, lots, types)

    return read


def asset_columns(connection: Connection, read: Reader) -> tuple[pd.Index, Columns]:
    """The keys and the columns of `read_assets`, and `parent_id` and `driver_id`, which are 0 where there is none."""
    version = AssetVersion.c
    numbers = [Asset.c.plant_id, *(func.coalesce(link, 0).label(link.key) for link in _LINKS), version.source_id]
    query = (
        select(Asset.c.key, Asset.c.tag, VERSION_KIND, version.name, version.area, version.asset_id, *numbers)
        .add_columns(version.source_row.label("row"), version.from_load, version.id.label("version_id"))
        .join(AssetVersion, version.asset_id == Asset.c.id)
    )
    rows = read(query, dict.fromkeys(("asset_id", "plant_id", "parent_id", "driver_id", "source_id"), np.int64))
    if (np.diff(rows["asset_id"]) < 0).any():
        order = np.argsort(rows["asset_id"])
        rows = {name: values[order] for name, values in rows.items()}
    ids, tags = pd.Index(rows["asset_id"]), np.append(rows["tag"], np.array([None]))
    parents, drivers = (ids.get_indexer(pd.Index(rows[link.key])) for link in _LINKS)
    plants, of_plant = _looked_up(connection, Plant, rows["plant_id"])
    sources, of_source = _looked_up(connection, Source, rows["source_id"])
    columns = {
        "plant": plants["name"][of_plant],
        **{name: rows[name] for name in ("tag", "name", "area", "kind", "row", "asset_id", "version_id", "from_load")},
        "parent": tags[parents],
        "driven_by": tags[drivers],
        **{name: sources[name][of_source] for name in ("file", "sheet")},
        "parent_position": parents,
        "driver_position": drivers,
        **{link.key: rows[link.key] for link in _LINKS},
    }
    return pd.Index((plants["key"] + "\x1f")[of_plant] + rows["key"], dtype=object, name="key", copy=False), columns


def read_assets(
    connection: Connection, *, load: int | None = None, plant: str | None = None, only: list[int] | None = None
) -> pd.DataFrame:
    """What `Inventory.assets` has, read without the fields of each kind."""
    stored_fields(connection)  # which makes the kinds of absent modules known
    keys, columns = asset_columns(connection, chosen_versions(connection, load, plant, only))
    series = {name: pd.Series(of, keys, dtype=of.dtype, copy=False) for name, of in columns.items()}
    return pd.DataFrame(series, copy=False).drop(columns=[link.key for link in _LINKS])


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

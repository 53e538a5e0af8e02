"""The assets that the inbox has stopped listing: retired with `sync`, and otherwise named."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from millaudit.catalog.assets import plant_ids, read_inventory, store_changes
from millaudit.catalog.machines import read_assets
from millaudit.catalog.models import Asset, InboxFile, Plant
from millaudit.catalog.notice_rows import KnownTable, forget_tables, read_known_tables, store_known_tables
from millaudit.catalog.renaming import set_plant_name
from millaudit.catalog.undoing import undoing_loads
from millaudit.common.files import base_name, path_key
from millaudit.common.messages import Message, Translatable
from millaudit.common.names import identities
from millaudit.common.plant_settings import NightlySettings
from millaudit.nightly.arrivals import Arrival
from millaudit.nightly.other_inboxes import of_other_inbox
from millaudit.results.notice import Notice
from millaudit.schema.inventory import DEFAULT_PLANT, Inventory, asset_keys
from millaudit.schema.kinds import KINDS

# House figures: a plant seldom scraps more in a day, and a file that was cut short loses more.
_MOST_RETIRED = 10
_FEW = 2


@dataclass
class Unlisted:
    retired: pd.DataFrame
    notes: list[Translatable] = field(default_factory=list)  # for the log
    notices: list[Notice] = field(default_factory=list)  # that hold until the inbox changes
    problems: list[Notice] = field(default_factory=list)


def _is_mass(count: int, total: int, most: int | None) -> bool:
    return count > most if most is not None else count > _MOST_RETIRED or (count > _FEW and 2 * count > total)


def _former_columns(stored: Inventory, plant: str, kind: str, arrival: Arrival | None) -> dict[str, dict[str, Any]]:
    """What the stored values show of a file's columns, if it has a new header. Else other files may explain them."""
    if arrival is None or kind not in KINDS:
        return {}
    rows = stored.frame(kind)
    rows = rows[(rows["plant"] == plant) & rows.index.isin(arrival.rows.index)]
    own = {name for text in rows["extra"].dropna() for name in json.loads(text)}
    tables = (table for table in arrival.batch.tables if table.kind.name == kind)
    if rows.empty or all(name in own or not any(cells) for table in tables for name, cells in table.extras.items()):
        return {}
    fields = [name for name in KINDS[kind].fields if rows[name].notna().any()]
    return {"": {"fields": sorted(fields), "own": sorted(own), "lost": {}}}


def infer_tables(
    connection: Connection, assets: pd.DataFrame, known: list[KnownTable], arrivals: list[Arrival]
) -> list[KnownTable]:
    """Add what the inbox's files listed before the catalog kept that, going by where each asset was read."""
    loaded = set(connection.scalars(select(InboxFile.c.path))) - {table.file for table in known}
    files = {base_name(file): file for file in loaded}
    sources = assets[["file", "plant", "kind"]].drop_duplicates().itertuples(index=False, name=None)
    found = {(files[name], plant, kind) for file, plant, kind in sources if (name := base_name(file)) in files}
    stored, present = read_inventory(connection) if found else Inventory({}), {one.key: one for one in arrivals}
    inferred = [
        KnownTable(file, plant, kind, in_inbox=True, sheets=_former_columns(stored, plant, kind, present.get(file)))
        for file, plant, kind in sorted(found)
    ]
    store_known_tables(connection, inferred, known)
    return [*known, *inferred]


def _of_default(arrivals: list[Arrival], known: list[KnownTable]) -> list[Arrival]:
    """The files that were loaded with no plant, and now have one."""
    files = {table.file for table in known if table.plant == DEFAULT_PLANT}
    return [one for one in arrivals if one.key in files and not (one.causes or DEFAULT_PLANT in set(one.rows["plant"]))]


def name_default_plant(connection: Connection, arrivals: list[Arrival]) -> None:
    """Where all that was loaded with no plant now has one new plant, it takes that name and keeps its history."""
    if not (moved := _of_default(arrivals, read_known_tables(connection))):
        return
    rows = pd.concat([arrival.rows for arrival in moved])
    (plant, *more), stored = rows["plant"].unique() if len(rows) else [None], plant_ids(connection)
    keys = set(connection.scalars(select(Asset.c.key).join(Plant).where(Plant.c.name == DEFAULT_PLANT)))
    present = read_assets(connection, plant=DEFAULT_PLANT)["tag"].tolist()
    if plant and keys and not more and plant not in stored and {*identities(present)} <= {*identities([*rows["tag"]])}:
        set_plant_name(connection, DEFAULT_PLANT, plant)


def _in(assets: pd.DataFrame, pairs: set[tuple[str, str]]) -> "np.ndarray[tuple[int], np.dtype[np.bool_]]":
    return pd.MultiIndex.from_frame(assets[["plant", "kind"]]).isin(pairs) if pairs else np.zeros(len(assets), bool)


def _pairs(rows: pd.DataFrame) -> set[tuple[str, str]]:
    return set(rows[["plant", "kind"]].drop_duplicates().itertuples(index=False, name=None))


def _left_behind(tables: list[KnownTable], absent: pd.DataFrame, present: set[str]) -> Iterator[Notice]:
    counts = absent.groupby(["plant", "kind"]).size()
    groups: dict[tuple[str, str], list[str]] = {}
    for table in tables:
        groups.setdefault((table.file, table.plant), []).append(table.kind)
    for (file, plant), kinds in groups.items():
        # Taking a loaded file out of the inbox is a habit of some; a file that loses a sheet or a plant is a slip.
        kind, name = "lost_table" if file in present else "removed_file", base_name(file)
        terms = {"count": sum(counts[plant, of] for of in kinds), "kinds": [KINDS[of].label for of in sorted(kinds)]}
        yield Notice(Message(f"nightly.{kind}", file=name, plant=plant, **terms), kind, (plant,), file in present, name)


def _lost_parts(absent: pd.DataFrame, arrivals: list[Arrival]) -> "pd.Series[str]":
    """By key, the file of each part whose machine still has its row: a cell was blanked, or a header reworded."""
    made = [tag.startswith(f"{parent}/") for tag, parent in zip(absent["tag"], absent["parent"], strict=True)]
    parts = absent.loc[made]
    parents, found = asset_keys(parts["plant"], parts["parent"]), pd.Series(None, parts.index, dtype=object)
    for arrival in arrivals if len(parts) else ():
        found[parents.isin(arrival.rows.index)] = arrival.name
    # A motor that is lost takes its bearings with it.
    return found.fillna(found.reindex(parents).set_axis(parts.index)).dropna()


def _lost_rows(absent: pd.DataFrame, arrivals: list[Arrival], inbox: Path) -> "pd.Series[str]":
    """By key, the file that has stopped listing each asset, while it lists others of its plant and kind."""
    names = {arrival.name for arrival in arrivals}
    read_here = [
        of for of in absent["file"].unique() if base_name(of) in names or path_key(Path(of).parent) == path_key(inbox)
    ]
    rows = absent[absent["file"].isin(read_here)]
    sources, found = rows["file"].map(base_name), pd.Series(None, rows.index, dtype=object)
    for arrival in arrivals if len(rows) else ():
        # An asset keeps the name of the file that last changed it, which may have been renamed since.
        found[_in(rows, _pairs(arrival.rows)) & ((sources == arrival.name) | found.isna())] = arrival.name
    return found.dropna()


def _by_file(absent: pd.DataFrame, files: "pd.Series[str]", kind: str) -> Iterator[tuple[Notice, int]]:
    """A notice for each file and plant, and how many assets it is about."""
    for (name, plant), rows in absent.loc[files.index].assign(file=files).groupby(["file", "plant"]):
        said = Message(f"nightly.{kind}", file=name, count=len(rows), tags=rows["tag"].head(5).tolist())
        yield Notice(said, kind, (str(plant),), file=str(name)), len(rows)


def settle_unlisted(
    connection: Connection,
    inbox: Path,
    arrivals: list[Arrival],
    settings: NightlySettings,
    *,
    in_doubt: set[str] | None,
    told: bool,
) -> Unlisted:
    """To be called once the good files are loaded. Nothing is retired in the plants `in_doubt`; None is all."""
    assets = read_assets(connection)
    known = [table for table in read_known_tables(connection) if not of_other_inbox(table, inbox)]
    listed = {key for arrival in arrivals for key in arrival.rows.index.tolist()}
    absent = assets[[key not in listed for key in assets.index.tolist()]]
    has = {arrival.key: _pairs(arrival.rows) for arrival in arrivals}
    refused = {arrival.key for arrival in arrivals if arrival.causes}
    dropped = [
        table
        for table in known
        if table.in_inbox and table.file not in refused and (table.plant, table.kind) not in has.get(table.file, ())
    ]
    twins = [asset_keys(pd.Series([DEFAULT_PLANT] * len(a.rows)), a.rows["tag"]) for a in _of_default(arrivals, known)]
    leaving = absent.index.isin([key for keys in twins for key in keys])
    result, totals = Unlisted(assets.iloc[:0]), assets["plant"].value_counts()
    certain = ~leaving & ~absent["plant"].isin(in_doubt or ()).to_numpy() & (in_doubt is not None)
    parts = _lost_parts(absent[certain], arrivals)
    if told:
        leaving |= absent.index.isin(parts.index)
    else:
        result.notices += (notice for notice, _ in _by_file(absent, parts, "lost_parts"))
    certain &= ~absent.index.isin(parts.index)
    if settings.sync:
        # As in a load: a file speaks for each of its kinds in each of its plants.
        scope = {(plant, kind) for pairs in has.values() for plant, _ in pairs for _, kind in pairs}
        due = _in(absent, scope | {(table.plant, table.kind) for table in dropped})
        for plant, rows in absent[due & certain].groupby("plant"):
            # Retiring what an undo brought back would undo the undo.
            restored = rows["from_load"].isin(undoing_loads(connection)).any()
            if told or (listed and not (restored or _is_mass(len(rows), totals[str(plant)], settings.most_retired))):
                leaving |= absent.index.isin(rows.index)
            else:
                terms = {"count": len(rows), "total": totals[str(plant)], "tags": rows["tag"].head(5).tolist()}
                said = Message("nightly.mass_retirement", plant=plant, **terms)
                result.problems.append(Notice(said, "mass_retirement", (str(plant),)))
    if leaving.any():
        result.retired = absent[leaving]
        store_changes(connection, Inventory({}), read_inventory(connection), result.retired)
        staying = assets.drop(result.retired.index)
        for link, key in (("parent", "intake.parent_retired"), ("driven_by", "kinds.driven_by_retired")):
            if len(
                orphans := staying.loc[asset_keys(staying["plant"], staying[link]).isin(result.retired.index), "tag"]
            ):
                result.notes.append(Message(key, tags=orphans.head(20).tolist()))
    left = _pairs(absent[~leaving])
    forget_tables(connection, [table for table in dropped if (table.plant, table.kind) not in left])
    if not settings.sync:
        whole = absent[~leaving & ~absent.index.isin(parts.index)]
        left = _pairs(whole)
        still = [table for table in dropped if (table.plant, table.kind) in left]
        result.notices += _left_behind(still, whole, set(has))
        rest = absent[certain & ~_in(absent, {(table.plant, table.kind) for table in still})]
        for notice, count in _by_file(absent, _lost_rows(rest, arrivals, inbox), "lost_rows"):
            total = sum(totals[plant] for plant in notice.plants or ())
            result.notices.append(replace(notice, doubt=_is_mass(count, total, settings.most_retired)))
    return result

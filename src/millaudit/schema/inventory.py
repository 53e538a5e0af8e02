"""An inventory in memory: one frame to a kind, one row to an asset."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.arrays import follow
from millaudit.common.blanks import as_objects, blanks
from millaudit.common.messages import Message, refuse, suggestion
from millaudit.common.names import identities, identity, words
from millaudit.schema.kinds import COMMON, KINDS, Kind

DEFAULT_PLANT = "default"

# Beside its fields, a row has where it was read, and three columns of JSON: `extra` (the columns that no field
# claims), `ranges` (the low and high end of each field that was given as a range) and `simulated`.
ORIGIN = ["file", "sheet", "row"]
JSON_COLUMNS = ["extra", "ranges", "simulated"]
SHARED = [*COMMON, *JSON_COLUMNS, *ORIGIN]
# The columns that name another asset of the plant, and those of `Inventory.assets` that give its position.
LINKS = {"parent": "parent_position", "driven_by": "driver_position"}
_STORED = ["asset_id", "version_id", "from_load"]


def _identities(texts: "pd.Series[Any]") -> NDArray[np.object_]:
    return np.array(identities(texts.to_numpy(dtype=object, na_value="").tolist()), dtype=object)


def asset_keys(plants: "pd.Series[Any]", tags: "pd.Series[Any]") -> pd.Index:
    """What identifies each asset. A blank tag gives a key that no asset has."""
    codes, names = pd.factorize(plants.to_numpy(dtype=object))
    starts = np.array([f"{identity(name)}\x1f" for name in (*names, "")], dtype=object)
    texts, keys = tags.to_numpy(dtype=object), starts[codes]
    filled = ~blanks(texts)
    keys[filled] += np.array(identities(texts[filled].tolist()), dtype=object)
    index: pd.Index = pd.Index(keys, dtype=object, name="key", copy=False)
    return index


def extra_name(header: str) -> str:
    """The name under which a column of the plant's own is kept, and read by a rule."""
    return "_".join(words(header))


def extra_text(cell: Any) -> str:
    """A stored cell of such a column, which is a text or a number with its unit."""
    return cell if isinstance(cell, str) else f"{cell[0]:.15g} {cell[1]}".strip()


def fields_in(frame: pd.DataFrame) -> list[str]:
    """The fields that the frame's kind had when the frame was made."""
    return [name for name in frame.columns if name not in SHARED and name not in _STORED]


def frame_of(kind: Kind, columns: Mapping[str, NDArray[Any]], index: pd.Index) -> pd.DataFrame:
    """A kind's frame from columns that are already as `typed_frame` leaves them. Those that are lacking are blank."""
    series = {}
    for name in dict.fromkeys([*SHARED, *kind.fields, *columns]):
        numeric = name in kind.fields and kind.fields[name].numeric
        cells = columns[name] if name in columns else np.full(len(index), np.nan if numeric else None)
        series[name] = cells if numeric else pd.Series(cells, index, dtype=object, copy=False)
    return pd.DataFrame(series, index=index)


def typed_frame(kind: Kind, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with every column of its kind: numbers as floats, the rest as objects with None for blank."""
    numeric = {name for name, field in kind.fields.items() if field.numeric}
    columns = {
        str(name): values.astype(float).to_numpy() if name in numeric else as_objects(np.asarray(values))
        for name, values in frame.items()
    }
    return frame_of(kind, columns, frame.index)


def _shared(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    frames = frames or {"": pd.DataFrame(index=pd.Index([], dtype=object, name="key"), columns=SHARED)}
    return pd.concat(
        frame[[name for name in (*SHARED, *_STORED) if name in frame]].assign(kind=kind)
        for kind, frame in frames.items()
    )


@dataclass(frozen=True)
class Inventory:
    """Frames indexed by `asset_keys`, with numbers in each field's default unit."""

    frames: Mapping[str, pd.DataFrame]

    @classmethod
    def of(cls, rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> "Inventory":
        """An inventory from trusted rows by kind, such as a rule's examples. Nothing is validated."""
        frames = {}
        for kind, records in rows.items():
            frame = pd.DataFrame([{"plant": DEFAULT_PLANT, **record} for record in records])
            if len(frame):
                frame.index = asset_keys(frame["plant"], frame["tag"])
                frames[kind] = typed_frame(KINDS[kind], frame)
        return cls(frames)

    @classmethod
    def linked(cls, frames: Mapping[str, pd.DataFrame], positions: Mapping[str, NDArray[np.intp]]) -> "Inventory":
        """For a caller that knows where each of the `LINKS` leads, which spares `assets` the search."""
        inventory = cls(frames)
        vars(inventory)["assets"] = _shared(frames).assign(**{LINKS[link]: positions[link] for link in LINKS})
        return inventory

    def frame(self, kind: str) -> pd.DataFrame:
        if kind in self.frames:
            return self.frames[kind]
        return typed_frame(KINDS[kind], pd.DataFrame(index=pd.Index([], dtype=object, name="key")))

    @cached_property
    def assets(self) -> pd.DataFrame:
        """What all kinds share, in one frame, with each one's `kind` and its parent's and driver's position, or -1."""
        assets = _shared(self.frames)
        for link, position in LINKS.items():
            linked, positions = ~blanks(assets[link].to_numpy()), np.full(len(assets), -1, dtype=np.intp)
            positions[linked] = assets.index.get_indexer(asset_keys(assets["plant"][linked], assets[link][linked]))
            assets[position] = positions
        return assets

    @property
    def plants(self) -> list[str]:
        return sorted(self.assets["plant"].unique(), key=identity)

    def only(self, keys: pd.Index) -> "Inventory":
        frames = {kind: frame[frame.index.isin(keys)] for kind, frame in self.frames.items()}
        return Inventory({kind: frame for kind, frame in frames.items() if len(frame)})

    def of_machines(self, kept: NDArray[np.bool_]) -> "Inventory":
        """Some whole machines, by a truth for each of the `assets`, whose order they keep."""
        ends = np.cumsum([len(frame) for frame in self.frames.values()])
        parts = zip(self.frames.items(), np.split(kept, ends[:-1]), strict=True)
        some = replace(self, frames={kind: frame[rows] for (kind, frame), rows in parts if rows.any()})
        assets, moved = self.assets[kept], np.append(np.cumsum(kept) - 1, -1)
        vars(some)["assets"] = assets.assign(**{name: moved[assets[name].to_numpy()] for name in LINKS.values()})
        return some

    def assembly(self, key: str) -> "Inventory":
        """The whole machine that an asset is part of: all that is connected to it by `parent` or `driven_by`."""
        roots = topmost(self.assets)
        return self.only(self.assets.index[roots == roots[self.assets.index.get_loc(key)]])


def topmost(assets: pd.DataFrame) -> NDArray[np.intp]:
    """For each asset, a position that stands for its whole machine: that of the first of its topmost parents."""
    parents, drivers = (assets[position].to_numpy() for position in LINKS.values())
    roots = follow(parents)
    driven = np.flatnonzero(drivers >= 0)
    while len(driven := driven[roots[driven] != roots[drivers[driven]]]):
        ends = roots[driven], roots[drivers[driven]]
        np.minimum.at(roots, np.maximum(*ends), np.minimum(*ends))
        roots = follow(roots)
    return roots


def absent_kinds(assets: pd.DataFrame, checked: Iterable[str]) -> list[Message]:
    """A notice for each kind of these assets that no module in force declares, unless it is among the `checked`."""
    absent = assets[~assets["kind"].isin([*KINDS, *checked])]
    return [
        Message(
            "kinds.absent", kind=KINDS[str(kind)].label, count=len(tags), tags=[*tags[:10], *["…"] * (len(tags) > 10)]
        )
        for kind, tags in absent.groupby("kind")["tag"].agg(list).items()
    ]


def plant_named(name: str, plants: Iterable[str]) -> str:
    """The plant that a user means. Accents may be left out unless two plants differ in nothing else."""
    plants = list(plants)
    for same in (identity, words):
        matches = [plant for plant in plants if same(plant) == same(name)]
        if len(matches) == 1:
            return matches[0]
    raise refuse("catalog.unknown_plant", name=name, plants=plants[:30])


def find_asset(assets: pd.DataFrame, tag: str, plant: str | None = None) -> str:
    """The key of the one asset that a user means."""
    if plant is not None:
        assets = assets[assets["plant"] == plant_named(plant, assets["plant"].unique())]
    found = assets[_identities(assets["tag"]) == identity(tag)]
    if found.empty:
        raise refuse("catalog.unknown_tag", tag=tag, hint=suggestion(tag, assets["tag"].head(5000)))
    if len(found) > 1:
        raise refuse("catalog.tag_in_several_plants", tag=tag, plants=list(found["plant"]))
    return str(found.index[0])

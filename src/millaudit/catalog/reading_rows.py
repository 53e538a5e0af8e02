"""Storing readings as the difference from those before, reversing that, and finding the assets that it touched."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, bindparam, func, or_, select, update

from millaudit.catalog.database import in_lots, insert_frame, new_ids, read_frame
from millaudit.catalog.models import Asset
from millaudit.catalog.reading_models import Reading, ReadingLoad, ReadingSeries
from millaudit.common import units
from millaudit.common.arrays import Floats
from millaudit.common.messages import refuse
from millaudit.schema.measured import DAY, moment_of

_OPEN = Reading.c.to_load.is_(None)
_KEY = ["series_id", "taken"]
_TYPES = {"series_id": np.int64, "taken": np.int64, "from_load": np.int64, "value": float}


def has_readings(connection: Connection) -> bool:
    return connection.scalar(select(ReadingSeries.c.id).limit(1)) is not None


def as_left_by(load: int | None) -> Any:
    """The readings that a load left; with None, today's."""
    return _OPEN if load is None else (Reading.c.from_load <= load) & or_(_OPEN, Reading.c.to_load > load)


def select_series(connection: Connection, assets: list[int]) -> pd.DataFrame:
    query = select(ReadingSeries)
    lots = [read_frame(connection, query.where(ReadingSeries.c.asset_id.in_(lot))) for lot in in_lots(assets or [0])]
    return pd.concat(lots, ignore_index=True).astype({"id": np.int64, "asset_id": np.int64})


def select_readings(connection: Connection, series: list[int], *conditions: Any) -> pd.DataFrame:
    query = select(Reading.c.series_id, Reading.c.taken, Reading.c.from_load, Reading.c.value).where(*conditions)
    lots = (read_frame(connection, query.where(Reading.c.series_id.in_(lot))) for lot in in_lots(series or [0]))
    return pd.concat([lot.astype(_TYPES) for lot in lots], ignore_index=True)


def unit_factors(stored: "pd.Series[Any]", wanted: "pd.Series[Any]") -> Floats:
    """For a module that has changed a field's unit; NaN if to another dimension."""
    pairs = zip(stored.tolist(), wanted.tolist(), strict=True)
    return np.array([1.0 if old == new else units.factor(old, new) or np.nan for old, new in pairs])


def stored_series(connection: Connection, series: pd.DataFrame) -> pd.DataFrame:
    """For each `asset_id`, `field` and `unit`, the `id` of its stored series or 0, and the `factor` into its unit."""
    stored = select_series(connection, series["asset_id"].unique().tolist())
    both = series.merge(stored, how="left", on=["asset_id", "field"], suffixes=("", "_stored"))
    factor = unit_factors(both["unit"], both["unit_stored"].fillna(both["unit"]))
    if np.isnan(factor).any():
        changed = both[np.isnan(factor)].iloc[0]
        raise refuse("readings.other_unit", field=changed["field"], old=changed["unit_stored"], new=changed["unit"])
    return series.assign(id=both["id"].fillna(0).to_numpy(dtype=np.int64), factor=factor)


def stored_values(connection: Connection, rows: pd.DataFrame) -> Floats:
    """The value that stands for each `series_id` and `taken`; NaN if there is none."""
    known = rows[rows["series_id"] > 0]
    if known.empty:
        return np.full(len(rows), np.nan)
    span = Reading.c.taken.between(int(known["taken"].min()), int(known["taken"].max()))
    stored = select_readings(connection, known["series_id"].unique().tolist(), _OPEN, span)
    return rows[_KEY].merge(stored, how="left", on=_KEY)["value"].to_numpy()


def add_series(connection: Connection, series: pd.DataFrame) -> range:
    ids = new_ids(connection, ReadingSeries, len(series))
    insert_frame(connection, ReadingSeries, series[["asset_id", "field", "unit"]].assign(id=ids))
    return ids


def store_readings(connection: Connection, load: int, begun: pd.DataFrame, ended: pd.DataFrame) -> None:
    """End the readings of each `series_id` and `taken` in `ended`, and add those in `begun` with their `value`."""
    if len(ended):
        same = (Reading.c.series_id == bindparam("series"), Reading.c.taken == bindparam("moment"), _OPEN)
        keys = [{"series": series, "moment": taken} for series, taken in ended[_KEY].to_numpy().tolist()]
        connection.execute(update(Reading).where(*same).values(to_load=load), keys)
    # In the order of the table, which is then written from end to end.
    begun = begun.iloc[np.lexsort((begun["taken"], begun["series_id"]))]
    insert_frame(connection, Reading, begun[[*_KEY, "value"]].assign(from_load=load))
    touched = pd.concat([begun[_KEY], ended[_KEY]]).drop_duplicates() if len(ended) else begun
    counts = touched.groupby("series_id").size().reset_index(name="readings")
    insert_frame(connection, ReadingLoad, counts.assign(load_id=load))


def reverse_readings(connection: Connection, number: int, load: int, later: list[int]) -> None:
    """Give the readings that a load touched the state that they had before. `later` are the loads in effect since."""
    series = list(connection.scalars(select(ReadingLoad.c.series_id).where(ReadingLoad.c.load_id == number)))
    if not series:
        return
    begun = select_readings(connection, series, Reading.c.from_load == number)
    ended = select_readings(connection, series, Reading.c.to_load == number)
    touched = pd.concat([begun[_KEY], ended[_KEY]]).drop_duplicates()
    for other in later:
        since = select_readings(connection, series, or_(Reading.c.from_load == other, Reading.c.to_load == other))
        if len(shared := since.merge(touched)["series_id"].unique()[:10].tolist()):
            tags = connection.scalars(select(Asset.c.tag).join(ReadingSeries).where(ReadingSeries.c.id.in_(shared)))
            raise refuse("history.changed_since", number=number, tags=sorted(set(tags)), loads=[other])
    store_readings(connection, load, ended, select_readings(connection, series, _OPEN).merge(touched))


def measured_since(connection: Connection, load: int) -> list[int]:
    """The assets whose readings later loads changed."""
    query = select(ReadingSeries.c.asset_id).join(ReadingLoad).where(ReadingLoad.c.load_id > load)
    return list(connection.scalars(query.distinct()))


def measured_assets(connection: Connection, fields: list[str] | None = None) -> list[int]:
    query = select(ReadingSeries.c.asset_id).distinct()
    return list(connection.scalars(query if fields is None else query.where(ReadingSeries.c.field.in_(fields))))


def grown_stale(connection: Connection, then: date, now: date, fields: list[str], max_age: int) -> list[int]:
    """The assets whose latest reading of one of these grew too old between two days, or was taken between them."""
    of_series = Reading.c.series_id == ReadingSeries.c.id
    latest = select(func.max(Reading.c.taken)).where(of_series, _OPEN, Reading.c.taken < moment_of(now) + DAY)
    found = read_frame(connection, select(ReadingSeries.c.asset_id, ReadingSeries.c.field, latest.scalar_subquery()))
    found = found.set_axis(["asset", "field", "taken"], axis=1).dropna()
    day, (first, second) = found["taken"].astype(np.int64) // DAY, (moment_of(of) // DAY for of in (then, now))
    last_good = (day + max_age).where(found["field"].isin(fields))
    return found.loc[(day > first) | (last_good >= first) & (last_good < second), "asset"].tolist()

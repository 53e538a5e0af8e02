"""Reading the readings of some assets as a load left them, and which of them the inventory has overtaken."""

import json
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, select

from millaudit.catalog.assets import load_times, versions_of
from millaudit.catalog.models import Load
from millaudit.catalog.reading_rows import as_left_by, has_readings, select_readings, select_series, unit_factors
from millaudit.catalog.undoing import loads_in_effect
from millaudit.schema.kinds import KINDS
from millaudit.schema.measured import DAY, REPLACED, Readings, measurable, moment_of


def _stated(frame: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """Each version's figure or range, as something to compare."""
    ranges = [str(json.loads(text).get(name, "")) if text else "" for text in frame["ranges"]]
    return frame[name].astype(object).where(frame[name].notna(), pd.Series(ranges, frame.index).replace("", None))


def _restated(connection: Connection, series: pd.DataFrame, load: int | None, day: date) -> pd.DataFrame:
    """By series, the last `load` up to a day that put another figure in the place of the inventory's, and its `day`.

    An asset's first figure has no date: it may come from a drawing, however late it was loaded.
    """
    found = pd.DataFrame({"load": 0, "day": np.iinfo(np.int64).min}, series.index)
    if not (frames := versions_of(connection, series["asset_id"].unique().tolist())):
        return found
    undoes = {n: of for n, of in connection.execute(select(Load.c.id, Load.c.undoes)) if load is None or n <= load}
    days = {n: moment_of(at.astimezone().date()) // DAY for n, at in load_times(connection).items()}
    counted = [number for number in loads_in_effect(undoes, 0) if not undoes[number]]
    for (kind, name), own in series.groupby(["kind", "field"]):
        if (frame := frames.get(str(kind))) is None:
            continue
        frame = frame[frame["from_load"].isin(counted)].sort_values("from_load")
        frame = frame.assign(figure=_stated(frame, str(name))).dropna(subset="figure")
        before = frame.groupby("asset_id")["figure"].shift()
        changes = frame[before.notna() & (before != frame["figure"])]
        changes = changes[changes["from_load"].map(days) <= moment_of(day) // DAY]
        loads = own["asset_id"].map(changes.groupby("asset_id")["from_load"].max()).dropna().astype(np.int64)
        found.loc[loads.index, "load"], found.loc[loads.index, "day"] = loads, loads.map(days).astype(np.int64)
    return found


def read_readings(connection: Connection, assets: pd.DataFrame, day: date, load: int | None = None) -> Readings | None:
    """Of these stored assets, up to a day; None if they have none. Those of an absent module are left out."""
    if assets.empty or not has_readings(connection):
        return None
    ids = pd.Index(assets["asset_id"].to_numpy(dtype=np.int64))
    series = select_series(connection, assets["asset_id"].tolist())
    positions = ids.get_indexer(pd.Index(series["asset_id"]))
    series = series.assign(key=assets.index[positions], kind=assets["kind"].to_numpy()[positions])
    fields = {kind: measurable(KINDS[kind]) for kind in series["kind"].unique()}
    pairs = list(zip(series["kind"], series["field"], strict=True))
    wanted = [fields[kind][name].unit if name in fields[kind] else "" for kind, name in pairs]
    known = [name == REPLACED or name in fields[kind] for kind, name in pairs]
    series = series.assign(wanted=wanted, own=[name in KINDS[kind].fields for kind, name in pairs])[known]
    if series.empty:
        return None
    series = series.assign(factor=unit_factors(series["unit"], series["wanted"])).dropna(subset="factor")
    series = series.reset_index(drop=True)
    stored = select_readings(connection, series["id"].tolist(), as_left_by(load))
    of = pd.Index(series["id"]).get_indexer(pd.Index(stored["series_id"]))
    restated = _restated(connection, series[series["own"]], load, day).reindex(series.index)
    days, since = stored["taken"].to_numpy() // DAY, restated["day"].to_numpy()[of]
    superseded = (days < since) | (days == since) & (stored["from_load"].to_numpy() < restated["load"].to_numpy()[of])
    values = stored["value"].to_numpy() * series["factor"].to_numpy()[of]
    rows = pd.DataFrame({"series": of, "taken": stored["taken"], "value": values, "superseded": superseded})
    return Readings.of(day, series[["key", "field"]], rows)

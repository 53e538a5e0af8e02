"""The findings of an audit that rest on readings, and the series behind them."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from millaudit.common.names import identity
from millaudit.results.detail import read_detail
from millaudit.results.forecast import History
from millaudit.results.run import BREACHED
from millaudit.schema.measured import REPLACED, Readings, measured_field

if TYPE_CHECKING:
    from millaudit.results.audit import Audit

SeriesKey = tuple[str, str]  # an asset's key, and a field


def series_key(plant: str, tag: str, field: str) -> SeriesKey:
    return f"{identity(plant)}\x1f{identity(tag)}", field


def having(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """The findings whose detail has a `forecast`, or `readings`."""
    details = (text for text in set(table["detail"].tolist()) if isinstance(text, str) and f'"{name}":' in text)
    found = [text for text in details if name in read_detail(text)]
    return table[table["detail"].isin(found)] if found else table.iloc[:0]


def drawn_series(audit: "Audit") -> set[SeriesKey]:
    """Those that a forecast is made from, or that a breached finding rests on."""
    breached = having(audit.table[audit.table["status"].isin(BREACHED)], "readings")
    plants, tags, drawn = audit.assets["plant"].to_numpy(), audit.assets["tag"].to_numpy(), set()
    for asset, text in breached[["asset", "detail"]].to_numpy():
        drawn |= {
            series_key(plants[asset], tag or tags[asset], field) for tag, _, field, *_ in read_detail(text)["readings"]
        }
    for asset, text in having(audit.table, "forecast")[["asset", "detail"]].to_numpy():
        forecast = read_detail(text)["forecast"]
        drawn.add(series_key(plants[asset], forecast["tag"] or tags[asset], forecast["field"]))
    return drawn


def histories_of(
    readings: Readings | None, assets: pd.DataFrame, wanted: Collection[SeriesKey] | None = None
) -> dict[SeriesKey, History]:
    """Of the `wanted` series of these assets, or of all."""
    if readings is None:
        return {}
    taken, values = (readings.rows[name].to_numpy(dtype=float) for name in ("taken", "value"))
    ends = np.searchsorted(readings.rows["series"].to_numpy(), np.arange(len(readings.series) + 1))
    keys = zip(readings.series["key"], readings.series["field"], strict=True)
    spans = {key: slice(ends[n], ends[n + 1]) for n, key in enumerate(keys) if ends[n] < ends[n + 1]}
    kinds, in_force = assets["kind"].to_dict(), readings.in_force()
    return {
        (key, name): History(
            measured_field(kinds[key], name),
            taken[span],
            values[span],
            in_force[span],
            tuple(map(int, taken[spans.get((key, REPLACED), slice(0))])),
        )
        for (key, name), span in spans.items()
        if name != REPLACED and key in kinds and (wanted is None or (key, name) in wanted)
    }

"""Fields that a module declared after an asset was stored.

A column that no field claimed then was stored as the plant's own, and is read as the field that it has become.
One that was kept as the plant's own although the field existed was meant so, and stays.
"""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from millaudit.catalog.models import TYPED_COLUMNS, AssetVersion, Load, Source
from millaudit.common.names import fold
from millaudit.schema.fields import Kind
from millaudit.schema.own_columns import claim_columns, dumped


def _first_loads(connection: Connection, stored: pd.DataFrame) -> "pd.Series[int]":
    """The load that read each row from a file. Undoing a load stores a copy of an earlier version, with its source."""
    undoings = list(connection.scalars(select(Load.c.id).where(Load.c.undoes.is_not(None))))
    if not stored["from_load"].isin(undoings).any():
        return stored["from_load"]
    query = select(AssetVersion.c.id, Source.c.load_id).join(Source).where(AssetVersion.c.from_load.in_(undoings))
    return stored["version_id"].map(dict(connection.execute(query).all())).fillna(stored["from_load"])


def _new_since(
    connection: Connection, kind: Kind, stored: pd.DataFrame
) -> Iterator[tuple[set[str], NDArray[np.bool_]]]:
    """Sets of fields, each with the rows that have own columns and were stored before those fields were declared."""
    if not (has_own := stored["extra"].notna().to_numpy()).any():
        return
    loads: dict[frozenset[str], list[int]] = {}
    for load, text in connection.execute(select(Load.c.id, Load.c.fields)):
        then = json.loads(text).get(kind.name, ()) if text else TYPED_COLUMNS.get(kind.name, ())
        loads.setdefault(frozenset(kind.fields.keys() - set(then)), []).append(load)
    first_loads = _first_loads(connection, stored)
    for new, ids in loads.items():
        if new and (rows := has_own & first_loads.isin(ids).to_numpy()).any():
            yield set(new), rows


def with_new_fields(connection: Connection, kind: Kind, stored: pd.DataFrame) -> pd.DataFrame:
    for new, rows in list(_new_since(connection, kind, stored)):
        stored = claim_columns(kind, stored, new, rows)
    return stored


def without_replaced(connection: Connection, kind: Kind, changed: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """Drop the own columns that could not be read as their new field, once a load has filled that field."""
    if "from_load" not in stored:
        return changed
    before, extra = stored.reindex(changed.index), changed["extra"].to_numpy(copy=True)
    for new, rows in _new_since(connection, kind, before):
        filled = {name: (changed[name].notna() & before[name].isna()).to_numpy() for name in new}
        for row in np.flatnonzero(rows & pd.notna(extra) & np.any(list(filled.values()), axis=0)).tolist():
            own = json.loads(extra[row])
            meant = {name: kind.headers.get(fold(name)) for name in own}
            replaced = {name for name, of in meant.items() if of and of.name in new and filled[of.name][row]}
            extra[row] = dumped({name: cell for name, cell in own.items() if name not in replaced})
    return changed.assign(extra=pd.Series(extra, changed.index, dtype=object))

"""Where the value of a field is stored.

Some kinds have a table of their own, with a column for each of their first fields (`db/typed_tables.toml`).
A value that has no such column, or that the column's constraint would refuse, is a row of `field_value`.
So a new kind, field or choice needs no migration.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, delete, func, insert, select

from millaudit.catalog.database import Columns, insert_columns, new_ids, read_columns
from millaudit.catalog.models import DETAILS, TYPED_COLUMNS, AssetVersion, FieldValue, StoredField, StoredKind
from millaudit.common import units
from millaudit.common.blanks import blanks
from millaudit.common.messages import Label, MillauditError
from millaudit.schema.fields import Field, Kind, field_from
from millaudit.schema.in_force import remember

# Runs a query that joins `asset_version`, on the versions that are wanted. It takes types as `read_columns` does.
Reader = Callable[[Any, Mapping[str, Any]], Columns]


def _fits(values: NDArray[Any], field: Field, takes: str | list[str] | None) -> NDArray[np.bool_]:
    """Which values a typed column takes."""
    if takes is None or field.numeric == (takes == "text" or isinstance(takes, list)):
        return np.zeros(len(values), dtype=bool)
    if not field.numeric:
        return (
            np.ones(len(values), dtype=bool)
            if takes == "text"
            else pd.Series(values, dtype=object).isin(takes).to_numpy()
        )
    if takes == "count":
        return np.asarray((values > 0) & (values < 2**31) & (values == np.floor(values)))
    return np.asarray({"positive": values > 0, "not negative": values >= 0, "signed": values > -1e15}[str(takes)])


def _field_ids(connection: Connection, kind: str, fields: list[Field]) -> dict[str, int]:
    """A field that is declared anew in another unit gets another id, so that the older numbers keep theirs."""
    wanted = [
        (field.name, json.dumps({key: of for key, of in asdict(field).items() if key != "name"}, ensure_ascii=False))
        for field in fields
    ]
    query = select(StoredField.c.name, StoredField.c.definition, StoredField.c.id).where(StoredField.c.kind == kind)
    ids = {(name, definition): number for name, definition, number in connection.execute(query)}
    if new := [key for key in wanted if key not in ids]:
        ids |= dict(zip(new, new_ids(connection, StoredField, len(new)), strict=True))
        rows = [{"id": ids[key], "kind": kind, "name": key[0], "definition": key[1]} for key in new]
        connection.execute(insert(StoredField), rows)
    return {key[0]: ids[key] for key in wanted}


def _value_rows(values: NDArray[Any], versions: NDArray[np.int64], field_id: int) -> Columns:
    blank = np.full(len(values), np.nan)
    number, text = (blank, values) if values.dtype == object else (values, blank)
    return {"version_id": versions, "field_id": np.full(len(values), field_id), "number": number, "text": text}


def store_fields(connection: Connection, kind: Kind, frame: pd.DataFrame, versions: NDArray[np.int64]) -> None:
    """Store the fields of new versions of one kind."""
    connection.execute(delete(StoredKind).where(StoredKind.c.name == kind.name))
    connection.execute(insert(StoredKind).values(name=kind.name, sheet=kind.sheet, en=kind.label.en, es=kind.label.es))
    typed: dict[str, Any] = {"version_id": versions}
    others: dict[str, NDArray[np.intp]] = {}
    for name, field in kind.fields.items():
        takes, values = TYPED_COLUMNS.get(kind.name, {}).get(name), frame[name].to_numpy()
        filled = ~blanks(values)
        fits = filled & _fits(values, field, takes) if filled.any() else filled
        if fits.any():
            typed[name] = np.where(fits, values, np.nan)
        # A blank field is described too: a stored finding may name it as missing.
        if (rest := filled & ~fits).any() or takes is None:
            others[name] = np.flatnonzero(rest)
    if kind.name in DETAILS:
        insert_columns(connection, DETAILS[kind.name], typed)
    ids = _field_ids(connection, kind.name, [kind.fields[name] for name in others])
    if parts := [_value_rows(frame[name].to_numpy()[of], versions[of], ids[name]) for name, of in others.items()]:
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        order = np.argsort(columns["version_id"], kind="stable")
        insert_columns(connection, FieldValue, {name: values[order] for name, values in columns.items()})


def stored_fields(connection: Connection) -> dict[int, tuple[str, Field]]:
    """Each stored field with its kind, by id. Their kinds become known by name, whatever modules are present."""
    query = select(StoredField.c.id, StoredField.c.kind, StoredField.c.name, StoredField.c.definition).order_by(
        StoredField.c.id
    )
    fields = {id_: (kind, field_from(name, json.loads(text))) for id_, kind, name, text in connection.execute(query)}
    kinds = (
        Kind(
            name, sheet, Label({"en": en, "es": es}), (), {of.name: of for kind, of in fields.values() if kind == name}
        )
        for name, sheet, en, es in connection.execute(select(StoredKind))
    )
    remember(kinds, stored=True)
    return fields


def _conversion(stored: Field, declared: Field) -> float | None:
    """What turns a stored number into the declared unit; 1 for a text. None if the field cannot hold the values."""
    if declared.numeric != stored.numeric:
        return None
    if declared.unit == stored.unit:
        return 1.0
    try:
        alike = units.dimension(stored.unit) == units.dimension(declared.unit)
    except MillauditError:
        return None
    return units.size(stored.unit) / units.size(declared.unit) if alike else None


class FieldReader:
    """Reads the fields of chosen versions, a kind at a time."""

    def __init__(self, connection: Connection, read: Reader) -> None:
        self._connection, self._read = connection, read
        self._fields = stored_fields(connection)
        query = select(FieldValue).join(AssetVersion, AssetVersion.c.id == FieldValue.c.version_id)
        self._values = read(query, {"version_id": np.int64, "field_id": np.int64, "number": float})
        self._by_field = pd.Series(self._values["field_id"]).groupby(self._values["field_id"]).indices

    def _typed(self, table: Table, versions: pd.Index, columns: Columns) -> Columns:
        """The table's rows for these versions, and perhaps others. A span of it is read far sooner than a join."""
        query = select(table.c.version_id, *(table.c[name] for name in columns if name in table.c))
        types = {"version_id": np.int64} | {name: values.dtype for name, values in columns.items()}
        span = table.c.version_id.between(int(versions.min()), int(versions.max()))
        if (self._connection.scalar(select(func.count()).where(span)) or 0) <= 2 * len(versions):
            return read_columns(self._connection, query.where(span), types)
        return self._read(query.join(AssetVersion), types)

    def columns(self, kind: Kind, versions: pd.Index) -> tuple[Columns, dict[int, dict[str, Any]]]:
        """The kind's fields for these version ids; and by row, the values that no declared field can hold."""
        columns: Columns = {
            name: np.full(len(versions), np.nan if field.numeric else None) for name, field in kind.fields.items()
        }
        if kind.name in DETAILS:
            typed = self._typed(DETAILS[kind.name], versions, columns)
            rows = versions.get_indexer(pd.Index(typed.pop("version_id")))
            for name, values in typed.items():
                columns[name][rows[rows >= 0]] = values[rows >= 0]
        undeclared: dict[int, dict[str, Any]] = {}
        for number, part in self._by_field.items():
            owner, stored = self._fields[int(str(number))]
            if owner != kind.name:
                continue
            rows = versions.get_indexer(pd.Index(self._values["version_id"][part]))
            values = self._values["number" if stored.numeric else "text"][part][rows >= 0]
            if stored.name in columns and (factor := _conversion(stored, kind.fields[stored.name])) is not None:
                columns[stored.name][rows[rows >= 0]] = values * factor if stored.numeric else values
                continue
            for row, value in zip(rows[rows >= 0].tolist(), values.tolist(), strict=True):
                undeclared.setdefault(row, {})[stored.name] = [value, stored.unit] if stored.numeric else value
        return columns, undeclared

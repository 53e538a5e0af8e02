"""Assets of one kind as rules see them: blanks filled from the reference tables, the drive train and parents."""

import json
from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Rows, Truths
from millaudit.engine.field_values import FieldValues, Signature, blanks
from millaudit.engine.memory import Kept, meanwhile
from millaudit.engine.routes import from_train, of_others, train_figure
from millaudit.engine.train.roles import drive_of
from millaudit.language.overrides import Override
from millaudit.language.paths import FieldPath, reading_column
from millaudit.results.provenance import Origin, Via
from millaudit.schema.kinds import Field, Kind
from millaudit.schema.own_columns import own_column
from millaudit.schema.reference import reference_list

if TYPE_CHECKING:
    from millaudit.engine.inputs import ResolvedInventory

T = TypeVar("T")
Changes = Mapping[str, NDArray[Any]]  # by field, a value for each asset in its default unit
_OF_ITS_ROW = ("own", "stated", "reference", "drive", "extra", "readings")


class AssetGroup:
    """All of an inventory's assets of one kind; or some `rows` of a `base` group, perhaps several times each.

    `changes` take the place of what their rows state. Every "what if this were different?" is asked in this way.
    """

    def __init__(
        self,
        resolved: "ResolvedInventory",
        kind: Kind,
        positions: Rows,
        changes: Changes,
        base: "tuple[AssetGroup, Rows] | None" = None,
    ) -> None:
        self.resolved, self.kind, self.changes, self._base = resolved, kind, changes, base
        self.positions = positions  # of each row in the inventory's `assets`
        self.kept: Kept = {}

    def __len__(self) -> int:
        return len(self.positions)

    def keep(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something that is made again only if a field that it read is changed."""
        return self.resolved.reads.kept(self.kept, key, make)

    def varied(self, rows: Rows, changes: Changes | None = None) -> "AssetGroup":
        """These rows with other values, while the rest of their machines stays as it is."""
        return AssetGroup(self.resolved, self.kind, self.positions[rows], changes or {}, (self, rows))

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The rows as the inventory has them, without the changes."""
        return self._base[0].frame.iloc[self._base[1]] if self._base else self.resolved.inventory.frame(self.kind.name)

    def cells(self, name: str) -> NDArray[Any]:
        def read() -> NDArray[Any]:
            self.resolved.reads.note(self.kind.name, name)
            if name in self.changes:
                return self.changes[name]
            return self._base[0].cells(name)[self._base[1]] if self._base else self.frame[name].to_numpy()

        return self.keep(("cells", name), read)

    @cached_property
    def _keys(self) -> list[Field]:
        return [key for key in self.kind.fields.values() if key.lookup]

    def _keys_for(self, name: str) -> list[Field]:
        """The fields that name a row of a reference table which may fill this one."""
        return [key for key in self._keys if name != key.name and name.startswith(key.prefix)]

    def _is_changed(self, name: str) -> bool:
        changes = self.changes
        return bool(changes) and (name in changes or any(key.name in changes for key in self._keys_for(name)))

    def _table_rows(self, key: Field) -> Rows:
        def looked_up() -> Rows:
            if self._base and key.name not in self.changes:
                return self._base[0]._table_rows(key)[self._base[1]]
            return reference_list(key.lookup).rows(pd.Series(self.cells(key.name), dtype=object))

        return self.keep(("rows", key.name), looked_up)

    def _filled(self, name: str) -> Truths:
        return self.keep(("filled", name), lambda: np.asarray(pd.notna(self.cells(name))))

    def _listed(self, key: Field, name: str) -> FieldValues:
        column = self.resolved.once((key.lookup, name), lambda: reference_list(key.lookup).table[name].to_numpy())
        return FieldValues(column).at(self._table_rows(key))

    def _in_json(self, column: str, name: str) -> tuple[Rows, list[Any]]:
        """For each row a code, and for each code what the JSON of that column holds under this name."""

        def read() -> tuple[Rows, list[Any]]:
            codes, stored = pd.factorize(self.cells(column))
            return codes, [*map(json.loads, stored), {}]

        codes, parsed = self.keep(("json", column), read)
        return codes, [cells.get(name) for cells in parsed]

    def _stated(self, name: str) -> FieldValues:
        found, declared = FieldValues(self.cells(name)), self.kind.columns[name]
        if declared.numeric and any((ranges := self._in_json("ranges", name))[1]):
            low, high = np.array([ends or (np.nan, np.nan) for ends in ranges[1]], dtype=float)[ranges[0]].T
            found.fill(FieldValues.between(low, high))
        for key in self._keys_for(name):
            listed, wanted = reference_list(key.lookup), name.removeprefix(key.prefix)
            if wanted not in listed.units:
                continue
            given, rows = self._listed(key, wanted), self._table_rows(key)
            if declared.numeric:
                given.values = given.values * (units.size(listed.units[wanted]) / units.size(declared.unit))
            given.origins = {Origin(Via.REFERENCE, key.name): rows >= 0}
            found.fill(given)
            found.remarks["unlisted", key.name] = self._filled(key.name) & ~found.filled
        return found

    def stated(self, name: str) -> FieldValues:
        """The asset's own values, and where it has none, those of the reference table that it names."""

        def read() -> FieldValues:
            base = None if self._is_changed(name) else self._base
            return base[0].stated(name).take(base[1]) if base else self._stated(name)

        return self.keep(("stated", name), read)

    def row_named(self, key: str) -> NDArray[Any]:
        """The name of the row of its reference table that this field of each asset means."""
        declared = self.kind.fields[key]
        return self._listed(declared, str(reference_list(declared.lookup).table.columns[0])).values

    def inherited(self, name: str) -> FieldValues | None:
        if not self.kind.columns[name].inherit:
            return None
        return self.resolved.handed_down(name).at(self.resolved.parents[self.positions])

    def own(self, name: str) -> FieldValues:
        """What is stated, else what the train gives, else what is inherited."""

        def read() -> FieldValues:
            found = self.stated(name).copy()
            if not found.filled.all():
                meanwhile(self.kept, ("own", name), found)
                inherited = self.inherited(name)
                if (given := from_train(self, name, inherited)) is not None:
                    found.fill(given)
                elif inherited is not None:
                    found.fill(inherited, Origin(Via.PARENT))
            return found

        return self.keep(("own", name), read)

    def assumed(self, name: str) -> FieldValues | None:
        """What the plant's settings say of this field, whether it is blank or not."""
        found = self.resolved.assumed(self.kind.name, name)
        return None if found is None else found.take(self.positions)

    def believed(self, name: str) -> FieldValues:
        """As `own`, with the plant's assumptions for what is still blank."""
        found = (self.own(name) if self.kind.columns[name].numeric else self.stated(name)).copy()
        if (assumed := self.assumed(name)) is not None:
            found.fill(assumed)
        return found

    def provided(self, name: str) -> FieldValues | None:
        """What the kind's module works out under this name, if it does."""

        def solved() -> FieldValues | None:
            # Two modules that wait for each other get a blank.
            meanwhile(self.kept, ("provided", name), None)
            if self._base and not self.changes:
                whole = self._base[0].provided(name)
                return whole and whole.take(self._base[1])
            return self.resolved.solve(self, name)

        return self.keep(("provided", name), solved)

    def covered_by(self, override: Override) -> Truths:
        return self.resolved.covered_by(override)[self.positions]

    def _extra(self, declared: Field) -> FieldValues:
        values, present = own_column(self.kind, self.cells, declared)
        found = FieldValues(values)
        found.remarks["unreadable", declared.name] = present & ~found.filled
        return found

    def _read(self, path: FieldPath) -> FieldValues:
        name = path.field.name
        if path.route in ("own", "stated"):
            # A rule for any kind finds a blank where this one has no such field.
            if name not in self.kind.columns or self.kind.columns[name].unit != path.field.unit:
                return FieldValues(blanks(path.field, len(self)))
            return self.own(name) if path.route == "own" else self.stated(name)
        if path.route == "reference":
            found = self._listed(self.kind.fields[path.via], name)
            found.origins[Origin(Via.REFERENCE)] = found.filled
            return found
        if path.route == "readings":
            column = reading_column(name, path.via)
            read = column in self.resolved.group(self.kind.name).frame
            return FieldValues(self.cells(column).astype(float) if read else blanks(path.field, len(self)))
        if path.route == "own_kind":
            return FieldValues(np.full(len(self), self.kind.name, dtype=object))
        if path.route == "extra":
            return self._extra(path.field)
        return train_figure(self, name) if path.route == "drive" else of_others(self, path)

    def signature(self, path: FieldPath) -> Signature:
        def made() -> Signature:
            if self._base and self.as_in_base(path):
                return self._base[0].signature(path)[self._base[1]]
            return self.read(path, told=False).signature()

        return self.keep(("signature", path.key), made)

    def as_in_base(self, path: FieldPath) -> bool:
        """Whether the changes leave what a path reads as it is."""
        if not self.changes or path.route not in _OF_ITS_ROW:
            return True
        if path.route == "reference":
            return path.via not in self.changes
        name, drive = path.field.name, drive_of(self.kind)
        if path.route == "drive":
            speeds = any(self._is_changed(field) for field in (drive.input_speed, drive.output_speed) if field)
            geared = any((self.kind.name, given) in self.resolved.book.provided for given in ("ratio", "output_speed"))
            return not ((name == "output_speed" and (speeds or geared)) or (name.startswith("stated_") and speeds))
        own = path.route in ("own", "stated") and name in self.kind.columns
        return own and not self._is_changed(name) and name != drive.output_speed

    def read(self, path: FieldPath, *, told: bool = True) -> FieldValues:
        """Unless it is to be `told`, the origins of the values may be left out."""

        def read() -> FieldValues:
            if self._base and self.as_in_base(path):
                return self._base[0].read(path, told=told).take(self._base[1], told=told)
            return self._read(path)

        return self.keep((path.key, told or self._base is None), read)

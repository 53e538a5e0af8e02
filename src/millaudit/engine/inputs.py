"""An inventory as rules see it, or as they would if some of its values were different."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows, Texts, Truths, follow
from millaudit.engine.field_values import FieldValues, blanks
from millaudit.engine.groups import AssetGroup, Changes
from millaudit.engine.memory import Kept, Reads, of_rows, unmoved
from millaudit.engine.train.drive_train import DriveTrain
from millaudit.language.overrides import Override
from millaudit.language.rulebook import Rulebook
from millaudit.results.provenance import Origin, Via
from millaudit.schema.inventory import Inventory
from millaudit.schema.kinds import KINDS

T = TypeVar("T")
Solver = Callable[[AssetGroup, str], FieldValues | None]


class ResolvedInventory:
    def __init__(self, book: Rulebook, inventory: Inventory, solve: Solver) -> None:
        """`solve` gives what a module provides for a group under a name, if one does."""
        self.book, self.inventory, self.solve = book, inventory, solve
        self.changes: Mapping[str, Changes] = {}  # by kind
        self.train = DriveTrain(self)
        self._groups: dict[str, AssetGroup] = {}
        self.reads = Reads()
        self._kept: Kept = {}  # of all its assets at once
        self._fixed: dict[object, Any] = {}  # what no change of a value can move

    @cached_property
    def parents(self) -> Rows:
        return self.once("parents", lambda: self.inventory.assets["parent_position"].to_numpy(dtype=np.intp))

    @cached_property
    def kinds(self) -> Texts:
        return self.once("kinds", lambda: self.inventory.assets["kind"].to_numpy(dtype=object))

    def changed(self, positions: Rows, values: Changes, *, same_layout: bool = True) -> "ResolvedInventory":
        """With other values in these assets, which are of one kind, and all that follows through their machines."""
        other, moved = self._like(self.inventory), 0
        other.changes = dict(self.changes)
        if len(positions):
            group = self.group(self.kinds[positions[0]])
            whole = {name: group.cells(name).copy() for name in values}
            for name, column in whole.items():
                column[self.rows[positions]] = values[name]
            other.changes[group.kind.name] = {**group.changes, **whole}
            moved = self.reads.of(group.kind.name, values)
        if same_layout:
            other._fixed, other._kept = self._fixed, unmoved(self._kept, moved)
            for kind, group in self._groups.items():
                other.group(kind).kept.update(unmoved(group.kept, moved))
        return other

    def only(self, kept: Truths) -> "ResolvedInventory":
        """Some whole machines of it, in the same order."""
        if kept.all():
            return self
        other = self._like(self.inventory.of_machines(kept))
        other.changes = {
            kind: {name: values[kept[self.group(kind).positions]] for name, values in changes.items()}
            for kind, changes in self.changes.items()
        }
        other._kept = of_rows(self._kept, np.flatnonzero(kept))
        for kind, group in self._groups.items():
            other.group(kind).kept.update(of_rows(group.kept, np.flatnonzero(kept[group.positions])))
        return other

    def _like(self, inventory: Inventory) -> "ResolvedInventory":
        other = ResolvedInventory(self.book, inventory, self.solve)
        other.reads = self.reads
        return other

    def kept(self, key: str | tuple[str, ...], make: Callable[[], T]) -> T:
        """Something with a value for each asset, which is made again only if a field that it read is changed."""
        return self.reads.kept(self._kept, key, make)

    def once(self, key: object, make: Callable[[], T]) -> T:
        """Something that no change of a value can move, which is then shared with the changed inventories."""
        if key not in self._fixed:
            self._fixed[key] = make()
        return self._fixed[key]  # type: ignore[no-any-return]

    @cached_property
    def _positions(self) -> dict[str, Rows]:
        def by_kind() -> dict[str, Rows]:
            codes, kinds = pd.factorize(self.kinds)
            return {kind: np.flatnonzero(codes == code) for code, kind in enumerate(kinds)}

        return self.once("positions", by_kind)

    @cached_property
    def rows(self) -> Rows:
        """Each asset's row in the group of its kind."""

        def numbered() -> Rows:
            rows = np.zeros(len(self.kinds), dtype=np.intp)
            for positions in self._positions.values():
                rows[positions] = np.arange(len(positions))
            return rows

        return self.once("rows", numbered)

    def group(self, kind: str) -> AssetGroup:
        if kind not in self._groups:
            positions = self._positions.get(kind, np.zeros(0, dtype=np.intp))
            group = self._groups[kind] = AssetGroup(self, KINDS[kind], positions, self.changes.get(kind, {}))
            if kind in self.inventory.frames:
                group.frame = self.inventory.frames[kind]
        return self._groups[kind]

    def groups(self) -> Iterator[AssetGroup]:
        return map(self.group, self._positions)

    def covered_by(self, override: Override) -> Truths:
        return self.once(override, lambda: override.covers(self.inventory.assets))

    def assumed(self, kind: str, name: str) -> FieldValues | None:
        """The plant's assumptions on a field, for each asset of the inventory."""

        def gathered() -> FieldValues | None:
            entries = [one for one in self.book.assumptions if (one.kind, one.field) == (kind, name)]
            found = FieldValues(blanks(KINDS[kind].fields[name], len(self.kinds))) if entries else None
            for one in reversed(entries):
                assert found is not None
                covered = one.covers(self.inventory.assets)
                low, high = (
                    np.where(covered, np.array(end, found.values.dtype), found.values) for end in (one.low, one.high)
                )
                given = FieldValues(low) if isinstance(one.low, str) else FieldValues.between(low, high)
                found.fill(given, Origin(Via.ASSUMPTION, one.reason))
            return found

        return self.once(("assumed", kind, name), gathered)

    def handed_down(self, name: str) -> FieldValues:
        """What each asset gives its parts for a field that they inherit."""

        def gathered() -> FieldValues:
            low, high = np.full((2, len(self.parents)), np.nan)
            passes_on = np.zeros(len(low), dtype=bool)
            for group in self.groups():
                if (declared := group.kind.fields.get(name)) and declared.numeric:
                    stated = group.stated(name).copy()
                    if (assumed := group.assumed(name)) is not None:
                        stated.fill(assumed)
                    low[group.positions], high[group.positions] = stated.values, stated.most
                    passes_on[group.positions] = declared.inherit & ~stated.filled
            source = follow(self.parents, ~passes_on)
            return FieldValues.between(low[source], high[source])

        return self.kept(("handed down", name), gathered)

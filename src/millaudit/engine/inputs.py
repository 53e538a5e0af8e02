"""An inventory as rules see it, or as they would if some of its values were different."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows, Texts, Truths, follow
from millaudit.engine.field_values import FieldValues, blanks
from millaudit.engine.groups import AssetGroup, Changes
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
        self._handed_down: dict[str, FieldValues] = {}
        self._fixed: dict[object, Any] = {}  # what no change of a value can move

    @cached_property
    def parents(self) -> Rows:
        return self.once("parents", lambda: self.inventory.assets["parent_position"].to_numpy(dtype=np.intp))

    @cached_property
    def kinds(self) -> Texts:
        return self.once("kinds", lambda: self.inventory.assets["kind"].to_numpy(dtype=object))

    def changed(self, positions: Rows, values: Changes, *, same_layout: bool = True) -> "ResolvedInventory":
        """With other values in these assets, which are of one kind, and all that follows through their machines."""
        other = ResolvedInventory(self.book, self.inventory, self.solve)
        other._fixed = self._fixed if same_layout else {}
        other.changes = dict(self.changes)
        if len(positions):
            group = self.group(self.kinds[positions[0]])
            whole = {name: group.cells(name).copy() for name in values}
            for name, column in whole.items():
                column[self.rows[positions]] = values[name]
            other.changes[group.kind.name] = {**group.changes, **whole}
        return other._taking_over(self, None)

    def only(self, kept: Truths) -> "ResolvedInventory":
        """Some whole machines of it, in the same order."""
        if kept.all():
            return self
        other = ResolvedInventory(self.book, self.inventory.of_machines(kept), self.solve)
        other.changes = {
            kind: {name: values[kept[self.group(kind).positions]] for name, values in changes.items()}
            for kind, changes in self.changes.items()
        }
        return other._taking_over(self, kept)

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
        rows = np.zeros(len(self.kinds), dtype=np.intp)
        for positions in self._positions.values():
            rows[positions] = np.arange(len(positions))
        return rows

    def group(self, kind: str) -> AssetGroup:
        if kind not in self._groups:
            positions = self._positions.get(kind, np.zeros(0, dtype=np.intp))
            group = self._groups[kind] = AssetGroup(self, KINDS[kind], positions, self.changes.get(kind, {}))
            if kind in self.inventory.frames:
                group.frame = self.inventory.frames[kind]
        return self._groups[kind]

    def _taking_over(self, earlier: "ResolvedInventory", kept: Truths | None) -> "ResolvedInventory":
        """What the rows state need not be worked out again."""
        for kind, group in earlier._groups.items():
            self.group(kind).take_over(group, None if kept is None else np.flatnonzero(kept[group.positions]))
        return self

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
        if name not in self._handed_down:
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
            self._handed_down[name] = FieldValues.between(low[source], high[source])
        return self._handed_down[name]

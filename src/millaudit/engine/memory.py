"""What has been worked out from an inventory, each thing with the fields that went into it.

After a change, all that did not read a changed field still holds.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from millaudit.common.arrays import Rows
from millaudit.engine.field_values import FieldValues

T = TypeVar("T")
Kept = dict[Hashable, tuple[Any, int]]  # each with a bit for every field that it read
_EVERY_FIELD = -1


class Reads:
    """The fields that the work in hand has read. An inventory shares it with those that are made from it."""

    def __init__(self) -> None:
        self._bits: dict[tuple[str, str], int] = {}
        self._so_far = 0

    def _bit(self, kind: str, name: str) -> int:
        return self._bits.setdefault((kind, name), 1 << len(self._bits))

    def of(self, kind: str, names: Iterable[str]) -> int:
        return sum(self._bit(kind, name) for name in set(names))

    def note(self, kind: str, name: str) -> None:
        self._so_far |= self._bit(kind, name)

    def kept(self, kept: Kept, key: Hashable, make: Callable[[], T]) -> T:
        if (known := kept.get(key)) is None:
            outer, self._so_far = self._so_far, 0
            try:
                known = kept[key] = make(), self._so_far
            finally:
                self._so_far |= outer
        self._so_far |= known[1]
        return known[0]


def meanwhile(kept: Kept, key: Hashable, value: Any) -> None:
    """What those get that ask for a thing while it is being made. What they make of it outlasts no change."""
    kept[key] = value, _EVERY_FIELD


def unmoved(kept: Kept, changed: int) -> Kept:
    return {key: known for key, known in kept.items() if not known[1] & changed}


def of_rows(kept: Kept, rows: Rows) -> Kept:
    """For some of the assets, the things that have a value for each."""
    taken: dict[int, Any] = {id(None): None}
    for value, _ in kept.values():
        if id(value) not in taken and isinstance(value, FieldValues | np.ndarray):
            taken[id(value)] = value.take(rows) if isinstance(value, FieldValues) else value.take(rows, axis=-1)
    return {key: (taken[id(value)], reads) for key, (value, reads) in kept.items() if id(value) in taken}

"""Columns of values that carry, row by row, why they are unknown and what went into them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

# A mask is an array with one truth for each row, or one NumPy truth that stands for all rows. Most conditions are
# the same in every row, and the functions here keep those as one truth, which spares the work on all that follows.
Mask = Any
ALL, NONE = np.True_, np.False_

# ("missing", field), ("outside", remark) and ("error", cause) make a value unknown. The others only tell:
# ("used", symbol), ("origin", (symbol, Origin)), ("note", remark), ("unlisted", field), ("unreadable", field),
# ("checked", symbol) for one that only served to find the figures sound,
# ("range", symbol) for an unknown that it rests on, and ("asks", (symbol, field)) for a field that would narrow one.
Flag = tuple[str, Any]
Flags = dict[Flag, Mask]
BLOCKING = ("missing", "outside", "error")


def simplest(rows: Mask) -> Mask:
    """One truth if it is the same in every row."""
    if rows is ALL or rows is NONE:
        return rows
    count = np.count_nonzero(rows)
    return NONE if not count else ALL if count == rows.size else rows


def some(rows: Mask) -> bool:
    """As `rows.any()`, which takes several times as long on the short masks that most calls have."""
    return rows is ALL or (rows is not NONE and bool(np.count_nonzero(rows)))


def every(rows: Mask) -> bool:
    return rows is ALL or (rows is not NONE and np.count_nonzero(rows) == rows.size)


def both(a: Mask, b: Mask) -> Mask:
    return b if a is ALL or b is NONE else a if b is ALL or a is NONE or a is b else simplest(a & b)


def either(a: Mask, b: Mask) -> Mask:
    return b if a is NONE or b is ALL else a if b is NONE or a is ALL or a is b else simplest(a | b)


def but(a: Mask, b: Mask) -> Mask:
    """The rows of `a` that are not of `b`."""
    return a if b is NONE or a is NONE else NONE if b is ALL or a is b else ~b if a is ALL else simplest(a > b)


def choose(rows: Mask, chosen: Any, otherwise: Any) -> Any:
    """The chosen data in these rows, and in all of them if there are no others yet."""
    if otherwise is None or rows is ALL:
        return chosen
    if rows is NONE:
        return otherwise
    if isinstance(chosen, dict):
        return {part: choose(rows, data, otherwise[part]) for part, data in chosen.items()}
    return np.where(rows, np.asarray(chosen, dtype=object) if isinstance(chosen, str) else chosen, otherwise)


def union(groups: Iterable[Flags]) -> Flags:
    """Flags are never changed once they are made, so the result may be one of the groups."""
    merged: Flags = {}
    for flags in groups:
        if not merged:
            merged = flags
        elif flags and flags is not merged:
            joined = merged | flags
            if len(joined) < len(merged) + len(flags):
                for flag in merged.keys() & flags.keys():
                    if (known := merged[flag]) is not (mask := flags[flag]):
                        joined[flag] = ALL if known is ALL or mask is ALL else known | mask
            merged = joined
    return merged


def within(flags: Flags, rows: Mask) -> Flags:
    """The flags, kept only for these rows."""
    if not flags or (rows := simplest(rows)) is ALL:
        return flags
    if rows is NONE:
        return {}
    return {flag: kept for flag, mask in flags.items() if (kept := both(mask, rows)) is not NONE}


def informative(flags: Flags) -> Flags:
    return {flag: mask for flag, mask in flags.items() if flag[0] not in BLOCKING}


def without_working(flags: Flags, rows: Mask) -> Flags:
    """The flags, with the symbols that they use kept but not printed in these rows."""
    used = {flag: mask for flag, mask in flags.items() if flag[0] == "used"}
    kept = {("checked", name): mask for (_, name), mask in used.items()}
    return union([{flag: mask for flag, mask in flags.items() if flag not in used}, within(used, ~rows), kept])


def flagged(flags: Flags, *kinds: str) -> Mask:
    """The rows with any flag of these kinds."""
    rows = NONE
    for (kind, _), mask in flags.items():
        if kind in kinds:
            rows = either(rows, mask)
    return rows


_NO_FLAGS: Flags = {}


class Value:
    """Numbers in base units, texts, a mask, or a dict of them. `data` means nothing where `unknown`."""

    __slots__ = ("data", "flags", "unknown")

    def __init__(self, data: Any, unknown: Mask = NONE, flags: Flags = _NO_FLAGS) -> None:
        self.data, self.unknown, self.flags = data, unknown, flags

    @staticmethod
    def of(data: Any, *parts: "Value") -> "Value":
        """A result that is unknown wherever one of its parts is."""
        unknown, flags = NONE, _NO_FLAGS
        for part in parts:
            if part.unknown is not NONE:
                unknown = either(unknown, part.unknown)
            if part.flags:
                flags = union((flags, part.flags)) if flags else part.flags
        return Value(data, unknown, flags)

    def flag(self, kind: str, name: Any, rows: Mask = ALL) -> None:
        if (rows := simplest(rows)) is not NONE:
            self.flags = union((self.flags, {(kind, name): rows}))
            if kind in BLOCKING:
                self.unknown = either(self.unknown, rows)

    def holds(self, truth: bool = True) -> Mask:
        """The rows where a condition is known to be so."""
        return but(self.data if truth else ~self.data, self.unknown)

    def take(self, rows: Any, *kinds: str) -> "Value":
        """Some rows, with only the flags of these kinds and those that make it unknown."""
        flags = {
            flag: kept
            for flag, mask in self.flags.items()
            if (flag[0] in BLOCKING or flag[0] in kinds) and (kept := taken(mask, rows)) is not NONE
        }
        return Value(taken(self.data, rows), taken(self.unknown, rows), flags)


def taken(of: Any, rows: Any) -> Any:
    """Some rows of data or of a mask, unless it is one value for all."""
    if type(of) is np.ndarray and of.ndim:
        return simplest(of[rows]) if of.dtype.kind == "b" else of[rows]
    return {part: taken(data, rows) for part, data in of.items()} if isinstance(of, dict) else of

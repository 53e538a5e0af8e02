"""A field's values for a group of assets, some of which may be ranges."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.arrays import TEXT, Floats, Rows, Truths
from millaudit.engine.calls import blank
from millaudit.results.provenance import Origin
from millaudit.schema.kinds import Field

# Two ends this near each other differ by rounding alone.
_SAME = 1e-9
_ODD, _ANOTHER_ODD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)
Signature = NDArray[np.uint64]  # a number for each row that stands for its values


def blanks(declared: Field, count: int) -> NDArray[Any]:
    return blank(declared.unit if declared.numeric else TEXT, count)


def hashed(values: NDArray[Any]) -> Signature:
    """The same number for the same value, in any array, with its bits well mixed."""
    if values.dtype == object:
        return np.fromiter(map(hash, values.tolist()), np.int64, len(values)).view(np.uint64)
    found = np.where(values == values, values, -1e300).astype(float, copy=False).view(np.uint64)
    found ^= found >> np.uint64(32)
    found *= _ODD
    found ^= found >> np.uint64(29)
    return found


def combined(parts: Iterable[Signature], count: int) -> Signature:
    found = np.zeros(count, dtype=np.uint64)
    for part in parts:
        found *= _ODD
        found += part
    return found


def alike(keys: NDArray[Any]) -> tuple[Rows, Rows]:
    """For each row a number that it shares with those of the same key, and the first row of each number."""
    numbers, seen = pd.factorize(keys)
    first = np.full(len(seen), len(keys))
    np.minimum.at(first, numbers, np.arange(len(keys)))
    return numbers, first


@dataclass
class FieldValues:
    """In the field's default unit, NaN or None where blank. Where it is a range, `values` has the low end."""

    values: NDArray[Any]
    high: Floats | None = None  # the high end of the rows that are ranges, infinite if open; NaN in the others
    origins: dict[Origin, Truths] = field(default_factory=dict)  # where not the asset's own
    remarks: dict[tuple[str, str], Truths] = field(default_factory=dict)  # why some are blank, or ranges

    _filled: Truths | None = None

    @classmethod
    def between(cls, low: Floats, high: Floats) -> "FieldValues":
        wide = high > low + _SAME * np.abs(low)
        return cls(low, np.where(wide, high, np.nan) if wide.any() else None)

    @property
    def filled(self) -> Truths:
        if self._filled is None:
            numbers = self.values.dtype.kind == "f"
            self._filled = ~np.isnan(self.values) if numbers else np.asarray(pd.notna(self.values))
        return self._filled

    @property
    def most(self) -> NDArray[Any]:
        return self.values if self.high is None else np.fmax(self.values, self.high)

    @property
    def ranged(self) -> Truths:
        return np.zeros(len(self.values), dtype=bool) if self.high is None else ~np.isnan(self.high)

    @property
    def exact(self) -> NDArray[Any]:
        """The values, blank where there is only a range."""
        return self.values if self.high is None else np.where(self.ranged, np.nan, self.values)

    def fill(self, other: "FieldValues", origin: Origin | None = None) -> None:
        """Give the blanks the other's values, with this origin or else with its own origins."""
        taken = ~self.filled & other.filled
        if not taken.any():
            return
        self.values, self._filled = np.where(taken, other.values, self.values), self.filled | taken
        if other.high is not None:
            self.high = np.where(taken, other.high, np.nan if self.high is None else self.high)
        for key, rows in ({origin: taken} if origin else other.origins).items():
            self.origins[key] = self.origins.get(key, False) | (rows & taken)
        if origin is None:
            self.remarks |= {key: rows & taken for key, rows in other.remarks.items()}

    def signature(self) -> Signature:
        if self.high is None:
            return hashed(self.values)
        return hashed(self.values) + hashed(self.high) * _ANOTHER_ODD * self.ranged

    def copy(self) -> "FieldValues":
        return FieldValues(self.values, self.high, dict(self.origins), dict(self.remarks), self._filled)

    def take(self, rows: Rows, *, told: bool = True) -> "FieldValues":
        """Some rows; without their origins and remarks unless they are to be `told`."""
        found = FieldValues(self.values[rows], None if self.high is None else self.high[rows])
        if self.values.dtype == object:
            found._filled = self.filled[rows]
        if told:
            found.origins = {key: mask[rows] for key, mask in self.origins.items()}
            found.remarks = {key: mask[rows] for key, mask in self.remarks.items()}
        return found

    def at(self, rows: Rows) -> "FieldValues":
        """The values alone of these rows, blank where a row is -1."""
        values = np.append(self.values, blank("" if self.values.dtype.kind in "fi" else TEXT, 1))
        return FieldValues(values[rows], None if self.high is None else np.append(self.high, np.nan)[rows])

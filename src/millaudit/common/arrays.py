"""The array types that columns are held in, and what several layers do with them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Texts = NDArray[np.object_]
Rows = NDArray[np.intp]
Truths = NDArray[np.bool_]
TEXT = "text"  # stands where a unit would, for what is not a number


def listed(values: Any) -> list[Any]:
    """A column as plain Python values, with None for a blank."""
    return values.to_numpy(dtype=object, na_value=None).tolist()  # type: ignore[no-any-return]


def follow(pointers: Rows, stop: Truths | bool = False) -> Rows:
    """From each node along the pointers to the first that is a `stop` or points nowhere, which may be itself."""
    found = np.where(stop | (pointers < 0), np.arange(len(pointers)), pointers)
    for _ in range(len(found).bit_length()):
        if np.array_equal(further := found[found], found):
            break
        found = further
    return found


def in_cycles(pointers: Rows) -> Rows:
    """The nodes that their pointers lead back to, in order."""
    ends = follow(pointers)
    return np.unique(ends[pointers[ends] >= 0])

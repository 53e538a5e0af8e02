"""Telling the blanks of a column of objects, at which pandas is slow: it asks of each text whether it is a NaN."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.arrays import Texts, Truths


def blanks(values: NDArray[Any]) -> Truths:
    """What `pandas.isna` gives."""
    if values.dtype == object and pd.api.types.infer_dtype(values, skipna=False) in ("string", "integer", "bytes"):
        return np.zeros(len(values), dtype=bool)
    return np.asarray(pd.isna(values))


def as_objects(values: NDArray[Any]) -> Texts:
    """A column as objects, with None for a blank. It is the same array if that needs no change."""
    cells = values.astype(object, copy=False)
    if not (blank := blanks(values)).any():
        return cells
    cells = cells.copy()
    cells[blank] = None
    return cells

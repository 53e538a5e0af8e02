"""The distinct cells of a column, so that each is looked at once."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_ONES = bytes.maketrans(b"023456789", b"111111111")


def all_texts(cells: NDArray[np.object_]) -> bool:
    return pd.api.types.infer_dtype(cells, skipna=False) == "string"


def by_value(cells: NDArray[np.object_]) -> tuple[NDArray[np.intp], list[Any], set[type]]:
    """Each cell's position among the distinct ones, those cells, and the types that the column has."""
    if all_texts(cells):
        codes, distinct = pd.factorize(cells)
        return codes, distinct.tolist(), {str}
    types = set(map(type, cells))
    if bool in types:
        # True equals 1, so it has to go before equal cells are taken as one.
        cells = np.array([str(c).upper() if isinstance(c, bool) else c for c in cells], dtype=object)
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return codes, distinct.tolist(), types


def by_shape(cells: NDArray[np.object_]) -> tuple[NDArray[np.intp], list[str]]:
    """Each cell's position among the distinct shapes, and those shapes. Tags all differ, but have few shapes.

    A text's shape has 1 for each of its digits, and the shape of any other cell is "1".
    """
    texts = cells.tolist() if all_texts(cells) else [cell if isinstance(cell, str) else "1" for cell in cells]
    shapes = "\0".join(texts).encode(errors="surrogatepass").translate(_ONES).split(b"\0")
    if len(shapes) != len(texts):  # a workbook's text may hold the very sign that they were joined by
        shapes = [text.encode(errors="surrogatepass").translate(_ONES) for text in texts]
    codes, distinct = pd.factorize(np.fromiter(shapes, object, len(shapes)))
    return codes, [shape.decode(errors="surrogatepass") for shape in distinct]

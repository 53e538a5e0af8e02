"""The limits of an ISO fit. Lamé's equations are in the TOML files."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from millaudit.plugin import TEXT, Floats, floats, function, texts

from .iso286 import deviations, parse_fit


class FitLimits(NamedTuple):
    hole_lower: Floats
    hole_upper: Floats
    shaft_lower: Floats
    shaft_upper: Floats


@function(TEXT, "mm", gives=dict.fromkeys(FitLimits._fields, "um"))
def fit_limits(fit: Any, diameter: ArrayLike) -> FitLimits:
    """The deviations of hole and shaft in um; NaN if ISO 286 lacks either, or the fit names another size.

    >>> [float(limit[0]) for limit in fit_limits("H7/r6", 25)]
    [0.0, 21.0, 28.0, 41.0]
    """
    names, size = np.broadcast_arrays(texts(fit), *floats(diameter))
    limits = np.full((4, len(size)), np.nan)
    for name, rows in pd.Series(size).groupby(names).indices.items():
        if parsed := parse_fit(str(name)):
            hole, shaft, stated = parsed
            sizes = size[rows] if stated is None else np.where(np.isclose(size[rows], stated), stated, np.nan)
            limits[:, rows] = [*deviations(hole, sizes), *deviations(shaft, sizes)]
    limits[:, np.isnan(limits).any(axis=0)] = np.nan
    return FitLimits(*limits)

"""The pump's shaft solved as a beam, and the shaft sizes that fixes try."""

import numpy as np
from millaudit.rules.shaft.functions import DIAMETERS  # type: ignore[import-not-found]
from numpy.typing import ArrayLike

from millaudit.plugin import Floats, floats, function, sizes_from

from .beam import Beam, Solution

PURE = True
_UNITS = ["N", "mm", "N", "N", "N*mm", "N*mm", "N*mm"]


@function(
    "mm", "mm", "mm", "N*mm^2", "N/mm", "N", "N/mm", "", "", gives=dict(zip(Solution._fields, _UNITS, strict=True))
)
def solve_shaft(*beam: ArrayLike) -> Solution:
    """Solve a `Beam` from its fields in their order.

    >>> float(solve_shaft(120, 100, 180, 2e5 * np.pi * 35**4 / 64, 20000, 1000, 0, 0, 0).packing_reaction[0].round(1))
    1349.3
    """
    return Beam(*floats(*beam)).solution


@function("mm", "mm", gives={"shaft_diameter": "mm", "sleeve_diameter": "mm"})
def thicker_shafts(diameter: ArrayLike, sleeve: ArrayLike) -> dict[str, Floats]:
    """Standard diameters above this one, each with a sleeve of today's wall if there is one."""
    diameter, sleeve = floats(diameter, sleeve)
    shafts, wall = sizes_from(DIAMETERS, diameter + 0.01, 16), (sleeve - diameter)[:, None]
    return {"shaft_diameter": shafts, "sleeve_diameter": np.where(wall > 0, shafts + wall, np.nan)}

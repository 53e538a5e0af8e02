"""The shaft sizes that fixes and designs choose from. The equations are in the TOML files."""

import numpy as np
from numpy.typing import ArrayLike

from millaudit.plugin import Floats, function, sizes_from

PURE = True
# Our own list of the usual sizes of bar and of bearing bores, in mm.
DIAMETERS = np.array(
    [
        3,
        4,
        5,
        6,
        8,
        10,
        12,
        15,
        17,
        20,
        22,
        25,
        28,
        30,
        32,
        *range(35, 110, 5),
        *range(110, 300, 10),
        *range(300, 1001, 20),
    ],
    dtype=float,
)


@function("mm", gives="mm")
def standard_diameters(least: ArrayLike) -> Floats:
    """For each diameter, a row of the six standard ones from it upwards."""
    return sizes_from(DIAMETERS, least, 6)

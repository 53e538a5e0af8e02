"""Grey cast iron, and Mohr's criterion for it."""

import numpy as np

from millaudit.plugin import Floats

YOUNG = 120_000.0  # MPa; Table 2
POISSON = 0.27  # Table 2
FRICTION = 0.27  # under eq. 7
STRENGTH_RATIO = 0.3  # tensile over compressive strength; house, as the paper gives none

SHEAR_MODULUS = YOUNG / (2 * (1 + POISSON))
LAME = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))


def mohr(stress: Floats) -> Floats:
    """The greatest tension plus `STRENGTH_RATIO` times the greatest compression, of tensors in the last two axes.

    >>> float(mohr(np.diag([100.0, 0.0, -200.0])))
    160.0
    """
    principal = np.linalg.eigvalsh(stress)
    return np.asarray(np.maximum(principal[..., -1], 0) - STRENGTH_RATIO * np.minimum(principal[..., 0], 0))

"""A coupling solved on finer and finer meshes."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from .contacts import contacts
from .geometry import Geometry
from .results import Simulation

MESHES = (1.6, 2.3, 3.0)  # densities; the number of elements each way is in proportion
LEAST_REFINEMENT = 1.25  # meshes more alike than this would agree without having converged


def simulate(
    geometry: Geometry,
    torque_n_mm: float,
    progress: Callable[[float], None] | None = None,
    meshes: Sequence[float] = MESHES,
) -> Simulation:
    """Solve on each mesh. `progress` is told the share of the work that is done, from 0 to 1.

    Raises ModuleNotFoundError without the extra `fem`.
    """
    if not (math.isfinite(torque_n_mm) and torque_n_mm > 0):
        raise ValueError(f"The torque is {torque_n_mm}; it must be above zero.")
    if len(meshes) < 2 or not all(0.5 <= coarse <= fine / LEAST_REFINEMENT for coarse, fine in pairwise(meshes)):
        raise ValueError(f"Give two or more densities from 0.5, each at least {LEAST_REFINEMENT} times the last.")
    from .analysis import analyse

    work = list(accumulate(density**5 for density in meshes for _ in range(4)))
    shares = (done / work[-1] for done in [0, *work])

    def advance() -> None:
        if progress:
            progress(next(shares))

    advance()
    loads = contacts(geometry, torque_n_mm)
    solved = [analyse(geometry, loads, density, advance) for density in meshes]
    return Simulation(geometry, torque_n_mm, loads, tuple(result for result, *_ in solved), *solved[-1][1:])

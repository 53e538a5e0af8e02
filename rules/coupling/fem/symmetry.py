"""The whole coupling from one quarter of it.

The body is symmetric about y = 0 and z = 0 although its loads are not. Any load is the sum of four parts, each
symmetric or antisymmetric about each plane, and each part is solved on the quarter. That is exact, and takes a
fraction of the memory. A quadrant's loads and displacements are those of its mirror image in y, z >= 0.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from millaudit.plugin import Floats

from .quarter import Quarter

Signs = tuple[int, int]
QUADRANTS: tuple[Signs, ...] = ((1, 1), (-1, 1), (-1, -1), (1, -1))  # of y and z, in turn about the axis
X, Y, Z = range(3)


class Solution(NamedTuple):
    displacements: dict[Signs, Floats]
    imbalance: float  # the greatest force left over at any node, supports included, over the greatest load


def _weight(parity: Signs, quadrant: Signs) -> int:
    return (parity[0] if quadrant[0] < 0 else 1) * (parity[1] if quadrant[1] < 0 else 1)


def _held(quarter: Quarter, parity: Signs) -> tuple[Any, Any]:
    """The unknowns that the planes of symmetry hold, and the fewest more that stop rigid motion."""
    along, around, through = quarter.nodes
    on_y, on_z = np.isclose(around, 1), np.isclose(around, -1)
    mirrored = np.zeros((len(along), 3), dtype=bool)
    for plane, normal, sign in ((on_y, Y, parity[0]), (on_z, Z, parity[1])):
        mirrored[plane] |= (np.arange(3) == normal) == (sign > 0)
    first = np.isclose(through, 1) & np.isclose(along, 0)
    both = first | np.isclose(through, 1) & np.isclose(along, along.max())
    nodes, axis = {
        (1, 1): (on_y & first, X),
        (-1, 1): (on_y & both, Y),
        (1, -1): (on_z & both, Z),
        (-1, -1): (on_y & first, Y),
    }[parity]
    supported = np.zeros_like(mirrored)
    supported[nodes, axis] = True
    return mirrored.ravel(), supported.ravel()


def _narrow_order(quarter: Quarter) -> Any:
    """The unknowns slice by slice across the grid's longest direction, which keeps the matrix's band narrow."""
    axes = np.argsort([len(line) for line in quarter.grid.lines])
    nodes = np.lexsort(quarter.nodes[axes].round(7))
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def _cholesky_solve(matrix: Any, load: Floats) -> Floats:
    lower = sparse.tril(matrix, format="coo")
    band = np.zeros((int((lower.row - lower.col).max()) + 1, len(load)), order="F")
    band[lower.row - lower.col, lower.col] = lower.data
    return np.asarray(solveh_banded(band, load, lower=True, overwrite_ab=True, check_finite=False))


def solve(quarter: Quarter, loads: Mapping[Signs, Floats], solved: Callable[[], None] = lambda: None) -> Solution:
    """Displace a free body by loads in equilibrium. `solved` is called after each of the four parts."""
    stiffness, order = quarter.stiffness, _narrow_order(quarter)
    displacements = {quadrant: np.zeros(len(order)) for quadrant in QUADRANTS}
    left_over = []
    for parity in QUADRANTS:
        load = np.sum([_weight(parity, quadrant) * of for quadrant, of in loads.items()], axis=0) / 4
        mirrored, supported = _held(quarter, parity)
        free = order[~(mirrored | supported)[order]]
        part = np.zeros(len(order))
        part[free] = _cholesky_solve(stiffness[free][:, free], load[free])
        left_over.append(np.abs(stiffness @ part - load)[~mirrored].max())
        for quadrant in QUADRANTS:
            displacements[quadrant] += _weight(parity, quadrant) * part
        solved()
    return Solution(displacements, float(np.sum(left_over) / max(np.abs(of).max() for of in loads.values())))

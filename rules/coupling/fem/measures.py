"""Two stresses that converge as the mesh is refined, unlike those under a contact and in a sharp corner."""

import numpy as np

from millaudit.plugin import Floats

from .grid import Grid
from .material import POISSON
from .quarter import Quarter

# Across the diagonal section, along the axis, and outwards through the wall.
_SECTION_AXES = np.array([[0, -1, 1], [np.sqrt(2), 0, 0], [0, 1, 1]]) / np.sqrt(2)


def outer_surface(grid: Grid, stress: Floats) -> Floats:
    """The plane stress (axial, hoop) on the outer surface, at each `along` and `around` of the lattice.

    The surface is free, so its stress follows from the strains within it, which the elements give more exactly
    than the strain across it. Taking out the radial stress that they leave is the same thing.
    """
    inner = grid.bore(grid.lattice[1])
    cosine, sine = inner / np.hypot(*inner)
    zero = np.zeros_like(sine)
    axes = np.array([[zero + 1, zero, zero], [zero, -sine, cosine], [zero, cosine, sine]])
    local = np.einsum("ika,xakl,jla->xaij", axes, stress[:, :, -1], axes)
    return np.asarray(local[..., :2, :2] - POISSON / (1 - POISSON) * local[..., 2:, 2:] * np.eye(2))


def corner_section(quarter: Quarter, displacement: Floats) -> Floats:
    """The linearised stress at the section's four vertices: [first end, last end][hole, outer surface].

    The section runs from the corner of the hole to the outer surface, over the whole length. Its tractions are
    replaced by the plane distribution that has the same forces and moments, as in a beam. These come from the
    nodal forces, which are in exact equilibrium. The tensors' axes are those of `_SECTION_AXES`.
    """
    grid = quarter.grid
    on = np.abs(quarter.nodes[1]) < 1e-9
    forces = (quarter.side_stiffness @ displacement).reshape(-1, 3)[on] @ _SECTION_AXES.T
    length, wall = grid.along[-1], grid.radius - np.hypot(*grid.bore(np.zeros(1)))[0]
    along, through = 2 * quarter.nodes[0, on] / length - 1, 2 * quarter.nodes[2, on] - 1
    ends = np.array([[-1.0], [1.0]])
    # 3 t F / A is M / W. A shear that varies along its own direction has no moment, so that part is left out.
    lengthwise = 3 * ends * (along @ forces) * [1, 0, 1]
    crosswise = 3 * ends * (through @ forces) * [1, 1, 0]
    traction = (forces.sum(axis=0) + lengthwise[:, None] + crosswise) / (length * wall)
    tensors = np.zeros((2, 2, 3, 3))
    tensors[..., 0, :] = tensors[..., :, 0] = traction
    return tensors

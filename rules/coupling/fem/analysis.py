"""The coupling under its four contacts, on one mesh."""

from collections.abc import Callable, Sequence

import numpy as np

from millaudit.plugin import Floats

from .contacts import Contact
from .geometry import Geometry
from .grid import Grid, coupling_grid
from .material import mohr
from .measures import corner_section, outer_surface
from .quarter import Quarter
from .results import MeshResult, Peak, Picture, Place
from .symmetry import QUADRANTS, Signs, solve


def quadrant_of(contact: Contact) -> Signs:
    _, y, z = contact.position
    return (1 if y > 0 else -1, 1 if z > 0 else -1)


def contact_loads(quarter: Quarter, contacts: Sequence[Contact]) -> dict[Signs, Floats]:
    """The mirror image of every contact is on the face z = H/2."""
    loads = {quadrant: np.zeros(quarter.nodes.size) for quadrant in QUADRANTS}
    for contact in contacts:
        (x, y, z), quadrant = contact.position, quadrant_of(contact)
        at = np.array([x, 1 - abs(y / z), 0])
        loads[quadrant] += quarter.point_load(at, np.multiply(contact.force, (1, *quadrant)))
    return loads


def _peak(place: Place, stress: Floats, points: Floats, contact: Contact) -> Peak:
    x, y, z = (points.reshape(3, -1)[:, stress.argmax()] * (1, *quadrant_of(contact))).tolist()
    return Peak(float(stress.max()), place, (x, y, z), contact.name)


def _ring(parts: Sequence[Floats]) -> Floats:
    """The four quadrants' arrays, whose first axis is `around`, joined in turn about the axis."""
    return np.concatenate([part[:: y * z] for part, (y, z) in zip(parts, QUADRANTS, strict=True)])


def _pictures(
    grid: Grid, points: Floats, stress: dict[Signs, Floats], surface: dict[Signs, Floats], peak: Peak
) -> tuple[Picture, Picture]:
    along = grid.lattice[0]
    station = np.abs(along - peak.position[0]).argmin()
    y, z = (_ring([points[axis + 1, station] * signs[axis] for signs in QUADRANTS]) for axis in range(2))
    section = _ring([mohr(stress[quadrant][station]) for quadrant in QUADRANTS])
    unrolled = _ring([surface[quadrant].T for quadrant in QUADRANTS])
    section[:, -1] = unrolled[:, station]
    angle = np.degrees(np.unwrap(np.arctan2(z[:, -1], y[:, -1])))
    angles, lengths = np.meshgrid(angle, along, indexing="ij")
    return Picture(y, z, section), Picture(angles, lengths, unrolled)


def analyse(
    geometry: Geometry, contacts: Sequence[Contact], density: float, solved: Callable[[], None]
) -> tuple[MeshResult, Picture, Picture]:
    """The peaks, the cross-section through the greater, and the unrolled outer surface."""
    grid = coupling_grid(geometry, density)
    quarter = Quarter(grid)
    displacements, imbalance = solve(quarter, contact_loads(quarter, contacts), solved)
    if not imbalance < 1e-6:
        raise ArithmeticError(f"The solution is out of equilibrium by {imbalance:.1e} of the load.")
    points = grid.place(*np.meshgrid(*grid.lattice, indexing="ij"))
    vertices = grid.place(*np.meshgrid(grid.along[[0, -1]], [0.0], [0.0, 1.0], indexing="ij"))
    stress = {quadrant: quarter.stress(of) for quadrant, of in displacements.items()}
    surface = {quadrant: mohr(outer_surface(grid, of)) for quadrant, of in stress.items()}
    sections = {quadrant: mohr(corner_section(quarter, of)) for quadrant, of in displacements.items()}
    result = MeshResult(
        density=density,
        elements=4 * int(quarter.box.nelements),
        unknowns=int(quarter.nodes.size),
        outer_surface=max(_peak("outer_surface", surface[quadrant_of(of)], points[..., -1], of) for of in contacts),
        corner_section=max(_peak("corner_section", sections[quadrant_of(of)], vertices, of) for of in contacts),
        imbalance=imbalance,
    )
    return result, *_pictures(grid, points, stress, surface, result.peak)

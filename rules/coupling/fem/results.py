"""What a simulation gives. Lengths are in mm, stresses in MPa; the axes are those of `contacts`."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from millaudit.plugin import Floats

from .contacts import Contact, Vector
from .geometry import Geometry

CONVERGED = 0.05  # the `mesh_change` under which a result stands

Place = Literal["outer_surface", "corner_section"]


class Peak(NamedTuple):
    stress: float
    place: Place
    position: Vector
    contact: str  # the one that bears on the same corner of the hole

    @property
    def angle(self) -> float:
        """Degrees about the axis, from y towards z."""
        return math.degrees(math.atan2(self.position[2], self.position[1])) % 360


class MeshResult(NamedTuple):
    density: float
    elements: int  # of the whole coupling
    unknowns: int  # of the quarter that is solved four times
    outer_surface: Peak
    corner_section: Peak
    imbalance: float  # the greatest force left over at any node or support, over the greatest nodal load

    @property
    def peak(self) -> Peak:
        return max(self.outer_surface, self.corner_section)

    @property
    def stress(self) -> float:
        return self.peak.stress


class Picture(NamedTuple):
    """Mohr's stress on a curved grid; the three arrays have one two-dimensional shape."""

    horizontal: Floats
    vertical: Floats
    stress: Floats


@dataclass(frozen=True, eq=False)
class Simulation:
    geometry: Geometry
    torque_n_mm: float
    contacts: tuple[Contact, ...]
    meshes: tuple[MeshResult, ...]  # the finest last
    cross_section: Picture  # y and z, at the peak's x
    surface: Picture  # degrees from y towards z, and x

    @property
    def peak(self) -> Peak:
        return self.meshes[-1].peak

    @property
    def stress(self) -> float:
        """Mohr's stress: the greater of the outer surface's and the linearised corner sections'."""
        return self.peak.stress

    @property
    def mesh_change(self) -> float:
        return abs(self.stress - self.meshes[-2].stress) / self.stress

    @property
    def converged(self) -> bool:
        return self.mesh_change < CONVERGED

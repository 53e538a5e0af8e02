"""Where the element boundaries of a quarter of the coupling lie: closest at the corner and at the contacts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from millaudit.plugin import Floats

from .geometry import Geometry


@dataclass(frozen=True)
class Grid:
    """The quarter y, z >= 0 of a prism with a bore, in three coordinates that make it a box."""

    along: Floats  # x, mm
    around: Floats  # -1 on the plane z = 0, 0 on the diagonal, 1 on the plane y = 0
    through: Floats  # 0 on the bore, 1 on the outer surface
    bore: Callable[[Floats], Floats]  # y and z of the bore for each value of `around`
    radius: float

    @property
    def lines(self) -> tuple[Floats, Floats, Floats]:
        return self.along, self.around, self.through

    @property
    def lattice(self) -> list[Floats]:
        """The lines, and the middles between them."""
        return [np.interp(np.arange(2 * len(of) - 1) / 2, np.arange(len(of)), of) for of in self.lines]

    def place(self, along: Floats, around: Floats, through: Floats) -> Floats:
        """x, y and z, in the first axis."""
        inner = self.bore(around)
        y, z = inner * (1 + through * (self.radius / np.hypot(*inner) - 1))
        return np.stack([along, y, z])


def _graded(span: float, core: float, density: float) -> Floats:
    """Lines from 0 to `span`, with steps in proportion to `core` plus the distance from 0."""
    growth = np.log1p(span / core)
    lines = np.expm1(np.linspace(0, growth, max(round(density * growth), 1) + 1))
    return np.asarray(span * (lines / lines[-1]))


def _from_end(end: float, middle: float, core: float, density: float) -> Floats:
    """Lines from an end face to contacts b and c, which stress the wall less than a contact on its edge does."""
    span, sense = abs(middle - end) / 2, np.sign(middle - end)
    near, far = _graded(span, core, density), _graded(span, 3 * core, density)
    return np.concatenate([end + sense * near, middle - sense * far[-2::-1]])


def coupling_grid(geometry: Geometry, density: float) -> Grid:
    """`density` is the number of elements over which their size grows by the factor e."""
    wall, half = geometry.wall, geometry.hole_size / 2
    core = min(wall / 2, geometry.length / 12)
    middle = geometry.square_length + geometry.gap / 2
    along = [_from_end(0, middle, core, density), _from_end(geometry.length, middle, core, density)[-2::-1]]
    side = _graded(1, min(wall / 4, half / 12) / half, density)

    def bore(around: Floats) -> Floats:
        return np.stack([half * (1 - np.maximum(around, 0)), half * (1 + np.minimum(around, 0))])

    through = _graded(1, min(1 / 4, half / 5 / wall), 1.5 * density)
    return Grid(np.concatenate(along), np.concatenate([-side[:0:-1], side]), through, bore, geometry.outer_diameter / 2)

"""The four contacts: their forces by eq. 6 and 7, at the places that eq. 2 to 5 imply.

x runs along the axis from the roll's end of the coupling, and the loaded faces of the hole are z = ±H/2. Eq. 4
takes moments about b, so its arms give each contact's x and face and the sense of its friction; eq. 5 gives y.
"""

from typing import NamedTuple

from .geometry import Geometry
from .material import FRICTION

Vector = tuple[float, float, float]


class Contact(NamedTuple):
    name: str  # a and b bear on the roll's square, c and d on the tail bar
    position: Vector  # mm
    force: Vector  # N, on the coupling: friction along x, the normal force along z

    @property
    def normal_force(self) -> float:
        return abs(self.force[2])


def contacts(geometry: Geometry, torque_n_mm: float) -> tuple[Contact, ...]:
    """Contacts a, b, c and d."""
    h_esc, h_aguj, s = geometry.square_size, geometry.hole_size, geometry.gap
    l_aco, l_esc, mu = geometry.length, geometry.square_length, FRICTION
    common = 2 * torque_n_mm / (h_esc * (l_aco - 2 * mu * h_aguj + s))
    p_a = p_c = common * (l_aco - l_esc - mu * h_aguj)  # eq. 6
    p_b = p_d = common * (l_esc - mu * h_aguj + s)  # eq. 7
    y, z = h_esc / 2, h_aguj / 2
    return (
        Contact("a", (0.0, -y, -z), (-mu * p_a, 0.0, -p_a)),
        Contact("b", (l_esc, y, z), (-mu * p_b, 0.0, p_b)),
        Contact("c", (l_esc + s, -y, z), (mu * p_c, 0.0, p_c)),
        Contact("d", (l_aco, y, -z), (mu * p_d, 0.0, -p_d)),
    )

"""The coupling of Campos Pérez and Franco Rodríguez (2007) by finite elements; see docs/finite-elements.md.

scikit-fem and SciPy are imported only when `simulate` runs, and matplotlib only by whoever makes the figure.
"""

from .contacts import Contact, contacts
from .geometry import Geometry, GeometryError, geometry_for
from .material import FRICTION, POISSON, STRENGTH_RATIO, YOUNG
from .pictures import draw
from .results import CONVERGED, MeshResult, Peak, Picture, Simulation
from .simulation import MESHES, simulate

__all__ = [
    "CONVERGED",
    "FRICTION",
    "MESHES",
    "POISSON",
    "STRENGTH_RATIO",
    "YOUNG",
    "Contact",
    "Geometry",
    "GeometryError",
    "MeshResult",
    "Peak",
    "Picture",
    "Simulation",
    "contacts",
    "draw",
    "geometry_for",
    "simulate",
]

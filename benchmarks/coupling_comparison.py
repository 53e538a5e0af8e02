"""Compare the finite-element coupling with Campos Pérez and Franco Rodríguez (2007), as Markdown tables.

    python benchmarks/coupling_comparison.py [table3] [variants] [thin] [squares] [finer] [assumptions]

With no names it prints them all. docs/finite-elements.md holds the result.
"""

import math
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from millaudit.rules.coupling import fem
from millaudit.rules.coupling.fem.analysis import analyse
from millaudit.rules.coupling.functions import VARIANTS, variant

TORQUE = 1e6 * 30 / math.pi  # N*mm for each kW/rpm
LOAD = 80  # kW/rpm
TABLE_3 = {100: 279.62, 150: 176.70, 200: 124.70, 250: 101.92}  # variant 2 at 80 kW/rpm, MPa by wall
COLUMNS = ["Paper", "Stress", "Ratio", "Corner section", "Outer surface", "Mesh change", "Time (s)"]

Rows = Iterator[list[object]]


def coupling(square: float, wall: float) -> fem.Geometry:
    hole = fem.geometry_for(square, 2 * square).hole_size
    return fem.geometry_for(square, math.sqrt(2) * hole + 2 * wall)


@cache
def timed(geometry: fem.Geometry, load: float = LOAD) -> tuple[fem.Simulation, float]:
    start = time.perf_counter()
    return fem.simulate(geometry, load * TORQUE), time.perf_counter() - start


def equation_8(geometry: fem.Geometry) -> float:
    row = variant(geometry.square_size)
    return float(row.c1[0] * geometry.wall ** row.c2[0] * LOAD)


def peaks(mesh: fem.MeshResult) -> list[str]:
    return [f"{mesh.corner_section.stress:.0f}", f"{mesh.outer_surface.stress:.0f}"]


def compared(geometry: fem.Geometry, paper: float, load: float = LOAD) -> list[str]:
    result, seconds = timed(geometry, load)
    stress = f"{result.stress:.0f}"
    against = ["", stress, ""] if math.isnan(paper) else [f"{paper:.0f}", stress, f"{result.stress / paper:.2f}"]
    return [*against, *peaks(result.meshes[-1]), f"{100 * result.mesh_change:.1f} %", f"{seconds:.0f}"]


def table3() -> Rows:
    yield ["Wall", *COLUMNS]
    for wall, paper in TABLE_3.items():
        yield [wall, *compared(coupling(317.5, wall), paper)]


def variants() -> Rows:
    yield ["Variant", *(f"Wall {wall}" for wall in TABLE_3), "Greatest mesh change"]
    for number, square in zip(VARIANTS["variant"], VARIANTS["square_size_mm"], strict=True):
        results = [timed(coupling(square, wall))[0] for wall in TABLE_3]
        pairs = [(of.stress, equation_8(of.geometry)) for of in results]
        cells = [f"{stress:.0f} / {paper:.0f} = {stress / paper:.2f}" for stress, paper in pairs]
        yield [number, *cells, f"{100 * max(of.mesh_change for of in results):.1f} %"]


def thin() -> Rows:
    yield ["Coupling", *COLUMNS]
    yield ["The paper's example, 14 kW/rpm", *compared(fem.geometry_for(304.7, 505, length=385), 165, 14)]
    for square, wall in [(317.5, 20), (317.5, 33), (317.5, 50), (317.5, 70), (419.1, 20), (419.1, 47)]:
        geometry = coupling(square, wall)
        yield [f"Variant {variant(square).number[0]:.0f}, wall {wall}", *compared(geometry, equation_8(geometry))]


def squares() -> Rows:
    yield ["Square", "Wall", COLUMNS[1], *COLUMNS[3:]]
    for square, wall in [(150, 20), (150, 200), (250, 33), (250, 120), (500, 25), (500, 100), (600, 250)]:
        _, stress, _, *rest = compared(coupling(square, wall), math.nan)
        yield [square, wall, stress, *rest]


def finer() -> Rows:
    densities = (*fem.MESHES, 3.6)
    yield ["Wall", *(f"Density {density}" for density in densities)]
    for wall in (33, 70, 200):
        geometry = coupling(317.5, wall)
        finest = analyse(geometry, fem.contacts(geometry, LOAD * TORQUE), densities[-1], lambda: None)[0]
        yield [wall, *(f"{of.stress:.1f} ({of.elements})" for of in (*timed(geometry)[0].meshes, finest))]


def patches(geometry: fem.Geometry, side: float, points: int = 8) -> list[fem.Contact]:
    """Each contact spread over a square in its corner, with eq. 6 and 7 taken at the squares' centres."""
    centred = replace(
        geometry,
        square_size=geometry.hole_size - side,
        length=geometry.length - side,
        square_length=geometry.square_length - side,
        gap=geometry.gap + side,
    )
    steps = side * ((np.arange(points) + 0.5) / points - 0.5)
    return [
        fem.Contact(name, (x + side / 2 + dx, y + dy, z), tuple(np.divide(force, points**2)))
        for name, (x, y, z), force in fem.contacts(centred, LOAD * TORQUE)
        for dx, dy in product(steps, steps)
    ]


def assumptions() -> Rows:
    walls = (33, 100, 200)
    yield ["Corner section / outer surface", *(f"Wall {wall}" for wall in walls)]
    cases = {
        "As modelled": lambda of: (of, fem.contacts(of, LOAD * TORQUE)),
        "Gap of 30 mm": lambda of: (wide := replace(of, gap=30), fem.contacts(wide, LOAD * TORQUE)),
        "Contacts of 20 by 20 mm": lambda of: (of, patches(of, 20)),
        "Contacts of 40 by 40 mm": lambda of: (of, patches(of, 40)),
    }
    for name, case in cases.items():
        results = [analyse(*case(coupling(317.5, wall)), fem.MESHES[1], lambda: None)[0] for wall in walls]
        yield [name, *(" / ".join(peaks(of)) for of in results)]


def main(names: list[str]) -> None:
    tables = {table.__name__: table for table in (table3, variants, thin, squares, finer, assumptions)}
    if not set(names) <= set(tables):
        sys.exit(__doc__)
    for name in names or tables:
        print(f"\n{name}\n")
        for number, row in enumerate(tables[name]()):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
    if sys.platform == "linux":
        import resource

        print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main(sys.argv[1:])

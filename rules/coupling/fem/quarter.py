"""Linear elasticity on a quarter of the coupling, in scikit-fem's 20-node bricks.

Vectors of unknowns hold x, y and z of each node in turn.
"""

from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from skfem import Basis, BilinearForm, ElementHexS2, MeshHex1, MeshHex2

from millaudit.plugin import Floats

from .grid import Grid
from .material import LAME, SHEAR_MODULUS

_ORDER = 5  # three Gauss points each way


def _gradient_product(basis: Any, i: int, j: int) -> Any:
    return BilinearForm(lambda u, v, _: v.grad[i] * u.grad[j]).assemble(basis)


def _stiffness(basis: Any) -> Any:
    """Hooke's law from six scalar forms, which scikit-fem assembles much faster than the one vector form."""
    products = {(i, j): _gradient_product(basis, i, j) for i in range(3) for j in range(i, 3)}
    products |= {(j, i): of.T for (i, j), of in products.items() if i != j}
    laplacian = products[0, 0] + products[1, 1] + products[2, 2]
    stiffness = sparse.kron(SHEAR_MODULUS * laplacian, sparse.identity(3), format="csr")
    for i, j in products:
        block = LAME * products[i, j] + SHEAR_MODULUS * products[j, i]
        stiffness += sparse.kron(block, sparse.coo_matrix(([1.0], ([i], [j])), shape=(3, 3)), format="csr")
    return stiffness


class Quarter:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.element = ElementHexS2()
        self.box = MeshHex1.init_tensor(*grid.lines)
        quadratic = MeshHex2.from_mesh(self.box)
        self.mesh = replace(quadratic, doflocs=grid.place(*quadratic.doflocs))
        numbering = Basis(self.box, self.element, intorder=1)
        self.element_nodes = numbering.element_dofs
        self.nodes: Floats = numbering.doflocs  # in the grid's coordinates

    def _half(self, sign: int) -> Any:
        elements = np.flatnonzero(sign * self.box.p[1, self.box.t].mean(axis=0) > 0)
        return _stiffness(Basis(self.mesh, self.element, intorder=_ORDER, elements=elements))

    @cached_property
    def side_stiffness(self) -> Any:
        """Of the elements between the plane z = 0 and the diagonal, on which no contact bears."""
        return self._half(-1)

    @cached_property
    def stiffness(self) -> Any:
        return self.side_stiffness + self._half(1)

    def point_load(self, at: Floats, force: Floats) -> Floats:
        """The nodal forces equivalent to one force at a point, which is given in the grid's coordinates."""
        corners = self.box.p[:, self.box.t]
        outside = np.maximum(corners.min(axis=1) - at[:, None], at[:, None] - corners.max(axis=1)).max(axis=0)
        cell = outside.argmin(keepdims=True)
        local = self.box.mapping().invF(at[:, None, None], tind=cell)[:, 0]
        load = np.zeros((self.nodes.shape[1], 3))
        for number, node in enumerate(self.element_nodes[:, cell[0]]):
            load[node] = self.element.lbasis(local, number)[0] * force
        return load.ravel()

    @cached_property
    def _sampling(self) -> tuple[Any, tuple[Any, ...]]:
        """A basis at each element's 27 points of the lattice, and their indices in it."""
        local = np.array(list(product([0, 0.5, 1], repeat=3))).T
        basis = Basis(self.mesh, self.element, quadrature=(local, np.ones(27)))
        points = zip(self.grid.lattice, self.box.mapping().F(local), strict=True)
        return basis, tuple(np.searchsorted((line[1:] + line[:-1]) / 2, of) for line, of in points)

    def stress(self, displacement: Floats) -> Floats:
        """The stress tensor at each point of the grid's lattice: the mean of the elements that meet there."""
        basis, index = self._sampling
        gradient = np.stack([basis.interpolate(displacement[axis::3]).grad for axis in range(3)])
        gradient = gradient.transpose(2, 3, 0, 1)
        dilatation = np.trace(gradient, axis1=2, axis2=3)[..., None, None]
        stress = SHEAR_MODULUS * (gradient + gradient.swapaxes(2, 3)) + LAME * dilatation * np.eye(3)
        shape = [len(line) for line in self.grid.lattice]
        total, count = np.zeros([*shape, 3, 3]), np.zeros([*shape, 1, 1])
        np.add.at(total, index, stress)
        np.add.at(count, index, 1)
        return total / count

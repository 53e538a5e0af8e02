"""The finite-element coupling, against closed forms, statics and the paper's tables."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest
from millaudit.rules.coupling import fem
from millaudit.rules.coupling.fem.analysis import analyse, contact_loads
from millaudit.rules.coupling.fem.grid import Grid, coupling_grid
from millaudit.rules.coupling.fem.material import mohr
from millaudit.rules.coupling.fem.measures import corner_section, outer_surface
from millaudit.rules.coupling.fem.quarter import Quarter
from millaudit.rules.coupling.fem.symmetry import QUADRANTS, solve
from skfem import FacetBasis, LinearForm

TORQUE = 80e6 * 30 / math.pi  # 80 kW/rpm
VARIANT_2 = fem.geometry_for(317.5, 657)
COARSE = (1.0, 1.6)
E, NU = 120_000, 0.27  # Table 2
BORE, RADIUS, LENGTH = 100.0, 160.0, 200.0  # of the tube


@pytest.fixture(scope="module")
def tube():
    def circle(around):
        angle = (around + 1) * np.pi / 4
        return BORE * np.stack([np.cos(angle), np.sin(angle)])

    return Quarter(Grid(np.linspace(0, LENGTH, 4), np.linspace(-1, 1, 9), np.linspace(0, 1, 7), circle, RADIUS))


@pytest.fixture(scope="module")
def simulation():
    return fem.simulate(VARIANT_2, TORQUE, meshes=(1.6, 2.3))


def surface_loads(quarter, on, traction):
    """The nodal loads of a traction(x, y, z) over the faces of the whole body that `on` picks."""
    basis = FacetBasis(quarter.mesh, quarter.element, facets=quarter.box.facets_satisfying(on), intorder=5)

    def component(mirror, axis):
        form = LinearForm(lambda v, w: v * mirror[axis] * traction(*(w.x * mirror[:, None, None]))[axis])
        return form.assemble(basis)

    return {
        quadrant: np.stack([component(np.array([1, *quadrant]), axis) for axis in range(3)], axis=1).ravel()
        for quadrant in QUADRANTS
    }


def on_ends(point):
    return np.isclose(point[0], 0) | np.isclose(point[0], LENGTH)


def test_a_tube_in_torsion_has_the_shear_and_twist_of_the_closed_form(tube):
    torque, polar = 1e8, np.pi * (RADIUS**4 - BORE**4) / 2
    loads = surface_loads(
        tube, on_ends, lambda x, y, z: np.sign(x - LENGTH / 2) * torque / polar * np.array([0 * x, -z, y])
    )
    solution = solve(tube, loads)
    shear = torque * RADIUS / polar
    for displacement in solution.displacements.values():
        surface = outer_surface(tube.grid, tube.stress(displacement))
        assert np.abs(surface[..., 0, 1]) == pytest.approx(shear, rel=0.005)
        assert mohr(surface) == pytest.approx(1.3 * shear, rel=0.005)
    # Twice the strain energy is torque times twist, T^2 L / (G J).
    work = sum(loads[quadrant] @ solution.displacements[quadrant] for quadrant in QUADRANTS)
    assert work == pytest.approx(torque**2 * LENGTH * 2 * (1 + NU) / (E * polar), rel=1e-3)
    assert solution.imbalance < 1e-9


@pytest.mark.parametrize("axis", [1, 2])
def test_a_tube_in_bending_has_the_stress_of_a_beam(tube, axis):
    """Bending about either axis, so that with torsion and pressure all four symmetries are tried."""
    loads = surface_loads(
        tube, on_ends, lambda *at: np.sign(at[0] - LENGTH / 2) * np.array([at[axis], 0 * at[0], 0 * at[0]])
    )
    points = tube.grid.place(*np.meshgrid(*tube.grid.lattice, indexing="ij"))
    for quadrant, displacement in solve(tube, loads).displacements.items():
        expected = quadrant[axis - 1] * points[axis]
        assert tube.stress(displacement)[..., 0, 0] == pytest.approx(expected, abs=0.005 * RADIUS)


def test_a_cylinder_under_pressure_has_lames_stresses(tube):
    pressure = 50
    loads = surface_loads(tube, lambda at: at[2] < 1e-9, lambda x, y, z: pressure / BORE * np.array([0 * x, y, z]))
    displacement = solve(tube, loads).displacements[-1, 1]
    mean = pressure * BORE**2 / (RADIUS**2 - BORE**2)  # the hoop stress is mean (1 + R^2 / r^2)
    stress = tube.stress(displacement)
    assert outer_surface(tube.grid, stress)[..., 1, 1] == pytest.approx(2 * mean, rel=0.005)
    radii = np.linspace(BORE, RADIUS, 13)
    assert stress[3, 0, :, 2, 2] == pytest.approx(mean * (1 + RADIUS**2 / radii**2), rel=0.01)
    outer = (tube.nodes[1] == -1) & (tube.nodes[2] == 1)
    assert displacement[1::3][outer] == pytest.approx(2 * mean * RADIUS / E, rel=1e-3)

    # The force and the moment of that hoop stress, integrated through the wall by hand.
    wall, middle = RADIUS - BORE, (RADIUS + BORE) / 2
    membrane = pressure * BORE / wall
    bending = 6 / wall**2 * mean * RADIUS**2 * (middle * (1 / BORE - 1 / RADIUS) - np.log(RADIUS / BORE))
    expected = np.array([[membrane + bending, membrane - bending]] * 2)
    assert corner_section(tube, displacement)[..., 0, 0] == pytest.approx(expected, rel=0.002)


def test_the_contact_forces_are_those_of_equations_6_and_7():
    """Worked by hand for variant 2, a gap of 10 mm and 80 kW/rpm."""
    forces = [contact.normal_force / 1000 for contact in fem.contacts(VARIANT_2, TORQUE)]
    assert forces == pytest.approx([1186.9, 3625.3, 1186.9, 3625.3], abs=0.05)


@pytest.mark.parametrize("geometry", [VARIANT_2, fem.geometry_for(200, 400, hole_size=212, length=300, gap=25)])
def test_the_contacts_balance_in_space_and_carry_the_torque(geometry):
    _, positions, forces = zip(*fem.contacts(geometry, TORQUE), strict=True)
    forces, moments = np.array(forces), np.cross(positions, forces)
    assert forces.sum(axis=0) == pytest.approx(0, abs=1e-6)
    assert moments.sum(axis=0) == pytest.approx(0, abs=1e-3)
    assert moments[:2, 0].sum() == pytest.approx(TORQUE)
    assert np.abs(forces[:, 0]) == pytest.approx(0.27 * np.abs(forces[:, 2]))
    assert (forces[:, 2] * np.array(positions)[:, 2] > 0).all(), "a contact can only push on the hole"


def test_the_corner_sections_hold_a_loaded_face_in_equilibrium():
    """Statics on the part above the two upper diagonals, which carries b and c."""
    quarter, contacts = Quarter(coupling_grid(VARIANT_2, 1.0)), fem.contacts(VARIANT_2, TORQUE)
    displacements = solve(quarter, contact_loads(quarter, contacts)).displacements
    across, along, through = np.array([[0, -1, 1], [2**0.5, 0, 0], [0, 1, 1]]) / 2**0.5
    # Two Gauss points each way integrate a plane traction and its moment exactly.
    gauss = (1 + np.array([-1, 1]) / 3**0.5) / 2
    force, moment = np.zeros(3), np.zeros(3)
    for side in (1, -1):
        vertices = corner_section(quarter, displacements[side, 1])[..., 0] @ np.array([across, along, through])
        for s in gauss:
            for t in gauss:
                traction = np.einsum("e,f,efi", [1 - s, s], [1 - t, t], vertices) * [1, side, 1]
                point = (s * VARIANT_2.length * along + (323.2 / 2**0.5 + t * VARIANT_2.wall) * through) * [1, side, 1]
                force += traction * VARIANT_2.length * VARIANT_2.wall / 4
                moment += np.cross(point, traction) * VARIANT_2.length * VARIANT_2.wall / 4
    _, positions, forces = zip(*contacts[1:3], strict=True)
    assert force == pytest.approx(np.sum(forces, axis=0), abs=1)
    assert moment == pytest.approx(np.cross(positions, forces).sum(axis=0), rel=1e-6)


def test_loads_out_of_balance_give_no_result():
    with pytest.raises(ArithmeticError, match="equilibrium"):
        analyse(VARIANT_2, fem.contacts(VARIANT_2, TORQUE)[:3], 1.0, lambda: None)


@pytest.mark.parametrize(
    ("principal", "expected"), [((100, 40, 10), 100), ((100, 0, -200), 160), ((-10, -50, -100), 30)]
)
def test_mohrs_criterion_weighs_compression_by_the_ratio_of_strengths(principal, expected):
    assert mohr(np.diag(principal)) == pytest.approx(expected)


def test_the_stress_converges_and_lies_at_the_heaviest_contact_on_an_edge(simulation):
    coarse, fine = simulation.meshes
    assert simulation.mesh_change == pytest.approx(abs(1 - coarse.stress / fine.stress))
    assert simulation.converged
    assert fine.elements > 2 * coarse.elements
    assert fine.imbalance < 1e-9
    assert simulation.stress == max(fine.outer_surface.stress, fine.corner_section.stress)
    assert (simulation.peak.place, simulation.peak.contact) == ("corner_section", "d")
    assert simulation.peak.position == pytest.approx((382.27, 161.6, -161.6))
    assert simulation.peak.angle == pytest.approx(315)


def test_a_thin_wall_is_judged_on_its_outer_surface_and_a_coarse_mesh_is_owned_up_to():
    thin = fem.simulate(replace(VARIANT_2, outer_diameter=523), TORQUE, meshes=COARSE)
    assert thin.peak.place == "outer_surface"
    assert math.hypot(*thin.peak.position[1:]) == pytest.approx(523 / 2)
    assert thin.surface.stress.max() == pytest.approx(thin.stress)
    assert not thin.converged


def test_the_stress_goes_as_torque_over_size_cubed():
    doubled = fem.Geometry(*(2 * getattr(VARIANT_2, field.name) for field in fields(VARIANT_2)))
    small, large = fem.simulate(VARIANT_2, TORQUE, meshes=COARSE), fem.simulate(doubled, 4 * TORQUE, meshes=COARSE)
    assert large.stress == pytest.approx(small.stress / 2)


def test_progress_rises_from_nothing_to_all():
    shares = []
    fem.simulate(VARIANT_2, TORQUE, shares.append, (0.6, 1.0))
    assert (shares[0], shares[-1]) == (0, 1)
    assert (np.diff(shares) > 0).all()


def test_a_square_near_a_variant_takes_its_row_of_table_1():
    assert fem.geometry_for(305, 505) == fem.Geometry(305, 505, 310.4, 360.05, 228.6, 10)
    assert fem.geometry_for(305, 505, 312, 385, 0) == fem.Geometry(305, 505, 312, 385, 228.6, 0)


def test_another_square_takes_the_clearance_and_proportions_of_the_nearest_variant():
    geometry = fem.geometry_for(2 * 419.1, 1500)
    assert (geometry.hole_size, geometry.length, geometry.square_length) == pytest.approx((843.9, 1075.7, 660.4))


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"square_size": math.nan}, "not_positive"),
        ({"outer_diameter": math.inf}, "not_positive"),
        ({"length": 0}, "not_positive"),
        ({"gap": -1}, "not_positive"),
        ({"hole_size": 317}, "hole_too_small"),
        ({"hole_size": 450}, "hole_too_large"),
        ({"outer_diameter": 450}, "no_wall"),
        ({"outer_diameter": 465}, "wall_too_thin"),
        ({"outer_diameter": 6570}, "wall_too_thick"),
        ({"length": 3800}, "too_long"),
        ({"length": 320}, "too_short"),
        ({"gap": 150}, "too_short"),
        ({"square_length": 50}, "square_too_short"),
    ],
)
def test_a_coupling_that_the_model_cannot_take_is_refused(given, reason):
    with pytest.raises(fem.GeometryError) as refusal:
        fem.geometry_for(**{"square_size": 317.5, "outer_diameter": 657} | given)
    assert refusal.value.reason == reason


@pytest.mark.parametrize("torque", [0, -1, math.nan, math.inf])
def test_the_torque_must_be_positive(torque):
    with pytest.raises(ValueError, match="torque"):
        fem.simulate(VARIANT_2, torque)


@pytest.mark.parametrize("meshes", [(2,), (2, 2), (2, 2.1), (2, 1), (0, 1)])
def test_meshes_that_could_not_show_convergence_are_refused(meshes):
    with pytest.raises(ValueError, match="densities"):
        fem.simulate(VARIANT_2, TORQUE, meshes=meshes)


def test_the_pictures_cover_the_whole_coupling(simulation):
    y, z, _ = simulation.cross_section
    assert np.maximum(np.abs(y), np.abs(z))[:, 0] == pytest.approx(323.2 / 2)
    assert np.hypot(y, z)[:, -1] == pytest.approx(657 / 2)
    angle, along, stress = simulation.surface
    assert (angle.min(), angle.max(), along.min(), along.max()) == pytest.approx((0, 360, 0, 382.27))
    assert angle.flat[stress.argmax()] == pytest.approx(simulation.meshes[-1].outer_surface.angle)

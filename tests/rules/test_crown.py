"""Cabello-Ulloa et al. (2011), profile A."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from millaudit.rules.crown.linkage import acceleration_terms, driven_angle, motion, speed_terms
from millaudit.rules.crown.mesh import Mesh, Profile

from support import check, run_json

R1, R2, RC, TIP, ROOT, TEETH = PROFILE = (171.45, 88.9, 471.228, 560.0, 381.79, 17.0)
PITCH = 2 * np.pi / TEETH
RULES = ("crown.ratio", "crown.acceleration", "crown.contact")


def psi_at(phi, distance):
    return driven_angle(phi, distance, RC, RC, 2 * R1)


def mesh_at(distance):
    return Mesh(Profile(*(np.array([size]) for size in PROFILE)), np.array([float(distance)]))


def pair(least, most=None, **more):
    return {"profile": "A", "center_distance": least, "center_distance_max": most or least, "roll_speed": 5, **more}


@pytest.mark.parametrize(
    ("distance", "phi", "psi", "ratio", "second"),
    [
        (965.2, 22, 19.3350, 0.99467, 0.2251),
        (1016, 14, 25.3877, 0.98913, -0.1637),
        (1040, 30, 7.9146, 1.07005, -0.6524),
    ],
)
def test_the_linkage_of_eq_6(distance, phi, psi, ratio, second):
    found = psi_at(np.radians(phi), distance)
    moving = motion(np.radians(phi), found, distance, RC, RC)
    assert (np.degrees(found), -moving.by_phi, moving.by_phi_phi) == pytest.approx((psi, ratio, second), abs=6e-5)


@pytest.mark.parametrize(
    ("distance", "deviation", "second", "contact"),
    [
        (965.2, 0.0449, 0.764, 2.053),
        (990, 0.0053, 0.204, 1.756),
        (1016, 0.0339, 0.402, 1.401),
        (1040, 0.0652, 0.615, 1.146),
        (1060, 0.1273, 3.311, 0.913),
    ],
)
def test_the_loaded_pair_over_a_pitch(distance, deviation, second, contact):
    ratio, acceleration, contact_ratio = (check(rule, **pair(distance)).value for rule in RULES)
    assert ratio / 100 == pytest.approx(deviation, rel=0.02)
    assert acceleration / (5 * np.pi / 30) ** 2 == pytest.approx(second, rel=0.02)
    assert contact_ratio == pytest.approx(contact, abs=0.002)


@settings(max_examples=40)
@given(st.floats(12, 30), st.floats(965, 1040), *[st.floats(-20, 20)] * 2, st.floats(-0.2, 0.2))
def test_eq_4_and_5_are_the_time_derivatives_of_the_position(degrees, distance, lift_speed, lift_rate, rate):
    phi, speed, step = np.radians(degrees), -0.5, 1e-3
    t = np.array([-step, 0, step])
    psi = psi_at(phi + speed * t + rate * t**2 / 2, distance + lift_speed * t + lift_rate * t**2 / 2)
    moving = motion(phi, psi[1], distance, RC, RC)
    assert sum(speed_terms(moving, speed, lift_speed).values()) == pytest.approx(
        (psi[2] - psi[0]) / (2 * step), abs=1e-5
    )
    terms = acceleration_terms(moving, speed, lift_speed, lift_rate, rate)
    assert sum(terms.values()) == pytest.approx(np.diff(psi, 2)[0] / step**2, abs=1e-5)


def flank_angle(radius):
    """How far the flank at each radius lies from the centre of its arc R1, seen from the crown's axis."""

    def opening(arc, at):
        return np.arccos((at**2 + RC**2 - arc**2) / (2 * at * RC))

    inner = opening(R2, np.clip(radius, RC - R2 + 1e-9, RC)) + opening(R1, RC) - opening(R2, RC)
    return np.where(radius >= RC, opening(R1, np.maximum(radius, RC)), inner)


def touching_angle(phi, distance):
    """By brute force: the least psi at which no point of the driver's flank is inside the driven tooth."""
    radius = np.union1d(np.linspace(RC - R2 + 0.01, TIP, 40001), [RC])
    points = radius * np.exp(1j * (phi - flank_angle(radius)))
    seen = distance - points
    near = (np.abs(seen) <= TIP) & (np.abs(seen) > RC - R2)
    return (flank_angle(np.abs(seen[near])) + np.angle(seen[near])).max(initial=-np.inf)


@pytest.mark.parametrize("distance", [965.2, 1016, 1060])
def test_the_contact_agrees_with_a_brute_force_search(distance):
    angles = np.radians(np.linspace(10, 31, 8))
    searched = [max(touching_angle(phi + k * PITCH, distance) + k * PITCH for k in (-1, 0, 1)) for phi in angles]
    assert mesh_at(distance).loaded(angles[None]).psi[0] == pytest.approx(searched, abs=1e-5)


def test_the_arcs_centres_are_10_138_degrees_apart():
    offsets = mesh_at(990).shape[1]
    assert np.isclose(np.degrees(np.abs(offsets)), 10.138, atol=5e-4).any()


def test_the_mean_ratio_is_one_and_the_speed_jumps_at_handover():
    mesh = mesh_at(1040)
    ratio = -mesh.loaded(np.linspace(0.2, 0.2 + PITCH, 20000, endpoint=False)[None]).motion.by_phi
    assert ratio.mean() == pytest.approx(1, abs=1e-4)
    assert mesh.speed_jump[0] == pytest.approx(0.126, abs=0.001)


def test_one_pairs_flank_contact_spans_0_92_to_1_08():
    ratios = []
    for distance in (965.2, 990, 1016, 1040):
        alone = mesh_at(distance).single_pair(np.radians(np.linspace(-20, 60, 4000))[None])
        ratios += list(-alone.motion.by_phi[alone.on_flanks])
    assert (min(ratios), max(ratios)) == pytest.approx((0.92, 1.08), abs=0.01)


def test_lift_adds_to_the_acceleration_and_the_worst_distance_counts():
    still = check("crown.acceleration", **pair(990, 1040)).value
    assert still == pytest.approx(check("crown.acceleration", **pair(1040)).value)
    assert check("crown.acceleration", **pair(990, 1040, lift_speed=20, lift_acceleration=50)).value > still


def test_teeth_that_lose_touch_and_a_blank_range_never_pass():
    assert "pass" not in {check(rule, **pair(990, 1130)).status for rule in RULES}
    assert check("crown.ratio", profile="A", center_distance=990).missing == ["center_distance_max"]


def test_the_best_range_of_design_passes_and_a_wider_one_does_not():
    least, most = run_json("design", "crown", "--profile", "A", "--roll-speed", 5)["best_range"]
    rules = (*RULES, "crown.clearance")
    assert {check(rule, **pair(least, most)).status for rule in rules} == {"pass"}
    assert "fail" in {check(rule, **pair(least, most + 3)).status for rule in rules}

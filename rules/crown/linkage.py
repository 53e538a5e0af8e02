"""The four-bar linkage of Cabello-Ulloa et al. (2011), eq. 4 to 7, with analytic derivatives.

The driver's crank is at `phi` above the line of centres and the driven crank at `psi` below it. The driver turns
so that `phi` falls and `psi` rises, so the ratio is -dpsi/dphi. Lengths are in mm and angles in radians.
"""

from typing import Any, NamedTuple

import numpy as np

from millaudit.plugin import Floats


class Motion(NamedTuple):
    """The derivatives of psi by phi and by the centre distance a."""

    by_phi: Floats
    by_a: Floats
    by_phi_phi: Floats
    by_phi_a: Floats
    by_a_a: Floats


def driven_angle(phi: Any, distance: Any, crank: Any, driven_crank: Any, link: Any) -> Floats:
    """Eq. 6 and 7, for any two cranks; NaN where the link does not reach.

    >>> float(np.degrees(driven_angle(np.radians(22), 965.2, 471.228, 471.228, 342.9)).round(4))
    19.335
    """
    x, y = distance - crank * np.cos(phi), crank * np.sin(phi)
    reach = np.sqrt(x * x + y * y)
    with np.errstate(invalid="ignore", divide="ignore"):
        opening = np.arccos((reach * reach + driven_crank**2 - link**2) / (2 * driven_crank * reach))
    return np.asarray(opening - np.arctan2(y, x))


def motion(phi: Any, psi: Any, distance: Any, crank: Any, driven_crank: Any) -> Motion:
    """By implicit differentiation of F = (distance between the crank pins)^2 / 2, which the link holds fixed."""
    both = crank * driven_crank
    sine, cosine = both * np.sin(phi - psi), both * np.cos(phi - psi)
    f_phi_a, f_psi_a = crank * np.sin(phi), driven_crank * np.sin(psi)
    f_phi, f_psi = distance * f_phi_a - sine, distance * f_psi_a + sine
    f_a = distance - crank * np.cos(phi) - driven_crank * np.cos(psi)
    f_phi_phi = distance * crank * np.cos(phi) - cosine
    f_psi_psi = distance * driven_crank * np.cos(psi) - cosine
    f_phi_psi = cosine
    by_phi, by_a = -f_phi / f_psi, -f_a / f_psi
    return Motion(
        by_phi,
        by_a,
        -(f_phi_phi + 2 * f_phi_psi * by_phi + f_psi_psi * by_phi**2) / f_psi,
        -(f_phi_a + f_phi_psi * by_a + f_psi_a * by_phi + f_psi_psi * by_phi * by_a) / f_psi,
        -(1 + 2 * f_psi_a * by_a + f_psi_psi * by_a**2) / f_psi,
    )


def speed_terms(of: Motion, speed: Any, lift_speed: Any) -> dict[str, Floats]:
    """The terms of eq. 4, whose sum is dpsi/dt. `speed` is dphi/dt."""
    return {"rotation": of.by_phi * speed, "lift": of.by_a * lift_speed}


def acceleration_terms(
    of: Motion, speed: Any, lift_speed: Any = 0.0, lift_acceleration: Any = 0.0, acceleration: Any = 0.0
) -> dict[str, Floats]:
    """The terms of eq. 5, whose sum is d2psi/dt2. `speed` and `acceleration` are those of phi."""
    return {
        "driver_acceleration": acceleration * of.by_phi,
        "lift_acceleration": lift_acceleration * of.by_a,
        "profile": speed**2 * of.by_phi_phi,
        "lift_speed": lift_speed**2 * of.by_a_a,
        "coriolis": 2 * speed * lift_speed * of.by_phi_a,
    }

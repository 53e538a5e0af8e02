"""The driven crown while the top roll, which drives it, floats: eq. 4 and 5 with a centre distance that moves.

The paper measures its angles from the line of centres. A lift at an angle to that line also swings it, which turns
the driven crown too; that part is the term `swing`. Units are mm, radians and seconds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from millaudit.plugin import Floats

from .linkage import Motion, acceleration_terms, speed_terms
from .mesh import Loaded, Mesh, Profile

_AT_ONCE = 1000
_HALVINGS = 14


class State(NamedTuple):
    """One column for each instant. The driven crown's figures are NaN where no teeth touch."""

    distance: tuple[Floats, Floats, Floats]  # and its two derivatives
    angle: Floats  # of the driven crown
    speed_terms: dict[str, Floats]
    acceleration_terms: dict[str, Floats]
    tooth: Any
    on_flanks: Any

    @property
    def speed(self) -> Floats:
        return np.asarray(sum(self.speed_terms.values()))

    @property
    def acceleration(self) -> Floats:
        return np.asarray(sum(self.acceleration_terms.values()))


@dataclass(frozen=True)
class Flotation:
    profile: tuple[float, ...]  # as the fields of `Profile`
    rest_distance: float  # at zero lift
    angle: float  # from the line of centres to the lift; positive if the lift swings it against the driver's turn
    speed: float  # of the driver
    lift: Callable[[Floats, int], Floats]  # at some times, the derivative of this order

    def line_of_centres(self, times: Floats) -> tuple[tuple[Floats, Floats, Floats], tuple[Floats, Floats, Floats]]:
        """Its length and its swing, each with two derivatives: the real and imaginary parts of a logarithm."""
        lift, rate, acceleration = (self.lift(times, order) * np.exp(1j * self.angle) for order in range(3))
        line = self.rest_distance + lift
        first, length = rate / line, np.abs(line)
        second = acceleration / line - first**2
        return (length, length * first.real, length * (second.real + first.real**2)), (
            np.angle(line),
            first.imag,
            second.imag,
        )

    def _loaded(self, distance: Floats, phi: Floats, progress: Callable[[float], None]) -> Loaded:
        lots = []
        for first in range(0, len(phi), _AT_ONCE):
            rows = slice(first, first + _AT_ONCE)
            profile = Profile(*(np.full(len(phi[rows]), size) for size in self.profile))
            psi, tooth, on_flanks, motion = Mesh(profile, distance[rows]).loaded(phi[rows, None])
            lots.append((psi, tooth, on_flanks, *motion))
            progress(min(rows.stop / len(phi), 1))
        columns: list[Any] = [np.concatenate(parts).ravel() for parts in zip(*lots, strict=True)]
        return Loaded(columns[0], columns[1], columns[2], Motion(*columns[3:]))

    def at(self, times: Floats, progress: Callable[[float], None] = lambda share: None) -> State:
        distance, (swing, swing_rate, swing_acceleration) = self.line_of_centres(times)
        psi, tooth, on_flanks, motion = self._loaded(distance[0], -self.speed * times - swing, progress)
        speeds = speed_terms(motion, -self.speed, distance[1])
        speeds["swing"] = swing_rate * (1 - motion.by_phi)
        accelerations = acceleration_terms(motion, -self.speed, *distance[1:])
        whole = acceleration_terms(motion, -self.speed - swing_rate, *distance[1:], -swing_acceleration)
        accelerations["swing"] = swing_acceleration + sum(whole.values()) - sum(accelerations.values())
        return State(distance, psi + swing, speeds, accelerations, tooth, on_flanks & np.isfinite(psi))

    def handovers(self, times: Floats, state: State) -> tuple[Floats, Floats]:
        """The instants at which the load passes to another tooth, and the jump of the driven speed at each."""
        touching = np.isfinite(state.angle)
        steps = np.flatnonzero((np.diff(state.tooth) != 0) & touching[1:] & touching[:-1])
        before, after = times[steps], times[steps + 1]
        if not len(steps):
            return before, after
        for _ in range(_HALVINGS):
            middle = (before + after) / 2
            same = self.at(middle).tooth == state.tooth[steps]
            before, after = np.where(same, middle, before), np.where(same, after, middle)
        jumps = self.at(after).speed - self.at(before).speed
        return after[np.isfinite(jumps)], jumps[np.isfinite(jumps)]

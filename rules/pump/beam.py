"""The overhung shaft of Bernal Leyva: a spring at the packing, and two bearings that clamp it in part.

Along the shaft come the impeller, the packing, the inner and the outer bearing. Loads and deflections are positive
downwards, reactions upwards, and moments when they bend the overhang down. Units are mm and N.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from millaudit.plugin import Floats


class Solution(NamedTuple):
    packing_reaction: Floats
    deflection: Floats
    inner_reaction: Floats
    outer_reaction: Floats
    moment_before_inner: Floats  # the bearing's own moment makes the diagram jump there
    moment_after_inner: Floats
    outer_moment: Floats


@dataclass(frozen=True)
class Beam:
    overhang: Any
    packing_span: Any
    bearing_span: Any
    rigidity: Any  # EI
    stiffness: Any  # of the packing
    force: Any  # at the impeller
    weight: Any  # for each mm
    inner_clamping: Any  # the share of a rigid clamp's moment that the bearing takes
    outer_clamping: Any

    @cached_property
    def solution(self) -> Solution:
        b, c, w, k, rigidity = self.packing_span, self.bearing_span, self.weight, self.stiffness, self.rigidity
        reach = self.overhang + b
        # The overhang as a cantilever from the inner bearing: its moment there, and its sag at the packing.
        free_moment = self.force * reach + w * reach**2 / 2
        sag = b**2 * (4 * self.force * (3 * reach - b) + w * (6 * reach**2 - 4 * reach * b + b**2)) / (24 * rigidity)
        give = b**3 / (3 * rigidity)

        clamped_reaction = k * sag / (1 + k * give)
        span_moment = w * c**2 / 12
        inner_held = self.inner_clamping * (free_moment - clamped_reaction * b - span_moment)
        outer_moment = self.outer_clamping * span_moment

        # Pinned, the span turns at the inner bearing and lets the overhang down further.
        turn = c * (8 * (free_moment - inner_held) + 4 * outer_moment - w * c**2) / (24 * rigidity)
        deflection = (sag + turn * b) / (1 + k * (give + b**2 * c / (3 * rigidity)))
        reaction = k * deflection
        before = free_moment - reaction * b
        outer = w * c / 2 - (before - inner_held - outer_moment) / c
        inner = self.force + w * (reach + c) - reaction - outer
        return Solution(reaction, deflection, inner, outer, before, before - inner_held, outer_moment)

    def diagrams(self, x: Floats) -> tuple[Floats, Floats]:
        """The shear force and the bending moment at these distances from the impeller."""
        solved, inner = self.solution, self.overhang + self.packing_span
        shear, moment = self.force + self.weight * x, self.force * x + self.weight * x**2 / 2
        for place, reaction in ((self.overhang, solved.packing_reaction), (inner, solved.inner_reaction)):
            shear, moment = shear - reaction * (x > place), moment - reaction * np.maximum(x - place, 0)
        return shear, moment - (solved.moment_before_inner - solved.moment_after_inner) * (x > inner)

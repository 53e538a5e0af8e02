"""The shaft that each part sits on, and the forces that the transmissions put on it."""

from dataclasses import dataclass

import numpy as np

from millaudit.common.arrays import Rows, Truths, follow
from millaudit.engine.train.flow import Span
from millaudit.engine.train.links import Layout
from millaudit.engine.train.roles import INPUT, LOAD, MOUNTED, OUTPUT, SOURCE, TRANSMISSION


def _spanning(first: Span, second: Span) -> Span:
    return np.stack([np.minimum(first[0], second[0]), np.maximum(first[1], second[1])])


@dataclass
class Shafts:
    """A shaft is named for the asset whose output it is."""

    layout: Layout
    housed: Truths  # its forces stay within its own bearings
    geared: Truths  # a load with gears of its own, whose output is another shaft than its input

    def __post_init__(self) -> None:
        layout, role = self.layout, self.layout.parts.role
        count, before = len(role), np.where(layout.certain, layout.before, -1)
        self.shaft = follow(before, (role <= TRANSMISSION) | self.geared)
        # A part on a mounted part, as a bearing on a shaft, is where that one is.
        self.like = follow(np.where((role[before] == MOUNTED) & (role == MOUNTED), before, -1), layout.seat >= 0)
        self.stages = np.flatnonzero((role == TRANSMISSION) & (layout.before >= 0) & ~layout.anywhere)
        self.stages = self.stages[~np.isnan(layout.parts.order[self.stages]) | (layout.parts.driver[self.stages] >= 0)]
        self.turning = self.shaft[layout.before[self.stages]]  # the shaft that turns each of those
        self.takers = np.bincount(self.turning, minlength=count)
        self.taker = np.full(count, -1)
        self.taker[self.turning] = np.where(layout.certain[self.stages], self.stages, -1)
        self.taker[self.takers != 1] = -1
        self.into = np.where(layout.before >= 0, self.shaft[layout.before], -1)  # the shaft at each one's input
        self.seat, self.side = layout.seat[self.like], layout.parts.side[self.like]
        self.side = np.where(role[self.seat] == TRANSMISSION, self.side, OUTPUT)
        self.on = np.where(role == LOAD, self.into, self.shaft)
        unsure = layout.anywhere | ((layout.before >= 0) & ~layout.certain & (layout.seat < 0))
        self.unplaced = (unsure | unsure[self.shaft] & (role[self.shaft] > TRANSMISSION)) & (self.seat < 0)
        self.on = np.where(role <= TRANSMISSION, np.arange(count), self.on)

    def _placed(self, at_input: Span, at_output: Span, elsewhere: Span) -> Span:
        """For each part, the figure of its seat's side; of both if it does not say which."""
        into, out = at_input[:, self.seat], at_output[:, self.seat]
        seated = np.where(self.side == INPUT, into, np.where(self.side == OUTPUT, out, _spanning(into, out)))
        return np.where(self.seat >= 0, seated, elsewhere)

    def forces(self, on_input: Span, on_output: Span) -> tuple[Span, Span]:
        """From each transmission's forces on its two shafts: for each part, those that come in and go out of its."""
        layout, count = self.layout, len(self.on)
        outer_in, outer_out = (np.where(self.housed, 0, span) for span in (on_input, on_output))
        taken = np.stack([np.bincount(self.turning, end[self.stages], count) for end in outer_in]).astype(float)
        # Several forces, in directions that are not known, may cancel.
        taken[0, self.taker < 0] = 0
        greatest = np.zeros(count)
        np.maximum.at(greatest, layout.machine, np.maximum(on_input[1], on_output[1]))
        is_load = layout.parts.role == LOAD
        any_place = np.stack([np.zeros(count), greatest[layout.machine]])
        any_place[1] = np.maximum(any_place[1], np.where(is_load, greatest, 0))
        brought = np.where(self.into >= 0, outer_out[:, self.into], 0)
        brought = np.where((self.into >= 0) & ~layout.certain, any_place, brought)
        coming = np.where(self.unplaced, any_place, np.where(self.on >= 0, outer_out[:, self.on], 0))
        own_shaft = np.where(self.on >= 0, self.on, np.arange(count))
        going = np.where(self.unplaced & ~is_load, any_place, taken[:, own_shaft])
        return self._placed(brought, on_output, coming), self._placed(on_input, taken, going)

    def carriers(self) -> Rows:
        """For each part, the source or load on whose own shaft it sits; -1 between transmissions, or if not known."""
        layout, role = self.layout, self.layout.parts.role
        found = follow(np.where(layout.certain, layout.before, -1), role != MOUNTED)
        return np.where((role[found] == SOURCE) | (role[found] == LOAD), found, -1)

    def neighbours(self) -> tuple[Rows, Rows]:
        """For each part, the asset that turns its shaft and the one that its shaft turns; -1 if none or not known."""
        layout, everyone = self.layout, np.arange(len(self.on))
        turner = np.where(layout.parts.role <= TRANSMISSION, everyone, -1)
        into = np.where((self.into >= 0) & layout.certain, turner[self.into], -1)

        def placed(at_input: Rows, at_output: Rows, elsewhere: Rows) -> Rows:
            seated = np.select(
                [self.side == INPUT, self.side == OUTPUT], [at_input[self.seat], at_output[self.seat]], -1
            )
            return np.where(self.seat >= 0, seated, np.where(self.unplaced | (self.on < 0), -1, elsewhere))

        return placed(into, everyone, turner[self.on]), placed(everyone, self.taker, self.taker[self.on])

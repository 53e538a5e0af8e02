"""What turns each asset: `driven_by` where it is stated, and else the usual order of a machine's parts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common.arrays import Floats, Rows, Truths, follow
from millaudit.engine.train.roles import INPUT, LOAD, MOUNTED, OUTPUT, SOURCE, TRANSMISSION

# The figure of a node that a link takes: at its input, at its output, only what its row states, or the speed that
# goes into a machine's stages if the one that it states comes out of them.
AT_INPUT, AT_OUTPUT, AS_STATED, IF_OUTPUT = range(4)


@dataclass(frozen=True)
class Parts:
    """What the layout depends on, for each asset. A position of -1 is none."""

    parent: Rows
    driver: Rows
    role: Rows
    order: Floats  # in a machine whose order is not stated; NaN if it can be anywhere
    side: NDArray[np.object_]
    speed: Floats  # as stated at its input
    speed_name: NDArray[np.object_]  # of the field that holds its speed
    inherits: Truths  # whether that field is taken from the parent


@dataclass
class Links:
    """A node takes the span of what its links bring. It is unknown if one of them is, unless that is `optional`."""

    _single: list[int] = field(default_factory=list)  # four numbers to a link
    _lots: list[NDArray[np.intp]] = field(default_factory=list)

    def add(self, starts: Iterable[int], end: int, port: int = AT_OUTPUT, *, optional: bool = False) -> None:
        for start in starts:
            self._single += start, end, port, optional

    def add_all(self, starts: Rows, ends: Rows, port: int = AT_OUTPUT) -> None:
        self._lots.append(np.stack([starts, ends, np.full(len(ends), port), np.zeros(len(ends), dtype=np.intp)]))

    @cached_property
    def table(self) -> NDArray[np.intp]:
        """Four rows: the start, end and port of each link, and whether it is optional."""
        return np.hstack([np.array(self._single, dtype=np.intp).reshape(-1, 4).T, *self._lots])


def nearest(pointers: Rows, wanted: Truths) -> Rows:
    """From each node along the pointers to the first other one that is wanted; -1 if there is none."""
    found = follow(pointers, wanted)[pointers]
    return np.where((pointers >= 0) & wanted[found], found, -1)


class Layout:
    """The links of an inventory's trains. Nodes past the assets are junctions, which stand for a choice of order."""

    def __init__(self, parts: Parts) -> None:
        self.parts, count = parts, len(parts.role)
        self.nodes = count
        self.speed, self.power = Links(), Links()
        self.before = parts.driver.copy()  # the nearest asset upstream
        self.certain = parts.driver >= 0  # it is turned by the output of `before`, and by nothing else
        self.ordered = np.zeros(count, dtype=bool)  # its link comes from the usual order
        self.anywhere = np.zeros(count, dtype=bool)  # it may be on any shaft of its machine's train
        self.seat = np.full(count, -1)  # the source or transmission that it is mounted on
        self.tie = np.full(count, -1)  # the set of stages whose order among themselves is not known
        self.branch = np.full(count, -1)  # within such a set, the first of the stages that are linked to it
        self.junctions: list[tuple[int, int, int]] = []  # a node, its tie, and the branch after it or -1
        top = follow(parts.parent)
        self.machine = np.where((load := nearest(parts.parent, parts.role == LOAD)) >= 0, load, top)
        self._spans: dict[int, int] = {}  # by machine, the node that spans all the speeds of its train
        self._tails: dict[int, list[int]] = {}
        self._sources: dict[int, list[int]] = {}
        self._last_of: dict[int, int] = {}  # by junction, the asset that it comes after
        self._linked = np.zeros(count, dtype=bool)
        self._link_machines()
        self._link_inner_machines()
        self._link_stated()
        self._link_loads()
        self._link_mounted()

    def _junction(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def _members(self) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
        """By machine, the parts that no other of its parts turns; and by part, those of its machine that it turns."""
        parts, drives = self.parts, np.zeros(len(self.machine) + 1, dtype=bool)
        drives[parts.driver] = True
        passing = drives[:-1] & (parts.role != LOAD)
        members = (parts.role == SOURCE) | ~np.isnan(parts.order) | passing
        # A shaft that turns something is itself turned by the stage that it is mounted on, unless it is its input.
        on_stage = (parts.role == MOUNTED) & (parts.driver < 0) & (parts.parent >= 0) & (parts.side != INPUT)
        on_stage &= (parts.role[parts.parent] <= TRANSMISSION) & (parts.driver[parts.parent] != np.arange(len(members)))
        above = np.where(on_stage, parts.parent, parts.driver)
        inside = (above >= 0) & members[above] & (self.machine[above] == self.machine)
        # What the machine itself turns comes after it.
        members &= (parts.driver != self.machine) | inside
        heads: dict[int, list[int]] = defaultdict(list)
        turns: dict[int, list[int]] = defaultdict(list)
        chosen = np.flatnonzero(members)
        for part, machine, up, linked in zip(
            *(of.tolist() for of in (chosen, self.machine[chosen], above[chosen], inside[chosen])), strict=True
        ):
            (turns[up] if linked else heads[machine]).append(part)
        return heads, turns

    def _link_machines(self) -> None:
        parts, (heads, turns) = self.parts, self._members()
        first = (parts.role == SOURCE) | (parts.driver >= 0)
        orders = np.where(first, -np.inf, parts.order).tolist()
        for machine, leading in heads.items():
            branches = {head: _reached(head, turns) for head in leading}
            for head, branch in branches.items():
                if orders[head] != orders[head]:
                    # A part that can be anywhere goes just before the stage that it turns, if it turns one.
                    orders[head] = min((orders[p] - 0.5 for p in branch[1:] if orders[p] == orders[p]), default=np.nan)
            placed = sorted((head for head in leading if orders[head] == orders[head]), key=orders.__getitem__)
            if placed:
                steps = [list(same) for _, same in groupby(placed, orders.__getitem__)]
                self._link_machine(machine, steps, branches, turns, fed=orders[placed[0]] == -np.inf)

    def _by_speed(self, step: list[int]) -> list[list[int]]:
        """Stages of one order that all state their speed go from the fastest to the slowest."""
        speed = self.parts.speed
        if len(step) == 1 or np.isnan(speed[step]).any():
            return [step]
        return [list(same) for _, same in groupby(sorted(step, key=lambda part: -speed[part]), speed.__getitem__)]

    def _link_machine(
        self,
        machine: int,
        steps: list[list[int]],
        branches: dict[int, list[int]],
        turns: dict[int, list[int]],
        fed: bool,
    ) -> None:
        parts, is_load = self.parts, self.parts.role[machine] == LOAD
        members = [part for step in steps for head in step for part in branches[head]]
        driver = int(parts.driver[machine]) if is_load else -1
        outside = driver >= 0 and driver not in members and not fed
        tails = [driver] if outside else []
        sources = self._sources[machine] = steps[0] if fed else list(tails)
        feeds = False
        for number, step in enumerate(part for same in steps for part in self._by_speed(same)):
            ends = [part for head in step for part in branches[head] if part not in turns]
            if number or not fed:
                feeds |= self._link_step(machine, step, tails, sources)
            if len(step) > 1:
                ends = self._link_tie(step, branches, tails, ends, fed=fed and not number)
            tails = ends
        self._tails[machine] = tails
        if is_load and (driver < 0 or outside) and not feeds:
            self._join(machine, tails, sources)
            self.speed.add(tails, machine)
        stages = [part for part in members if parts.role[part] == TRANSMISSION]
        span = self._spans[machine] = self._junction()
        self.speed.add(stages, span, AT_INPUT)
        self.speed.add(stages, span)
        self.speed.add([machine, *sources], span, optional=True)

    def _join(self, part: int, tails: Sequence[int], sources: Sequence[int]) -> None:
        """Put a part after others. They may take only a share of the power, so it may get all of it."""
        last = [tail if tail < len(self.before) else self._last_of[tail] for tail in tails]
        self.before[part], self.certain[part] = last[-1], len(tails) == 1 and last == list(tails)
        self.ordered[part] = self._linked[part] = True
        self.power.add({*last, *sources}, part, optional=True)

    def _link_step(self, machine: int, step: list[int], tails: list[int], sources: list[int]) -> bool:
        """Link stages to what comes before them. True if that is the machine, whose speed is then the input's."""
        parts, feeds = self.parts, False
        for head in step:
            self._linked[head] = True
            if tails:
                self._join(head, tails, sources)
                if not sources:
                    self.power.add([machine], head, AS_STATED, optional=True)
                if len(step) == 1 or not np.isnan(parts.speed[step]).any():
                    self.speed.add(tails, head)
            elif parts.inherits[head] and np.isnan(parts.speed[head]) and head != machine:
                feeds |= parts.speed_name[head] == parts.speed_name[machine] and parts.role[machine] == LOAD
        if feeds:
            tails.append(inlet := self._junction())
            self._last_of[inlet] = machine
            self.speed.add([machine], inlet, AS_STATED)
            self.speed.add([machine], inlet, IF_OUTPUT, optional=True)
            if len(step) == 1:
                self.speed.add(tails, step[0])
        return feeds

    def _link_tie(
        self, step: list[int], branches: dict[int, list[int]], tails: list[int], ends: list[int], fed: bool
    ) -> list[int]:
        """Stages whose order is not known: each may come after any of the others. Gives what comes out of them."""
        for head in step:
            self.tie[branches[head]], self.branch[branches[head]] = step[0], head
            self.certain[head] &= fed
        if fed or not tails or not np.isnan(self.parts.speed[step]).any():
            return ends
        for head in (*step, -1):
            self.junctions.append((junction := self._junction(), step[0], head))
            self.speed.add(tails, junction)
            if head >= 0:
                self.speed.add([junction], head)
        self._last_of[junction] = step[-1]
        return [junction]

    def _link_inner_machines(self) -> None:
        """A machine within another, with stages and no driver of its own, may be a part of the outer one's train."""
        for inner, span in self._spans.items():
            outer = int(self.machine[inner])
            if outer != inner and outer in self._spans and not self._sources[inner]:
                self.speed.add([span], self._spans[outer])
                if self.ordered[outer]:
                    self.speed.add([span], outer)

    def _link_stated(self) -> None:
        stated = np.flatnonzero((self.parts.driver >= 0) & ~self._linked)
        for links in (self.speed, self.power):
            links.add_all(self.parts.driver[stated], stated)
        self._linked[stated] = True

    def _link_loads(self) -> None:
        """A load within a machine turns with the owner whose speed it inherits, or is the only one that it drives."""
        parts = self.parts
        loose = (parts.role == LOAD) & (parts.parent >= 0) & ~self._linked
        for name in set(parts.speed_name[loose & parts.inherits].tolist()):
            owners = nearest(parts.parent, parts.speed_name == name)
            heirs = np.flatnonzero(loose & parts.inherits & (parts.speed_name == name) & (owners >= 0))
            self.speed.add_all(owners[heirs], heirs)
            self.power.add_all(parts.parent[heirs], heirs)
            self.before[heirs], self.certain[heirs], loose[heirs] = owners[heirs], True, False
        loads = np.bincount(self.machine[(parts.role == LOAD) & (parts.parent >= 0)], minlength=len(loose))
        for part in np.flatnonzero(loose & (parts.inherits | (loads[self.machine] == 1))).tolist():
            if part not in self._tails and (tails := self._tails.get(machine := int(self.machine[part]))):
                self._join(part, tails, self._sources[machine])
                self.speed.add(tails, part)

    def _link_mounted(self) -> None:
        parts = self.parts
        free = (parts.role == MOUNTED) | ((parts.role == TRANSMISSION) & np.isnan(parts.order))
        loose = np.flatnonzero(free & (parts.parent >= 0) & ~self._linked)
        parent, role, side = parts.parent[loose], parts.role[parts.parent[loose]], parts.side[loose]
        spans, sources, staged = np.full(len(free), -1), np.full(len(free), -1), np.zeros(len(free), dtype=bool)
        spans[list(self._spans)] = list(self._spans.values())
        staged[self.machine[~np.isnan(parts.order)]] = True
        for machine, found in self._sources.items():
            sources[machine] = found[0] if found else -1
        in_train = (role == LOAD) & (spans[parent] >= 0)
        # Without a train, only a field of the same name says that a part turns with its parent.
        alike = (parts.speed_name[loose] == parts.speed_name[parent]) | (parts.driver[parent] >= 0)
        with_output = np.where(role == LOAD, ~in_train & alike, (role != TRANSMISSION) | (side != INPUT))
        with_input = (role == TRANSMISSION) & (side != OUTPUT)
        self.speed.add_all(parent[with_output], loose[with_output])
        self.speed.add_all(parent[with_input], loose[with_input], AT_INPUT)
        self.speed.add_all(spans[parent[in_train]], loose[in_train])
        self.power.add_all(parent, loose)
        powered = in_train & (sources[parent] >= 0)
        self.power.add_all(sources[parent[powered]], loose[powered])
        self.anywhere[loose] = anywhere = in_train & staged[parent]
        self.seat[loose] = np.where(role <= TRANSMISSION, parent, -1)
        before = np.where(with_input & ~with_output, self.before[parent], parent)
        self.before[loose] = np.where(anywhere, sources[parent], before)
        self.certain[loose] = ~anywhere & ~with_input


def _reached(head: int, turns: dict[int, list[int]]) -> list[int]:
    """A part and all that it turns, at any remove."""
    found: list[Any] = [head]
    for part in found:
        found += turns.get(part, ())
    return found

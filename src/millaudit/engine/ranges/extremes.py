"""Searching the ranges of each row's unknowns for the least and the greatest of a result.

Functions are opaque, so the search samples: every corner of the box where there are few unknowns, then lines through
the best points so far, which are dense for an unknown that is not declared monotonic. What is tried for a row depends
on that row alone, so a verdict is the same in any company.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common.arrays import Floats, Rows, Truths
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.scope import Scope
from millaudit.engine.values import ALL, NONE, Flags, taken

LEAST, GREATEST = 0, 1
MOST_CORNERS = 4  # unknowns up to which every corner is tried
MOST_CAREFUL_CORNERS = 8  # and where the result is near its limit
_LINE, _SCATTER, _ZOOMS, _SWEEPS = 33, 48, 3, 8
_LOT = 40_000  # samples at a time, which bounds the memory
_BETTER = 1e-9


@dataclass
class Sampled:
    """A result for each row: its `score`, which is NaN where it is `blocked` (with a code above 0 for why)."""

    score: Floats
    blocked: NDArray[np.intp]
    flags: Flags


Objective = Callable[[Scope], Sampled]


class Extremes:
    """The search for some `rows` of a scope. Points are matrices, with a column for each of `names`."""

    def __init__(
        self, scope: Scope, objective: Objective, rows: Rows, narrowed: Mapping[str, Floats] | None = None
    ) -> None:
        self.scope, self.objective, self.rows, self.narrowed = scope, objective, rows, narrowed or {}
        self.names: list[str] = []
        self.used = np.zeros((len(rows), 0), dtype=bool)
        self.points = np.zeros((3, len(rows), 0))  # of the least, of the greatest, and of the gravest block
        self.scores = np.full((2, len(rows)), np.nan)
        self.blocked = np.zeros(len(rows), dtype=np.intp)
        self._start: Sampled | None = None

    def point(self, chosen: Rows, at: Floats) -> Point:
        return Point(dict(zip(self.names, at.T, strict=False)), {n: of[:, chosen] for n, of in self.narrowed.items()})

    def _note_unknowns(self, chosen: Rows, flags: Flags) -> None:
        for (kind, name), rows in flags.items():
            if kind == "range":
                if name not in self.names:
                    self.names.append(name)
                    self.used, self.points = self._widened(self.used), self._widened(self.points)
                self.used[chosen if rows is ALL else chosen[rows], self.names.index(name)] = True

    def _widened(self, at: NDArray[Any]) -> NDArray[Any]:
        """With zeros for the unknowns that were met after it was made."""
        if not (lacking := len(self.names) - at.shape[-1]):
            return at
        return np.concatenate([at, np.zeros((*at.shape[:-1], lacking), at.dtype)], axis=-1)

    def _tried(self, chosen: Rows, at: Floats) -> Iterator[tuple[slice, Sampled]]:
        for first in range(0, len(chosen), _LOT):
            lot = slice(first, first + _LOT)
            yield lot, self.objective(self.scope.at(self.rows[chosen[lot]], self.point(chosen[lot], at[lot])))

    def probe(self, chosen: Rows, at: Floats) -> Floats:
        """The scores at a point for each of these of its rows; the search is left as it is."""
        return np.concatenate([np.zeros(0), *(found.score for _, found in self._tried(chosen, at))])

    def sample(self, chosen: Rows, at: Floats) -> Floats:
        """As `probe`, and keep what is a new extreme."""
        scores, blocked = np.empty(len(chosen)), np.empty(len(chosen), dtype=np.intp)
        new, points = np.arange(len(chosen)), at
        if self._start is not None:
            scores, blocked = self._start.score[self.rows[chosen]], self._start.blocked[self.rows[chosen]]
            points = at[new := np.flatnonzero(at @ np.ones(at.shape[1]))]
        for lot, found in self._tried(chosen[new], points):
            scores[new[lot]], blocked[new[lot]] = found.score, found.blocked
            self._note_unknowns(chosen[new[lot]], found.flags)
        at = self._widened(at)
        for side, sign in ((LEAST, 1), (GREATEST, -1)):
            best = _first_least(chosen, sign * scores, len(self.rows))
            known = sign * self.scores[side, chosen[best]]
            best = best[np.isnan(known) | (sign * scores[best] < known - _BETTER * np.minimum(np.abs(known), 1e300))]
            self.scores[side, chosen[best]], self.points[side, chosen[best]] = scores[best], at[best]
        if blocked.any():
            worst = _first_least(chosen, -blocked.astype(float), len(self.rows))
            worst = worst[blocked[worst] > self.blocked[chosen[worst]]]
            self.blocked[chosen[worst]], self.points[2, chosen[worst]] = blocked[worst], at[worst]
        return scores

    @property
    def _ranks(self) -> NDArray[np.intp]:
        """For each row, the place of each of its unknowns among them, in the rule's order."""
        order = np.argsort([list(self.scope.symbols).index(name) for name in self.names]).astype(np.intp)
        ranks = np.empty(self.used.shape, dtype=np.intp)
        ranks[:, order] = np.cumsum(self.used[:, order], axis=1) - 1
        return np.maximum(ranks, 0)

    def steps(self, name: str) -> int:
        """How many values of an unknown a line tries."""
        symbol = self.scope.symbols[name]
        options = max((len(case.range.options) for case in symbol.cases if case.range), default=0)
        return options or (2 if symbol.monotonic else _LINE)

    def _dense(self) -> Truths:
        return np.asarray(self.used & np.array([self.steps(name) > 2 for name in self.names], dtype=bool))

    def _in_lots(self, chosen: Rows, each: NDArray[np.intp]) -> Iterator[tuple[Rows, NDArray[np.intp]]]:
        """Each row as many times as `each` says, with a count from 0."""
        lots = np.cumsum(each) // (5 * _LOT)
        for lot in np.split(np.arange(len(lots)), np.flatnonzero(np.diff(lots)) + 1):
            rows, counts = chosen[lot], each[lot]
            yield np.repeat(rows, counts), np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)

    def _corners(self, chosen: Rows, most: int) -> None:
        """Every corner; or with more unknowns than `most`, the two ends of the diagonal and two across it."""
        counts, used, ranks = self.used[chosen].sum(axis=1), self.used.copy(), self._ranks
        few = np.zeros(len(self.rows), dtype=bool)
        few[chosen] = counts <= most
        for rows, number in self._in_lots(chosen, np.where(counts <= most, 2 ** np.minimum(counts, most), 4)):
            bits = np.where(few[rows], number, np.array([0, -1, 0x5555555555555555, 0x2AAAAAAAAAAAAAAA])[number % 4])
            self.sample(rows, ((bits[:, None] >> ranks[rows]) & 1) * used[rows].astype(float))

    def _scatter(self, chosen: Rows) -> None:
        """Points spread through the box, for a peak that no line from a corner crosses."""
        used, ranks = self.used.copy(), self._ranks
        strides = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]) % 1
        for rows, number in self._in_lots(chosen, np.full(len(chosen), _SCATTER)):
            self.sample(rows, (0.5 + number[:, None] * strides[ranks[rows] % len(strides)]) % 1 * used[rows])

    def _lines(self, wanted: Truths, reach: float | None = None) -> None:
        """Vary each unknown that is wanted, by side, row and name, alone; then all at once, each to its best."""
        side, row, column = np.nonzero(wanted)
        if not len(row):
            return
        order = np.array([list(self.scope.symbols).index(name) for name in self.names])
        ranked = np.lexsort((order[column], side, row))
        side, row, column = side[ranked], row[ranked], column[ranked]
        start, before = self.points[:2].copy(), self.scores.copy()
        steps = np.array([self.steps(name) for name in self.names])[column] if reach is None else np.full(len(row), 9)
        # A monotonic unknown that stands at one end has only the other to try.
        at_an_end = (steps == 2) & (start[side, row, column] % 1 == 0)
        joint, moved = start.copy(), np.zeros(before.shape, dtype=np.intp)
        for line, number in self._in_lots(np.arange(len(row)), np.where(at_an_end, 1, steps)):
            at, now = start[side[line], row[line]], start[side[line], row[line], column[line]]
            share = number / (steps[line] - 1)
            value = np.where(at_an_end[line], 1 - now, share) if reach is None else now + reach * (2 * share - 1)
            at[np.arange(len(line)), column[line]] = value = np.clip(value, 0, 1)
            gain = (self.sample(row[line], at) - before[side[line], row[line]]) * (2 * side[line] - 1)
            best = _first_least(line, -gain, len(row))
            best = best[gain[best] > 0]
            joint[side[line[best]], row[line[best]], column[line[best]]] = value[best]
            np.add.at(moved, (side[line[best]], row[line[best]]), 1)
        if (moved > 1).any():
            self.sample(np.nonzero(moved > 1)[1], joint[moved > 1])

    def _climb(self, wanted: Truths, first: Truths) -> None:
        """Lines through the extremes that are wanted, by side and row, until none gains. `first` has the unknowns."""
        for _ in range(_SWEEPS):
            before, counts = self.scores.copy(), self.used.sum(axis=1)
            self._lines((wanted & ~np.isnan(before))[:, :, None] & self._widened(first))
            wanted = wanted & ((self.scores != before) & (counts > 1) | (self.used.sum(axis=1) > counts))
            first = self.used
            if not wanted.any():
                break

    def search(
        self, hopeless: int, matters: Callable[[Floats], Truths], careful: Callable[[Floats], Truths]
    ) -> "Extremes":
        """A row with a block of at least `hopeless` is left at once.

        From the extremes so far, `matters` tells which of them to make sure of, by side and row, and `careful` in
        which rows much hangs on them.
        """
        everyone = np.arange(len(self.rows))
        if not self.names:
            self.sample(everyone, np.zeros((len(everyone), 0)))
        counts = np.zeros(len(everyone), dtype=np.intp)
        # One unknown may bring in another, by leading to another case.
        while len(more := np.flatnonzero((self.used.sum(axis=1) > counts) & (self.blocked < hopeless))):
            counts = self.used.sum(axis=1)
            self._corners(more, MOST_CORNERS)
        alive, dense = self.blocked < hopeless, self._dense()
        if not dense.any() and counts.max(initial=0) <= MOST_CORNERS:
            return self
        scattered = (
            alive & dense.any(axis=1) & (np.isnan(self.scores[0]) | (counts > 1) & matters(self.scores).any(axis=0))
        )
        if scattered.any():
            self._scatter(np.flatnonzero(scattered))
        many = counts > MOST_CORNERS
        first = self._dense() | (self.used & (many | scattered)[:, None])
        wanted = matters(self.scores) & alive
        # With one unknown, both extremes lie on the same line.
        wanted[LEAST] &= ~(wanted[GREATEST] & (counts == 1))
        self._climb(wanted, first)
        if (again := alive & many & (counts <= MOST_CAREFUL_CORNERS) & careful(self.scores)).any():
            before = self.scores.copy()
            self._corners(np.flatnonzero(again), MOST_CAREFUL_CORNERS)
            self._climb((self.scores != before) & again, self.used)
        for zoom in range(_ZOOMS):
            inside = self.used & np.array([self.steps(name) == _LINE for name in self.names], dtype=bool)
            if not inside.any():
                break
            wanted = (matters(self.scores) & alive)[:, :, None] & inside & (self.points[:2] % 1 > 0)
            self._lines(wanted, 4.0**-zoom / (_LINE - 1))
        return self

    def seed(self, start: Sampled) -> None:
        """Take the result of all the scope's rows with every unknown at its low end, which spares those samples."""
        self._start = start
        unknowns = {flag: taken(rows, self.rows) for flag, rows in start.flags.items() if flag[0] == "range"}
        self._note_unknowns(np.arange(len(self.rows)), {flag: of for flag, of in unknowns.items() if of is not NONE})


def _first_least(keys: Rows, values: Floats, count: int) -> Rows:
    """For each key that has a number, the place of the first of its least values."""
    least = np.full(count, np.inf)
    np.fmin.at(least, keys, values)
    places = np.flatnonzero(values == least[keys])
    first = np.full(count, len(keys))
    np.minimum.at(first, keys[places], places)
    return first[first < len(keys)]

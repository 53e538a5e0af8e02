"""A rule's verdict over the whole range of its unknowns: it passes, or fails, only if it does so all over."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows, Truths
from millaudit.engine.calls import as_column
from millaudit.engine.field_values import FieldValues, alike
from millaudit.engine.ranges.extremes import GREATEST, LEAST, Extremes, Sampled
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.scope import Scope
from millaudit.engine.values import Flags, flagged
from millaudit.engine.verdicts import ERROR, FAIL, NO_DATA, NOT_APPLICABLE, OUT_OF_RANGE, PASS, WARN, Verdicts, judge
from millaudit.language.spec import Rule

# Why a sample has no result, from the least grave. The method may hold elsewhere in the range; a blank stays a blank.
_BLOCKS = np.array([PASS, OUT_OF_RANGE, NO_DATA, ERROR])
LACKING = 2
_CODES = np.zeros(NOT_APPLICABLE + 1, dtype=np.intp)
_CODES[_BLOCKS] = np.arange(len(_BLOCKS))
NOT_APPLYING = -1.0  # as a score: below every utilisation
_NEAR = (0.5, 2.0)
_FEW_UNKNOWNS = 2


def _scored(found: Verdicts) -> Sampled:
    score = np.where(found.status == NOT_APPLICABLE, NOT_APPLYING, found.utilisation)
    return Sampled(score, _CODES[found.status], found.flags)


def _near_the_limit(scores: Floats) -> Truths:
    least, greatest = scores
    return np.asarray((greatest > _NEAR[0]) & (greatest <= 1) | (least > 1) & (least < _NEAR[1]))


def _deciding_side(scores: Floats) -> Truths:
    """A pass hangs on the worst case and a failure on the best; once both are seen, neither does."""
    return np.stack([scores[LEAST] > 1, scores[GREATEST] <= 1])


def _both_sides(scores: Floats) -> Truths:
    return np.ones(scores.shape, dtype=bool)


def ranged_rows(flags: Flags, count: int) -> Rows:
    return np.flatnonzero(as_column(flagged(flags, "range"), count))


def distinct(scope: Scope, rows: Rows, flags: Flags) -> tuple[Rows, Rows]:
    """Of rows with the same inputs the first, and for each row which of those it is like."""
    unknowns = [scope.symbols[name] for kind, name in flags if kind == "range"]
    # Telling rows apart takes longer than trying a few corners for each.
    if len(rows) < 50 or (len(unknowns) <= _FEW_UNKNOWNS and all(symbol.monotonic for symbol in unknowns)):
        return rows, np.arange(len(rows))
    like, first = alike(scope.signature()[rows])
    return rows[first], like


@dataclass
class Searched:
    """A finished search. It can tell which unknowns have a say in its extremes."""

    extremes: Extremes

    def ends(self, chosen: Rows, at: Floats) -> tuple[Scope, Mapping[str, Floats]]:
        """A scope at these points, and two rows for the ends of each unknown there."""
        found = self.extremes
        scope = found.scope.at(found.rows[chosen], found.point(chosen, at))
        return scope, {
            name: np.stack([np.broadcast_to(end, len(chosen)) for end in scope.computed(name).ends])
            for name in found.names
        }

    def at_open_end(self, side: int, chosen: Rows) -> Truths:
        """Whether an extreme lies at an open end that it grows towards, so that the true one is further still."""
        found, unbounded = self.extremes, np.zeros(len(chosen), dtype=bool)
        if not len(chosen) or not any(_may_be_open(found.scope, name) for name in found.names):
            return unbounded
        at = found.points[side, chosen]
        is_open = np.zeros(at.shape, dtype=bool)
        for number, (name, ends) in enumerate(self.ends(chosen, at)[1].items()):
            tighter = found.narrowed[name][:, chosen] if name in found.narrowed else np.nan
            reached = np.isinf(ends) & np.isnan(tighter) & (at[:, number] == np.array([[0], [1]]))
            is_open[:, number] = reached.any(axis=0) & found.used[chosen, number]
        row, column = np.nonzero(is_open)
        if len(row):
            nearer = at[row]
            nearer[np.arange(len(row)), column] = np.abs(nearer[np.arange(len(row)), column] - 0.25)
            moves = ~np.isclose(found.probe(chosen[row], nearer), found.scores[side, chosen[row]], rtol=1e-9, atol=0)
            unbounded[row[moves]] = True
        return unbounded


def _may_be_open(scope: Scope, name: str) -> bool:
    symbol = scope.symbols[name]
    ranges = [case.range for case in symbol.cases if case.range and not case.range.options]
    high = scope.column(name).high if symbol.field else None
    return any(None in (of.low, of.high) for of in ranges) or (high is not None and bool(np.isinf(high).any()))


@dataclass
class Decision(Searched):
    rule: Rule

    def _breached(self) -> NDArray[np.intp] | int:
        """The status of a breach. Where that depends on how grave it is, the best case tells."""
        found = self.extremes
        if not self.rule.fails_when:
            return WARN if self.rule.advisory else FAIL
        rows = np.arange(len(found.rows))
        return judge(self.rule, found.scope.at(found.rows, found.point(rows, found.points[LEAST]))).status

    @cached_property
    def status(self) -> NDArray[np.intp]:
        (least, greatest), blocked = self.extremes.scores, self.extremes.blocked
        passes = (blocked == 0) & (greatest <= 1)
        passes[passes] = ~self.at_open_end(GREATEST, np.flatnonzero(passes))
        return np.select(
            [(blocked >= LACKING) | np.isnan(least), blocked > 0, greatest == NOT_APPLYING, passes, least > 1],
            [_BLOCKS[blocked], NO_DATA, NOT_APPLICABLE, PASS, self._breached()],
            NO_DATA,
        )

    @property
    def undecided(self) -> Truths:
        return np.asarray((self.status == NO_DATA) & (self.extremes.blocked < LACKING))

    @property
    def shown_at(self) -> Floats:
        """The point whose calculation is printed: the worst for a pass, the best for a failure."""
        blocked = (self.status > WARN) & ~self.undecided
        side = np.select([blocked, (self.status == FAIL) | (self.status == WARN)], [2, LEAST], GREATEST)
        return np.asarray(self.extremes.points[side, np.arange(len(side))])


def decide(
    rule: Rule,
    scope: Scope,
    rows: Rows,
    start: Verdicts | None = None,
    *,
    whole: bool = False,
    narrowed: Mapping[str, Floats] | None = None,
) -> Decision:
    """`start` has the verdicts at the scope's own point. With `whole`, both extremes are made sure of."""
    extremes = Extremes(scope, lambda at: _scored(judge(rule, at)), rows, narrowed)
    if start:
        extremes.seed(_scored(start))
    return Decision(extremes.search(LACKING, _both_sides if whole else _deciding_side, _near_the_limit), rule)


def statuses(
    rule: Rule, scope: Scope, start: Verdicts | None = None, among: Truths | None = None, *, worst: bool = False
) -> tuple[NDArray[np.intp], Floats]:
    """Each row's status over its ranges, and the utilisation that decides it: infinite if it is undecided.

    Rows that are not `among` those wanted keep their verdict of the `start`, at the scope's own point.
    With `worst`, the utilisation is the greatest that was met.
    """
    found = start or judge(rule, scope)
    status, used = found.status.copy(), found.utilisation.copy()
    rows = ranged_rows(found.flags, len(status))
    rows = rows if among is None else rows[among[rows]]
    if len(rows := rows[(status[rows] != NO_DATA) & (status[rows] != ERROR)]):
        first, like = distinct(scope, rows, found.flags)
        decision = decide(rule, scope, first, found)
        decided, (least, greatest) = decision.status, decision.extremes.scores
        deciding = np.where(decided <= WARN, least, np.where(decision.undecided, np.inf, np.nan))
        status[rows], used[rows] = decided[like], np.where(worst | (decided == PASS), greatest, deciding)[like]
    return status, used


def worst_point(rule: Rule, scope: Scope, otherwise: Point | None = None) -> Point:
    """For each row, its unknowns at their worst for the rule; as `otherwise` has them if it cannot be worked out."""
    count, start = len(scope.group), judge(rule, scope)
    at = {name: of.copy() for name, of in (otherwise.at if otherwise else {}).items()}
    if len(rows := ranged_rows(start.flags, count)):
        first, like = distinct(scope, rows, start.flags)
        found = decide(rule, scope, first, start, whole=True).extremes
        known = ~np.isnan(found.scores[GREATEST, like])
        for name, values in zip(found.names, found.points[GREATEST, like].T, strict=True):
            at.setdefault(name, np.zeros(count))[rows[known]] = values[known]
    return Point(at)


def over_ranges(scope: Scope, name: str, unit: str) -> FieldValues:
    """A symbol's value, as a range where it rests on unknowns; blank unless it is known all over them."""
    value, count = scope.value(name), len(scope.group)
    rows = ranged_rows(value.flags, count)
    if scope.symbols[name].type == "text":
        texts = np.array(np.broadcast_to(np.asarray(value.data, dtype=object), count))
        texts[np.broadcast_to(value.unknown | flagged(value.flags, "range"), count)] = None
        return FieldValues(texts)
    span = np.array(np.broadcast_to(np.where(value.unknown, np.nan, value.data), (2, count)), dtype=float)
    if len(rows := rows[~np.isnan(span[0, rows])]):

        def objective(at: Scope) -> Sampled:
            found, size = at.value(name), len(at.group)
            unknown = np.broadcast_to(found.unknown, size)
            return Sampled(np.where(unknown, np.nan, found.data), unknown.astype(np.intp), found.flags)

        first, like = distinct(scope, rows, value.flags)
        found = Extremes(scope, objective, first)
        found.seed(objective(scope))
        found.search(1, _both_sides, lambda scores: ~np.isnan(scores[0]))
        ends = np.where(found.blocked > 0, np.nan, found.scores)
        known = np.flatnonzero(found.blocked == 0)
        ends[GREATEST, known[Searched(found).at_open_end(GREATEST, known)]] = np.inf
        span[:, rows] = ends[:, like]
    return FieldValues.between(*(span / units.size(unit)))

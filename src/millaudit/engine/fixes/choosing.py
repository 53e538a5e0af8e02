"""Choosing, for each of some assets of one kind, the candidate that does best under the asset's own rules."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from millaudit.common.arrays import Floats, Rows, Truths
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.fixes.candidates import applied, candidates, with_cleared
from millaudit.engine.fixes.standing import Change, Standing, Statuses, harm
from millaudit.engine.groups import AssetGroup, Changes
from millaudit.engine.ranges.deciding import statuses
from millaudit.engine.routes import output_speed, related
from millaudit.engine.train.drive_train import ratio_of
from millaudit.engine.verdicts import FAIL, NO_DATA, NOT_APPLICABLE, PASS, WARN, judge
from millaudit.language.fix_binding import BoundFix
from millaudit.language.spec import Rule

MARGIN = 0.95  # the greatest utilisation of a candidate that is preferred for its margin
SPEED_TOLERANCE = 0.05
_MOST_TRIALS = 25_000  # at a time, which bounds the memory
_A_FAILURE = 1000  # in a score, where a warning counts 2 and a lack of margin 1
_MAY_PASS = (PASS, NOT_APPLICABLE)  # at one point of the ranges; with any other status there, they need no search
_NONE_YET = np.iinfo(np.intp).max
_Trials = Callable[[Rows], RuleEvaluator]  # the assets as some of the candidates leave them


@dataclass
class Past:
    """What the choice of a candidate must heed from earlier rounds. Assets go by a standing's `ids`."""

    installed: Standing  # the machines as they are, whose driven speeds a fix keeps
    refused: dict[tuple[str, str], NDArray[np.intp]] = field(default_factory=dict)  # by rule and fix: ranks tried
    ordered: dict[int, frozenset[str]] = field(default_factory=dict)  # the fields of each asset's new part
    crashes: dict[int, str] = field(default_factory=dict)

    def refuse(self, change: Change) -> None:
        none = np.zeros(len(self.installed.ids), dtype=np.intp)
        self.refused.setdefault((change.fix.rule, change.fix.name), none)[change.owners] = change.ranks

    def note(self, changes: list[Change]) -> None:
        for change in (change for change in changes if change.fix.fix.part):
            self.ordered |= dict.fromkeys(change.targets.tolist(), frozenset(change.fix.fix.vary))

    def keeps_speed(self, ids: Rows, after: AssetGroup) -> Truths:
        """By the output speed; by the ratio where the speed that comes in is not known."""
        resolved = self.installed.resolved
        before = resolved.group(after.kind.name).varied(resolved.rows[ids])
        share = output_speed(after)[1] / output_speed(before)[1]
        share = np.where(np.isnan(share), ratio_of(before)[1] / ratio_of(after)[1], share)
        return np.asarray(~(np.abs(share - 1) > SPEED_TOLERANCE))


@dataclass
class Chooser:
    """`goals` has, for each rule of the kind and each of the `rows`, whether a fix is wanted for it."""

    now: Standing
    kind: str
    rows: Rows
    goals: Truths
    past: Past
    before: Statuses | None = None  # if the assets were harmed by another's change: how they stood until then

    def __post_init__(self) -> None:
        self.rules: list[Rule] = self.now.rules(self.kind)
        self.group = self.now.resolved.group(self.kind).varied(self.rows)
        self.ids = self.now.ids[self.group.positions]
        self.sound = self.now.status[self.kind][:, self.rows] if self.before is None else self.before
        self.used = self.now.utilisation[self.kind][:, self.rows]
        self.score = np.full(len(self.rows), _NONE_YET)
        self.winner = np.full(len(self.rows), -1)
        self.evaluator = RuleEvaluator(self.group)
        self.found: list[tuple[Rows, Change]] = []

    def _scores(self, assets: Rows, after: Statuses, used: Floats) -> NDArray[np.intp]:
        """The less the better: by the failures that are left, then by warnings and undecided checks, then by margin."""
        binding = np.array([[not rule.advisory] for rule in self.rules])
        shares = np.array([[rule.share] for rule in self.rules])
        heeded = np.array([[bool(rule.remedies)] for rule in self.rules])
        moved = ~np.isclose(used, self.used[:, assets], rtol=1e-6)
        unsettled = binding & heeded & (after == NO_DATA) & np.isinf(used)
        tight = (binding | self.goals[:, assets]) & shares & moved & (after == PASS) & (used > MARGIN)
        return np.asarray(
            _A_FAILURE * (after == FAIL).sum(axis=0)
            + 2 * (heeded & (after == WARN) | unsettled).sum(axis=0)
            + tight.any(axis=0)
        )

    def _mends(self, assets: Rows, passes: Truths, served: list[int]) -> Truths:
        """Whether each candidate makes a check pass that its fix is for. One that follows a change need not."""
        return np.asarray((self.goals[served][:, assets] & passes[served]).any(axis=0) | (self.before is not None))

    def _keep(self, change: Change, assets: Rows, whole: Truths, trials: _Trials, served: list[int]) -> None:
        """Judge candidates, which come in each asset's order of preference, and keep those that do better."""
        if change.fix.fix.keeps_speed:
            whole = whole & self.past.keeps_speed(self.ids[assets], trials(np.arange(len(assets))).group)
        if not len(kept := np.flatnonzero(whole)):
            return
        assets = assets[kept]
        after, used = self.now.status[self.kind][:, self.rows[assets]], self.used[:, assets]
        good = np.ones(len(kept), dtype=bool)
        # The rules to be mended go first, since most candidates fall at them.
        first = np.flatnonzero(self.goals.any(axis=1)).tolist()
        for numbers in (first, [number for number in range(len(self.rules)) if number not in first]):
            if not len(alive := np.flatnonzero(good)):
                return
            evaluator = trials(kept[alive])
            scopes = {number: evaluator.scope(self.rules[number]) for number in numbers}
            scopes = {number: scope for number, scope in scopes.items() if change.fix.fix.on or scope.moved}
            starts = {number: judge(self.rules[number], scope) for number, scope in scopes.items()}
            for number, start in starts.items():
                after[number, alive] = start.status
            good[alive] = hopeful = self._mends(assets[alive], np.isin(after[:, alive], _MAY_PASS), served)
            for number, scope in scopes.items():
                after[number, alive], used[number, alive] = statuses(self.rules[number], scope, starts[number], hopeful)
            good &= ~harm(self.rules, self.sound[:, assets], after)[numbers].any(axis=0)
            good &= self._mends(assets, after == PASS, served)
        scores = self._scores(assets, after, used)
        better = np.flatnonzero(good & (scores < self.score[assets]))
        better = better[np.argsort(scores[better], kind="stable")]
        best = better[np.unique(assets[better], return_index=True)[1]]
        self.score[assets[best]], self.winner[assets[best]] = scores[best], len(self.found)
        chosen = np.zeros(len(whole), dtype=bool)
        chosen[kept[best]] = True
        self.found.append((np.sort(assets[best]), change.only(chosen)))

    def _try(self, fix: BoundFix, served: list[int], assets: Rows, values: Changes, ranks: Rows) -> None:
        owners, follows, resolved = self.ids[assets], self.before is not None, self.now.resolved
        if fix.fix.on is None:
            changes, whole = applied(self.evaluator, fix, assets, values)

            def trials(rows: Rows) -> RuleEvaluator:
                return self.evaluator.varied(assets[rows], {name: of[rows] for name, of in changes.items()})

            self._keep(Change(fix, owners, owners, changes, ranks, follows), assets, whole, trials, served)
            return
        targets = related(self.group, "upstream", fix.fix.on)[assets]
        changes = with_cleared(resolved.group(fix.fix.on), fix, resolved.rows[targets], values)
        moved = resolved.changed(targets, changes).group(self.kind).varied(self.rows[assets])
        change, whole = Change(fix, owners, self.now.ids[targets], changes, ranks, follows), np.ones(len(assets), bool)
        self._keep(change, assets, whole, lambda rows: RuleEvaluator(moved.varied(rows)), served)

    def _attempt(self, fix: BoundFix) -> None:
        served = [number for number, rule in enumerate(self.rules) if rule.remedies.get(fix.name) is fix.fix]
        # Any of a part's fixes may serve to make it follow another's change.
        wanted = self.goals[served].any(axis=0) | (self.before is not None)
        # A part that is mended with a margin gets no fix of another sort for the sake of its other checks.
        wanted &= (self.score >= _A_FAILURE) | (self.score % 2 == 1)
        if fix.fix.part and not fix.fix.on and self.past.ordered and self.before is None:
            # A second new part must take the place of the first in full, or the two orders would contradict.
            wanted &= [self.past.ordered.get(one, frozenset()) <= fix.fix.fields for one in self.ids.tolist()]
        if fix.fix.on is not None:
            wanted &= related(self.group, "upstream", fix.fix.on) >= 0
        if not wanted.any():
            return
        try:
            assets, table, exists = candidates(self.evaluator, fix, wanted)
        except (Exception, SystemExit) as error:
            self.past.crashes |= dict.fromkeys(
                self.ids[wanted].tolist(), f"{fix.name}: {type(error).__name__}: {error}"[:300]
            )
            return
        rank, tried = np.cumsum(exists, axis=1), 0
        refused = self.past.refused.get((fix.rule, fix.name)) if self.before is None else None
        skipped = np.zeros(len(assets), dtype=np.intp) if refused is None else refused[self.ids[assets]]
        rank = np.maximum(rank - skipped[:, None], 0)
        # Most assets take one of their first candidates, so the rest are tried in ever larger lots.
        while rank.size and len(waiting := np.flatnonzero((self.score[assets] > 0) & (rank[:, -1] > tried))):
            # Another asset can hold only one candidate at a time.
            lot = 1 if fix.fix.on else max(min(max(2 * tried, 2000 // len(waiting)), _MOST_TRIALS // len(waiting)), 1)
            row, column = np.nonzero(exists[waiting] & (rank[waiting] > tried) & (rank[waiting] <= tried + lot))
            row = waiting[row]
            values = {name: options[row, column] for name, options in table.items()}
            self._try(fix, served, assets[row], values, rank[row, column] + skipped[row])
            tried += lot

    def choose(self) -> list[Change]:
        modules = self.now.resolved.book.modules
        # The most severe rule has the first say in the order of the fixes.
        ranked = sorted(self.rules, key=lambda rule: (rule.rank, -len(rule.remedies)))
        for module, name in dict.fromkeys((rule.module, name) for rule in ranked for name in rule.remedies):
            self._attempt(modules[module].fixes[name])
        changes = (change.only(self.winner[assets] == number) for number, (assets, change) in enumerate(self.found))
        return [change for change in changes if len(change.owners)]

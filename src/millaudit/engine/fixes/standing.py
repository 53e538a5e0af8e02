"""How every asset of some machines stands under every rule, before and after changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common.arrays import Floats, Rows, Truths
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.groups import Changes
from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.ranges.deciding import statuses
from millaudit.engine.verdicts import ERROR, FAIL, NOT_APPLICABLE, OUT_OF_RANGE, WARN
from millaudit.language.fix_binding import BoundFix
from millaudit.language.spec import Rule

_WORTH_LEAVING = 500  # assets
Statuses = NDArray[np.intp]  # a row for each rule of a kind, a column for each asset


@dataclass(frozen=True)
class Change:
    """One fix's changes to several assets of one kind, each for the sake of an `owner`, which is usually itself."""

    fix: BoundFix
    owners: Rows  # as a standing's `ids`, like the targets
    targets: Rows
    values: Changes
    ranks: NDArray[np.intp]  # of each candidate among the fix's for that asset, from 1
    follows: bool = False  # it only keeps a part sound after another's change

    def only(self, kept: Truths) -> "Change":
        values = {name: of[kept] for name, of in self.values.items()}
        return replace(
            self, owners=self.owners[kept], targets=self.targets[kept], values=values, ranks=self.ranks[kept]
        )


def harm(rules: Sequence[Rule], before: Statuses, after: Statuses) -> Truths:
    """A new failure is harm, and so is a binding check that can no longer be made or a new contradiction."""
    binding = np.array([not rule.advisory for rule in rules], dtype=bool)[:, None]
    guarding = np.array([rule.binds_fixes for rule in rules], dtype=bool)[:, None]
    lost = binding & ((before <= WARN) & (after > WARN) | (after == OUT_OF_RANGE))
    return np.asarray(((after == FAIL) | (after == ERROR) | lost | guarding & (after == WARN)) & (after != before))


@dataclass
class Standing:
    """Of all the machines that are being mended, or of some of them."""

    resolved: ResolvedInventory
    ids: Rows  # for each asset, its position among all those; rising
    machines: Rows  # and a number that stands for its machine
    status: dict[str, Statuses]  # by kind, with the rules in the book's order
    utilisation: dict[str, Floats]
    _signatures: dict[str, NDArray[np.uint64]] = field(default_factory=dict)  # like the statuses, once asked for

    @property
    def _figures(self) -> list[dict[str, NDArray[Any]]]:
        return [self.status, self.utilisation, self._signatures]

    def rules(self, kind: str) -> list[Rule]:
        return self.resolved.once(("rules", kind), lambda: self.resolved.book.of_kind(kind))

    def positions(self, kind: str) -> Rows:
        return self.resolved.group(kind).positions

    def local(self, ids: Rows) -> Rows:
        return np.searchsorted(self.ids, ids)

    def only(self, machines: Rows) -> "Standing":
        """With at least these machines. Setting some apart costs time, which pays only if many are left out."""
        kept = np.isin(self.machines, machines)
        if len(kept) - kept.sum() < max(_WORTH_LEAVING, 0.3 * len(kept)):
            return self

        def part(matrices: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
            return {kind: of[:, rows] for kind, of in matrices.items() if (rows := kept[self.positions(kind)]).any()}

        figures = map(part, self._figures)
        return Standing(self.resolved.only(kept), self.ids[kept], self.machines[kept], *figures)

    def machines_of(self, changes: Iterable[Change]) -> Rows:
        return self.machines[self.local(np.concatenate([np.zeros(0, np.intp), *(one.owners for one in changes)]))]

    def _changed(self, changes: Iterable[Change]) -> ResolvedInventory:
        resolved = self.resolved
        for change in changes:
            resolved = resolved.changed(self.local(change.targets), change.values)
        return resolved

    def signatures(self, kind: str) -> NDArray[np.uint64]:
        if kind not in self._signatures:
            evaluator = RuleEvaluator(group := self.resolved.group(kind))
            self._signatures[kind] = np.array(
                [group.keep(("rule", rule.id), evaluator.scope(rule).signature) for rule in self.rules(kind)]
            )
        return self._signatures[kind]

    def after(self, changes: Sequence[Change]) -> "Standing":
        """With these changes made. Only the checks whose inputs they move are worked out again."""
        if (some := self.only(machines := self.machines_of(changes))) is not self:
            return self.taking(some.after(changes), changes)
        other = Standing(self._changed(changes), self.ids, self.machines, dict(self.status), dict(self.utilisation))
        touched = np.isin(self.machines, machines)
        for kind in self.status:
            if touched[self.positions(kind)].any():
                other._judge_again(kind, self.signatures(kind) != other.signatures(kind))
        return other

    def _judge_again(self, kind: str, moved: Truths) -> None:
        if not len(rows := np.flatnonzero(moved.any(axis=0))):
            return
        self.status[kind], self.utilisation[kind] = self.status[kind].copy(), self.utilisation[kind].copy()
        group, evaluators = self.resolved.group(kind), dict[bytes, RuleEvaluator]()
        for number, rule in enumerate(self.rules(kind)):
            if len(own := rows[moved[number, rows]]):
                # Rules that must be judged again for the same assets share what they can.
                scope = evaluators.setdefault(own.tobytes(), RuleEvaluator(group.varied(own))).scope(rule)
                self.status[kind][number, own], self.utilisation[kind][number, own] = statuses(rule, scope)

    def taking(self, other: "Standing", changes: Sequence[Change]) -> "Standing":
        """With only these of the changes that led to `other`, which are all those of some machines."""
        new = Standing(self._changed(changes), self.ids, self.machines, dict(self.status), dict(self.utilisation))
        new._signatures = dict(self._signatures)
        touched = np.isin(other.machines, other.machines_of(changes))
        for kind in other.status:
            if len(rows := np.flatnonzero(touched[other.positions(kind)])):
                own = self.resolved.rows[self.local(other.ids[other.positions(kind)[rows]])]
                for mine, theirs in zip(new._figures, other._figures, strict=True):
                    if (matrix := mine.pop(kind, None)) is not None and kind in theirs:
                        mine[kind] = matrix.copy()
                        mine[kind][:, own] = theirs[kind][:, rows]
        return new

    def status_in(self, whole: "Standing", kind: str) -> Statuses:
        """How its assets of a kind stand in another standing, which has them all."""
        return whole.status[kind][:, whole.resolved.rows[whole.local(self.ids[self.positions(kind)])]]

    def harmed(self, before: "Standing") -> dict[str, Truths]:
        """By kind, each check that is worse off than it was."""
        return {kind: harm(self.rules(kind), self.status_in(before, kind), now) for kind, now in self.status.items()}

    def machines_with(self, checks: Mapping[str, Truths]) -> Rows:
        found = (self.machines[self.positions(kind)[of.any(axis=0)]] for kind, of in checks.items())
        return np.unique(np.concatenate([np.zeros(0, np.intp), *found]))

    @classmethod
    def of(
        cls, resolved: ResolvedInventory, machines: Rows, known: dict[str, tuple[Rows, Statuses, Floats]]
    ) -> "Standing":
        """`known` has, by rule, the positions, statuses and utilisations of the findings that were worked out."""
        standing = cls(resolved, np.arange(len(machines)), machines, {}, {})
        for group in resolved.groups():
            if not (rules := standing.rules(kind := group.kind.name)):
                continue
            status = standing.status[kind] = np.full((len(rules), len(group)), NOT_APPLICABLE)
            used = standing.utilisation[kind] = np.full(status.shape, np.nan)
            evaluator = RuleEvaluator(group)
            for number, rule in enumerate(rules):
                if rule.id in known:
                    positions, codes, utilisation = known[rule.id]
                    own = resolved.kinds[positions] == kind
                    rows = resolved.rows[positions[own]]
                    status[number, rows], used[number, rows] = codes[own], utilisation[own]
                else:
                    status[number], used[number] = statuses(rule, evaluator.scope(rule))
        return standing

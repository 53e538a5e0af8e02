"""A machine's set of changes as the JSON that each of its findings stores. A piece is written once for all of them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows, Texts
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.fixes.candidates import at_worst
from millaudit.engine.fixes.mending import Mender, turn
from millaudit.engine.fixes.standing import Change
from millaudit.engine.fixes.wording import caveats, encode, quoted, written
from millaudit.engine.verdicts import FAIL, PASS, WARN
from millaudit.language.spec import Fix, Rule

_WORDS = {"text", "part", "quantity", "units", "choices"}


class _Step(NamedTuple):
    name: str
    fix: Fix
    fields: frozenset[str]
    start: str  # its JSON but for the end,
    words: str  # which has the words of the fix for a rule that does not hold it


@dataclass(slots=True)
class _Part:
    """All that changes in one asset."""

    set: dict[str, str] = field(default_factory=dict)
    steps: list[_Step] = field(default_factory=list)
    caveats: dict[str, str] = field(default_factory=dict)  # by their words

    def written(self, rule: Rule) -> str:
        own = rule.remedies
        steps = ",".join([one.start + ("}" if own.get(one.name) is one.fix else one.words) for one in self.steps])
        remarks = f',"caveats":[{",".join(self.caveats.values())}]' if self.caveats else ""
        return f'"set":{{{",".join(self.set.values())}}},"steps":[{steps}]{remarks}'


class Writer:
    def __init__(self, mender: Mender) -> None:
        self.installed, self.now = mender.installed, mender.now
        resolved, self.machines = self.now.resolved, self.now.machines.tolist()
        self.tags = resolved.inventory.assets["tag"].tolist()
        self.parts: dict[int, _Part] = defaultdict(_Part)
        self._asked: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by position: in which round, and of whom
        self._made: dict[tuple[int, int], list[tuple[int, bool]]] = defaultdict(list)  # by machine and round
        involved = np.zeros(len(self.machines), dtype=bool)
        for _, change in mender.made:
            involved[change.owners] = involved[change.targets] = True
        # One evaluator for each kind serves all its fixes and caveats.
        self._evaluators = {
            group.kind.name: RuleEvaluator(group.varied(rows))
            for group in resolved.groups()
            if len(rows := np.flatnonzero(involved[group.positions]))
        }
        for number, change in mender.made:
            self._add(number, change)
        # In an order that does not depend on the machines that were mended beside it.
        turns = {kind: turn(kind) for kind in self._evaluators}
        self._place = {position: (turns[resolved.kinds[position]], position) for position in self.parts}
        self._changed: dict[int, list[int]] = defaultdict(list)  # by machine
        for position in sorted(self.parts):
            self._changed[self.machines[position]].append(position)
        for kind, evaluator in self._evaluators.items():
            self._add_caveats(kind, evaluator)

    def _add(self, number: int, change: Change) -> None:
        resolved, fix = self.now.resolved, change.fix
        evaluator = self._evaluators[resolved.kinds[change.owners[0]]]
        symbols = {name: fix.symbols[name] for name in fix.fix.units}
        owners = np.searchsorted(evaluator.group.positions, change.owners)
        starts = f'{{"by":{encode(fix.name)},"values":' + quoted(symbols, at_worst(evaluator, fix).evaluate, owners)[0]
        words = f',"fix":{encode(fix.fix.model_dump(include=_WORDS, exclude_defaults=True))}}}'
        kind, rows, members = resolved.kinds[change.targets[0]], resolved.rows[change.targets], []
        names = list(dict.fromkeys([*fix.fix.clear, *fix.fix.vary, *(setting.field for setting in fix.fix.then)]))
        for name in names:
            old, new = (of.resolved.group(kind).cells(name)[rows] for of in (self.installed, self.now))
            members.append(np.where((old == new) | pd.isna(old) & pd.isna(new), "", written(name, new)).tolist())
        settled = {*fix.fix.clear, *fix.fix.vary, *(setting.field for setting in fix.fix.then if not setting.when)}
        columns = (change.owners.tolist(), change.targets.tolist(), starts.tolist(), *members)
        for owner, target, start, *cells in zip(*columns, strict=True):
            part, differs = self.parts[target], {name: cell for name, cell in zip(names, cells, strict=True) if cell}
            part.set |= differs
            if part.steps:
                # A later step that settles all that an earlier one did takes its place.
                part.steps = [step for step in part.steps if not step.fields <= settled]
            part.steps.append(_Step(fix.name, fix.fix, frozenset(differs), start, words))
            self._asked[owner].append((number, target))
            self._made[self.machines[owner], number].append((target, change.follows))

    def _add_caveats(self, kind: str, evaluator: RuleEvaluator) -> None:
        positions = evaluator.group.positions
        changed, rows = np.isin(positions, list(self.parts)), self.now.resolved.rows[positions]
        for number, rule in enumerate(self.now.rules(kind)):
            for words, found, texts in caveats(
                rule, evaluator, changed & (self.now.status[kind][number, rows] <= WARN)
            ):
                for position, text in zip(positions[found].tolist(), texts.tolist(), strict=True):
                    self.parts[position].caveats.setdefault(words, text)

    def _involved(self, position: int) -> Iterable[int]:
        """The assets whose changes go with this one's: those that it caused, or that caused it."""
        machine, asking = self.machines[position], self._asked.get(position, ())
        asked = [target for _, target in asking]
        found = [position] * (position in self.parts) + asked
        for number, _ in asking:
            if len(made := self._made[machine, number]) > 1:
                follows = any(target in asked and followed for target, followed in made)
                found += sorted(
                    (target for target, followed in made if followed != follows), key=self._place.__getitem__
                )
        # With no change of its own, it was mended by those made for the rest of its machine.
        return dict.fromkeys(found or self._changed[machine])

    def _changes(self, position: int, rule: Rule) -> str:
        tags, parts = self.tags, self.parts
        return "},{".join(
            [
                ("" if other == position else f'"tag":{encode(tags[other])},') + parts[other].written(rule)
                for other in self._involved(position)
            ]
        )

    def proposals(self, rule: Rule, kind: str, positions: Rows) -> Texts:
        """For some assets of a kind; None unless the machine's changes make this check pass."""
        rules, rows = self.now.rules(kind), self.now.resolved.rows[positions]
        number, found = [one.id for one in rules].index(rule.id), np.full(len(rows), None, dtype=object)
        mended = np.flatnonzero(self.now.status[kind][number, rows] == PASS)
        failing, like = np.unique(self.now.status[kind][:, rows[mended]] == FAIL, axis=1, return_inverse=True)
        left = [encode([one.id for one, fails in zip(rules, of, strict=True) if fails]) for of in failing.T]
        used = self.now.utilisation[kind][number, rows[mended]].tolist()
        found[mended] = [
            f'{{"changes":[{{{self._changes(position, rule)}}}],"left":{left[which]},"utilisation":{round(share, 4)}}}'
            for position, which, share in zip(positions[mended].tolist(), like.ravel().tolist(), used, strict=True)
        ]
        return found

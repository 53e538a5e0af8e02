"""The changes that a fix proposes for a group of assets."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Rows, Truths
from millaudit.engine.calls import as_column, invoke
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.field_values import blanks
from millaudit.engine.groups import AssetGroup, Changes
from millaudit.engine.ranges.deciding import worst_point
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.scope import Scope
from millaudit.engine.values import ALL, NONE, Mask, Value, flagged, some
from millaudit.language.fix_binding import BoundFix
from millaudit.language.formula import parse
from millaudit.schema.kinds import KINDS, Field


def _in_field_unit(values: NDArray[Any], declared: Field) -> NDArray[Any]:
    return (values / units.size(declared.unit)).round(7) if declared.numeric else values


def _plausible(values: NDArray[Any], declared: Field) -> Truths:
    """Whether an inventory could hold each value: a fix that could not be loaded is none."""
    if declared.numeric:
        low, high = declared.range
        return np.asarray(~((values < low) | (values > high) | (declared.whole & (values % 1 > 0))))
    if not declared.choices:
        return np.ones(values.shape, dtype=bool)
    return np.asarray(pd.isna(values) | np.isin(values, list(declared.choices)))


@dataclass
class AtWorst:
    """A fix's formulas see the unknowns at the `worst` for its rule, which is sought only if one rests on them."""

    scope: Scope
    worst: Callable[[], Point]

    @cached_property
    def _there(self) -> Scope:
        return self.scope.at(np.arange(self.scope.count), self.worst())

    def evaluate(self, formula: str | ast.expr) -> Value:
        value = self.scope.evaluate(formula)
        return value if flagged(value.flags, "range") is NONE else self._there.evaluate(formula)

    def holds(self, condition: str | None) -> Mask:
        return self.evaluate(condition).holds() if condition else ALL


def at_worst(evaluator: RuleEvaluator, fix: BoundFix) -> AtWorst:
    return AtWorst(evaluator.fix_scope(fix), partial(evaluator.worst, fix.rule))


def candidates(evaluator: RuleEvaluator, bound: BoundFix, wanted: Truths) -> tuple[Rows, Changes, Truths]:
    """The `wanted` assets that have candidates; for each a row of values to try, in order; and which of those exist."""
    formulas, fix, count = at_worst(evaluator, bound), bound.fix, len(wanted)
    fields = KINDS[fix.on or evaluator.group.kind.name].fields
    wanted = wanted & formulas.holds(fix.when)
    rows = np.flatnonzero(wanted)
    if fix.candidates is None or not len(rows):
        return rows, {}, np.ones((len(rows), 1), dtype=bool)
    if isinstance(fix.candidates, list):
        values = np.array(fix.candidates, dtype=float if fields[fix.vary[0]].numeric else object)
        table = {fix.vary[0]: np.tile(values, (len(rows), 1))}
    else:
        call = cast(ast.Call, parse(fix.candidates))
        arguments = [formulas.evaluate(node) for node in call.args]
        rows = np.flatnonzero(wanted & ~Value.of(None, *arguments).unknown)
        if not len(rows):
            return rows, {}, np.ones((0, 1), dtype=bool)
        columns = [as_column(argument.data, count) for argument in arguments]
        given = invoke(formulas.scope.functions[ast.unparse(call.func)], columns, rows)
        table = {
            name: _in_field_unit(given.get(name, given.get("", [])).reshape(len(rows), -1), fields[name])  # type: ignore[union-attr]
            for name in fix.vary
        }
    exists = np.any([pd.notna(values) for values in table.values()], axis=0)
    return rows, table, exists & np.all([_plausible(values, fields[name]) for name, values in table.items()], axis=0)


def with_cleared(group: AssetGroup, bound: BoundFix, rows: Rows, values: Changes) -> dict[str, NDArray[Any]]:
    """What a candidate and its fix's `clear` change in these rows. A blank among the values leaves its field."""
    cleared = {name: blanks(group.kind.fields[name], len(rows)) for name in bound.fix.clear}
    return cleared | {name: np.where(pd.isna(new), group.cells(name)[rows], new) for name, new in values.items()}


def applied(evaluator: RuleEvaluator, bound: BoundFix, rows: Rows, values: Changes) -> tuple[Changes, Truths]:
    """One candidate for each of these rows with all that follows from it, and which of them came out whole."""
    group, rule = evaluator.group, evaluator.group.resolved.book.rules[bound.rule]
    changes, complete = with_cleared(group, bound, rows, values), np.ones(len(rows), dtype=bool)
    first = trial = evaluator.varied(rows, changes)
    worst = cache(lambda: worst_point(rule, first.scope(rule), evaluator.worst(rule.id).take(rows)))
    for setting in bound.fix.then:
        formulas, declared = AtWorst(trial.fix_scope(bound), worst), group.kind.fields[setting.field]
        if some(wanted := formulas.holds(setting.when)):
            value = formulas.evaluate(setting.formula)
            data = value.data if declared.numeric else np.asarray(value.data, dtype=object)
            new = _in_field_unit(np.broadcast_to(data, len(rows)), declared)
            complete &= ~wanted | (~value.unknown & pd.notna(new) & _plausible(new, declared))
            changes = changes | {setting.field: np.where(wanted & complete, new, trial.group.cells(setting.field))}
            trial = evaluator.varied(rows, changes)
    return changes, complete

"""A group of assets under a rule book."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from millaudit.common.arrays import Floats, Rows
from millaudit.engine.field_values import FieldValues
from millaudit.engine.groups import AssetGroup, Changes
from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.ranges.deciding import over_ranges, worst_point
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.scope import Scope, Store
from millaudit.language.fix_binding import BoundFix
from millaudit.language.rulebook import Rulebook
from millaudit.language.spec import BoundSymbol, Rule
from millaudit.schema.inventory import Inventory


@dataclass
class RuleEvaluator:
    """What a module's rules share is computed once for all of them."""

    group: AssetGroup
    told: bool = False  # whether its findings are to be printed, and not only judged
    _base: "tuple[RuleEvaluator, Rows] | None" = None
    _shared: dict[tuple[str, str], Store] = field(default_factory=dict)
    _scopes: dict[int, Scope] = field(default_factory=dict)
    _worst: dict[str, Point] = field(default_factory=dict)

    def varied(self, rows: Rows, changes: Changes | None = None) -> "RuleEvaluator":
        """As `AssetGroup.varied`. What the changes do not move is computed once, here, for every variation."""
        return RuleEvaluator(self.group.varied(rows, changes), _base=(self, rows))

    def _scope(self, rule: Rule, symbols: Mapping[str, BoundSymbol]) -> Scope:
        if id(symbols) not in self._scopes:
            book, shared = self.group.resolved.book, self._shared.setdefault((rule.module, rule.kind), {})
            if self._base:
                scope = self._base[0]._scope(rule, symbols).varied(self.group, self._base[1], shared, {})
            else:
                overrides = [override for override in book.overrides if override.rule == rule.id]
                functions = book.modules[rule.module].functions
                scope = Scope(self.group, symbols, functions, shared, overrides, told=self.told)
            self._scopes[id(symbols)] = scope
        return self._scopes[id(symbols)]

    def scope(self, rule: Rule) -> Scope:
        return self._scope(rule, rule.symbols)

    def fix_scope(self, fix: BoundFix) -> Scope:
        return self._scope(self.group.resolved.book.rules[fix.rule], fix.symbols)

    def worst(self, rule_id: str) -> Point:
        """For each asset, its unknowns at their worst for a rule."""
        if rule_id not in self._worst:
            rule = self.group.resolved.book.rules[rule_id]
            self._worst[rule_id] = worst_point(rule, self.scope(rule))
        return self._worst[rule_id]

    def loaded(self, rule: Rule, factors: Floats, rows: Rows | None = None) -> Scope:
        """With the inputs that the rule names as its `load` multiplied, for each asset or row, by a factor."""
        rows = np.arange(len(self.group)) if rows is None else rows
        return self.scope(rule).varied(self.group.varied(rows), rows, {}, dict.fromkeys(rule.load, factors))


def _provided(group: AssetGroup, name: str) -> FieldValues | None:
    book, key = group.resolved.book, (group.kind.name, name)
    if (provider := book.providers.get(key)) is None:
        return None
    module = book.modules[provider.module]
    scope = Scope(group, provider.symbols, module.functions, {}, told=False)
    return over_ranges(scope, provider.symbol, book.provided[key].unit)


def resolve_inventory(book: Rulebook, inventory: Inventory) -> ResolvedInventory:
    return ResolvedInventory(book, inventory, _provided)

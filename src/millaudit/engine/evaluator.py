"""A group of assets under a rule book."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from millaudit.common.arrays import Floats
from millaudit.engine.field_values import FieldValues
from millaudit.engine.groups import AssetGroup
from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.ranges.deciding import over_ranges
from millaudit.engine.scope import Scope
from millaudit.engine.symbols import Computed
from millaudit.language.fix_binding import BoundFix
from millaudit.language.rulebook import Rulebook
from millaudit.language.spec import BoundSymbol, Rule
from millaudit.schema.inventory import Inventory


@dataclass
class RuleEvaluator:
    """What a module's rules share is computed once for all of them."""

    group: AssetGroup
    told: bool = False  # whether its findings are to be printed, and not only judged
    _shared: dict[tuple[str, str], dict[str, Computed]] = field(default_factory=dict)

    def _scope(self, rule: Rule, symbols: Mapping[str, BoundSymbol]) -> Scope:
        book = self.group.resolved.book
        overrides = [override for override in book.overrides if override.rule == rule.id]
        shared = self._shared.setdefault((rule.module, rule.kind), {})
        return Scope(self.group, symbols, book.modules[rule.module].functions, shared, overrides, told=self.told)

    def scope(self, rule: Rule) -> Scope:
        return self._scope(rule, rule.symbols)

    def fix_scope(self, fix: BoundFix) -> Scope:
        return self._scope(self.group.resolved.book.rules[fix.rule], fix.symbols)

    def loaded(self, rule: Rule, factors: Floats) -> Scope:
        """With the inputs that the rule names as its `load` multiplied, for each asset, by a factor."""
        return replace(self.scope(rule), shared={}, scales=dict.fromkeys(rule.load, factors))


def _provided(group: AssetGroup, name: str) -> FieldValues | None:
    book, key = group.resolved.book, (group.kind.name, name)
    if (provider := book.providers.get(key)) is None:
        return None
    module = book.modules[provider.module]
    scope = Scope(group, provider.symbols, module.functions, {}, told=False)
    return over_ranges(scope, provider.symbol, book.provided[key].unit)


def resolve_inventory(book: Rulebook, inventory: Inventory) -> ResolvedInventory:
    return ResolvedInventory(book, inventory, _provided)

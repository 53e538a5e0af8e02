"""Running rules over an inventory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from millaudit import units
from millaudit.audit.fleet import Fleet, Group
from millaudit.audit.rulebook import Rulebook
from millaudit.audit.scope import Computed, Scope
from millaudit.audit.spec import BoundSymbol, Rule
from millaudit.audit.verdicts import judge, record
from millaudit.catalog.inventory import Inventory
from millaudit.plugin import Floats

COLUMNS = ["asset", "rule", "status", "value", "limit", "utilisation", "numbers", "detail", "fix"]


@dataclass
class Bench:
    """A group of assets under a rule book. What a module's rules share is computed once for all of them."""

    book: Rulebook
    group: Group
    scales: Mapping[str, Any] = field(default_factory=dict)
    _shared: dict[str, dict[str, Computed]] = field(default_factory=dict)

    def _scope(self, module: str, symbols: Mapping[str, BoundSymbol], rule: str = "") -> Scope:
        overrides = [override for override in self.book.overrides if override.rule == rule]
        functions, shared = self.book.modules[module].functions, self._shared.setdefault(module, {})
        return Scope(self.group, symbols, functions, self.book.provided, shared, overrides, self.scales)

    def scope(self, rule: Rule) -> Scope:
        return self._scope(rule.module, rule.symbols, rule.id)

    def module_scope(self, module: str) -> Scope:
        return self._scope(module, self.book.modules[module].shared[self.group.kind.name].symbols)


class Engine:
    def __init__(self, book: Rulebook, inventory: Inventory) -> None:
        self.book = book
        self.fleet = Fleet(inventory, self._solve)
        self._benches: dict[str, Bench] = {}

    def bench(self, kind: str) -> Bench:
        if kind not in self._benches:
            self._benches[kind] = Bench(self.book, self.fleet.group(kind))
        return self._benches[kind]

    def _solve(self, kind: str, name: str) -> Floats | None:
        if (provider := self.book.providers.get((kind, name))) is None:
            return None
        bench = self.bench(kind)
        value = bench.module_scope(provider.module).value(provider.symbol)
        solved = np.where(value.unknown, np.nan, value.data) / units.size(self.book.provided[kind, name].unit)
        return np.broadcast_to(solved, len(bench.group))

    def findings(self, rules: Sequence[Rule]) -> pd.DataFrame:
        """One row for each asset and rule that applies to it; `asset` is its position in the inventory."""
        parts = []
        # Division by zero and the like are expected in rows that are unknown, and flagged in the others.
        with np.errstate(all="ignore"):
            for rule in rules:
                bench = self.bench(rule.kind)
                if len(bench.group):
                    scope = bench.scope(rule)
                    parts.append(record(rule, scope, judge(rule, scope)))
        parts = [part for part in parts if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS).astype({"asset": int})

"""Running rules over an inventory."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from millaudit import units
from millaudit.audit.bench import Bench
from millaudit.audit.fixes import find_fixes
from millaudit.audit.fleet import Fleet
from millaudit.audit.rulebook import Rulebook
from millaudit.audit.spec import Rule
from millaudit.audit.verdicts import FAIL, judge, record
from millaudit.catalog.inventory import Inventory
from millaudit.plugin import Floats

COLUMNS = ["asset", "rule", "status", "value", "limit", "utilisation", "numbers", "detail", "fix"]
_TYPES = {"asset": int, "value": float, "limit": float, "utilisation": float}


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

    def _of_kind(self, kind: str, rules: Sequence[Rule], fixes: bool) -> Iterator[pd.DataFrame]:
        bench, statuses, parts = self.bench(kind), {}, {}
        for rule in rules:
            scope = bench.scope(rule)
            verdicts = judge(rule, scope)
            statuses[rule.id], parts[rule.id] = verdicts.status, record(rule, scope, verdicts)
        if fixes and any((status == FAIL).any() for status in statuses.values()):
            for name, found in find_fixes(bench, statuses).items():
                if name in parts:
                    parts[name]["fix"] = pd.Series(found[parts[name].index], parts[name].index, dtype=object)
        yield from (part for part in parts.values() if len(part))

    def findings(self, rules: Sequence[Rule], *, fixes: bool = True) -> pd.DataFrame:
        """One row for each asset and rule that applies to it; `asset` is its position in the inventory."""
        parts: list[pd.DataFrame] = []
        # Division by zero and the like are expected in rows that are unknown, and flagged in the others.
        with np.errstate(all="ignore"):
            for kind in dict.fromkeys(rule.kind for rule in rules if rule.kind in self.fleet.inventory.frames):
                parts += self._of_kind(kind, [rule for rule in rules if rule.kind == kind], fixes)
        table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS).astype(_TYPES)
        return table.assign(previous=None, since_run=0, waiver=0)

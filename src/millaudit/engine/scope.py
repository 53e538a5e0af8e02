"""The values of a rule's symbols for a group of assets, each computed once, when first needed."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from millaudit.common.arrays import Floats, Rows
from millaudit.engine.compute import Term, compiled
from millaudit.engine.field_values import FieldValues, Signature, combined, hashed
from millaudit.engine.groups import AssetGroup
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.symbols import Computed, compute, of_input
from millaudit.engine.values import NONE, Value, taken
from millaudit.language.functions import Function
from millaudit.language.overrides import Override
from millaudit.language.paths import FieldPath
from millaudit.language.spec import BoundSymbol

Store = dict[str | Term, Computed]


@dataclass
class Scope:
    """One that is made from another, by `at` or `varied`, takes from it whatever is the same in both."""

    group: AssetGroup
    symbols: Mapping[str, BoundSymbol]
    functions: Mapping[str, Function]
    shared: Store  # kept for the module's other rules
    overrides: Sequence[Override] = ()
    scales: Mapping[str, Floats] = field(default_factory=dict)  # factors on some symbols, to try another load
    point: Point = field(default_factory=Point)
    told: bool = True  # whether it keeps what is only printed: the origins and the symbols that were used
    _base: "tuple[Scope, Rows] | None" = None
    moved: frozenset[str] | None = None  # in a `varied` scope, the symbols that may differ from its base's

    def __post_init__(self) -> None:
        self.count = len(self.group)
        self.ends: dict[str, tuple[Any, Any]] = {}  # of the ranges met so far
        self.checking: set[str] = set()  # the symbols whose own checks are being computed
        self._own: Store = {}
        self._signature: Signature | None = None
        self._moved_by: dict[frozenset[str], frozenset[str]] = {}

    def at(self, rows: Rows, point: Point, *, told: bool = False) -> "Scope":
        """Some of the rows, with these values for their unknowns."""
        scales = {name: factors[rows] for name, factors in self.scales.items()}
        group, base = self.group.varied(rows), None if told else (self, rows)
        return Scope(group, self.symbols, self.functions, {}, self.overrides, scales, point, told, base)

    def varied(self, group: AssetGroup, rows: Rows, shared: Store, scales: Mapping[str, Floats]) -> "Scope":
        """For a `group` that is these rows of its own with some changes, and with factors on some symbols."""
        if (key := frozenset([*group.changes, *(f"*{name}" for name in scales)])) not in self._moved_by:
            moved = set(scales)
            # A symbol comes after all that it needs.
            for name, symbol in self.symbols.items():
                if not moved.isdisjoint(symbol.needs) or (symbol.field and not group.as_in_base(self.path(name))):
                    moved.add(name)
            self._moved_by[key] = frozenset(moved)
        base, same = (self, rows), (self.symbols, self.functions, shared, self.overrides)
        return Scope(group, *same, scales, told=False, _base=base, moved=self._moved_by[key])

    def known(self, key: str | Term) -> Computed | None:
        """A symbol or a term, if anything has needed it."""
        return self._own.get(key) or self.shared.get(key)

    def keep(self, key: str | Term, computed: Computed) -> Computed:
        symbols = self.symbols
        shared = symbols[key].shared if isinstance(key, str) else all(symbols[name].shared for name in key.names)
        (self.shared if shared else self._own)[key] = computed
        return computed

    def _from_base(self, key: str | Term, *, needed: bool) -> Computed | None:
        """The base has it worked out if it is `needed`, since the next variation will need it too."""
        if self._base is None:
            return None
        base, rows = self._base
        if self.moved is None:
            known = base.known(key) or base._from_base(key, needed=False)
            if known is None or taken(known.ranged, rows) is not NONE:
                return None
            return self.keep(key, Computed(known.value.take(rows), NONE))
        if key in self.moved if isinstance(key, str) else not self.moved.isdisjoint(key.names):
            return None
        if (known := base.computed(key) if needed else base.known(key)) is None:
            return None
        return self.keep(key, known.take(rows))

    def computed(self, key: str | Term) -> Computed:
        if known := self._own.get(key) or self.shared.get(key) or self._from_base(key, needed=True):
            return known
        if isinstance(key, str):
            return compute(self, key, self.symbols[key])
        return self.keep(key, Computed(key.compute(self), NONE))

    def value(self, name: str) -> Value:
        return self.computed(name).value

    def term(self, term: Term) -> Value:
        # A symbol's own checks see it as it is before them, which nothing else may.
        if self.checking and not self.checking.isdisjoint(term.names):
            return term.compute(self)
        return self.computed(term).value

    def of_input(self, asked: str, name: str) -> Value:
        return of_input(self, asked, name)

    def evaluate(self, formula: str | ast.expr) -> Value:
        return compiled(formula)(self)

    def path(self, name: str) -> FieldPath:
        return self.group.resolved.book.path(self.symbols[name], self.group.kind)

    def column(self, name: str) -> FieldValues:
        return self.group.read(self.path(name), told=self.told)

    def assumed(self, name: str) -> FieldValues | None:
        if not self.group.resolved.book.assumptions or (path := self.path(name)).route != "own":
            return None
        return self.group.assumed(path.field.name)

    def signature(self) -> Signature:
        """A number for each row that two rows share only if all that the symbols read is the same in both."""
        if self._signature is None:
            self._signature = combined(self._signed(), self.count)
        return self._signature

    def _signed(self) -> Iterator[Signature]:
        yield from map(hashed, self.scales.values())
        if self._base and self.moved is not None:
            yield self._base[0].signature()[self._base[1]]
            yield from map(hashed, self.group.changes.values())
            return
        yield from (hashed(self.group.covered_by(override)) for override in self.overrides)
        for name in (name for name, symbol in self.symbols.items() if symbol.field):
            yield self.group.signature(self.path(name))
            if (assumed := self.assumed(name)) is not None:
                yield assumed.signature()

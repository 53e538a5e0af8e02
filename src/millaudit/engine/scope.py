"""The values of a rule's symbols for a group of assets, each computed once, when first needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from millaudit.common.arrays import Floats, Rows
from millaudit.engine.compute import Calculator
from millaudit.engine.field_values import FieldValues, combined, hashed
from millaudit.engine.groups import AssetGroup
from millaudit.engine.ranges.unknowns import Point
from millaudit.engine.symbols import Computed, compute, of_input
from millaudit.engine.values import (
    BLOCKING,
    NONE,
    Value,
    flagged,
    some,
)
from millaudit.language.formula import parse
from millaudit.language.functions import Function
from millaudit.language.overrides import Override
from millaudit.language.paths import FieldPath
from millaudit.language.spec import BoundSymbol


def _taken(of: Any, rows: Rows, count: int) -> Any:
    """Some rows of data or of a mask, unless it is one value for all."""
    if isinstance(of, dict):
        return {part: _taken(data, rows, count) for part, data in of.items()}
    return of[rows] if np.shape(of) == (count,) else of


@dataclass
class Scope:
    group: AssetGroup
    symbols: Mapping[str, BoundSymbol]
    functions: Mapping[str, Function]
    shared: dict[str, Computed]  # kept for the module's other rules
    overrides: Sequence[Override] = ()
    scales: Mapping[str, Floats] = field(default_factory=dict)  # factors on some symbols, to try another load
    point: Point = field(default_factory=Point)
    told: bool = True  # whether it keeps what is only printed: the origins and the symbols that were used
    _base: "tuple[Scope, Rows] | None" = None
    _own: dict[str, Computed] = field(default_factory=dict)
    ends: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def at(self, rows: Rows, point: Point, *, told: bool = False) -> "Scope":
        """Some of the rows, with these values for their unknowns. What rests on none is not worked out again."""
        scales = {name: factors[rows] for name, factors in self.scales.items()}
        return Scope(
            self.group.varied(rows),
            self.symbols,
            self.functions,
            {},
            self.overrides,
            scales,
            point,
            told,
            None if told else (self, rows),
        )

    def _from_base(self, name: str) -> Computed | None:
        if self._base is None or (known := self._base[0].known(name)) is None:
            return None
        rows, value = self._base[1], known.value

        taken = partial(_taken, rows=rows, count=len(self._base[0].group))
        ranged = flagged(value.flags, "range")
        if some(taken(ranged)):
            return None
        blocking = {flag: taken(mask) for flag, mask in value.flags.items() if flag[0] in BLOCKING}
        flags = {flag: mask for flag, mask in blocking.items() if some(mask)}
        return Computed(Value(taken(value.data), taken(value.unknown) if flags else NONE, flags), NONE)

    @property
    def calculator(self) -> Calculator:
        return Calculator(len(self.group), self.value, partial(of_input, self), self.functions)

    def evaluate(self, formula: str) -> Value:
        return self.calculator.value(parse(formula))

    def known(self, name: str) -> Computed | None:
        """A symbol, if anything has needed it."""
        return self.store(name).get(name)

    def value(self, name: str) -> Value:
        store = self.store(name)
        if name not in store:
            if (same := self._from_base(name)) is None:
                compute(self, name, self.symbols[name])
            else:
                store[name] = same
        return store[name].value

    def store(self, name: str) -> dict[str, Computed]:
        return self.shared if self.symbols[name].shared else self._own

    def path(self, name: str) -> FieldPath:
        return self.group.resolved.book.path(self.symbols[name], self.group.kind)

    def paths(self) -> list[FieldPath]:
        return [self.path(name) for name, symbol in self.symbols.items() if symbol.field]

    def column(self, name: str) -> FieldValues:
        return self.group.read(self.path(name), told=self.told)

    def assumed(self, name: str) -> FieldValues | None:
        path = self.path(name)
        return (
            self.group.assumed(path.field.name)
            if path.route == "own" and self.group.resolved.book.assumptions
            else None
        )

    def signature(self) -> Any:
        """A number for each row that two rows share only if all that the symbols read is the same in both."""
        parts = [hashed(of) for of in (*self.scales.values(), *map(self.group.covered_by, self.overrides))]
        for name in (name for name, symbol in self.symbols.items() if symbol.field):
            parts.append(self.group.signature(self.path(name)))
            if (assumed := self.assumed(name)) is not None:
                parts.append(assumed.signature())
        return combined(parts, len(self.group))

"""How a symbol gets its value: from its field, its cases, its range or the plant's settings, and then its checks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from millaudit.common import units
from millaudit.common.arrays import Rows
from millaudit.engine.compute import compiled
from millaudit.engine.field_values import FieldValues
from millaudit.engine.ranges.unknowns import Interval, option
from millaudit.engine.values import (
    ALL,
    BLOCKING,
    NONE,
    Flags,
    Mask,
    Value,
    both,
    but,
    choose,
    either,
    every,
    flagged,
    informative,
    simplest,
    some,
    taken,
    union,
    within,
    without_working,
)
from millaudit.language.spec import BoundSymbol, Case, Check, Range, Words
from millaudit.results.detail import NOT_FINITE
from millaudit.results.provenance import Origin, Via

if TYPE_CHECKING:
    from millaudit.engine.scope import Scope

_NO_END = 1e9  # in a symbol's own unit: how far an open range is tried where no field says what is plausible


_NO_ENDS = (np.nan, np.nan)


class Computed:
    __slots__ = ("_ranged", "ends", "shown", "value")

    def __init__(self, value: Value, shown: Mask, ends: tuple[Any, Any] = _NO_ENDS) -> None:
        self.value = value
        self.shown = shown  # where it has a value to print, which includes a value outside its own range
        self.ends = ends  # of its range, in the rows where it is an unknown
        self._ranged: Mask = None

    @property
    def ranged(self) -> Mask:
        """Where it rests on an unknown."""
        if self._ranged is None:
            self._ranged = flagged(self.value.flags, "range")
        return self._ranged

    def take(self, rows: Rows) -> "Computed":
        """Some rows, not to be printed."""
        ends = self.ends if self.ends is _NO_ENDS else (taken(self.ends[0], rows), taken(self.ends[1], rows))
        return Computed(self.value.take(rows, "range"), NONE, ends)


def _has_answer(data: Any, symbol: BoundSymbol) -> Mask:
    if symbol.type == "record":
        answered: Mask = NONE
        for part in sorted(data.values(), key=lambda part: part.dtype == object):
            if (answered := either(answered, simplest(pd.notna(part)))) is ALL:
                break
        return answered
    return simplest(np.asarray(pd.notna(data)) if symbol.type == "text" else np.isfinite(data))


def _one_if_alike(texts: Any) -> Any:
    """A text that is the same in every row is compared once."""
    if isinstance(texts, np.ndarray) and texts.size and isinstance(first := texts.flat[0], str):
        return first if first == texts.flat[-1] and every(np.asarray(texts == first)) else texts
    return texts


def of_input(scope: "Scope", asked: str, name: str) -> Value:
    if asked == "given":
        column, assumed = scope.column(name), scope.assumed(name)
        return Value(simplest(column.filled if assumed is None else column.filled | assumed.filled))
    computed = scope.computed(name)
    value = computed.value
    if computed.ends is _NO_ENDS:
        return value
    end, plausible = computed.ends[asked == "most"], _plausible(scope, name)[asked == "most"]
    end = np.where(np.isinf(end), plausible, end) * scope.scales.get(name, 1)
    flags = {flag: rows for flag, rows in value.flags.items() if flag != ("range", name)}
    return Value(np.where(np.isnan(end), value.data, end), value.unknown, flags)


def _plausible(scope: "Scope", name: str) -> tuple[float, float]:
    symbol = scope.symbols[name]
    declared = scope.path(name).field if symbol.field else None
    if declared is None or declared.range[1] <= declared.range[0]:
        return 0.0, _NO_END * units.size(symbol.unit)
    return declared.range[0] * units.size(declared.unit), declared.range[1] * units.size(declared.unit)


def _between(scope: "Scope", name: str, low: Any, high: Any, rows: Mask, *needs: Value) -> Value:
    """An unknown's value at this scope's point, in the rows that take these ends."""
    whole = bool(scope.symbols[name].field) and scope.path(name).field.whole
    data = Interval(low, high, _plausible(scope, name), whole).value(
        scope.point.at.get(name, 0.0), scope.point.narrowed.get(name)
    )
    value, wide = Value.of(data, *needs), both(rows, simplest(high > low))
    if wide is not NONE or name in scope.ends:
        before = scope.ends.get(name, _NO_ENDS)
        least, most = (
            choose(wide, new, choose(rows, np.nan, old)) for new, old in zip((low, high), before, strict=True)
        )
        scope.ends[name] = least, most
    value.flag("range", name, wide)
    return value


def _formula(scope: "Scope", formula: str, symbol: BoundSymbol) -> Value:
    if not symbol.numbers:
        return compiled(formula)(scope)
    plain = compiled(formula, tuple(symbol.numbers.items()))(scope)
    return Value.of(plain.data * units.size(symbol.unit), plain)


def _in_range(scope: "Scope", name: str, unknown: Range, rows: Mask) -> Value:
    if unknown.options:
        value = Value(option(unknown.options, scope.point.at.get(name, 0.0), scope.point.narrowed.get(name)))
        value.flag("range", name, rows if len(unknown.options) > 1 else NONE)
        return value
    size = units.size(scope.symbols[name].unit)
    low, high = (
        scope.evaluate(end) if isinstance(end, str) else Value(np.float64(none if end is None else end * size))
        for end, none in ((unknown.low, -np.inf), (unknown.high, np.inf))
    )
    # An end that is worked out from an open one lies past all that is plausible, and is open too.
    top = (
        np.where(high.data > _plausible(scope, name)[1], np.inf, high.data) if scope.symbols[name].field else high.data
    )
    return _between(scope, name, low.data, np.where(high.data > low.data, top, high.data), rows, low, high)


def _case(scope: "Scope", name: str, case: Case, rows: Mask) -> Value:
    symbol = scope.symbols[name]
    if case.range is not None:
        return _in_range(scope, name, case.range, rows)
    if case.formula is None:
        return Value(case.value if symbol.type == "text" else np.float64(case.value) * units.size(symbol.unit))
    return _formula(scope, case.formula, symbol)


def _from_cases(scope: "Scope", name: str, symbol: BoundSymbol, data: Any, open_rows: Mask) -> tuple[Value, Mask]:
    """The open rows by the first case that holds for each, and the rows that none of them covers."""
    flags: list[Flags] = []
    with_origins = scope.told or scope.group.resolved.book.assumptions
    for number, case in enumerate(symbol.cases):
        if data is not None and open_rows is NONE:
            break
        rows = open_rows
        if case.when is not None:
            condition = compiled(case.when)(scope)
            rows = both(open_rows, condition.holds())
            if condition.flags:
                told = open_rows if symbol.role == "step" else either(rows, both(open_rows, condition.unknown))
                # An unknown that rules a case out has a say, whichever case is then taken.
                unknowns = {flag: mask for flag, mask in condition.flags.items() if flag[0] == "range"}
                flags += [within(condition.flags, told), within(unknowns, open_rows)]
            open_rows = both(open_rows, condition.holds(False))
        else:
            open_rows = NONE
        # Some case must give the data their type, even if it holds in no row.
        if rows is not NONE or (data is None and (open_rows is NONE or number + 1 == len(symbol.cases))):
            value = _case(scope, name, case, rows)
            if case.when is None and number + 1 < len(symbol.cases):
                # What a formula cannot give for lack of an input is left to the range that follows it.
                open_rows = both(rows, flagged(value.flags, "missing"))
                rows = but(rows, open_rows)
            data = choose(rows, value.data, data)
            flags.append(within(value.flags, rows))
            if with_origins and rows is not NONE and (symbol.role == "input" or len(symbol.cases) > 1 or case.range):
                flags.append({("origin", (name, Origin.of_case(number))): rows})
    merged = union(flags)
    return Value(data, flagged(merged, *BLOCKING), merged), open_rows


def _as_assumed(scope: "Scope", name: str, value: Value, blank: Mask, assumed: FieldValues, size: float) -> Value:
    """A plant's assumption fills a blank, or narrows a range. It does not overrule what is known of the asset."""
    symbol, (low, high) = scope.symbols[name], scope.ends.get(name, _NO_ENDS)
    informed: Mask = ~blank
    for number, case in enumerate(symbol.cases):
        if case.formula is not None or case.when is not None:
            informed = informed | (value.flags.get(("origin", (name, Origin.of_case(number))), NONE) & ~value.unknown)
    if symbol.type == "text":
        rows = assumed.filled & (~informed | value.flags.get(("range", name), NONE))
        supposed = Value(assumed.values)
    else:
        least, most = assumed.values * size, assumed.most * size
        narrows = informed & (least <= high) & (most >= low)
        rows = assumed.filled & (~informed | narrows)
        ends = np.where(narrows, np.maximum(least, low), least), np.where(narrows, np.minimum(most, high), most)
        supposed = _between(scope, name, *ends, simplest(rows))
    for origin, mask in assumed.origins.items():
        supposed.flag("origin", (name, origin), mask)
    flags = union([within(value.flags, ~rows), within(supposed.flags, rows)])
    return Value(choose(rows, supposed.data, value.data), but(value.unknown, simplest(rows)), flags)


def _input(scope: "Scope", name: str, symbol: BoundSymbol) -> Value:
    column, size = scope.column(name), units.size(scope.path(name).field.unit)
    given = Value(column.values * size if symbol.type == "number" and size != 1 else column.values)
    if column.high is not None:
        given = _between(scope, name, given.data, column.most * size, simplest(column.ranged))
    value, blank = given, ~simplest(column.filled)
    if blank is not NONE:
        value, uncovered = _from_cases(scope, name, symbol, given.data, blank)
        value.flags = union([value.flags, given.flags])
        lacking = flagged(value.flags, "missing")
        if not symbol.optional:
            # Asking for the field itself is plainer than asking for what could have stood in for it.
            value.flags = within(value.flags, ~lacking)
            uncovered = either(uncovered, lacking)
        value.flag("missing", symbol.field or name, uncovered)
    for origin, rows in column.origins.items() if scope.told else ():
        value.flag("origin", (name, origin), rows)
    for (kind, about), rows in column.remarks.items() if scope.told else ():
        value.flag(kind, *(((name, about), rows) if kind == "asks" else (about, rows & value.unknown)))
    assumed = scope.assumed(name)
    return value if assumed is None else _as_assumed(scope, name, value, blank, assumed, size)


def _override(scope: "Scope", name: str, symbol: BoundSymbol, value: Value) -> None:
    settled: Mask = NONE
    for override in reversed(scope.overrides):
        if override.limit == name:
            rows = scope.group.covered_by(override) & ~settled
            value.data = np.where(rows, override.value * units.size(symbol.unit), value.data)
            value.flag("origin", (name, Origin(Via.OVERRIDE, override.reason)), rows)
            settled = settled | rows


def compute(scope: "Scope", name: str, symbol: BoundSymbol) -> Computed:
    value = _input(scope, name, symbol) if symbol.role == "input" else _from_cases(scope, name, symbol, None, ALL)[0]
    if symbol.role == "limit":
        _override(scope, name, symbol, value)
    if name in scope.scales:
        value.data = value.data * scope.scales[name]
    if symbol.type == "text":
        value.data = _one_if_alike(value.data)
    # A text that an input reads is there unless it is flagged as missing.
    read = symbol.type == "text" and symbol.role == "input" and all(case.formula is None for case in symbol.cases)
    unanswered = NONE if read or value.unknown is ALL else but(~_has_answer(value.data, symbol), value.unknown)
    if symbol.outside:
        _tell(scope, value, "outside", f"{name}.outside.0", symbol.outside, unanswered, name)
    else:
        value.flag("error", NOT_FINITE, unanswered)
    if scope.told:
        value.flag("used", name)
    computed = scope.keep(name, Computed(value, ~value.unknown, scope.ends.get(name, _NO_ENDS)))
    if symbol.valid or (symbol.notes and scope.told):
        scope.checking.add(name)
        computed.value = checked(scope, value, name, symbol.valid, symbol.notes if scope.told else ())
        scope.checking.remove(name)
    return computed


def _tell(scope: "Scope", value: Value, kind: str, remark: str, words: Words, rows: Mask, owner: str) -> None:
    """Flag a remark, and keep the values that its text quotes."""
    if some(rows):
        value.flag(kind, remark, rows)
        told = (name for name in (words.placeholders if scope.told else ()) if name != owner)
        quoted = (within(informative(scope.value(name).flags), rows) for name in told)
        value.flags = union([value.flags, *quoted])


def checked(scope: "Scope", value: Value, owner: str, valid: Sequence[Check], notes: Sequence[Check]) -> Value:
    """A value with its range enforced and its notes added. A range that cannot be checked blocks it too."""
    if not (valid or notes):
        return value
    result = Value.of(value.data, value)
    for number, check in enumerate(valid):
        condition = scope.evaluate(check.when)
        if scope.told:
            # What only served to find the figures sound is no part of the calculation.
            condition = Value(condition.data, condition.unknown, without_working(condition.flags, condition.holds()))
        result = Value.of(result.data, result, condition)
        _tell(scope, result, "outside", f"{owner}.valid.{number}", check, condition.holds(False), owner)
    for number, check in enumerate(notes):
        rows = but(scope.evaluate(check.when).holds(), result.unknown)
        _tell(scope, result, "note", f"{owner}.notes.{number}", check, rows, owner)
    return result

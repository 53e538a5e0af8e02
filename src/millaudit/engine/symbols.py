"""How a symbol gets its value: from its field, its cases, its range or the plant's settings, and then its checks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from millaudit.common import units
from millaudit.engine.field_values import FieldValues
from millaudit.engine.ranges.unknowns import Interval, option
from millaudit.engine.values import (
    ALL,
    NONE,
    Flags,
    Mask,
    Value,
    every,
    flagged,
    informative,
    some,
    union,
    within,
    without_working,
)
from millaudit.language.formula import parse
from millaudit.language.spec import BoundSymbol, Case, Check, Range
from millaudit.results.detail import NOT_FINITE
from millaudit.results.provenance import Origin, Via

if TYPE_CHECKING:
    from millaudit.engine.scope import Scope

_NO_END = 1e9  # in a symbol's own unit: how far an open range is tried where no field says what is plausible


@dataclass
class Computed:
    value: Value
    shown: Mask  # where it has a value to print, which includes a value outside its own range
    ends: tuple[Any, Any] = (np.nan, np.nan)  # of its range, in the rows where it is an unknown


def _choose(rows: Mask, chosen: Any, otherwise: Any) -> Any:
    if otherwise is None:
        return chosen
    if isinstance(chosen, dict):
        return {part: _choose(rows, data, otherwise[part]) for part, data in chosen.items()}
    return np.where(rows, np.asarray(chosen, dtype=object) if isinstance(chosen, str) else chosen, otherwise)


def _has_answer(data: Any, symbol: BoundSymbol) -> Mask:
    if symbol.type == "record":
        answered: Mask = NONE
        for part in sorted(data.values(), key=lambda part: np.asarray(part).dtype == object):
            if every(answered := answered | pd.notna(part)):
                break
        return answered
    return np.asarray(pd.notna(data)) if symbol.type == "text" else np.isfinite(data)


def of_input(scope: "Scope", asked: str, name: str) -> Value:
    column, assumed = scope.column(name), scope.assumed(name)
    if asked == "given":
        return Value(column.filled if assumed is None else column.filled | assumed.filled)
    value = scope.value(name)
    low, high = scope.store(name)[name].ends
    end = low if asked == "least" else high
    plausible = _plausible(scope, name)[asked == "most"]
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
    value, wide = Value.of(data, *needs), rows & (high > low)
    before = scope.ends.get(name, (np.nan, np.nan))
    scope.ends[name] = (
        np.where(rows, np.where(wide, low, np.nan), before[0]),
        np.where(rows, np.where(wide, high, np.nan), before[1]),
    )
    value.flag("range", name, wide)
    return value


def _formula(scope: "Scope", formula: str, symbol: BoundSymbol) -> Value:
    if not symbol.numbers:
        return scope.evaluate(formula)

    def as_number(name: str) -> Value:
        value = scope.value(name)
        return Value.of(value.data / units.size(symbol.numbers[name]), value) if name in symbol.numbers else value

    plain = replace(scope.calculator, symbol=as_number).value(parse(formula))
    return Value.of(plain.data * units.size(symbol.unit), plain)


def _in_range(scope: "Scope", name: str, unknown: Range, rows: Mask) -> Value:
    if unknown.options:
        value = Value(option(unknown.options, scope.point.at.get(name, 0.0), scope.point.narrowed.get(name)))
        value.flag("range", name, rows & (len(unknown.options) > 1))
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
    for number, case in enumerate(symbol.cases):
        if data is not None and not some(open_rows):
            break
        rows = open_rows
        if case.when is not None:
            condition = scope.evaluate(case.when)
            rows = open_rows & condition.holds()
            told = open_rows if symbol.role == "step" else rows | (open_rows & condition.unknown)
            # An unknown that rules a case out has a say, whichever case is then taken.
            unknowns = {flag: mask for flag, mask in condition.flags.items() if flag[0] == "range"}
            flags += [within(condition.flags, told), within(unknowns, open_rows)]
            open_rows = open_rows & condition.holds(False)
        else:
            open_rows = NONE
        if data is None or some(rows):
            value = _case(scope, name, case, rows)
            if case.when is None and number + 1 < len(symbol.cases):
                # What a formula cannot give for lack of an input is left to the range that follows it.
                open_rows = rows & flagged(value.flags, "missing")
                rows = rows & ~open_rows
            data = _choose(rows, value.data, data)
            flags.append(within(value.flags, rows))
            if (scope.told or scope.group.resolved.book.assumptions) and (
                symbol.role == "input" or len(symbol.cases) > 1 or case.range
            ):
                flags.append(within({("origin", (name, Origin.of_case(number))): ALL}, rows))
    merged = union(flags)
    return Value(data, flagged(merged, "missing", "outside", "error"), merged), open_rows


def _as_assumed(scope: "Scope", name: str, value: Value, blank: Mask, assumed: FieldValues, size: float) -> Value:
    """A plant's assumption fills a blank, or narrows a range. It does not overrule what is known of the asset."""
    symbol, (low, high) = scope.symbols[name], scope.ends.get(name, (np.nan, np.nan))
    informed: Mask = ~blank
    for number, case in enumerate(symbol.cases):
        if case.formula is not None or case.when is not None:
            informed = informed | (value.flags.get(("origin", (name, Origin.of_case(number))), NONE) & ~value.unknown)
    if symbol.type == "text":
        rows = assumed.filled & (~informed | value.flags.get(("range", name), NONE))
        taken = Value(assumed.values)
    else:
        least, most = assumed.values * size, assumed.most * size
        narrows = informed & (least <= high) & (most >= low)
        rows = assumed.filled & (~informed | narrows)
        ends = np.where(narrows, np.maximum(least, low), least), np.where(narrows, np.minimum(most, high), most)
        taken = _between(scope, name, *ends, rows)
    for origin, mask in assumed.origins.items():
        taken.flag("origin", (name, origin), mask)
    flags = union([within(value.flags, ~rows), within(taken.flags, rows)])
    return Value(_choose(rows, taken.data, value.data), value.unknown & ~rows, flags)


def _input(scope: "Scope", name: str, symbol: BoundSymbol) -> Value:
    column, size = scope.column(name), units.size(scope.path(name).field.unit)
    given = Value(column.values * size if symbol.type == "number" else column.values)
    if column.high is not None:
        given = _between(scope, name, given.data, column.most * size, column.ranged)
    value, blank = given, ~column.filled
    if some(blank):
        value, uncovered = _from_cases(scope, name, symbol, given.data, blank)
        value.flags = union([value.flags, given.flags])
        lacking = flagged(value.flags, "missing")
        if not symbol.optional:
            # Asking for the field itself is plainer than asking for what could have stood in for it.
            value.flags = within(value.flags, ~lacking)
            uncovered = uncovered | lacking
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


def compute(scope: "Scope", name: str, symbol: BoundSymbol) -> None:
    value = _input(scope, name, symbol) if symbol.role == "input" else _from_cases(scope, name, symbol, None, ALL)[0]
    if symbol.role == "limit":
        _override(scope, name, symbol, value)
    if name in scope.scales:
        value.data = value.data * scope.scales[name]
    # A text that an input reads is there unless it is flagged as missing.
    read = symbol.type == "text" and symbol.role == "input" and all(case.formula is None for case in symbol.cases)
    unanswered = NONE if read else ~_has_answer(value.data, symbol) & ~value.unknown
    if symbol.outside:
        _tell(scope, value, "outside", f"{name}.outside.0", symbol.outside.placeholders, unanswered, name)
    else:
        value.flag("error", NOT_FINITE, unanswered)
    if scope.told:
        value.flag("used", name)
    computed = scope.store(name)[name] = Computed(value, ~value.unknown, scope.ends.get(name, (np.nan, np.nan)))
    computed.value = checked(scope, value, name, symbol.valid, symbol.notes if scope.told else ())


def _tell(scope: "Scope", value: Value, kind: str, remark: str, names: Iterable[str], rows: Mask, owner: str) -> None:
    """Flag a remark, and keep the values that its text quotes."""
    if some(rows):
        value.flag(kind, remark, rows)
        told = (name for name in names if name != owner and scope.told)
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
            condition = replace(condition, flags=without_working(condition.flags, condition.holds()))
        result = Value.of(result.data, result, condition)
        _tell(scope, result, "outside", f"{owner}.valid.{number}", check.placeholders, condition.holds(False), owner)
    for number, check in enumerate(notes):
        rows = scope.evaluate(check.when).holds() & ~result.unknown
        _tell(scope, result, "note", f"{owner}.notes.{number}", check.placeholders, rows, owner)
    return result

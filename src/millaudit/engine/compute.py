"""A parsed formula as a function that computes it over whole columns."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import pandas as pd

from millaudit.common import units
from millaudit.engine.calls import call
from millaudit.engine.values import ALL, NONE, Mask, Value, but, either, simplest, union, within
from millaudit.language.formula import CONSTANTS, OF_AN_INPUT, PLAIN_FUNCTIONS, names_of, parse
from millaudit.language.functions import Function
from millaudit.results.detail import NOT_FINITE

# Converting units disturbs the last digits, and a part exactly at its limit must not fail for that.
TOLERANCE = 1e-10

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: np.power,
}
_OF_ONE = PLAIN_FUNCTIONS | {"sqrt": np.sqrt, "abs": np.abs}


class Symbols(Protocol):
    """What a formula is computed on."""

    count: int
    functions: Mapping[str, Function]

    def value(self, name: str) -> Value: ...

    def of_input(self, asked: str, name: str) -> Value:
        """`given`, `least` or `most` of a symbol."""

    def term(self, term: "Term") -> Value: ...


Formula = Callable[[Symbols], Value]
Numbers = tuple[tuple[str, str], ...]  # of an empirical formula: the symbols that it takes as plain numbers, and units


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    """A comparison or a call. Those that are written alike are one, so that it is computed once for all formulas."""

    names: frozenset[str]
    compute: Formula


def at_most(a: Any, b: Any) -> Mask:
    return a <= b + TOLERANCE * abs(b)


def at_least(a: Any, b: Any) -> Mask:
    return a >= b - TOLERANCE * abs(b)


_COMPARISONS: dict[type, Callable[[Any, Any], Mask]] = {
    ast.LtE: at_most,
    ast.GtE: at_least,
    ast.Lt: lambda a, b: ~at_least(a, b),
    ast.Gt: lambda a, b: ~at_most(a, b),
    ast.Eq: lambda a, b: at_most(a, b) & at_least(a, b),
    ast.NotEq: lambda a, b: ~(at_most(a, b) & at_least(a, b)),
}


def _is_text(data: Any) -> bool:
    return data is None or isinstance(data, str) or data.dtype.kind == "O"


def _comparison(left: ast.expr, op: ast.cmpop, right: ast.expr, numbers: Numbers) -> Formula:
    first, second, compare = _compiled(left, numbers), _compiled(right, numbers), _COMPARISONS[type(op)]
    # A symbol is a text or a finite number wherever it is known.
    unchecked = [side for side, node in enumerate((left, right)) if not isinstance(node, ast.Name | ast.Constant)]

    def compute(symbols: Symbols) -> Value:
        sides = a, b = first(symbols), second(symbols)
        result = Value.of(NONE, a, b)
        if result.unknown is ALL:
            return result
        if text := _is_text(a.data):
            same = simplest(np.asarray(a.data == b.data))
            result.data = same if isinstance(op, ast.Eq) else ~same
        else:
            result.data = simplest(compare(a.data, b.data))
        for side in unchecked:
            answered = np.asarray(pd.notna(sides[side].data)) if text else np.isfinite(sides[side].data)
            result.flag("error", NOT_FINITE, but(~simplest(answered), result.unknown))
        return result

    return compute


def _connect(a: Value, b: Value, decisive: bool) -> Value:
    """`a or b` if the decisive truth is True, else `a and b`: one side may settle it with the other unknown."""
    by_a, by_b = a.holds(decisive), b.holds(decisive)
    settled = either(by_a, by_b)
    flags = a.flags and within(a.flags, ~but(by_b, by_a))
    if b.flags:
        flags = union((flags, within(b.flags, ~by_a)))
    return Value(settled if decisive else ~settled, but(either(a.unknown, b.unknown), settled), flags)


def _connected(parts: list[Formula], decisive: bool) -> Formula:
    def compute(symbols: Symbols) -> Value:
        result = parts[0](symbols)
        for part in parts[1:]:
            if result.holds(decisive) is ALL:
                break
            result = _connect(result, part(symbols), decisive)
        return result

    return compute


def _applied(function: Callable[[Any], Any], operand: Formula) -> Formula:
    def compute(symbols: Symbols) -> Value:
        value = operand(symbols)
        return Value(function(value.data), value.unknown, value.flags)

    return compute


_Arithmetic = Callable[[list[Any]], Any]


def _arithmetic(node: ast.expr, operands: dict[object, tuple[int, ast.expr]]) -> _Arithmetic:
    """A formula's plain arithmetic as one function of its `operands`: the symbols, calls and conditions in it."""
    match node:
        case ast.Constant(value=int(number) | float(number)):
            constant = np.float64(number)
            return lambda data: constant
        case ast.Name(id=name) if name in CONSTANTS:
            return _arithmetic(ast.Constant(CONSTANTS[name]), operands)
        case ast.UnaryOp(op=ast.USub(), operand=inner):
            a = _arithmetic(inner, operands)
            return lambda data: -a(data)
        case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int(power))) if 2 <= power <= 4:
            # NumPy's own power takes as long as some twenty products.
            a = _arithmetic(left, operands)
            return lambda data: reduce(operator.mul, [a(data)] * power)
        case ast.BinOp(left=left, op=operation, right=right):
            a, b, operate = _arithmetic(left, operands), _arithmetic(right, operands), _ARITHMETIC[type(operation)]
            return lambda data: operate(a(data), b(data))
        case ast.Call(func=ast.Name(id=name), args=[inner]) if name in _OF_ONE:
            a, function = _arithmetic(inner, operands), _OF_ONE[name]
            return lambda data: function(a(data))
        case ast.Call(func=ast.Name(id="min" | "max" as name), args=nodes):
            parts, pick = [_arithmetic(part, operands) for part in nodes], np.minimum if name == "min" else np.maximum
            return lambda data: reduce(pick, [part(data) for part in parts])
    return operator.itemgetter(
        operands.setdefault(node.id if isinstance(node, ast.Name) else node, (len(operands), node))[0]
    )


@cache
def _term(written: str, numbers: Numbers) -> Formula:
    node = ast.parse(written, mode="eval").body
    compute: Formula
    match node:
        case ast.Compare(left=left, ops=[op], comparators=[right]):
            compute = _comparison(left, op, right, numbers)
        case ast.Call(func=ast.Name(id=asked), args=[ast.Name(id=name)]) if asked in OF_AN_INPUT:
            compute = operator.methodcaller("of_input", asked, name)
        case ast.Call(func=ast.Name(id=name), args=nodes):
            arguments = [_compiled(argument, numbers) for argument in nodes]

            def compute(symbols: Symbols) -> Value:
                return call(name, symbols.functions[name], [of(symbols) for of in arguments], symbols.count)

    return operator.methodcaller("term", Term(frozenset(names_of(node)), compute))


def _operand(node: ast.expr, numbers: Numbers) -> Formula:
    match node:
        case ast.Name(id=name):
            symbol = operator.methodcaller("value", name)
            if (unit := dict(numbers).get(name)) is None:
                return symbol
            return _applied(lambda data: data / units.size(unit), symbol)
        case ast.Constant(value=text):
            return lambda _: Value(text)
        case ast.Attribute(value=owner, attr=part):
            return _applied(operator.itemgetter(part), _compiled(owner, numbers))
        case ast.UnaryOp(operand=inner):
            return _applied(operator.invert, _compiled(inner, numbers))
        case ast.BoolOp(op=connective, values=parts):
            return _connected([_compiled(part, numbers) for part in parts], isinstance(connective, ast.Or))
        case ast.Compare(left=left, ops=[_, _, *_] as ops, comparators=others):
            pairs = zip(ops, pairwise([left, *others]), strict=True)
            links = [_operand(ast.Compare(a, [op], [b]), numbers) for op, (a, b) in pairs]
            return lambda symbols: reduce(lambda a, b: _connect(a, b, False), [link(symbols) for link in links])
    return _term(ast.unparse(node), numbers)


def _compiled(node: ast.expr, numbers: Numbers) -> Formula:
    found: dict[object, tuple[int, ast.expr]] = {}
    arithmetic, nodes = _arithmetic(node, found), [operand for _, operand in found.values()]
    operands = [_operand(operand, numbers) for operand in nodes]
    if nodes == [node]:
        return operands[0]

    def compute(symbols: Symbols) -> Value:
        parts = [operand(symbols) for operand in operands]
        return Value.of(arithmetic([part.data for part in parts]), *parts)

    return compute


@cache
def compiled(formula: str | ast.expr, numbers: Numbers = ()) -> Formula:
    return _compiled(parse(formula) if isinstance(formula, str) else formula, numbers)

"""The formula language: a whitelist of Python's expression syntax, parsed and never executed."""

import ast
import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from millaudit.common.messages import refuse

CONSTANTS = {"pi": math.pi}
# Functions of one plain number; angles are plain numbers, whatever unit they are shown in.
PLAIN_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
}
# These take the symbol of an input: whether it has a value, and the ends of one that comes as a range.
OF_AN_INPUT = ("given", "least", "most")
BUILT_IN = {*PLAIN_FUNCTIONS, "sqrt", "abs", "min", "max", *OF_AN_INPUT}

_LONGEST = 600
_DEEPEST = 40
_ALLOWED = (
    *(ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.UnaryOp, ast.USub),
    *(ast.Compare, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq, ast.BoolOp, ast.And, ast.Or, ast.Not),
    *(ast.Name, ast.Load, ast.Constant, ast.Call, ast.Attribute),
)


def _allowed(node: ast.AST, depth: int = 0) -> bool:
    match node:
        case ast.Constant(value=value):
            return type(value) is str or (type(value) in (int, float) and abs(value) < 1e300)  # type: ignore[arg-type]
        case ast.Attribute(value=owner) | ast.Call(func=owner) if not isinstance(owner, ast.Name):
            return False
    inner = all(_allowed(child, depth + 1) for child in ast.iter_child_nodes(node)) if depth < _DEEPEST else False
    return isinstance(node, _ALLOWED) and inner


@cache
def parse(formula: str) -> ast.expr:
    if len(formula) > _LONGEST:
        raise refuse("rules.formula_too_long", formula=formula[:40])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(formula.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if tree is None or not _allowed(tree):
        raise refuse("rules.bad_formula", formula=formula)
    return tree


@cache
def names_in(formula: str) -> tuple[str, ...]:
    return names_of(parse(formula))


def names_of(tree: ast.expr) -> tuple[str, ...]:
    """The symbols that a formula uses, from left to right."""
    nodes = list(ast.walk(tree))
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    names = [node for node in nodes if isinstance(node, ast.Name) and node not in called]
    names.sort(key=lambda node: node.col_offset)
    return tuple(dict.fromkeys(node.id for node in names if node.id not in CONSTANTS))


@cache
def bounds(require: str) -> tuple[str, ast.expr | None, ast.expr | None]:
    """The judged symbol of a requirement, and its lower and upper limit."""
    match parse(require):
        case ast.Compare(left=ast.Name(id=name), ops=[ast.LtE()], comparators=[upper]):
            return name, None, upper
        case ast.Compare(left=ast.Name(id=name), ops=[ast.GtE()], comparators=[lower]):
            return name, lower, None
        case ast.Compare(left=lower, ops=[ast.LtE(), ast.LtE()], comparators=[ast.Name(id=name), upper]):
            return name, lower, upper
    raise refuse("rules.bad_requirement", formula=require)

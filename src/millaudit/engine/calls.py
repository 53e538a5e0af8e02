"""Calling a module's Python functions on whole columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import TEXT
from millaudit.engine.values import ALL, NONE, Value, but
from millaudit.language.functions import Function
from millaudit.results.detail import NOT_FINITE

_RETRIES = 2000


def blank(unit: str, shape: int | tuple[int, ...]) -> NDArray[Any]:
    return np.full(shape, None, dtype=object) if unit == TEXT else np.full(shape, np.nan)


def as_column(data: Any, count: int) -> NDArray[Any]:
    """One value for all rows as a column."""
    if isinstance(data, np.ndarray) and data.shape == (count,):
        return data
    return np.full(count, data, dtype=object if isinstance(data, str) else None)


def invoke(function: Function, arguments: list[NDArray[Any]], rows: NDArray[np.intp]) -> dict[str, NDArray[Any]]:
    """Call a module's function on some rows, from and to base units. A single result is named ""."""
    given = zip(arguments, function.takes, strict=True)
    answer = function.call(*(data[rows] if unit == TEXT else data[rows] / units.size(unit) for data, unit in given))
    if isinstance(function.gives, str):
        parts = {"": (answer, function.gives)}
    else:
        named = answer if isinstance(answer, Mapping) else answer._asdict()
        parts = {name: (named[name], unit) for name, unit in function.gives.items()}
    results = {}
    for name, (data, unit) in parts.items():
        results[name] = np.asarray(data, object) if unit == TEXT else np.asarray(data, float) * units.size(unit)
        if results[name].shape[:1] != rows.shape:
            raise ValueError(f"shape {results[name].shape} for {len(rows)} rows")
    return results


def call(name: str, function: Function, arguments: list[Value], count: int) -> Value:
    gives = {"": function.gives} if isinstance(function.gives, str) else function.gives
    data = {part: blank(unit, count) for part, unit in gives.items()}
    result = Value.of(data.get("", data), *arguments)
    for argument, unit in zip(arguments, function.takes, strict=True):
        if unit != TEXT:
            result.flag("error", NOT_FINITE, but(~np.isfinite(argument.data), result.unknown))
    if result.unknown is ALL:
        return result
    columns = [as_column(argument.data, count) for argument in arguments]
    pending = [np.arange(count) if result.unknown is NONE else np.flatnonzero(~result.unknown)]
    crashes: dict[str, NDArray[np.bool_]] = {}
    attempts = 0
    while pending:
        if not len(rows := pending.pop()):
            continue
        attempts += 1
        try:
            for part, values in invoke(function, columns, rows).items():
                data[part][rows if len(rows) < count else ...] = values
        except (Exception, SystemExit) as error:
            # Halving finds the rows that crash it, so that the others still get their verdict.
            if len(rows) > 1 and attempts < _RETRIES:
                pending += np.array_split(rows, 2)
            else:
                cause = f"{name}: {type(error).__name__}: {error}"[:300]
                crashes.setdefault(cause, np.zeros(count, dtype=bool))[rows] = True
    for cause, crashed in crashes.items():
        result.flag("error", cause, crashed)
    return result

"""The figures that fixes and caveats quote, as pieces of JSON. Whole columns are written at once."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Rows, Texts, Truths
from millaudit.engine.calls import as_column
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.scope import Scope
from millaudit.engine.values import Mask, Value, taken
from millaudit.engine.verdicts import PASS, judge
from millaudit.language.spec import BoundSymbol, Fix, Rule, Words
from millaudit.results.proposal import INSTRUCTION

encode = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


def written(name: str, values: NDArray[Any]) -> Texts:
    """Each value under this key: null for a blank, and whole numbers without a point."""
    codes, distinct = pd.factorize(values)
    if values.dtype == object:
        texts = [encode(value) if isinstance(value, str) else "null" for value in distinct.tolist()]
    else:
        texts = [repr(int(value) if value % 1 == 0 else value) for value in distinct.tolist()]
    key = f"{encode(name)}:"
    return np.array([key + text for text in (*texts, "null")], dtype=object)[codes]


def objects(members: Iterable[Texts], count: int) -> Texts:
    columns = [column.tolist() for column in members]
    return np.array([f"{{{','.join(row)}}}" for row in zip(*columns, strict=True)] or ["{}"] * count, dtype=object)


def quoted(symbols: Mapping[str, BoundSymbol], value_of: Callable[[str], Value], rows: Rows) -> tuple[Texts, Truths]:
    """For each row the values of these symbols in their own units, and whether all of them are known."""
    members, known = [], np.ones(len(rows), dtype=bool)
    for name, symbol in symbols.items():
        value = value_of(name)
        data, unknown = as_column(taken(value.data, rows), len(rows)), taken(value.unknown, rows)
        if symbol.type == "number":
            data = np.where(unknown | ~np.isfinite(data), np.nan, data / units.size(symbol.unit)).round(6)
        else:
            data = np.where(unknown, None, data)  # type: ignore[call-overload]
        members.append(written(name, data))
        known &= pd.notna(data)
    return objects(members, len(rows)), known


def _remarks(rule: Rule, scope: Scope) -> Iterator[tuple[Words, Mask]]:
    """What the rule tells the fitter, and its notes, each with the rows that it holds for."""
    verdicts = judge(rule, scope)
    if rule.instruction:
        yield rule.instruction, verdicts.status == PASS
    for flag in sorted(flag for flag in verdicts.flags if flag[0] == "note"):
        yield rule.remark(flag[1]), verdicts.flags[flag]


def caveats(rule: Rule, evaluator: RuleEvaluator, wanted: Truths) -> Iterator[tuple[str, Rows, Texts]]:
    """Each remark of a rule on the `wanted` assets at their worst: its words, its rows, and its caveat for each."""
    if not (wanted.any() and (rule.instruction or rule.notes or any(of.notes for of in rule.symbols.values()))):
        return
    assets = np.flatnonzero(wanted)
    scope = evaluator.scope(rule).at(assets, evaluator.worst(rule.id).take(assets), told=True)
    for words, holds in _remarks(rule, scope):
        named = f',"by":"{INSTRUCTION}"' if words is rule.instruction else ""
        words = Words(**{lang: words.text(lang).replace("{value}", f"{{{rule.subject}}}") for lang in ("en", "es")})
        symbols = {name: rule.symbols[name] for name in words.placeholders if name in rule.symbols}
        choices = {choice: of for symbol in symbols.values() for choice, of in symbol.choices.items()}
        fix = Fix(text=words, units={name: symbol.unit for name, symbol in symbols.items()}, choices=choices)
        stored, rows = encode(fix.model_dump(exclude_defaults=True)), np.flatnonzero(as_column(holds, len(assets)))
        values, known = quoted(symbols, scope.value, rows)
        yield stored, assets[rows[known]], f'{{"fix":{stored},"values":' + values[known] + f"{named}}}"

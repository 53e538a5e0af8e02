"""The calculations of a rule's findings as they are stored: their figures as bytes, and the rest as JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows, Texts
from millaudit.engine.calls import as_column
from millaudit.engine.field_values import alike
from millaudit.engine.scope import Scope
from millaudit.engine.values import (
    ALL,
    NONE,
    Flags,
    Mask,
    both,
    but,
    choose,
    either,
    simplest,
    some,
    taken,
)
from millaudit.language.spec import ANY_KIND, Rule
from millaudit.results.detail import write_detail
from millaudit.results.provenance import Origin, Via

_LISTS = {"missing": "missing", "outside": "outside", "error": "errors", "note": "notes", "deciding": "deciding"}
_LISTS |= {"unlisted": "unlisted", "unreadable": "unreadable", "range": "ranges", "checked": "unprinted"}
_LISTS |= {"partly_outside": "partly_outside"}


@dataclass
class Ranges:
    """What is kept of the search over each row's unknowns."""

    utilisation: Floats  # two rows, NaN at an open end
    undecided: Mask
    bounds: Mapping[str, Floats] = field(default_factory=dict)
    choices: Mapping[str, Texts] = field(default_factory=dict)


def _printable(name: str, scope: Scope, flags: Flags, ranges: Ranges | None) -> tuple[Any, Any]:
    """A symbol's data, and the rows whose calculation shows it."""
    computed = scope.known(name)
    if computed is None:
        return np.nan, NONE
    shown = both(computed.shown, either(flags.get(("used", name), NONE), flags.get(("checked", name), NONE)))
    # An undecided finding has no one value for what rests on its unknowns.
    return computed.value.data, shown if ranges is None else but(shown, both(ranges.undecided, computed.ranged))


def _packed(columns: list[Any], rows: Rows) -> list[bytes]:
    """For each of these rows, its figures as bytes."""
    table = np.empty((len(columns), len(rows)))
    for figures, column in zip(table, columns, strict=True):
        figures[:] = taken(column, rows)
    packed: list[bytes] = np.ascontiguousarray(table.T, dtype="<f8").view(f"V{8 * len(columns)}").ravel().tolist()
    return packed


def _patterns(masks: Iterable[Mask], texts: Iterable[Any], count: int) -> tuple[Rows, Rows]:
    """A number for each row that it shares with those that are alike in all these, and a row of each number."""
    varying = [mask for mask in masks if simplest(mask) is not ALL and some(mask)]
    parts = [*np.packbits(varying, axis=0)] if varying else []
    parts += [pd.factorize(text)[0] + 1 for text in texts if np.ndim(text)]
    pattern, span = np.zeros(count, dtype=np.intp), 1
    for codes in parts:
        if span * (size := int(codes.max(initial=0)) + 1) > 2**62:
            pattern, span = pd.factorize(pattern)[0], count
        pattern, span = pattern * size + codes, span * size
    return alike(pattern)


def packed_numbers(rule: Rule, scope: Scope, flags: Flags, rows: Rows, ranges: Ranges | None) -> Texts:
    """The rule's numeric symbols; then, with ranges, the utilisation's ends and the figures of each unknown."""
    columns = []
    for name in rule.numeric:
        data, shown = _printable(name, scope, flags, ranges)
        columns.append(choose(shown, data / units.size(rule.symbols[name].unit), np.nan))
    packed = np.empty(len(rows), dtype=object)
    if ranges is None:
        packed[:] = _packed(columns, rows)
        return packed
    unknowns, used = {}, {name: taken(mask, rows) for (kind, name), mask in flags.items() if kind == "range"}
    for name in sorted(used):
        size = units.size(rule.symbols[name].unit)
        figures = (*scope.computed(name).ends, *ranges.bounds.get(name, (np.nan, np.nan)))
        unknowns[name] = [figure / size for figure in figures]
    pattern, first = _patterns(used.values(), (), len(rows))
    for number, row in enumerate(first.tolist()):
        own = [figure for name, of in unknowns.items() if as_column(used[name], len(rows))[row] for figure in of]
        packed[pattern == number] = _packed([*columns, *ranges.utilisation, *own], rows[pattern == number])
    return packed


def written_details(rule: Rule, scope: Scope, flags: Flags, rows: Rows, ranges: Ranges | None) -> Texts:
    """Each row's flags and texts as JSON. Rows are much alike in this, so each pattern is written once."""
    masks = {}
    for kind, name in sorted(flag for flag in flags if flag[0] in _LISTS or flag[0] == "origin"):
        mask = but(flags[kind, name], flags.get(("used", name), NONE)) if kind == "checked" else flags[kind, name]
        if (mask := taken(mask, rows)) is not NONE:
            masks[kind, name] = mask
    choices = ranges.choices if ranges else {}
    texts: dict[tuple[str, str], Any] = {("passes_with", name): of[rows] for name, of in choices.items()}
    for name, symbol in rule.symbols.items():
        if symbol.type != "number":
            data, shown = _printable(name, scope, flags, ranges)
            if (shown := taken(shown, rows)) is not NONE:
                text = "" if symbol.type == "record" else taken(data, rows)
                texts["texts", name] = choose(shown, text, np.array(None))
    keys = {about[1].about for kind, about in masks if kind == "origin" and about[1].via is Via.REFERENCE} - {""}
    listed = {key: scope.group.row_named(key)[rows] for key in keys}
    pattern, first = _patterns(masks.values(), [*texts.values(), *listed.values()], len(rows))
    own_kind = {"kind": scope.group.kind.name} if rule.kind == ANY_KIND else {}
    details: list[dict[str, Any]] = [dict(own_kind) for _ in first]
    for (kind, about), mask in masks.items():
        numbers = np.flatnonzero(as_column(taken(mask, first), len(first))).tolist()
        if kind != "origin":
            for number in numbers:
                details[number].setdefault(_LISTS[kind], []).append(about)
            continue
        name, origin = about
        stored = [origin.stored] * len(first)
        if origin.via is Via.REFERENCE and origin.about:
            stored = [Origin(Via.REFERENCE, str(row)).stored for row in listed[origin.about][first].tolist()]
        for number in numbers:
            details[number].setdefault("origins", {})[name] = stored[number]
    for (key, name), text in texts.items():
        for detail, word in zip(details, as_column(taken(text, first), len(first)).tolist(), strict=True):
            if word is not None:
                detail.setdefault(key, {})[name] = str(word)
    return np.array(list(map(write_detail, details)), dtype=object)[pattern]

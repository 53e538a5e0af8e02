"""A rule's findings on a group of assets, with all that it takes to print each one again."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.arrays import Floats, Rows
from millaudit.engine.packing import Ranges, packed_numbers, written_details
from millaudit.engine.ranges.deciding import Decision, decide, distinct, ranged_rows
from millaudit.engine.ranges.extremes import GREATEST, LEAST
from millaudit.engine.ranges.settling import settle
from millaudit.engine.scope import Scope
from millaudit.engine.values import (
    NONE,
    flagged,
    simplest,
    union,
    within,
)
from millaudit.engine.verdicts import (
    ERROR,
    MOST_UTILISATION,
    NO_DATA,
    NOT_APPLICABLE,
    STATUS_NAMES,
    WARN,
    Verdicts,
    judge,
)
from millaudit.language.spec import Rule


def _table(rule: Rule, scope: Scope, verdicts: Verdicts, rows: Rows, ranges: Ranges | None = None) -> dict[str, Any]:
    rows = rows[verdicts.status[rows] != NOT_APPLICABLE]
    flags = verdicts.flags if ranges else {flag: mask for flag, mask in verdicts.flags.items() if flag[0] != "range"}
    return {
        "asset": scope.group.positions[rows],
        "status": verdicts.status[rows],
        "value": verdicts.value[rows],
        "limit": verdicts.limit[rows],
        "utilisation": np.minimum(verdicts.utilisation[rows], MOST_UTILISATION),
        "numbers": packed_numbers(rule, scope, flags, rows, ranges),
        "detail": written_details(rule, scope, flags, rows, ranges),
    }


def _utilisation_range(decision: Decision) -> Floats:
    found = decision.extremes
    ends = np.clip(found.scores, 0, MOST_UTILISATION)
    known = np.flatnonzero((decision.status <= WARN) | decision.undecided)
    for side in (LEAST, GREATEST):
        ends[side, known[decision.at_open_end(side, known)]] = np.nan
    # Where the method gives out, nothing bounds the worst case.
    ends[GREATEST, found.blocked > 0] = np.nan
    return np.asarray(ends)


def _ranged_table(rule: Rule, scope: Scope, rows: Rows, start: Verdicts) -> dict[str, Any]:
    first, like = distinct(scope, rows, start.flags)
    decision = decide(rule, scope, first, start, whole=True)
    settling, found, undecided = settle(decision), decision.extremes, decision.undecided[like]
    there = scope.at(rows, found.point(like, decision.shown_at[like]), told=True)
    verdicts, status = judge(rule, there), decision.status[like]
    decided = status <= WARN
    flags = {flag: mask for flag, mask in verdicts.flags.items() if flag[0] not in ("range", "note")}
    flags |= within({flag: mask for flag, mask in verdicts.flags.items() if flag[0] == "note"}, decided)
    for number, name in enumerate(found.names):
        flags["range", name] = found.used[like, number] & (decided | undecided)
        # The point that is shown may take a case that does not use it.
        origins = {f: rows for f, rows in there.value(name).flags.items() if f[0] == "origin" and f[1][0] == name}
        flags = union([flags, within(origins, flags["range", name])])
        flags["deciding", name] = deciding = settling.deciding.get(name, np.zeros(len(first), dtype=bool))[like]
        asked = {
            about[1]: mask for (kind, about), mask in verdicts.flags.items() if kind == "asks" and about[0] == name
        }
        if (path := rule.symbols[name].field) and not path.startswith("drive."):
            asked[path] = deciding
        for wanted, mask in asked.items():
            flags["missing", wanted] = flags.get(("missing", wanted), NONE) | (mask & deciding)
    flags["partly_outside", ""] = undecided & (found.blocked[like] > 0)
    value, limit, used = (
        np.where(decided, of, np.nan) for of in (verdicts.value, verdicts.limit, verdicts.utilisation)
    )
    ranges = Ranges(
        _utilisation_range(decision)[:, like],
        simplest(undecided),
        {name: of[:, like] for name, of in settling.bounds.items()},
        {name: of[like] for name, of in settling.choices.items()},
    )
    return _table(rule, there, Verdicts(status, used, flags, value, limit), np.arange(len(rows)), ranges)


def record(rule: Rule, scope: Scope) -> dict[str, NDArray[Any]]:
    """The columns of the findings of the assets to which the rule applies. Statuses are codes."""
    verdicts = judge(rule, scope)
    ranged = ranged_rows(verdicts.flags, len(scope.group))
    ranged = ranged[(verdicts.status[ranged] != NO_DATA) & (verdicts.status[ranged] != ERROR)]
    plain = np.delete(np.arange(len(scope.group)), ranged)
    # A finding that lacks an input has no one value for its unknowns either.
    lacking = flagged(verdicts.flags, "range")
    if lacking.any():
        verdicts.flags = dict(verdicts.flags)
        for flag in [flag for flag in verdicts.flags if flag[0] in ("used", "checked")]:
            if known := flag[1] in rule.symbols and scope.known(flag[1]):
                verdicts.flags[flag] = verdicts.flags[flag] & ~flagged(known.value.flags, "range")
    parts = [_table(rule, scope, verdicts, plain)]
    if len(ranged):
        parts.append(_ranged_table(rule, scope, ranged, verdicts))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def as_frame(records: list[tuple[str, dict[str, NDArray[Any]]]]) -> pd.DataFrame:
    """One table of the records of several rules."""
    kinds = {"asset": int, "status": int, "value": float, "limit": float, "utilisation": float}
    columns = {
        name: np.concatenate([np.zeros(0, kinds.get(name, object)), *(of[name] for _, of in records)])
        for name in (*kinds, "numbers", "detail")
    }
    rules = np.repeat(np.array([rule for rule, _ in records], dtype=object), [len(of["asset"]) for _, of in records])
    columns |= {
        "rule": rules,
        "status": STATUS_NAMES[columns["status"]],
        "fix": np.full(len(rules), None, dtype=object),
    }
    return pd.DataFrame({name: pd.Series(of, dtype=of.dtype) for name, of in columns.items()})

"""One rule's verdicts on a group of assets, for one value of each unknown."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Floats
from millaudit.engine.compute import at_most
from millaudit.engine.scope import Scope
from millaudit.engine.symbols import checked
from millaudit.engine.values import ALL, NONE, Flags, Mask, Value, every, flagged, informative, some, union, within
from millaudit.language.formula import bounds
from millaudit.language.spec import Rule

STATUS_NAMES = np.array(["pass", "fail", "warn", "no_data", "out_of_range", "error", "none"], dtype=object)
PASS, FAIL, WARN, NO_DATA, OUT_OF_RANGE, ERROR, NOT_APPLICABLE = range(7)
# The utilisation of a part that holds nothing of what is asked of it. JSON has no infinity.
MOST_UTILISATION = 999.0
_HOLDS_NOTHING = 1e300
_BLOCKS = (("missing", NO_DATA), ("outside", OUT_OF_RANGE), ("error", ERROR))


@dataclass
class Verdicts:
    status: NDArray[np.intp]
    utilisation: Floats  # with no upper bound
    flags: Flags
    value: Any = None  # if the scope is told; like the limit, in the rule's unit
    limit: Any = None


def utilisation(demand: Any, capacity: Any) -> Floats:
    """How much of `demand <= capacity` is used up: above 1 exactly when it does not hold."""
    ratio = demand / capacity
    if not some(capacity <= 0):
        # What is no number holds nothing.
        return np.asarray(np.fmin(np.maximum(ratio, 0), np.where(at_most(demand, capacity), 1, _HOLDS_NOTHING)))
    ratio = np.where(capacity > 0, ratio, np.where(demand < 0, capacity / demand, np.inf))
    held = np.where((demand == 0) & (capacity == 0), 1, np.clip(ratio, 0, 1))
    return np.where(
        at_most(demand, capacity), held, np.where(ratio > 1, np.minimum(ratio, _HOLDS_NOTHING), _HOLDS_NOTHING)
    )


def judge(rule: Rule, scope: Scope) -> Verdicts:
    count, told = len(scope.group), scope.told
    applies = scope.evaluate(rule.applies) if rule.applies else Value(ALL)
    if every(applies.holds(False)):
        nothing = np.full(count, np.nan)
        return Verdicts(np.full(count, NOT_APPLICABLE), nothing, applies.flags, nothing, nothing)
    _, lower, upper = bounds(rule.require)
    subject = scope.value(rule.subject)
    sides = [scope.evaluate(node) for node in (lower, upper) if node is not None]
    # Both sides count even if one is broken, so that nothing unknown hides behind a verdict.
    grave = [scope.evaluate(rule.fails_when)] if rule.fails_when else []
    whole = Value.of(None, scope.evaluate(rule.require), subject, *sides, *grave)
    whole = checked(scope, whole, "", rule.valid, rule.notes if told else ())
    shown = (within(informative(scope.value(name).flags), ~whole.unknown) for name in (rule.show if told else ()))
    # An unknown that is only printed has no say in the verdict.
    flags = union([whole.flags, *({f: rows for f, rows in of.items() if f[0] != "range"} for of in shown)])
    # Where it is not even known whether the rule applies, that is all there is to say.
    flags = union([applies.flags, within(flags, applies.holds())])

    pairs = [(subject.data, side.data) for side in sides]
    used = [utilisation(*(pair[::-1] if position == 0 and lower else pair)) for position, pair in enumerate(pairs)]
    governs: Mask = ALL
    worst = used[0]
    if len(sides) == 2:
        # A limit that is no figure is an error, unless the other one is breached.
        of_lower, of_upper = (np.where(np.isfinite(side.data), of, 0) for side, of in zip(sides, used, strict=True))
        governs, worst = of_upper >= of_lower, np.maximum(of_lower, of_upper)
    status = np.full(count, PASS)
    status[worst > 1] = WARN if rule.advisory else FAIL
    if grave:
        status[(status == FAIL) & grave[0].holds(False)] = WARN
    blocks = [(flagged(flags, kind), code) for kind, code in _BLOCKS] + [(applies.holds(False), NOT_APPLICABLE)]
    for rows, code in blocks:
        if rows is not NONE:
            status[rows] = code
    judged = status <= WARN
    found = Verdicts(status, np.where(judged, worst, np.nan), flags)
    if told:
        size, limit = units.size(rule.unit), np.where(governs, sides[-1].data, sides[0].data)
        found.value, found.limit = (np.where(judged, figure / size, np.nan) for figure in (subject.data, limit))
    return found

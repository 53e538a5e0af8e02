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
from millaudit.engine.values import ALL, NONE, Flags, Value, every, flagged, informative, union, within
from millaudit.language.formula import bounds
from millaudit.language.spec import Rule

STATUS_NAMES = np.array(["pass", "fail", "warn", "no_data", "out_of_range", "error", "none"], dtype=object)
PASS, FAIL, WARN, NO_DATA, OUT_OF_RANGE, ERROR, NOT_APPLICABLE = range(7)
# The utilisation of a part that holds nothing of what is asked of it. JSON has no infinity.
MOST_UTILISATION = 999.0
_HOLDS_NOTHING = 1e300


@dataclass
class Verdicts:
    status: NDArray[np.intp]
    value: Floats  # like the limit, in the rule's unit
    limit: Floats
    utilisation: Floats  # with no upper bound
    flags: Flags


def utilisation(demand: Any, capacity: Any) -> Floats:
    """How much of `demand <= capacity` is used up: above 1 exactly when it does not hold."""
    ratio = np.where(capacity > 0, demand / capacity, np.where(demand < 0, capacity / demand, np.inf))
    held = np.where((demand == 0) & (capacity == 0), 1, np.clip(ratio, 0, 1))
    return np.where(
        at_most(demand, capacity), held, np.where(ratio > 1, np.minimum(ratio, _HOLDS_NOTHING), _HOLDS_NOTHING)
    )


def judge(rule: Rule, scope: Scope) -> Verdicts:
    count, told = len(scope.group), scope.told
    applies = scope.evaluate(rule.applies) if rule.applies else Value(ALL)
    if every(applies.holds(False)):
        nothing = np.full(count, np.nan)
        return Verdicts(np.full(count, NOT_APPLICABLE), nothing, nothing, nothing, applies.flags)
    _, lower, upper = bounds(rule.require)
    subject = scope.value(rule.subject)
    sides = [scope.calculator.value(node) for node in (lower, upper) if node is not None]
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
    governs = used[-1] >= used[0]
    worst = np.where(governs, used[-1], used[0])
    status = np.where(worst > 1, WARN if rule.advisory else FAIL, np.full(count, PASS))
    if grave:
        status = np.where((status == FAIL) & grave[0].holds(False), WARN, status)
    for kind, code in (("missing", NO_DATA), ("outside", OUT_OF_RANGE), ("error", ERROR)):
        if (rows := flagged(flags, kind)) is not NONE:
            status = np.where(rows, code, status)
    status = np.where(applies.holds(False), NOT_APPLICABLE, status)
    size = units.size(rule.unit)
    figures = (subject.data / size, np.where(governs, sides[-1].data, sides[0].data) / size, worst)
    value, limit, worst = (np.where(status <= WARN, figure, np.nan) for figure in figures)
    return Verdicts(status, value, limit, worst, flags)

"""The load that a part can carry as it stands."""

from typing import Any

import numpy as np

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows
from millaudit.engine.evaluator import RuleEvaluator
from millaudit.engine.fixes.standing import Standing
from millaudit.engine.groups import AssetGroup
from millaudit.engine.ranges.deciding import statuses
from millaudit.engine.ranges.last_passing import last_passing
from millaudit.engine.ranges.settling import rounded
from millaudit.engine.values import flagged
from millaudit.engine.verdicts import PASS, WARN
from millaudit.language.spec import Rule

_OCTAVES = np.linspace(-16, 16, 9)  # from the present load, which are tried first
_STEPS = 4**8  # between two of those, which settles the factor to 0.01 %


def rounded_down(values: Any, digits: int = 3) -> Floats:
    return rounded(np.asarray(values), np.asarray(False), digits)


def greatest_factors(rule: Rule, group: AssetGroup) -> Floats:
    """For each asset, the greatest factor on the rule's `load` at which it passes: NaN if none, infinite if any."""

    evaluator = RuleEvaluator(group)

    def score(rows: Rows, octaves: Floats) -> Floats:
        status, used = statuses(rule, evaluator.loaded(rule, 2**octaves, rows), worst=True)
        return np.where((status == PASS) | (used > 1), used, np.nan)

    scores = score(np.repeat(np.arange(len(group)), len(_OCTAVES)), np.tile(_OCTAVES, len(group)))
    held = (scores := scores.reshape(len(group), -1)) <= 1
    factors = np.where(held[:, -1], np.inf, np.nan)
    rows = np.flatnonzero(held.any(axis=1) & ~held[:, -1])
    last = len(_OCTAVES) - 1 - np.argmax(held[rows, ::-1], axis=1)
    low, width, ends = _OCTAVES[last], _OCTAVES[1] - _OCTAVES[0], scores[rows[:, None], last[:, None] + [0, 1]]
    steady = np.full(len(rows), all(rule.symbols[name].monotonic for name in rule.load))
    shares = last_passing(lambda lines, share: score(rows[lines], low[lines] + width * share), ends, _STEPS, steady)
    factors[rows] = 2 ** (low + width * shares)
    return factors


def _of_kind(standing: Standing, kind: str, positions: Rows) -> dict[int, Any]:
    rows = standing.resolved.rows[positions]
    group, factor = standing.resolved.group(kind).varied(rows), np.full(len(rows), np.inf)
    loaded = [
        (rule, computed)
        for rule, status in zip(standing.rules(kind), standing.status[kind][:, rows], strict=True)
        if rule.load and not rule.advisory and len(computed := np.flatnonzero(status <= WARN))
    ]
    for rule, computed in loaded:
        factor[computed] = np.minimum(factor[computed], greatest_factors(rule, group.varied(computed)))
    # A part that fails whatever its load, for another reason, is told no load above today's.
    lighter, evaluator = factor < 1, RuleEvaluator(group)
    factors = zip(positions[lighter].tolist(), rounded_down(factor[lighter]).tolist(), strict=True)
    found: dict[int, Any] = {position: {"factor": share, "loads": {}} for position, share in factors}
    for rule, computed in loaded:
        for name in rule.load:
            symbol, value = rule.symbols[name], evaluator.scope(rule).value(name)
            load = rounded_down(value.data * factor / units.size(symbol.unit))
            load = np.where(value.unknown | flagged(value.flags, "range"), np.nan, load)
            told = computed[lighter[computed] & (load[computed] > 0)]
            for position, figure in zip(positions[told].tolist(), load[told].tolist(), strict=True):
                found[position]["loads"][symbol.field] = [figure, symbol.unit]
    return found


def capacities(standing: Standing, positions: Rows) -> dict[int, Any]:
    """For those of these assets that pass at some load: its factor on today's, and the loads that are known."""
    kinds, found = standing.resolved.kinds[positions], dict[int, Any]()
    for kind in set(kinds.tolist()):
        found |= _of_kind(standing, kind, positions[kinds == kind])
    return found

"""What would settle an undecided finding: which unknowns decide it, and the figure at which each makes it pass."""

from dataclasses import dataclass, field

import numpy as np

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows, Texts, Truths
from millaudit.engine.ranges.deciding import Decision, decide
from millaudit.engine.ranges.extremes import GREATEST, LEAST, Extremes
from millaudit.engine.ranges.last_passing import last_passing
from millaudit.engine.verdicts import NOT_APPLICABLE, PASS

_STEPS = 4**9  # into which a range is cut to find a bound
_DIGITS = 3


@dataclass
class Settling:
    """By symbol, for each row of a decision."""

    deciding: dict[str, Truths] = field(default_factory=dict)
    bounds: dict[str, Floats] = field(default_factory=dict)  # two rows: it passes from this, and up to this; or NaN
    choices: dict[str, Texts] = field(default_factory=dict)  # the one with which it passes, or None


def rounded(values: Floats, up: Truths, digits: int = _DIGITS) -> Floats:
    """To so many significant digits, in the direction that is asked for."""
    step = 10.0 ** (np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) - digits + 1)
    steps = np.where(up, np.ceil(values / step - 1e-9), np.floor(values / step + 1e-9))
    return np.asarray((steps * step).round(12))


def _moved(at: Floats, column: Rows, value: Floats | float) -> Floats:
    at = at.copy()
    at[np.arange(len(at)), column] = value
    return at


def _last_passing(found: Extremes, row: Rows, column: Rows, worst: Floats, end: Floats) -> Floats:
    """From an `end` at which it passes towards the other, the last place at which it still does."""

    def score(lines: Rows, share: Floats) -> Floats:
        return found.probe(row[lines], _moved(worst[lines], column[lines], np.abs(end[lines] - share)))

    steady = np.array([found.scope.symbols[name].monotonic for name in found.names])[column]
    return np.abs(end - last_passing(score, np.full((len(row), 2), np.nan), _STEPS, steady))


def _bounds(decision: Decision, row: Rows, column: Rows, worst: Floats, end: Floats) -> Floats:
    """For each line, the bound on its unknown in base units, rounded to the safe side in the field's own."""
    found = decision.extremes
    scope, ends = decision.ends(row, _moved(worst, column, _last_passing(found, row, column, worst, end)))
    bounds = np.full(len(row), np.nan)
    for number in np.unique(column).tolist():
        name, lines = found.names[number], column == number
        size = units.size(scope.path(name).field.unit)
        exact = np.broadcast_to(scope.value(name).data, len(row))[lines] / size
        plain = rounded(exact, end[lines] == 1)
        low, high = ends[name][:, lines] / size
        inside = (plain >= low - 1e-9) & (plain <= high + 1e-9)
        bounds[lines] = np.where(inside, plain, rounded(exact, end[lines] == 1, 6)) * size
    return bounds


def _proved(decision: Decision, row: Rows, column: Rows, ends: Floats) -> Decision:
    """A new search for each line, with its unknown held within these ends and all the others free."""
    found = decision.extremes
    narrowed = {found.names[n]: np.where(column == n, ends, np.nan) for n in np.unique(column).tolist()}
    return decide(decision.rule, found.scope, found.rows[row], narrowed=narrowed)


def _find_bounds(decision: Decision, row: Rows, column: Rows, end: Floats, into: Settling) -> None:
    found, worst = decision.extremes, decision.extremes.points[GREATEST, row]
    simple = np.array([found.steps(name) == 2 for name in found.names])
    # The others' worst case may be another one once this unknown is held, so that is tried in its turn.
    for _ in range(3):
        bound = _bounds(decision, row, column, worst, end)
        ends = np.stack([np.where(end == 1, bound, np.nan), np.where(end == 0, bound, np.nan)])
        holds = (found.used[row].sum(axis=1) == 1) & simple[column] & (found.blocked[row] == 0)
        if len(unsure := np.flatnonzero(~holds)):
            proof = _proved(decision, row[unsure], column[unsure], ends[:, unsure])
            holds[unsure] = np.isin(proof.status, (PASS, NOT_APPLICABLE))
            for number, name in enumerate(proof.extremes.names):
                if name in found.names:
                    worst[unsure, found.names.index(name)] = proof.extremes.points[GREATEST, :, number]
        for number in np.unique(column[holds]).tolist():
            lines = holds & (column == number)
            into.bounds.setdefault(found.names[number], np.full((2, len(found.rows)), np.nan))[:, row[lines]] = ends[
                :, lines
            ]
        again = np.flatnonzero(~holds)
        again = again[found.probe(row[again], _moved(worst[again], column[again], end[again])) <= 1]
        if not len(again):
            break
        row, column, end, worst = row[again], column[again], end[again], worst[again]


def _find_choices(decision: Decision, row: Rows, number: int, into: Settling) -> None:
    found, name = decision.extremes, decision.extremes.names[number]
    places = np.tile(np.linspace(0, 1, found.steps(name)), len(row))
    row, column = np.repeat(row, found.steps(name)), np.full(len(places), number)
    passes = np.isin(_proved(decision, row, column, np.stack([places, places])).status, (PASS, NOT_APPLICABLE))
    if passes.any():
        row, at = row[passes], _moved(found.points[LEAST, row[passes]], column[passes], places[passes])
        chosen = np.broadcast_to(decision.ends(row, at)[0].value(name).data, len(row))
        into.choices[name] = np.full(len(found.rows), None, dtype=object)
        into.choices[name][row[::-1]] = chosen[::-1]


def settle(decision: Decision) -> Settling:
    found, settling = decision.extremes, Settling()
    row, column = np.nonzero(found.used & decision.undecided[:, None])
    if not len(row):
        return settling
    # Each unknown at both of its ends, with the others at their best and at their worst.
    at = np.concatenate([_moved(found.points[side, row], column, end) for side in (LEAST, GREATEST) for end in (0, 1)])
    scores = found.probe(np.tile(row, 4), at).reshape(2, 2, -1)
    has_a_say = ~np.isclose(scores, found.scores[:, None, row], rtol=1e-9, atol=0).all(axis=(0, 1))
    has_a_say |= (found.blocked[row] > 0) & (found.points[2, row, column] != found.points[GREATEST, row, column])
    passes = scores[GREATEST] <= 1
    end = np.where(passes[0] & passes[1], scores[GREATEST, 1] < scores[GREATEST, 0], passes[1]).astype(float)
    wanted = has_a_say & passes.any(axis=0)
    for number, name in enumerate(found.names):
        lines, symbol = column == number, found.scope.symbols[name]
        settling.deciding[name] = np.isin(np.arange(len(found.rows)), row[lines & has_a_say])
        is_column = bool(symbol.field) and found.scope.path(name).route in ("own", "stated", "extra")
        if is_column and symbol.type == "text" and (lines & has_a_say).any():
            _find_choices(decision, row[lines & has_a_say], number, settling)
        wanted &= ~lines | (is_column and symbol.type == "number")
    if wanted.any():
        _find_bounds(decision, row[wanted], column[wanted], end[wanted], settling)
    return settling

"""How far each of some lines can be followed from an end at which a check passes."""

from collections.abc import Callable

import numpy as np

from millaudit.common.arrays import Floats, Rows, Truths

_QUARTERS = np.arange(1, 4) / 4
_GUESSES = 5  # for a line; after those it is only cut in quarters, which always ends


def _crossing(places: Floats, scores: Floats) -> Floats:
    """Where the score would be 1, if its logarithm went straight through two probes. Most go nearly so."""
    logs = np.log(scores)
    found = places[:, 0] + (places[:, 1] - places[:, 0]) * logs[:, 0] / (logs[:, 0] - logs[:, 1])
    return np.where(np.isfinite(logs).all(axis=1), np.floor(found), np.nan)


def last_passing(score: Callable[[Rows, Floats], Floats], ends: Floats, steps: int, steady: Truths) -> Floats:
    """For each line, the last of so many even `steps` from 0 to 1 at which it passes and at the next does not.

    `score` gives the utilisation of some lines, each at its place: at most 1 where it passes. `ends` has a row for
    each line with its scores at 0, where it passes, and at 1; NaN if they are not known. Only a line that is `steady`,
    whose score never falls, is guessed at: on another, a guess could leap over a stretch that fails.
    """
    found, lines = np.zeros(len(ends)), np.arange(len(ends))
    span, guesses = np.tile([0.0, steps], (len(ends), 1)), np.where(steady, 0, _GUESSES)
    guess = _crossing(span, ends)
    while len(lines):
        good, bad = span[:, :1], span[:, 1:]
        guessed = (guess >= good[:, 0] - 1) & (guess <= bad[:, 0]) & (guesses < _GUESSES)
        places = np.where(guessed[:, None], guess[:, None] + [0, 1, 1], np.ceil(good + (bad - good) * _QUARTERS))
        places = np.clip(places, good + 1, bad - 1)
        row, column = np.nonzero(np.diff(places, prepend=good))
        scores = np.full(places.shape, np.nan)
        scores[row, column] = score(lines[row], places[row, column] / steps)
        for probe in (1, 2):
            repeated = places[:, probe] == places[:, probe - 1]
            scores[repeated, probe] = scores[repeated, probe - 1]
        newton = _crossing(places[:, :2], scores[:, :2])
        passed = np.cumprod(scores <= 1, axis=1).sum(axis=1)[:, None] + [0, 1]
        span = np.take_along_axis(np.hstack([good, places, bad]), passed, axis=1)
        ends = np.take_along_axis(np.hstack([ends[:, :1], scores, ends[:, 1:]]), passed, axis=1)
        guess = np.where(guessed & (newton >= span[:, 0] - 1) & (newton <= span[:, 1]), newton, _crossing(span, ends))
        found[lines], left = span[:, 0] / steps, span[:, 1] - span[:, 0] > 1
        lines, span, ends, guess, guesses = (of[left] for of in (lines, span, ends, guess, guesses + guessed))
    return found
